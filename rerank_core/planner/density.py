"""Estimates how many unseen rows each ghost stands for.

A small neural network turns a ghost's clues into a weight. It has seen no field names, units or rows, only
clues, and `python -m bench.fit` fits it anew: to tell, in searches over many kinds of table, which boxes
will fit on a page. Where the site gives totals, the weights are then pulled towards them.
"""

import json
from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rerank_core.index.rows import Numbers
from rerank_core.planner.clues import Clues
from rerank_core.planner.evidence import Evidence
from rerank_core.planner.ghosts import strew

NETWORK_FILE = "density.json"
LARGEST_OUTPUT = 20
PULL = 0.7  # not all the way, since a large total says little about the thin end of its box
TRUSTED_PAGES = 4  # a total this small is met exactly
SMOOTHING = 0.1  # rows added to both sides of a ratio


class Unseen(NamedTuple):
    """Points that stand for the rows not seen, the best first."""

    points: Numbers
    scores: Numbers
    weights: Numbers


def estimate(evidence: Evidence, luck: Generator) -> Unseen:
    clues = Clues(strew(evidence, luck), evidence)
    if not len(clues.points):
        return Unseen(clues.points, clues.scores, clues.shares)
    weights = clues.shares * np.exp(activations(clues.table(), _network())[-1][:, 0])
    ratios = (clues.unseen + SMOOTHING) / (clues.inside @ weights + SMOOTHING)
    weights *= (np.where(np.isnan(ratios), 1, ratios) ** PULL)[clues.home]
    for answer in np.flatnonzero(clues.unseen < TRUSTED_PAGES * evidence.page_size):
        inside = clues.inside[answer]
        weights[inside] *= (clues.unseen[answer] + SMOOTHING) / (weights @ inside + 1e-9)
    return Unseen(clues.points, clues.scores, weights)


def activations(table: Numbers, layers: list[Numbers]) -> list[Numbers]:
    """What each layer of the network gives, from the clues themselves to the logarithm of a weight."""
    values = [table]
    for weights, biases in zip(layers[:-2:2], layers[1:-2:2], strict=True):
        values.append(np.maximum(values[-1] @ weights + biases, 0))
    return [*values, np.minimum(values[-1] @ layers[-2] + layers[-1], LARGEST_OUTPUT)]


@cache
def _network() -> list[Numbers]:
    text = (resources.files("rerank_core.planner") / NETWORK_FILE).read_text("utf-8")
    return [np.array(layer, np.float32) for layer in json.loads(text)["layers"]]
