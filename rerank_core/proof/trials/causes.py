"""Why a filter or a sort disagreed with some rows. Until that is known, their values may be misread."""

from statistics import median_low

from rerank_core.box import ANYTHING, Box, Span
from rerank_core.claims import Claim
from rerank_core.proof.bounds import to_send
from rerank_core.proof.disputes import IMPLAUSIBLE
from rerank_core.proof.oddities import is_odd
from rerank_core.proof.trials.filters import loss_in_halves
from rerank_core.proof.trials.inquiry import Inquiry, Unasked
from rerank_core.proof.trials.nearby import nearby_cause
from rerank_core.proof.walk import is_like_a_cap, stated_count
from rerank_core.query import Query, Row

_ROWS_TO_ASK_AFTER = 2
_FEW_NEW_ROWS = 2
_NEAR = 0.05  # of a value: a filter that is any coarser does not bear it out


def cause_of(inquiry: Inquiry, claim: Claim) -> Claim | None:
    if claim.kind not in ("filter", "asc", "desc"):
        return None
    offenders = inquiry.settler.offenders.get(claim, [])[:_ROWS_TO_ASK_AFTER]
    if not offenders:
        # An earlier run saw the rows. Its odd answer will show them again.
        answers = inquiry.trust.fresh_answers()
        odd = [each.query for each in answers if is_odd(each, claim) and each.at < inquiry.trust.started]
        if odd:
            raise Unasked(odd[0])
        return None
    if cause := nearby_cause(inquiry, claim):
        return cause
    if claim.kind == "filter":
        if _is_ignored(inquiry, claim.field, offenders[0]):
            return Claim("obeys", claim.field)
        return _cause_in_halves(inquiry, claim.field)
    is_read_rightly = all(_filter_bears_out(inquiry, claim.field, row) for row in offenders)
    return Claim("orders", claim.field) if is_read_rightly else None


def _is_ignored(inquiry: Inquiry, name: str, offender: Row) -> bool:
    """Whether the narrowest range brings the very page that no range does."""
    rest, value = inquiry.own.with_span(name, ANYTHING), offender.values[name]
    if inquiry.trust.declared[name].low_stops == ():  # an upper bound alone is narrowest at the lowest value
        value = min([value, *(row.values[name] for row in inquiry.rows(inquiry.answers(Query(rest)), name))])
    narrow = to_send(Box({name: Span(value, value)}), rest, inquiry.trust.declared)
    if name not in narrow.spans:
        return False
    plain, filtered = inquiry.answers(Query(rest), Query(narrow))
    same_rows = set(filtered.ids) <= set(plain.ids) and len(filtered.ids) + filtered.strays == len(plain.ids)
    return same_rows and filtered.strays > 0 and filtered.total == plain.total


def _cause_in_halves(inquiry: Inquiry, name: str) -> Claim | None:
    """The two sides of a value may hold far fewer rows than the search, or more. No misreading does that."""
    declared, own = inquiry.trust.declared, inquiry.own
    if any(each.strays for each in inquiry.trust.fresh_answers()) or not inquiry.walk(Query(own), 1).total:
        return None
    sample = inquiry.sample(name)
    middle = median_low([row.values[name] for row in inquiry.rows(sample.pages, name)] or [0.0])
    sides = (Span(high=middle), Span(low=declared[name].above(middle)))
    halves = [Query(box) for side in sides if (box := to_send(Box({name: side}), own, declared)) != own]
    if len(halves) < 2:
        return None
    if (loss_in_halves(inquiry, name, sample, halves) or 0) > IMPLAUSIBLE:
        return Claim("filter keeps", name)
    return Claim("variants") if _halves_gain_rows(inquiry, name, sample.total or 0, halves) else None


def _halves_gain_rows(inquiry: Inquiry, name: str, total: int, halves: list[Query]) -> bool:
    """Whether they count more rows than the search does, with no range, cap or shared bound to explain it."""
    has_ranges = any(name in row.highs for row in inquiry.rows(inquiry.trust.fresh_answers(), name))
    if not total or has_ranges or is_like_a_cap(total, inquiry.catalog.page_size):
        return False
    counts = [stated_count(answer, inquiry.catalog) or 0 for answer in inquiry.answers(*halves)]
    gain, shared = sum(counts) - total - _FEW_NEW_ROWS, halves[0].box & halves[1].box
    if gain <= 0 or shared.is_empty:
        return gain > 0
    twice = stated_count(inquiry.answers(Query(shared))[0], inquiry.catalog)
    return twice is not None and gain > twice


def _filter_bears_out(inquiry: Inquiry, name: str, row: Row) -> bool:
    value, field = row.values[name], inquiry.catalog[name]
    for reach in (0, _NEAR * abs(value)):
        query = inquiry.query(name, Span(value - reach, value + reach))
        low, high, _ = query.box[name] & field.span
        if not field.filter or high - low > 4 * field.step + 2 * _NEAR * abs(value):
            return False
        if inquiry.finds(row, query):
            return True
        if not inquiry.answers(query)[0].is_unanswered:  # a site may show no list for a single match
            return False
    return False
