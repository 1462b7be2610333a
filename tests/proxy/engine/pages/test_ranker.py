"""What a person sees while paging, through the real proxy."""

import asyncio
import re
from math import inf

import pytest

from rerank_proxy.home import Home
from tests.support.small_shop import PAGE_SIZE, SmallShop, ids_in, prefer, shopping, until

RELOAD = {"Cache-Control": "max-age=0"}


def hold_extra_requests(shop):
    """Only the user's own requests are answered, until the event that this returns is set."""
    released = asyncio.Event()

    async def hold_ours(request, before):
        if any(key.endswith(("_min", "_max")) or key == "sort" for key in request.query):
            await released.wait()

    shop.tamper = hold_ours
    return released


@pytest.mark.parametrize("parallel", [1, 3])
async def test_pages_hold_the_best_rows_in_order_and_the_rest_stays_the_sites(tmp_path, parallel):
    async with shopping(tmp_path, SmallShop(parallel=parallel)) as user:
        pages = [await user.search(page=page) for page in (1, 2, 3)]
        assert user.scores(*pages) == user.shop.best_scores()[: 3 * PAGE_SIZE]
        for page in pages:
            assert (page.is_exact, page.proven) == (True, PAGE_SIZE)
            assert '<ol><li class="ad" data-id="ad">' in page.text
            assert "200 items" in page.text
            assert page.headers["Cache-Control"] == "no-store"
        assert "lowest price + 20 * shipping first. The best 8 of all 200." in pages[0].text
        assert "Places 17 to 24 of all 200." in pages[2].text


async def test_the_header_counts_the_extra_requests_and_a_repeat_costs_none(tmp_path):
    async with shopping(tmp_path) as user:
        first = await user.search()
        extra = len(user.shop.requests) - 1
        assert first.headers["Rerank-Status"] == f"exact; proven={PAGE_SIZE}; requests={extra}"
        assert (await user.search()).headers["Rerank-Status"] == f"exact; proven={PAGE_SIZE}; requests=0"
        assert len(user.shop.requests) == extra + 2


async def test_cursors_stand_for_their_pages_even_when_cookies_change(tmp_path):
    async with shopping(tmp_path, SmallShop(cursors=True)) as user:
        pages = [await user.search(), await user.search({"Cookie": "visit=1"}, after=f"c{PAGE_SIZE}")]
        assert user.scores(*pages) == user.shop.best_scores()[: 2 * PAGE_SIZE]
        unknown = await user.search(after="c77")
        assert unknown.ids == ids_in(user.shop.page({"after": "c77"}))
        assert "own order" in unknown.text


async def test_unranked_rows_follow_the_ranked_and_are_counted(tmp_path):
    async with shopping(tmp_path, SmallShop(30, unpriced_shipping=11)) as user:
        pages = [await user.search(page=page) for page in (1, 2, 3, 4)]
        assert user.scores(*pages) == user.shop.best_scores()
        assert user.scores(*pages).count(inf) == 11
        assert len({item for page in pages for item in page.ids}) == 30
        assert all(page.is_exact for page in pages)
        assert "11 products could not be ranked, and come last." in pages[2].text


async def test_a_page_on_which_nothing_can_be_ranked_names_no_best(tmp_path):
    async with shopping(tmp_path, SmallShop(5, unpriced_shipping=5)) as user:
        page = await user.search()
        assert "No product has a place in this ranking. 5 products could not be ranked" in page.text


async def test_a_slow_search_goes_out_partial_and_a_reload_shows_it_finished(tmp_path):
    async with shopping(tmp_path, wait=0.05) as user:
        released = hold_extra_requests(user.shop)
        early = await user.search()
        assert (early.is_exact, early.proven, len(early.ids)) == (False, 0, PAGE_SIZE)
        assert user.scores(early) == sorted(user.scores(early))
        released.set()
        assert (await user.until_settled(early)).better_rows > 0
        reloaded = await user.search(RELOAD)
        assert reloaded.is_exact
        assert user.scores(reloaded) == user.shop.best_scores()[:PAGE_SIZE]


async def test_paging_on_from_a_partial_page_repeats_and_loses_nothing(tmp_path):
    async with shopping(tmp_path, SmallShop(40), wait=0.05) as user:
        released = hold_extra_requests(user.shop)
        first = await user.search()
        released.set()
        await user.until_settled(first)
        later = [await user.search(page=page) for page in (2, 3, 4, 5)]
        assert sorted(int(item) for page in (first, *later) for item in page.ids) == list(range(40))
        assert not later[0].is_exact  # it beats rows that page 1 showed
        assert (await user.search()).ids == first.ids


async def test_going_back_from_an_item_keeps_the_order_and_leaving_stops_the_work(tmp_path):
    async with shopping(tmp_path, wait=0.05) as user:
        released = hold_extra_requests(user.shop)
        first = await user.search(q="x")
        await user.get(f"http://{user.shop.host}/item/1", {"Referer": user.shop.url(q="x")})
        assert (await user.until_settled(first)).reason == "the page was left"
        released.set()
        assert (await user.search(q="x")).ids == first.ids


async def test_two_tabs_share_one_run(tmp_path):
    async with shopping(tmp_path / "one") as user:
        await user.search()
        alone = len(user.shop.requests)
    async with shopping(tmp_path / "two") as user:
        released = hold_extra_requests(user.shop)
        tabs = asyncio.gather(user.search(), user.search())
        await until(lambda: len(user.shop.requests) >= 3)
        released.set()
        first, second = await tabs
        assert (first.ids, first.is_exact) == (second.ids, True)
        assert len(user.shop.requests) == alone + 1


async def test_a_reload_does_not_spend_the_budget_again_but_keep_searching_does(tmp_path):
    async with shopping(tmp_path, SmallShop(2000, budget=1), formula="abs(price - 30 * shipping)") as user:
        page = await user.search()
        assert "looked at, out of 2,000: Rerank has asked the site as often as it may" in page.text
        page = await user.search(RELOAD)
        assert len(user.shop.requests) == 3
        assert user.view(page).status().can_continue
        user.view(page).keep_searching()
        await user.until_settled(page)
        assert len(user.shop.requests) == 4


class OneSortShop(SmallShop):
    """Learnt, and with nothing that its sort could be tested against."""

    def profile(self):
        lines = super().profile().splitlines(keepends=True)
        kept = (line for line in lines if not line.startswith(("filter", "bounds", "exact_values")))
        return "".join(kept) + "[about]\nlearnt = true\n"

    def page(self, query):
        return re.sub('<li class="ad".*?</li>', "", super().page(query))


async def test_keep_searching_is_offered_where_a_new_budget_would_read_every_page(tmp_path):
    async with shopping(tmp_path, OneSortShop(168, budget=20), formula="price") as user:
        page = await user.search()
        status = await user.until_settled(page)
        assert "could not check" in status.reason and status.can_continue
        user.view(page).keep_searching()
        assert (await user.until_settled(page)).state == "exact"


async def test_a_jump_is_ranked_within_reach_and_the_sites_own_beyond_it(tmp_path):
    async with shopping(tmp_path, SmallShop(3000, budget=40)) as user:
        third = await user.search(page=3)
        assert user.scores(third) == user.shop.best_scores()[2 * PAGE_SIZE : 3 * PAGE_SIZE]
        before, deep = len(user.shop.requests), await user.search(page=300)
        assert deep.ids == ids_in(user.shop.page({"page": 300}))
        assert (deep.is_exact, "own order" in deep.text) == (False, True)
        assert len(user.shop.requests) == before + 1


@pytest.mark.parametrize("sort", ["cheap", "newest"])
async def test_the_sites_sort_is_kept_until_the_user_asks_for_their_ranking(tmp_path, sort):
    async with shopping(tmp_path) as user:
        page = await user.search(sort=sort)
        assert (page.text, len(user.shop.requests)) == (user.shop.page({"sort": sort}), 1)
        user.view(page).use_ranking()
        assert user.scores(await user.search(sort=sort)) == user.shop.best_scores()[:PAGE_SIZE]


async def test_settings_and_the_bar_change_the_order_without_a_restart(tmp_path):
    async with shopping(tmp_path) as user:
        user.view(await user.search()).show_site_order()
        assert (await user.search()).text == user.shop.page({})
        prefer(Home(tmp_path), "price")
        prices = [user.shop.items[int(item)]["price"] for item in (await user.search()).ids]
        assert prices == sorted(item["price"] for item in user.shop.items.values())[:PAGE_SIZE]
        prefer(Home(tmp_path), "weight")
        page = await user.search()
        assert page.text == user.shop.page({})
        assert "weight" in user.view(page).status().reason


async def test_a_refresh_finds_what_history_cannot_know(tmp_path):
    async with shopping(tmp_path) as user:
        page = await user.search()
        unseen = next(i for i in reversed(user.shop.items) if user.shop.score(i) > 600)
        user.shop.items[unseen] = {"price": 1, "shipping": 0}
        user.view(page).refresh()
        assert (await user.search()).ids[0] == str(unseen)


@pytest.mark.parametrize(
    ("headers", "query", "is_shared"),
    [
        ({}, {"price_max": 700}, True),
        ({}, {"utm_source": "mail"}, True),
        ({}, {"q": "red"}, False),
        ({"Accept-Language": "de"}, {}, False),
        ({"Cookie": "session=another"}, {}, False),
    ],
)
async def test_history_serves_narrower_searches_and_never_other_scopes(tmp_path, headers, query, is_shared):
    async with shopping(tmp_path) as user:
        await user.search()
        page = await user.search(headers, **query)
        assert page.is_exact
        assert page.headers["Rerank-Status"].endswith("requests=0") == is_shared


async def test_a_broken_filter_is_shown_to_the_user_and_not_used_again(tmp_path):
    class IgnoresShipping(SmallShop):
        def matches(self, query):
            return super().matches({key: value for key, value in query.items() if "shipping" not in key})

    async with shopping(tmp_path, IgnoresShipping(), formula="shipping") as user:
        assert "ignores its shipping filter" in (await user.search()).text
        user.shop.requests.clear()
        await user.search(q="other")
        assert not any("shipping" in request.query_string for request in user.shop.requests)
