"""The algorithms of "Query Reranking As A Service" (Asudeh, Zhang and Das, PVLDB 9(11), 2016).

Each is written as the paper tells it: a routine that asks a query and goes on with the answer. They share
the default planner's history and rules of proof, and like the paper they use range filters only.
"""

from rerank_core.paper.dense import Density
from rerank_core.paper.many_fields import MdBaseline, MdBinary, MdRerank
from rerank_core.paper.one_field import OneBaseline, OneBinary, OneRerank
from rerank_core.paper.routine import Routine
from rerank_core.paper.threshold import ThresholdAlgorithm

__all__ = [
    "Density",
    "MdBaseline",
    "MdBinary",
    "MdRerank",
    "OneBaseline",
    "OneBinary",
    "OneRerank",
    "Routine",
    "ThresholdAlgorithm",
]
