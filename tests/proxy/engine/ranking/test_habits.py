"""Shops with misleading habits, learnt as a user would and ranked against brute force."""

import pytest

from rerank_core import Catalog, Field, Search
from tests.support.habit_shop import HabitShop
from tests.support.habit_visits import services_in, top, visit
from tests.support.learning import learn
from tests.support.table_site import TableSite, require_true, run


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 500))]
)
async def test_a_shop_of_random_habits_gets_no_false_proof(seed, tmp_path):
    runs = await visit(HabitShop(seed), tmp_path)  # each run checks its own proof
    assert all(found.ranking.exact or found.reason for found in runs)


async def ranked(habits, formula, folder, runs=1):
    shop = HabitShop(9, habits)
    site = (await learn(shop)).site
    found = []
    for _ in range(runs):
        async with services_in(folder) as services:
            found.append(await top(services, shop, site, formula))
    return found


@pytest.mark.parametrize(
    ("habits", "formula"),
    [
        (["sort demotes sold out"], "price"),
        (["sort drops sold out"], "price"),
        (["paid matches and an advert"], "price"),
        (["ranges by overlap", "one unpriced"], "price"),
        (["loose matches, oddly labelled", "no sort"], "abs(price - 90)"),
        (["one match redirects", "no matches is 404", "no sort"], "-price"),
    ],
    ids=str,
)
async def test_a_habit_with_a_known_cause_costs_requests_and_not_the_proof(habits, formula, tmp_path):
    [found] = await ranked(habits, formula, tmp_path)
    assert found.ranking.exact, found.reason


@pytest.mark.parametrize(
    ("habits", "cause"),
    [
        (["filter adds a fee", "no sort"], "filter disagrees with the price shown"),
        (["filter shows a variant", "no sort"], "shows another price for the same row"),
    ],
    ids=str,
)
async def test_a_doubt_on_the_values_is_named_and_outlives_the_run(habits, cause, tmp_path):
    _, second = await ranked(habits, "price", tmp_path, runs=2)
    assert second.ranking.proven == 0
    assert cause in second.reason


async def test_a_learnt_sort_is_tested_once_for_all_searches_of_its_site(tmp_path):
    shop = HabitShop(9, [])
    site = (await learn(shop)).site
    costs = []
    for words in ("stool", "bench"):
        async with services_in(tmp_path) as services:
            found = await top(services, shop, site, "price", words=words)
        assert found.ranking.exact
        costs.append(found.requests)
    assert costs[0] > costs[1] == 2


def test_a_sort_that_cannot_be_tested_gives_way_to_reading_every_page():
    price = Field("price", sorts=("asc",))
    table = {str(number): {"price": float(number * 37 % 211)} for number in range(203)}
    site = TableSite(Catalog((price,), page_size=10, paging="number", learnt=True), table)
    assert run(Search(site.catalog, "price"), site, 5, budget=40).exact
    assert not run(Search(site.catalog, "price"), site, 5, budget=12).exact


def rated_shop(**habits):
    """Its one sort by rating has no opposite and no filter to be tested against. It has 31 pages."""
    fields = (Field("price"), Field("rating", sorts=("desc",)))
    table = {str(at): {"price": float(at * 37 % 311), "rating": 3 + at * 7 % 21 / 10} for at in range(303)}
    return TableSite(Catalog(fields, page_size=10, paging="number", learnt=True), table, **habits)


def test_a_sort_that_cannot_be_tested_is_read_to_its_end_once_it_is_under_way():
    site, formula = rated_shop(), "price where rating >= 4"
    ranking = run(Search(site.catalog, formula), site, 10, budget=40)
    require_true(ranking, site.scores(formula), 10)
    assert ranking.exact and len(site.asked) == 1 + 31


def test_a_sort_whose_ties_shift_between_pages_is_not_read_to_its_end():
    site, formula = rated_shop(shuffles_ties=True), "price where rating >= 4"
    ranking = run(Search(site.catalog, formula), site, 10, budget=40)
    require_true(ranking, site.scores(formula), 10)
    assert ranking.exact and sum(query.sort is None for query in site.asked) == 31
