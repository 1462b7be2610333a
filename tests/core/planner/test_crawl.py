"""Ties, which no estimate helps with."""

import pytest

from rerank_core import Span
from tests.support.shops import cost, ranked, shop


def tied(rows, **site):
    """A shop whose cheapest rows, but for one, all cost 5."""
    site = shop(200, **site)
    site.table["best"] = {"price": 1, "size": 1, "colour": 0}
    site.table |= {
        f"tie {n}": {"price": 5, "size": size, "colour": colour} for n, (size, colour) in enumerate(rows)
    }
    return site


def test_a_tie_is_split_on_another_number():
    assert cost(tied([(size, 0) for size in range(1, 41)]), "price", 45) <= 60


def test_a_tie_is_split_on_a_choice():
    site = tied([(7, number % 6) for number in range(40)])
    assert cost(site, "price", 45) <= 60
    assert Span(5, 5) in [query.box["colour"] for query in site.asked]


@pytest.mark.parametrize("paging", ["number", "cursor"])
def test_rows_alike_in_everything_are_paged_through(paging):
    assert cost(tied([(7, 0)] * 40, paging=paging), "price", 45) <= 40


def test_a_tie_deeper_than_the_site_pages_is_split():
    assert cost(tied([(size, 0) for size in range(1, 61)], paging="number", depth=20), "price", 65) <= 80


@pytest.mark.parametrize("exact", [True, False])
def test_the_proof_stops_at_a_tie_that_nothing_splits(exact):
    ranking, requests = ranked(
        tied([(7, 0)] * 40, price={"exact": exact}, size={"exact": exact}), "price", 45
    )
    assert (ranking.proven, ranking.exact) == (11, False)
    assert requests <= 60


def test_a_tie_at_the_end_of_the_ranking_is_not_crawled():
    assert cost(tied([(7, 0)] * 40), "price", 5) <= 20


def test_a_constant_formula_takes_any_rows():
    assert cost(shop(paging="number"), "0", 25) == 3
