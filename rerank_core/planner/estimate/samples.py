"""Samples: places where rows that we have not seen may be.

Unseen rows lie near seen ones, and spread as they do. So samples are drawn along rays that start at known
rows. *Free* rays run parallel to the line between two other known rows, which keeps them on whatever curve
the data follows, and they stop at the first complete box. *Aimed* rays run into an open cell, so that no
cell goes without. How many rows each sample stands for is left to `density`.
"""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from rerank_core.index.rows import Mask, Numbers
from rerank_core.planner.axes import Axes, holds
from rerank_core.planner.evidence import Evidence

FREE_RAYS = 120
AIMED_RAYS = 50
SAMPLES_PER_RAY = 4
SHORTEST_LIMIT, LONGEST_LIMIT = 0.7, 30.0  # of a free ray's length, in distances between two known rows
JITTER = 0.25  # of the rows' spread on each axis
START_DENSITY = 3.0  # samples are e to this power times closer together at a ray's start than at its end
KEEP_TIES = 0.35  # the chance that a ray keeps a value that many rows share
ROWS_COMPARED = 150
NEAREST_OF = 4  # an aimed ray starts from the nearest of this many rows

Indexes = NDArray[np.intp]


@dataclass(frozen=True)
class Rays:
    """The lines along which samples are scattered, on the warped scale.

    Samples lie on origin + t * direction, for t from `start` to `end`.
    """

    parents: Indexes
    directions: Numbers
    start: Numbers
    end: Numbers
    wall: Numbers
    """The t at which the ray meets a complete box or the end of a range."""
    shares: Numbers
    """How many known rows, or cells, the ray stands for."""
    ties: Numbers
    """How common the values are that the ray keeps; 0 if it keeps none."""


@dataclass(frozen=True)
class Samples:
    points: Numbers
    scores: Numbers
    rays: Rays
    ray: Indexes
    t: Numbers
    middle: Numbers
    spread: Numbers
    """`middle` and `spread` describe the good known rows, along each axis of the warped scale."""
    row_is_complete: Mask


def draw_samples(evidence: Evidence, rng: Generator) -> Samples:
    axes = evidence.axes
    rows = axes.warp(evidence.rows)
    filled = np.where(np.isnan(rows), axes.warp((axes.low + axes.high) / 2), rows)
    chances = 1 / (np.arange(len(rows)) + evidence.wanted)  # the good rows are the ones near the open cells
    chances /= chances.sum()
    middle = chances @ filled
    spread = np.sqrt(chances @ (filled - middle) ** 2) + axes.warp(axes.unwarp(middle) + 1) - middle
    is_complete = holds(evidence.complete, evidence.row_sides).any(axis=0)

    free = _free_rays(evidence, filled, chances, spread, is_complete, rng)
    aimed = _aimed_rays(evidence, filled, chances, spread, rng)
    rays = Rays(
        *(np.concatenate(pair) for pair in zip(vars(free).values(), vars(aimed).values(), strict=True))
    )

    ray = np.repeat(np.arange(len(rays.parents)), SAMPLES_PER_RAY)
    along = (np.arange(len(ray)) % SAMPLES_PER_RAY + rng.random(len(ray))) / SAMPLES_PER_RAY
    t = rays.start[ray] + (rays.end - rays.start)[ray] * np.expm1(START_DENSITY * along) / np.expm1(
        START_DENSITY
    )
    points = axes.unwarp(rows[rays.parents[ray]] + t[:, None] * rays.directions[ray])
    points = np.clip(points.round(), axes.low, axes.high)
    return Samples(points, axes.score(points), rays, ray, t, middle, spread, is_complete)


def _drawn(chances: Numbers, uniform: Numbers) -> Indexes:
    return np.minimum(np.searchsorted(np.cumsum(chances), uniform), len(chances) - 1)


def _free_rays(
    evidence: Evidence, rows: Numbers, chances: Numbers, spread: Numbers, is_complete: Mask, rng: Generator
) -> Rays:
    axes = evidence.axes
    parents = _drawn(chances, (np.arange(FREE_RAYS) + rng.random(FREE_RAYS)) / FREE_RAYS)
    first, second = rows[_drawn(chances, rng.random((2, FREE_RAYS)))]
    directions = first - second + JITTER * spread * rng.standard_normal(first.shape)
    origins = rows[parents]
    # Where many rows share a value, more are likely to: some rays keep their row's value on that axis.
    columns = zip(np.sort(rows[:ROWS_COMPARED].T), origins.T, strict=True)
    alike = np.array(
        [seen.searchsorted(own, "right") - seen.searchsorted(own) for seen, own in columns]
    ).T.clip(1)
    keeps = rng.random(alike.shape) < KEEP_TIES * (1 - 1 / alike)
    directions[keeps] *= 1e-6

    enters, leaves = _crossings(np.vstack([axes.whole, evidence.complete]), origins, directions, axes)
    is_wall = (enters > 0) & (enters < leaves) & ~is_complete[parents]
    wall = np.minimum(leaves[0], np.where(is_wall, enters, inf).min(axis=0))
    longest = SHORTEST_LIMIT * (LONGEST_LIMIT / SHORTEST_LIMIT) ** rng.random(FREE_RAYS)
    ties = (keeps * np.log(alike)).sum(axis=1)
    shares = 1 / (FREE_RAYS * chances[parents])
    return Rays(parents, directions, np.zeros(FREE_RAYS), np.minimum(wall, longest), wall, shares, ties)


def _crossings(boxes: Numbers, origins: Numbers, directions: Numbers, axes: Axes) -> tuple[Numbers, Numbers]:
    """For each box and ray, the t at which the ray enters the box and the t at which it leaves."""
    boxes = np.minimum(boxes, axes.whole) + 0.5
    origins, directions = (np.ascontiguousarray(each.T)[:, None] for each in (origins, directions))
    to_low = (axes.warp(-boxes[:, : axes.count]).T.copy()[..., None] - origins) / directions
    to_high = (axes.warp(boxes[:, axes.count :]).T.copy()[..., None] - origins) / directions
    return np.minimum(to_low, to_high).max(axis=0), np.maximum(to_low, to_high).min(axis=0)


def _aimed_rays(evidence: Evidence, rows: Numbers, chances: Numbers, spread: Numbers, rng: Generator) -> Rays:
    axes, count = evidence.axes, len(evidence.cell_lows)
    cells = np.arange(AIMED_RAYS) % count
    low = axes.warp(np.fmax(evidence.cell_lows, axes.low) - 0.5)[cells]
    high = axes.warp(np.fmin(evidence.cell_highs, axes.high) + 0.5)[cells]
    drawn = _drawn(chances, rng.random((NEAREST_OF, AIMED_RAYS)))
    gaps = np.abs((np.clip(rows[drawn], low, high) - rows[drawn]) / spread).sum(axis=2)
    parents = drawn[gaps.argmin(axis=0), np.arange(AIMED_RAYS)]
    origins = rows[parents]
    directions = low + rng.random(low.shape) * (high - low) - origins
    to_low, to_high = (low - origins) / directions, (high - origins) / directions
    start = np.maximum(np.minimum(to_low, to_high).max(axis=1), 0)
    end = np.maximum(to_low, to_high).min(axis=1)
    return Rays(
        parents, directions, start, end, end, np.full(AIMED_RAYS, count / AIMED_RAYS), np.zeros(AIMED_RAYS)
    )
