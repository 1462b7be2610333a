"""How the matches are spread along one field, the seen and the unseen.

The field is cut into cells: each value that is known, and each gap between two. A sorted page leaves no
unseen row between its ends. The other cells start with equal shares, which are then scaled until they agree
with every total and with the place of every sorted page. A *rank* counts rows up from the lowest value.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from math import inf, isfinite

import numpy as np
from numpy.typing import ArrayLike

from rerank_core.box import Span
from rerank_core.fields import Field
from rerank_core.index.rows import Numbers
from rerank_core.planner.find.listings import PagedListing
from rerank_core.planner.find.rounding import steady

SLIVER = 1e-4  # rows: the least width of a cell, so that an empty one still has ranks of its own
OUTSKIRTS = 0.2  # rows are expected this far beyond the known ones, as a share of their range
USUAL_WIDTH = 3  # without a sample, values are expected to vary by e to this power
SMOOTHING = 3  # sampled rows that make one step of the density
EVENNESS = 0.2  # the weight of an even spread against the sample's
BINS = 32  # over the range, to compare the rows found with those expected
DOUBT = 2  # rows added to both
FAMILIAR = 3  # known rows around a rank, which make it half as strange
_AROUND = np.array([0.02, 0.04, 0.06])  # shares of all rows on either side, so nearer rows count more often
_NEARBY = np.exp(-np.abs(np.subtract.outer(np.arange(BINS), np.arange(BINS))) / 3)

Count = tuple[int, int, float]
"""A first cell, the one after the last, and the rows in them."""


class RowSpread:
    def __init__(
        self,
        field: Field,
        span: Span,
        values: Numbers,
        sample: Numbers,
        listings: Sequence[PagedListing],
        total: float,
    ) -> None:
        """Estimate the spread from the `values` of the known matches.

        The `sample` is those that came in no order of this field. `total` is a guess, which the
        listings may correct.
        """
        self.field, self._span = field, span
        bounds = [end for each in listings for end in each.query.box[field.name][:2]]
        marks = np.unique(np.concatenate([values, [end for end in bounds if span.low < end < span.high]]))
        self._marks: list[float] = marks.tolist()
        self._edges = self._edges_around(marks, is_sampled=len(sample) > 0)
        known = np.zeros(2 * len(marks) + 1)
        known[1::2] = np.bincount(marks.searchsorted(values), minlength=len(marks))

        unseen = self._first_guess(known, sample, listings, total)
        unseen = _fitted(unseen, known, [count for each in listings for count in self._counts(each)])

        self._known = known
        self._ranks = np.concatenate([[0], np.cumsum(known + unseen + SLIVER)])
        self._unseen_before = np.concatenate([[0], np.cumsum(unseen)])
        self.rows = float(self._ranks[-1])

    def ranks_of(self, span: Span) -> tuple[float, float]:
        """The ranks at which the rows in a span start and end."""
        start, end = self._cells(span)
        return self._rank_in(start, span.low, at_end=False), self._rank_in(end - 1, span.high, at_end=True)

    def value_at(self, ranks: Numbers) -> Numbers:
        steps = steady(np.sinh(np.interp(ranks, self._ranks, self._edges)), 2)
        return steady(steps * self.field.step, 12)

    def rank_of(self, values: Numbers) -> Numbers:
        ranks: Numbers = np.interp(self.warp(values), self._edges, self._ranks)
        return ranks

    def unseen_below(self, ranks: Numbers, direction: int = 0) -> Numbers:
        """How many unseen rows lie below each rank.

        In a tie, a listing that runs in a direction has shown the known rows, and has the rest to come.
        """
        if not direction:
            return np.asarray(np.interp(ranks, self._ranks, self._unseen_before))
        turns = self._ranks[:-1] + self._known if direction > 0 else self._ranks[1:] - self._known
        before = self._unseen_before[:-1] if direction > 0 else self._unseen_before[1:]
        places = np.column_stack([self._ranks[:-1], turns]).ravel()
        counts = np.column_stack([self._unseen_before[:-1], before]).ravel()
        places, counts = np.append(places, self.rows), np.append(counts, self._unseen_before[-1])
        return np.asarray(np.interp(ranks, places, counts))

    def strangeness(self, ranks: Numbers) -> Numbers:
        """How little is known around each rank: 1 if no row is, and near 0 if a page of them is."""
        ends = np.clip(ranks + np.multiply.outer([-1, 1], _AROUND * self.rows)[..., None], 0, self.rows)
        known_below, known_through = ends - self.unseen_below(ends)
        strangeness: Numbers = FAMILIAR / (FAMILIAR + (known_through - known_below).mean(axis=0))
        return strangeness

    def rank_past(self, unseen: Numbers) -> Numbers:
        """The ranks below which so many unseen rows lie."""
        return np.asarray(np.interp(unseen, self._unseen_before, self._ranks))

    def warp(self, values: ArrayLike) -> Numbers:
        """Put values on a scale that is logarithmic away from 0, on which prices lie about evenly."""
        warped: Numbers = np.arcsinh(np.divide(values, self.field.step))
        return warped

    def _edges_around(self, marks: Numbers, *, is_sampled: bool) -> Numbers:
        warped, (low, high) = self.warp(marks), self.warp(self._span[:2])
        width = warped[-1] - warped[0]
        beyond = max(OUTSKIRTS * width, 0 if is_sampled and width else USUAL_WIDTH - width)
        first, last = (
            np.clip(low, warped[0] - beyond, warped[0]),
            np.clip(high, warped[-1], warped[-1] + beyond),
        )
        return np.concatenate([[first], np.repeat(warped, 2), [last]])

    def _cells(self, span: Span) -> tuple[int, int]:
        """The first cell that a span reaches into, and the one after its last."""
        marks = self._marks
        start = bisect_left(marks, span.low) + bisect_right(marks, span.low)
        return start, bisect_left(marks, span.high) + bisect_right(marks, span.high) + 1

    def _rank_in(self, cell: int, value: float, *, at_end: bool) -> float:
        (low, high), (first, last) = self._edges[cell : cell + 2], self._ranks[cell : cell + 2]
        if low == high or not isfinite(value):
            return float(last if at_end else first)
        return float(first + (last - first) * min(max((self.warp(value) - low) / (high - low), 0), 1))

    def _first_guess(
        self, known: Numbers, sample: Numbers, listings: Sequence[PagedListing], total: float
    ) -> Numbers:
        is_swept, is_sorted = np.zeros((2, len(known)), bool)
        for listing in listings:
            for start, end in self._swept(listing):
                is_swept[start:end] = is_sorted[max(start - 1, 0) : end + 1] = True
        # Rows are as dense as the sample shows, and no part of the range is without.
        # Beyond either end of the sample lie only as many as between two of its rows.
        edges, (values, repeats) = self._edges, np.unique(sample, return_counts=True)
        count = len(values)
        places = np.linspace(0, count - 1, min(count, 2 + count // SMOOTHING)).round().astype(int)
        knots = np.concatenate([edges[:1], self.warp(values[places]), edges[-1:]])
        shares = np.diff(np.interp(edges, knots, [0, *(places + 1), count + 1]))
        shares[1:-1] += EVENNESS * (count + 1) * np.diff(edges)[1:-1] / (edges[-1] - edges[0] + 1e-12)
        shares *= np.diff(np.sinh(edges)) > 1.5 * self.field.discrete
        shares[2 * np.searchsorted(self._marks, values) + 1] = (
            repeats - 1
        )  # no chance: such a value is common
        shares[1::2] += 0.01
        expected = shares * total / shares.sum()
        unseen: Numbers = expected * self._surprise(known * is_swept, expected * is_swept) * ~is_swept
        # A tie at the end of a sorted page is likely to go on as long again.
        return unseen + (known * is_sorted + SLIVER) * ~is_swept

    def _surprise(self, found: Numbers, expected: Numbers) -> Numbers:
        """For each cell: how many times more rows than expected were found near it."""
        middles = (self._edges[:-1] + self._edges[1:]) / 2
        bins = ((middles - middles[0]) / (middles[-1] - middles[0] + 1e-12) * (BINS - 1)).round().astype(int)
        found, expected = (_NEARBY @ np.bincount(bins, rows, BINS) + DOUBT for rows in (found, expected))
        surprise: Numbers = (found / expected)[bins]
        return surprise

    def _swept(self, listing: PagedListing) -> Iterator[tuple[int, int]]:
        """The runs of cells in which a listing has shown every row."""
        name, total = self.field.name, listing.total
        start, end = self._cells(listing.query.box[name])
        direction = listing.direction(name)
        if total is not None and sum(len(page.ids) for page in listing.pages.values()) >= total:
            yield start, end
        elif direction:
            opening, closing = (start - 1, end)[::direction]
            for first, last in listing.runs():
                values = [value for at in range(first, last + 1) for value in listing.pages[at].sort_values]
                if values:
                    is_last = total is not None and last * listing.size >= total
                    since = opening if first == 1 else self._cell_of(values[0])
                    until = closing if is_last else self._cell_of(values[-1])
                    yield min(since, until) + 1, max(since, until)

    def _cell_of(self, value: float) -> int:
        return self._cells(Span(value, inf))[0]

    def _counts(self, listing: PagedListing) -> Iterator[Count]:
        """Runs of cells, each with the number of rows that a listing shows it to hold."""
        name, total = self.field.name, listing.total
        start, end = self._cells(listing.query.box[name])
        if total is not None:
            yield start, end, total
        if not (direction := listing.direction(name)):
            return
        for first, _ in listing.runs():
            if first > 1 and (values := listing.pages[first].sort_values):
                cell, rows = self._cell_of(values[0]), (first - 1) * listing.size + values.count(values[0])
                yield (start, cell + 1, rows) if direction > 0 else (cell, end, rows)


def _fitted(unseen: Numbers, known: Numbers, counts: list[Count]) -> Numbers:
    """Scale the unseen rows to agree with the counts.

    Each count fixes the rank at one of its ends by that at the other. Between those, cells are scaled.
    """
    guessed = np.concatenate([[0], np.cumsum(known + unseen)])
    whole = next((rows for start, end, rows in counts if (start, end) == (0, len(known))), guessed[-1])
    ranks = {0: 0.0, len(known): float(whole)}
    for start, end, rows in sorted(
        counts, key=lambda count: (count[0] > 0 and count[1] < len(known), count[0], -count[1])
    ):
        if start not in ranks and end not in ranks:  # a band in the middle, whose place nothing tells
            cells = sorted(ranks)
            ranks[start] = float(np.interp(guessed[start], guessed[cells], [ranks[cell] for cell in cells]))
        if start in ranks:
            ranks.setdefault(end, ranks[start] + rows)
        else:
            ranks[start] = ranks[end] - rows
    cells = sorted(ranks)
    lacking = np.diff([ranks[cell] for cell in cells]) - np.add.reduceat(known, cells[:-1])
    scales = np.maximum(lacking, 0) / (np.add.reduceat(unseen, cells[:-1]) + 1e-12)
    fitted: Numbers = unseen * np.repeat(scales, np.diff(cells))
    return fitted
