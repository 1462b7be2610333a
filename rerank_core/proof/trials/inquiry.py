"""What a trial may read, and how it asks for more."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

from rerank_core.box import Box, Span
from rerank_core.fields import Catalog
from rerank_core.index.records import Answer
from rerank_core.proof.bounds import to_send
from rerank_core.proof.settling import Settler
from rerank_core.proof.walk import Walk
from rerank_core.query import Query, Row, Sort

MANY = 40
"""Rows that a claim is tested against. A habit of one row in ten escapes so many 1.5 times in 100."""
_MOST_SAMPLE_PAGES = 5
_FEW_PAGES = 3


class Unasked(Exception):
    def __init__(self, *queries: Query) -> None:
        self.queries = list(queries)


class Unanswered(Exception):
    """The site gave no list for a query."""

    def __init__(self, query: Query) -> None:
        self.query = query


class Refuted(Exception):
    """A trial has found its claim to be false, in a way that no audit of a page would."""


class Untested(Exception):
    def __init__(self, reason: str = "no answer could have shown it to be false") -> None:
        super().__init__(reason)


class Inquiry:
    """Every query that it builds lies within the user's own bounds."""

    def __init__(self, settler: Settler, now: float, brief_around: Query | None = None) -> None:
        self.settler, self.trust, self.now = settler, settler.trust, now
        self.history, self.own = self.trust.history, self.trust.own
        self.is_brief, self.plain = brief_around is not None, brief_around or Query(self.own)

    @cached_property
    def catalog(self) -> Catalog:
        return self.trust.catalog

    def query(self, name: str, span: Span, sort: Sort | None = None) -> Query:
        """The narrowest query that covers a span of one field."""
        return Query(to_send(Box({name: span}), self.own, self.catalog), sort)

    @property
    def heard(self) -> list[Answer]:
        """Every answer, also those that a change on the site has made useless for a proof."""
        return list(self.history.answers.values())

    def answer(self, query: Query) -> Answer:
        """One of those heard. Raises Unanswered if the site gave no list."""
        if (answer := self.history.answers.get(query)) is None:
            raise Unasked(query)
        if answer.is_unanswered:
            raise Unanswered(query)
        return answer

    @property
    def first(self) -> Answer:
        return self.answer(self.plain)

    def values(self, name: str) -> list[float]:
        """A field's values on the first page, in the site's order."""
        return [row.values[name] for row in self.rows([self.first], name)]

    def answers(self, *queries: Query) -> list[Answer]:
        known = self.history.answers
        if unasked := [each for each in queries if each not in known or not self.trust.is_fresh(known[each])]:
            raise Unasked(*unasked)
        return [known[each] for each in queries]

    def walk(self, query: Query, most_pages: int, until: Callable[[Walk], bool] = lambda walk: False) -> Walk:
        """The walk, once it has ended, is long enough, or has that many pages."""
        walk = self.trust.walk(query)
        if walk.next_query and len(walk.pages) < most_pages and not (walk.pages and until(walk)):
            raise Unasked(walk.next_query)
        return walk

    def finds(self, row: Row, query: Query) -> bool:
        """Whether a row is on the first few pages of a query."""
        return row.id in self.walk(query, _FEW_PAGES, lambda walk: row.id in walk.ids).ids

    def sample(self, name: str) -> Walk:
        """The first pages of the user's search in the default order, which rest on no claim in question."""
        return self.walk(
            Query(self.own), _MOST_SAMPLE_PAGES, lambda walk: len(self.rows(walk.pages, name)) >= MANY
        )

    def rows(self, pages: Iterable[Answer], name: str) -> list[Row]:
        """The distinct rows of some pages that show a field, in the site's order."""
        return [row for row in self._known(pages) if name in row.values]

    def _known(self, pages: Iterable[Answer]) -> Iterator[Row]:
        known = self.history.rows
        ids = dict.fromkeys(row_id for page in pages for row_id in page.ids)
        return (known[row_id].row for row_id in ids if row_id in known)
