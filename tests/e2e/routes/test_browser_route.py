"""What the browser route must do in both browsers: learn, outlast a stop, and obey the site."""

import pytest
from aiohttp import web

from rerank_proxy.control.lessons import traffic
from rerank_proxy.messages import Request
from tests.support.browsing import World, until
from tests.support.drawn_shop import BEST, PAGE_SIZE, SITES_OWN, DrawnShop
from tests.support.routes import BAR, IN_PAGE, LIST, browser_in, button

pytestmark = pytest.mark.extended

GUIDE = "document.querySelector('rerank-guide')?.shadowRoot.querySelector('.guide')"
SESSION = "5f0c8a7e1d9b4c2aa3e6"


async def learn_from_one_click(world, browser):
    with world.settings.editing() as settings:
        settings.site("shop.test").per_second = 200
    async with DrawnShop.open(world, "server-drawn", is_known=False) as shop:
        await browser.goto(shop.url())
        popup = await browser.popup()
        await browser.click(button("Rank this page"), popup)
        await browser.wait_for_text("The best 8 of all 60", BAR)
        await browser.close(popup)
        assert await browser.evaluate(IN_PAGE) == BEST[:PAGE_SIZE], "a cup counts as a piece"
        assert world.proxy.engine.sites()["shop.test"].fields[0].filter


async def search_with_the_users_cookie(world, browser, shop):
    async def signing_in(request, handler):
        response = await handler(request)
        response.set_cookie("session", SESSION, httponly=True, secure=True, samesite="Strict")
        return response

    shop.intercept = signing_in
    await browser.goto(f"{shop.origin}/item/1001")
    await browser.goto(shop.url())
    await browser.wait_for_text("The best 8 of all 60", BAR)
    sessions = [request.cookies.get("session") for request in shop.searches]
    assert sessions.count(SESSION) > 1 and sessions[-1] == SESSION
    stored = b"".join(path.read_bytes() for path in world.home.path.rglob("*") if path.is_file())
    assert "Thé 1001".encode() in stored and SESSION.encode() not in stored


async def outlast_a_stop(world, browser, shop):
    await world.stop_proxy()
    await browser.wait_for_text("Rerank has stopped", BAR)
    await browser.goto(shop.url("page=2"))
    assert await browser.evaluate(IN_PAGE) == SITES_OWN[PAGE_SIZE : 2 * PAGE_SIZE]
    await until(lambda: browser.evaluate("document.getAnimations().length == 0"))
    await world.start_proxy()
    await browser.goto(shop.url())
    await browser.wait_for_text("The best 8 of all 60", BAR)
    assert await browser.evaluate(IN_PAGE) == BEST[:PAGE_SIZE]


async def obey_a_refusal(world, browser, shop):
    async def refusing(request, handler):
        is_users = request.query_string == "q=green"
        return (
            await handler(request) if is_users else web.Response(status=429, headers={"Retry-After": "600"})
        )

    shop.intercept = refusing
    await browser.goto(shop.url("q=green"))
    await until(lambda: world.proxy.engine.paused(shop.name))
    await browser.wait_for_text("looked at", BAR)
    shop.searches.clear()
    await browser.goto(shop.url("q=green#again"))
    await browser.evaluate("location.reload()")
    await until(lambda: shop.searches)
    await browser.wait_for_text("looked at", BAR)
    assert [request.query_string for request in shop.searches] == ["q=green"]


@pytest.mark.parametrize("family", ["chromium", "firefox"])
async def test_a_shop_is_learnt_and_ranked_and_obeyed(tmp_path, family):
    async with (
        World.open(tmp_path, "browser") as world,
        DrawnShop.open(world, "server-drawn") as shop,
        browser_in(world, family) as browser,
    ):
        await search_with_the_users_cookie(world, browser, shop)
        await outlast_a_stop(world, browser, shop)
        await obey_a_refusal(world, browser, shop)
        await learn_from_one_click(world, browser)


async def test_an_app_is_learnt_from_one_click(tmp_path):
    async with (
        World.open(tmp_path, "browser") as world,
        DrawnShop.open(world, "single-page", is_known=False) as shop,
        browser_in(world, "chromium") as browser,
    ):
        with world.settings.editing() as settings:
            settings.site("shop.test").per_second = 200
        await browser.goto(shop.url())
        await until(lambda: browser.evaluate("window.isLive"))
        await browser.click(button("Rank this page"), await browser.popup())
        await browser.wait_for_text("The best 8 of all 60", BAR)
        cheapest = sorted(shop.teas, key=lambda tea: tea["price"])[:PAGE_SIZE]
        assert await browser.evaluate(IN_PAGE) == [str(tea["id"]) for tea in cheapest]


async def test_a_new_list_of_a_learnt_shop_is_ranked_with_no_click(tmp_path):
    async def with_herbs(request, handler):
        return await (shop._list if request.path == "/herbs" else handler)(request)

    async with (
        World.open(tmp_path, "browser") as world,
        DrawnShop.open(world, "server-drawn", is_known=False) as shop,
        browser_in(world, "chromium") as browser,
    ):
        with world.settings.editing() as settings:
            settings.site("shop.test").per_second = 200
        shop.intercept = with_herbs
        await browser.goto(shop.url())
        await browser.click(button("Rank this page"), await browser.popup())
        await browser.wait_for_text("The best 8 of all 60", BAR)
        sites, herbs = world.proxy.engine.sites, Request(f"{shop.origin}/herbs")
        names = set(sites())
        assert not sites()["shop.test"].read_request(herbs)

        shop.teas = shop.teas[:45]
        await browser.goto(herbs.url)
        await browser.wait_for_text("The best 8 of all 45", BAR)
        listed = {str(tea["id"]) for tea in shop.teas}
        assert await browser.evaluate(IN_PAGE) == [id for id in BEST if id in listed][:PAGE_SIZE]
        assert set(sites()) == names and sites()["shop.test"].read_request(herbs)


async def test_results_that_a_form_was_posted_for_are_not_reloaded_to_be_learnt(tmp_path, monkeypatch):
    monkeypatch.setattr(traffic, "_SECONDS_TO_RELOAD", 3)
    posts = []

    async def only_when_posted(request, handler):
        if request.method == "POST":
            posts.append(request)
            return await shop._list(request)
        return web.Response(text="<form method=post><button>Search</button></form>", content_type="text/html")

    async with (
        World.open(tmp_path, "browser") as world,
        DrawnShop.open(world, "server-drawn", is_known=False) as shop,
        browser_in(world, "chromium") as browser,
    ):
        shop.intercept = only_when_posted
        await browser.goto(shop.url())
        await browser.click(button("Search"))
        await browser.wait_for_text("60 teas", "document.body")
        await browser.click(button("Rank this page"), await browser.popup())
        await browser.wait_for_text("Teach Rerank step by step", BAR)
        await browser.click(button("Show this page in order", BAR))
        await browser.wait_for_text("Rerank’s own list", LIST)
        await browser.click(button("Teach Rerank step by step", BAR))
        await browser.wait_for_text("Show Rerank this site", GUIDE)
        assert len(posts) == 1
