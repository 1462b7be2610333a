"""The things that history holds. Times are seconds since the epoch."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from rerank_core.box import Box, Span
from rerank_core.claims import Claim
from rerank_core.query import Query, Row


@dataclass(frozen=True, slots=True)
class Seen:
    """A row as the site last showed it."""

    row: Row
    at: float
    returned_under: Mapping[str, Span] = field(default_factory=dict)
    """For inexact filters: the tightest bounds near its value under which the site returned the row."""
    advert: bool = False
    """It was only ever seen as a paid row that may be no match at all."""


class Edge(NamedTuple):
    """The larger box that is complete for a search with these very bounds on inexact filters."""

    bounds: Box
    box: Box


@dataclass(frozen=True, slots=True)
class Complete:
    """A box all of whose matches are in history."""

    box: Box
    at: float
    rests_on: frozenset[Claim] = frozenset()
    edge: Edge | None = None
    dense: bool = False
    """It was asked for without the user's filters, to serve later searches: part of the dense index."""

    @property
    def outer(self) -> Box:
        return self.edge.box if self.edge else self.box


@dataclass(frozen=True, slots=True)
class Answer:
    """What is kept of a page, so that later pages can join it and a planner can learn from its total."""

    query: Query
    at: float
    ids: tuple[str, ...]
    """The rows that fit the query, in the site's order."""
    sort_values: tuple[float, ...] = ()
    more: bool | None = None
    total: int | None = None
    exact_total: bool = False
    next_cursor: str | None = None
    unclear_ids: tuple[str, ...] = ()
    strays: int = 0
    """Rows that took a slot although they break a filter."""
    flawed: bool = False
    withdrawn: bool = False
    """A later answer contradicted what rested on it. It guides, as a stale one does."""
    rough_total: bool = False
    overfull: bool = False
    """It showed more rows than its total counts. The last of them are among the unclear ones."""
    disputed_at: float | None = None
    """On a page 1: when another answer was found to disagree with its walk. Nothing is proven meanwhile."""

    @property
    def slots(self) -> int:
        """How many rows took a place on the page."""
        return len(self.ids) + self.strays + len(self.unclear_ids)

    @property
    def is_unanswered(self) -> bool:
        """Whether the site gave no list at all."""
        return self.flawed and not self.slots


Outcome = Literal["broken", "cleared", "held"]
"""An answer contradicted the claim; that proved to be one odd answer; or the claim passed a trial."""


class Verdict(NamedTuple):
    outcome: Outcome
    claim: Claim
    only_in: str = ""
    """The name of the one history that it holds for. Without one, it holds for the whole site."""
