"""What the labels of a page say of earlier prices."""

import time
from collections.abc import Sequence
from typing import Any

import msgspec

from rerank_core.index.prices import day_of
from rerank_core.index.store import Store
from rerank_core.offers import FORMER_PRICE
from rerank_proxy.prices.chart import chart_of
from rerank_proxy.prices.sightings import Till
from rerank_proxy.prices.telling import Remark, Teller
from rerank_proxy.sites import SearchRequest

_NO_REMARK = Remark("quiet", "", "")


def price_notes(store: Store, request: SearchRequest, row_ids: Sequence[str]) -> dict[str, dict[str, Any]]:
    """By id. For the worker thread.

    Every row has one, even if it is empty, since a shop could see which labels had none.
    """
    if not (store.keeps_prices and "price" in request.catalog.by_name):
        return {}
    known = store.history(request.scope, refresh=False).rows
    notes = dict.fromkeys(row_ids, _NO_REMARK._asdict() | {"chart": None})
    rows = [known[row_id].row for row_id in row_ids if row_id in known]
    for row_id, trail in Till(store, request).trails(rows).items():
        teller = Teller(trail, request.catalog.locale, day_of(time.time()))
        remark = teller.remark(known[row_id].row.values.get(FORMER_PRICE)) or _NO_REMARK
        notes[row_id] = remark._asdict() | {"chart": msgspec.to_builtins(chart_of(teller))}
    return notes
