"""Listings: a listing is one query with all its pages, of which any may be in hand."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import ceil, inf

from rerank_core.fields import Catalog
from rerank_core.index.records import Answer
from rerank_core.knowledge import Knowledge
from rerank_core.query import Query, Sort


@dataclass
class PagedListing:
    query: Query
    """Its first page."""
    catalog: Catalog
    pages: dict[int, Answer] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return self.query.size or self.catalog.page_size

    @cached_property
    def total(self) -> int | None:
        """How many rows match, if the site has said so or a last page shows it."""
        for number, page in self.pages.items():
            shown = (number - 1) * self.size + len(page.ids)
            if page.total is not None and (page.exact_total or page.total > shown):
                return page.total
            is_cut_off = self.catalog.depth is not None and shown >= self.catalog.depth
            if _is_last(page) and (page.ids or number == 1) and not is_cut_off:
                return shown
        return None

    @cached_property
    def deepest(self) -> float:
        """The last page that can be asked for, as far as is known."""
        if self.catalog.paging is None:
            return 1
        ends = [number - (not page.ids) for number, page in self.pages.items() if _is_last(page)]
        first_with = {self.pages[number].ids: number for number in sorted(self.pages, reverse=True)}
        # Past its end, a site may show its first or its last page again.
        ends += [number - 1 for number, page in self.pages.items() if first_with[page.ids] < number]
        return min([*ends, ceil(self.catalog.depth / self.size) if self.catalog.depth else inf])

    @cached_property
    def is_sound(self) -> bool:
        """Whether its pages could make a proof: none has lost a row, or repeats one of another page."""
        ids = [row_id for page in self.pages.values() for row_id in page.ids]
        return len(set(ids)) == len(ids) and not any(page.flawed for page in self.pages.values())

    def direction(self, name: str) -> int:
        """1 if it runs up that field, -1 if down, and 0 if it is in some other order."""
        sort = self.query.sort
        if not isinstance(sort, Sort) or sort.field != name or sort.direction not in self.catalog[name].sorts:
            return 0
        return 1 if sort.direction == "asc" else -1

    def runs(self) -> list[tuple[int, int]]:
        """The first and the last number of each run of consecutive pages in hand."""
        numbers = sorted(self.pages)
        firsts = [number for number in numbers if number - 1 not in self.pages]
        lasts = [number for number in numbers if number + 1 not in self.pages]
        return list(zip(firsts, lasts, strict=True))

    def can_ask(self, number: int) -> bool:
        if number in self.pages or number < 1:
            return False
        before = self.pages.get(number - 1)
        return number == 1 or self.catalog.paging == "number" or bool(before and before.next_cursor)

    def page(self, number: int) -> Query:
        before = self.pages.get(number - 1)
        return replace(self.query, page=number, cursor=before.next_cursor if before else None)


def listings_in_hand(knowledge: Knowledge, catalog: Catalog) -> dict[Query, PagedListing]:
    """The listings with a fresh page, by their first page's query."""
    listings: dict[Query, PagedListing] = {}
    for query, answer in knowledge.history.answers.items():
        if query.page is not None and knowledge.is_fresh(answer):
            first = Query(query.box, query.sort, size=query.size)
            listings.setdefault(first, PagedListing(first, catalog)).pages[query.page] = answer
    return listings


def _is_last(page: Answer) -> bool:
    return page.more is False or not (page.ids or page.strays or page.unclear_ids)
