"""Widens a chosen box wherever that costs next to nothing.

A box fitted to sampled targets stops short of where it could go, and each sliver that it leaves costs a
request. Going further still, past the threshold, uses slots that would stay empty, and often answers the
next page of results or a weight that was moved a little.
"""

from collections.abc import Callable

import numpy as np

from rerank_core.index.rows import Numbers
from rerank_core.planner.evidence import Evidence

STRIDES = np.array([0.01, 0.03, 0.1, 0.3, 1])  # in spreads of the best rows
STRETCH_RISK = 0.03  # the share of its merit that a box may give up on each side


def stretched(sides: Numbers, evidence: Evidence, merit: Callable[[Numbers], Numbers]) -> Numbers:
    """Move a box's sides outwards as far as its merit hardly suffers.

    `merit` judges many boxes at once. Each side is tried alone, and then those that may move, together.
    """
    count = len(sides)
    stops = np.maximum(sides, np.minimum(_stops(sides, evidence), evidence.axes.whole))
    is_moved = np.eye(count, dtype=bool)
    merits = merit(np.vstack([sides, np.where(is_moved, stops[:, None], sides).reshape(-1, count)]))
    is_safe = merits[1:].reshape(stops.shape) > merits[0] * (1 - STRETCH_RISK)
    furthest = np.where(is_safe, stops, sides).max(axis=0)

    # Two sides that are each harmless may together take in a dense corner.
    one_more_each = np.where(np.tri(count, dtype=bool), furthest, sides)
    halfway = np.floor((sides + furthest) / 2)
    trials = np.vstack([sides, one_more_each[:-1], halfway, furthest])
    is_safe = merit(trials) > merits[0] * (1 - 2 * STRETCH_RISK)
    widest: Numbers = trials[np.flatnonzero(is_safe).max(initial=0)]
    return widest


def _stops(sides: Numbers, evidence: Evidence) -> Numbers:
    """Where each side might go: some strides, the end of the cells it cuts, the next row, all the way."""
    axes, rows, cells = evidence.axes, evidence.row_sides, evidence.cells
    best = evidence.rows[: 3 * evidence.wanted]
    spreads = np.tile(np.fmax(np.fmax.reduce(best) - np.fmin.reduce(best), 0) + 1, 2)
    touched = cells[(-np.roll(cells, axes.count, axis=1) <= sides).all(axis=1)]
    beyond = rows > sides
    in_the_way = beyond & (beyond.sum(axis=1, keepdims=True) == 1)
    next_row = np.where(in_the_way, rows, np.inf).min(axis=0)
    stops = [sides + STRIDES[:, None] * spreads, touched.max(axis=0, initial=-np.inf), np.ceil(next_row) - 1]
    takes_ranges = np.tile([field.filter == "range" for field in axes.fields], 2)
    return np.where(takes_ranges, np.floor(np.vstack([*stops, axes.whole])), sides)
