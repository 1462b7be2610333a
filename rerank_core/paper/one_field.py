"""Section 3: 1D-BASELINE, 1D-BINARY and 1D-RERANK.

Each finds the next value of one field. It holds the best candidate seen, and ends when the gap between the
last value and that candidate is known to be empty. They differ in how they close the gap.
"""

from abc import abstractmethod
from dataclasses import dataclass

from rerank_core.box import Box, Span
from rerank_core.fields import Catalog, Field
from rerank_core.formula import Formula
from rerank_core.knowledge import Knowledge
from rerank_core.paper.routine import Asking, Routine, ask, crawl, is_open


@dataclass(frozen=True)
class Line:
    """One field of a search, turned so that lower is better. Its positions are values times `sign`."""

    field: Field
    sign: int
    space: Box

    @classmethod
    def of(cls, name: str, routine: Routine) -> "Line":
        return cls(routine.knowledge.catalog[name], 1 if routine.rises(name) else -1, routine.space())

    @property
    def ends(self) -> tuple[float, float]:
        low, high, _ = self.space[self.field.name]
        return (low, high) if self.sign > 0 else (-high, -low)

    def span(self, first: float, last: float) -> Span:
        return Span(first, last) if self.sign > 0 else Span(0.0 - last, 0.0 - first)

    def box(self, first: float, last: float) -> Box:
        return self.space.with_span(self.field.name, self.span(first, last))

    def first_known(self, start: float, view: Knowledge) -> float | None:
        """The lowest position, from `start` on, of a row in history."""
        inside = view.matches.inside(self.box(start, self.ends[1]))
        positions = view.matches.column(self.field.name)[inside] * self.sign
        return float(positions.min()) if len(positions) else None

    def gap_end(self, start: float, view: Knowledge) -> float:
        """The last position that would beat the best candidate."""
        candidate = self.first_known(start, view)
        return self.ends[1] if candidate is None else self.field.below(candidate)


def baseline(line: Line, start: float, end: float, view: Knowledge) -> Asking[None]:
    """Algorithm 1: ask for everything before the candidate, until that does not overflow."""
    while (yield from ask(line.box(start, end := min(end, line.gap_end(start, view))), view)):
        if line.gap_end(start, view) >= end:  # an inexact filter, which let nothing better through
            yield from crawl(line.box(start, end), view)
            return


def binary(line: Line, start: float, view: Knowledge, narrowest: float = 0) -> Asking[float | None]:
    """Algorithm 2: ask for the first half of the gap, and for the second if that is empty.

    If the gap gets narrower than `narrowest` before it is closed, this stops and gives the gap's end.
    """
    while is_open(line.box(start, end := line.gap_end(start, view)), view):
        if end - start + line.field.step < narrowest:
            return end
        middle = min(end, max(start, line.field.floor((start + end) / 2)))
        overflowed = yield from ask(line.box(start, middle), view)
        if not overflowed and line.gap_end(start, view) == end:
            start = line.field.above(middle)
            overflowed = yield from ask(line.box(start, end), view)
        if overflowed and line.gap_end(start, view) == end:  # as above, an inexact filter
            yield from crawl(line.box(start, end), view)
            break
    return None


def rerank(line: Line, start: float, routine: Routine) -> Asking[None]:
    """Algorithm 3: halve the gap until it is narrow enough to be dense, then turn to the oracle."""
    narrowest = (line.field.high - line.field.low) * routine.density.share(routine.knowledge)
    end = yield from binary(line, start, routine.knowledge, narrowest)
    if end is not None:
        yield from _oracle(line, start, end, routine)


def _oracle(line: Line, start: float, end: float, routine: Routine) -> Asking[None]:
    """Algorithm 4: 1D-BASELINE without the user's filters, row after row, until one passes them.

    The ranges that it completes are stored as dense ones, and answer later searches under any filter.
    """
    everyone = routine.unfiltered
    whole = Line(line.field, line.sign, everyone.region & Box({line.field.name: Span()}))
    while is_open(line.box(start, min(end, line.gap_end(start, routine.knowledge))), routine.knowledge):
        yield from baseline(whole, start, end, everyone)
        found = whole.first_known(start, everyone)
        if found is None or found > min(end, line.gap_end(start, routine.knowledge)):
            return
        yield from crawl(line.box(found, found), routine.knowledge)
        start = line.field.above(found)


def past_next_value(line: Line, start: float, view: Knowledge) -> Asking[float | None]:
    """Once the gap is closed: find every row that ties with the candidate, and give the position after it."""
    found = line.first_known(start, view)
    if found is None:
        return None
    yield from crawl(line.box(found, found), view)
    return line.field.above(found)


class _OneField(Routine):
    @classmethod
    def misfit(cls, formula: Formula, catalog: Catalog) -> str | None:
        if len(formula.fields) > 1:
            return f"it ranks by one field, and the formula uses {' and '.join(formula.fields)}"
        return super().misfit(formula, catalog)

    @abstractmethod
    def close_gap(self, line: Line, start: float) -> Asking[object]: ...

    def run(self) -> Asking[None]:
        line = Line.of(self.knowledge.formula.fields[0], self)
        start: float | None = line.ends[0]
        while start is not None:
            yield from self.close_gap(line, start)
            start = yield from past_next_value(line, start, self.knowledge)


class OneBaseline(_OneField):
    def close_gap(self, line: Line, start: float) -> Asking[object]:
        return baseline(line, start, line.ends[1], self.knowledge)


class OneBinary(_OneField):
    def close_gap(self, line: Line, start: float) -> Asking[object]:
        return binary(line, start, self.knowledge)


class OneRerank(_OneField):
    def close_gap(self, line: Line, start: float) -> Asking[object]:
        return rerank(line, start, self)
