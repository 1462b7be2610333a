"""Chooses how to go on: by boxes where filters can corner the best rows, and else by pages."""

from collections import Counter
from itertools import islice, takewhile
from math import inf

import numpy as np

from rerank_core.box import Box, Span
from rerank_core.knowledge import Knowledge
from rerank_core.planner.choose.round import Round
from rerank_core.planner.crawl import Crawler, can_complete, can_page, is_crowded, large_ties
from rerank_core.planner.dense import DenseRegion, consider_dense_region
from rerank_core.planner.estimate import density
from rerank_core.planner.evidence import PageMemo, gather
from rerank_core.planner.find.finder import HURRIED_REQUESTS, Finder, Outlook
from rerank_core.planner.find.survey import Survey
from rerank_core.query import Query

USUAL_BUDGET = 40  # requests, where the caller names none
PATIENCE = 8  # rounds in a row that complete nothing and find nothing better, before crawling takes over
REQUESTS_PER_PAGE = 2  # boxes are seldom full, and some overflow
REQUESTS_PER_FILTER = 3  # to find where the boxes belong
PAGES_PER_FILTER = 2  # so few are sooner read than cut into boxes
FREE_EMPTIES = 2  # in a row; so many are usual
THINNING = 0.25  # what an empty answer leaves of the estimate
BETWEEN_TIES = 5  # where values come in large ties, voids are as likely as after so many empty answers
ROWS_TRIED = 32  # to tell how many rows the filters cannot rule out


class Planner:
    def __init__(self, knowledge: Knowledge) -> None:
        self.outlook: Outlook | None = None
        """What more requests would bring, as of the last round. None if that went by boxes."""
        self._knowledge = knowledge
        self._rng = np.random.default_rng(0)  # seeded, so that the same answers lead to the same queries
        self._pages: PageMemo = {}
        self._named: Counter[Query] = Counter()
        self._progress: tuple[object, ...] = ()
        self._idle_rounds = 0
        self._dense: tuple[DenseRegion, Planner] | None = None

    def next_queries(
        self, wanted: int, at_most: int, budget: int | None = None, persist: bool = False
    ) -> list[Query]:
        """Name the next round of queries.

        `budget` is the requests that may still be sent. With `persist` it never chooses to stop.
        """
        if budget is None:
            budget = USUAL_BUDGET - self._named.total() % USUAL_BUDGET
        queries: list[Query] = []
        finder = self._finder(wanted, budget)
        self.outlook = None
        if finder:
            given_up = {query for query, times in self._named.items() if times > 1}
            queries, self.outlook = finder.choose(at_most, persist, given_up)
        if not queries and not (self.outlook and self.outlook.stopped):
            queries = self._by_boxes(wanted, at_most)
        self._named.update(queries)
        return queries

    def plan(self, wanted: int, *, hurry: bool = False) -> Round | None:
        """Estimate for the next round of boxes. None while there is nothing to estimate from."""
        evidence = gather(self._knowledge, wanted, self._pages)
        if evidence is None:
            return None
        unseen = density.estimate(evidence, self._rng).times(self._correction(wanted))
        return Round(self._knowledge, evidence, unseen, self._rng, hurry=hurry)

    def _correction(self, wanted: int) -> float:
        """The factor by which the estimate of unseen rows is thinned.

        After a run of empty answers ever fewer rows are expected, so that boxes cross a void fast.
        """
        answers = self._knowledge.history.answers
        latest = (answers[query] for query in reversed(self._named) if query in answers)
        empty = sum(1 for _ in takewhile(lambda answer: not answer.ids, latest))
        empty += BETWEEN_TIES * any(large_ties(self._knowledge, wanted))
        return THINNING ** min(max(empty - FREE_EMPTIES, 0), PATIENCE)

    def _finder(self, wanted: int, budget: int) -> Finder | None:
        """A finder for this round of pages, or None where boxes are the better way."""
        knowledge = self._knowledge
        names = knowledge.formula.fields
        filtered = [name for name in names if knowledge.catalog[name].filter in ("range", "value")]
        if len(filtered) == len(names) and not self._has_few_pages():
            return None
        finder = Finder(knowledge, wanted, budget)
        if not finder.surveys:
            return None
        by_boxes = _requests_by_boxes(filtered, finder.surveys[0], knowledge.threshold(wanted))
        return None if by_boxes < min(finder.requests_to_prove, budget) else finder

    def _has_few_pages(self) -> bool:
        """Whether seeing every match is likely to cost less than boxes would. Begun boxes are finished."""
        knowledge = self._knowledge
        if (knowledge.covered and self.outlook is None) or not can_page(knowledge):
            return False
        most = PAGES_PER_FILTER * len(knowledge.formula.fields) * knowledge.catalog.page_size
        return any(
            answer.total
            and answer.total <= most
            and query.box == knowledge.own
            and knowledge.is_fresh(answer)
            for query, answer in knowledge.history.answers.items()
        )

    def _by_boxes(self, wanted: int, at_most: int) -> list[Query]:
        knowledge = self._knowledge
        if not self._progress and (region := consider_dense_region(knowledge, wanted)):
            self._dense = region, Planner(region.unfiltered)
        threshold = knowledge.threshold(wanted)
        progress = threshold, len(knowledge.covered), min(wanted, knowledge.matches.ranked)
        self._idle_rounds = self._idle_rounds + 1 if progress == self._progress else 0
        self._progress = progress

        if queries := self._dense_queries(at_most) or self._past_a_crowd(threshold):
            return queries
        # Boxes on the formula's fields cannot part a large tie. They go up to it, and crawling does the rest.
        for place, tie in large_ties(knowledge, wanted):
            if not knowledge.is_asked_below(knowledge.threshold(place)):
                wanted = place
                break
            parts = [part for box in knowledge.open_boxes(threshold) if not (part := box & tie).is_empty]
            if queries := list(islice(Crawler(knowledge).together(parts), at_most)):
                self._idle_rounds = 0
                return queries
        # Several requests at once mean that someone is waiting for the first page.
        hurry = at_most > 1 and self._named.total() < HURRIED_REQUESTS
        if (
            self._idle_rounds < PATIENCE
            and (plan := self.plan(wanted, hurry=hurry))
            and (queries := plan.queries(at_most))
        ):
            return queries + plan.hedge(queries[0]) if hurry and len(queries) == 1 else queries
        if not can_complete(knowledge):
            return []
        return list(islice(Crawler(knowledge).together(knowledge.open_boxes(threshold), threshold), at_most))

    def _past_a_crowd(self, threshold: float) -> list[Query]:
        """The next page of the last query, if rows from outside its box kept it from covering much."""
        knowledge, last = self._knowledge, next(reversed(self._named), None)
        if last is None or last not in knowledge.history.answers or not can_page(knowledge):
            return []
        if not is_crowded(knowledge.history.answers[last], knowledge):
            return []
        walk = knowledge.walk(last)
        is_needed = any(map(last.box.overlaps, knowledge.open_boxes(threshold)))
        return [walk.next_query] if is_needed and walk.next_query and not walk.repeats else []

    def _dense_queries(self, at_most: int) -> list[Query]:
        if self._dense is None:
            return []
        region, planner = self._dense
        region.unfiltered.update()
        # The price was worked out without ties, and a large one may cost many times as much.
        is_affordable = region.requests_left > 0 and not any(large_ties(region.unfiltered, region.wanted))
        queries = planner.next_queries(region.wanted, at_most) if is_affordable else []
        region.requests_left -= len(queries)
        if not queries:
            self._dense = None
        self._idle_rounds = 0
        return queries


def _requests_by_boxes(filtered: list[str], survey: Survey, threshold: float) -> float:
    """About what boxes would cost. They must fetch each row that is good enough on the filtered fields."""
    knowledge = survey.knowledge
    if not filtered or (filtered == [survey.field.name] and survey.field.sorts):
        return inf  # no box does better than a sorted page
    sample = np.flatnonzero(survey.is_plain)
    sample = sample[:: 1 + len(sample) // ROWS_TRIED]
    columns = {name: knowledge.matches.column(name)[sample].tolist() for name in filtered}
    in_doubt = 0
    for at in range(len(sample)):
        point = Box({name: Span(values[at], values[at]) for name, values in columns.items()})
        bounds = knowledge.formula.bounds(point & knowledge.region)
        in_doubt += bool(bounds and bounds[0] < threshold)
    pages = survey.spread.rows * (in_doubt / len(sample) if len(sample) else 1) / survey.catalog.page_size
    return REQUESTS_PER_FILTER * len(filtered) + REQUESTS_PER_PAGE * pages
