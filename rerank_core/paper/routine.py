"""What the paper's algorithms share: asking through history, ties, and running without I/O.

A routine is a generator. It yields a query, and when it is resumed the answer is in history.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator
from math import inf, isfinite
from typing import TypeVar

import numpy as np

from rerank_core.box import Box, Span
from rerank_core.fields import Catalog
from rerank_core.formula import Formula
from rerank_core.index.records import Seen
from rerank_core.knowledge import Knowledge
from rerank_core.paper.dense import Density
from rerank_core.planner.crawl import Crawler, overflows
from rerank_core.planner.cuts import hull
from rerank_core.proof.frontier import subtract
from rerank_core.query import Query

Result = TypeVar("Result")
Asking = Generator[Query, None, Result]


class Routine(ABC):
    def __init__(self, knowledge: Knowledge, density: Density) -> None:
        self.knowledge, self.density = knowledge, density
        self.wanted = 0
        self._crawler = Crawler(knowledge)
        self._running: Iterator[Query] = iter(())
        self._retractions = -1
        self._unfiltered: Knowledge | None = None

    @classmethod
    def misfit(cls, formula: Formula, catalog: Catalog) -> str | None:
        """Why the algorithm cannot rank by this formula, if it cannot."""
        domain = Box({field.name: field.span for field in catalog.fields})
        if not formula.fields:
            return "the formula uses no field"
        if formula.has_condition:
            return "the formula has a condition"
        if unknown := [name for name in formula.fields if name not in catalog.by_name]:
            return f"the site has no range filter on {unknown[0]}"
        for field in (catalog[name] for name in formula.fields):
            if field.filter != "range":
                return f"the site has no range filter on {field.name}"
            if not (isfinite(field.low) and isfinite(field.high)):
                return f"the profile's range for {field.name} lacks an end"
            if formula.direction(field.name, domain) is None:
                return f"the formula is not monotonic in {field.name}"
        return None

    @abstractmethod
    def run(self) -> Asking[None]:
        """Run Get-Next again and again. The search stops resuming it once enough rows are proven."""

    def next_queries(self, wanted: int, at_most: int) -> list[Query]:
        """Name the next query. There is one at a time, since each depends on the last answer."""
        knowledge, self.wanted = self.knowledge, wanted
        if self._unfiltered:
            self._unfiltered.update()
        if self._retractions != knowledge.history.retractions:
            self._retractions = knowledge.history.retractions
            self._running = iter(()) if self.misfit(knowledge.formula, knowledge.catalog) else self.run()
        # The paper has no rows that lack a value, and no site that breaks its word. Crawling covers both.
        query = next(self._running, None)
        if query is None:
            threshold = knowledge.threshold(wanted)
            query = next(self._crawler.queries(knowledge.open_boxes(threshold), threshold), None)
        return [query] if query else []

    @property
    def unfiltered(self) -> Knowledge:
        """The same history without Sel(q), the user's own filters. The dense index is built through it."""
        self._unfiltered = self._unfiltered or self.knowledge.view(own=Box())
        self._unfiltered.update()
        return self._unfiltered

    def rises(self, name: str) -> bool:
        """Whether a lower value of the field is better."""
        return self.knowledge.formula.direction(name, self.knowledge.region) != -1

    def space(self) -> Box:
        """Where the ranked matches lie."""
        region = self.knowledge.region
        return region & Box({name: Span() for name in self.knowledge.formula.fields})


def ask(box: Box, view: Knowledge) -> Asking[bool]:
    """Top-k over a box, and whether it overflows. Nothing that history can answer is sent."""
    view.update()
    remainder = _open_hull(box, view)
    if remainder is None:
        return False
    query = view.query_for(remainder)
    if not view.walk(query).pages and not overflows(query, view):
        yield query
        view.update()
    return is_open(box, view)


def crawl(box: Box, view: Knowledge, threshold: float = inf) -> Asking[None]:
    """Find every row in a box. This is how the paper handles ties."""
    crawler = Crawler(view)
    while query := next(crawler.queries(_uncovered(box, view), threshold), None):
        yield query
        view.update()


def is_open(box: Box, view: Knowledge) -> bool:
    return next(_uncovered(box, view), None) is not None


def _uncovered(box: Box, view: Knowledge, skip: Callable[[Box], bool] = lambda _: False) -> Iterator[Box]:
    """The parts of a box in no complete box. A long history cuts it into thousands, so they come lazily."""
    waiting = [] if box.is_empty else [(box, view.covered[::-1])]
    while waiting:
        part, holes = waiting.pop()
        if skip(part):
            continue
        holes = [hole for hole in holes if hole.overlaps(part)]
        if not holes:
            yield part
        elif not any(hole.covers(part) for hole in holes):
            waiting += [(rest, holes[1:]) for rest in subtract(part, holes[0], view.catalog)][::-1]


def _open_hull(box: Box, view: Knowledge) -> Box | None:
    """The smallest box that holds all of a box that is not yet complete."""
    found: list[Box] = []
    for part in _uncovered(box, view, skip=lambda part: any(each.covers(part) for each in found)):
        found[:] = [hull([*found, part])]
    return found[0] if found else None


def best_in(box: Box, view: Knowledge) -> Seen | None:
    """The best known match in a box."""
    ranks = np.flatnonzero(view.matches.inside(box)[: view.matches.ranked])
    return view.matches[int(ranks[0])] if len(ranks) else None
