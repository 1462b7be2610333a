"""A survey: the search as seen along one field that the site sorts or filters by."""

from functools import cached_property
from math import ceil

import numpy as np

from rerank_core.box import Box, Span
from rerank_core.fields import Catalog, Field
from rerank_core.index.records import Answer
from rerank_core.index.rows import Mask, Numbers
from rerank_core.knowledge import Knowledge
from rerank_core.planner.find.listings import PagedListing
from rerank_core.planner.find.spread import RowSpread
from rerank_core.query import Query, Sort

NO_FIELD = Field("", 0, 0, discrete=True, always_present=True)
"""Stands in where the site has nothing but its own order. Every row has the value 0."""

BEYOND_CHANCE = 5  # steps that all go one way
GUESSED_PAGES = 50  # of a search without a total, until its listings overlap


class Survey:
    def __init__(
        self,
        field: Field,
        knowledge: Knowledge,
        catalog: Catalog,
        in_hand: dict[Query, PagedListing],
        open_boxes: list[Box],
    ) -> None:
        self.field, self.knowledge, self.catalog, self._in_hand = field, knowledge, catalog, in_hand
        name, matches = field.name, knowledge.matches
        self.whole = knowledge.query_for(knowledge.formula.limits).box
        """The bounds that every query has: the user's, and those of the formula's condition."""
        self.values = matches.column(name) if name else np.zeros(len(matches))
        self.is_inside = matches.inside(self.whole) & ~np.isnan(self.values)
        """Which of the known matches it surveys."""
        self.open_spans = [self._up_to_a_row(box[name]) if name else field.span for box in open_boxes]
        self._sorts = [None, *(Sort(name, direction) for direction in field.sorts)]
        self._ranks: dict[Span, tuple[float, float]] = {}
        self._asked = [each for each in in_hand.values() if self._is_part(each.query.box)]

    @cached_property
    def spread(self) -> RowSpread:
        span = self.whole[self.field.name] & self.field.span
        sample = self.values[self.is_inside & self.is_plain]
        return RowSpread(self.field, span, self.values[self.is_inside], sample, self._asked, self._total())

    @cached_property
    def is_plain(self) -> Mask:
        """Which of the known matches were shown without regard to the field."""
        rows = self.knowledge.history.rows
        is_plain = np.zeros(len(rows), bool)
        is_plain[[rows.position(row_id) for row_id in self._seen[0] if row_id in rows]] = True
        return is_plain[self.knowledge.matches.positions]

    @cached_property
    def listings(self) -> list[PagedListing]:
        """The listings that can go on, and those of the whole search and each band, at full page size."""
        name, own = self.field.name, self.whole[self.field.name]
        bands = [Span(*band) for band in self.field.bands if self.field.filter == "bands"]
        boxes = [self.whole, *(self.whole.with_span(name, band) for band in bands if own.covers(band))]
        queries = [each.query for each in self._asked if self.can_send(each.query)]
        queries += [Query(box, sort) for box in boxes for sort in self._sorts]
        return [self.listing(query) for query in dict.fromkeys(queries)]

    @cached_property
    def open_ranks(self) -> list[tuple[float, float]]:
        """Where a better row may still lie: ranges of ranks that do not touch, the lowest first."""
        merged: list[tuple[float, float]] = []
        for start, end in sorted(self.spread.ranks_of(span) for span in self.open_spans if span.has_values):
            if merged and start <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(end, merged[-1][1])
            else:
                merged.append((start, end))
        return merged

    @cached_property
    def from_open_ends(self) -> list[PagedListing]:
        """Listings that start where an open range does, so that they leave no sliver beside it."""
        sorts, listings = self.field.sorts, []
        for span in dict.fromkeys(span for span in self.open_spans if span.has_values):
            listings += [self.narrowed(Span(low=span.low), 1)] if "asc" in sorts else []
            listings += [self.narrowed(Span(high=span.high), -1)] if "desc" in sorts else []
            listings += [] if sorts else [self.narrowed(Span(span.low, span.high))]
        return listings

    def is_counted(self, listing: PagedListing) -> bool:
        """Whether the site has told how many rows a listing has. Only then is a far page sure to exist."""
        return listing.total is not None or (listing.query.box == self.whole and self.has_total)

    @cached_property
    def has_total(self) -> bool:
        return any(each.query.box == self.whole and each.total is not None for each in self._asked)

    def can_send(self, query: Query) -> bool:
        """Whether a query from history is one that this survey might have made."""
        return query.size is None and query.sort in self._sorts and self._is_part(query.box)

    def scores_of(self, page: Answer) -> Numbers:
        rows = self.knowledge.history.rows
        positions = [rows.position(row_id) for row_id in page.ids if row_id in rows]
        return self._scores[positions]

    @cached_property
    def _scores(self) -> Numbers:
        """The score of each row, by its position in history."""
        matches = self.knowledge.matches
        scores = np.full(len(matches.rows), np.nan)
        scores[matches.positions] = matches.scores
        return scores

    def narrowed(self, span: Span, direction: int = 0) -> PagedListing:
        """The listing of the narrowest query that covers a span, sorted that way along the field."""
        name = self.field.name
        sent = self.knowledge.query_for(Box({name: span})).box[name] & self.whole[name]
        sort = Sort(name, "asc" if direction > 0 else "desc") if direction else None
        return self.listing(Query(self.whole.with_span(name, sent), sort))

    def ranks_of(self, listing: PagedListing) -> tuple[float, float]:
        span = listing.query.box[self.field.name]
        if span not in self._ranks:
            self._ranks[span] = self.spread.ranks_of(span)
        return self._ranks[span]

    def last_page(self, listing: PagedListing) -> int:
        """The last page of a listing that can be asked for. Without a total it is a guess."""
        start, end = self.ranks_of(listing)
        pages = ceil((end - start - 0.5 if listing.total is None else listing.total) / listing.size)
        if listing.total is None or any(page.more for at, page in listing.pages.items() if at >= pages):
            pages = max(pages, max(listing.pages, default=0) + 1)
        return int(min(max(pages, 1), listing.deepest))

    def listing(self, query: Query) -> PagedListing:
        return self._in_hand.get(query) or PagedListing(query, self.catalog)

    def _up_to_a_row(self, span: Span) -> Span:
        """Stretch a span that would have no ranks as far as the nearest known row, with which its rows come.

        Such a span ends below the search's own bound, or another site's rows have put it beyond all of ours.
        """
        if not self.is_inside.any() or not span.low < span.high:
            return span
        known = self.values[self.is_inside]
        if self.knowledge.rivals:
            return span._replace(
                low=min(span.low, float(known.max())), high=max(span.high, float(known.min()))
            )
        is_below = span.high <= self.knowledge.own[self.field.name].low
        return span._replace(high=float(known.min())) if is_below else span

    def _is_part(self, box: Box) -> bool:
        """Whether a box differs from the whole search only by narrower bounds on the field."""
        name = self.field.name if self.field.filter else None
        return self.whole.covers(box) and all(
            span == self.whole[each] for each, span in box.spans.items() if each != name
        )

    @cached_property
    def _seen(self) -> tuple[set[str], set[str]]:
        """The ids shown without regard to the field, and those shown by a sort or a bound on it."""
        plain, others, name = set[str](), set[str](), self.field.name
        for listing in self._in_hand.values():
            is_plain = listing.query.box[name].covers(self.whole[name]) and not self._runs_along(listing)
            (plain if is_plain else others).update(*(page.ids for page in listing.pages.values()))
        return plain, others

    def _runs_along(self, listing: PagedListing) -> bool:
        """Whether a listing is in the order of the field, as a site's own order may be too."""
        rows, name = self.knowledge.history.rows, self.field.name
        ids = next(iter(listing.pages.values())).ids
        if listing.direction(name) or not name:
            return bool(name)
        steps = np.diff(rows.column(name)[[rows.position(row_id) for row_id in ids if row_id in rows]])
        return int(np.count_nonzero(steps)) >= BEYOND_CHANCE and not ((steps > 0).any() and (steps < 0).any())

    def _total(self) -> float:
        known = int(self.is_inside.sum())
        for listing in self._in_hand.values():
            if listing.query.box == self.knowledge.own and listing.total is not None:
                return listing.total * known / len(self.values)
        # The fewer the matches, the more often two orders show the same row.
        plain, others = self._seen
        size = self.catalog.page_size
        guess = (len(plain) * len(others) + GUESSED_PAGES * size / 2) / (len(plain & others) + 1 / 2)
        return max(guess, known * 1.25 + size)
