"""Shrinks a box to the part that can score below a threshold.

A slice is cut off only after its own lower bound was found to reach the threshold, so the result is as sound
as the bounds are. The rest of this module is about finding the thickest such slice in few tries.
"""

import math
import struct
import sys
from collections.abc import Callable, Iterable, Mapping
from math import inf

from rerank_core.box import ANYTHING, ONLY_MISSING, Box, Span
from rerank_core.fields import Field
from rerank_core.formula.tree import Node, Spans

_GUESSES = 6  # by interpolation, before plain bisection takes over
_END_POINTS = (
    48  # tried one by one: only a single point has an exact bound under log and ^, and ties need that
)
_MOST_STEPS = 2**40  # from zero; further out, floats are too coarse to count steps in


def clip(tree: Node, names: Iterable[str], box: Box, limit: float, fields: Mapping[str, Field]) -> Box | None:
    spans = dict(box.spans)
    if box.is_empty or _least(tree, spans) >= limit:
        return None
    for name in names:
        spans[name] = _clip_span(tree, spans, fields[name], limit)
        if spans[name].is_empty:
            return None
    return Box(spans) if _least(tree, spans) < limit else None


def _least(tree: Node, spans: Spans) -> float:
    interval = tree.interval(spans)
    return interval[0] if interval else inf


def _clip_span(tree: Node, spans: Spans, field: Field, limit: float) -> Span:
    trial = dict(spans)

    def least(span: Span) -> float:
        trial[field.name] = span
        return _least(tree, trial)

    low, high, missing = field.snap(spans.get(field.name, ANYTHING))
    missing = missing and least(ONLY_MISSING) < limit
    if low > high or least(Span(low, high)) >= limit:
        return Span(inf, -inf, missing)
    # Both kinds of scale are symmetric about zero, so the low end is the high end of the mirror image.
    high = _last_kept(lambda cut: least(Span(cut, high)), low, high, limit, field)
    low = 0.0 - _last_kept(lambda cut: least(Span(low, -cut)), -high, -low, limit, field)
    for _ in range(_END_POINTS):
        if low > high or not math.isfinite(high) or least(Span(high, high)) < limit:
            break
        high = field.below(high)
    for _ in range(_END_POINTS):
        if low > high or not math.isfinite(low) or least(Span(low, low)) < limit:
            break
        low = field.above(low)
    return Span(low, high, missing)


def _last_kept(
    least_from: Callable[[float], float], low: float, high: float, limit: float, field: Field
) -> float:
    """The value after which nothing scores below the limit. `least_from(cut)` bounds all from `cut` up."""
    top = min(high, sys.float_info.max)
    at_top = least_from(top)
    # At an open end the score may only have overflowed, and a bound out there would be of no use.
    if at_top < limit or (high == inf and least_from(_MOST_STEPS * field.step) < limit):
        return high
    bottom = max(low, -sys.float_info.max)
    reach = _MOST_STEPS * field.step
    if field.discrete and max(abs(bottom), abs(top)) <= reach:
        ends = round(bottom / field.step), round(top / field.step)
        return _search(
            least_from, limit, ends, at_top, field.multiple, lambda cut: math.floor(cut / field.step)
        )
    kept = _search(least_from, limit, (_rank(bottom), _rank(top)), at_top, _unrank, _rank)
    if not field.discrete or abs(kept) > reach:
        return kept
    on_grid = field.floor(kept)
    return on_grid if on_grid <= kept else field.below(on_grid)


def _search(
    least_from: Callable[[float], float],
    limit: float,
    ends: tuple[int, int],
    at_cut: float,
    value_at: Callable[[int], float],
    index_of: Callable[[float], int],
) -> float:
    """Close in on two neighbours of a scale: the last value that is kept, and the first that is cut."""
    kept, cut = ends
    at_kept = least_from(value_at(kept))
    guesses = _GUESSES
    while cut - kept > 1:
        index = (kept + cut) // 2
        if guesses and at_kept < at_cut:
            guesses -= 1
            share = (limit - at_kept) / (at_cut - at_kept)
            guess = value_at(kept) + share * (value_at(cut) - value_at(kept))
            if share > 0 and math.isfinite(guess):
                index = min(max(index_of(guess), kept + 1), cut - 1)
        least = least_from(value_at(index))
        if least < limit:
            kept, at_kept = index, least
        else:
            cut, at_cut = index, least
    return value_at(kept)


def _rank(value: float) -> int:
    """A float's place among all floats."""
    rank: int = struct.unpack("q", struct.pack("d", abs(value)))[0]
    return rank if value > 0 else -rank


def _unrank(rank: int) -> float:
    return math.copysign(struct.unpack("d", struct.pack("q", abs(rank)))[0], rank)
