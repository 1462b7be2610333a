"""What the popup and the bar show while a ranking is being chosen. It reads history, and sends nothing."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rerank_core import Box, Catalog, Field, Formula, History, Ranked, Search
from rerank_core.derived import column_of, with_derived
from rerank_core.index.store import Store
from rerank_core.offers import DEAL_NAMES
from rerank_core.sizes import SIZE_NAMES
from rerank_proxy.rankings import Choice, Shelf, Tally, ready_made, rows_compared, shelf_in, stored_topic
from rerank_proxy.settings import Wishes
from rerank_proxy.sites import SearchRequest, Site, Topic

# For a bell curve, the 10th and 90th percentiles lie this many standard deviations apart.
_DECILES_APART = 2.56


class Spread(NamedTuple):
    low: float
    high: float
    spread: float
    """Like a standard deviation, but unmoved by a few absurd values."""


class Preview:
    """Of the search in a tab, or else of the latest one on the site. For the worker thread."""

    def __init__(self, store: Store, site: Site, request: SearchRequest | None, topic: Topic | None) -> None:
        """Without a `topic`, the words are those of the latest search, and no wish belongs to them."""
        self._filters, self.topic = request.query.box if request else Box(), topic or Topic()
        if request:
            self.catalog, self._history = request.catalog, store.history(request.scope)
        else:
            latest = next((summary.scope for summary in store.scopes(site.name, most=1)), None)
            self._history = store.history(latest) if latest else History()
            fields = _with_units(site.fields, store.notes([latest])[latest].catalog if latest else None)
            self.catalog = Catalog(fields, page_size=1, locale=site.profile.locale)
            if latest and topic is None:
                self.topic = stored_topic(latest)._replace(key="")

    @property
    def shelf(self) -> Shelf:
        return shelf_in(self._history, self._filters, self.catalog, self.topic)

    def best(self, formula: Formula, count: int) -> list[Ranked]:
        return self._search(formula).ranking(count, with_stale=True).rows

    def tally(self, choice: Choice, hidden: Collection[str]) -> Tally:
        return Tally(choice, self.topic, self.catalog, self._search(choice.formula.hiding(hidden)).knowledge)

    def spreads(self) -> dict[str, Spread]:
        """For each field, size and unit price that some row has."""
        rows, catalog, found = self._history.rows, with_derived(self.catalog, SIZE_NAMES), {}
        matching = rows.inside(self._filters)
        columns = {name: column_of(rows, name, self.catalog)[matching] for name in catalog.by_name}
        with np.errstate(all="ignore"):
            sizes = SIZE_NAMES if "price" in columns else ()
            columns |= {f"price / {size}": columns["price"] / columns[size] for size in sizes}
        for name, column in columns.items():
            if len(values := column[np.isfinite(column)]):
                tenth, ninetieth = np.percentile(values, (10, 90))
                step = catalog[name.partition(" ")[0]].step
                spread = (ninetieth - tenth) / _DECILES_APART or values.std() or step
                found[name] = Spread(float(values.min()), float(values.max()), float(spread))
        return found

    def deals(self) -> list[str]:
        """Those of the lower prices for a few that some row has."""
        return [name for name in DEAL_NAMES if np.isfinite(self._history.rows.column(name)).any()]

    def ready_made(self) -> dict[str, str]:
        return ready_made(self.catalog, rows_compared(self.shelf, Wishes()))

    def _search(self, formula: Formula) -> Search:
        return Search(self.catalog, formula, self._filters, history=self._history)


def _with_units(fields: Iterable[Field], noted: Catalog | None) -> tuple[Field, ...]:
    """A profile need not name its currency, but the pages of a past search have shown it."""
    shown = {field.name: field.unit for field in noted.fields} if noted else {}
    return tuple(replace(field, unit=field.unit or shown.get(field.name, "")) for field in fields)
