"""Boxes: the only shape that a site's range filters can ask for."""

from collections.abc import Iterator, Mapping
from math import inf
from typing import NamedTuple


class Span(NamedTuple):
    """The values from `low` to `high`, both included, and perhaps the extra point "no value"."""

    low: float = -inf
    high: float = inf
    missing: bool = False

    @property
    def has_values(self) -> bool:
        return self.low <= self.high

    @property
    def is_empty(self) -> bool:
        return self.low > self.high and not self.missing

    def holds(self, value: float | None) -> bool:
        return self.missing if value is None else self.low <= value <= self.high

    def covers(self, other: "Span") -> bool:
        if other.missing and not self.missing:
            return False
        return other.low > other.high or (self.low <= other.low and other.high <= self.high)

    def __and__(self, other: "Span") -> "Span":
        return Span(max(self.low, other.low), min(self.high, other.high), self.missing and other.missing)


ANYTHING = Span(missing=True)
ONLY_MISSING = Span(inf, -inf, missing=True)


class Box:
    """A span for each field. A field that is not named may be anything, or missing."""

    __slots__ = ("spans",)

    def __init__(self, spans: Mapping[str, Span] | None = None) -> None:
        self.spans: Mapping[str, Span] = {
            name: span for name, span in (spans or {}).items() if span != ANYTHING
        }

    def __getitem__(self, name: str) -> Span:
        return self.spans.get(name, ANYTHING)

    def __iter__(self) -> Iterator[str]:
        return iter(self.spans)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Box) and self.spans == other.spans

    def __hash__(self) -> int:
        return hash(frozenset(self.spans.items()))

    def __repr__(self) -> str:
        return f"Box({self.spans})"

    def __and__(self, other: "Box") -> "Box":
        return Box({**self.spans, **{name: self[name] & span for name, span in other.spans.items()}})

    @property
    def is_empty(self) -> bool:
        return any(span.is_empty for span in self.spans.values())

    def with_span(self, name: str, span: Span) -> "Box":
        return Box({**self.spans, name: span})

    def holds(self, values: Mapping[str, float]) -> bool:
        return all(span.holds(values.get(name)) for name, span in self.spans.items())

    def covers(self, other: "Box") -> bool:
        return all(span.covers(other[name]) for name, span in self.spans.items())

    def overlaps(self, other: "Box") -> bool:
        # Spelt out, since every algorithm spends much of its time here.
        for name, (low, high, missing) in self.spans.items():
            other_low, other_high, other_missing = other.spans.get(name, ANYTHING)
            apart = low > other_high or other_low > high or low > high or other_low > other_high
            if apart and not (missing and other_missing):
                return False
        return True
