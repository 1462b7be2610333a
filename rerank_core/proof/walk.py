"""What the pages of one query complete, taken together. When signals disagree, the answer is "nothing"."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, nextafter

from rerank_core.box import Box, Span
from rerank_core.fields import Catalog
from rerank_core.index.records import Answer
from rerank_core.proof.audit import in_order
from rerank_core.query import Query, Sort


@dataclass(frozen=True)
class Walk:
    """The consecutive pages of a query that are in hand, from page 1."""

    query: Query
    pages: tuple[Answer, ...]
    catalog: Catalog

    @classmethod
    def of(
        cls, query: Query, answers: Mapping[Query, Answer], catalog: Catalog, fresh_after: float
    ) -> "Walk":
        pages: list[Answer] = []
        while answer := answers.get(replace(query, page=len(pages) + 1)):
            follows = not pages or catalog.paging != "cursor" or answer.query.cursor == pages[-1].next_cursor
            if answer.withdrawn or answer.at < fresh_after or not follows:
                break
            pages.append(answer)
        return cls(replace(query, page=1, cursor=None), tuple(pages), catalog)

    @cached_property
    def ids(self) -> frozenset[str]:
        return frozenset(row_id for page in self.pages for row_id in page.ids)

    @cached_property
    def unclear_ids(self) -> frozenset[str]:
        return frozenset(row_id for page in self.pages for row_id in page.unclear_ids)

    @property
    def repeats(self) -> bool:
        """Whether a row came twice, which means that another may have been lost."""
        return len(self.ids) < sum(len(page.ids) for page in self.pages)

    @property
    def next_query(self) -> Query | None:
        """The page that would extend the walk, if the site has one."""
        if not self.pages:
            return self.query
        last, paging = self.pages[-1], self.catalog.paging
        is_end = last.more is False or not (last.ids or last.strays) or self._at_depth or self.is_whole
        if is_end or paging is None or (paging == "cursor" and last.next_cursor is None):
            return None
        return replace(self.query, page=len(self.pages) + 1, cursor=last.next_cursor)

    @property
    def is_whole(self) -> bool:
        """Whether these pages hold every match."""
        if not self.pages or any(page.flawed for page in self.pages):
            return False
        last = self.pages[-1]
        if last.more or self._at_depth:
            return False
        distinct = len(self.ids) + sum(page.strays for page in self.pages)
        if exact_totals := {page.total for page in self.pages if page.exact_total}:
            return exact_totals in ({distinct}, {distinct + len(self.unclear_ids - self.ids)})
        if self.repeats:
            return False
        total = max((page.total for page in self.pages if page.total is not None), default=None)
        if last.more is None:
            is_short = len(last.ids) + last.strays + len(last.unclear_ids) < self._size
            return is_short and total is not None and total <= distinct
        return total is None or total < distinct + self._size

    @property
    def sorted_part(self) -> "tuple[Walk, Box] | None":
        """The leading pages that are truly sorted, and the values before their last one."""
        sort = self.query.sort
        if not isinstance(sort, Sort):
            return None
        values: list[float] = []
        ids: set[str] = set()
        count = 0
        for page in self.pages:
            repeats = len(ids.union(page.ids)) < len(ids) + len(page.ids)
            if page.flawed or repeats or not in_order([*values[-1:], *page.sort_values], sort):
                break
            values += page.sort_values
            ids.update(page.ids)
            count += 1
        if not values or values[0] == values[-1]:
            return None  # a run of one value shows no order
        rising = sort.direction == "asc"
        span = Span(high=nextafter(values[-1], -inf)) if rising else Span(low=nextafter(values[-1], inf))
        return replace(self, pages=self.pages[:count]), Box({sort.field: span})

    @property
    def _size(self) -> int:
        return self.query.size or self.catalog.page_size

    @property
    def _at_depth(self) -> bool:
        if self.catalog.depth is None:
            return False
        last = self.pages[-1]
        reached = (len(self.pages) - 1) * self._size + len(last.ids) + last.strays + len(last.unclear_ids)
        return reached >= self.catalog.depth
