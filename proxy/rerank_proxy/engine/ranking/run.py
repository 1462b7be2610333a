"""One search under way: plan, ask, absorb, until the rows wanted are proven or nothing more may be sent."""

import asyncio
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from rerank_core import Formula, History, Page, Query, Ranking, Row, Scope, Search
from rerank_core.planner import Outlook
from rerank_core.search import AlgorithmMaker
from rerank_proxy.engine.http.asker import Asker
from rerank_proxy.engine.ranking.unanswered import MOST_IN_A_ROW, is_too_narrow
from rerank_proxy.engine.ranking.witness import call_witness, is_in_session
from rerank_proxy.engine.services import Services
from rerank_proxy.errors import SiteError
from rerank_proxy.fetch import BUDGET_SPENT, Allowance, Stopped
from rerank_proxy.prices.sightings import Till
from rerank_proxy.sites import Results, SearchRequest
from rerank_proxy.sites.answers.context import revised

ANY_ORDER = Formula.parse("0", ())
"""Scores all rows alike, so a search under it just finds as many rows as are wanted."""


@dataclass(frozen=True)
class Progress:
    """How far a run has come. Unlike the search itself, any thread may read it."""

    wanted: int = 0
    ranking: Ranking = field(default_factory=lambda: Ranking([], proven=0, exact=False))
    unranked: Sequence[Row] = ()
    """Matches without a score, as far as they are needed to make up the rows wanted."""
    doubts: list[str] = field(default_factory=list)
    """What the site has been found to do against its profile."""
    wants_more: bool = False
    """More requests could improve it."""
    obstacle: str | None = None
    """Why the ranking is not exact although there is nothing more to ask."""
    ruled_out: frozenset[str] = frozenset()
    """The ids among `unranked` that fail the formula's condition, or that the user hid."""
    looked_at: int = 0
    """How many matches are known and fresh."""
    unscored: int = 0
    """How many of those lack a value that the formula needs."""
    is_conditional: bool = False
    """A condition or a hidden row keeps some matches out of the ranking, perhaps unseen."""
    outlook: Outlook | None = None

    @property
    def is_exhausted(self) -> bool:
        """Whether every match that has a score is known."""
        return self.ranking.exact and len(self.ranking.rows) < self.wanted

    def count_unranked(self, exact_total: int | None) -> int | None:
        """How many matches have no score: all of them where that can be told, or else those seen."""
        if exact_total is None or not self.is_exhausted or self.is_conditional:
            return self.unscored or None
        return max(0, exact_total - len(self.ranking.rows))


class Run:
    def __init__(
        self,
        services: Services,
        request: SearchRequest,
        formula: Formula,
        *,
        asker: Asker | None = None,
        algorithm: AlgorithmMaker | None = None,
        with_unranked: bool = False,
    ) -> None:
        """Without an `asker`, it can only look in history. The formula may be replaced at any time."""
        self.request, self.formula, self.asker = request, formula, asker
        self.wanted = 0
        """May be raised while the run is under way, as may the allowance."""
        self.allowance = Allowance(left=0)
        self.rivals: Callable[[], Iterable[Ranking]] = tuple
        """The rankings of other shops, whose rows compete for the places wanted."""
        self.persist = False
        """Go on asking even where a better row is unlikely."""
        self.progress = Progress()
        self._services, self._algorithm, self._with_unranked = services, algorithm, with_unranked
        self._freshness = services.settings.current.freshness_seconds(request.profile.name)
        self._started = time.time()
        self._searches: dict[Formula, Search] = {}
        self._unanswered = 0
        self._till = Till(services.store, request)

    @property
    def reason(self) -> str | None:
        """Why the ranking is not exact."""
        if self.progress.ranking.exact:
            return None
        return self.progress.obstacle or self.allowance.stopped_because

    def anew(self) -> "Run":
        """Another run of the same search, with nothing wanted or spent yet."""
        run = Run(
            self._services, self.request, self.formula, asker=self.asker, with_unranked=self._with_unranked
        )
        run._till = self._till
        return run

    async def absorb(self, page: Page, *, sent_by_us: bool = False, after: Scope | None = None) -> Query:
        """Take in the answer to the user's own request. Returns its query, with the page number if known.

        `after` is the scope of the page that issued the cursor. A new cookie may have changed it since.
        The user's page does not wait for the disk: it is saved before the site is asked, or else on `close`.
        """
        query = self.request.query
        if query.page is None and after is not None:
            query = await self._services.work(
                lambda: self._services.store.history(after).with_page_number(query)
            )
        return await self._services.work(self._absorb, query, page, sent_by_us, not sent_by_us)

    async def look(self, *, with_stale: bool = False) -> None:
        """Bring the progress up to date from history alone."""
        await self._services.work(self._plan, 0, with_stale)

    async def execute(self, on_progress: Callable[[], None] = lambda: None) -> None:
        parallel = self._services.limits(self.request.profile).parallel
        while True:
            await call_witness(self._services, self._till, self.asker, self.allowance)
            goal = self.wanted, self.allowance.left, self.persist
            at_most = 0 if self.allowance.stopped_because else min(parallel, self.allowance.left)
            queries = await self._services.work(self._plan, at_most)
            on_progress()
            if queries:
                await asyncio.gather(*map(self._ask, queries))
            elif goal == (self.wanted, self.allowance.left, self.persist):  # and nobody raised it meanwhile
                break
        if not self.progress.ranking.exact and self.allowance.left < 1:
            self.allowance.stop(BUDGET_SPENT)

    def close(self) -> None:
        """Note the run for the cache browser, and let go of its history."""
        self._services.worker.submit(self._close, self.formula.text if self.wanted else None)

    async def _ask(self, query: Query) -> None:
        store, scope = self._services.store, self.request.scope
        assert self.asker, "a run that asks has been given an asker"
        try:
            results = await self.asker.ask(query, self.allowance)
        except SiteError as error:
            links = [ranked.row.link for ranked in self.progress.ranking.rows]
            self._unanswered += 1
            if self._unanswered <= MOST_IN_A_ROW and is_too_narrow(error, query, self.request.query, links):
                await self._services.work(self._absorb, query, Page([], flawed=True), False)
            else:
                self.allowance.stop(str(error))
            if not isinstance(error, Stopped):
                await self._services.work(store.note_request, scope, query, str(error))
        else:
            self._unanswered = 0
            if results is None:  # the site may be asked less than was thought, so the plan is made anew
                await self._services.work(self._searches.clear)
            else:
                await self._services.work(self._absorb_ours, query, results)

    # The rest runs in the worker thread.

    def _search(self, formula: Formula, history: History | None = None) -> Search:
        """`history` spares it a look at the disk."""
        if formula not in self._searches:
            self._searches[formula] = Search(
                self.asker.catalog if self.asker else self.request.catalog,
                formula,
                self.request.query.box,
                history=history or self._services.store.history(self.request.scope),
                algorithm=self._algorithm if formula is self.formula else None,
                freshness=self._freshness,
                started=self._started,
            )
        return self._searches[formula]

    def _absorb_ours(self, query: Query, results: Results) -> None:
        if results.is_outdated:
            return  # it is simply asked again
        scope = revised(self.request.scope, results.revision)
        if scope != self.request.scope:  # earlier answers were misread, so the run begins anew
            with self._services.store.editing(self.request.scope) as misread:
                self._search(self.formula).blame_reading()
                self.request.scope = scope
                self._till.take_back(misread.rows)
            self._searches.clear()
        self._absorb(query, results.page, True)

    def _absorb(self, query: Query, page: Page, sent_by_us: bool, may_wait: bool = False) -> Query:
        store, scope = self._services.store, self.request.scope
        with store.editing(scope, may_wait=may_wait) as history:
            in_session = is_in_session(self.request, self.asker if sent_by_us else None)
            page = self._till.note(query, page, history.rows, self._started - self._freshness, in_session)
            self._search(self.formula, history).feed(query, page)
            if sent_by_us:
                store.note_request(scope, query, f"{len(page.rows)} rows")
            return history.with_page_number(query)

    def _plan(self, at_most: int, with_stale: bool = False) -> list[Query]:
        if at_most:  # another process may have learnt what we are about to ask
            with self._services.store.editing(self.request.scope):  # and it may need what we have not saved
                pass
        wanted, search = self.wanted, self._search(self.formula)
        search.compete_with(self.rivals())
        ranking, matches = search.ranking(wanted, with_stale=with_stale), search.knowledge.matches
        needs_unranked = ranking.exact and self._with_unranked and len(matches) < wanted
        seeker = self._search(ANY_ORDER) if needs_unranked else search
        is_open, left = needs_unranked or not ranking.exact, self.allowance.left
        can_ask = is_open and seeker.has_more_to_ask(wanted, budget=left)
        queries = seeker.next_queries(wanted, at_most, budget=left, persist=self.persist) if can_ask else []
        is_stuck = not can_ask or bool(at_most and not queries)
        # The user may tell it to go on, where the planner only chose to stop or a new budget would do.
        if can_ask:
            wants_more = not is_stuck or bool(seeker.outlook and seeker.outlook.stopped)
        else:
            new_budget = self._services.limits(self.request.profile).budget
            wants_more = is_open and seeker.has_more_to_ask(wanted, budget=new_budget)
        unranked = range(matches.ranked, min(wanted, len(matches)))
        self.progress = Progress(
            wanted,
            ranking,
            unranked=[matches[at].row for at in unranked],
            doubts=search.notes,
            wants_more=wants_more,
            obstacle=None if ranking.exact or not is_stuck else search.obstacle(wanted),
            outlook=search.outlook,
            ruled_out=frozenset(matches[at].row.id for at in unranked if matches.ruled_out[at]),
            looked_at=len(matches),
            unscored=len(matches) - matches.ranked - int(matches.ruled_out.sum()),
            is_conditional=self.formula.has_condition
            or bool(self.formula.hidden)
            or bool(matches.ruled_out.any()),
        )
        return queries

    def _close(self, formula: str | None) -> None:
        store, request, exact = self._services.store, self.request, self.progress.ranking.exact
        with store.editing(request.scope):  # one write for the note and for whatever has waited
            store.note_search(
                request.scope,
                request.catalog,
                request.query,
                formula,
                self.allowance.sent,
                wanted=self.wanted,
                exact=exact,
            )
        self._searches.clear()
