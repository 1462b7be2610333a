"""What history says about where the rows lie, as arrays. Here stale knowledge counts as much as fresh."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from rerank_core.box import ONLY_MISSING, Box, Span
from rerank_core.index.records import Answer
from rerank_core.index.rows import Mask, Numbers
from rerank_core.knowledge import Knowledge
from rerank_core.planner.axes import MISSING, Axes, spanning
from rerank_core.planner.crawl import has_more, total_of
from rerank_core.query import Sort

# A long history is cut down to its newest part, which keeps the time for a request level.
MOST_ROWS = 3000
MOST_BOXES = 96
MOST_ANSWERS = 48
MOST_CELLS = 48

PageMemo = dict[tuple[str, ...], Numbers]
"""The values of the rows on each page, kept from one request to the next."""


@dataclass(frozen=True)
class Overflowing:
    """The answers that had more matches than they showed."""

    answers: list[Answer]
    sides: Numbers
    totals: Numbers
    """The matches of each, or NaN where the site gave no total."""
    pages: Numbers
    """The rows shown, as points in the site's order, filled up with NaN."""
    in_site_order: Mask


@dataclass(frozen=True)
class Evidence:
    axes: Axes
    page_size: int
    wanted: int
    threshold: float
    rows: Numbers
    """The known matches that have a score, as points, the best first."""
    row_highs: Numbers
    """The same points, but at the far end where a row shows a range of prices."""
    scores: Numbers
    stale: Mask
    complete: Numbers
    """The sides of the boxes that hold no unseen rows, as far as anyone can tell."""
    overflowing: Overflowing
    cell_lows: Numbers
    """The open boxes, or cells. Both corners are NaN on an axis where a cell holds only missing values."""
    cell_highs: Numbers

    @property
    def is_mapped(self) -> bool:
        """Whether an earlier search has been here, so that there is little to find and a proof to renew."""
        return bool(self.stale[: 3 * self.wanted].any())

    @cached_property
    def row_sides(self) -> Numbers:
        return np.asfortranarray(spanning(self.rows, self.rows))  # the order in which `holds` reads

    @cached_property
    def returned_from(self) -> Numbers:
        """The sides from which on a box returns each row. It need only overlap a range of prices."""
        return np.asfortranarray(np.fmin(np.concatenate([-self.row_highs, self.rows], axis=1), MISSING))

    @cached_property
    def cells(self) -> Numbers:
        return spanning(self.cell_lows, self.cell_highs)


def gather(knowledge: Knowledge, wanted: int, pages: PageMemo) -> Evidence | None:
    """Collect the evidence from history. None while there is nothing to estimate from."""
    names, fresh, stale = knowledge.formula.fields, knowledge.matches, knowledge.stale
    cells = knowledge.open_boxes(knowledge.threshold(wanted))
    if not cells or not names or fresh.ranked + stale.ranked == 0:
        return None
    counts = min(fresh.ranked, MOST_ROWS), min(stale.ranked, MOST_ROWS)
    scores = np.concatenate([fresh.scores[: counts[0]], stale.scores[: counts[1]]])
    order = np.argsort(scores, kind="stable")
    positions = np.concatenate([fresh.positions[: counts[0]], stale.positions[: counts[1]]])[order]
    values = np.column_stack([knowledge.history.rows.column(name)[positions] for name in names])
    far_ends = np.column_stack([knowledge.history.rows.highs(name)[positions] for name in names])
    axes = Axes(knowledge, values)
    overflowing = _overflowing(knowledge, axes, pages)
    lows, highs, missing = axes.ends(_parted(cells[:MOST_CELLS], names))
    return Evidence(
        axes,
        knowledge.catalog.page_size,
        wanted,
        knowledge.threshold(wanted),
        rows=axes.points(values),
        row_highs=axes.points(np.fmax(values, far_ends)),
        scores=scores[order],
        stale=order >= counts[0],
        complete=axes.sides([*_complete(knowledge), *_before_ties(overflowing, knowledge)]),
        overflowing=overflowing,
        cell_lows=np.where(missing, np.nan, np.floor(lows)),
        cell_highs=np.where(missing, np.nan, np.ceil(highs)),
    )


def _parted(cells: list[Box], names: tuple[str, ...]) -> list[Box]:
    """Cells that hold either values or the missing point on each axis, never both."""
    for name in names:
        mixed = [cell for cell in cells if cell[name].missing and cell[name].has_values]
        if mixed and len(cells) < 2 * MOST_CELLS:
            cells = [cell for cell in cells if cell not in mixed]
            cells += [
                cell.with_span(name, part) for cell in mixed for part in (ONLY_MISSING, Span(*cell[name][:2]))
            ]
    return cells


def _complete(knowledge: Knowledge) -> list[Box]:
    """The boxes that are still believed, and narrower than the search on no field outside the formula."""
    names, region = knowledge.formula.fields, knowledge.region
    history = knowledge.history
    boxes = (
        complete.outer
        for complete in reversed(history.boxes)
        if not (history.doubts and complete.rests_on & history.doubted(complete.at))
    )
    spanning_others = (
        box
        for box in boxes
        if all(name in names or span.covers(region[name]) for name, span in box.spans.items())
    )
    return list(islice(spanning_others, MOST_BOXES))


def _before_ties(overflowing: Overflowing, knowledge: Knowledge) -> Iterator[Box]:
    """What lies before a sorted page of one value. That is no proof, but it is very likely empty."""
    for answer in overflowing.answers:
        sort, values = answer.query.sort, answer.sort_values
        if isinstance(sort, Sort) and len(set(values)) == 1:
            field, rising = knowledge.catalog[sort.field], sort.direction == "asc"
            before = Span(high=field.shift(values[0], -1)) if rising else Span(low=field.shift(values[0], 1))
            box = answer.query.box & Box({field.name: before})
            if sort.direction in field.sorts and box.overlaps(knowledge.region):
                yield box


def _overflowing(knowledge: Knowledge, axes: Axes, pages: PageMemo) -> Overflowing:
    own, rows, size = knowledge.own, knowledge.history.rows, knowledge.catalog.page_size
    ours = (
        answer
        for query, answer in reversed(knowledge.history.answers.items())
        if query.page == 1
        and has_more(answer)
        and own.covers(query.box)
        and all(name in axes.names or span == own[name] for name, span in query.box.spans.items())
    )
    answers = list(islice(ours, MOST_ANSWERS))
    for answer in answers:
        if answer.ids not in pages:
            shown = [rows.position(row_id) for row_id in answer.ids[:size] if row_id in rows]
            pages[answer.ids] = np.full((size, axes.count), np.nan)
            pages[answer.ids][: len(shown)] = np.column_stack(
                [rows.column(name)[shown] for name in axes.names]
            )
    values = np.array([pages[answer.ids] for answer in answers]).reshape(-1, size, axes.count)
    return Overflowing(
        answers,
        sides=axes.sides(answer.query.box for answer in answers),
        totals=np.array([total_of(answer) or np.nan for answer in answers], float),
        pages=axes.points(values),
        in_site_order=np.array([answer.query.sort is None for answer in answers], bool),
    )
