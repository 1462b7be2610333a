"""When the paper calls a region dense."""

from dataclasses import dataclass
from math import log2

from rerank_core.knowledge import Knowledge

ASSUMED_ROWS = 100_000  # n, on a site that shows no totals


@dataclass(frozen=True)
class Density:
    """The three numbers that say when a region is dense.

    A region is indexed once it is smaller than (s / n) / c of the whole space. None is the default.
    """

    n: float | None = None
    """The rows on the site. By default, the largest total that it has shown."""
    s: float | None = None
    """The rows that make a region dense. By default k log n, where k is the page size."""
    c: float | None = None
    """How many times denser than an even spread that is. By default n."""

    def __post_init__(self) -> None:
        for name, value in (("n", self.n), ("s", self.s), ("c", self.c)):
            if value is not None and not value > 0:
                raise ValueError(f"the dense index's {name} must be above 0, not {value}")

    def share(self, knowledge: Knowledge) -> float:
        n = self.n or max((answer.total or 0 for answer in knowledge.history.answers.values()), default=0)
        n = n or ASSUMED_ROWS
        s = self.s or knowledge.catalog.page_size * log2(n)
        return s / n / (self.c or n)
