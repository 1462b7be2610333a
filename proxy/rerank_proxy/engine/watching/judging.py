"""Decides which alerts a check calls for. What a shop did not show is never taken for news."""

import time
from dataclasses import dataclass, field
from datetime import date

from rerank_core.index.prices import ENOUGH_VISITS, day_of
from rerank_proxy.engine.comparing.report import ShopProduct
from rerank_proxy.engine.watching.ledger import Alert, AlertKind, Watch
from rerank_proxy.saved.searches import SavedSearch

_MOST_SOLD_OUT = 500
_GONE_SECONDS = 7 * 24 * 3600


@dataclass(frozen=True)
class Finding:
    """The result of one check."""

    trouble: str | None
    """Why a shop gave no answer, or only a part of one."""
    rows: list[ShopProduct] = field(default_factory=list)
    """The best few."""
    basis: tuple[str, ...] = ()
    is_exact: bool = False
    stock: dict[tuple[str, str], bool] = field(default_factory=dict)
    """Whether each product that was seen can be bought, by shop and id."""
    readings: dict[str, str] = field(default_factory=dict)


def judge(thing: SavedSearch, watch: Watch, found: Finding) -> list[Alert]:
    """Bring a watch up to date, and give the new alerts: at most one for a product."""
    now, best = time.time(), next(iter(found.rows), None)
    watch.checked, watch.trouble = now, found.trouble
    if not found.trouble:
        watch.best, watch.failures = best, 0
    if best and found.basis != watch.basis:
        if found.trouble and watch.basis:  # without the shop that failed, another currency may have won
            return []
        watch.basis, watch.told, watch.lowest, watch.days = found.basis, None, None, []
    if any(watch.readings.get(site, reading) != reading for site, reading in found.readings.items()):
        watch.rereadings, watch.lowest, watch.days = watch.rereadings + 1, None, []
    watch.readings = watch.readings | found.readings

    def alert(kind: AlertKind, row: ShopProduct, heading: str) -> Alert:
        price = "" if row.figure == row.price else f" ({row.price})"
        text = f"{row.title}: {row.figure}{price} at {row.shop}."
        return Alert(kind, thing.words, row, f"{thing.words}: {heading}", text, now)

    alerts = []
    if best and thing.below is not None and best.score < thing.below:
        if watch.told is None or best.score < watch.told.row.score:
            watch.told = alert("below", best, f"under your mark of {thing.below:g}")
            alerts.append(watch.told)
    elif watch.told and _has_ended(watch.told, found, now):
        watch.told = None
    if best:
        today = day_of(now)
        earlier = [day for day in watch.days if day < today]
        if (
            not alerts
            and len(earlier) >= ENOUGH_VISITS
            and watch.lowest is not None
            and best.score < watch.lowest
        ):
            since = date.fromordinal(earlier[0])
            alerts.append(
                alert("lowest", best, f"the lowest of {len(earlier) + 1} checks since {since:%B %Y}")
            )
        watch.lowest = best.score if watch.lowest is None else min(watch.lowest, best.score)
        watch.days = watch.days if found.trouble else [*earlier, today]
    back = (row for row in found.rows[len(alerts) :] if (row.site, row.id) in watch.sold_out)
    alerts += [alert("back", row, "back in stock") for row in back if found.stock.get((row.site, row.id))]
    stock = dict.fromkeys(watch.sold_out, False) | found.stock
    watch.sold_out = [product for product, can_buy in stock.items() if not can_buy][-_MOST_SOLD_OUT:]
    return alerts


def _has_ended(told: Alert, found: Finding, now: float) -> bool:
    """Whether the offer is over, and was not merely missed by a check that saw only a part of the shop."""
    was_seen = (told.row.site, told.row.id) in found.stock
    return was_seen or (not found.trouble and (found.is_exact or now - told.time > _GONE_SECONDS))
