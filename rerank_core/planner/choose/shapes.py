"""Finds the boxes that hold the most targets for their risk of overflowing.

Trial boxes grow from random targets by taking in their neighbours, and the best are then varied. Only the
order of sides matters here, so each is replaced by its rank among the targets', which compares quickly.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from rerank_core.index.rows import Mask, Numbers
from rerank_core.planner.axes import holds
from rerank_core.planner.choose.population import BETTER, ESTIMATED, WORTH_FINDING, Population, efficiency
from rerank_core.planner.choose.targets import Targets
from rerank_core.planner.evidence import Evidence

SEEDS = 14
SIZES = np.array([0, 0.03, 0.08, 0.16, 0.28, 0.45, 0.7])  # the shares of all targets that each seed grows to
ELITE = 6
VARIANTS = 12  # of each of the elite
GENERATIONS = 1
MAPPED_GENERATIONS = 4  # fine fitting pays only when the estimate is good
EQUALISING = 0.7  # 0: a target is worth its area. 1: its share of the best box that holds it
LOWERING = 0.6  # in requests: the worth of an overflow that is sure to lower the threshold

Ranks = NDArray[np.int16]


class Shapes:
    def __init__(
        self, evidence: Evidence, targets: Targets, population: Population, can_page: bool, rng: Generator
    ) -> None:
        self._evidence, self._can_page, self._rng = evidence, can_page, rng
        self._ladders = np.sort(targets.sides.T, axis=1)
        near = holds(self._ladders.T[-1:], population.counted)[0]
        both = np.vstack([targets.sides, population.counted[near]]).T
        ranks = np.array(
            [ladder.searchsorted(sides) for ladder, sides in zip(self._ladders, both, strict=True)], np.int16
        )
        self._targets, self._population = ranks.T[: len(targets.sides)], ranks.T[len(targets.sides) :]
        self._loads = population.loads[near]
        self._top = self._targets.max(axis=0)
        self._has_sort = any(field.sorts for field in evidence.axes.fields)

        self._boxes = self._grown()
        self._held, self._taken = self._contents(self._boxes)
        self.worths = (self._evened(targets.areas) + targets.bonuses).astype(np.float32)
        """What covering each target is worth, in requests."""

    def ranked(self) -> tuple[Numbers, Numbers]:
        """The values and the sides of all trial boxes, the best first."""
        boxes, values = self._boxes, self._values(self._held, self._taken)
        for _ in range(MAPPED_GENERATIONS if self._evidence.is_mapped else GENERATIONS):
            variants = self._varied(boxes[np.argsort(-values)[:ELITE]])
            boxes = np.vstack([boxes, variants])
            values = np.concatenate([values, self._values(*self._contents(variants))])
        order = np.unique(-values, return_index=True)[1]  # boxes of equal value are as good as the same
        return values[order], self._ladders[np.arange(len(self._ladders)), boxes[order]]

    def set_aside(self, targets: Mask) -> None:
        """Leave out targets that another query of the same round is to cover, and what it may find."""
        self.worths[targets] = 0
        self._loads[:, [WORTH_FINDING, BETTER]] = self._taken[:, [WORTH_FINDING, BETTER]] = 0

    def _grown(self) -> Ranks:
        targets = self._targets
        seeds = targets[self._rng.integers(len(targets), size=SEEDS)]
        reluctance = (self._rng.random(seeds.shape) ** 2 / (self._top + 1)).astype(np.float32)
        growth = ((targets.T[:, None] - seeds.T[..., None]) * reluctance.T[..., None]).max(axis=0)
        hulls = np.maximum.accumulate(targets[np.argsort(growth, axis=1)], axis=1)
        grown = hulls[:, (SIZES * len(targets)).astype(int)].reshape(-1, len(self._top))
        return self._askable(np.vstack([grown, self._top]))

    def _varied(self, elite: Ranks) -> Ranks:
        rng, boxes = self._rng, np.repeat(elite, VARIANTS, axis=0)
        strides = np.exp(rng.uniform(-4, -1, (len(boxes), 1))) * (self._top + 8)
        moves = rng.standard_normal(boxes.shape) * (rng.random(boxes.shape) < 0.5) * strides
        return self._askable(np.clip(boxes + moves.round(), 0, self._top).astype(np.int16))

    def _askable(self, boxes: Ranks) -> Ranks:
        """Fit boxes to the filters: one that takes a single value is either set to one, or left off."""
        axes = self._evidence.axes
        for down, field in enumerate(axes.fields):
            if field.filter == "value":
                up = down + axes.count
                several = self._ladders[down, boxes[:, down]] + self._ladders[up, boxes[:, up]] > 0
                boxes[np.ix_(several, [down, up])] = self._top[[down, up]]
        return boxes

    def _contents(self, boxes: Ranks) -> tuple[Numbers, Numbers]:
        """The targets that each box holds, and the loads that its query would return."""
        return holds(boxes, self._targets).astype(np.float32), holds(boxes, self._population).astype(
            np.float32
        ) @ self._loads

    def _values(self, held: Numbers, taken: Numbers) -> Numbers:
        settled = efficiency(taken, self._evidence.page_size, self._can_page)
        values: Numbers = (held @ self.worths + taken[:, WORTH_FINDING]) * settled
        if not self._has_sort:
            # If all its rows beat the threshold, a box is of use even when it overflows, and the more
            # so the less certain that was: this is bisection. A sort does the same better.
            purity = taken[:, BETTER] / (taken[:, ESTIMATED] + 1e-3)
            values += LOWERING * purity**2 * 4 * settled * (1 - settled)
        return values

    def _evened(self, areas: Numbers) -> Numbers:
        """Weigh the targets, so that one which only small boxes can reach is worth more than its area."""
        settled = efficiency(self._taken, self._evidence.page_size, self._can_page).astype(np.float32)
        reach = (self._held * (self._held @ areas.astype(np.float32) * settled)[:, None]).max(axis=0)
        worths = areas / np.maximum(reach, 0.01) ** EQUALISING
        evened: Numbers = worths / max(float((self._held @ worths.astype(np.float32) * settled).max()), 0.05)
        return evened
