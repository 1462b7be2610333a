"""The planner's coordinates, in which thousands of boxes can be compared at once.

There is one axis for each field of the formula, counted in the field's steps. A box is a row of *sides*:
how far it reaches down each axis, negated, and then how far up. A point is a box without extent. So one
box holds another exactly when none of its sides is smaller, and the hull of two is their maximum.
"""

from collections.abc import Iterable
from math import inf, isfinite

import numpy as np

from rerank_core.box import Box, Span
from rerank_core.fields import Field
from rerank_core.index.rows import Mask, Numbers
from rerank_core.knowledge import Knowledge

MISSING = 1e300
"""Both sides of a missing value: only a query without a bound on the axis reaches that far."""

HORIZON = 20  # an open range is taken to end this many times further out than the rows seen
LOG_OFFSET = 0.02  # of the range; keeps the logarithmic scale from dwelling on the very lowest values
_DUST = 6  # decimals of a step that are only floating-point error


class Axes:
    def __init__(self, knowledge: Knowledge, values: Numbers) -> None:
        """Set up an axis for each field. The known rows in `values` show how far an open range goes."""
        self.formula = knowledge.formula
        self.names = self.formula.fields
        self.count = len(self.names)
        self.fields = [knowledge.catalog[name] for name in self.names]
        self.steps = np.array([field.step for field in self.fields])
        self._spans = [knowledge.region[name] for name in self.names]
        low, high = np.array([span[:2] for span in self._spans]).T / self.steps
        seen = np.fmax.reduce(np.abs(values), initial=0) / self.steps
        reach = HORIZON * (seen + 1)
        self.low = np.floor(np.where(np.isfinite(low), low, np.minimum(-reach, high)).round(_DUST))
        self.high = np.ceil(np.where(np.isfinite(high), high, np.maximum(reach, low)).round(_DUST))
        self.whole = np.concatenate([-self.low, self.high])
        self._origin = self.low - LOG_OFFSET * np.minimum(self.high - self.low, reach) - 1

    def points(self, values: Numbers) -> Numbers:
        points: Numbers = np.minimum(np.maximum((values / self.steps).round(_DUST), self.low), self.high)
        return points

    def score(self, points: Numbers) -> Numbers:
        values = points * self.steps
        return self.formula.scores({name: values[..., axis] for axis, name in enumerate(self.names)})

    def warp(self, points: Numbers) -> Numbers:
        """Put points on a logarithmic scale, on which prices and sizes are spread about evenly."""
        warped: Numbers = np.log(points - self._origin)
        return warped

    def unwarp(self, warped: Numbers) -> Numbers:
        points: Numbers = np.exp(warped) + self._origin
        return points

    def ends(self, boxes: Iterable[Box]) -> tuple[Numbers, Numbers, Mask]:
        """The low and high corners of boxes, and the axes on which they take in missing values."""
        parts = [part for box in boxes for name in self.names for part in box[name]]
        spans = np.array(parts, float).reshape(-1, self.count, 3)
        return self.points(spans[..., 0]), self.points(spans[..., 1]), spans[..., 2] > 0

    def sides(self, boxes: Iterable[Box]) -> Numbers:
        low, high, missing = self.ends(boxes)
        missing &= [span.missing for span in self._spans]
        return np.where(
            np.concatenate([missing, missing], axis=1), MISSING, np.concatenate([-low, high], axis=1)
        )

    def box(self, sides: Numbers) -> Box:
        spans = {}
        for axis, (field, span) in enumerate(zip(self.fields, self._spans, strict=True)):
            down, up = sides[axis], sides[axis + self.count]
            low = span.low if down >= self.whole[axis] else field.multiple(-int(down))
            high = span.high if up >= self.high[axis] else field.multiple(int(up))
            spans[field.name] = Span(low, high, missing=min(down, up) >= MISSING)
        return Box(spans)

    def as_counted(self, sides: Numbers) -> Numbers:
        """The least sides that a box must have for its query to return each of these points.

        That is less than their own wherever the bounds sent are wider than the bounds wanted.
        """
        counted = sides.copy(order="K")
        for axis, field in enumerate(self.fields):
            for side, sign, stops in ((axis, -1, field.low_stops), (axis + self.count, 1, field.high_stops)):
                if field.filter in (None, "bands"):
                    counted[:, side] = -inf
                elif field.filter == "range" and (stops is not None or not field.exact):
                    counted[:, side] = _first_to_reach(counted[:, side], sign, stops, field)
        return counted


def _first_to_reach(sides: Numbers, sign: int, stops: tuple[float, ...] | None, field: Field) -> Numbers:
    if stops is not None:
        ladder = np.sort([-inf, *(sign * stop / field.step for stop in stops if isfinite(stop))]).round(_DUST)
        sides = np.where(sides < MISSING, ladder[np.searchsorted(ladder, sides) - 1] + 1, sides)
    return sides if field.exact else sides - 1


def spanning(first: Numbers, second: Numbers) -> Numbers:
    """The sides of the boxes that have these points as opposite corners. NaN is a missing value."""
    sides: Numbers = np.concatenate([-np.minimum(first, second), np.maximum(first, second)], axis=-1)
    return np.fmin(sides, MISSING, out=sides)


def holds(boxes: np.ndarray, others: np.ndarray) -> Mask:
    """A table of which boxes hold which others."""
    by_side = np.greater_equal(boxes.T[:, :, None], np.ascontiguousarray(others.T)[:, None], order="C")
    table: Mask = np.logical_and.reduce(by_side)
    return table
