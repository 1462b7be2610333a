"""What an answer showed, as a clause for a person."""

from datetime import date, timedelta
from math import isfinite

from rerank_core.claims import Claim
from rerank_core.fields import Field
from rerank_core.query import Page, Query, Row

_EPOCH = date(1970, 1, 1)


def asked_for(query: Query, field: Field) -> str:
    low, high, _ = query.box[field.name]
    if low == high:
        span = _show(field, low) if field.choices else f"exactly {_show(field, low)}"
    elif isfinite(high):
        span = f"{_show(field, low) + ' to' if isfinite(low) else 'up to'} {_show(field, high)}"
    else:
        span = f"{_show(field, low)} and up" if isfinite(low) else "any value"
    return f"asked for {span}"


def breach(claim: Claim, field: Field, offenders: list[Row], query: Query, page: Page) -> str:
    """How some rows broke a claim, by being on a page or by being lacked there."""
    shown = [_show(field, row.values[field.name]) for row in offenders if field.name in row.values]
    is_listed = offenders[0] in page.rows
    if not shown:
        return f"row {offenders[0].id} shows no {field.name}"
    if claim.kind in ("asc", "desc"):
        return " came before ".join(shown[:2]) if is_listed else f"it leaves out a row with {shown[0]}"
    if claim.kind in ("filter", "bounds"):
        outcome = f"got {shown[0]}" if is_listed else f"row {offenders[0].id} was gone"
        return f"{asked_for(query, field)}, and {outcome}"
    return f"a row has {shown[0]}"


def _show(field: Field, value: float) -> str:
    if field.choices:
        return field.choices[int(value)]
    is_day = field.is_date and (date.min - _EPOCH).days <= value <= (date.max - _EPOCH).days
    return str(_EPOCH + timedelta(value)) if is_day else f"{value:.10g}"
