"""What the pages of one query complete, taken together. When signals disagree, the answer is "nothing"."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import ceil, inf, nextafter

from rerank_core.box import Box, Span
from rerank_core.fields import Catalog
from rerank_core.index.records import Answer
from rerank_core.order import in_order
from rerank_core.query import Query, Sort

# Sites cap their lists at so many pages, or at a round number of rows.
_LOWEST_CAP = 40
_ROUND = 50


def stated_count(answer: Answer, catalog: Catalog) -> int | None:
    """The total, if the rows are held to it. Nobody vouches that a learnt site's plain figure is loose."""
    return answer.total if answer.exact_total or (catalog.learnt and not answer.rough_total) else None


def is_like_a_cap(count: int, page_size: int) -> bool:
    return count >= _LOWEST_CAP and (count % page_size == 0 or count % _ROUND == 0)


@dataclass(frozen=True)
class Walk:
    """The consecutive pages of a query that are in hand, from page 1."""

    query: Query
    pages: tuple[Answer, ...]
    catalog: Catalog
    wraps: bool = False
    """The page after these only repeated one of them."""
    answers: Mapping[Query, Answer] = field(default_factory=dict, compare=False, repr=False)
    """All of the search's, which may bear out where this walk ends."""
    fresh_after: float = -inf
    has_second_way: bool = True
    """The site has a filter or a sort, be it trusted or not."""
    guides: Sequence[Sort] = ()
    """Sorts by a nearby value. They prove nothing, but bring up other rows as well as any."""

    @classmethod
    def of(
        cls,
        query: Query,
        answers: Mapping[Query, Answer],
        catalog: Catalog,
        fresh_after: float,
        has_second_way: bool = True,
        guides: Sequence[Sort] = (),
    ) -> "Walk":
        pages: list[Answer] = []
        shown: set[frozenset[str]] = set()
        wraps = False
        while answer := answers.get(replace(query, page=len(pages) + 1)):
            follows = not pages or catalog.paging != "cursor" or answer.query.cursor == pages[-1].next_cursor
            if answer.withdrawn or answer.at < fresh_after or not follows:
                break
            if wraps := bool(answer.ids) and frozenset(answer.ids) in shown:
                break
            pages.append(answer)
            shown.add(frozenset(answer.ids))
        return cls(
            replace(query, page=1, cursor=None),
            tuple(pages),
            catalog,
            wraps,
            answers,
            fresh_after,
            has_second_way,
            guides,
        )

    @cached_property
    def ids(self) -> frozenset[str]:
        return frozenset(row_id for page in self.pages for row_id in page.ids)

    @cached_property
    def unclear_ids(self) -> frozenset[str]:
        return frozenset(row_id for page in self.pages for row_id in page.unclear_ids)

    @cached_property
    def count(self) -> int:
        """The distinct rows that surely took a slot."""
        return len(self.ids) + sum(page.strays for page in self.pages)

    @cached_property
    def total(self) -> int | None:
        """The number of matches, if the pages state it plainly and agree."""
        totals = {stated_count(page, self.catalog) for page in self.pages} - {None}
        return totals.pop() if len(totals) == 1 else None

    @property
    def repeats(self) -> bool:
        """Whether a row came twice, which means that another may have been lost."""
        return len(self.ids) < sum(len(page.ids) for page in self.pages)

    @property
    def is_sound(self) -> bool:
        """Whether no page has repeated a row or failed to be read."""
        return not self.repeats and not self._is_flawed

    @property
    def next_query(self) -> Query | None:
        """The page that would extend the walk, if the site has one."""
        if not self.pages:
            return self.query
        last, paging = self.pages[-1], self.catalog.paging
        is_end = self._has_ended or self._at_depth or self._adds_up
        if is_end or paging is None or (paging == "cursor" and last.next_cursor is None):
            return None
        return replace(self.query, page=len(self.pages) + 1, cursor=last.next_cursor)

    @cached_property
    def is_whole(self) -> bool:
        """Whether these pages hold every match."""
        return self._adds_up and not self.may_be_capped

    @cached_property
    def may_be_capped(self) -> bool:
        """Whether the list ends just where a cap would end it, and nothing shows that it is no cap."""
        if not self._adds_up or self.catalog.depth is not None or not self._ends_like_a_cap:
            return False
        meets_total = self.count in {page.total for page in self.pages} and not self.pages[-1].overfull
        if meets_total and not self._is_suspect_total(self.count):
            return False
        others = [self._fresh(query) for query in self.other_orders]
        is_seen_again = bool(others) and all(
            other and other.ids and self.ids.issuperset(other.ids) for other in others
        )
        return not is_seen_again and not self._site_goes_deeper

    def tests_of_its_end(self, asked: Container[Query]) -> list[Query]:
        """The other orders that will be needed, if these queries finish a walk whose total may be a cap."""
        total = self.total or 0
        if self.catalog.depth is not None or total < _LOWEST_CAP or not self._is_suspect_total(total):
            return []
        numbers = range(len(self.pages) + 1, ceil(total / self._size) + 1)
        rest = (replace(self.query, page=number) for number in numbers)
        is_finished = bool(numbers) and all(query in asked or self._fresh(query) for query in rest)
        if not is_finished or self._counts_beyond(total):
            return []
        return [query for query in self.other_orders if not self._fresh(query)]

    @property
    def other_orders(self) -> list[Query]:
        """First pages that would bring up the rows that a cap hides from this walk."""
        sorts = [Sort(each.name, way) for each in self.catalog.fields for way in each.sorts] + [*self.guides]
        own = self.query.sort
        opposite = [
            sort for sort in sorts if isinstance(own, Sort) and sort.field == own.field and sort != own
        ]
        orders = opposite or [order for order in (None, *sorts) if order != own][:2]
        return [Query(self.query.box, order) for order in orders]

    @property
    def cap(self) -> int | None:
        """The number of rows at which the site was seen to cut this list short."""
        if len(self.pages) < 2 or not self._has_ended or not self.is_sound:
            return None
        if not (self._ends_like_a_cap or self.wraps or (self.count >= _LOWEST_CAP and self.count % 10 == 0)):
            return None
        beyond = max(page.total or 0 for page in self.pages) - self._most
        others = (self._fresh(query) for query in self.other_orders if self.may_be_capped)
        unseen = sum(len(set(other.ids) - self.ids - self.unclear_ids) for other in others if other)
        return self.count if beyond > 0 or unseen > 1 else None

    @property
    def short_page(self) -> Answer | None:
        """Where rows that an exact total counts seem to be lacking, with no known cause."""
        if not self.pages or self.pages[-1].more is not False or not self.pages[-1].exact_total:
            return None
        if not self.is_sound or self._at_depth or self.cap or (self.total or 0) <= self._most:
            return None
        return next((page for page in self.pages if page.slots < self._size), None)

    @property
    def sorted_part(self) -> "tuple[Walk, Box] | None":
        """The leading pages that are truly sorted, and the values before their last one."""
        sort = self.query.sort
        if not isinstance(sort, Sort):
            return None
        pages = tuple(self._sorted_pages(sort))
        values = [value for page in pages for value in page.sort_values]
        if not values or values[0] == values[-1]:
            return None  # a run of one value shows no order
        rising = sort.direction == "asc"
        span = Span(high=nextafter(values[-1], -inf)) if rising else Span(low=nextafter(values[-1], inf))
        return replace(self, pages=pages, wraps=False), Box({sort.field: span})

    def _sorted_pages(self, sort: Sort) -> Iterator[Answer]:
        reached: tuple[float, ...] = ()
        ids: set[str] = set()
        for page in self.pages:
            repeats = len(ids.union(page.ids)) < len(ids) + len(page.ids)
            if page.flawed or repeats or not in_order([*reached, *page.sort_values], sort.direction):
                return
            reached = page.sort_values[-1:] or reached
            ids.update(page.ids)
            yield page

    @cached_property
    def _adds_up(self) -> bool:
        """Whether the list has ended, and every number that the site gave agrees with the rows."""
        if not self.pages or self._is_flawed or self._at_depth:
            return False
        last = self.pages[-1]
        if last.more and not self.wraps:
            return False
        if exact := {page.total for page in self.pages if page.exact_total}:
            counts = (self.count, self._most) if self.repeats else range(self.count, self._most + 1)
            return len(exact) == 1 and exact.pop() in counts
        if self.repeats or self.wraps:
            return False
        total = max((page.total for page in self.pages if page.total is not None), default=None)
        if total is None:
            return last.more is False
        if last.more is None:
            return last.slots < self._size and total <= self.count
        if last.rough_total and self.count >= self._size and self.count <= total:
            return False  # "100+", and no more than 100 were shown
        return total <= self._most if self.catalog.learnt else total < self.count + self._size

    @property
    def _ends_like_a_cap(self) -> bool:
        is_full = self.pages[-1].slots >= self._size and self.count >= _LOWEST_CAP
        return len(self.pages) > 1 and (is_full or is_like_a_cap(self.count, self._size))

    @property
    def _site_goes_deeper(self) -> bool:
        """Whether some answer has shown a row beyond this walk's depth, or counted beyond its total."""
        return (self.total == self.count and self._counts_beyond(self.count)) or any(
            query.page and len(answer.ids) and self._reaches_beyond(query)
            for query, answer in self.answers.items()
        )

    def _counts_beyond(self, count: int) -> bool:
        return any((stated_count(answer, self.catalog) or 0) > count for answer in self.answers.values())

    def _is_suspect_total(self, total: int) -> bool:
        """A total may be capped too, but that is worth suspecting only of a guess that can be tried."""
        return self.catalog.learnt and self.has_second_way and total % _ROUND == 0

    def _reaches_beyond(self, query: Query) -> bool:
        if ((query.page or 1) - 1) * (query.size or self.catalog.page_size) < self.count:
            return False
        return Walk.of(query, self.answers, self.catalog, -inf).count > self.count

    def _fresh(self, query: Query) -> Answer | None:
        answer = self.answers.get(query)
        return answer if answer and answer.at >= self.fresh_after and not answer.withdrawn else None

    @property
    def _most(self) -> int:
        """The count, if every unclear row is a match."""
        return self.count + len(self.unclear_ids - self.ids)

    @property
    def _is_flawed(self) -> bool:
        return any(page.flawed for page in self.pages)

    @property
    def _has_ended(self) -> bool:
        last = self.pages[-1]
        return (
            self.wraps
            or last.more is False
            or not (last.ids or last.strays or (last.more and last.unclear_ids))
        )

    @property
    def _size(self) -> int:
        return self.query.size or self.catalog.page_size

    @property
    def _at_depth(self) -> bool:
        depth = self.catalog.depth
        return depth is not None and (len(self.pages) - 1) * self._size + self.pages[-1].slots >= depth
