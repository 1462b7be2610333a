"""Shops with their platforms' known habits are learnt, ranked, and checked against brute force."""

from dataclasses import replace

import pytest

from rerank_proxy.control.lessons.session import safe_session
from rerank_proxy.engine.ranking.standalone import StandaloneSearch
from rerank_proxy.learn import confirm, study
from rerank_proxy.messages import Request
from rerank_proxy.rankings import Wanted
from tests.support.habit_visits import Direct, services_in
from tests.support.learning import learn, variant
from tests.support.unlike_shops.platforms import Algolia, Magento, PrestaShop, Shopify

NEAR = "abs(price - 21)"


@pytest.fixture
def top(tmp_path):
    async def ranked(shop, site, formula, request=None):
        """One run with the store opened anew. Whatever it proves must be true."""
        request = request or shop.example_requests()[0]
        async with services_in(tmp_path) as services:
            search = StandaloneSearch(
                replace(services, fetcher=Direct(shop)), site.read_request(request), Wanted(formula), 10
            )
            found = await search.online(40, None, refresh=False, on_progress=lambda *_: None)
        proven = [each.score for each in found.ranking.rows[: found.ranking.proven]]
        best = sorted(eval(formula, {}, item) for item in shop.matches(request))
        assert proven == pytest.approx(best[: len(proven)]), "a false proof"
        return found

    return ranked


def collection(name):
    return Request(f"{Shopify.origin}/collections/{name}")


@pytest.mark.parametrize("formula", ["price", "-price", "abs(price - 7)"])
async def test_magentos_exclusive_upper_bound_loses_no_row_and_costs_no_filter(top, formula):
    shop = Magento()
    site = (await learn(shop)).site
    found = await top(shop, site, formula)
    assert site.profile.fields["price"].filter and found.ranking.exact and not found.doubts


async def test_magento_remembers_none_of_our_orders_in_the_users_session():
    shop = Magento()
    own = Request(f"{shop.origin}/goods", headers=(("Cookie", "PHPSESSID=user"),))
    draft, send = await safe_session(study([(own, await shop.send(own))], "shop"), shop.send)
    profile = (await confirm(draft, send)).site.profile
    assert profile.fields["price"].sort.desc and profile.search.max_page_size == 36
    assert shop.sessions["PHPSESSID=user"] == {}


@pytest.mark.parametrize("example", ["lamps", "all"])
async def test_a_shopify_collection_without_filters_does_not_cost_the_others_theirs(top, example):
    shop = variant(Shopify, examples=(f"/collections/{example}",))
    site = (await learn(shop)).site
    large = await top(shop, site, NEAR, collection("home"))
    assert large.doubts == ["the site ignores its price filter"]
    small = await top(shop, site, NEAR, collection("rugs"))
    assert small.ranking.exact and not small.doubts and small.requests <= 20
    before = len(shop.requests)
    assert (await top(shop, site, "price", collection("home"))).ranking.exact
    assert not any("filter." in request.url for request in shop.requests[before:])


async def test_shopifys_count_that_stops_does_not_spoil_its_sorts(top):
    shop = Shopify()
    site = (await learn(shop)).site
    for formula in ("price", "-price"):
        await top(shop, site, formula, collection("all"))
        await top(shop, site, formula, collection("home"))  # only a shorter list lets the sort be tried
        found = await top(shop, site, formula, collection("all"))
        assert found.ranking.exact and set(found.doubts) <= {"the site ignores its price filter"}


async def test_a_filter_that_is_obeyed_wrongly_is_doubted_in_every_search(top):
    shop = Shopify()
    site = (await learn(shop)).site
    shop.fits = lambda value, low, high: Shopify.fits(shop, value * 0.8, low, high)
    assert not (await top(shop, site, NEAR)).ranking.proven
    assert (await top(shop, site, "price", collection("home"))).doubts


@pytest.mark.parametrize("formula", ["price", NEAR, "abs(price - 50)"])
async def test_prestashop_is_sent_no_lower_bound_since_it_drops_rows_after_paging(top, formula):
    shop = PrestaShop()
    site = (await learn(shop)).site
    shop.requests.clear()
    found = await top(shop, site, formula)
    assert found.ranking.exact and not found.doubts
    assert all("%C2%A3-0-" in request.url for request in shop.requests if "q=" in request.url)


async def test_prestashops_filter_is_found_on_a_page_without_its_slider():
    shop = variant(PrestaShop, controls="<script>var prestashop = {}</script>")
    assert (await learn(shop)).site.profile.fields["price"].filter == ("q=Price-£-{min}-{max}",)


@pytest.mark.parametrize("words", ["table", "tabel", "oak furniture"])
async def test_looser_matches_in_a_range_without_true_ones_are_never_ranked(top, words):
    shop = Algolia()
    found = await top(shop, (await learn(shop)).site, "price", shop.request_for(words))
    assert found.ranking.exact and not found.doubts


async def test_looser_matches_under_the_users_own_bounds_go_when_those_are_lifted(top):
    shop = Algolia()
    site = (await learn(shop)).site
    cheap = await top(shop, site, "price", shop.request_for("table", "price <= 30"))
    assert cheap.ranking.exact and cheap.ranking.rows[0].row.title.endswith("cable")
    assert (await top(shop, site, "price")).ranking.exact


@pytest.mark.parametrize("error", [0.7, 1.3])
async def test_a_total_that_algolia_calls_an_estimate_is_not_held_against_the_rows(top, error):
    def result(_, hits):
        is_exact = len(hits) < 100
        return hits, {"nbHits": int(len(hits) * (1 if is_exact else error)), "exhaustiveNbHits": is_exact}

    shop = variant(Algolia, result=result)
    site = (await learn(shop)).site
    for formula in ("abs(price - 90)", "price"):
        found = await top(shop, site, formula)
        assert found.ranking.exact and not found.doubts


async def test_hits_that_a_virtual_replica_drops_cause_no_false_proof_and_no_doubt(top):
    def result(_, hits):
        kept = hits[: len(hits) * 2 // 3 + 1]
        return kept, {"nbHits": len(hits), "nbSortedHits": len(kept)}

    shop = variant(Algolia, result=result)
    site = (await learn(shop)).site
    for formula in ("abs(price - 90)", "price", "-price"):
        assert not (await top(shop, site, formula)).doubts


async def test_one_variant_for_each_group_proves_nothing_once_another_shows(top):
    def result(_, hits):
        firsts = list({int(item["id"]) // 2000: item for item in reversed(hits)}.values())[::-1]
        return firsts, {"nbHits": len(firsts)}

    shop = variant(Algolia, result=result)
    site = (await learn(shop)).site
    for formula in ("abs(price - 90)", "price"):
        found = await top(shop, site, formula)
        assert not found.ranking.proven and found.doubts == [found.reason]
        assert "one variant of each product" in found.reason
