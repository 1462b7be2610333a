"""Whether an answer plainly heeds its query, which is enough to choose one guess over another.

A few odd rows do not count against a guess, since they may be adverts or misread. The trial of its claim is
stricter, and has the last word.
"""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from rerank_core.fields import Catalog
from rerank_core.order import may_be_in_order, trend
from rerank_core.proof.audit import audit
from rerank_core.proof.trials.nearby import nearby_values
from rerank_core.query import Page, Query, Sort

_MOST_STRAYS = 0.2


def is_heeded(query: Query, page: Page, plain: Query, first: Page, catalog: Catalog) -> bool:
    """Whether a page differs from the plain search's first in the way that was asked for."""
    if query.box != plain.box:
        return mostly_fits(query, page, catalog)
    if isinstance(query.sort, Sort) and query.sort != plain.sort:
        return mostly_sorted(query.sort, page, first)
    return is_another_page([row.id for row in page.rows], [row.id for row in first.rows])


def is_another_page(ids: Sequence[str], others: Sequence[str]) -> bool:
    return bool(ids) and 2 * len(set(ids) & set(others)) <= len(ids)


def mostly_fits(query: Query, page: Page, catalog: Catalog) -> bool:
    """Whether the rows keep to a query's bounds, but for a few, or for some that trail and may be padding."""
    strays = audit(query, replace(page, more=True), catalog, catalog, 0).strays
    fits = [row not in strays for row in page.rows if row.values.keys() >= set(query.box)]
    is_padded = fits[:2] == [True, True] and fits == sorted(fits, reverse=True)
    return any(fits) and (fits.count(False) <= _MOST_STRAYS * len(fits) or is_padded)


def mostly_sorted(sort: Sort, page: Page, plain: Page | None = None) -> bool:
    """Whether the rows are in order, but for a few. Ties, and a sort by a nearby value, show no such trend.

    Those must then come from the right end of the plain page's values.
    """
    name, sign = sort.field, 1 if sort.direction == "asc" else -1
    rows = [row for row in page.rows if name in row.values and name not in row.highs]
    values = [row.values[name] for row in rows]
    if len(values) < 3 or trend(values):
        return len(values) >= 3 and trend(values) == sort.direction
    others = plain.rows if plain else ()
    earlier = [sign * row.values[name] < sign * median(values) for row in others if name in row.values]
    reaches = (nearby_values(row)[:2] if name == "price" else (row.values[name],) * 2 for row in rows)
    return sum(earlier) <= 0.4 * len(earlier) and may_be_in_order(reaches, sort.direction)
