"""Selectors that give the prices which the reader of offers finds. They are a profile's fast path."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, takewhile
from math import isclose
from typing import Any, NamedTuple

from selectolax.lexbor import LexborNode

from rerank_proxy.learn.answers import css
from rerank_proxy.learn.answers.columns import Column, Values, column_at
from rerank_proxy.learn.answers.places import GENERATED, NAMED, NESTED, Place, json_leaves, ways_within
from rerank_proxy.learn.answers.tables import Table
from rerank_proxy.learn.errors import NotLearnt
from rerank_proxy.learn.fields.minor_units import scale_of
from rerank_proxy.sites.answers.offers.holders import BEYOND_A_PRICE
from rerank_proxy.sites.answers.offers.markup import drawn_count
from rerank_proxy.sites.answers.parsing.elements import ancestors
from rerank_proxy.sites.answers.parsing.selectors import parse_selector
from rerank_proxy.sites.answers.parsing.visible_text import striking_classes
from rerank_proxy.sites.values.amounts.candidates import Candidate
from rerank_proxy.sites.values.amounts.roles import amounts_in
from rerank_proxy.sites.values.names import names_a_price

_MOST_SELECTORS = 3
_MOST_PLACES = 40
_ROWS_PER_SLIP = 40  # one row in so many may differ, as what is wanted is a guess too
_LEAST_SHARE = 0.5  # of the prices shown, that a column must read to be the price
_LEAST_IN_DATA = 0.4  # of JSON rows, that must have a price
_ROWS_FOR_WAYS = 60


class PriceColumns(NamedTuple):
    price: Column | None = None
    former: Column | None = None
    doubt: NotLearnt | None = None
    """Why there is no price, though the rows have amounts."""


def unknown_amount() -> NotLearnt:
    return NotLearnt("which of a row's amounts is its price", "Name its key in a profile of your own.")


def _unknown_scale(number: float) -> NotLearnt:
    return NotLearnt(
        f"whether a price of {number:.0f} means {number:,.0f} or {number / 100:,.2f}",
        'Use "Add this site" in the extension, which sees how the page writes it.',
    )


def find_prices(tables: Sequence[Table], others: Sequence[Column], locale: str) -> PriceColumns:
    """`others` are further candidates, such as attributes.

    If no selectors agree with the reader, the price has none.
    """
    rows = [row for table in tables for row in table.rows[: len(table)]]
    offers = [offer for table in tables for offer in table.offers(locale).all][: len(rows)]
    prices, formers = [offer.price for offer in offers], [offer.former() for offer in offers]
    least = drawn_count(rows) / 8 if tables[0].is_html else _LEAST_IN_DATA * len(rows)
    if not any(prices) or sum(map(bool, prices)) < least:
        has_amounts = not tables[0].is_html and any(offer.candidates for offer in offers)
        return PriceColumns(doubt=unknown_amount() if has_amounts else None)

    def columns(amounts: Sequence[Candidate | None], is_former: bool = False) -> list[Column]:
        places = _places([(row, amount) for row, amount in zip(rows, amounts, strict=True) if amount])
        return [replace(column_at(place, locale, tables), is_former=is_former, scale=1) for place in places]

    wanted = [amount.value if amount else None for amount in prices]
    candidates = [*columns(prices), *(column for column in others if tables[0].is_html)]
    price = agreeing_with(wanted, candidates, tables)
    # The ways to a few rows of another layout are not among the commonest.
    read = _PriceReading.of(price, tables).values if price else wanted
    if any(missed := [None if value is not None else each for each, value in zip(prices, read, strict=True)]):
        price = agreeing_with(wanted, [*candidates, *columns(missed)], tables) or price
    spans_variants = any(each.has("spans_variants") for each in prices if each)
    if price is None or spans_variants or not _is_enough(replace(price, name="price"), wanted, tables):
        hints = next((column.hints for column in candidates), ())
        price = Column("", NAMED, hints, locale, tables[0].offers(locale).reader.unit)
    former = agreeing_with(
        [amount.value if amount else None for amount in formers], columns(formers, True), tables
    )
    if tables[0].is_html:
        return PriceColumns(price, former)
    if (scale := scale_of(tables[0], locale)) is None:
        return PriceColumns(doubt=_unknown_scale(next(filter(None, wanted))))
    return PriceColumns(replace(price, scale=scale), former and replace(former, scale=scale))


def _is_enough(price: Column, wanted: Values, tables: Sequence[Table]) -> bool:
    """Whether the selectors give every row's price, with the reader for the rows that they miss."""
    read = [value for table in tables for value in price.values(table)]
    slips = sum(
        bool(own or other) and not _is_same(own, other) for own, other in zip(read, wanted, strict=True)
    )
    return slips <= len(wanted) // _ROWS_PER_SLIP


def agreeing_with(
    wanted: Values, candidates: Sequence[Column], tables: Sequence[Table], rows: Iterable[int] | None = None
) -> Column | None:
    """A column that gives these values, and never another value.

    Rows on sale often hold their price in another element than the rest do, so it may take several selectors.
    """
    readings = [_PriceReading.of(column, tables) for column in candidates]
    judged = set(range(len(wanted)) if rows is None else rows)
    while chain := _chain(wanted, readings, judged):
        whole = _PriceReading.of(
            _joined(chain), tables
        )  # selectors together may read otherwise than each alone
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

    around = takewhile(is_box, ancestors(node)) if node else ()
    return [
        replace(price, selector=anchor) for above in islice(around, 3) for anchor in css.anchors(above)[:1]
    ]


def _joined(chain: Sequence[Column]) -> Column:
    later = (selector for column in chain for selector in (column.selector, *column.fallbacks))
    return replace(chain[0], fallbacks=tuple(later)[1:])


def _with_exceptions(
    usual: "_PriceReading",
    wanted: Values,
    readings: Sequence["_PriceReading"],
    rows: set[int],
    tables: Sequence[Table],
) -> "_PriceReading":
    """A box may hold two bare amounts in reduced rows. A selector for those rows must then come before it."""
    missed = {row for row in rows if wanted[row] and usual.values[row] is None}
    helpers = [each for each in readings if each.agrees(wanted, missed) and not each.differs(wanted, rows)]
    helpers.sort(key=lambda each: (each.agrees(wanted, missed), each.merit), reverse=True)
    tried = (
        _PriceReading.of(_joined([each.column, usual.column]), tables) for each in helpers[:_MOST_SELECTORS]
    )
    return max([usual, *tried], key=lambda each: each.worth(wanted, rows))


def _chain(wanted: Values, readings: Sequence["_PriceReading"], rows: set[int]) -> list[Column]:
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


class _PriceReading(NamedTuple):
    column: Column
    values: Values
    found: set[int]
    """The rows in which its selector finds anything. A later selector is never tried on those."""
    ranges: int
    is_net: bool
    """Goods that bear no tax show the same amount twice, and the others would not."""

    @classmethod
    def of(cls, column: Column, tables: Sequence[Table]) -> "_PriceReading":
        amounts = [amount for table in tables for amount in column.amounts(table)]
        cells = [found for table in tables for found in column.cells(table)]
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
        is_named = any(map(names_a_price, column.hints[:1]))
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


def _places(amounts: Sequence[tuple[Any, Candidate]]) -> list[Place]:
    """Ways to the amounts, the boxes around them first: a box also holds what a sale adds on another page."""
    places: dict[str, Place] = {}
    counts: Counter[str] = Counter()
    firsts = {amount.place: (row, amount) for row, amount in reversed(amounts)}
    for row, amount in (*amounts[:_ROWS_FOR_WAYS], *firsts.values()):
        for place in _ways_in_markup(row, amount.node) if amount.node else _ways_in_data(row, amount):
            places.setdefault(place.selector, place)
            counts[place.selector] += 1
    commonest = {selector for selector, _ in counts.most_common(2 * _MOST_PLACES)}
    return [place for selector, place in places.items() if selector in commonest]


def _ways_in_data(row: Any, amount: Candidate) -> list[Place]:
    return [place for place, _ in json_leaves(row) if place.selector == amount.path]


def _ways_in_markup(row: LexborNode, node: LexborNode) -> Iterator[Place]:
    boxes: list[LexborNode] = []
    for box in islice((node, *ancestors(node)), 5):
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
    misnomers = filter(css.is_plain, sorted(striking_classes(node, {row.mem_id})))
    yield from (Place(f".{name}", GENERATED, ()) for name in misnomers)
