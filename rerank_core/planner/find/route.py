"""The route to a proof: the fewest pages that would cover all that is still open.

A sorted listing covers what lies before its last page in hand, provided that no earlier page is lacking.
Any other covers nothing until every page is in hand. The pages of a route may be asked for in any order.
"""

from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from rerank_core.planner.find.listings import PagedListing
from rerank_core.planner.find.spread import SLIVER
from rerank_core.planner.find.survey import Survey
from rerank_core.query import Query

MOST_LEGS = 40

Ranges = list[tuple[float, float]]


class Leg(NamedTuple):
    listing: PagedListing
    pages: list[int]
    """The numbers of the pages yet to be asked for."""
    covers: tuple[float, float]
    """The ranks that the listing would then cover."""


class Route(NamedTuple):
    survey: Survey
    requests: int
    legs: list[Leg]

    @property
    def is_under_way(self) -> bool:
        """Whether more of it is in hand than the page that the user asked for."""
        return any(
            len(leg.listing.pages) > (leg.listing.query == Query(self.survey.whole)) for leg in self.legs
        )


def routes(survey: Survey, budget: int) -> list[Route]:
    """Some ways to a proof, if the site allows any. One that is far beyond the budget is only counted."""
    left, field = survey.open_ranks, survey.field
    listings = [each for each in survey.listings if each.is_sound]
    if any(span.missing for span in survey.open_spans):
        # A bound or a sort may leave out the rows that have no value.
        listings = [each for each in listings if each.query.box == survey.whole and not each.query.sort]
        left = [(0, survey.spread.rows)]
    elif field.filter == "range":
        unseen = np.diff(survey.spread.unseen_below(np.array(left))).sum()
        if (least := float(unseen) / survey.catalog.page_size) > budget:
            return [Route(survey, ceil(least), [])]
        listings += [each for each in survey.from_open_ends if each.is_sound]
    reaches = [(each, _reach(each, survey)) for each in listings]
    legs = _legs(reaches, left, survey)
    found = [Route(survey, len(leg.pages), [leg]) for leg in legs if not _without(left, leg.covers)]
    chosen: list[Leg] = []
    while left and legs and len(chosen) < MOST_LEGS:
        chosen.append(max(legs, key=lambda leg: _overlap(left, leg.covers) / len(leg.pages)))
        left = _without(left, chosen[-1].covers)
        legs = _legs(reaches, left, survey)
    if len(chosen) > 1 and not left:
        found.append(Route(survey, sum(len(leg.pages) for leg in chosen), chosen))
    return found


def _reach(listing: PagedListing, survey: Survey) -> tuple[float, float]:
    """The ranks that a listing would cover, were all its pages in hand."""
    start, end = survey.ranks_of(listing)
    low, high = survey.spread.ranks_of(survey.knowledge.reach(listing.query)[survey.field.name])
    rows = end - start - 0.5 if listing.total is None else listing.total
    shown = listing.deepest * listing.size
    if rows <= shown and rows < (survey.catalog.depth or inf):
        return low, high
    direction = listing.direction(survey.field.name)
    if direction > 0:
        return low, min(high, start + shown - 1)
    return (max(low, end - shown + 1), high) if direction else (0, 0)


def _legs(reaches: list[tuple[PagedListing, tuple[float, float]]], left: Ranges, survey: Survey) -> list[Leg]:
    """Each listing as far as it has anything open to cover."""
    legs = []
    for listing, (low, high) in reaches:
        parts = [(max(start, low), min(end, high)) for start, end in left]
        parts = [(start, end) for start, end in parts if end - start > SLIVER / 2]
        if not parts:
            continue
        last, direction = survey.last_page(listing), listing.direction(survey.field.name)
        if direction:
            start, end = survey.ranks_of(listing)
            rows = parts[-1][1] - start if direction > 0 else end - parts[0][0]
            walked = next((last for first, last in listing.runs() if first == 1), 0)
            last = min(last, max(floor(rows / listing.size), walked) + 1)
        if pages := [number for number in range(1, last + 1) if number not in listing.pages]:
            legs.append(Leg(listing, pages, (low, high)))
    return legs


def _overlap(ranges: Ranges, hole: tuple[float, float]) -> float:
    return sum(max(0, min(end, hole[1]) - max(start, hole[0])) for start, end in ranges)


def _without(ranges: Ranges, hole: tuple[float, float]) -> Ranges:
    parts = [
        part for start, end in ranges for part in ((start, min(end, hole[0])), (max(start, hole[1]), end))
    ]
    return [(start, end) for start, end in parts if end - start > SLIVER / 2]
