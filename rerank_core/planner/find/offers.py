"""Offers: pages that could be asked for, each with what it is likely to bring."""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from rerank_core.box import Span
from rerank_core.planner.find.listings import PagedListing
from rerank_core.planner.find.promise import Promise
from rerank_core.planner.find.rounding import DECIMALS, steady
from rerank_core.planner.find.route import Route
from rerank_core.planner.find.survey import Survey
from rerank_core.query import Query

STARTS = 8  # new listings are tried at so many of the most promising places
CLEARANCE = 2  # pages between the start of a new listing and any other, since ranks are only estimates
STRANGE = 0.3  # from this strangeness on, a page is a first look at its part of the range
LOOKS_APART = 0.08  # the share of all rows between two first looks of one round
JUMPS = 20  # pages tried in one listing, besides those next to a page in hand
AHEAD = 3  # pages tried in a listing that is in the site's own order
RECENT = 4  # pages of such a listing that speak for its next
FADING = 0.7  # each says this much less than the one after it
TRUST = 24  # rows: the weight of the general promise against those pages
OVERVIEW = 0.4  # a daring search values a page of all prices this much more, for what it tells of each
STALE_SURVIVAL = 0.9  # the chance that a row is still on the page where it once was

NumberedPage = tuple[PagedListing, int]


class PageOffer(NamedTuple):
    merit: float
    better: float
    """The rows that it is expected to have which beat the last of those in hand."""
    listing: PagedListing
    page: int
    field: str = ""
    ranks: tuple[float, float] | None = None
    """The part of that field that the page would show. None if its rows come from all over."""
    pages_left: int = 1
    """The pages that it stands for: itself, and any after it that are not on offer yet."""
    speaks_for: float = 0
    """If it is a first look at a part of the range: the ranks on either side of which it will tell."""

    @property
    def query(self) -> Query:
        return self.listing.page(self.page)

    def repeats(self, other: "PageOffer") -> bool:
        """Whether the two might bring the same rows, or tell of the same part of the range."""
        if self.field != other.field or not (self.ranks and other.ranks):
            return self.page == other.page and self.listing.query == other.listing.query
        apart = max(self.ranks[0], other.ranks[0]) - min(self.ranks[1], other.ranks[1])
        if self.speaks_for and other.speaks_for:
            return apart < self.speaks_for
        return (
            self.page == other.page
            if self.listing is other.listing
            else apart < CLEARANCE * self.listing.size
        )


def offers_in(survey: Survey, promise: Promise) -> list[PageOffer]:
    """Next pages, and ways into every part of the range: by the filter, or else by a jump."""
    pages = [(listing, number) for listing in survey.listings for number in _numbers(listing, survey)]
    if survey.field.filter == "range":
        pages += [(listing, 1) for listing in (*_new_listings(survey, promise), *survey.from_open_ends)]
    return _offers(pages, survey, promise)


def offers_along(route: Route, promise: Promise) -> list[PageOffer]:
    pages = []
    for listing, numbers, _ in route.legs:
        # Only a total tells that a far page exists.
        first = numbers[: AHEAD if route.survey.is_counted(listing) else 1]
        can_jump = route.survey.is_counted(listing) and listing.direction(route.survey.field.name)
        spaced = numbers[AHEAD :: 1 + len(numbers) // (2 * JUMPS)] if can_jump else []
        pages += [(listing, number) for number in first + spaced]
    return _offers(pages, route.survey, promise)


def offers_from_stale(survey: Survey, wanted: int) -> Iterator[PageOffer]:
    """The pages that once showed rows which would be among the best, if they are still there."""
    knowledge = survey.knowledge
    better = int(knowledge.stale.scores[:wanted].searchsorted(knowledge.threshold(wanted)))
    ids = {knowledge.stale[at].row.id for at in range(better)}
    for query, answer in reversed(knowledge.history.answers.items()):
        if ids and (held := ids.intersection(answer.ids)) and query.page and survey.can_send(query):
            listing = survey.listing(Query(query.box, query.sort))
            if listing.can_ask(query.page):
                ids -= held
                yield PageOffer(STALE_SURVIVAL * len(held), STALE_SURVIVAL * len(held), listing, query.page)


def _numbers(listing: PagedListing, survey: Survey) -> list[int]:
    """The numbers of a listing's pages that are worth weighing."""
    last, runs, is_counted = survey.last_page(listing), listing.runs(), survey.is_counted(listing)
    if not listing.direction(survey.field.name):
        first = next(number for number in count(1) if number not in listing.pages)
        return list(range(first, min(first + (AHEAD if is_counted else 1), last + 1)))
    numbers = [1, *(end + 1 for _, end in runs)]
    if is_counted:
        numbers += [start - 1 for start, _ in runs]
        if survey.field.filter != "range":
            # Of two sorts, each takes its own half. Then the pages asked for can join up into a proof.
            start, end = survey.ranks_of(listing)
            far = min(last, 1 + int((end - start) / listing.size / len(survey.field.sorts)))
            numbers += range(1, far + 1, 1 + far // (JUMPS + 1))
    return [number for number in dict.fromkeys(numbers) if number <= last]


def _new_listings(survey: Survey, promise: Promise) -> Iterator[PagedListing]:
    """Listings that start at the most promising places."""
    sorts, size = survey.field.sorts, survey.catalog.page_size
    lows, highs = np.array(survey.open_ranks).T
    ranks = promise.ranks[np.argsort(-steady(promise.merits), kind="stable"), None]
    ranks = ranks[((ranks > lows + CLEARANCE * size) & (ranks < highs - CLEARANCE * size)).any(axis=1)]
    reach = size / 2 if sorts else size  # a range of one page's width would often leave that page half empty
    for low, high in survey.spread.value_at(ranks[:STARTS] + np.array([-reach, reach])).tolist():
        if "asc" in sorts:
            yield survey.narrowed(Span(low=low), 1)
        else:
            yield survey.narrowed(Span(high=high), -1) if sorts else survey.narrowed(Span(low, high))


def _offers(pages: Iterable[NumberedPage], survey: Survey, promise: Promise) -> list[PageOffer]:
    """Those of the pages that can be asked for now."""
    pages = [(listing, number) for listing, number in pages if listing.can_ask(number)]
    if not pages:
        return []
    name = survey.field.name
    directions = np.array([listing.direction(name) for listing, _ in pages])
    ranks = np.array([_ranks_of(listing, number, survey) for listing, number in pages]).T
    sums = np.zeros((2, len(pages)))
    for direction in set(directions.tolist()):
        sums[:, directions == direction] = promise.between(ranks[:, directions == direction], direction)
    unseen = np.diff(survey.spread.unseen_below(ranks), axis=0)[0].tolist()

    speaks_for = np.zeros(len(pages))
    if promise.daring:
        is_first_look = (directions != 0) & (survey.spread.strangeness(ranks.mean(axis=0)) > STRANGE)
        speaks_for[is_first_look] = max(
            LOOKS_APART * survey.spread.rows, CLEARANCE * survey.catalog.page_size
        )

    offers = []
    for at, (listing, number) in enumerate(pages):
        (merit, better), (start, end) = sums[:, at].tolist(), ranks[:, at].tolist()
        offer = PageOffer(merit, better, listing, number, name, (start, end), speaks_for=speaks_for[at])
        if not directions[at]:
            offer = _in_site_order(offer, end - start, unseen[at], survey, promise)
        if survey.catalog.paging != "number" or not survey.is_counted(listing) or offer.ranks is None:
            offer = offer._replace(pages_left=max(survey.last_page(listing) - number + 1, 1))
        offers.append(offer._replace(merit=round(offer.merit, DECIMALS)))
    return offers


def _ranks_of(listing: PagedListing, number: int, survey: Survey) -> tuple[float, float]:
    """The ranks from which a page's rows would come."""
    (start, end), direction = survey.ranks_of(listing), listing.direction(survey.field.name)
    before, through = (number - 1) * listing.size, number * listing.size
    if direction > 0:
        return min(start + before, end), min(start + through, end)
    return (max(end - through, start), max(end - before, start)) if direction else (start, end)


def _in_site_order(
    whole: PageOffer, rows: float, unseen: float, survey: Survey, promise: Promise
) -> PageOffer:
    """One page's share of a listing. A site's own order may favour good rows, which its last pages show."""
    listing = whole.listing
    rows_left = max(rows - len(listing.pages) * listing.size, listing.size)
    recent = [
        survey.scores_of(listing.pages[number]) for number in sorted(listing.pages, reverse=True)[:RECENT]
    ]
    scores = np.concatenate([[], *recent])
    weights = np.repeat(FADING ** np.arange(len(recent)), [len(each) for each in recent])
    share = listing.size / rows_left / (TRUST + weights.sum())
    overview = 1 + OVERVIEW * promise.daring * (listing.query.box == survey.whole)
    return whole._replace(
        merit=float(overview * share * (TRUST * whole.merit + unseen * weights @ promise.merit_of(scores))),
        better=float(share * (TRUST * whole.better + unseen * weights @ promise.chance_of(scores))),
        ranks=whole.ranks if rows_left < 2 * listing.size else None,
    )
