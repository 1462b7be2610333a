"""Interval arithmetic: the least and the most that an operation can give.

Every proof rests on these. They bound the floating-point result, not the real number, and they can do so
exactly: + - * / and sqrt are correctly rounded, so they keep the order of their operands, and the extremes
lie at the corners. `log` and `pow` carry no such promise, so their bounds are moved outwards a little,
except over a single point.

Only operands that give a finite result count. None means that there are none. An infinite end means
"no bound"; it is never itself a value.
"""

import math
from math import inf

Interval = tuple[float, float]

EVERYTHING = (-inf, inf)
_LIBRARY_ERROR = 2  # in units of the last place


def add(left: Interval, right: Interval) -> Interval:
    return left[0] + right[0], left[1] + right[1]


def subtract(left: Interval, right: Interval) -> Interval:
    return left[0] - right[1], left[1] - right[0]


def multiply(left: Interval, right: Interval) -> Interval:
    factor = left[0]
    if factor == left[1] and factor:  # a weight: by far the commonest case
        return (
            (factor * right[0], factor * right[1]) if factor > 0 else (factor * right[1], factor * right[0])
        )
    corners = [a * b if a and b else 0.0 for a in left for b in right]
    return min(corners), max(corners)


def divide(left: Interval, right: Interval) -> Interval | None:
    low, high = right
    if low == high == 0:
        return None
    if low < 0 < high:
        return left if left == (0, 0) else EVERYTHING
    if high <= 0:
        return divide(negate(left), negate(right))
    least = left[0] / high if left[0] >= 0 else (left[0] / low if low else -inf)
    most = left[1] / high if left[1] <= 0 else (left[1] / low if low else inf)
    return least, most


def negate(operand: Interval) -> Interval:
    return -operand[1], -operand[0]


def absolute(operand: Interval) -> Interval:
    low, high = operand
    return max(low, -high, 0.0), max(-low, high)


def square(operand: Interval) -> Interval:
    low, high = absolute(operand)
    return low * low, high * high


def minimum(left: Interval, right: Interval) -> Interval:
    return min(left[0], right[0]), min(left[1], right[1])


def maximum(left: Interval, right: Interval) -> Interval:
    return max(left[0], right[0]), max(left[1], right[1])


def sqrt(operand: Interval) -> Interval | None:
    low, high = operand
    return None if high < 0 else (math.sqrt(max(low, 0.0)), math.sqrt(high))


def ceil(operand: Interval) -> Interval:
    low, high = (float(math.ceil(end)) if math.isfinite(end) else end for end in operand)
    return low, high


def log(operand: Interval) -> Interval | None:
    low, high = operand
    if high <= 0:
        return None
    if low == high:
        return math.log(low), math.log(low)
    least, most = _loosened(math.log(low) if low > 0 else -inf, math.log(high))
    # The sign is certain, and a division by the result depends on it.
    return (max(least, 0.0) if low >= 1 else least), (min(most, 0.0) if high <= 1 else most)


def power(base: Interval, exponent: Interval) -> Interval | None:
    if base[0] == base[1] and exponent[0] == exponent[1]:
        try:
            result = math.pow(base[0], exponent[0])
        except (ValueError, OverflowError):
            return None
        return result, result
    above_zero = _power_of_size((max(base[0], 0.0), base[1]), exponent) if base[1] >= 0 else None
    below_zero = _power_of_negative((base[0], min(base[1], 0.0)), exponent) if base[0] < 0 else None
    return hull(above_zero, below_zero)


def hull(first: Interval | None, second: Interval | None) -> Interval | None:
    if first is None or second is None:
        return first or second
    return min(first[0], second[0]), max(first[1], second[1])


def _power_of_size(base: Interval, exponent: Interval) -> Interval | None:
    if base[1] == 0 and exponent[1] < 0:
        return None
    corners = [_power_or_infinity(a, b) for a in base for b in exponent]
    if min(corners) == inf:
        return None
    least, most = _loosened(min(corners), max(corners))
    return max(least, 0.0), most


def _power_of_negative(base: Interval, exponent: Interval) -> Interval | None:
    """Bound a power of a negative base.

    A negative number has whole powers only, and the odd ones are negative.
    """
    size = _power_of_size(absolute(base), exponent)
    if size is None:
        return None
    if exponent[0] != exponent[1]:
        return -size[1], size[1]
    if exponent[0] % 1:
        return None
    return negate(size) if exponent[0] % 2 else size


def _power_or_infinity(base: float, exponent: float) -> float:
    try:
        return math.pow(abs(base), exponent)
    except (ValueError, OverflowError):
        return inf


def _loosened(low: float, high: float) -> Interval:
    for _ in range(_LIBRARY_ERROR):
        low, high = math.nextafter(low, -inf), math.nextafter(high, inf)
    return low, high
