"""Features that tell how many rows a sample stands for. None depends on a field's name, unit or scale.

Each sample has a *source*: the narrowest overflowing answer that holds it. That answer's total, and how its
page lay in its box, say the most about the rows that it did not show.
"""

from functools import cache, cached_property
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from rerank_core.index.rows import Numbers
from rerank_core.planner.axes import holds, spanning
from rerank_core.planner.estimate.samples import FREE_RAYS, SAMPLES_PER_RAY, Samples
from rerank_core.planner.evidence import Evidence

NEIGHBOURS = 80  # the best known rows, among which a sample's nearest is sought
LARGEST_FEATURE = 12
_TINY = 1e-9

_Named = dict[str, ArrayLike]


@cache
def _positions(size: int) -> Numbers:
    """Weights for the rows of a page, which turn standardised values into their correlation with place."""
    return np.linspace(-np.sqrt(3), np.sqrt(3), size) / size


class Features:
    """The samples that have a score and lie in no complete box, the best first, and what is known of them."""

    def __init__(self, samples: Samples, evidence: Evidence) -> None:
        self._samples, self._evidence = samples, evidence
        order = np.argsort(samples.scores)[: np.count_nonzero(~np.isnan(samples.scores))]
        sides = spanning(samples.points[order], samples.points[order])
        is_open = ~holds(evidence.complete, sides).any(axis=0)
        shares = samples.rays.shares[samples.ray[order]] / SAMPLES_PER_RAY
        self._ruled_out = np.cumsum(shares * ~is_open)[is_open]
        self._kept = order[is_open]
        self.points, self.scores, self.shares = (
            samples.points[self._kept],
            samples.scores[self._kept],
            shares[is_open],
        )
        self._ranks = np.searchsorted(evidence.scores, self.scores)
        self._places = self._place(self.points)

        # A last box, without end, is the source of samples that lie in no answer.
        boxes = np.vstack([evidence.overflowing.sides, np.full(sides.shape[1], inf)])
        self.inside = holds(boxes, sides[is_open])
        self._known = np.cumsum(holds(boxes, evidence.returned_from), axis=1)
        self.unseen = np.maximum(np.append(evidence.overflowing.totals, np.nan) - self._known[:, -1], 0)
        """For each box, how many of its matches are not known. NaN without a total."""
        self._mass = self.inside @ self.shares
        width = np.where(np.isnan(self.unseen), 1e9 + self._mass + self._known[:, -1], self.unseen)
        width[-1] = 1e18
        self.source = np.where(self.inside, width[:, None], inf).argmin(axis=0)

    @cached_property
    def named(self) -> _Named:
        return self._of_ray() | self._of_score() | self._of_neighbours() | self._of_source() | self._of_page()

    def table(self) -> Numbers:
        """A line of features for each sample."""
        table = np.empty((len(self.named), len(self.shares)), np.float32)
        for line, feature in zip(table, self.named.values(), strict=True):
            line[:] = feature
        return np.clip(table.T, -LARGEST_FEATURE, LARGEST_FEATURE)

    def _place(self, points: Numbers) -> Numbers:
        """Put points on the warped scale, in units of the rows' spread."""
        places = (self._evidence.axes.warp(points) - self._samples.middle) / self._samples.spread
        return np.where(np.isnan(places), 0, places)

    def _of_ray(self) -> _Named:
        samples, rays = self._samples, self._samples.rays
        ray, t = samples.ray[self._kept], samples.t[self._kept]
        unit = np.sqrt(((rays.directions / samples.spread) ** 2).sum(axis=1))
        length, gone = ((rays.end - rays.start) * unit)[ray], t - rays.start[ray]
        return {
            "ray is aimed": (ray >= FREE_RAYS) * 1.0,
            "ray length": np.log(length + 0.01),
            "distance from parent": np.log(t * unit[ray] + 0.01),
            "stride": np.log(gone * unit[ray] + length / 20 + 0.001),
            "progress to wall": gone / ((rays.wall - rays.start)[ray] + _TINY),
            "ties kept": rays.ties[ray],
            "parent is in a complete box": samples.row_is_complete[rays.parents[ray]] * 1.0,
            "parent rank": np.log(rays.parents / self._evidence.wanted + 0.3)[ray],
        }

    def _of_score(self) -> _Named:
        evidence = self._evidence
        complete_rows = np.concatenate([[0], np.cumsum(self._samples.row_is_complete)])
        return {
            "rank": np.log((self._ranks + 0.3) / evidence.page_size),
            "better samples ruled out": np.log(self._ruled_out + 0.1),
            "better samples left": np.log(np.cumsum(self.shares) + 0.1),
            "better rows in complete boxes": np.log(complete_rows + 0.3)[self._ranks],
            "axes": float(min(evidence.axes.count, 4)),
            "page size": np.log(evidence.page_size),
            "complete boxes": np.log(len(evidence.complete) + 1),
            "overflowing answers": np.log(len(evidence.overflowing.sides) + 1),
        }

    def _of_neighbours(self) -> _Named:
        evidence, count, each = self._evidence, self._evidence.axes.count, np.arange(len(self.shares))
        places, rows = (
            self._places.astype(np.float32),
            self._place(evidence.rows[:NEIGHBOURS]).astype(np.float32),
        )
        nearest = ((rows**2).sum(axis=1) - 2 * places @ rows.T).argmin(axis=1)

        boxes = np.minimum(evidence.complete, evidence.axes.whole)
        lows, highs = self._place(-boxes[:, :count]), self._place(boxes[:, count:])
        gaps = np.full((len(boxes) + 1, len(each)), 1e3, np.float32)
        gaps[:-1] = 0
        for low, high, place in zip(
            lows.T.astype(np.float32), highs.T.astype(np.float32), places.T, strict=True
        ):
            gaps[:-1] += np.maximum(np.maximum(low[:, None] - place, place - high[:, None]), 0)
        box = gaps.argmin(axis=0)
        filled = np.append(holds(evidence.complete, evidence.row_sides).sum(axis=1), 0)
        return {
            "distance to a row": np.log(((places - rows[nearest]) ** 2).sum(axis=1) + 1e-4) / 2,
            "that row is in a complete box": self._samples.row_is_complete[nearest] * 1.0,
            "distance to a complete box": np.log(gaps[box, each] + 0.01),
            "rows in that box": np.log(filled / evidence.page_size + 0.05)[box],
        }

    def _of_source(self) -> _Named:
        size, source, known = self._evidence.page_size, self.source, self._known
        has_total = ~np.isnan(self.unseen)
        unseen = np.log(np.where(has_total, self.unseen / size, 1) + 0.02)
        mass = np.log(self._mass / size + 0.01)
        better_samples = np.cumsum(self.inside * self.shares, axis=1)[source, np.arange(len(source))]
        better_rows = known[source, self._ranks - 1] * (self._ranks > 0)
        return {
            "answers that hold it": np.log(self.inside.sum(axis=0)),
            "source has a total": has_total[source] * 1.0,
            "unseen in source": unseen[source],
            "unseen for each sample": (has_total * (unseen - mass))[source],
            "samples in source": mass[source],
            "known in source": np.log(known[:, -1] / size + 0.1)[source],
            "better samples in source": np.log(better_samples / self._mass[source]),
            "better rows in source": np.log((better_rows + 0.3) / size),
        }

    def _of_page(self) -> _Named:
        evidence, overflowing, source = self._evidence, self._evidence.overflowing, self.source
        pages = np.concatenate([overflowing.pages, np.full((1, *overflowing.pages.shape[1:]), np.nan)])
        scores = evidence.axes.score(pages)
        best = np.fmin.reduce(scores, axis=1)
        best[np.isnan(best)] = evidence.scores[0]
        room = best - self.scores[self.inside.argmax(axis=1)]
        width = (
            np.fmax(np.fmax.reduce(scores, axis=1) - best, 0)
            + np.abs(room) / 500
            + _TINY * np.abs(best)
            + 1e-30
        )

        places = self._place(pages)
        middles = places.mean(axis=1)
        places -= middles[:, None]
        spreads = np.sqrt((places**2).mean(axis=1)) + 0.01
        # How values change down a page in the site's own order. Unseen rows come later in that order.
        in_order = np.append(overflowing.in_site_order, False)
        positions = _positions(evidence.page_size)
        drift = in_order @ (positions @ places / spreads) / (in_order.sum() + 0.3)
        offsets = (self._places - middles[source]) / spreads[source]
        distance = np.sqrt((offsets**2).sum(axis=1)) + 0.3
        return {
            "page is in site order": in_order[source] * 1.0,
            "room below the page": np.arcsinh(room / width)[source],
            "score against the page": np.arcsinh((self.scores - best[source]) / width[source]),
            "distance from the page": np.log(distance),
            "later in site order": offsets @ drift / distance,
            "strength of site order": float(np.sqrt(drift @ drift)),
        }
