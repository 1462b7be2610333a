"""Checks one page against the query that was sent, and against what is claimed about the site."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from rerank_core.box import Box
from rerank_core.claims import Claim
from rerank_core.fields import Catalog
from rerank_core.index.records import Answer
from rerank_core.proof.bounds import possibly_inside
from rerank_core.query import Page, Query, Row, Sort


@dataclass(frozen=True)
class Audit:
    rows: list[Row]
    """The rows to believe."""
    answer: Answer
    broken: set[Claim]


def audit(query: Query, page: Page, declared: Catalog, trusted: Catalog, now: float) -> Audit:
    allowed = possibly_inside(query.box, trusted)
    listed = _without_padding(query, page, allowed, declared)
    breaches = [set(_breaches(row, allowed)) for row in listed]
    rows = [row for row, found in zip(listed, breaches, strict=True) if all(c.kind == "blank" for c in found)]
    broken = {claim for row in rows for claim in _odd_values(row, declared)}.union(*breaches)

    sort_values: tuple[float, ...] = ()
    if isinstance(query.sort, Sort):
        sort_values = tuple(row.values[query.sort.field] for row in rows if query.sort.field in row.values)
        if not in_order(sort_values, query.sort):
            broken.add(Claim(query.sort.direction, query.sort.field))

    # Even among what looks like padding: a match whose price we failed to read would look just so.
    promised = {field.name for field in declared.fields if field.always_present}
    is_misread = any(promised - row.values.keys() for row in page.rows)

    answer = Answer(
        query,
        now,
        ids=tuple(row.id for row in rows),
        sort_values=sort_values,
        more=page.more,
        total=page.total,
        exact_total=page.exact_total and page.total is not None,
        next_cursor=page.cursor,
        unclear_ids=tuple(row.id for row in page.unclear),
        strays=len(listed) - len(rows),
        flawed=page.flawed or is_misread,
    )
    return Audit(rows, answer, broken)


def in_order(values: Sequence[float], sort: Sort) -> bool:
    return all(a <= b if sort.direction == "asc" else a >= b for a, b in pairwise(values))


def _without_padding(query: Query, page: Page, allowed: Box, catalog: Catalog) -> Sequence[Row]:
    """Drop the non-matches that trail a last page, unless an exact total counts them."""
    end = len(page.rows)
    while end and any(_breaches(page.rows[end - 1], allowed)):
        end -= 1
    if query.page is None:
        is_padding = page.more is False
    else:
        shown = (query.page - 1) * (query.size or catalog.page_size) + end + len(page.unclear)
        total_is_met = page.total is not None and page.total <= shown
        is_last = page.more is False or (page.more is None and total_is_met)
        is_padding = is_last and (total_is_met or not page.exact_total)
    return page.rows[:end] if is_padding else page.rows


def _breaches(row: Row, allowed: Box) -> Iterator[Claim]:
    for name, span in allowed.spans.items():
        value = row.values.get(name)
        if value is None:
            yield Claim("blank", name)
        elif value > span.high or row.highs.get(name, value) < span.low:
            yield Claim("filter", name)


def _odd_values(row: Row, catalog: Catalog) -> Iterator[Claim]:
    for field in catalog.fields:
        value = row.values.get(field.name)
        if value is None:
            if field.always_present:
                yield Claim("present", field.name)
            continue
        if not field.low <= value <= field.high:
            yield Claim("range", field.name)
        if field.discrete and field.floor(value) != value:
            yield Claim("step", field.name)
        if field.name in row.highs and field.price_ranges != "low":
            yield Claim("single", field.name)
