"""A page that React hydrates, in real Chromium. Its rows stand in the markup and in embedded JSON."""

import json
from pathlib import Path

import pytest

from tests.e2e.sites.browsing import best_scores, chromium_tab, proxy_for, scores_of
from tests.support.servers import diamonds
from tests.support.servers.launch import free_port, npm_installed, serving

PROFILE = """
name = "react"
hosts = ["HOST"]
search = { path = "/shop", page_size = 20, page = "page={page}" }
limits = { per_second = 200, budget = 300 }
variants.data = { search.path = "/data", results.script = "" }

[results]
format = "json"
script = "#data"
rows = "items"
id = "id"
more = "next"
total = "total"
exact_total = true
markup = { rows = "ol > li", id = "::attr(data-id)" }

[fields.price]
value = "price"
range = [0, 20000]
step = 1
filter = ["from={min}", "to={max}"]
always_present = true
"""


def distance(diamond):
    return abs(diamond["price"] - 5000)


@pytest.fixture
def host(tmp_path):
    modules, port = npm_installed("react", "react@18.3.1", "react-dom@18.3.1"), free_port()
    (tmp_path / "diamonds.json").write_text(json.dumps(diamonds()))
    command = ["node", Path(__file__).with_name("react_shop.cjs"), modules, tmp_path / "diamonds.json", port]
    with serving(command, f"http://127.0.0.1:{port}/data"):
        yield f"127.0.0.1:{port}"


async def ids_when_live(tab, page):
    await tab.wait_for_selector(f"main[data-live=true][data-page='{page}']")
    return await tab.locator("li").evaluate_all("rows => rows.map(row => row.dataset.id)")


async def test_the_order_outlasts_hydration_and_goes_on_to_page_2(host, tmp_path):
    best = best_scores(40, lambda diamond: diamond["cut"] == "Good", distance)
    ranking = proxy_for(tmp_path, PROFILE.replace("HOST", host), "abs(price - 5000)")
    async with ranking as proxy, chromium_tab(proxy) as tab:
        await tab.goto(f"http://{host}/shop?cut=Good")
        first = await ids_when_live(tab, 1)
        assert scores_of(first, distance) == best[:20]
        assert await tab.evaluate("mismatches") == []
        assert await tab.locator("[data-rerank-notice]").is_visible()
        assert await tab.locator("li[data-rerank-id]").count() == 20, "React kept the rows that were sent"

        await tab.get_by_role("button", name="Next").click()
        assert scores_of(first + await ids_when_live(tab, 2), distance) == best

        await tab.goto(f"http://{host}/shop?cut=Good&page=2")
        assert scores_of(first + await ids_when_live(tab, 2), distance) == best
        assert await tab.evaluate("mismatches") == []


async def test_equal_rows_come_once_though_the_pager_fetches_another_variant(host, tmp_path):
    ranking = proxy_for(tmp_path, PROFILE.replace("HOST", host), "max(price, 20000)")
    async with ranking as proxy, chromium_tab(proxy) as tab:
        for _ in ("first visit", "after a reload"):
            await tab.goto(f"http://{host}/shop?cut=Good")
            seen = await ids_when_live(tab, 1)
            for page in (2, 3):
                await tab.get_by_role("button", name="Next").click()
                seen += await ids_when_live(tab, page)
            assert len(set(seen)) == len(seen) == 60
