"""The algorithms by name."""

from rerank_core.formula import Formula
from rerank_core.planner import Planner
from rerank_core.search import AlgorithmMaker

ALGORITHM_NAMES = ("planner",)


def algorithm_named(name: str, formula: Formula) -> AlgorithmMaker:
    if name not in ALGORITHM_NAMES:
        raise ValueError(f"there is no algorithm {name!r}; choose one of {', '.join(ALGORITHM_NAMES)}")
    return Planner
