"""The algorithms by name."""

from functools import partial

from rerank_core import paper
from rerank_core.fields import Catalog
from rerank_core.formula import Formula
from rerank_core.paper import Density
from rerank_core.planner import Planner
from rerank_core.search import AlgorithmMaker

__all__ = ["ALGORITHM_NAMES", "DEFAULT_ALGORITHM", "Density", "algorithm_named"]

_PAPER: dict[str, type[paper.Routine]] = {
    "1d-baseline": paper.OneBaseline,
    "1d-binary": paper.OneBinary,
    "1d-rerank": paper.OneRerank,
    "ta": paper.ThresholdAlgorithm,
    "md-baseline": paper.MdBaseline,
    "md-binary": paper.MdBinary,
    "md-rerank": paper.MdRerank,
}
DEFAULT_ALGORITHM = "planner"
ALGORITHM_NAMES = (DEFAULT_ALGORITHM, *_PAPER)


def algorithm_named(
    name: str, formula: Formula, catalog: Catalog, density: Density | None = None
) -> AlgorithmMaker:
    """Look up an algorithm for a `Search`. Raises ValueError, with the reason, if it does not fit."""
    if name == DEFAULT_ALGORITHM:
        return Planner
    if name not in _PAPER:
        raise ValueError(f"there is no algorithm {name!r}; choose one of {', '.join(ALGORITHM_NAMES)}")
    if reason := _PAPER[name].misfit(formula, catalog):
        raise ValueError(f"{name} does not fit: {reason}. The default planner takes any formula")
    return partial(_PAPER[name], density=density or Density())
