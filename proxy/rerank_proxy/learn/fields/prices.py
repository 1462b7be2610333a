"""The columns that read a row's price and its former price."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, takewhile
from math import isclose
from typing import NamedTuple

from selectolax.lexbor import LexborNode

from rerank_proxy.learn import vocabulary
from rerank_proxy.learn.answers import css
from rerank_proxy.learn.answers.columns import Column, Values, column_at
from rerank_proxy.learn.answers.places import GENERATED, NESTED, Place, ways_within
from rerank_proxy.learn.answers.tables import SAMPLE, Table
from rerank_proxy.learn.fields.row_amounts import BEYOND_A_PRICE, Amount
from rerank_proxy.learn.fields.shown_prices import drawn_count, shown_prices
from rerank_proxy.sites.answers.parsing.selectors import parse_selector
from rerank_proxy.sites.values.amounts.roles import amounts_in

_MOST_SELECTORS = 3
_MOST_PLACES = 40
_ROWS_PER_SLIP = 40  # one row in so many may differ, as what is wanted is a guess too
_LEAST_SHARE = 0.5  # of the prices shown, that a column must read to be the price


class Prices(NamedTuple):
    price: Column | None = None
    former: Column | None = None
    is_unclear: bool = False
    """The rows have amounts, and none is known to be the price."""


def prices_in_markup(tables: Sequence[Table], others: Sequence[Column], locale: str) -> Prices:
    """`others` are further candidates, such as attributes."""
    shown = [
        (row, each)
        for table in tables
        for row, each in zip(table.rows, shown_prices(table, locale), strict=False)
    ]
    priced = sum(each.price is not None for _, each in shown)
    if not priced or priced < drawn_count([row for row, _ in shown]) / 8:
        return Prices()

    def columns(amounts: Sequence[Amount | None], is_former: bool = False) -> list[Column]:
        places = _places([(row, amount) for (row, _), amount in zip(shown, amounts, strict=True) if amount])
        return [replace(column_at(place, locale, tables), is_former=is_former) for place in places]

    def found(amounts: Sequence[Amount | None], candidates: Sequence[Column]) -> Column | None:
        return agreeing_with([amount and amount.value for amount in amounts], candidates, tables)

    prices, formers = [each.price for _, each in shown], [each.former for _, each in shown]
    candidates = [*columns(prices), *others]
    if (price := found(prices, candidates)) is None:
        return Prices(is_unclear=True)
    # The ways to a few rows of another layout are not among the commonest.
    read = _Reading.of(price, tables).values
    if any(missed := [None if value is not None else each for each, value in zip(prices, read, strict=True)]):
        price = found(prices, [*candidates, *columns(missed)]) or price
    return Prices(price, found(formers, columns(formers, is_former=True)))


def agreeing_with(
    wanted: Values, candidates: Sequence[Column], tables: Sequence[Table], rows: Iterable[int] | None = None
) -> Column | None:
    """A column that gives these values in each table's first rows, and never another value.

    Rows on sale often hold their price in another element than the rest do, so it may take several selectors.
    """
    readings = [_Reading.of(column, tables) for column in candidates]
    judged = set(range(len(wanted)) if rows is None else rows)
    while chain := _chain(wanted, readings, judged):
        whole = _Reading.of(_joined(chain), tables)  # selectors together may read otherwise than each alone
        if whole.differs(wanted, judged) <= len(chain) * (len(judged) // _ROWS_PER_SLIP):
            whole = _with_exceptions(whole, wanted, readings, judged, tables)
            is_enough = whole.agrees(wanted, judged) >= _LEAST_SHARE * (len(wanted) - wanted.count(None))
            return whole.column if is_enough else None
        readings = [each for each in readings if each.column is not chain[0]]
    return None


def boxes_around(price: Column, table: Table) -> list[Column]:
    """The nearest elements around a price that hold nothing of another kind."""
    selector, row = parse_selector(price.selector), table.rows[0]
    node = row.css_first(selector.path) if selector.path and selector.path == price.selector else None

    def is_box(above: LexborNode) -> bool:
        """One that takes in the name or the description would read "from Kenya" as a range of prices."""
        return above.mem_id != row.mem_id and not above.css_first(BEYOND_A_PRICE)

    around = takewhile(is_box, css.ancestors(node)) if node else ()
    return [
        replace(price, selector=anchor) for above in islice(around, 3) for anchor in css.anchors(above)[:1]
    ]


def _joined(chain: Sequence[Column]) -> Column:
    later = (selector for column in chain for selector in (column.selector, *column.fallbacks))
    return replace(chain[0], fallbacks=tuple(later)[1:])


def _with_exceptions(
    usual: "_Reading", wanted: Values, readings: Sequence["_Reading"], rows: set[int], tables: Sequence[Table]
) -> "_Reading":
    """A box may hold two bare amounts in reduced rows. A selector for those rows must then come before it."""
    missed = {row for row in rows if wanted[row] and usual.values[row] is None}
    helpers = [each for each in readings if each.agrees(wanted, missed) and not each.differs(wanted, rows)]
    helpers.sort(key=lambda each: (each.agrees(wanted, missed), each.merit), reverse=True)
    tried = (_Reading.of(_joined([each.column, usual.column]), tables) for each in helpers[:_MOST_SELECTORS])
    return max([usual, *tried], key=lambda each: each.worth(wanted, rows))


def _chain(wanted: Values, readings: Sequence["_Reading"], rows: set[int]) -> list[Column]:
    """The column that reads the most rows, then the one that reads the most of the rest, and so on."""
    unread, chain = set(rows), list[Column]()
    while len(chain) < _MOST_SELECTORS:
        usable = [each for each in readings if each.is_sound(wanted, unread)]
        best = max(usable, key=lambda each: (each.worth(wanted, unread), each.merit), default=None)
        if best is None or not best.agrees(wanted, unread):
            break
        chain.append(best.column)
        unread -= best.found
    return chain


class _Reading(NamedTuple):
    column: Column
    values: Values
    found: set[int]
    """The rows in which its selector finds anything. A later selector is never tried on those."""
    ranges: int
    is_net: bool
    """Goods that bear no tax show the same amount twice, and the others would not."""

    @classmethod
    def of(cls, column: Column, tables: Sequence[Table]) -> "_Reading":
        amounts = [amount for table in tables for amount in column.amounts(table)[:SAMPLE]]
        cells = [found for table in tables for found in column.cells(table)[:SAMPLE]]
        found = {row for row, texts in enumerate(cells) if any(str(text).strip() for text in texts)}
        ranges = sum(bool(amount and amount.high) for amount in amounts)
        first = amounts_in(str(cells[min(found)][0]), column.locale) if found else []
        is_net = {amount.role for amount in first} == {"net"}
        return cls(column, [amount.low if amount else None for amount in amounts], found, ranges, is_net)

    def agrees(self, wanted: Values, rows: set[int]) -> int:
        return sum(_is_same(self.values[row], wanted[row]) for row in rows)

    def differs(self, wanted: Values, rows: set[int]) -> int:
        """A zero may mean no price."""
        return sum(bool(self.values[row]) and not _is_same(self.values[row], wanted[row]) for row in rows)

    def is_sound(self, wanted: Values, rows: set[int]) -> bool:
        return self.differs(wanted, rows) <= len(rows) // _ROWS_PER_SLIP

    def worth(self, wanted: Values, rows: set[int]) -> int:
        """A wrong price costs more than a missing one."""
        return self.agrees(wanted, rows) - 3 * self.differs(wanted, rows)

    @property
    def merit(self) -> tuple[int, ...]:
        """Among equals: one that reads ranges whole, includes tax, has no pattern, will last and says so."""
        column = self.column
        is_named = any(map(vocabulary.names_a_price, column.hints[:1]))
        return (
            self.ranges,
            not self.is_net,
            "::re" not in column.selector,
            -max(column.weakness, NESTED),
            is_named,
            -column.weakness,
        )


def _is_same(read: float | None, wanted: float | None) -> bool:
    return read is not None and wanted is not None and isclose(read, wanted, rel_tol=1e-9)


def _places(amounts: Sequence[tuple[LexborNode, Amount]]) -> list[Place]:
    """Ways to the amounts, the boxes around them first: a box also holds what a sale adds on another page."""
    places: dict[str, Place] = {}
    counts: Counter[str] = Counter()
    for row, amount in amounts:
        misnomers = (
            Place(f".{name}", GENERATED, ()) for name in amount.striking_classes if css.is_plain(name)
        )
        for place in (*_ways_to(row, amount.node), *sorted(misnomers)):
            places.setdefault(place.selector, place)
            counts[place.selector] += 1
    commonest = {selector for selector, _ in counts.most_common(2 * _MOST_PLACES)}
    return [place for selector, place in places.items() if selector in commonest]


def _ways_to(row: LexborNode, node: LexborNode) -> Iterator[Place]:
    boxes: list[LexborNode] = []
    for box in islice((node, *css.ancestors(node)), 5):
        if box.mem_id == row.mem_id or (boxes and box.css_first(BEYOND_A_PRICE)):
            break
        boxes.append(box)
    for box in reversed(boxes):
        yield from ways_within(row, box)
    for way in islice(ways_within(row, node), 4) if boxes else ():
        weakness = max(way.weakness, NESTED)
        yield way._replace(selector=f"{way.selector}::text", weakness=weakness)
        if not re.search(r":(?:last|nth)-[^>]*$", way.selector):
            yield way._replace(selector=f"{way.selector}:last-child", weakness=weakness + 1)
