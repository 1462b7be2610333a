"""Whether a field's values are as claimed. The audit finds any that are not, so this asks little."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil, log10

from rerank_core.box import Box, Span
from rerank_core.fields import Field
from rerank_core.proof.trials.inquiry import Inquiry, Refuted, Untested

_LARGEST_BOUND = 2e9  # many servers keep a bound in 32 bits
_CENTURY = 36_500  # days


def values_fit(inquiry: Inquiry, name: str) -> str:
    if not (rows := inquiry.rows(inquiry.heard, name)):
        raise Untested
    return f"all {len(rows)} values seen fit it"


def every_row_has_it(inquiry: Inquiry, name: str) -> str:
    """Rows without a value may be too rare to be seen, but any bound takes them off the total."""
    if not (rows := inquiry.rows(inquiry.heard, name)) or not inquiry.own[name].missing:
        raise Untested  # rows that are fetched under a filter on a field always have it
    names = [field.name for field in freely_filtered(inquiry) if field.always_present]
    is_countable = name in names and inquiry.first.exact_total
    if is_countable and _rows_lost(inquiry, names) and (lost := _rows_lost(inquiry, [name])):
        raise Refuted(f"a bound far above every value loses {lost} rows")
    return f"all {len(rows)} rows seen show it"


def freely_filtered(inquiry: Inquiry) -> list[Field]:
    """The fields whose filter is not in doubt, and takes any number."""
    free = (each for each in inquiry.catalog.fields if each.filter == "range" and each.high_stops is None)
    return [field for field in free if not field.choices and inquiry.values(field.name)]


def far_above(values: Sequence[float]) -> float:
    """A round number that no row is likely to reach."""
    return min(10.0 ** ceil(log10(1000 * max([1000, *map(abs, values)]))), _LARGEST_BOUND)


def far_bound(inquiry: Inquiry, name: str) -> float:
    """The same for a field's filter, which can write no day after the year 9999."""
    field, values = inquiry.catalog[name], inquiry.values(name)
    return field.ceil(max(values) + _CENTURY if field.is_date else far_above(values))


def _rows_lost(inquiry: Inquiry, names: list[str]) -> int:
    box = inquiry.own & Box({name: Span(high=far_bound(inquiry, name)) for name in names})
    total = inquiry.answer(replace(inquiry.plain, box=box)).total
    if total is None:
        raise Untested
    return max(0, (inquiry.first.total or 0) - total)
