"""Runs searches, and notes at each step what the planner knew and how many rows its trial boxes really held.

Half the searches are on made-up tables, and half are random ones on diamonds and flights. The weather and
the cars are kept out, as a test.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from bench.measure import measure
from bench.site import Site
from bench.synthetic import made_up
from bench.workload import random_cases
from rerank_core import Box, Formula
from rerank_core.knowledge import Knowledge
from rerank_core.planner import Planner
from rerank_core.planner.axes import holds, spanning
from rerank_core.planner.choose.round import Round
from rerank_core.planner.evidence import Evidence

FITTED_TABLES = ("diamonds", "flights")
LEVELS = 6
_CAP = 36  # requests; the long tail of one hard search teaches little
_EXACT_ROWS = 1500  # beyond the best so many, true rows are counted by a sample


class Drill(NamedTuple):
    evidence: Evidence
    boxes: np.ndarray
    levels: np.ndarray
    """Scores. The region below each is one more thing to count."""
    counts: np.ndarray
    """The unseen rows in each box, and then below each level."""


class _Recorder(Planner):
    def __init__(self, knowledge: Knowledge, site: Site, drills: list[Drill], rng: Generator) -> None:
        super().__init__(knowledge)
        self.history, self.site, self.drills, self.rng = knowledge.history, site, drills, rng
        self.truth: tuple[np.ndarray, ...] = ()

    def plan(self, wanted: int) -> Round | None:
        plan = super().plan(wanted)
        if plan and (options := plan.options()):
            self.truth = self.truth or self._true_rows(plan.evidence)
            self.drills.append(self._drill(plan, options[0].sides))
        return plan

    def _true_rows(self, evidence: Evidence) -> tuple[np.ndarray, ...]:
        axes = evidence.axes
        points = axes.points(np.column_stack([self.site.table.columns[name] for name in axes.names]))
        scores = axes.score(points)
        order = np.argsort(scores)[: np.count_nonzero(~np.isnan(scores))]
        chances = np.minimum(1, _EXACT_ROWS / (np.arange(len(order)) + 1))
        drawn = self.rng.random(len(order)) < chances
        ids = order[drawn]
        return ids, spanning(points[ids], points[ids]), scores[ids], 1 / chances[drawn]

    def _drill(self, plan: Round, chosen: np.ndarray) -> Drill:
        evidence, rng, targets = plan.evidence, self.rng, plan.targets.sides
        ids, sides, scores, weights = self.truth
        weights = weights * ~np.isin(ids, [int(row_id) for row_id in self.history.rows])
        trials = plan.shapes.ranked()[1]
        trials = trials[np.concatenate([np.arange(8) % len(trials), rng.integers(len(trials), size=12)])]
        # The box chosen counts most. It comes three times as it is, and nine with one side moved.
        near, side = np.tile(chosen, (12, 1)), rng.integers(len(chosen), size=9)
        near[np.arange(9), side] = targets[rng.integers(len(targets), size=9), side]
        boxes = np.vstack([trials, near])
        final = scores[min(evidence.wanted, len(scores) - 1)]
        levels = np.append(
            plan.targets.guesses[[0, 2, 3, 5]], [min(evidence.threshold, evidence.scores[-1]), final]
        )
        return Drill(
            evidence, boxes, levels, np.vstack([holds(boxes, sides), scores < levels[:, None]]) @ weights
        )


def drills(searches: int, seed: int) -> Iterator[Drill]:
    rng = np.random.default_rng(seed)
    real = [case for case in random_cases(seed, max(1, searches // 8)) if case.table in FITTED_TABLES]
    for number in range(searches):
        face = rng.choice(["bare", "bare", "typical", "typical", "rich"])
        if number % 2:
            case = real[rng.integers(len(real))]
            table, formula = case.matching, case.parsed
        else:
            table, text = made_up(rng)
            formula = Formula.parse(text, table.fields)
        site, noted = Site(table, face), []
        recorder = partial(_Recorder, site=site, drills=noted, rng=rng)
        top = int(rng.choice([3, 10, 10, 10, 30, table.page_size]))
        measure(site, formula, Box(), algorithm=recorder, top=top, cap=_CAP)
        yield from noted
