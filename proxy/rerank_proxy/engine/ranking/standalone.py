"""Ranks one search outside a browser, as `rerank top` does."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from urllib.parse import urlsplit

from rerank_core import Catalog, Formula, FormulaError, Page, Ranking, Row, Scope
from rerank_core.index.store import ScopeSummary
from rerank_core.search import AlgorithmMaker, Search
from rerank_proxy.cache import find_scope
from rerank_proxy.engine.http.asker import Asker
from rerank_proxy.engine.http.exchange import Exchange, paced
from rerank_proxy.engine.http.site_habits import SiteHabits
from rerank_proxy.engine.ranking.run import Run
from rerank_proxy.engine.ranking.shelves import choice_in
from rerank_proxy.engine.services import Services
from rerank_proxy.errors import SiteError, UserError
from rerank_proxy.fetch import Allowance, typed_request, typed_search
from rerank_proxy.fetch.guests import Guest
from rerank_proxy.messages import host_and_port
from rerank_proxy.rankings import Choice, Tally, Wanted
from rerank_proxy.sites import ProfileError, Results, SearchRequest, Site, sites_serving

FIRST_REQUEST_TRIES = 6  # retries and redirects together


@dataclass(frozen=True)
class RankedSearch:
    formula: Formula
    ranking: Ranking
    requests: int
    reason: str | None
    """Why the ranking is not exact."""
    doubts: list[str]
    total: int | None = None
    unranked: int | None = None
    stored: ScopeSummary | None = None
    """Where the rows came from, if the site was not asked."""
    looked_at: int = 0
    catalog: Catalog | None = None
    """The search's, with the units that its pages showed."""
    tally: Tally | None = None


def search_at(url: str, sites: dict[str, Site], errors: list[ProfileError]) -> SearchRequest:
    """The search that an address stands for. Naming it is consent, so its site need not be on."""
    request = typed_request(url)
    parts = urlsplit(request.url)
    serving = sites_serving(sites.values(), *host_and_port(parts))
    for site in serving:
        if search := typed_search(site, request):
            return search
    if serving:
        raise UserError(f"That address is not a search that the profile {serving[0].name!r} knows.")
    broken = "".join(f"\n{error}" for error in errors)
    raise UserError(f"No profile is for {parts.netloc}. Make one with `rerank sites learn`.{broken}")


async def first_visit(
    services: Services, request: SearchRequest, allowance: Allowance
) -> tuple[SearchRequest, Results]:
    """Ask for a search's own page as a new guest, since no tab has. Raises SiteError."""
    return await Exchange(services, Guest(paced(services, request, allowance)).send).visit(request)


@dataclass
class StandaloneSearch:
    services: Services
    request: SearchRequest
    ranking: Wanted
    wanted: int

    async def online(
        self,
        budget: int | None,
        algorithm: Callable[[Formula], AlgorithmMaker | None] | None,
        *,
        refresh: bool,
        on_progress: Callable[[Ranking, int], None],
    ) -> RankedSearch:
        """Raises SiteError only if the site fails and history has nothing either."""
        services = self.services
        first = Allowance(FIRST_REQUEST_TRIES, beyond_daily_cap=budget is not None)
        try:
            request, results = await first_visit(services, self.request, first)
        except SiteError as error:
            found = await self.offline(prefer_own=True)
            if not found.ranking.rows:
                raise SiteError(f"No result: {str(error).rstrip('.')}.") from error
            reason = None if found.ranking.exact else str(error)
            return replace(found, requests=first.sent, reason=reason)

        if refresh:
            await services.work(services.expire, request.scope)
        asker = Asker(services, SiteHabits(services), request, None)
        left = services.limits(request.profile).budget if budget is None else budget
        allowance = Allowance(left, beyond_daily_cap=budget is not None)

        async def search(choice: Choice, page: Page | None) -> RankedSearch:
            run = self._run(request, choice, asker, algorithm(choice.formula) if algorithm else None)
            run.allowance = allowance
            try:
                if page:
                    await run.absorb(page, sent_by_us=True)
                await run.execute(lambda: on_progress(run.progress.ranking, first.sent + allowance.sent))
                return await self._found_by(run, choice, first.sent + allowance.sent, results.page)
            finally:
                run.close()

        choice = await self._choice(request, results.page.rows)
        found = await search(choice, results.page)
        # The first page may have lacked the thing, or its usual sizes.
        wiser = await self._choice(request)
        return found if wiser.best_buy == choice.best_buy else await search(wiser, None)

    async def offline(self, scope_id: str | None = None, *, prefer_own: bool = False) -> RankedSearch:
        stored = await self.services.work(self._stored_scope, scope_id, prefer_own)
        if stored is None:
            formula, nothing = (await self._choice(self.request)).formula, Ranking([], proven=0, exact=False)
            return RankedSearch(formula, nothing, 0, "nothing is stored for this search", [])
        is_borrowed = scope_id is None and stored.scope.visitor.who != self.request.scope.visitor.who
        self.request.scope = stored.scope
        choice = await self._choice(self.request)
        run = self._run(self.request, choice)
        await run.look(with_stale=True)
        freshness = self.services.settings.current.freshness_seconds(stored.scope.site)
        is_stale = not 0 <= time.time() - stored.newest <= freshness
        run.allowance.stop(
            "what is stored is too old to prove anything" if is_stale else "the site was not asked"
        )
        notes = await self.services.work(self.services.store.notes, [stored.scope])
        found = await self._found_by(run, choice, 0, Page([]))
        found = replace(found, stored=stored, catalog=notes[stored.scope].catalog or found.catalog)
        if not is_borrowed:
            return found
        reason = (
            "these rows were stored for another visitor, such as your browser, who may be shown other "
            f"prices (--offline --scope {stored.id} ranks them as that visitor's)"
        )
        return replace(found, ranking=Ranking(found.ranking.rows, proven=0, exact=False), reason=reason)

    async def _choice(self, request: SearchRequest, rows: Sequence[Row] = ()) -> Choice:
        try:
            choice = await choice_in(self.services, request, request.topic, self.ranking, rows)
        except FormulaError as error:
            raise UserError(str(error)) from error
        assert choice, "the ranking is named"
        return choice

    def _run(
        self,
        request: SearchRequest,
        choice: Choice,
        asker: Asker | None = None,
        algorithm: AlgorithmMaker | None = None,
    ) -> Run:
        hidden = self.services.settings.current.site(request.profile.name).hidden
        run = Run(self.services, request, choice.formula.hiding(hidden), asker=asker, algorithm=algorithm)
        run.wanted = self.wanted
        return run

    async def _found_by(self, run: Run, choice: Choice, requests: int, first: Page) -> RankedSearch:
        progress, request = run.progress, run.request

        def tally() -> Tally:
            history = self.services.store.history(request.scope)
            search = Search(request.catalog, run.formula, request.query.box, history=history)
            return Tally(choice, request.topic, request.catalog, search.knowledge)

        return RankedSearch(
            run.formula,
            progress.ranking,
            requests,
            run.reason,
            progress.doubts,
            first.total,
            unranked=progress.count_unranked(first.total if first.exact_total else None),
            looked_at=progress.looked_at,
            catalog=request.catalog,
            tally=await self.services.work(tally) if choice.best_buy else None,
        )

    def _stored_scope(self, scope_id: str | None, prefer_own: bool) -> ScopeSummary | None:
        """The command line has no cookies, so it takes the search as it was last made by anyone here."""
        own: Scope = self.request.scope
        if scope_id is not None:
            chosen = find_scope(self.services.store, scope_id)
            if (chosen.scope.site, chosen.scope.profile) != (own.site, own.profile):
                raise UserError(
                    f"The stored search {scope_id} was not made with this site's present profile."
                )
            return chosen
        stored = self.services.store.scopes(own.site, own.search)
        return max(
            stored, key=lambda each: prefer_own and each.scope.visitor.who == own.visitor.who, default=None
        )
