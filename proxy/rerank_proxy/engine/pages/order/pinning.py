"""Which rows are on which page. A page once served is pinned, so nobody sees a row twice or loses one."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, takewhile
from math import inf
from typing import NamedTuple

from rerank_core import Ranked, Row
from rerank_proxy.engine.ranking.run import Progress


class PinnedRow(NamedTuple):
    row: Row
    score: float | None
    """None for a row that comes after the ranked ones."""
    ruled_out: bool = False
    """It fails the user's condition, or they have hidden it."""
    is_leftover: bool = False
    """The site gave it to this person, but it is not in the ranking that is known now. It proves nothing."""
    seen: float | None = None
    """When the site last showed these values. It is known once the row has its markup."""


@dataclass(frozen=True)
class PinnedPage:
    rows: list[PinnedRow]
    paid: frozenset[str] = frozenset()
    """The paid rows that were left where the site put them. They count as shown."""
    is_prefetched: bool = False
    """Nobody may ever look at it."""

    @property
    def ids(self) -> set[str]:
        return {placed.row.id for placed in self.rows} | self.paid


@dataclass
class Pins:
    page_size: int
    pinned: dict[int, PinnedPage] = field(default_factory=dict)

    def offset(self, page: int) -> int:
        """How many rows the earlier pages hold."""
        return sum(len(each.rows) for number, each in self.pinned.items() if number < page) + self.skipped(
            page
        )

    def skipped(self, page: int) -> int:
        """How many rows are kept back for earlier pages that nobody has opened."""
        return (page - 1 - sum(number < page for number in self.pinned)) * self.page_size

    def elsewhere(self, page: int) -> set[str]:
        """The ids on all other pages."""
        return set().union(*(each.ids for number, each in self.pinned.items() if number != page))

    @property
    def ids(self) -> set[str]:
        return set().union(*(each.ids for each in self.pinned.values()))


class Standing:
    """How the rows on a page, with all that was loaded into it, compare with the ranking as it is now."""

    def __init__(
        self,
        pins: Pins,
        first: int,
        pages: Sequence[PinnedPage],
        progress: Progress,
        hidden: Collection[str] = (),
    ) -> None:
        """A row that was `hidden` after it got its place keeps that place, and is not compared."""

        def compared(page: PinnedPage) -> list[PinnedRow]:
            return [each for each in page.rows if each.score is None or each.row.id not in hidden]

        self._progress = progress
        self._all = [placed for page in pages for placed in page.rows]
        self.rows = [placed for page in pages for placed in compared(page)]
        self._ends = list(accumulate(len(compared(page)) for page in pages))
        earlier = [each for number, each in pins.pinned.items() if number < first]
        self._earlier = [placed for each in earlier for placed in compared(each)]
        self._skipped = pins.skipped(first)
        self._passed = set().union(*(each.ids for each in earlier), *(page.paid for page in pages))
        # Loading page 1 afresh starts a new order. Any other page leaves the later ones their rows.
        later = (each.ids for number, each in pins.pinned.items() if number >= first + len(pages))
        self._later = set[str]().union(*later) if first > 1 else set()

    @property
    def proven(self) -> int:
        """How many leading rows stand exactly where the proven ranking has them."""
        count = self._proven
        return self._all.index(self.rows[count]) if count < len(self.rows) else len(self._all)

    @property
    def _proven(self) -> int:
        if self.rows and cost(self.rows[0]) < max(map(cost, self._earlier), default=-inf):
            return 0
        ranking = self._progress.ranking
        pairs = zip(self.rows, self._due(ranking.rows[: ranking.proven]), strict=False)
        return len(list(takewhile(lambda pair: _is_at(*pair), pairs)))

    @property
    def is_exact(self) -> bool:
        proven = self._proven
        if self._all and proven == len(self.rows):
            return True
        # Unranked rows are in their place only after the very last ranked one.
        is_past_all_ranked = (
            self._progress.is_exhausted and len(self._due(self._progress.ranking.rows)) <= proven
        )
        return is_past_all_ranked and all(placed.score is None for placed in self.rows[proven:])

    @property
    def better_rows(self) -> set[str]:
        """The ids that would come onto the page, or into an earlier load of it, if it were filled again."""
        due = self._due(ranked for ranked in self._progress.ranking.rows if ranked.row.id not in self._later)
        better: set[str] = set()
        for end in self._ends:
            shown = self.rows[:end]
            ids, worst = {placed.row.id for placed in shown}, max(map(cost, shown), default=inf)
            better |= {ranked.row.id for ranked in due[:end] if ranked.score < worst} - ids
        return better

    @property
    def late_rows(self) -> int:
        """How many rows beat one that was shown before them, having been found too late."""
        costs = [cost(placed) for placed in self.rows]
        worst_before = accumulate(costs, max, initial=max(map(cost, self._earlier), default=-inf))
        return sum(own < worst for own, worst in zip(costs, worst_before, strict=False))

    def _due(self, ranked: Iterable[Ranked]) -> list[Ranked]:
        """Those that belong on this page or a later one."""
        return [each for each in ranked if each.row.id not in self._passed][self._skipped :]


def _is_at(placed: PinnedRow, ranked: Ranked) -> bool:
    return placed.score == ranked.score and (not placed.is_leftover or placed.row.id == ranked.row.id)


def cost(placed: PinnedRow) -> float:
    return inf if placed.score is None else placed.score
