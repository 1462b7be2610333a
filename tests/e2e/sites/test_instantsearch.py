"""Typesense behind InstantSearch.js in real Chromium: searches are posted, to another origin, by script."""

import json

import pytest

from rerank_proxy.messages import Request
from tests.e2e.sites.browsing import (
    best_scores,
    chromium_tab,
    example,
    proxy_for,
    scores_of,
    unconfirmed_claims,
)
from tests.support.servers import instantsearch

pytestmark = pytest.mark.slow

IDS = "[...document.querySelectorAll('.ais-Hits-item article')].map(row => row.dataset.id)"


@pytest.fixture(scope="module")
def app():
    with instantsearch() as app:
        yield app


async def ids_once_changed(tab, before):
    await tab.wait_for_function(f"before => {IDS}.length && String({IDS}) != String(before)", arg=before)
    return await tab.evaluate(IDS)


async def test_the_app_shows_the_brute_force_order_on_each_page_and_under_each_filter(app, tmp_path):
    profile = example("typesense", f"127.0.0.1:{app.api_port}")
    async with proxy_for(tmp_path, profile, "price / carat") as proxy, chromium_tab(proxy) as tab:
        await tab.goto(app.url())
        first = await ids_once_changed(tab, [])
        assert "53,940" in await tab.locator("#stats").inner_text()

        await tab.locator("#pages").get_by_role("link", name="Page 2", exact=True).click()
        second = await ids_once_changed(tab, first)
        assert scores_of(first + second) == best_scores(40)

        await tab.locator("#price input").first.fill("5000")
        await tab.locator("#price button").click()
        dear = await ids_once_changed(tab, second)
        assert scores_of(dear) == best_scores(20, lambda diamond: diamond["price"] >= 5000)

        await tab.locator("#cut").get_by_text("Very Good").click()
        chosen = await ids_once_changed(tab, dear)
        assert scores_of(chosen) == best_scores(20, lambda d: d["price"] >= 5000 and d["cut"] == "Very Good")


async def test_loose_matches_of_a_narrow_range_are_not_ranked(app, tmp_path):
    profile = example("typesense", f"127.0.0.1:{app.api_port}").replace("max_page_size = 250", "")
    async with proxy_for(tmp_path, profile, "price / carat") as proxy, chromium_tab(proxy) as tab:
        await tab.goto(app.url() + "?diamonds[query]=Fair SI1")
        ids = await ids_once_changed(tab, [])
    assert scores_of(ids) == best_scores(20, lambda d: (d["cut"], d["clarity"]) == ("Fair", "SI1"))


async def test_every_claim_of_the_example_holds(app):
    host = f"127.0.0.1:{app.api_port}"
    body = json.dumps(
        {"searches": [{"collection": "diamonds", "q": "*", "query_by": "name", "per_page": 100}]}
    )
    request = Request(f"http://{host}/multi_search?x-typesense-api-key=test", "POST", body=body.encode())
    assert await unconfirmed_claims(example("typesense", host), request) == {}
