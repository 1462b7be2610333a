"""Prices the shopping list: each shop's best for each thing, in whole packs, and the totals."""

import asyncio
import functools
from collections.abc import Callable, Mapping, Sequence
from statistics import median_low

import msgspec

from rerank_core import Formula, Ranked
from rerank_core.derived import values_of
from rerank_core.kinds import thing_named
from rerank_proxy.engine.comparing.comparison import Comparison, commonest_currency, why_foreign
from rerank_proxy.engine.comparing.report import ShopProduct, listing_of
from rerank_proxy.engine.comparing.stall import Stall, StallStatus
from rerank_proxy.engine.comparing.turns import Turns
from rerank_proxy.engine.services import Services
from rerank_proxy.errors import UserError
from rerank_proxy.figures import Figures
from rerank_proxy.rankings import Shelf, is_best_buy, rows_compared
from rerank_proxy.rankings.best_buy import BestBuy, best_buy
from rerank_proxy.saved.quantities import PACKS, PIECES, WantedAmount
from rerank_proxy.saved.searches import SavedSearch
from rerank_proxy.saved.totals import Trip, best_split, best_trip, trip_to
from rerank_proxy.settings import Wishes
from rerank_proxy.sites import Site

# "2 tea" does not ask for two of a box's 80 bags, as "2 eggs" does for two of its 12.
_LEAST_SHARE_OF_PACK = 0.1
# "tea x160" asks for bags, even where tea is sold by weight.
_FEWEST_PIECES, _SHARE_WITH_COUNTS, _MOST_PACKS = 6, 0.25, 24

_parsed = functools.lru_cache(maxsize=256)(Formula.parse)


class Purchase(msgspec.Struct):
    """What one shop has for one thing. With no `row`, the thing is missing there."""

    status: StallStatus
    reason: str | None
    row: ShopProduct | None = None
    packs: int = 0
    cost: float | None = None
    cost_text: str = ""


class PricedThing(msgspec.Struct):
    words: str
    amount: str
    """As the user gave it."""
    by: str | None
    ticked: bool
    understood: str = ""
    """What a bare count or no amount was taken to mean."""
    error: str | None = None
    sites: dict[str, Purchase] = {}


class TripTotal(msgspec.Struct):
    sites: tuple[str, ...]
    cost: float
    cost_text: str
    bought_at: dict[str, str]
    missing: list[str]


class ListReport(msgspec.Struct):
    things: list[PricedThing]
    shops: dict[str, str]
    """The titles of those that are compared, by name."""
    left_out: dict[str, str]
    """Why the others are not, by title."""
    currency: str
    totals: dict[str, TripTotal]
    cheapest: TripTotal | None
    split: TripTotal | None
    status: str
    requests: int


class ThingComparison(Comparison):
    """Finds each shop's own best for one thing, so the shops share no threshold.

    Best buy is here the least that the amount costs in whole packs. That is a formula like any other.
    """

    _need = BestBuy("", "")
    _times = 1

    @property
    def _shares_threshold(self) -> bool:
        return False

    def need_in(self, stall: Stall) -> tuple[BestBuy, int]:
        """The measure and amount that are needed, and how often. Things with no measure go by the count."""
        quantity, locale = self.search.quantity, "en_GB" if stall.currency == "GBP" else stall.catalog.locale
        size = quantity and quantity.size(locale)
        return (BestBuy(self._need.thing, *size), 1) if size else (self._need, self._times)

    def _choose_currency(self, stocked: Sequence[Stall]) -> None:
        """The list chooses one for all its things."""

    def _read_shelf(self, shelf: Shelf, wishes: Wishes) -> None:
        """Work out what a count stands for. A list takes nothing in place of a thing that no shop has."""
        thing, measure, _ = best_buy(shelf, wishes)
        is_lacking = (
            not thing
            and wishes.thing is None
            and thing_named(shelf.topic.words, shelf.catalog.locale).is_known
        )
        if is_lacking:
            thing, measure = shelf.topic.words, ""
        number, unit = self.search.quantity or WantedAmount(1, PACKS)
        self._need, self._times = BestBuy(thing, ""), int(number)
        if unit not in ("", PACKS, PIECES):
            return
        rows = () if is_lacking else rows_compared(shelf, wishes)
        sizes, counts = (
            [size for row in rows for size in values_of(row, [name], shelf.catalog).values()]
            for name in (measure, "piece")
        )
        if measure == "piece":
            is_pieces = number >= _LEAST_SHARE_OF_PACK * median_low(counts or [0])
        else:
            is_pieces = number >= _FEWEST_PIECES and len(counts) >= _SHARE_WITH_COUNTS * len(rows)
        if (unit == PIECES and (counts or measure)) or (
            not unit and (is_pieces or (measure and number > _MOST_PACKS))
        ):
            self._need, self._times = BestBuy(thing, "piece", number), 1
        elif sizes:
            self._need, self._times = BestBuy(thing, measure, number * median_low(sizes)), 1

    def _formula_for(self, stall: Stall) -> Formula:
        """A multi-buy's price is left aside: Rerank does not know how many must be bought for it."""
        wanted = self._wanted_in(stall)
        wishes = tuple(wish for wish in wanted.wishes if wish.value != "multibuy_price")
        reading, text = self.need_in(stall)[0], self.ranking_text
        if not is_best_buy(text):  # the best by that ranking, among the rows whose cost can be worked out
            ranking = _parsed(text, stall.catalog.fields)
            needs = [f"{name} >= 0" for name in ("price", reading.measure) if name]
            conditions = [f"({ranking.condition_text})"] * ranking.has_condition + needs
            text = f"{ranking.score_text} where {' and '.join(conditions)}"
        return self._composed(stall, wanted._replace(ranking=text, wishes=wishes), reading)

    def _ranking_meant(self) -> str:
        for stall in self.compared:
            if "price" not in stall.catalog.by_name:
                stall.left_out = "its rows lack a price"
        return super()._ranking_meant()


class ListCheck:
    def __init__(self, services: Services, sites: Mapping[str, Site], things: Sequence[SavedSearch]) -> None:
        self._services, self._things = services, things
        self._comparisons: dict[SavedSearch, ThingComparison] = {}
        self._errors: dict[SavedSearch, str] = {}
        for thing in (each for each in things if not each.ticked):
            try:
                self._comparisons[thing] = ThingComparison(services, sites, thing, wanted=1)
            except UserError as error:  # a shop or a ranking that has gone stops no other thing
                self._errors[thing] = str(error)

    async def look(self) -> None:
        """Price it from history, and send nothing."""
        stored = await self._services.work(self._services.store.scopes)
        await asyncio.gather(*(each.look(stored) for each in self._comparisons.values()))

    async def ask(self, on_news: Callable[[], None] = lambda: None) -> None:
        stored = await self._services.work(self._services.store.scopes)
        turns = Turns()
        await asyncio.gather(*(each.ask(stored, on_news, turns) for each in self._comparisons.values()))
        await asyncio.gather(*(each.reconsider() for each in self._comparisons.values()))

    def report(self) -> ListReport:
        """For the worker thread, where no formula changes meanwhile."""
        stalls = [stall for each in self._comparisons.values() for stall in each.stalls]
        stocked = [stall for stall in stalls if stall.rows]
        currency = commonest_currency(stocked)
        priced = [stall for stall in stocked if stall.currency == currency]
        reasons = {stall.name: stall.left_out for stall in stalls if stall.left_out}
        reasons = {
            name: why for name, why in reasons.items() if all(s.left_out for s in stalls if s.name == name)
        }
        reasons |= {stall.name: why for stall in stocked if (why := why_foreign(stall, currency))}
        titles = {stall.name: stall.title for stall in sorted(stalls, key=lambda stall: stall.name)}
        shops = {name: title for name, title in titles.items() if name not in reasons}
        things = [self._priced(thing, shops) for thing in self._things]
        wanted = [thing for thing in things if not thing.ticked]
        costs = {
            thing.words: {name: each.cost for name, each in thing.sites.items() if each.cost is not None}
            for thing in wanted
        }

        def total(trip: Trip) -> TripTotal:
            text = _figures(priced[0]).money(trip.cost) if trip.bought_at else ""
            return TripTotal(trip.shops, trip.cost, text, trip.bought_at, trip.missing)

        cheapest, split = best_trip(list(shops), costs, 1), best_split(list(shops), costs)
        statuses = {each.status for thing in wanted for each in thing.sites.values()}
        return ListReport(
            things,
            shops,
            {titles[name]: why for name, why in reasons.items()},
            currency,
            {name: total(trip_to([name], costs)) for name in shops},
            cheapest and total(cheapest),
            split and total(split),
            "exact" if statuses <= {"exact", "left-out"} and not self._errors else "partial",
            sum(stall.requests for stall in stalls),
        )

    def _priced(self, thing: SavedSearch, shops: Mapping[str, str]) -> PricedThing:
        priced = PricedThing(thing.words, thing.amount, thing.by, thing.ticked, error=self._errors.get(thing))
        comparison = self._comparisons.get(thing)
        for stall in comparison.stalls if comparison else ():
            if comparison and stall.name in shops:
                priced.sites[stall.name] = _purchase(comparison, stall)
                priced.understood = priced.understood or _understood(comparison, stall)
        return priced


def _purchase(comparison: ThingComparison, stall: Stall) -> Purchase:
    need, times = comparison.need_in(stall)
    best: Ranked | None = next(iter(stall.ranking.rows), None)
    if best is None or stall.run is None:
        return Purchase(*stall.standing)
    cost, unit_price = (
        _parsed(text, stall.catalog.fields).paying(stall.run.formula.deals)
        for text in (need.score, need._replace(amount=0).score)
    )
    values = values_of(best.row, cost.fields, stall.catalog)
    once, packs = cost.score(values), _parsed(need.packs, stall.catalog.fields).score(values)
    if once is None or packs is None:  # the measure has just changed, and the shop is about to be ranked anew
        return Purchase(*stall.standing)
    paid = round(times * once, 6)
    row = listing_of(stall, best, unit_price)
    return Purchase(*stall.standing, row, times * int(packs), paid, _figures(stall).money(paid))


def _understood(comparison: ThingComparison, stall: Stall) -> str:
    quantity = comparison.search.quantity
    if not stall.rows or (quantity and quantity.size("")):
        return ""
    need = comparison.need_in(stall)[0]
    return _figures(stall).text(need.measure, need.amount) if need.measure else ""


def _figures(stall: Stall) -> Figures:
    return Figures(stall.catalog, _parsed("price", stall.catalog.fields))
