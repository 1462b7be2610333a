"""Completes boxes by the plain method, which needs no estimate: ask, and on too many rows page or cut.

It is the answer to ties and to every awkward site, and it ends. Each query that it names was never asked,
and either completes its box or is followed by narrower ones. Where neither a page nor a cut is left, it
names nothing.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import ceil, inf

import numpy as np

from rerank_core.box import Box, Span
from rerank_core.index.records import Answer
from rerank_core.knowledge import Knowledge
from rerank_core.planner.cuts import cut, hull, without_missing
from rerank_core.proof.frontier import subtract
from rerank_core.proof.walk import Walk
from rerank_core.query import Query, Sort

PAGES_BEFORE_CUT = 3  # a cut costs two requests at the least, and its parts seldom fill their pages
CROWDED_SHARE = 1 / 3
MOST_BOXES = 400  # looked at in one call; a site whose filters separate nothing could offer millions


class Crawler:
    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge, self._can_page = knowledge, can_page(knowledge)

    def queries(self, boxes: Iterable[Box], threshold: float = inf) -> Iterator[Query]:
        """Distinct queries towards completing all of these boxes that scores below the threshold."""
        named: set[Query] = set()
        waiting = list(boxes)[::-1]
        for _ in range(MOST_BOXES + len(waiting)):
            if not waiting:
                return
            box = self._knowledge.formula.clip(waiting.pop(), threshold, self._knowledge.catalog.by_name)
            step = [] if box is None else self._step(box)
            if not isinstance(step, Query):
                waiting += sorted(step, key=self._best_score)[::-1]
            elif step not in named:
                named.add(step)
                yield step

    def together(self, boxes: list[Box], threshold: float = inf) -> Iterator[Query]:
        """Name queries that complete these boxes, or one for them all if that may fit a page.

        Earlier searches leave many small boxes.
        """
        knowledge = self._knowledge
        if len(boxes) > 1:
            query = knowledge.query_for(hull(boxes))
            if not knowledge.walk(query).pages and not overflows(query, knowledge):
                return iter([query])
        return self.queries(boxes, threshold)

    def _step(self, box: Box) -> Query | list[Box]:
        """The query to ask for a box, or else the parts to look at in its place."""
        knowledge = self._knowledge
        walk = knowledge.walk(knowledge.query_for(box, self._only_way_in(box)))
        if not walk.pages and not overflows(walk.query, knowledge):
            return walk.query
        if walk.is_whole:
            return []
        next_page = walk.next_query if self._can_page else None
        if next_page and self._is_worth_paging(box, walk):
            return next_page
        if not self._can_page and (jam := self._jam(box)):
            return list(subtract(box, jam, knowledge.catalog))
        parts = without_missing(box, knowledge.formula.fields, knowledge) or cut(box, knowledge)
        if parts or next_page or self._is_tie(box):
            return parts or next_page or []
        # No proof is left to be had here, but the rows that have every field can still be searched.
        return without_missing(box, tuple(knowledge.catalog.by_name), knowledge)[:1] or (
            [] if walk.pages else walk.query
        )

    def _only_way_in(self, box: Box) -> Sort | None:
        """The sort that brings the best rows first on a field of the formula that has no filter."""
        formula, catalog = self._knowledge.formula, self._knowledge.catalog
        for field in (catalog[name] for name in formula.fields):
            sort = Sort(field.name, "desc" if formula.direction(field.name, box) == -1 else "asc")
            if not field.filter and sort.direction in field.sorts and not box[field.name].missing:
                return sort
        return None

    def _is_worth_paging(self, box: Box, walk: Walk) -> bool:
        catalog = self._knowledge.catalog
        total = total_of(walk.pages[0]) if walk.pages else None
        if not walk.is_sound:
            return False
        if total is None:
            return self._is_tie(box)
        if catalog.depth is not None and total >= catalog.depth:
            return False
        is_short = ceil(total / catalog.page_size) - len(walk.pages) <= PAGES_BEFORE_CUT
        return is_short or self._is_tie(box) or is_crowded(walk.pages[0], self._knowledge)

    def _is_tie(self, box: Box) -> bool:
        """Whether no filter narrows the score, so that every row of the box has to be seen."""
        catalog = self._knowledge.catalog
        return all(
            not catalog[name].filter or box[name].high - box[name].low < catalog[name].step
            for name in self._knowledge.formula.fields
        )

    def _jam(self, box: Box) -> Box | None:
        """The surroundings of more than a page of rows that are alike on every filter, if there are such."""
        knowledge = self._knowledge
        names = [
            field.name for field in knowledge.catalog.fields if field.filter and not box[field.name].missing
        ]
        inside = knowledge.matches.inside(knowledge.query_for(box).box)
        if not names or not inside.any():
            return None
        rows = np.column_stack([knowledge.matches.column(name)[inside] for name in names])
        points, counts = np.unique(rows, axis=0, return_counts=True)
        values = zip(names, points[counts.argmax()].tolist(), strict=True)
        point = Box({name: Span(value, value) for name, value in values})
        narrowest = knowledge.query_for(point)
        if counts.max() < knowledge.catalog.page_size or not overflows(narrowest, knowledge):
            return None
        jam = Box({name: narrowest.box[name] for name in names})
        return jam if jam.overlaps(box) else None

    def _best_score(self, box: Box) -> float:
        bounds = self._knowledge.formula.bounds(box)
        return bounds[0] if bounds else inf


def large_ties(knowledge: Knowledge, wanted: int) -> Iterator[tuple[int, Box]]:
    """The first place and the point of each page or more of best rows alike in the formula's fields."""
    matches, size = knowledge.matches, knowledge.catalog.page_size
    scores = matches.scores[: int(matches.scores.searchsorted(knowledge.threshold(wanted)))]
    if len(scores) < size:
        return
    _, firsts, counts = np.unique(scores, return_index=True, return_counts=True)
    for first in firsts[counts >= max(size, 2)].tolist():
        values = {name: matches.column(name)[first : first + size] for name in knowledge.formula.fields}
        if values and all((each == each[0]).all() for each in values.values()):
            yield (
                first + 1,
                Box({name: Span(float(each[0]), float(each[0])) for name, each in values.items()}),
            )


def overflows(query: Query, knowledge: Knowledge) -> bool:
    """Whether it is already known that a query has more matches than one page holds."""
    size = knowledge.catalog.page_size
    if np.count_nonzero(knowledge.matches.inside(knowledge.reach(query))) > size:
        return True
    return any(
        has_more(answer)
        and len(answer.ids) >= size
        and knowledge.is_fresh(answer)
        and query.box.covers(asked.box)
        and not (knowledge.catalog.paging and is_crowded(answer, knowledge))
        for asked, answer in knowledge.history.answers.items()
    )


def is_crowded(answer: Answer, knowledge: Knowledge) -> bool:
    """Whether rows from outside its bounds take up much of a page, as price ranges that overlap them do.

    Narrower bounds would return those rows too. Only paging gets past them.
    """
    rows, box = knowledge.history.rows, answer.query.box
    outside = sum(not box.holds(rows[row_id].row.values) for row_id in answer.ids if row_id in rows)
    return outside > CROWDED_SHARE * len(answer.ids)


def has_more(answer: Answer) -> bool:
    """Whether the query of this answer has matches that are not on this page."""
    return bool(answer.more) or (answer.total or 0) > len(answer.ids)


def total_of(answer: Answer) -> int | None:
    """The total of a first page that has more to follow, unless it is a mere "20+"."""
    return answer.total if answer.total and answer.total > len(answer.ids) else None


def can_complete(knowledge: Knowledge) -> bool:
    """Whether a query can prove a whole box. None can if the site never says whether more rows follow."""
    answers = knowledge.history.answers.values()
    return not answers or any(answer.more is not None or answer.total is not None for answer in answers)


def can_page(knowledge: Knowledge) -> bool:
    """Whether the site has paging, and was not just seen to answer page 2 with page 1."""
    answers = knowledge.history.answers
    if knowledge.catalog.paging is None:
        return False
    second = next((answer for query, answer in reversed(answers.items()) if query.page == 2), None)
    if second is None or not second.ids or not knowledge.is_fresh(second):
        return True
    first = answers.get(replace(second.query, page=1))
    return first is None or first.ids != second.ids
