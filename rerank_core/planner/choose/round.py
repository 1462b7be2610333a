"""One round: weighs new boxes, sorted sweeps and further pages against each other, and names the best."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rerank_core.index.rows import Mask, Numbers
from rerank_core.knowledge import Knowledge
from rerank_core.planner.axes import MISSING, holds
from rerank_core.planner.choose.population import WORTH_FINDING, efficiency, population_of
from rerank_core.planner.choose.shapes import Shapes
from rerank_core.planner.choose.stretch import stretched
from rerank_core.planner.choose.sweeps import Sweep, chance_of_order
from rerank_core.planner.choose.targets import aim
from rerank_core.planner.crawl import can_page, total_of
from rerank_core.planner.estimate.density import Unseen
from rerank_core.planner.evidence import Evidence
from rerank_core.proof.walk import Walk
from rerank_core.query import Query, Sort

# Values are in requests: 1 is what a good query covers.
LEAST_VALUE = 0.02  # below this, crawling is the better bet
LEAST_VALUE_ALONGSIDE = 0.45  # for a query that goes out before the answer to a better one is in
LEAST_VALUE_IN_A_HURRY = 0.15
SORT_BONUS = 2.2  # a sweep always fills its page, and with the best rows on its axis
MAPPED_SORT_BONUS = 1.1  # which is worth less where those rows are known already
PAGE_BONUS = 1.2  # the cost of further pages is known, where that of a new box is a guess
SWEEP_PAGE_PENALTY = 1.2  # for each page of a sweep so far: a tie that has lasted is likely to last

HEDGE = 25  # a second query supposes this many times the rows estimated
LIKELY = 0.3  # a target with this chance of being covered is left out of the round's other queries
FINALISTS = 3  # unsorted boxes
RECENT_SWEEPS = 3  # only these may go on to another page
SWEPT_BEST, SWEPT_OTHERS, SWEPT_CELLS = 10, 10, 4  # the boxes tried under each sort
MOST_NEW_PAGES = 4  # a box that is known to take more is not begun
MOST_PAGES = 8  # of a box that is paged through to its end


class Option(NamedTuple):
    value: float
    sides: Numbers
    covers: Mask
    """The targets that it is likely to cover."""
    sort: Sort | None = None
    pages: tuple[Query, ...] = ()
    """If it goes on with a query already asked: the pages to ask for."""


class Round:
    def __init__(
        self, knowledge: Knowledge, evidence: Evidence, unseen: Unseen, rng: Generator, *, hurry: bool
    ) -> None:
        self._knowledge, self.evidence, self._axes = knowledge, evidence, evidence.axes
        self._size, self._can_page = evidence.page_size, can_page(knowledge)
        self._unseen, self._rng = unseen, rng
        self._least_alongside = LEAST_VALUE_IN_A_HURRY if hurry else LEAST_VALUE_ALONGSIDE
        self.targets = aim(evidence, unseen, rng, hurry=hurry)
        self._population = population_of(evidence, unseen, self.targets)
        self.shapes = Shapes(evidence, self.targets, self._population, self._can_page, rng)
        self._directions = [knowledge.formula.direction(name, knowledge.region) for name in self._axes.names]
        self._sort_bonus = MAPPED_SORT_BONUS if evidence.is_mapped else SORT_BONUS
        self._sweeps = {
            Sort(field.name, order): Sweep(
                axis + self._axes.count * (order == "asc"), self._population, self.targets
            )
            for axis, field in enumerate(self._axes.fields)
            for order in field.sorts
            if self._directions[axis] != (-1 if order == "asc" else 1)
        }

    def queries(self, at_most: int) -> list[Query]:
        """The best queries, for different targets. Empty if no query looks promising."""
        chosen: list[Query] = []
        while len(chosen) < at_most:
            least = self._least_alongside if chosen else LEAST_VALUE
            options = (
                (option, self._queries_for(option)) for option in self.options() if option.value >= least
            )
            best = next((pair for pair in options if pair[1] and pair[1][0] not in chosen), None)
            if best is None:
                break
            chosen += best[1]
            self.shapes.set_aside(best[0].covers)
        return chosen[:at_most]

    def hedge(self, query: Query) -> list[Query]:
        """A bolder query to go with a lone one, while the best rows seem to lie far from those seen."""
        if self.targets.unsettled < 1 or query.sort:
            return []
        bolder = Round(self._knowledge, self.evidence, self._unseen.times(HEDGE), self._rng, hurry=True)
        return [other for other in bolder.queries(1) if other != query]

    def options(self) -> list[Option]:
        values, boxes = self.shapes.ranked()
        options = [*self._new_boxes(values[:FINALISTS], boxes[:FINALISTS]), *self._sorted_boxes(boxes)]
        if self._can_page:
            options += self._further_pages(max((option.value for option in options), default=0))
        return sorted(options, key=lambda option: -option.value)

    def _new_boxes(self, values: Numbers, boxes: Numbers) -> Iterator[Option]:
        overflowing = self.evidence.overflowing
        too_full = (
            overflowing.sides[overflowing.totals > MOST_NEW_PAGES * self._size]
            if self._can_page
            else overflowing.sides
        )
        for value, covers in zip(values.tolist(), holds(boxes, self.targets.sides), strict=True):
            if covers.any():
                sides = self.targets.sides[covers].max(axis=0)
                if not (too_full <= sides).all(axis=1).any():
                    yield Option(value, sides, covers)

    def _sorted_boxes(self, ranked: Numbers) -> Iterator[Option]:
        if not self._sweeps:
            return
        others = ranked[SWEPT_BEST :: max(1, len(ranked) // SWEPT_OTHERS)]
        everything = self.targets.sides.max(axis=0)
        tried = np.vstack([everything, self.evidence.cells[:SWEPT_CELLS], ranked[:SWEPT_BEST], others])
        for sort, sweep in self._sweeps.items():
            boxes = tried[tried[:, sweep.side] < MISSING]  # a sort leaves out the rows that lack its field
            boxes[:, sweep.side] = self._axes.whole[sweep.side]
            if len(boxes):
                chances = sweep.chances(boxes, self._size)
                values = chances @ self.shapes.worths * chance_of_order(sort, self.evidence)
                best = int(values.argmax())
                yield Option(
                    self._sort_bonus * float(values[best]), boxes[best], chances[best] > LIKELY, sort
                )

    def _further_pages(self, to_beat: float) -> Iterator[Option]:
        overflowing = self.evidence.overflowing
        held = holds(overflowing.sides, self.targets.sides)
        finds = holds(overflowing.sides, self._population.sides) @ self._population.loads[:, WORTH_FINDING]
        worths = held @ self.shapes.worths + finds * (held @ self.shapes.worths > 0)
        bonus = self._sort_bonus if self._sweeps else PAGE_BONUS
        for age in np.flatnonzero(worths * bonus > to_beat).tolist():
            answer = overflowing.answers[age]
            total = total_of(answer)
            pages = ceil(total / self._size) if total else MOST_PAGES
            sweep = self._sweeps.get(answer.query.sort) if isinstance(answer.query.sort, Sort) else None
            if pages > MOST_PAGES and not (sweep and age < RECENT_SWEEPS):
                continue
            walk = self._knowledge.walk(answer.query)
            if not walk.pages or walk.repeats or not (next_page := walk.next_query):
                continue
            sides, left = overflowing.sides[age], pages - len(walk.pages)
            depth = self._knowledge.catalog.depth
            if left > 0 and (depth is None or pages * self._size < depth):
                rest = self._pages_from(next_page, left if total else 1)
                yield Option(bonus * float(worths[age]) / left, sides, held[age], pages=rest)
            if sweep:
                yield self._further_sweep(sweep, walk, sides, next_page)

    def _further_sweep(self, sweep: Sweep, walk: Walk, sides: Numbers, next_page: Query) -> Option:
        pages = np.array([1.0, 2, 4])
        chances = sweep.chances(np.tile(sides, (len(pages), 1)), len(walk.ids) + pages * self._size)
        value = float((chances @ self.shapes.worths / pages).max())
        penalty = 1 + SWEEP_PAGE_PENALTY * len(walk.pages) + (walk.sorted_part is None)
        return Option(self._sort_bonus * value / penalty, sides, chances[0] > LIKELY, pages=(next_page,))

    def _pages_from(self, first: Query, count: int) -> tuple[Query, ...]:
        if self._knowledge.catalog.paging == "cursor":
            return (first,)
        return tuple(replace(first, page=(first.page or 1) + more) for more in range(min(count, MOST_PAGES)))

    def _queries_for(self, option: Option) -> tuple[Query, ...]:
        """The queries that carry out an option. Empty if it comes to a query that was asked before."""
        if option.pages:
            return option.pages
        sides = option.sides if option.sort else stretched(option.sides, self.evidence, self._efficiency)
        # A sort costs nothing, and saves part of a box that overflows.
        sort = option.sort or next(
            (s for s, sweep in self._sweeps.items() if sides[sweep.side] < MISSING), None
        )
        query = self._knowledge.query_for(self._axes.box(sides), sort)
        return () if self._knowledge.walk(query).pages else (query,)

    def _efficiency(self, boxes: Numbers) -> Numbers:
        loads = holds(boxes, self._population.counted).astype(np.float32) @ self._population.loads
        return efficiency(loads, self._size, self._can_page)
