"""Best buy: the thing that was searched for, by the price of the measure that it is sold by.

It is worked out for each search from the rows in hand, and is then a formula like any other, such as
`price / kg where is("tuna")`.

If no match is the thing, nothing is set aside. A category has a thing only if its name is just one kind's.
The measure is the thing's usual one if over a quarter of its rows have that, unless another is twice as
common. Any other needs over half of the rows.
"""

from collections import Counter
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from rerank_core import Box, Catalog, History, Row, Scope
from rerank_core.derived import category_of, values_of
from rerank_core.index.store import Snapshot
from rerank_core.kinds import Thing, thing_named
from rerank_core.sizes import SIZE_NAMES
from rerank_proxy.settings import Wishes
from rerank_proxy.sites import Topic

BEST_BUY = "Best buy"

_ROWS_SAMPLED = 300
# The share of the thing's rows that must have a size, for it to be the measure.
_ENOUGH_IF_USUAL, _ENOUGH = 0.25, 0.5
_LARGEST_USUAL_PACK = 5  # kg or litres
_NEAR_ENOUGH = 0.99  # of an amount, since labels round: 2.27 litres are 4 pints
_USUAL_WEIGHT = 2  # a row with the size that the thing is usually sold by counts so many times


class Shelf(NamedTuple):
    """A search, and the matches that are known."""

    catalog: Catalog
    topic: Topic = Topic()
    rows: Sequence[Row] = ()


def shelf_in(history: History, filters: Box, catalog: Catalog, topic: Topic) -> Shelf:
    return Shelf(catalog, topic, [seen.row for seen in history.rows.chosen(history.rows.inside(filters))])


def stored_topic(scope: Scope) -> Topic:
    """Of a search in history, whose label is its words or else its path."""
    return Topic() if "/" in scope.label else Topic.typed(scope.label)


def stored_shelf(snapshot: Snapshot, catalog: Catalog) -> Shelf:
    return shelf_in(snapshot.history, Box(), catalog, stored_topic(snapshot.summary.scope))


class BestBuy(NamedTuple):
    thing: str
    """Empty where nothing is set aside."""
    measure: str
    """A size's name. Empty for things that go by their price alone."""
    amount: float = 0
    """How much of the measure is needed, if that is known. The score is then its cost in whole packs."""

    @property
    def packs(self) -> str:
        """The formula for how many packs make up the amount."""
        least = self.amount * (1 if self.measure == "piece" else _NEAR_ENOUGH)
        return f"max(1, ceil({least:.6g} / {self.measure}))" if self.amount else "1"

    @property
    def score(self) -> str:
        if self.amount:
            return f"price * {self.packs}"
        return f"price / {self.measure}" if self.measure else "price"


def best_buy(shelf: Shelf, wishes: Wishes) -> BestBuy:
    words, thing, things = _things_on(shelf, wishes)
    sample = _sample(things or shelf.rows)
    usual = thing.measure if things else _usual_measure(thing, sample)
    if things and not thing.is_known and _are_capacities(sample, shelf.catalog):
        usual = ""
    return BestBuy(words if things else "", wishes.measure or _measure(sample, usual, shelf.catalog))


def rows_compared(shelf: Shelf, wishes: Wishes) -> Sequence[Row]:
    """A sample of the rows that are the thing, or of all if none is."""
    return _sample(_things_on(shelf, wishes)[2] or shelf.rows)


def _things_on(shelf: Shelf, wishes: Wishes) -> tuple[str, Thing, list[Row]]:
    """The words, the thing that they ask for, and the rows that are surely it."""
    words = shelf.topic.words if wishes.thing is None else wishes.thing
    thing = thing_named(words, shelf.catalog.locale)
    # A category holds what the shop has put there, unless its name is no more than one kind's.
    is_named = bool(wishes.thing) or thing.is_one_kind
    if shelf.topic.is_typed and not is_named:
        is_named = thing.is_known or thing.is_noun_in([row.title for row in _sample(shelf.rows)])
    return (
        words,
        thing,
        [row for row in shelf.rows if is_named and thing.fit(row.title, category_of(row)) == 1],
    )


def _sample(rows: Sequence[Row]) -> Sequence[Row]:
    return rows[:: 1 + len(rows) // _ROWS_SAMPLED]


def _usual_measure(thing: Thing, rows: Sequence[Row]) -> str | None:
    """Where the words name no kind, as "Bosch" does not, the rows may still be appliances."""
    whole = sum(thing.is_bought_whole(row.title, category_of(row)) for row in rows)
    return "" if whole > len(rows) / 2 else None


def _are_capacities(rows: Sequence[Row], catalog: Catalog) -> bool:
    """Whether an unknown thing's kilos or litres are too many for a pack, as a treadmill's are."""
    sizes = [size for row in rows for size in values_of(row, ("kg", "litre"), catalog).values()]
    return bool(sizes) and median(sizes) > _LARGEST_USUAL_PACK


def _measure(rows: Sequence[Row], usual: str | None, catalog: Catalog) -> str:
    names = ("piece",) if usual == "" else SIZE_NAMES  # what is bought whole may still come in packs
    usual = "piece" if usual and usual not in SIZE_NAMES else usual  # washes count as pieces
    counts = Counter(name for row in rows for name in values_of(row, names, catalog))
    enough = [
        name for name in names if counts[name] > len(rows) * (_ENOUGH_IF_USUAL if name == usual else _ENOUGH)
    ]
    return max(enough, key=lambda name: counts[name] * (_USUAL_WEIGHT if name == usual else 1), default="")
