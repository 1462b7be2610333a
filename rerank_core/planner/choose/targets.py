"""Targets: a sample of what is left to cover.

The final threshold is not known until the end, and the one in hand is often far too high. So several are
guessed, from the estimate of unseen rows, some optimistic and some cautious. Each target is a thin box from
the best point of an open cell out to where the score reaches one of the guesses. A query is worth the
targets that it holds.
"""

from functools import cache
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rerank_core.index.rows import Numbers
from rerank_core.planner.axes import Axes, spanning
from rerank_core.planner.estimate.density import Unseen
from rerank_core.planner.evidence import Evidence

TARGETS = 180  # with fewer, boxes leave slivers between the targets, and each costs a request
BELIEVED_SHARE = 0.7  # the middle guess believes this share of the estimate
HASTE = 3  # and this many times more in a hurry, which aims at the very best rows first
GUESS_SPREAD = 1.2  # the guesses spread this far around it, in natural logarithms
STALE_SURVIVAL = (0.9, 1, 1, 1, 1, 1)  # the share of stale rows that each guess expects to find again
TOWARDS_ROWS = 0.35  # the share of targets aimed at good rows, where queries must be small
ON_A_FACE = 0.04  # the chance, on each axis, that a ray aims at either end of its cell
PASSES, PROBES = 3, 8  # to find where a ray crosses its guess
PAGES_WITHOUT_STAGES = 2
STAGES = 15
TIP_BONUS = 0.1  # for the tip of a cell, in requests: left behind, it would need a query to itself
CELL_BONUS = 0.3  # likewise for finishing a cell

_SPREAD = np.array([-1.5, -0.7, -0.2, 0.2, 0.7, 1.5])
_MOST_CORNER_AXES = 6


class Targets(NamedTuple):
    sides: Numbers
    areas: Numbers
    """The share of the open region that each stands for."""
    bonuses: Numbers
    guesses: Numbers
    """Guesses at the final threshold, the most cautious first."""
    unsettled: float
    """The share of the guesses that lie below the threshold in hand."""


def guess_thresholds(evidence: Evidence, unseen: Unseen, believed: float = BELIEVED_SHARE) -> Numbers:
    """The scores at which known and estimated rows together make up the number wanted."""
    leading = slice(2 * evidence.wanted)
    stale = evidence.stale[leading]
    scores = np.concatenate([evidence.scores[leading], unseen.scores])
    counts = np.hstack(
        [
            np.where(stale, np.array(STALE_SURVIVAL)[:, None], 1),
            believed * np.exp(GUESS_SPREAD * _SPREAD)[:, None] * unseen.weights,
        ]
    )
    order = np.argsort(scores, kind="stable")
    reached = (np.cumsum(counts[:, order], axis=1) < evidence.wanted - 1e-6).sum(axis=1)
    guesses: Numbers = np.nextafter(np.append(scores[order], inf)[reached], inf)
    return guesses.clip(max=evidence.threshold)


def _stages(evidence: Evidence, unseen: Unseen, floor: float, ceiling: float) -> Numbers:
    """Nearer scores to aim for too, while so many rows are still wanted that no box goes all the way."""
    size, settled = evidence.page_size, int(evidence.scores.searchsorted(floor, "right"))
    if evidence.wanted - settled <= PAGES_WITHOUT_STAGES * size:
        return np.empty(0)
    scores = np.concatenate([evidence.scores[settled:], unseen.scores, [ceiling]])
    counts = np.concatenate([np.ones(len(evidence.scores) - settled), unseen.weights, [inf]])
    order = np.argsort(scores)
    reached = np.cumsum(counts[order]).searchsorted(np.geomspace(size / 3, evidence.wanted - settled, STAGES))
    stages: Numbers = scores[order][reached].clip(max=ceiling)
    return stages[stages > floor]


def aim(evidence: Evidence, unseen: Unseen, rng: Generator, *, hurry: bool) -> Targets:
    axes, lows, highs = evidence.axes, evidence.cell_lows, evidence.cell_highs
    apexes, best = _best_points(evidence, rng)
    guesses = guess_thresholds(evidence, unseen, BELIEVED_SHARE * (HASTE if hurry else 1))
    guesses = np.where(guesses > best.min(), guesses, evidence.threshold)
    live = np.flatnonzero(best < guesses.max())
    unsettled = float(np.mean(guesses < evidence.threshold))
    cell_bonuses = np.full(len(lows), CELL_BONUS * (1 - unsettled))
    if not len(live):
        return Targets(evidence.cells, np.full(len(lows), 1 / len(lows)), cell_bonuses, guesses, unsettled)

    depths = np.sqrt(np.minimum(guesses.max() - best[live], 1e300))
    cells = live[np.searchsorted(np.cumsum(depths) / depths.sum(), (np.arange(TARGETS) + 0.5) / TARGETS)]
    towards = _points_in(lows[cells], highs[cells], evidence, unseen, rng)
    tip_cells, tips = _tips(apexes, live, lows, highs)
    cells, towards = np.concatenate([cells, tip_cells]), np.vstack([towards, tips])
    limits = guesses[rng.integers(len(guesses), size=len(cells))]
    stages = _stages(evidence, unseen, float(best.min()), float(guesses.max()))
    if len(stages):
        limits[:TARGETS:2] = np.resize(stages, len(limits[:TARGETS:2]))
    ends = _walk_out(apexes[cells], towards, lows[cells], highs[cells], limits, axes)
    kept, is_tip = best[cells] < limits, np.arange(len(cells)) >= TARGETS
    areas = np.concatenate([~is_tip[kept], np.full(len(lows), 1e-3)])
    return Targets(
        np.vstack([spanning(apexes[cells], ends)[kept], evidence.cells]),
        areas / areas.sum(),
        np.concatenate([is_tip[kept] * TIP_BONUS, cell_bonuses]),
        guesses,
        unsettled,
    )


@cache
def _corners(count: int) -> Numbers:
    return (
        np.arange(2 ** min(count, _MOST_CORNER_AXES))[:, None] >> np.arange(count) % _MOST_CORNER_AXES & 1
    ) * 1.0


def _best_points(evidence: Evidence, rng: Generator) -> tuple[Numbers, Numbers]:
    """The best point of each cell, and its score: a corner, unless the formula is not monotonic."""
    axes, lows, highs = evidence.axes, evidence.cell_lows[:, None], evidence.cell_highs[:, None]
    corners = _corners(axes.count)
    inner = corners[rng.integers(len(corners), size=24)]
    inner = np.where(rng.random(inner.shape) < 0.5, rng.random(inner.shape), inner)
    points = (lows + np.vstack([corners, inner]) * (highs - lows)).round()
    scores = np.fmin(axes.score(points), inf)
    chosen = np.arange(len(points)), scores.argmin(axis=1)
    return points[chosen], scores[chosen]


def _points_in(lows: Numbers, highs: Numbers, evidence: Evidence, unseen: Unseen, rng: Generator) -> Numbers:
    good = np.vstack([unseen.points[: len(unseen.points) // 2], evidence.rows[: 3 * evidence.wanted]])
    near = np.minimum(np.fmax(good[rng.integers(len(good), size=len(lows))], lows), highs)
    anywhere = lows + rng.random(lows.shape) * (highs - lows)
    points = np.where(rng.random((len(lows), 1)) < TOWARDS_ROWS, near, anywhere)
    face = rng.random(lows.shape)
    return np.where(face < ON_A_FACE, lows, np.where(face > 1 - ON_A_FACE, highs, points))


def _tips(apexes: Numbers, live: np.ndarray, lows: Numbers, highs: Numbers) -> tuple[np.ndarray, Numbers]:
    """The far end of each edge that leaves a cell's best point."""
    count = apexes.shape[1]
    far = np.where(apexes - lows < highs - apexes, highs, lows)[live, None]
    return np.repeat(live, count), np.where(np.eye(count, dtype=bool), far, apexes[live, None]).reshape(
        -1, count
    )


def _walk_out(
    starts: Numbers, towards: Numbers, lows: Numbers, highs: Numbers, limits: Numbers, axes: Axes
) -> Numbers:
    """The last point of each ray that is in its cell and scores below its limit."""
    moves = towards - starts
    room = np.where(moves > 0, highs - starts, starts - lows)
    with np.errstate(all="ignore"):
        stretch = np.fmin.reduce(np.where(moves == 0, np.nan, room / np.abs(moves)), axis=1)
    moves *= np.where(np.isnan(stretch), 0, stretch)[:, None]
    shares, width = np.zeros(len(starts)), 1.0
    for _ in range(PASSES):
        width /= PROBES
        tried = np.minimum(shares + width * np.arange(1, PROBES + 1)[:, None], 1)
        shares += width * (axes.score(starts + (tried**2)[..., None] * moves) < limits).sum(axis=0)
    ends: Numbers = starts + np.trunc((np.minimum(shares, 1) ** 2)[:, None] * moves * (1 + 1e-9))
    return ends
