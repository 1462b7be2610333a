"""Shrinks a box to the part that can score below a threshold.

A slice is cut off only after its own lower bound was found to reach the threshold, so the result is as sound
as the bounds are. The rest of this module is about finding the thickest such slice in few tries.
"""

import math
import struct
import sys
from collections.abc import Callable, Iterable
from math import inf
from typing import NamedTuple

from rerank_core.box import ANYTHING, ONLY_MISSING, Box, Span
from rerank_core.fields import Field
from rerank_core.formula.conditions import Conditional
from rerank_core.formula.tree import Node, Spans

_GUESSES = 6  # by interpolation, before plain bisection takes over
_END_POINTS = (
    48  # tried one by one: only a single point has an exact bound under log and ^, and ties need that
)
_MOST_STEPS = 2**40  # from zero; further out, floats are too coarse to count steps in


class _Scale(NamedTuple):
    """The values that a field can take, numbered in order."""

    value_at: Callable[[int], float]
    index_of: Callable[[float], int]


def clip(tree: Node | Conditional, box: Box, limit: float, fields: Iterable[Field]) -> Box | None:
    """Shrink a box to what can score below the limit, along the formula's `fields`. None if nothing can."""
    spans = dict(box.spans)
    if box.is_empty or _least(tree, spans) >= limit:
        return None
    for field in fields:
        spans[field.name] = _clip_span(tree, spans, field, limit)
        if spans[field.name].is_empty:
            return None
    return Box(spans) if _least(tree, spans) < limit else None


def _least(tree: Node | Conditional, spans: Spans) -> float:
    interval = tree.interval(spans)
    return interval[0] if interval else inf


def _clip_span(tree: Node | Conditional, spans: Spans, field: Field, limit: float) -> Span:
    trial = dict(spans)

    def least(span: Span) -> float:
        trial[field.name] = span
        return _least(tree, trial)

    low, high, missing = field.snap(spans.get(field.name, ANYTHING))
    missing = missing and least(ONLY_MISSING) < limit
    best = least(Span(low, high))
    if low > high or best >= limit:
        return Span(inf, -inf, missing)
    # Both kinds of scale are symmetric about zero, so the low end is the high end of the mirror image.
    high = _last_kept(lambda a, b: least(Span(a, b)), Span(low, high), best, limit, field)
    low = 0.0 - _last_kept(lambda a, b: least(Span(-b, -a)), Span(-high, -low), best, limit, field)
    return Span(low, high, missing)


def _last_kept(
    least: Callable[[float, float], float], span: Span, best: float, limit: float, field: Field
) -> float:
    """The value after which nothing scores below the limit. `least` bounds the score between two values."""
    bottom, top = max(span.low, -sys.float_info.max), min(span.high, sys.float_info.max)
    reach = _MOST_STEPS * field.step
    # At an open end the score may only have overflowed, and a bound out there would be of no use.
    at_top = least(top, span.high)
    if at_top < limit or bottom > top or (span.high == inf and least(reach, inf) < limit):
        return span.high

    scale = _Scale(_unrank, _rank)
    if field.discrete and max(abs(bottom), abs(top)) <= reach:
        scale = _Scale(field.multiple, lambda value: round(value / field.step))
    ends = (scale.index_of(bottom), best), (scale.index_of(top), at_top)
    kept = _search(lambda cut: least(cut, span.high), limit, scale, *ends)
    if field.discrete and abs(kept) <= reach:
        kept = on_grid if (on_grid := field.floor(kept)) <= kept else field.below(on_grid)
    for _ in range(_END_POINTS):
        if kept < bottom or least(kept, kept) < limit:
            break
        kept = field.below(kept)
    return kept


def _search(
    least_from: Callable[[float], float],
    limit: float,
    scale: _Scale,
    start: tuple[int, float],
    end: tuple[int, float],
) -> float:
    """Close in on two neighbours: the last value that is kept, and the first that is cut."""
    (kept, at_kept), (cut, at_cut) = start, end
    value_at, index_of = scale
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
