"""Whether a sort lists every row, each in its place.

A sort that drops rows has a lower total. One that puts some rows last, such as those sold out, has a last
page that is not the first page of the opposite sort. Where the site has no totals or no way to jump, the
first sorted pages are compared with what a filter finds in the same range.
"""

from dataclasses import replace
from math import ceil, inf

from rerank_core.box import Span
from rerank_core.claims import Claim
from rerank_core.index.records import Answer
from rerank_core.order import in_order
from rerank_core.proof.disputes import PLAUSIBLE, lacks_explain
from rerank_core.proof.trials.filters import filter_holds
from rerank_core.proof.trials.inquiry import MANY, Inquiry, Refuted, Untested
from rerank_core.proof.walk import Walk, is_like_a_cap
from rerank_core.query import Query, Sort

_DEEPEST_JUMP = 400  # pages
_FEWEST_LAST_ROWS = 8
_MOST_PAGES = 5


def sort_holds(inquiry: Inquiry, sort: Sort) -> str | bool:
    if inquiry.is_brief:
        return _begins_in_order(inquiry, sort)
    plain = inquiry.walk(Query(inquiry.own), 1)
    if plain.is_whole:
        return False  # too small to tell, and known without the sort
    ours = inquiry.walk(Query(inquiry.own, sort), 1)
    if _keeps_rows(inquiry, sort, plain, ours) and _ends_rightly(inquiry, sort, ours):
        return True
    return Claim(sort.direction, sort.field) not in inquiry.trust.doubts and _agrees_with_filter(
        inquiry, sort
    )


def _begins_in_order(inquiry: Inquiry, sort: Sort) -> str:
    name, sign = sort.field, 1 if sort.direction == "asc" else -1
    values = [
        row.values[name] for row in inquiry.rows([inquiry.answer(replace(inquiry.plain, sort=sort))], name)
    ]
    if not values:
        raise Untested(f"no row on the sorted page shows a {name}")
    # A page of one value completes no box, so the audit has not looked for the rows that belong before it.
    others = [row.values[name] for row in inquiry.rows([inquiry.first], name) if name not in row.highs]
    if len(set(values)) == 1 and any(sign * value < sign * values[0] for value in others):
        raise Refuted("it leaves out a row that belongs before the first")
    if len(values) < 3 or len({row.values[name] for row in inquiry.rows(inquiry.heard, name)}) < 2:
        raise Untested
    return f"{len(values)} rows came in order"


def _keeps_rows(inquiry: Inquiry, sort: Sort, plain: Walk, ours: Walk) -> bool:
    if not plain.total or ours.total is None or ours.total > plain.total:
        return False
    size = inquiry.catalog.page_size
    if any(
        page.more and len(page.ids) + len(page.unclear_ids) < size for page in (*plain.pages, *ours.pages)
    ):
        return False  # rows may be dropped after they were counted, or overlooked by us
    if ours.total == plain.total:
        return True
    sample = inquiry.sample(sort.field)
    has_some_without = len(inquiry.rows(sample.pages, sort.field)) < len(sample.ids)
    return (
        has_some_without
        and lacks_explain(1 - ours.total / plain.total, sample, sort.field, inquiry.trust) < PLAUSIBLE
    )


def _ends_rightly(inquiry: Inquiry, sort: Sort, ours: Walk) -> bool:
    if ours.is_whole:
        return True  # and every page of it was in order
    name, field = sort.field, inquiry.catalog[sort.field]
    opposite = Sort(name, "desc" if sort.direction == "asc" else "asc")
    if opposite.direction not in field.sorts and not field.filter:
        return False
    tail = _last_pages(inquiry, ours)
    values = [value for page in tail for value in page.sort_values]
    if len(set(values)) < 2 or not in_order(values, sort.direction):
        return False
    # The last pages claim to hold all that lies beyond their first value.
    beyond = (
        Span(low=field.above(values[0])) if sort.direction == "asc" else Span(high=field.below(values[0]))
    )
    second = (
        Query(inquiry.own, opposite) if opposite.direction in field.sorts else inquiry.query(name, beyond)
    )
    [other] = inquiry.answers(second)
    listed = {row_id for page in tail for row_id in (*page.ids, *page.unclear_ids)}
    rows = [row for row in inquiry.rows([other], name) if beyond.holds(row.values[name])]
    if lacked := [row for row in rows if row.id not in listed and name not in row.highs]:
        total = ours.total or 0
        if len(lacked) == len(rows) and is_like_a_cap(total, inquiry.catalog.page_size):
            inquiry.history.doubt(Claim("depth", str(total)), inquiry.now)  # the total is capped too
        else:
            inquiry.settler.doubt(Claim(sort.direction, name), lacked, inquiry.now)
        return False
    expected = sum(map(beyond.holds, values))
    return 2 * len(rows) >= min(expected, len(other.ids)) > 0


def _last_pages(inquiry: Inquiry, walk: Walk) -> list[Answer]:
    """None unless the site can jump to them, and they end just where the total says."""
    size, first = inquiry.catalog.page_size, walk.pages[0]
    # A learnt page size may count an advert that comes on top of the page's own rows.
    sizes = (size, size - 1, len(first.ids)) if first.unclear_ids and len(first.ids) < size else (size,)
    return next(filter(None, (_last_pages_at(inquiry, walk, each) for each in sizes if each)), [])


def _last_pages_at(inquiry: Inquiry, walk: Walk, size: int) -> list[Answer]:
    catalog, total = inquiry.catalog, walk.total or 0
    last = ceil(total / size)
    if catalog.paging != "number" or not 1 < last <= _DEEPEST_JUMP or total >= (catalog.depth or inf):
        return []
    left = total - (last - 1) * size
    numbers = [last] if left >= _FEWEST_LAST_ROWS else [last - 1, last]
    pages = inquiry.answers(*(replace(walk.query, page=number) for number in numbers))
    end = pages[-1]
    is_the_end = len(end.ids) <= left <= len(end.ids) + len(end.unclear_ids) and not end.more
    is_reached = not set(end.ids) & set(walk.pages[0].ids) and not any(page.flawed for page in pages)
    return pages if is_the_end and is_reached else []


def _agrees_with_filter(inquiry: Inquiry, sort: Sort) -> bool:
    name = sort.field
    claim = Claim("filter", name)
    if not inquiry.catalog[name].filter:
        return False
    sweep = inquiry.walk(
        Query(inquiry.own, sort), _MOST_PAGES, lambda walk: len(inquiry.rows(walk.pages, name)) >= MANY
    )
    if not (part := sweep.sorted_part):
        return (
            sweep.is_whole
            and sweep.total is not None
            and sweep.total == inquiry.trust.walk(Query(inquiry.own)).total
        )
    swept = part[1][name]
    query = inquiry.query(name, swept)
    if query.box == inquiry.own:
        return False

    # A row that the sweep lacks would be a dispute by now, as would a walk that falls short of its total.
    walk = inquiry.walk(query, _MOST_PAGES)
    met = sum(swept.holds(row.values[name]) for row in inquiry.rows(walk.pages, name))
    if not walk.is_whole and met < MANY:
        return False
    # But a filter may lose the same rows.
    return claim not in inquiry.trust.untested or bool(filter_holds(inquiry, name))
