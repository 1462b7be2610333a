"""Whether a filter returns every row whose shown value lies within its bounds, and shows it unchanged.

Wide parts of the search must bring back the rows of a sample, and their totals must add up: that catches a
filter that loses rows or changes their values. Narrow bands must bring back nothing else: that catches one
that tests another value than the one shown. A brief trial asks for just one band, as narrow as can be.
"""

import contextlib
from collections.abc import Iterator, Sequence
from math import isfinite

from rerank_core.box import Span
from rerank_core.claims import Claim
from rerank_core.fields import Field
from rerank_core.proof.bounds import surely_inside
from rerank_core.proof.disputes import IMPLAUSIBLE, PLAUSIBLE, lacks_explain
from rerank_core.proof.trials.inquiry import MANY, Inquiry, Refuted, Unanswered, Untested
from rerank_core.proof.trials.wording import asked_for
from rerank_core.proof.walk import Walk, stated_count
from rerank_core.query import Query, Row

_SHARE_TO_RETURN = 0.7  # of the sample
_FEWEST_ROWS = 15
_FEW_UNPRICED, _FEW_UNPRICED_SHARE = 2, 0.01
_PLACES = (0.3, 0.7, 0.1, 0.5, 0.9)  # in the sample, from its lowest value to its highest
_NARROW_ROWS = 60
_PAGES_TO_A_BAND = 1.3
_GUESSED_PAGES = 20  # of a search without a total
_MOST_PAGES = 3


def filter_holds(inquiry: Inquiry, name: str) -> str | bool:
    if inquiry.is_brief:
        return _finds_one_value(inquiry, inquiry.catalog[name])
    field, sample = inquiry.catalog[name], inquiry.sample(name)
    rows = inquiry.rows(sample.pages, name)
    if sample.is_whole or len(rows) < _FEWEST_ROWS:
        return False  # the search is too small to tell, and small enough to do without the filter
    values = sorted(row.values[name] for row in rows)
    if not _keeps_rows(inquiry, field, sample, rows, values):
        return False
    if field.filter == "range" and field.low_stops is None and field.high_stops is None:
        _ask_narrow_bands(inquiry, field, values, sample.pages[0].total)
    return True


def bounds_are_included(inquiry: Inquiry, name: str) -> str:
    """Bands cannot be aimed at a row, so any answer will do that happens to have rows on its bounds."""
    if Claim("filter", name) in inquiry.trust.doubts:
        raise Refuted("the filter itself does not work")
    query = inquiry.answer(next(_around_one_row(inquiry, inquiry.catalog[name]))).query
    for side, end in enumerate(query.box[name][:2]):
        met = (
            row.values[name] == each.query.box[name][side]
            for each in inquiry.heard
            for row in inquiry.rows([each], name)
        )
        if isfinite(end) and not any(met):
            raise Untested
    return f"{asked_for(query, inquiry.catalog[name])}, and got rows on the bounds"


def _finds_one_value(inquiry: Inquiry, field: Field) -> str:
    """Asking for one row's very value tests both bounds, and that they are inclusive, in one request."""
    failure: Exception = Untested()
    for query in _around_one_row(inquiry, field):
        try:
            if inquiry.rows([inquiry.answer(query)], field.name):
                _try_idle_sides(inquiry, field, query.box[field.name])
                return f"{asked_for(query, field)}, and got only that"
            failure = Refuted(f"{asked_for(query, field)}, and got no such row")
        except Unanswered as error:
            failure = error
    raise failure


def _around_one_row(inquiry: Inquiry, field: Field) -> Iterator[Query]:
    """Ever wider queries: a site may show no list for no match, or lead from a lone match to its own page."""
    name, values = field.name, sorted(set(inquiry.values(field.name)))
    if field.filter != "range" and not inquiry.own[name].missing:
        raise Untested("the search sets it already; try one that does not")
    queries = {value: inquiry.query(name, Span(value, value)) for value in values}
    usable = [value for value in values if queries[value].box != inquiry.own]
    if not usable:
        raise Untested(f"no row on the page shows a {name} that the filter could ask for")
    # The best value has others on both sides of it, and is one that a bound can name.
    inner = [value for value in usable[1:-1] if queries[value].box[name] == Span(value, value)] or usable
    value = inner[len(inner) // 2]
    yield queries[value]
    if field.filter == "range":
        at, margin = values.index(value), field.step * field.exact
        for low, high in ((value, value), (values[max(at - 1, 0)], values[min(at + 1, len(values) - 1)])):
            yield inquiry.query(name, Span(field.shift(low - margin, 0), field.shift(high + margin, 0)))


def _try_idle_sides(inquiry: Inquiry, field: Field, sent: Span) -> None:
    """A bound that kept out no row of the plain page has shown nothing. Move it past the first row."""
    values, margin = inquiry.values(field.name), (2 + (not field.exact)) * field.step
    further = [Span(low=values[0] + margin)] * (min(values) >= sent.low - field.step)
    further += [Span(high=values[0] - margin)] * (max(values) <= sent.high + field.step)
    if field.filter == "bands":
        further = [Span(end, end) for end in (min(values), max(values))][: len(further)]
    for query in _bounded(inquiry, field.name, further if field.filter != "value" else ()):
        with contextlib.suppress(Unanswered):  # the first row is gone, as it should be
            inquiry.answer(query)


def _keeps_rows(inquiry: Inquiry, field: Field, sample: Walk, rows: list[Row], values: list[float]) -> bool:
    name, middle = field.name, values[len(values) // 2]
    halves = _bounded(inquiry, name, [Span(high=middle), Span(low=field.above(middle))])
    loss = loss_in_halves(inquiry, name, sample, halves)
    if loss is not None and loss > IMPLAUSIBLE:
        for kind in ("filter", "filter keeps"):
            inquiry.history.doubt(Claim(kind, name), inquiry.now)
        return False
    adds_up = loss is not None and loss < PLAUSIBLE
    points = [values[int(place * len(values))] for place in _PLACES]
    parts = (
        halves if len(halves) == 2 else [*halves, *_bounded(inquiry, name, [Span(at, at) for at in points])]
    )
    returned: set[str] = set()
    enough = _SHARE_TO_RETURN * min(len(rows), MANY)
    for pages in range(1, _MOST_PAGES + 1):
        for part in dict.fromkeys(parts):
            walk = inquiry.walk(part, pages)
            returned |= walk.ids & sample.ids
            if skipped := _first_skipped(inquiry, walk, rows):
                # If the row is lacking even where it alone is asked for, that is a dispute.
                value = skipped.values[name]
                if not inquiry.finds(skipped, inquiry.query(name, Span(value, value))):
                    return False
            if len(returned) >= enough and (len(halves) < 2 or part == parts[-1]):
                return True
        if adds_up:  # the order changes with the filter, so more pages would hardly bring the sample back
            return True
    return False


def _bounded(inquiry: Inquiry, name: str, spans: Sequence[Span]) -> list[Query]:
    queries = (inquiry.query(name, span) for span in spans)
    return [query for query in dict.fromkeys(queries) if query.box != inquiry.own and not query.box.is_empty]


def loss_in_halves(inquiry: Inquiry, name: str, sample: Walk, halves: list[Query]) -> float | None:
    """How far rows without a value are from explaining what two halves of the search lose between them."""
    totals = [stated_count(answer, inquiry.catalog) for answer in inquiry.answers(*halves)]
    if not sample.total or len(totals) < 2 or None in totals:
        return None
    gap = sample.total - sum(total or 0 for total in totals)
    if gap > 0 and inquiry.catalog[name].always_present:
        inquiry.history.doubt(Claim("present", name), inquiry.now)
    if gap <= max(_FEW_UNPRICED, _FEW_UNPRICED_SHARE * sample.total):
        return 0.0
    return lacks_explain(gap / sample.total, sample, name, inquiry.trust)


def _first_skipped(inquiry: Inquiry, walk: Walk, sample: list[Row]) -> Row | None:
    """A row of the sample that a filtered walk has passed over, although it keeps to the sample's order."""
    inner = surely_inside(walk.query.box, inquiry.catalog)
    expected = [row for row in sample if inner.holds(row.values)]
    places = {row.id: place for place, row in enumerate(expected)}
    met = [places[row_id] for page in walk.pages for row_id in page.ids if row_id in places]
    if 2 * len(met) < min(len(expected), len(walk.ids)) or met != sorted(met):
        return None
    # Once a row from beyond the sample shows, all of the sample should have.
    sampled = {row.id for row in sample}
    reached = len(expected) if walk.ids - sampled else max(met, default=0)
    return next((row for row in expected[:reached] if row.id not in walk.ids | walk.unclear_ids), None)


def _ask_narrow_bands(inquiry: Inquiry, field: Field, values: list[float], total: int | None) -> None:
    """Each band should just fill a page. The narrower it is, the smaller the hidden fee that shows."""
    size, count = inquiry.catalog.page_size, len(values)
    share, seen = _PAGES_TO_A_BAND * size / (total or _GUESSED_PAGES * size), 0
    for place in _PLACES:
        at, reach = int(place * count), max(1, count // 10)
        spread = values[min(at + reach, count - 1)] - values[max(at - reach, 0)]
        width = spread * min(1, share * count / (2 * reach))
        [answer] = inquiry.answers(inquiry.query(field.name, Span(values[at], values[at] + width)))
        seen += len(answer.ids)
        if seen >= _NARROW_ROWS:
            return
