"""What follows `where`. A condition is true, false or unknown, and a row passes only if it is true.

A comparison with a missing value is unknown, and so is its opposite. Each condition therefore says both
where it is true and where it is false.
"""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rerank_core.box import ANYTHING, Box, Span
from rerank_core.formula.intervals import Interval
from rerank_core.formula.operations import Column, Direction
from rerank_core.formula.tree import Constant, Node, Spans, Variable

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


class Truth(NamedTuple):
    true: NDArray[np.bool_]
    false: NDArray[np.bool_]


@dataclass(frozen=True)
class Relation:
    sign: str
    left: Node
    right: Node

    def truth(self, columns: Mapping[str, Column]) -> Truth:
        left, right = self.left.column(columns), self.right.column(columns)
        is_known, holds = np.isfinite(left) & np.isfinite(right), COMPARISONS[self.sign](left, right)
        return Truth(is_known & holds, is_known & ~holds)

    @property
    def limits(self) -> Box:
        """A box outside which the condition is never true. Only a field against a number gives one."""
        match self.left, self.right:
            case Variable(name, None), Constant(number):
                return Box({name: _span(self.sign, number)})
            case Constant(number), Variable(name, None):
                return Box({name: _span(_MIRRORED.get(self.sign, self.sign), number)})
        return Box()


@dataclass(frozen=True)
class Is:
    """The condition `is("tuna")`. A row in doubt, between 0 and 1, passes both this and its opposite."""

    name: str
    limits = Box()

    def truth(self, columns: Mapping[str, Column]) -> Truth:
        return Truth(columns[self.name] > 0, columns[self.name] < 1)


@dataclass(frozen=True)
class Not:
    condition: "Condition"
    limits = Box()

    def truth(self, columns: Mapping[str, Column]) -> Truth:
        true, false = self.condition.truth(columns)
        return Truth(false, true)


@dataclass(frozen=True)
class And:
    first: "Condition"
    second: "Condition"

    def truth(self, columns: Mapping[str, Column]) -> Truth:
        first, second = self.first.truth(columns), self.second.truth(columns)
        return Truth(first.true & second.true, first.false | second.false)

    @property
    def limits(self) -> Box:
        return self.first.limits & self.second.limits


@dataclass(frozen=True)
class Or:
    first: "Condition"
    second: "Condition"
    limits = Box()

    def truth(self, columns: Mapping[str, Column]) -> Truth:
        first, second = self.first.truth(columns), self.second.truth(columns)
        return Truth(first.true | second.true, first.false & second.false)


Condition = Relation | Is | Not | And | Or


@dataclass(frozen=True)
class Conditional:
    """A score that only the rows which pass a condition have.

    Over a box, all of the condition but its `limits` is taken to be true. That can only widen the bounds.
    """

    score: Node
    condition: Condition

    def column(self, columns: Mapping[str, Column]) -> Column:
        return np.where(self.condition.truth(columns).true, self.score.column(columns), np.nan)

    def interval(self, spans: Spans) -> Interval | None:
        narrowed = self._narrowed(spans)
        return None if narrowed is None else self.score.interval(narrowed)

    def direction(self, name: str, spans: Spans) -> Direction:
        narrowed = self._narrowed(spans)
        return 0 if narrowed is None else self.score.direction(name, narrowed)

    @cached_property
    def _limits(self) -> Spans:
        return self.condition.limits.spans

    def _narrowed(self, spans: Spans) -> Spans | None:
        limited = {name: spans.get(name, ANYTHING) & limit for name, limit in self._limits.items()}
        return None if any(span.is_empty for span in limited.values()) else {**spans, **limited}


def _span(sign: str, number: float) -> Span:
    return {
        "<": Span(high=math.nextafter(number, -math.inf)),
        "<=": Span(high=number),
        ">": Span(low=math.nextafter(number, math.inf)),
        ">=": Span(low=number),
        "=": Span(number, number),
        "!=": Span(),
    }[sign]
