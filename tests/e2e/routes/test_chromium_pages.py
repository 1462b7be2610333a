"""Chromium lets no extension change an answer, so there the browser route works inside the page."""

import asyncio

import pytest
from aiohttp import web
from playwright.async_api import expect

from tests.support.browsing import World, until
from tests.support.chromium import everyday_browser
from tests.support.drawn_shop import BEST, PAGE_SIZE, SITES_OWN, DrawnShop

pytestmark = pytest.mark.extended

NOTE_FRAMES = """
window.frames_seen = new Set();
(function look() {
  const isShown = row => row.checkVisibility({opacityProperty: true, visibilityProperty: true});
  const ids = [...document.querySelectorAll('li')].filter(isShown).map(row => row.dataset.id);
  if (ids.length) frames_seen.add(ids.join());
  requestAnimationFrame(look);
})();"""
BINDS_EACH = "document.querySelectorAll('.add').forEach(add => add.onclick = () => buy(add.dataset.product));"
# Speaks to the extension as its own script in the page would.
FORGE = """address => new Promise(resolve => {
  const tell = (type, detail) => document.dispatchEvent(new CustomEvent(type, {detail, cancelable: true}));
  const items = [{id: 666, name: 'Forged', price: 1, cups: 99}];
  const body = new TextEncoder().encode(JSON.stringify({items, total: 1})).buffer;
  document.addEventListener('rerank-forged', ({detail}) => {
    if (detail.wantsBody) tell('rerank-body-forged', {sent: new ArrayBuffer(0), body, isUtf8: true});
    else resolve(detail.body);
  });
  tell('rerank-answer', {id: 'forged', address, method: 'GET'});
})"""


@pytest.fixture
async def world(tmp_path):
    async with World.open(tmp_path, "browser") as world:
        yield world


@pytest.fixture
async def shop(world):
    async with DrawnShop.open(world, "server-drawn") as shop:
        yield shop


@pytest.fixture
async def browser(world, shop):
    async with everyday_browser(world, is_paired=True) as browser:
        await until(browser.link)
        yield browser


async def test_the_old_order_is_never_painted_and_a_slow_site_is_not_waited_for(world, shop, browser):
    tab, released = browser.tab, asyncio.Event()

    async def holding(request, handler):
        if request.query_string not in ("", "q=green"):
            await released.wait()
        return await handler(request)

    shop.intercept = holding
    await tab.add_init_script(NOTE_FRAMES)
    await tab.goto(shop.url())
    await until(lambda: len(shop.searches) > 1)
    await tab.evaluate("new Promise(done => setTimeout(done, 600))")
    released.set()
    await expect(browser.bar).to_contain_text("The best 8 of all 60")
    assert await until(lambda: tab.evaluate("[...frames_seen]")) == [",".join(BEST[:PAGE_SIZE])]
    assert [request.query_string for request in shop.searches].count("") == 1, "read from the browser's cache"

    released.clear()
    world.proxy.engine.wait = 0.5
    await tab.goto(shop.url("q=green"))
    await expect(tab.locator("li:visible")).to_have_count(PAGE_SIZE)
    assert sorted(await browser.ids()) == SITES_OWN[:PAGE_SIZE]
    released.set()
    await expect(browser.bar).to_contain_text("The best 8 of all 60")
    assert await browser.ids() == BEST[:PAGE_SIZE]


async def test_a_button_whose_listener_cannot_move_opens_its_product(shop, browser):
    async def uncached(request, handler):
        response = await handler(request)
        response.headers["Cache-Control"] = "no-store"
        return response

    shop.script, shop.intercept = BINDS_EACH, uncached
    await browser.tab.goto(shop.url())
    await expect(browser.bar).to_contain_text("The best 8 of all 60")
    assert await browser.ids() == BEST[:PAGE_SIZE]
    async with browser.loading():
        await browser.tab.locator(f"[data-id='{BEST[1]}']").get_by_role("link", name="Buy").click()
    assert (browser.tab.url, shop.basket) == (f"{shop.origin}/item/{BEST[1]}", [])


async def test_ranking_goes_on_after_the_browser_stops_the_worker(world, shop, browser):
    session, released = await browser.context.new_cdp_session(browser.tab), asyncio.Event()

    async def holding(request, handler):
        if request.query_string:
            await released.wait()
        return await handler(request)

    shop.intercept, world.proxy.engine.wait = holding, 0.5
    await session.send("ServiceWorker.enable")
    await browser.tab.goto(shop.url())
    await until(lambda: len(shop.searches) > 1)
    await session.send("ServiceWorker.stopAllWorkers")
    released.set()
    await expect(browser.bar).to_contain_text("The best 8 of all 60")

    await session.send("ServiceWorker.stopAllWorkers")
    await browser.tab.goto(shop.url("page=2"))
    await expect(browser.bar).to_contain_text("Numbers 9 to 16 of all 60")
    assert await browser.ids() == BEST[PAGE_SIZE : 2 * PAGE_SIZE]


async def test_a_page_cannot_pass_off_an_answer_or_read_another_sites_history(world, shop, browser):
    async def open_to_all(request, handler):
        response = await handler(request)
        response.headers["Access-Control-Allow-Origin"] = "*"
        return response

    tab = browser.tab
    async with DrawnShop.open(world, "single-page") as other:
        other.intercept, data = open_to_all, f"{other.origin}/data"
        await tab.goto(other.url())
        await expect(browser.bar).to_contain_text("The best 8 of all 60")
        assert await tab.evaluate(FORGE, f"{data}?q=never-asked") is None

        await tab.goto(f"{shop.origin}/item/1001")
        found = await tab.evaluate("async url => (await fetch(url)).json()", data)
        assert [str(tea["id"]) for tea in found["items"]] == SITES_OWN[:PAGE_SIZE]
        await tab.evaluate("url => fetch(url, {mode: 'no-cors'}).then(() => {})", data)
        assert await tab.evaluate(FORGE, data) is None

        await tab.goto(other.url())
        await expect(browser.bar).to_contain_text("The best 8 of all 60")
        assert await browser.ids() == BEST[:PAGE_SIZE]


async def test_a_challenge_is_left_to_the_user_and_pauses_the_site(world, shop, browser):
    async def challenging(request, handler):
        headers = {"cf-mitigated": "challenge", "Content-Type": "text/html"}
        return web.Response(status=403, text="<h1>Just a moment...</h1>", headers=headers)

    shop.intercept = challenging
    await browser.tab.goto(shop.url())
    await expect(browser.tab.get_by_text("Just a moment")).to_be_visible()
    assert (await until(lambda: world.proxy.engine.paused(shop.name))).stepped_aside
    assert len(shop.searches) == 1
