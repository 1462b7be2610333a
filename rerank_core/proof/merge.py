"""Keeps the list of complete boxes short, by joining neighbours and dropping what a larger box holds."""

from math import inf, nextafter

from rerank_core.box import Span
from rerank_core.claims import Claim
from rerank_core.fields import Catalog
from rerank_core.index.history import History
from rerank_core.index.records import Complete

# A joined box is as old as its older half, so joining boxes of unlike age would waste freshness.
_LIKE_AGE_SECONDS = 60


def add_box(history: History, new: Complete, catalog: Catalog, fresh_after: float) -> None:
    """Add a box that rests on no doubted claim."""
    replaced = set()
    for old in reversed(history.boxes):
        if old.at <= new.at and _holds(new, old):
            replaced.add(old)
            continue
        joined = _joined(old, new, catalog) if old.at >= fresh_after else None
        if joined and not joined.rests_on & history.doubted(joined.at):
            replaced.add(old)
            new = joined
    history.put_box(new, replacing=replaced)


def _holds(new: Complete, old: Complete) -> bool:
    if old.edge is None:
        return new.box.covers(old.box) and (new.dense or not old.dense)
    return new.edge is not None and new.edge.bounds == old.edge.bounds and new.outer.covers(old.outer)


def _joined(a: Complete, b: Complete, catalog: Catalog) -> Complete | None:
    if a.edge or b.edge or a.dense != b.dense or abs(a.at - b.at) > _LIKE_AGE_SECONDS:
        return None
    if a.box.spans.keys() != b.box.spans.keys():
        return None
    differing = [name for name in a.box if a.box[name] != b.box[name]]
    if len(differing) != 1:
        return None
    name = differing[0]
    first, second = sorted((a.box[name], b.box[name]))
    rests_on = a.rests_on | b.rests_on
    if second.low > nextafter(first.high, inf):
        if second.low > catalog[name].above(first.high):
            return None
        rests_on |= {Claim("step", name)}
    box = a.box.with_span(name, Span(first.low, max(first.high, second.high)))
    return Complete(box, min(a.at, b.at), rests_on, dense=a.dense)
