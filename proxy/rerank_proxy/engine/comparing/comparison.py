"""One saved search in several shops at once.

Each shop has an ordinary run, with its own budget and limits, and none waits for another. They share a
currency, a formula and a threshold. All three follow from the rows in hand, so a late shop can change them.
The others then go on from their history, which loses nothing.
"""

import asyncio
import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

from rerank_core import Formula, FormulaError, Merged, Ranking, merge
from rerank_core.index.store import ScopeSummary
from rerank_proxy.engine.comparing.shops import shops_for
from rerank_proxy.engine.comparing.stall import Stall
from rerank_proxy.engine.comparing.turns import Turns
from rerank_proxy.engine.services import Services
from rerank_proxy.errors import UserError
from rerank_proxy.rankings import BEST_BUY, Shelf, Wanted, choice_for, parse_ranking, ranking_meant
from rerank_proxy.rankings.best_buy import BestBuy, best_buy
from rerank_proxy.saved.searches import SavedSearch
from rerank_proxy.settings import Wishes
from rerank_proxy.sites import Site

_TICK_SECONDS = 0.25
# The first pages set the mark, so a quick shop gives the others this long to show theirs.
_GRACE_SECONDS = 0.5
# Of the wishes for a whole shop, these would give its scores another meaning than the others'.
_UNFAIR = ("prefer", "measure", "thing")


class Comparison:
    def __init__(
        self, services: Services, sites: Mapping[str, Site], search: SavedSearch, wanted: int
    ) -> None:
        """Raises UserError if a site is unknown, or the ranking fits no shop."""
        self.services, self.search, self.wanted = services, search, wanted
        shops = shops_for(search.sites, sites, services.settings.current)
        self.stalls = [Stall(services, site, search) for site in shops]
        self.keeps_wishes = not search.by
        """As with `rerank top`, a ranking that is named keeps only the prices that the user can get."""
        self.currency = ""
        self.best_buy = BestBuy("", "")
        self.merged = Merged([], proven=0, exact=False)
        self.ranking_text = self._ranking_meant()
        self._candidates = [stall for stall in self.stalls if not stall.left_out]

    @property
    def compared(self) -> list[Stall]:
        return [stall for stall in self.stalls if not stall.left_out]

    async def look(self, stored: Sequence[ScopeSummary], *, fresh_only: bool = False) -> None:
        """Rank what history has, whoever saw it, and send nothing. `stored` are the store's scopes."""
        await self._recall(stored, own_only=False, fresh_only=fresh_only)

    async def ask(
        self,
        stored: Sequence[ScopeSummary],
        on_news: Callable[[], None] = lambda: None,
        turns: Turns | None = None,
    ) -> None:
        """Ask each shop for whatever fresh history leaves open. Searches that run together share `turns`."""
        turns = turns or Turns()
        await self._recall(stored, own_only=True, fresh_only=True)
        began, tasks, goals = time.monotonic(), set[asyncio.Task[None]](), dict[Stall, object]()
        try:
            while True:
                is_early = time.monotonic() - began < _GRACE_SECONDS
                is_early &= any(stall.is_busy and not stall.has_answered for stall in self.stalls)
                for stall in self.stalls:
                    is_held = is_early and stall.has_answered
                    if stall.is_worth_asking and not is_held and goals.get(stall) != self._goal_of(stall):
                        goals[stall], stall.is_busy = self._goal_of(stall), True
                        tasks.add(asyncio.create_task(stall.advance(turns)))
                on_news()
                if not tasks:
                    return
                seen = self._activity()
                while self._activity() == seen and not any(task.done() for task in tasks):
                    await asyncio.wait(tasks, timeout=_TICK_SECONDS, return_when=asyncio.FIRST_COMPLETED)
                    seen = None if is_early else seen
                tasks = {task for task in tasks if not task.done()}
                await self._settle()
        finally:
            for task in tasks:
                task.cancel()
            for stall in self.stalls:
                stall.close()

    async def reconsider(self) -> None:
        """Take back any proof that rests on what another search has since disproved of a shop."""
        for stall in self.compared:
            if stall.run:
                await self.services.work(self.services.store.history, stall.run.request.scope)
        await self._settle()

    def _activity(self) -> object:
        return [stall.run and stall.run.progress.looked_at for stall in self.stalls]

    def _goal_of(self, stall: Stall) -> object:
        """A shop whose run has ended is asked again only if this changes."""
        return (
            stall.has_answered
            and stall.run
            and (stall.run.formula, [row.score for row in self.merged.rows[-1:]])
        )

    async def _recall(self, stored: Sequence[ScopeSummary], *, own_only: bool, fresh_only: bool) -> None:
        def recall() -> None:
            for stall in self._candidates:
                stall.recall(stored, own_only=own_only, fresh_only=fresh_only)

        await self.services.work(recall)
        await self._settle()

    async def _settle(self) -> None:
        """Work out afresh what the shops share, and merge their rankings under it."""
        await self.services.work(self._agree)
        # Each shop's proof depends on the others' rows, which the first round may change.
        for _ in range(1 + self._shares_threshold):
            await asyncio.gather(*(stall.look() for stall in self.compared))
        self.merged = merge({stall.name: stall.ranking for stall in self.compared}, self.wanted)

    @property
    def _shares_threshold(self) -> bool:
        return True

    def _rivals_of(self, stall: Stall) -> Iterable[Ranking]:
        return [other.ranking for other in self.compared if other is not stall and self._shares_threshold]

    def _ranking_meant(self) -> str:
        """Look the ranking up once, since shops differ in what a name means. Leave out those it misfits."""
        text, errors = None, []
        for stall in self.compared:
            try:
                by = self.search.by or BEST_BUY
                text = text or ranking_meant(
                    by, stall.site, self.services.settings.current, stall.catalog.fields
                )
                parse_ranking(text, stall.catalog.fields)
            except (UserError, FormulaError) as error:
                stall.left_out = (
                    f"its rows lack {'a value that the ranking needs' if self.search.by else 'a price'}"
                )
                errors.append(error)
        if text is None and errors and self.search.by:
            raise UserError(str(errors[0]))
        return text or BEST_BUY

    # The rest runs in the worker thread.

    def _agree(self) -> None:
        for stall in self._candidates:
            stall.take_stock()
        self._choose_currency([stall for stall in self._candidates if stall.rows])
        if stocked := [stall for stall in self.compared if stall.rows]:
            catalog = max(stocked, key=lambda stall: len(stall.rows)).catalog
            shelf = Shelf(catalog, self.search.topic, [row for stall in stocked for row in stall.rows])
            self._read_shelf(shelf, self.services.settings.current.searches.get(shelf.topic.key, Wishes()))
        for stall in self.compared:
            if stall.run:
                stall.run.wanted, stall.run.rivals = self.wanted, partial(self._rivals_of, stall)
                stall.rank_by(self._formula_for(stall))

    def _choose_currency(self, stocked: Sequence[Stall]) -> None:
        self.currency = self._currency_among(stocked)
        for stall in self._candidates:
            stall.left_out = why_foreign(stall, self.currency) if stall in stocked else None

    def _currency_among(self, stocked: Sequence[Stall]) -> str:
        return commonest_currency(stocked)

    def _read_shelf(self, shelf: Shelf, wishes: Wishes) -> None:
        self.best_buy = best_buy(shelf, wishes)

    def _formula_for(self, stall: Stall) -> Formula:
        return self._composed(stall, self._wanted_in(stall), self.best_buy)

    def _composed(self, stall: Stall, wanted: Wanted, reading: BestBuy) -> Formula:
        choice = choice_for(wanted, Shelf(stall.catalog, self.search.topic), settled=reading)
        assert choice, "the ranking is named"
        return choice.formula

    def _wanted_in(self, stall: Stall) -> Wanted:
        wishes = Wanted.of(self.services.settings.current, stall.name, self.search.topic).wishes
        fair = (wish for wish in wishes if not (wish.for_shop and wish.kind in _UNFAIR))
        return Wanted(
            self.ranking_text, tuple(wish for wish in fair if wish.kind == "deal" or self.keeps_wishes)
        )


def commonest_currency(stalls: Iterable[Stall]) -> str:
    """That of the most shops. A shop that shows none has no say."""
    counts = Counter(
        currency for _, currency in sorted({(each.name, each.currency) for each in stalls}) if currency
    )
    return max(counts, key=counts.__getitem__, default="")


def why_foreign(stall: Stall, currency: str) -> str | None:
    """Why a shop's prices cannot stand beside those in that currency, if they cannot."""
    if stall.currency == currency:
        return None
    if stall.currency:
        return f"its prices are in {stall.currency}, and Rerank does not convert them to {currency}"
    return f"it shows no currency. If its prices are in {currency}, give that as their `unit` in its profile"
