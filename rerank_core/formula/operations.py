"""The operations of a formula. Each is stated four ways: on numbers, columns and intervals, and its slope."""

import math
import operator
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rerank_core.formula import intervals
from rerank_core.formula.intervals import Interval

Column = NDArray[np.float64]
Direction = Literal[-1, 0, 1] | None
"""As one input rises, the result falls (-1), stays (0), rises (1), or may do either (None)."""


class Operation(NamedTuple):
    on_numbers: Callable[..., float]
    """Where there is no result, it raises ArithmeticError or ValueError, or gives no finite number."""
    on_columns: Callable[..., Column]
    on_intervals: Callable[..., Interval | None]
    slopes: Callable[..., tuple[Direction, ...]]
    """The direction in each operand, given the operands' intervals."""


def sign(interval: Interval) -> Direction:
    low, high = interval
    if low >= 0:
        return 1 if high > 0 else 0
    return -1 if high <= 0 else None


def times(first: Direction, second: Direction) -> Direction:
    if first == 0 or second == 0:
        return 0
    if first is None or second is None:
        return None
    return 1 if first == second else -1


def _quotient_slopes(left: Interval, right: Interval) -> tuple[Direction, ...]:
    return sign(right), (times(-1, sign(left)) if sign(right) else None)


def _power_slopes(base: Interval, exponent: Interval) -> tuple[Direction, ...]:
    if base[0] >= 0:
        return sign(exponent), sign((base[0] - 1, base[1] - 1))
    if exponent[0] != exponent[1]:
        return None, None
    fixed = exponent[0]
    if fixed % 1:  # defined from 0 up only
        return sign(exponent), None
    if fixed % 2:
        return (sign(exponent) if fixed > 0 or base[1] <= 0 else None), None
    return times(sign(exponent), sign(base)), None


def _strict(function: Callable[[Column, Column], Column]) -> Callable[..., Column]:
    """Make an operation undefined where an operand is not finite, since 1 / inf would hide that."""
    return lambda a, b: np.where(np.isfinite(a) & np.isfinite(b), function(a, b), np.nan)


def _one_by_one(function: Callable[..., float]) -> Callable[..., Column]:
    """Apply one of Python's functions to columns, a row at a time.

    NumPy's own log and power can differ from Python's in the last digit, which would reorder ties.
    """

    def guarded(*operands: float) -> float:
        try:
            return function(*operands) if all(map(math.isfinite, operands)) else math.nan
        except (ValueError, OverflowError):
            return math.nan

    return np.vectorize(guarded, otypes=[np.float64])


NEGATE = Operation(operator.neg, np.negative, intervals.negate, lambda _: (-1,))
SQUARE = Operation(lambda value: value * value, np.square, intervals.square, lambda base: (sign(base),))

OPERATORS = {
    "+": Operation(operator.add, np.add, intervals.add, lambda *_: (1, 1)),
    "-": Operation(operator.sub, np.subtract, intervals.subtract, lambda *_: (1, -1)),
    "*": Operation(operator.mul, np.multiply, intervals.multiply, lambda a, b: (sign(b), sign(a))),
    "/": Operation(operator.truediv, _strict(np.divide), intervals.divide, _quotient_slopes),
    "^": Operation(math.pow, _one_by_one(math.pow), intervals.power, _power_slopes),
}
FUNCTIONS_OF_ONE = {
    "abs": Operation(abs, np.abs, intervals.absolute, lambda operand: (sign(operand),)),
    "ceil": Operation(lambda value: float(math.ceil(value)), np.ceil, intervals.ceil, lambda _: (1,)),
    "log": Operation(math.log, _one_by_one(math.log), intervals.log, lambda _: (1,)),
    "sqrt": Operation(math.sqrt, np.sqrt, intervals.sqrt, lambda _: (1,)),
}
FUNCTIONS_OF_MANY = {
    "min": Operation(min, _strict(np.minimum), intervals.minimum, lambda *_: (1, 1)),
    "max": Operation(max, _strict(np.maximum), intervals.maximum, lambda *_: (1, 1)),
}
