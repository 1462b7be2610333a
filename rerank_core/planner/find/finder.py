"""Asks for the pages that are likeliest to hold better rows, and keeps to a proof's route if it has one."""

from collections.abc import Container, Iterable
from dataclasses import replace
from math import inf, isfinite
from typing import NamedTuple

from rerank_core.fields import Catalog
from rerank_core.knowledge import Knowledge
from rerank_core.order import HIGHEST_TAX
from rerank_core.planner.crawl import can_complete, can_page
from rerank_core.planner.find.listings import listings_in_hand
from rerank_core.planner.find.offers import PageOffer, offers_along, offers_from_stale, offers_in
from rerank_core.planner.find.promise import Promise
from rerank_core.planner.find.route import routes
from rerank_core.planner.find.survey import NO_FIELD, Survey
from rerank_core.query import Query, Sort

LOOKAHEAD = 10  # the requests that an outlook speaks of
WORTH_ASKING = 0.06  # the share of the rows wanted that those should replace, or else the search stops
WITHOUT_TOTAL = 2  # a route may be this many times longer than it looks
MOST_SURVEYS = 3
HURRIED_REQUESTS = 9  # about as many as are answered before the page goes out
TO_FOLLOW_UP = 10  # requests; with fewer left, a look at an unknown price is worth less
SHORT_ROUTE = 4  # requests; a longer route may take one more, if that brings the good rows sooner


class Outlook(NamedTuple):
    """What more requests would bring, where a field of the formula has no filter."""

    better_rows: float
    """How many rows ten more requests are expected to add to the best."""
    requests_to_prove: int | None
    """About how many a proof would take. None if the site shows too little for any."""
    stopped: bool
    """Nothing was asked, since a proof is beyond the budget and a better row is unlikely."""


class Finder:
    """Chooses the pages of one round."""

    def __init__(self, knowledge: Knowledge, wanted: int, budget: int) -> None:
        self._knowledge, self._wanted, self._budget = knowledge, wanted, budget
        self.surveys = _surveys(knowledge, knowledge.catalog, wanted)
        """The search along each field that leads into it. Empty while no match is known."""
        provable = self.surveys if can_complete(knowledge) else []
        self._routes = [route for survey in provable for route in routes(survey, budget)]
        self.requests_to_prove = min((route.requests for route in self._routes), default=inf)

    def choose(self, at_most: int, persist: bool, given_up: Container[Query]) -> tuple[list[Query], Outlook]:
        caution = 1 if self.surveys[0].has_total else WITHOUT_TOTAL
        is_in_reach = caution * self.requests_to_prove <= self._budget
        offers = (self._along_a_route() if is_in_reach else []) or self._anywhere()
        best = _best((offer for offer in offers if offer.query not in given_up), max(at_most, LOOKAHEAD))
        ahead = [offer.better for offer in best for _ in range(min(offer.pages_left, LOOKAHEAD))]
        ahead = sorted(ahead, reverse=True)[:LOOKAHEAD]
        better = sum(ahead) / (1 + sum(ahead) / self._wanted)  # each find raises the bar for the next
        is_futile = better < WORTH_ASKING * self._wanted * len(ahead) / LOOKAHEAD
        stopped = is_futile and not is_in_reach and not persist
        to_prove = int(self.requests_to_prove) if isfinite(self.requests_to_prove) else None
        if not is_in_reach and (further := self._past_the_tax()) and further not in given_up:
            return [further], Outlook(better, to_prove, False)
        return [] if stopped else [offer.query for offer in best[:at_most]], Outlook(
            better, to_prove, stopped
        )

    def _past_the_tax(self) -> Query | None:
        """The next page of a sort by a nearby price, while a row that is taxed less could still rank."""
        knowledge = self._knowledge
        if knowledge.guide is knowledge.catalog:
            return None
        boxes = knowledge.open_boxes(knowledge.threshold(self._wanted))
        dearest = max((box["price"].high for box in boxes), default=inf)
        walk = knowledge.walk(Query(self.surveys[0].whole, Sort("price", "asc")))
        reached = max((value for page in walk.pages for value in page.sort_values), default=inf)
        return walk.next_query if reached / HIGHEST_TAX < dearest < inf else None

    def _anywhere(self) -> list[PageOffer]:
        """The pages on offer where no proof is in reach. A sort that is only nearly right serves too."""
        knowledge, surveys = self._knowledge, self.surveys
        if knowledge.guide is not knowledge.catalog:
            surveys = _surveys(knowledge, knowledge.guide, self._wanted) or surveys
        promises = ((survey, Promise(survey, self._wanted, self._daring(survey))) for survey in surveys)
        offers = [offer for survey, promise in promises for offer in offers_in(survey, promise)]
        return [*offers, *offers_from_stale(self.surveys[0], self._wanted)]

    def _daring(self, survey: Survey) -> float:
        """How far to favour unknown prices, from 0 to 1.

        The first requests go to the likeliest pages, since someone is waiting for them. So do the last,
        since a find could no longer be followed up.
        """
        pages = sum(len(listing.pages) for listing in survey.listings)
        if pages < HURRIED_REQUESTS or survey.field is NO_FIELD:
            return 0
        return min(self._budget / TO_FOLLOW_UP, 1)

    def _along_a_route(self) -> list[PageOffer]:
        """The pages of a cheapest route: of the one under way, or else of the one that promises most."""
        cheapest = [route for route in self._routes if route.requests == self.requests_to_prove]
        choices = [route for route in cheapest if route.is_under_way]
        if not choices:
            most = min(self.requests_to_prove + (self.requests_to_prove > SHORT_ROUTE), self._budget)
            choices = [route for route in self._routes if route.requests <= most]
        promises = {survey: Promise(survey, self._wanted) for survey in {route.survey for route in choices}}
        offers = (offers_along(route, promises[route.survey]) for route in choices)
        return max(offers, key=lambda each: max((offer.merit for offer in each), default=-1))


def _surveys(knowledge: Knowledge, catalog: Catalog, wanted: int) -> list[Survey]:
    """Survey each field that leads into the matches: the formula's if it has such, or else the site's."""
    catalog = catalog if can_page(knowledge) else replace(catalog, paging=None)
    in_hand, open_boxes = (
        listings_in_hand(knowledge, catalog),
        knowledge.open_boxes(knowledge.threshold(wanted)),
    )
    leading = [field for field in catalog.fields if field.sorts or field.filter in ("range", "bands")]
    for fields in ([each for each in leading if each.name in knowledge.formula.fields], leading, [NO_FIELD]):
        surveys = (Survey(field, knowledge, catalog, in_hand, open_boxes) for field in fields[:MOST_SURVEYS])
        if usable := [survey for survey in surveys if survey.is_inside.any() and survey.open_ranks]:
            return usable
    return []


def _best(offers: Iterable[PageOffer], count: int) -> list[PageOffer]:
    """The offers with the most merit that do not repeat each other."""
    chosen: list[PageOffer] = []
    for offer in sorted(offers, key=lambda offer: -offer.merit):
        if len(chosen) < count and not any(map(offer.repeats, chosen)):
            chosen.append(offer)
    return chosen
