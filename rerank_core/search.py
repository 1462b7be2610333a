"""The paper's Get-Next, without I/O: a search names the queries it wants, and is handed their pages."""

import time
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from heapq import merge
from itertools import islice
from math import inf, nextafter
from typing import NamedTuple, Protocol

from rerank_core.box import Box
from rerank_core.claims import Claim, unexplained, worth_telling
from rerank_core.examiner import Examiner
from rerank_core.fields import Catalog
from rerank_core.formula import Formula
from rerank_core.index.clock import is_ahead
from rerank_core.index.history import History
from rerank_core.knowledge import Knowledge, KnownMatches
from rerank_core.obstacles import obstacle_to
from rerank_core.offers import IN_STOCK
from rerank_core.planner import Outlook, Planner
from rerank_core.proof.absorb import Recorder
from rerank_core.proof.fallback import history_may_hold_fallback
from rerank_core.proof.trust import Trust
from rerank_core.query import Page, Query, Row

FRESHNESS_SECONDS = 30 * 60

# Once, and once more if what it showed was withdrawn. A third time would be going round in circles.
_MOST_REPEATS = 2


class Algorithm(Protocol):
    def next_queries(self, wanted: int, at_most: int) -> Sequence[Query]:
        """Up to that many queries, to go out together, towards the best rows wanted. None if stuck."""


AlgorithmMaker = Callable[[Knowledge], Algorithm]


class Ranked(NamedTuple):
    row: Row
    score: float
    seen_at: float


@dataclass(frozen=True)
class Ranking:
    """The best rows found so far."""

    rows: list[Ranked]
    proven: int
    """How many leading rows have no better match on the site."""
    exact: bool
    """All the rows wanted are proven, or the site has no others with a score. Among rivals: it has no others
    that would be among the rows wanted."""
    known_below: float = -inf
    """Every match that scores below this is known."""


class Search:
    """One search under one formula. Ask for more rows at any time: nothing learnt is lost."""

    def __init__(
        self,
        catalog: Catalog,
        formula: Formula | str,
        filters: Box | None = None,
        *,
        history: History | None = None,
        algorithm: AlgorithmMaker | None = None,
        freshness: float = FRESHNESS_SECONDS,
        clock: Callable[[], float] = time.time,
        started: float | None = None,
    ) -> None:
        """Start a search over what history already holds.

        `filters` are the user's own bounds. Knowledge proves for `freshness` seconds before `started`.
        """
        if isinstance(formula, str):
            formula = Formula.parse(formula, catalog.fields)
        own = filters or Box()
        if unknown := [name for name in own if name not in catalog.by_name]:
            raise ValueError(f"there is a filter on {unknown[0]!r}, which is not one of the catalog's fields")
        self._clock = clock
        self._formula = formula
        self._rivals: list[float] = []
        self._make_algorithm = algorithm or Planner
        now = clock()
        started = now if started is None else min(started, now)
        self._begin(Trust(history or History(), catalog, own, started, freshness), now)

    def _begin(self, trust: Trust, now: float) -> None:
        """Start the run, or start it again because the clock has gone back."""
        trust.history.rewind(now)
        if history_may_hold_fallback(trust):
            trust.history.expire(trust.started)
        self._trust = trust
        self._recorder = Recorder(trust, frozenset((*self._formula.fields, *trust.own, IN_STOCK)))
        self._examiner = Examiner(self._recorder)
        for made_on_first_use in ("_knowledge", "_algorithm"):
            vars(self).pop(made_on_first_use, None)
        self._asked: Counter[Query] = Counter()
        self._tested: Counter[Query] = Counter()

    @cached_property
    def _knowledge(self) -> Knowledge:
        # Made on first use, since an answer is usually fed before that.
        return Knowledge(self._recorder, self._formula, self._trust.own)

    @property
    def knowledge(self) -> Knowledge:
        self._knowledge.update()
        self._knowledge.rivals = self._rivals
        return self._knowledge

    @cached_property
    def _algorithm(self) -> Algorithm:
        # Made on first use, since history alone answers many searches.
        return self._make_algorithm(self._knowledge)

    @property
    def doubts(self) -> list[Claim]:
        """The claims about the site that its answers have disproved."""
        return sorted(claim for claim in self._trust.doubts if not claim.is_cause)

    @property
    def notes(self) -> list[str]:
        """The `doubts` as clauses for the user, with their causes where those are known."""
        return [claim.when_broken for claim in worth_telling(self._trust.doubts)]

    def compete_with(self, others: Iterable[Ranking]) -> None:
        """Share the places wanted with other sites' rows, so that it asks only what could beat them.

        Call it again whenever their rankings change.
        """
        self._rivals = sorted(ranked.score for ranking in others for ranked in ranking.rows)

    def has_more_to_ask(self, wanted: int, *, budget: int | None = None) -> bool:
        """Whether a better row could lie where no answer has covered, or the site has yet to be tested."""
        knowledge = self.knowledge
        return not knowledge.is_asked_below(knowledge.threshold(wanted)) or bool(self._tests(wanted, budget))

    @property
    def outlook(self) -> Outlook | None:
        """What more requests would bring, as of the last `next_queries`. None where filters will prove."""
        algorithm = vars(self).get("_algorithm")
        return algorithm.outlook if isinstance(algorithm, Planner) else None

    def next_queries(
        self, wanted: int, at_most: int = 1, *, budget: int | None = None, persist: bool = False
    ) -> list[Query]:
        """What to ask next, all at once. Nothing when the rows wanted are proven, or no query can help.

        `budget` is how many requests may still be sent. Where a proof would take more, the default planner
        stops once more are unlikely to find a better row, unless it is told to `persist`.
        """
        if at_most < 1:
            return []
        if tests := self._tests(wanted, budget)[:at_most]:
            self._tested.update(tests)
            return tests
        if self.knowledge.is_asked_below(self.knowledge.threshold(wanted)):
            return []
        algorithm = self._algorithm
        if isinstance(algorithm, Planner):
            proposed: Sequence[Query] = algorithm.next_queries(wanted, at_most, budget, persist)
        else:
            proposed = algorithm.next_queries(wanted, at_most)
        queries = [query for query in dict.fromkeys(proposed) if self._asked[query] < _MOST_REPEATS][:at_most]
        self._asked.update(queries)
        return self._with_foreseen_tests(queries, at_most)

    def _with_foreseen_tests(self, queries: list[Query], at_most: int) -> list[Query]:
        """Fill a round's spare places with tests that its answers will call for, to save a round trip."""
        if not 0 < len(queries) < at_most:
            return queries
        tests = (test for query in queries for test in self._trust.walk(query).tests_of_its_end(queries))
        return list(dict.fromkeys((*queries, *tests)))[:at_most]

    def _tests(self, wanted: int, budget: int | None) -> list[Query]:
        for batch in self._examiner.queries_for_proof(self.knowledge, wanted, budget or 0):
            if queries := [query for query in dict.fromkeys(batch) if self._tested[query] <= _MOST_REPEATS]:
                return queries
        return []

    def feed(self, query: Query, page: Page) -> None:
        """Take in an answer, to one of our queries or to the user's own."""
        now = self._clock()
        if is_ahead(max(self._trust.started, self._recorder.now), now):
            self._begin(replace(self._trust, started=now), now)
        self._recorder.absorb(query, page, now)
        if not self._recorder.is_unsettled:
            self._examiner.conclude(self._examiner.before_proof(self._trust.untested))

    def blame_reading(self) -> None:
        """The caller has found that it misread the rows. They go stale, and the site is cleared of blame."""
        history, now = self._trust.history, nextafter(max(self._clock(), self._recorder.now), inf)
        history.expire(now)
        for claim in unexplained(self._trust.doubts):
            if claim.field and history.doubts[claim] >= self._trust.started:
                self._recorder.settler.clear(claim, now)

    def ranking(self, wanted: int, *, with_stale: bool = False) -> Ranking:
        knowledge = self.knowledge
        rows = _best(knowledge.matches, wanted)
        if with_stale:
            both = merge(rows, _best(knowledge.stale, wanted), key=lambda ranked: ranked.score)
            rows = list(islice(both, wanted))
        fresh = next((at for at, row in enumerate(rows) if row.seen_at < knowledge.fresh_after), len(rows))
        proven = bisect_left(rows, True, hi=fresh, key=lambda row: not knowledge.is_proven_below(row.score))
        if proven == wanted:
            return Ranking(rows, proven, True, rows[-1].score if rows else -inf)
        # Whatever may come to stand last in a merged ranking.
        marks = sorted((-inf, *(row.score for row in rows[:proven]), *self._rivals, inf))
        cleared = bisect_left(marks, True, 1 + proven, key=lambda mark: not knowledge.is_proven_below(mark))
        known_below, threshold = marks[cleared - 1], knowledge.threshold(wanted)
        exact = known_below >= threshold and all(row.score >= threshold for row in rows[proven:])
        return Ranking(rows, proven, exact, known_below)

    def obstacle(self, wanted: int) -> str:
        """Why a search that has nothing more to ask is still not exact."""
        if self.outlook and self.outlook.stopped and not self.knowledge.fatal:
            return "more requests are unlikely to find a better row"
        return obstacle_to(self.knowledge, self._trust, wanted)


def _best(matches: KnownMatches, wanted: int) -> list[Ranked]:
    best = range(min(wanted, matches.ranked))
    return [Ranked(matches[at].row, float(matches.scores[at]), matches[at].at) for at in best]
