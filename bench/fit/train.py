"""Gradient descent on one question: does a box hold more than so many pages of unseen rows?

Asking that, and not for the count itself, keeps the estimate sharpest where the planner has to decide.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from bench.fit.collect import LEVELS, Drill
from rerank_core.planner.axes import holds, spanning
from rerank_core.planner.estimate.density import PULL, SMOOTHING, activations
from rerank_core.planner.estimate.features import Features
from rerank_core.planner.estimate.samples import draw_samples

HIDDEN = (48, 24)
_PAGES = np.array([0.04, 0.15, 0.45, 1, 2.5, 10], np.float32)
_IMPORTANCE = np.array([0.3, 0.5, 1, 1.5, 0.7, 0.4], np.float32) / 4.4
_LEVEL_IMPORTANCE = 1.5
_STEEPNESS = 1.5
_FLOOR = 0.005  # pages
_SAMPLES, _SOURCES = 320, 16  # every example is cut or filled up to this size
_BATCH, _RATE, _DECAY = 24, 0.01, 0.08


class Batch(NamedTuple):
    """One example, or many stacked along a first axis."""

    features: np.ndarray
    shares: np.ndarray
    counted: np.ndarray
    """Which boxes and levels take in which samples."""
    pages: np.ndarray
    """The truth for each of them."""
    page_size: np.ndarray
    inside: np.ndarray
    at_source: np.ndarray
    unseen: np.ndarray


def examples_of(drills: Iterable[Drill], rng: Generator) -> Batch:
    each = [example for drill in drills for example in _example(drill, rng)]
    return Batch(*map(np.array, zip(*each, strict=True)))


def _example(drill: Drill, rng: Generator) -> Iterator[Batch]:
    features, size = Features(draw_samples(drill.evidence, rng), drill.evidence), drill.evidence.page_size
    count, half = len(features.shares), _SAMPLES // 2
    if not count:
        return
    kept, scale = np.arange(_SAMPLES) % count, (np.arange(_SAMPLES) < count) * 1.0
    if count > _SAMPLES:  # the better samples matter more, so only the worse are thinned out
        kept[half:] = half + rng.permutation(count - half)[:half]
        scale[half:] = (count - half) / half
    points, source = features.points[kept], features.source[kept]
    sources = [box for box in np.unique(source) if not np.isnan(features.unseen[box])][:_SOURCES]
    sources = np.array(sources + [-1] * (_SOURCES - len(sources)))
    yield Batch(
        features.table()[kept].astype(np.float16),
        (features.shares[kept] * scale).astype(np.float32),
        np.vstack(
            [holds(drill.boxes, spanning(points, points)), features.scores[kept] < drill.levels[:, None]]
        ),
        (drill.counts / size).astype(np.float32),
        np.float32(size),
        features.inside[sources][:, kept],
        source == sources[:, None],
        np.nan_to_num(features.unseen[sources]).astype(np.float32),
    )


def loss_and_slopes(layers: list[np.ndarray], batch: Batch) -> tuple[float, list[np.ndarray]]:
    live = batch.shares > 0
    values = activations(batch.features[live].astype(np.float32), layers)
    raw = batch.shares.copy()
    raw[live] *= np.exp(values[-1][:, 0])
    counted, inside, at_source = (
        table.astype(np.float32) for table in (batch.counted, batch.inside, batch.at_source)
    )
    totals = np.matvec(inside, raw) + SMOOTHING
    weights = raw * np.exp(PULL * np.vecmat(np.log((batch.unseen + SMOOTHING) / totals), at_source))
    rows = np.matvec(counted, weights) + _FLOOR * batch.page_size[:, None]

    odds = _STEEPNESS * np.log(rows[..., None] / (batch.page_size[:, None, None] * _PAGES))
    is_over = batch.pages[..., None] > _PAGES
    importance = np.ones(rows.shape[1], np.float32)
    importance[-LEVELS:] = _LEVEL_IMPORTANCE
    loss = (np.logaddexp(0, np.where(is_over, -odds, odds)) @ _IMPORTANCE * importance).mean()

    by_rows = _STEEPNESS * (1 / (1 + np.exp(-odds)) - is_over) @ _IMPORTANCE * importance / rows / rows.size
    by_output = np.vecmat(by_rows, counted) * weights
    by_output -= PULL * np.vecmat(np.matvec(at_source, by_output) / totals, inside) * raw
    slope, slopes = by_output[live][:, None], []
    for depth in reversed(range(len(layers) // 2)):
        slopes = [values[depth].T @ slope, slope.sum(axis=0), *slopes]
        if depth:
            slope = slope @ layers[2 * depth].T * (values[depth] > 0)
    return float(loss), slopes


def first_layers(inputs: int, rng: Generator) -> list[np.ndarray]:
    layers = []
    for wide, narrow in pairwise([inputs, *HIDDEN, 1]):
        layers += [
            rng.standard_normal((wide, narrow)) / np.sqrt(wide) * (0.2 if narrow == 1 else 1),
            np.zeros(narrow),
        ]
    return [layer.astype(np.float32) for layer in layers]


def train(examples: Batch, epochs: int, rng: Generator) -> Iterator[tuple[float, list[np.ndarray]]]:
    """Adam, with a falling rate. Yields the loss and the network after each epoch."""
    sample = examples.features[::20][examples.shares[::20] > 0].astype(np.float32)
    middle, spread = sample.mean(axis=0), sample.std(axis=0) + 1e-3
    layers = first_layers(len(middle), rng)
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    batches, step = len(examples.shares) // _BATCH + 1, 0
    for _ in range(epochs):
        losses = []
        for chosen in np.array_split(rng.permutation(len(examples.shares)), batches):
            batch = Batch(*(column[chosen] for column in examples))
            loss, slopes = loss_and_slopes(
                layers, batch._replace(features=(batch.features - middle) / spread)
            )
            losses.append(loss)
            step += 1
            rate = _RATE * min(1, step / 20) * (1 - step / (epochs * batches))
            for layer, slope, mean, square in zip(layers, slopes, means, squares, strict=True):
                mean += 0.1 * (slope - mean)
                square += 0.01 * (slope**2 - square)
                layer -= rate * (
                    mean / (1 - 0.9**step) / (np.sqrt(square / (1 - 0.99**step)) + 1e-8) + _DECAY * layer
                )
        # The scaling of the features is folded into the first layer.
        yield (
            float(np.mean(losses)),
            [layers[0] / spread[:, None], layers[1] - middle / spread @ layers[0], *layers[2:]],
        )
