"""The rows that a page can be filled with. For the worker thread.

Most come from the ranking. But a search may be cut short, start again under new cookies, or disagree with the
site about what matches. So every row that the site gave this person is also kept, and is shown in the end
unless it is known to have gone.
"""

import time
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from heapq import merge
from math import inf, nan
from typing import NamedTuple

import numpy as np

from rerank_core import Formula, Row, Scope, Store
from rerank_core.derived import values_of
from rerank_proxy.engine.pages.order.pinning import PinnedRow, cost
from rerank_proxy.engine.ranking.run import Progress
from rerank_proxy.sites import SearchRequest


class Kept(NamedTuple):
    row: Row
    """With its markup."""
    scope: Scope
    was_stored: bool
    """If so, and that scope's history no longer has it, the site has dropped it."""
    seen: float


class Stock:
    def __init__(
        self,
        store: Store,
        request: SearchRequest,
        formula: Formula,
        progress: Progress,
        kept: dict[str, Kept],
    ) -> None:
        """`kept` is the order's, and is added to."""
        self._store, self._request, self._formula = store, request, formula
        self._progress, self._kept = progress, kept
        self._stored = store.history(request.scope, refresh=False).rows
        ranking = progress.ranking
        self._proven_below = ranking.rows[ranking.proven - 1].score if ranking.proven else -inf
        if progress.is_exhausted:
            self._proven_below = inf
        self._known = {ranked.row.id: PinnedRow(ranked.row, ranked.score) for ranked in ranking.rows}
        self._known |= {
            row.id: PinnedRow(row, None, row.id in progress.ruled_out) for row in progress.unranked
        }

    def keep(self, rows: Iterable[Row]) -> None:
        for row in rows:
            stored = self._stored.get(row.id)
            seen = stored.at if stored else time.time()
            self._kept[row.id] = Kept(row, self._request.scope, stored is not None, seen)

    def keep_stored(self, rows: Sequence[Row]) -> None:
        stored = self._store.markup(self._request.scope, [row.id for row in rows])
        self.keep(replace(row, markup=stored[row.id]) for row in rows if row.id in stored)

    def best(self, without: Collection[str], skip: int, count: int | None) -> list[PinnedRow]:
        """The next rows in order, with their markup. With no count, all that are left."""
        rows = [placed for placed in self._in_order() if placed.row.id not in without][skip:]
        count = len(rows) if count is None else count
        best: list[PinnedRow] = []
        while rows and (lacking := count - len(best)) > 0:
            best += self._with_markup(rows[:lacking])
            del rows[:lacking]
        return best

    def as_they_are_now(self, rows: Sequence[PinnedRow], *, keeps_hidden: bool) -> list[PinnedRow]:
        """Rows that were shown before, less those that have gone, and scored anew where they have changed."""
        hidden = self._formula.hidden
        current = (self._current(each) for each in rows if keeps_hidden or each.row.id not in hidden)
        return self._with_markup([placed for placed in current if placed])

    def _current(self, placed: PinnedRow) -> PinnedRow | None:
        if placed.row.id in self._formula.hidden:
            return placed._replace(ruled_out=True)
        if known := self._known.get(placed.row.id):
            return known
        if seen := self._stored.get(placed.row.id):
            is_unchanged = seen.row.values == placed.row.values and self._score(seen.row) == placed.score
            return (
                placed._replace(row=seen.row)
                if is_unchanged and not placed.ruled_out
                else self._leftover(seen.row)
            )
        kept = self._kept.get(placed.row.id)
        return self._leftover(kept.row) if kept and not self._has_gone(kept) else None

    def _in_order(self) -> list[PinnedRow]:
        known, ranking = list(self._known.values()), self._progress.ranking.rows
        leftovers = [
            self._leftover(seen.row if (seen := self._stored.get(row_id)) else kept.row)
            for row_id, kept in self._kept.items()
            if row_id not in self._known and not self._has_gone(kept)
        ]
        # Where the ranking is full, a stored row that is not in it has been judged, and is no better.
        is_full = len(known) >= self._progress.wanted
        early = {each.row.id for each in leftovers if not (is_full and each.row.id in self._stored)}
        scored = sorted((each for each in leftovers if each.score is not None), key=cost)
        return sorted(
            [
                *merge(known[: len(ranking)], (each for each in scored if each.row.id in early), key=cost),
                *(each for each in scored if each.row.id not in early),
                *known[len(ranking) :],
                *(each for each in leftovers if each.score is None),
            ],
            key=lambda placed: (placed.ruled_out, placed.is_leftover and placed.row.id not in early),
        )

    def _leftover(self, row: Row) -> PinnedRow:
        """One that would upset a proven ranking is out of date or no true match, and comes last."""
        formula = self._formula
        values = values_of(row, formula.fields, self._request.catalog)
        score = formula.score(values)
        passes = score is not None or formula.passes(
            {name: np.array(values.get(name, nan)) for name in formula.fields}
        )
        if formula.leaves_out(row) or not passes:
            return PinnedRow(row, None, ruled_out=True, is_leftover=True)
        is_in_doubt = score is None or score < self._proven_below or not self._matches(row)
        return PinnedRow(row, None if is_in_doubt else score, is_leftover=True)

    def _has_gone(self, kept: Kept) -> bool:
        if kept.row.id in self._stored:
            return False
        if kept.scope == self._request.scope:
            return kept.was_stored
        score = self._score(kept.row)
        return self._matches(kept.row) and score is not None and score < self._proven_below

    def _score(self, row: Row) -> float | None:
        formula = self._formula
        return (
            None
            if formula.leaves_out(row)
            else formula.score(values_of(row, formula.fields, self._request.catalog))
        )

    def _matches(self, row: Row) -> bool:
        """Whether a row passes the user's bounds. Of a range, any part will do."""
        box = self._request.query.box
        nearest = {name: min(max(row.values[name], box[name].low), high) for name, high in row.highs.items()}
        return box.holds({**row.values, **nearest})

    def _with_markup(self, rows: Sequence[PinnedRow]) -> list[PinnedRow]:
        """Those of them that have any. They are kept, so that a change of cookies does not take them away."""
        self.keep_stored([placed.row for placed in rows])
        return [
            placed._replace(row=replace(placed.row, markup=kept.row.markup), seen=kept.seen)
            for placed in rows
            if (kept := self._kept.get(placed.row.id)) and kept.row.values == placed.row.values
        ]
