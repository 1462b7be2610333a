"""Ordinary shops: a filter on the price at most, and rankings that need more than the price.

Few of these can be proven within the budget, so this counts how many of the true best rows are found.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from math import inf
from statistics import mean
from typing import NamedTuple

import numpy as np

from bench.measure import BUDGET, TOP, found, is_proven
from bench.report import Result
from bench.site import Site
from bench.tables import Table, load
from rerank_core import Box, Formula, Query, Search

PAGE_SIZE, DEEPEST_PAGE, EARLY = 24, 20, 8
_MATCHES = (400, 1400, 5000)
_RANKINGS = {
    "diamonds": ("price / carat", "price - 5000 * carat", "-carat", "price / x where depth < 61"),
    "cars": ("price / power", "price + mileage / 10", "price - 1500 * year", "mileage where price < 9000"),
}
_OFFERS = ("A price filter and sorts", "Price bands and sorts", "Price sorts", "Only paging")


class Haul(NamedTuple):
    early: float
    """The share of the true top rows in hand after a few requests."""
    late: float
    requests: int
    proven: bool


def shop(table: Table, offer: str) -> Site:
    site, price = Site(replace(table, page_size=PAGE_SIZE), "typical"), table.columns["price"]
    edges = [0, *np.round(np.quantile(price, [0.1, 0.3, 0.6, 0.9]), -2).tolist(), inf]
    claims = {
        "A price filter and sorts": {},
        "Price bands and sorts": {"filter": "bands", "bands": tuple(pairwise(edges))},
        "Price sorts": {"filter": None},
        "Only paging": {"filter": None, "sorts": ()},
    }[offer]
    fields = [replace(f, **(claims if f.name == "price" else {"filter": None})) for f in site.catalog.fields]
    site.catalog = replace(site.catalog, fields=tuple(fields), depth=PAGE_SIZE * DEEPEST_PAGE)
    return site


def visit(site: Site, formula: Formula, *, pages: int | None = None) -> Haul:
    """With `pages`, that many are read in the site's own order, in place of what the planner asks for."""
    search, sent, early = Search(site.catalog, formula), 0, None
    search.feed(Query(), site.answer(Query()))
    while True:
        if pages is None:
            queries = search.next_queries(TOP, min(2, BUDGET - sent), budget=BUDGET - sent)
        else:
            queries = [Query(page=sent + 2)] if sent + 1 < min(pages, len(site.table) / PAGE_SIZE) else []
        if not queries:
            late = found(search, site, Box(), TOP)
            return Haul(late if early is None else early, late, sent + 1, is_proven(search, site, Box(), TOP))
        for query in queries:
            search.feed(query, site.answer(query))
        sent += len(queries)
        if early is None and sent >= EARLY:
            early = found(search, site, Box(), TOP)


def _searches() -> Iterator[tuple[Table, Formula]]:
    rng = np.random.default_rng(0)
    for name, formulas in _RANKINGS.items():
        table = load(name)
        for matches, formula in product(_MATCHES, formulas):
            yield table.rows(rng.permutation(len(table))[:matches]), Formula.parse(formula, table.fields)


def ordinary(stride: int) -> list[Result]:
    searches = list(_searches())[::stride]
    ways = {
        "Re-sort the loaded page": ("Only paging", 1),
        "Plain paging": ("Only paging", DEEPEST_PAGE),
        **{f"Rerank: {offer.lower()}": (offer, None) for offer in _OFFERS},
    }
    rows = {}
    for label, (offer, pages) in ways.items():
        visits = [visit(shop(table, offer), formula, pages=pages) for table, formula in searches]
        early, late, requests, proven = map(mean, zip(*visits, strict=True))
        rows[label] = [f"{TOP * early:.1f}", f"{TOP * late:.1f}", f"{requests:.1f}", f"{proven:.0%}"]
    return [Result("Of the true top 10", [f"after {EARLY} extra", "in the end", "requests", "proven"], rows)]
