"""The part of a search that no complete box covers yet, as disjoint boxes with their best possible scores."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from math import inf

from rerank_core.box import ONLY_MISSING, Box, Span
from rerank_core.fields import Catalog
from rerank_core.formula import Formula


def subtract(box: Box, hole: Box, catalog: Catalog) -> Iterator[Box]:
    """Disjoint boxes that hold every row of a box that lies outside the hole."""
    if not box.overlaps(hole):
        yield box
        return
    for name, cut in hole.spans.items():
        field, span = catalog[name], box[name]
        if cut.covers(span):
            continue
        parts = [ONLY_MISSING] if span.missing and not cut.missing else []
        if not cut.has_values:
            parts.append(Span(span.low, span.high))
        if cut.has_values and span.low < cut.low:
            parts.append(Span(span.low, min(span.high, field.below(cut.low))))
        if cut.has_values and cut.high < span.high:
            parts.append(Span(max(span.low, field.above(cut.high)), span.high))
        yield from (box.with_span(name, part) for part in parts if not part.is_empty)
        box = box.with_span(name, span & cut)


class Frontier:
    """Subtracts lazily: a box is cut up only once a threshold reaches its best possible score."""

    def __init__(self, region: Box, formula: Formula, catalog: Catalog) -> None:
        self._formula, self._catalog = formula, catalog
        self._holes: list[Box] = []
        self._order = count()
        # Best score, a tie-breaker, how many holes were already subtracted, and the box.
        self._heap: list[tuple[float, int, int, Box]] = []
        if not region.is_empty:
            self._push(region, 0)

    def cover(self, box: Box) -> None:
        self._holes.append(box)

    def below(self, threshold: float) -> list[Box]:
        """Boxes that hold every uncovered point that scores below the threshold, the best first."""
        entries = []
        while self.floor(threshold) < threshold:
            entries.append(heappop(self._heap))
        for entry in entries:
            heappush(self._heap, entry)
        clipped = (self._formula.clip(box, threshold, self._catalog.by_name) for *_, box in entries)
        return [box for box in clipped if box is not None]

    def is_clear_below(self, threshold: float) -> bool:
        if self.floor(threshold) >= threshold:
            return True
        # The best box nearly always settles it, which spares cutting up the others.
        best = self._formula.clip(self._heap[0][-1], threshold, self._catalog.by_name)
        return best is None and not self.below(threshold)

    def floor(self, limit: float = inf) -> float:
        """A score that no uncovered point is below. It is not refined beyond the limit."""
        while self._heap:
            best, order, done, box = self._heap[0]
            if best >= limit or done == len(self._holes):
                return best
            heappop(self._heap)
            hit = next((at for at in range(done, len(self._holes)) if box.overlaps(self._holes[at])), None)
            if hit is None:
                heappush(self._heap, (best, order, len(self._holes), box))
            else:
                for part in subtract(box, self._holes[hit], self._catalog):
                    self._push(part, hit + 1)
        return inf

    def _push(self, box: Box, done: int) -> None:
        if bounds := self._formula.bounds(box):
            heappush(self._heap, (bounds[0], next(self._order), done, box))
