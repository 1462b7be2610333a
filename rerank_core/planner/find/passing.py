"""How likely a row is to pass the condition, given its value of one field.

Covers are cheap and washing machines are dear, so the cheapest pages hold nothing that can be ranked. Queries
choose rows by that field alone, so a logistic curve through the known rows is fair wherever they came from.
It is a slope, which carries over to where no row is known, with a few bumps where rows are.
"""

import numpy as np

from rerank_core.index.rows import Mask, Numbers

BUMPS = 10
SLOPE_RIDGE, BUMP_RIDGE = 0.03, 0.3  # how hard each is pulled towards nought
STEPS = 12  # of Newton's method
MOST_ROWS = 2000


def chance_to_pass(known: Numbers, passes: Mask, wanted: Numbers) -> Numbers:
    """The chance to pass at each `wanted` value, judged by the `known` ones, which are sorted."""
    every = 1 + len(known) // MOST_ROWS
    known, passes = known[::every], passes[::every]
    middle, width = known.mean(), known.std() or 1.0
    centres = np.linspace(known[0], known[-1], BUMPS)
    reach = (centres[1] - centres[0]) or 1.0

    def terms(values: Numbers) -> Numbers:
        bumps = np.exp(-(((values[:, None] - centres) / reach) ** 2))
        return np.column_stack([np.ones(len(values)), (values - middle) / width, bumps])

    x, ridge = terms(known), np.array([SLOPE_RIDGE] * 2 + [BUMP_RIDGE] * BUMPS)
    weights = np.zeros(len(ridge))
    for _ in range(STEPS):
        chances = _logistic(x @ weights)
        curvature = (x.T * (chances * (1 - chances))) @ x + np.diag(ridge)
        weights += np.linalg.solve(curvature, x.T @ (passes - chances) - ridge * weights)
    return _logistic(terms(wanted) @ weights)


def _logistic(odds: Numbers) -> Numbers:
    chances: Numbers = (1 + np.tanh(odds / 2)) / 2
    return chances
