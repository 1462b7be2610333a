"""Rounds estimates before they decide anything, so that every processor asks for the same pages.

NumPy's logarithms, powers and sums of products differ in their last bits from one processor to another.
Rounded, estimates that should be equal are equal, and a tie goes to whichever comes first.
"""

import numpy as np
from numpy.typing import ArrayLike

from rerank_core.index.rows import Numbers

DECIMALS = 8


def steady(estimates: ArrayLike, decimals: int = DECIMALS) -> Numbers:
    """Round off the digits in which processors may differ."""
    return np.asarray(estimates, float).round(decimals)
