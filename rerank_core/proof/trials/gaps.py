"""What stands between a search and its proof once the algorithm has asked all that it would."""

from collections.abc import Iterable, Iterator
from math import ceil, inf

from rerank_core.box import ANYTHING, Box, Span
from rerank_core.proof.bounds import possibly_inside, surely_inside, to_send
from rerank_core.proof.trials.inquiry import Inquiry
from rerank_core.query import Query, Row, Sort

_MOST_PAGES = 3
_MOST_PAID_ROWS = 8
_MOST_PLAIN_PAGES = 15
_NEIGHBOURS = 2  # with so many rows, a site shows a list


def ask_after_paid(inquiry: Inquiry, paid: Iterable[Row], names: Iterable[str]) -> None:
    """A whole answer around a paid row lacks it, or has a total that counts it or does not."""
    filtered = [name for name in names if name in inquiry.catalog.by_name and inquiry.catalog[name].filter]
    for row in list(paid)[:_MOST_PAID_ROWS]:
        point = Box(
            {name: Span(row.values[name], row.values[name]) for name in filtered if name in row.values}
        )
        query = Query(to_send(point, inquiry.own, inquiry.catalog))
        if query.box == inquiry.own:
            walk_everything(inquiry)
        else:
            inquiry.walk(query, _MOST_PAGES)


def walk_everything(inquiry: Inquiry, budget: int = 0, sorts: Iterable[Sort] = ()) -> None:
    """The proof that needs no other trial, where it is short or the requests that are left will do.

    It goes on in the default order or in one of `sorts`, whichever has come furthest.
    """
    plain = inquiry.walk(Query(inquiry.own), 1)
    others = (inquiry.trust.walk(Query(inquiry.own, sort)) for sort in sorts if plain.total)
    usable = (each for each in others if each.is_sound and each.next_query and each.total == plain.total)
    walk = max([plain, *usable], key=lambda each: len(each.pages))
    most = max(_MOST_PLAIN_PAGES, len(walk.pages) + budget)
    if ceil((plain.pages[0].total or 0) / inquiry.catalog.page_size) <= most:
        inquiry.walk(walk.query, most if plain.total else _MOST_PLAIN_PAGES)


def look_behind_caps(inquiry: Inquiry) -> None:
    """Another order of a list that may be capped either shows new rows, or bears out its end."""
    for answer in inquiry.trust.fresh_answers():
        if answer.query.page == 2 and inquiry.own.covers(answer.query.box):
            walk = inquiry.trust.walk(answer.query)
            if walk.may_be_capped:
                inquiry.answers(*walk.other_orders)


def widen_unanswered(inquiry: Inquiry) -> None:
    """A site may answer no match with an error, and one with its own page. So take in some known rows."""
    for answer in inquiry.trust.fresh_answers():
        if answer.is_unanswered and answer.query.page == 1 and answer.at >= inquiry.trust.started:
            box = answer.query.box
            is_covered = any(
                each.at > answer.at and each.outer.covers(surely_inside(box, inquiry.catalog))
                for each in inquiry.trust.fresh_boxes(box)
            )
            if inquiry.own.covers(box) and not is_covered and (wider := _around_neighbours(inquiry, box)):
                inquiry.walk(Query(wider), _MOST_PAGES)


def _around_neighbours(inquiry: Inquiry, box: Box) -> Box | None:
    """The box with the least stretch of one side that takes in enough known rows."""
    options = sorted(_stretches(inquiry, box), key=lambda option: option[0])
    return next((wider for _, wider in options if wider != box), None)


def _stretches(inquiry: Inquiry, box: Box) -> Iterator[tuple[float, Box]]:
    rows, catalog = inquiry.history.rows, inquiry.catalog
    usable = (rows.times >= inquiry.trust.fresh_after) & ~rows.adverts
    usable &= rows.inside(possibly_inside(inquiry.own, catalog))
    for name, span in box.spans.items():
        everywhere = rows.column(name)[usable]
        values = sorted(rows.column(name)[usable & rows.inside(box.with_span(name, Span()))].tolist())
        below, above = [v for v in values if v <= span.high], [v for v in values if v >= span.low]
        stretched = [Span(min(span.low, below[-_NEIGHBOURS]), span.high)] if len(below) >= _NEIGHBOURS else []
        stretched += (
            [Span(span.low, max(span.high, above[_NEIGHBOURS - 1]))] if len(above) >= _NEIGHBOURS else []
        )
        for wider in (*stretched, ANYTHING):
            # The rows of the whole search that the stretch passes tell how much it may add.
            passed = ((everywhere >= wider.low) & (everywhere <= wider.high)).sum()
            growth = (passed + 1) / (((everywhere >= span.low) & (everywhere <= span.high)).sum() + 1)
            sent = to_send(Box({name: wider}), inquiry.own, catalog)[name]
            # The other end has been sent before. One step further out may be 0, where rows with no price lie.
            sent = sent._replace(low=span.low) if wider.low == span.low else sent
            yield (inf if wider is ANYTHING else float(growth)), box.with_span(name, sent)
