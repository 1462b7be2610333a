"""A parsed formula. A part that is missing, undefined or too large for a float leaves the whole undefined.

In a column, any number that is not finite stands for undefined.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from math import inf

import numpy as np

from rerank_core.box import ANYTHING, Span
from rerank_core.formula.intervals import Interval, hull
from rerank_core.formula.operations import Column, Direction, Operation, times

Spans = Mapping[str, Span]


@dataclass(frozen=True, slots=True)
class Constant:
    number: float

    def value(self, values: Mapping[str, float]) -> float | None:
        return self.number

    def column(self, columns: Mapping[str, Column]) -> Column:
        return np.asarray(self.number)

    def interval(self, spans: Spans) -> Interval | None:
        return self.number, self.number

    def direction(self, name: str, spans: Spans) -> Direction:
        return 0


@dataclass(frozen=True, slots=True)
class Variable:
    """A field, with what `default()` puts in place of a missing value."""

    name: str
    fallback: "Node | None" = None

    def value(self, values: Mapping[str, float]) -> float | None:
        value = values.get(self.name)
        if value is not None and math.isfinite(value):
            return float(value)
        return self.fallback.value(values) if self.fallback else None

    def column(self, columns: Mapping[str, Column]) -> Column:
        column = np.asarray(columns[self.name], np.float64)
        return (
            np.where(np.isfinite(column), column, self.fallback.column(columns)) if self.fallback else column
        )

    def interval(self, spans: Spans) -> Interval | None:
        low, high, missing = spans.get(self.name, ANYTHING)
        present = (low, high) if low <= high and low < inf and high > -inf else None
        return hull(present, self.fallback.interval(spans)) if missing and self.fallback else present

    def direction(self, name: str, spans: Spans) -> Direction:
        if name == self.name:
            return 1
        if self.fallback and spans.get(self.name, ANYTHING).missing:
            return self.fallback.direction(name, spans)
        return 0


@dataclass(frozen=True, slots=True)
class Applied:
    """An operation on one operand or two."""

    operation: Operation
    operands: tuple["Node", ...]

    def value(self, values: Mapping[str, float]) -> float | None:
        operands = [operand.value(values) for operand in self.operands]
        if None in operands:
            return None
        try:
            result = self.operation.on_numbers(*operands)
        except (ArithmeticError, ValueError):
            return None
        return result if math.isfinite(result) else None

    def column(self, columns: Mapping[str, Column]) -> Column:
        return self.operation.on_columns(*[operand.column(columns) for operand in self.operands])

    def interval(self, spans: Spans) -> Interval | None:
        # The planner spends much of its time here, hence no loop over the operands.
        operands = self.operands
        if (first := operands[0].interval(spans)) is None:
            return None
        if len(operands) == 1:
            result = self.operation.on_intervals(first)
        else:
            second = operands[1].interval(spans)
            result = second and self.operation.on_intervals(first, second)
        return None if result is None or result[0] == inf or result[1] == -inf else result

    def direction(self, name: str, spans: Spans) -> Direction:
        operands = [operand.interval(spans) for operand in self.operands]
        if None in operands:
            return 0
        slopes = zip(self.operation.slopes(*operands), self.operands, strict=True)
        effects = {times(slope, operand.direction(name, spans)) for slope, operand in slopes} - {0}
        if len(effects) > 1:
            return None
        return effects.pop() if effects else 0


Node = Constant | Variable | Applied
