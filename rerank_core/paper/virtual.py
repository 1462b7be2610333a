"""MD-BINARY's virtual tuple: the point just under a rank contour whose dominating box is the largest.

The paper leaves open how to find it. Here rays fan out from the best corner of a box, each is followed as
far as the contour, and the one that encloses the most volume wins.
"""

from collections.abc import Mapping

import numpy as np

from rerank_core.box import Box
from rerank_core.index.rows import Numbers
from rerank_core.knowledge import Knowledge

_RAYS = 200
_HALVINGS = 19
_DUST = 1e-9


def virtual_tuple(
    box: Box, threshold: float, rises: Mapping[str, bool], view: Knowledge
) -> dict[str, float] | None:
    """Find a box's virtual tuple under the threshold.

    `rises` tells, for each field of the formula, whether a lower value is better.
    """
    corner = np.array([box[name].low if rises[name] else box[name].high for name in rises])
    steps = np.array([view.catalog[name].step * (1 if rises[name] else -1) for name in rises])
    extents = np.array([box[name].high - box[name].low for name in rises]) / np.abs(steps)
    rays = np.random.default_rng(0).uniform(0.2, 1, (_RAYS, len(rises)))
    rays[0] = 1  # the diagonal is the answer for a weighted sum that the box does not cut short
    rays /= rays.min(axis=1, keepdims=True)

    def steps_along(distances: Numbers) -> Numbers:
        counts: Numbers = np.floor(np.minimum(rays * distances[:, None], 1) * extents + _DUST)
        return counts

    distances = np.zeros(_RAYS)
    for halving in range(1, _HALVINGS + 1):
        tried = distances + 0.5**halving
        scores = view.formula.scores(dict(zip(rises, (corner + steps_along(tried) * steps).T, strict=True)))
        distances = np.where(scores < threshold, tried, distances)
    counts = steps_along(distances)
    values = (corner + counts[(counts + 1).prod(axis=1).argmax()] * steps).tolist()
    point = {name: view.catalog[name].shift(value, 0) for name, value in zip(rises, values, strict=True)}
    score = view.formula.score(point)
    is_inside = all(box[name].holds(value) for name, value in point.items())
    return point if is_inside and score is not None and score < threshold else None
