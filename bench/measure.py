"""Runs one search to its end, counts what it cost, and checks it against brute force."""

import time
from dataclasses import dataclass

from bench.site import Site
from rerank_core import Box, Formula, History, Query, Search
from rerank_core.search import AlgorithmMaker

TOP = 10


class FalseProof(Exception):
    """A row was called proven although a better one exists."""


@dataclass(frozen=True)
class Cost:
    requests: int
    """The user's own request included."""
    rounds: int
    finished: bool
    """False if the run was capped, or gave up, before its proof."""
    found_after: int
    """The requests after which the rows finally returned were in hand, proven or not."""
    planning: list[float]
    """Processor seconds for choosing each round's queries."""
    absorbing: list[float]
    """Processor seconds for checking each round's answers, and entering them in history."""


def measure(
    site: Site,
    formula: Formula,
    filters: Box,
    *,
    algorithm: AlgorithmMaker | None = None,
    top: int = TOP,
    parallel: int = 1,
    cap: int = 600,
    history: History | None = None,
    now: float = 0.0,
) -> Cost:
    search = Search(site.catalog, formula, filters, history=history, algorithm=algorithm, clock=lambda: now)
    queries, requests, found_after, best = [Query(filters)], 0, 0, None
    planning, absorbing = [], []
    while queries:
        answers = [(query, site.answer(query)) for query in queries]
        requests += len(queries)
        started = time.process_time()
        for query, page in answers:
            search.feed(query, page)
        matches = search.knowledge.matches
        absorbed = time.process_time()
        queries = search.next_queries(top, min(parallel, cap - requests))
        if queries:
            planning.append(time.process_time() - absorbed)
        absorbing.append(absorbed - started)
        if best != (best := matches.scores[: min(top, matches.ranked)].tolist()):
            found_after = requests
    return Cost(
        requests, len(absorbing), _is_proven(search, site, filters, top), found_after, planning, absorbing
    )


def _is_proven(search: Search, site: Site, filters: Box, top: int) -> bool:
    ranking, formula = search.ranking(top), search.knowledge.formula
    proven, truth = (
        [row.score for row in ranking.rows[: ranking.proven]],
        site.best_scores(formula, filters, top),
    )
    if proven != (truth if ranking.exact else truth[: len(proven)]):
        raise FalseProof(f"{formula.text} within {filters}: proved {proven}, but the truth is {truth}")
    return ranking.exact
