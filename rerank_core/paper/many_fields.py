"""Sections 4.2 to 4.4: MD-BASELINE, MD-BINARY and MD-RERANK.

To find the best row of a space, each covers what lies under the rank contour of the best row seen with
boxes, and cuts those that overflow. A better row starts it again with a lower contour. For the next row,
the space is parted at the row just found, and the best of each part is sought.

The paper's bounds l(A) and b(A) are where the contour meets an edge of a box: `Formula.clip` gives them.
"""

from collections import deque
from collections.abc import Iterator, Mapping
from heapq import heappop, heappush
from itertools import count
from math import inf, prod

from rerank_core.box import Box, Span
from rerank_core.knowledge import Knowledge
from rerank_core.paper.routine import Asking, Routine, ask, best_in, crawl, is_open
from rerank_core.paper.virtual import virtual_tuple

Point = Mapping[str, float]


class MdBaseline(Routine):
    def run(self) -> Asking[None]:
        """Section 4.2.2. A part is searched only once it could hold the next row."""
        knowledge, order = self.knowledge, count()
        parts = [(-inf, next(order), False, self.space())]
        while parts:
            _, _, is_searched, part = heappop(parts)
            if not is_searched:
                yield from self.top_one(part, knowledge)
            best = best_in(part, knowledge)
            if best and not is_searched:
                heappush(parts, (self._score(best.row.values), next(order), True, part))
            elif best:
                point = best.row.values
                tie = part & Box({name: Span(point[name], point[name]) for name in knowledge.formula.fields})
                yield from crawl(tie, knowledge)
                for rest in self._around(part, point):
                    if bounds := knowledge.formula.bounds(rest):
                        heappush(parts, (bounds[0], next(order), False, rest))

    def top_one(self, space: Box, view: Knowledge) -> Asking[None]:
        """Section 4.2.1: make sure that the best row of a space is in history."""
        if best_in(space, view) is None and (yield from ask(space, view)) and best_in(space, view) is None:
            yield from crawl(space, view)  # a whole page of rows without a score
        threshold = inf
        while (best := best_in(space, view)) and self._score(best.row.values) < threshold:
            threshold = self._score(best.row.values)
            queue = deque(self._outside(space, best.row.values))
            while queue and self._least(space, view) >= threshold:
                box = self._under(queue.popleft(), threshold)
                overflowed = box and (yield from self.overflows(box, threshold, view))
                if box and overflowed and self._least(space, view) >= threshold:
                    queue += yield from self.partition(box, threshold, view)

    def overflows(self, box: Box, threshold: float, view: Knowledge) -> Asking[bool]:
        return ask(box, view)

    def partition(self, box: Box, threshold: float, view: Knowledge) -> Asking[list[Box]]:
        """Cut around a row that the box returned, so that no part holds it."""
        returned = best_in(box, view)
        if returned is None:  # an inexact filter let other rows through
            yield from crawl(box, view, threshold)
            return []
        point = returned.row.values
        # b(A): from here on, a row cannot beat the threshold without beating this one on another field.
        pivot = {name: self._contour_on(name, box, point, threshold) for name in view.formula.fields}
        between = self._corner(box, pivot, better=False)
        return [*self._outside(box, pivot), *self._outside(self._corner(between, point, better=True), point)]

    def _contour_on(self, name: str, box: Box, point: Point, threshold: float) -> float:
        line = Box({**{other: Span(value, value) for other, value in point.items()}, name: box[name]})
        field, under = self.knowledge.catalog[name], self._under(line, threshold)
        if self.rises(name):
            return field.above(under[name].high) if under else box[name].low
        return field.below(under[name].low) if under else box[name].high

    def _outside(self, box: Box, point: Point) -> Iterator[Box]:
        """Equation 8: disjoint boxes that hold all of a box that beats a point on some field."""
        for name in self.knowledge.formula.fields:
            before, at, after = self._sides(name, point[name])
            if not (part := box & Box({name: before})).is_empty:
                yield part
            box &= Box({name: Span(min(at.low, after.low), max(at.high, after.high))})

    def _around(self, box: Box, point: Point) -> Iterator[Box]:
        """A box without one point. Beyond the first field, this is needed only because values tie."""
        for name in self.knowledge.formula.fields:
            before, at, after = self._sides(name, point[name])
            yield from (box & Box({name: side}) for side in (before, after))
            box &= Box({name: at})

    def _corner(self, box: Box, point: Point, *, better: bool) -> Box:
        """The part of a box that is at least as good as a point on every field, or at least as bad."""
        names = self.knowledge.formula.fields
        return box & Box(
            {n: Span(high=point[n]) if self.rises(n) == better else Span(low=point[n]) for n in names}
        )

    def _sides(self, name: str, value: float) -> tuple[Span, Span, Span]:
        """The values better than this one, itself, and those worse."""
        field = self.knowledge.catalog[name]
        lower, higher = Span(high=field.below(value)), Span(low=field.above(value))
        return (
            (lower, Span(value, value), higher) if self.rises(name) else (higher, Span(value, value), lower)
        )

    def _under(self, box: Box, threshold: float) -> Box | None:
        return self.knowledge.formula.clip(box, threshold, self.knowledge.catalog.by_name)

    def _least(self, box: Box, view: Knowledge) -> float:
        best = best_in(box, view)
        return self._score(best.row.values) if best else inf

    def _score(self, point: Point) -> float:
        score = self.knowledge.formula.score(point)
        return inf if score is None else score


class MdBinary(MdBaseline):
    def partition(self, box: Box, threshold: float, view: Knowledge) -> Asking[list[Box]]:
        """Algorithm 5: ask for what dominates the virtual tuple, then cut at that tuple."""
        rises = {name: self.rises(name) for name in view.formula.fields}
        returned, virtual = best_in(box, view), virtual_tuple(box, threshold, rises, view)
        if returned is None or virtual is None:
            return (yield from super().partition(box, threshold, view))
        dominating = self._corner(box, virtual, better=True)
        overflowed = yield from self.overflows(dominating, threshold, view)
        if self._least(box, view) < threshold:
            return []
        if overflowed:
            yield from crawl(dominating, view, threshold)  # an inexact filter let other rows through
        fields = [view.catalog[name] for name in rises]
        beyond = {f.name: (f.above if rises[f.name] else f.below)(virtual[f.name]) for f in fields}
        parts: list[Box] = []
        for part in self._outside(box, beyond):
            if part.holds(returned.row.values):  # asked as it is, it would return the same row again
                parts += self._outside(part, returned.row.values)
            else:
                parts.append(part)
        return parts


class MdRerank(MdBinary):
    def overflows(self, box: Box, threshold: float, view: Knowledge) -> Asking[bool]:
        """Algorithm 6: a box small enough to be dense is settled without the user's filters, for reuse."""
        fields = [view.catalog[name] for name in view.formula.fields]
        share = prod(
            (box[f.name].high - box[f.name].low + f.step) / (f.high - f.low + f.step) for f in fields
        )
        if share >= self.density.share(view) or not is_open(box, view):
            return (yield from ask(box, view))
        everyone = self.unfiltered
        dense = everyone.region & Box({field.name: box[field.name] for field in fields})
        yield from crawl(dense, everyone, threshold)
        return False
