"""What the popup and the bar show while a ranking is being chosen. It reads history, and sends nothing."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rerank_core import Box, Catalog, Field, Formula, History, Ranked, Search
from rerank_core.derived import column_of, with_derived
from rerank_core.index.store import Store
from rerank_core.sizes import SIZE_NAMES
from rerank_proxy.rankings import ready_made
from rerank_proxy.sites import SearchRequest, Site

# For a bell curve, the 10th and 90th percentiles lie this many standard deviations apart.
_DECILES_APART = 2.56
_ROWS_SAMPLED = 300


class Spread(NamedTuple):
    low: float
    high: float
    spread: float
    """Like a standard deviation, but unmoved by a few absurd values."""


class Preview:
    """Of the search in a tab, or else of the latest one on the site. For the worker thread."""

    def __init__(self, store: Store, site: Site, request: SearchRequest | None) -> None:
        self._filters = request.query.box if request else Box()
        if request:
            self.catalog, self._history = request.catalog, store.history(request.scope)
        else:
            latest = next((summary.scope for summary in store.scopes(site.name)), None)
            self._history = store.history(latest) if latest else History()
            fields = _with_units(site.fields, store.notes([latest])[latest].catalog if latest else None)
            self.catalog = Catalog(fields, page_size=1, locale=site.profile.locale)

    def best(self, formula: Formula, count: int) -> list[Ranked]:
        search = Search(self.catalog, formula, self._filters, history=self._history)
        return search.ranking(count, with_stale=True).rows

    def spreads(self) -> dict[str, Spread]:
        """For each field and size that some row has."""
        rows, found = self._history.rows, {}
        matching = rows.inside(self._filters)
        for field in with_derived(self.catalog, SIZE_NAMES).fields:
            values = column_of(rows, field.name, self.catalog)[matching]
            if len(values := values[~np.isnan(values)]):
                tenth, ninetieth = np.percentile(values, (10, 90))
                spread = (ninetieth - tenth) / _DECILES_APART or values.std() or field.step
                found[field.name] = Spread(float(values.min()), float(values.max()), float(spread))
        return found

    def ready_made(self) -> dict[str, str]:
        rows = self._history.rows
        matches = np.flatnonzero(rows.inside(self._filters))
        sample = matches[:: 1 + len(matches) // _ROWS_SAMPLED]
        return ready_made(self.catalog, [rows.listed[position].row for position in sample.tolist()])


def _with_units(fields: Iterable[Field], noted: Catalog | None) -> tuple[Field, ...]:
    """A profile need not name its currency, but the pages of a past search have shown it."""
    shown = {field.name: field.unit for field in noted.fields} if noted else {}
    return tuple(replace(field, unit=field.unit or shown.get(field.name, "")) for field in fields)
