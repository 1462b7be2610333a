"""Fits the network in `rerank_core.planner.density`. Run `python -m bench.fit --help`."""
