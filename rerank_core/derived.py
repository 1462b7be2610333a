"""Values worked out from what a row shows: its pack size, its words, and what kind of thing it is.

They are read when a formula asks for them, so old history has them too. No site can filter by them.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from math import inf, isnan, nan

import numpy as np

from rerank_core.fields import Catalog, Field
from rerank_core.formula.phrases import holds_phrase, is_phrase_name, is_thing_name, words_in
from rerank_core.index.rows import Numbers, Rows
from rerank_core.kinds import IN_DOUBT, thing_named
from rerank_core.offers import IN_STOCK, OFFER_NAMES, USUAL_PRICE
from rerank_core.query import Row
from rerank_core.sizes import SIZE_NAMES, implausible, read_sizes

_SIZE_STEP = 0.001
_NAMES = {*SIZE_NAMES, *OFFER_NAMES, USUAL_PRICE}


def with_derived(catalog: Catalog, names: Iterable[str]) -> Catalog:
    """A catalog that also has a field for each of these names that it lacks."""
    fields = [_field(name) for name in names if is_derived(name, catalog)]
    return replace(catalog, fields=(*catalog.fields, *fields)) if fields else catalog


def is_derived(name: str, catalog: Catalog) -> bool:
    """Whether a name is worked out from the row. A site's own field of the same name wins."""
    return name not in catalog.by_name and (name in _NAMES or is_phrase_name(name))


def sizes_of(row: Row, locale: str) -> dict[str, float]:
    """A row's pack sizes. What the row says in so many words outranks its title.

    A row with a range of prices stands for several variants, and its title's size belongs to one at most.
    """
    is_range = row.highs.get("price", -inf) > row.values.get("price", inf)
    return dict(row.sizes) if is_range else {**read_sizes(row.title, locale), **row.sizes}


def category_of(row: Row) -> str:
    """The shop's own category for a row, where the row shows one."""
    return row.texts.get("aisle") or row.texts.get("category", "")


def values_of(row: Row, names: Iterable[str], catalog: Catalog) -> dict[str, float]:
    """A row's values under these names, the site's own and the derived alike."""
    values = {
        name: _value(name, catalog.locale, row) if is_derived(name, catalog) else row.values.get(name, nan)
        for name in names
    }
    return {name: value for name, value in values.items() if not isnan(value)}


def column_of(rows: Rows, name: str, catalog: Catalog) -> Numbers:
    """Every row's value under a name, be it the site's own or derived.

    A size that would make its row absurdly cheap is likely misread, and counts as missing.
    """
    if not is_derived(name, catalog) or name in OFFER_NAMES:
        return rows.column(name)
    rows.define(name, partial(_value, name, catalog.locale))
    column = rows.column(name)
    if name in SIZE_NAMES and "price" in catalog.by_name:
        return np.where(implausible(column, rows.column("price")), nan, column)
    return column


def _field(name: str) -> Field:
    if name in SIZE_NAMES:
        return Field(name, low=0, step=_SIZE_STEP)
    if name in _NAMES:
        return Field(name, low=0, high=1, discrete=True) if name == IN_STOCK else Field(name, low=0)
    step = IN_DOUBT if is_thing_name(name) else 1
    return Field(name, low=0, high=1, step=step, discrete=True, always_present=True)


def _value(name: str, locale: str, row: Row) -> float:
    if name in SIZE_NAMES:
        return sizes_of(row, locale).get(name, nan)
    if name in OFFER_NAMES:
        return row.values.get(name, nan)
    if name == USUAL_PRICE:
        return row.usual_price or nan
    if is_thing_name(name):
        return thing_named(words_in(name), locale).fit(row.title, category_of(row))
    # Avoiding "tea" must not rule out all that stands under "Tea & coffee".
    texts = (text for key, text in row.texts.items() if key != "aisle")
    return float(holds_phrase(name, (row.title, *texts)))
