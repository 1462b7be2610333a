"""Whether paging, page sizes, totals and the signs of "more" and "nothing" are as the profile says."""

from dataclasses import replace
from math import ceil, inf

from rerank_core.box import Span
from rerank_core.index.records import Answer
from rerank_core.proof.trials.guesses import is_another_page
from rerank_core.proof.trials.inquiry import Inquiry, Refuted, Untested
from rerank_core.proof.trials.values import far_bound, freely_filtered
from rerank_core.query import Query


def pages_turn(inquiry: Inquiry, _: str) -> str:
    first = inquiry.first
    has_more = first.ids and (first.more is not False or (first.total or 0) > first.slots)
    if not has_more or (inquiry.catalog.paging == "cursor" and not first.next_cursor):
        raise Untested("the search has only one page; try a wider one")
    second = inquiry.answer(replace(inquiry.plain, page=2, cursor=first.next_cursor))
    if not is_another_page(second.ids, first.ids):
        raise Refuted("page 2 repeats page 1" if second.ids else "page 2 is empty")
    change = abs(second.total - first.total) if first.total and second.total else 0
    if change > _size(inquiry, first) + (first.total or 0) / 20:  # a filter also brings other rows
        raise Refuted(f"page 2 counts {second.total} matches, and page 1 {first.total}")
    return "page 2 holds other rows"


def size_is_granted(inquiry: Inquiry, _: str) -> str:
    wanted, answer = inquiry.catalog.page_size, inquiry.answer(replace(inquiry.plain, size=None))
    finding = f"asked for {wanted} rows, and got {answer.slots}"
    if answer.slots >= 0.95 * wanted:  # some sites drop a few rows from a page that is not the last
        return finding
    raise Refuted(finding) if answer.more or (answer.total or 0) >= wanted else Untested()


def empty_is_known(inquiry: Inquiry, _: str) -> str:
    """An answer with no rows is read at all only if its sign is recognised."""
    names = [field.name for field in freely_filtered(inquiry) if field.low_stops is None][:1]
    beyond = (inquiry.own.with_span(name, Span(far_bound(inquiry, name))) for name in names)
    is_known = any(not each.slots and not each.flawed for each in inquiry.heard)
    if is_known or any(not inquiry.answer(Query(box)).slots for box in beyond):
        return "a search without matches was recognised"
    raise Untested


def more_is_shown(inquiry: Inquiry, _: str) -> str:
    if cut := next((each for each in inquiry.heard if _ends_too_soon(inquiry, each)), None):
        raise Refuted(f"it was absent after {_reached(inquiry, cut)} of {cut.total} rows")
    first, second = inquiry.first, inquiry.history.answers.get(replace(inquiry.plain, page=2))
    if first.more and second and is_another_page(second.ids, first.ids):
        return "it showed on page 1, and page 2 had other rows"
    if {each.more for each in inquiry.heard if each.ids} == {True, False}:
        return "it showed on a full page, and not on a last one"
    raise Untested


def total_is_exact(inquiry: Inquiry, _: str) -> str:
    """Where no answer so far was short enough to count, the last page of the shortest will do."""
    if not (counted := [each for each in inquiry.heard if each.exact_total]):
        raise Refuted("no page stated an exact total")
    if agreeing := [each.total for each in counted if _adds_up(inquiry, each)]:
        return f"it said {agreeing[0]}, and there were as many rows"
    shortest = min(counted, key=lambda each: each.total or inf)
    if inquiry.catalog.paging == "number" and 0 < (total := shortest.total or 0) <= _depth(inquiry):
        inquiry.answer(replace(shortest.query, page=ceil(total / _size(inquiry, shortest))))
    raise Untested


def _ends_too_soon(inquiry: Inquiry, answer: Answer) -> bool:
    size, reached = _size(inquiry, answer), _reached(inquiry, answer)
    is_cut = answer.more is False and answer.slots >= size and (answer.total or 0) >= reached + size
    return is_cut and reached < _depth(inquiry)


def _adds_up(inquiry: Inquiry, answer: Answer) -> bool:
    """Whether it is a last page that meets its total. Raises Refuted if the page belies the total."""
    total, reached = answer.total or 0, _reached(inquiry, answer)
    if answer.overfull:
        raise Refuted(f"it said {total}, and there were {reached} rows")
    if answer.unclear_ids or _ends_too_soon(inquiry, answer):
        return False
    matching = reached - answer.strays
    if answer.more and total <= matching:
        raise Refuted(f"it said {total}, and more rows followed the {reached}th")
    is_last = answer.more is False or total <= reached - answer.slots + _size(inquiry, answer)
    if not is_last or reached >= _depth(inquiry):
        return False
    if not matching <= total <= reached:
        raise Refuted(f"it said {total}, and there were {matching} rows")
    return total > 0


def _reached(inquiry: Inquiry, answer: Answer) -> int:
    """Count the rows of a list up to the end of one of its pages."""
    return ((answer.query.page or 1) - 1) * _size(inquiry, answer) + answer.slots


def _size(inquiry: Inquiry, answer: Answer) -> int:
    return answer.query.size or inquiry.catalog.page_size


def _depth(inquiry: Inquiry) -> float:
    return inquiry.trust.declared.depth or inf
