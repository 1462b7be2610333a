"""Ordinary shops: a filter on the price at most, and a ranking that needs more than the price."""

import random
from dataclasses import replace
from math import ceil
from statistics import mean

import numpy as np
import pytest

from rerank_core import Catalog, Field, History, Query, Search
from rerank_core.planner import Planner
from tests.support.banded_site import BandedSite
from tests.support.table_site import require_true

SORTED = {"sorts": ("asc", "desc")}
PRICED = {"filter": "range", "exact": True, **SORTED}
BANDED = {"filter": "bands", "bands": ((0, 10), (10, 30), (30, 60), (60, 200), (200, 9999)), **SORTED}


def grocer(count, claims, *, bargains_at=40, page_size=20, depth=None, paging="number", **habits):
    """Dearer packs are larger, and those near one price are often far larger than they should be."""
    rng, table = random.Random(count), {}
    for number in range(count):
        price = round(rng.lognormvariate(3, 1), 2) + 0.01
        is_bargain = abs(price / bargains_at - 1) < 0.15
        size = price * rng.lognormvariate(0, 0.6 if is_bargain else 0.2)
        table[str(number)] = {"price": round(price, 2), "size": round(size, 2) + 0.01}
    fields = Field("price", 0, step=0.01, always_present=True, **claims), Field("size", 0, step=0.01)
    return BandedSite(Catalog(fields, page_size, paging, depth), table, **habits)


class Visit:
    """Asks two at a time, and tells the planner its budget."""

    def __init__(self, site, formula, *, own=None, **options):
        self.site, self.scores = site, site.scores(formula)
        self.search = Search(site.catalog, formula, **options)
        self.search.feed(own or Query(), site.answer(own or Query()))
        self.planner, self.sent = Planner(self.search.knowledge), 0

    def go(self, budget, *, persist=False):
        end = self.sent + budget
        while self.sent < end and self.search.has_more_to_ask(10):
            left = end - self.sent
            if not (queries := self.planner.next_queries(10, min(2, left), left, persist)):
                break
            for query in queries:
                self.search.feed(query, self.site.answer(query))
            self.sent += len(queries)
        require_true(self.search.ranking(10), self.scores, 10)
        return self

    @property
    def found(self):
        last = sorted(self.scores.values())[9]
        return sum(ranked.score <= last for ranked in self.search.ranking(10).rows)

    @property
    def is_proven(self):
        return self.search.ranking(10).exact


@pytest.mark.parametrize(
    ("claims", "site"),
    [
        (PRICED, {"depth": 400}),
        (PRICED, {"paging": "cursor", "totals": None}),
        (PRICED, {"paging": None}),
        ({"filter": "range"}, {}),
        (SORTED, {}),
        (BANDED, {}),
    ],
)
def test_good_rows_in_the_middle_of_the_price_range_are_found(claims, site):
    # Forty pages are a fifth of these matches, so paging finds 2.
    assert Visit(grocer(4000, claims, **site), "price / size").go(40).found >= 8


@pytest.mark.parametrize("claims", [PRICED, SORTED], ids=["priced", "sorted"])
def test_the_budget_is_not_spent_at_a_price_that_only_looks_best(claims):
    shops = [grocer(4001 + at, claims, bargains_at=price) for at, price in enumerate((12, 70, 40, 12))]
    found = [Visit(shop, "price / size").go(40).found for shop in shops]
    assert mean(found) >= 8, found  # one shop whose bargains are missed brings it below that


def test_prices_that_the_formula_makes_hopeless_are_not_looked_at():
    site = grocer(4000, PRICED)
    visit = Visit(site, "-size").go(24, persist=True)
    prices = [row.values["price"] for query in site.asked[1:] for row in site.answer(query).rows]
    assert visit.sent == 24
    assert min(prices) > 20  # the median


def with_other_last_bits(function):
    def nudged(values):
        exact = np.asarray(function(values), float)
        return exact * (1 + (exact.view(np.int64) % 5 - 2) * np.finfo(float).eps)

    return nudged


@pytest.mark.parametrize("formula", ["price / size", "-size where size < 30"])
@pytest.mark.parametrize("claims", [PRICED, SORTED], ids=["priced", "sorted"])
def test_a_processor_that_rounds_otherwise_asks_for_the_same_pages(claims, formula, monkeypatch):
    def asked():
        site = grocer(1500, claims)
        for values in site.table.values():  # ties, which rounding could break either way
            values.update(price=ceil(values["price"]) - 0.01, size=ceil(values["size"]))
        Visit(site, formula).go(20)
        return site.asked

    usual = asked()
    for name in ("exp", "log", "sinh", "arcsinh", "cos", "tanh"):
        monkeypatch.setattr(np, name, with_other_last_bits(getattr(np, name)))
    assert asked() == usual


def test_the_largest_are_sought_among_the_dearest():
    assert Visit(grocer(4000, SORTED), "-size").go(4).found >= 9


@pytest.mark.parametrize("claims", [{}, SORTED, PRICED, BANDED])
def test_a_search_that_fits_the_budget_is_seen_whole_without_waste(claims):
    visit = Visit(grocer(500, claims), "price / size").go(40)
    assert visit.is_proven
    assert visit.sent <= 500 / 20


def test_the_good_pages_of_a_proof_come_first():
    visit = Visit(grocer(700, SORTED), "-size")
    for query in visit.planner.next_queries(10, 2, 40):
        visit.search.feed(query, visit.site.answer(query))
    assert visit.found >= 9


def test_two_sorts_see_twice_as_deep_as_the_site_pages():
    visit = Visit(grocer(560, SORTED, depth=300), "price / size").go(40)
    assert visit.is_proven
    assert visit.sent <= 30


@pytest.mark.parametrize("claims", [{}, PRICED])
@pytest.mark.parametrize("size", [{}, PRICED])
def test_every_match_is_seen_at_the_largest_page_size(claims, size):
    site = grocer(180, claims, page_size=100)
    site.catalog = replace(
        site.catalog, fields=(site.catalog["price"], replace(site.catalog["size"], **size))
    )
    visit = Visit(site, "price / size", own=Query(size=12)).go(40)
    assert visit.is_proven
    assert visit.sent <= ceil(180 / 100)


def test_it_stops_when_a_better_row_is_unlikely_and_goes_on_when_told_to():
    visit = Visit(grocer(4000, PRICED), "-size").go(40)
    stopped_at, outlook = visit.sent, visit.planner.outlook
    assert (visit.found, outlook.stopped) == (10, True)
    assert stopped_at <= 15
    assert outlook.better_rows < 1
    assert outlook.requests_to_prove == pytest.approx(200 - stopped_at, rel=0.1)
    assert visit.go(6, persist=True).sent == stopped_at + 6


def test_it_does_not_stop_while_better_rows_keep_coming():
    visit = Visit(grocer(20_000, {}), "price / size").go(20)
    assert visit.sent == 20
    assert visit.planner.outlook.better_rows > 2


def test_a_budget_that_allows_a_proof_is_used_for_it():
    assert Visit(grocer(1500, PRICED), "-size").go(100).is_proven


def test_no_proof_is_promised_where_the_site_shows_too_little():
    assert (
        Visit(grocer(4000, SORTED, depth=400), "price / size").go(2).planner.outlook.requests_to_prove is None
    )


def test_without_a_total_no_page_is_asked_for_that_may_not_exist():
    site = grocer(300, SORTED, totals=None)
    assert Visit(site, "price / size").go(40).is_proven
    assert max(query.page for query in site.asked) <= 300 / 20


def test_a_condition_on_the_price_narrows_every_query():
    site = grocer(4000, PRICED)
    assert Visit(site, "price / size where price >= 150").go(40).is_proven
    assert all(query.box["price"].low >= 149 for query in site.asked[1:])


def test_stale_rows_show_which_pages_to_ask_for_again():
    site, history = grocer(4000, PRICED), History()
    Visit(site, "price / size", history=history, clock=lambda: 0.0).go(40)
    again = Visit(site, "price / size", history=history, clock=lambda: 9999.0).go(10)
    assert again.found >= Visit(site, "price / size").go(10).found + 3
