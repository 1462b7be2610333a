"""The default algorithm: it chooses the queries that prove a ranking in the fewest requests."""

from rerank_core.planner.planner import Planner

__all__ = ["Planner"]
