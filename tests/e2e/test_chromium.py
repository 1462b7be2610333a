"""The extension in the browser that `rerank browse` opens, on an HTTPS shop."""

import asyncio
import re

import pytest
from aiohttp import web
from playwright.async_api import expect

from tests.support.browsing import World, best_scores, scores_of, sites_own_ids, until
from tests.support.chromium import own_browser, serious_violations


@pytest.fixture
async def world(tmp_path):
    async with World.open(tmp_path) as world:
        yield world


async def issuer(response):
    return (await response.security_details())["issuer"]


async def test_from_a_site_that_is_off_to_a_ranking_that_outlasts_the_proxy(world):
    async with own_browser(world) as browser:
        tab, bar = browser.tab, browser.bar
        plain = await tab.goto(world.url())
        assert await browser.ids() == sites_own_ids()

        popup = await browser.popup()
        async with browser.loading():
            await popup.get_by_role("switch").click()
        await expect(bar).to_contain_text("No ranking yet")
        assert await serious_violations(popup) == []

        await popup.get_by_role("tab", name="Sliders").click()
        await popup.get_by_role("slider", name="Price").fill("6")
        await popup.get_by_role("slider", name="Carat").press("End")
        await expect(popup.locator(".preview b")).to_have_count(3)
        assert len(world.searches) == 2, "a preview costs no request"
        assert await serious_violations(popup) == []
        async with browser.loading():
            await popup.get_by_role("button", name="Apply").click()
        formula, first_page = world.formula, await browser.ids()
        assert formula.startswith("6 * price / ") and " - 10 * carat / " in formula
        assert scores_of(first_page, formula) == best_scores(formula)
        await expect(bar).to_contain_text("24 rows proven, out of 21,551 matches")
        assert await browser.badge() == "✓"
        assert await browser.worker.evaluate("chrome.action.getUserSettings()") == {"isOnToolbar": True}
        await popup.close()

        await bar.get_by_role("button", name="Scores").click()
        await expect(tab.locator(".over .score")).to_have_count(24)
        await expect(tab.locator("[data-rerank-notice]")).to_be_hidden()
        assert await serious_violations(tab, "rerank-bar") == []

        async with browser.loading():
            await tab.get_by_role("link", name="Next").press("Enter")
        second_page = await browser.ids()
        assert scores_of(second_page, formula) == best_scores(formula, page=2)
        await tab.go_back()
        assert await browser.ids() == first_page
        await tab.go_forward()
        assert await browser.ids() == second_page

        async with browser.loading():
            await bar.get_by_role("button", name="Show the site’s order").click()
        assert await browser.ids() == sites_own_ids(page=2)

        await world.stop_proxy()
        await world.start_proxy()
        ranked = await tab.goto(world.url())
        assert scores_of(await browser.ids(), formula) == best_scores(formula)
        assert ranked.headers["content-security-policy"] == plain.headers["content-security-policy"]
        await expect(bar).to_contain_text("no extra requests")
        async with browser.loading():
            await bar.get_by_role("button", name="Check again").click()
        await expect(bar).to_contain_text(re.compile(r"24 rows proven.* \d+ extra request"))
        popup = await browser.popup()
        await expect(popup.get_by_role("slider", name="Price")).to_have_value("6")

        ours, public = await issuer(ranked), await issuer(plain)
        assert await issuer(await tab.goto(world.url(host="bank.test"))) == public != ours


async def test_the_bar_offers_what_it_will_not_do_unasked(world):
    released = asyncio.Event()

    async def hold_extra_requests(request, handler):
        if request.query_string != "cut=Ideal":
            await released.wait()
        return await handler(request)

    world.intercept = hold_extra_requests
    world.choose(enabled=True, formula="price / carat", budget=2)
    await world.stop_proxy()
    await world.start_proxy(wait=0.2)
    async with own_browser(world) as browser:
        tab, bar = browser.tab, browser.bar
        await until(browser.link)
        await tab.goto(world.url())
        await expect(bar).to_contain_text("Searching")
        early = await browser.ids()
        released.set()

        keep_searching = bar.get_by_role("button", name="Keep searching")
        await expect(keep_searching).to_be_visible()
        assert await serious_violations(tab, "rerank-bar") == []
        world.choose(budget=None)
        await keep_searching.evaluate("button => button.click()")  # as the site's own script might
        await expect(bar).to_contain_text("2 extra requests")
        await keep_searching.click()
        await expect(keep_searching).to_be_hidden()
        await expect(bar).to_contain_text("Best found")
        assert await browser.ids() == early
        async with browser.loading():
            await bar.get_by_role("button", name="better rows").click()
        assert scores_of(await browser.ids(), world.formula) == best_scores(world.formula)

        await world.stop_proxy()
        await world.start_proxy()
        await tab.goto(world.url("cut=Ideal&sort=carat-desc"))
        await expect(bar).to_contain_text("Sorted by the site")
        async with browser.loading():
            await bar.get_by_role("button", name="Use my ranking").click()
        assert scores_of(await browser.ids(), world.formula) == best_scores(world.formula)

        async def too_many(request, handler):
            if request.query_string == "cut=Good":
                return await handler(request)
            return web.Response(status=429, headers={"Retry-After": "600"})

        world.intercept = too_many
        await tab.goto(world.url("cut=Good"))
        await expect(bar).to_contain_text("Cooling down")
        await expect((await browser.popup()).get_by_text("Cooling down until")).to_be_visible()


async def test_a_formula_is_typed_saved_and_never_hidden_by_the_cache(world):
    async def cacheable(request, handler):
        response = await handler(request)
        response.headers.update({"Cache-Control": "max-age=3600", "ETag": '"same"'})
        return web.Response(status=304) if "If-None-Match" in request.headers else response

    world.intercept = cacheable
    world.choose(enabled=True)
    name = '<img src=x> "Mine"'
    async with own_browser(world) as browser:
        await until(browser.link)
        await browser.tab.goto(world.url())
        popup = await browser.popup()
        await popup.get_by_role("tab", name="Rankings").press("End")
        box = popup.get_by_role("combobox", name="Formula")
        await box.fill("prize")
        await expect(popup.locator("#formula-problem")).to_contain_text("price")
        await expect(popup.get_by_role("button", name="Apply")).to_be_disabled()
        await box.fill("price + 100 * de")
        await expect(popup.get_by_role("option")).to_have_text(["depth", "default("])
        assert await serious_violations(popup) == []
        await box.press("Tab")
        await popup.get_by_role("button", name="Save as").click()
        await popup.get_by_role("textbox", name="Name").fill(name)
        await popup.get_by_role("textbox", name="Name").press("Enter")
        await popup.get_by_role("tab", name="Rankings").click()
        async with browser.loading():
            await popup.get_by_role("button", name=name).click()
        await expect(browser.bar).to_contain_text(name)
        assert scores_of(await browser.ids(), "price + 100 * depth") == best_scores("price + 100 * depth")

        world.choose(formula="price / carat")  # as `rerank prefer` does
        await expect(popup.get_by_role("button", pressed=True)).to_contain_text("Most carat for the money")
        await browser.tab.goto("about:blank")
        await browser.tab.goto(world.url())
        assert scores_of(await browser.ids(), world.formula) == best_scores(world.formula)


async def test_the_address_given_at_the_start_is_reranked_and_gets_the_bar(world):
    world.choose(enabled=True, formula="price")
    async with own_browser(world, world.url("cut=Fair")) as browser:
        [tab] = await until(lambda: [tab for tab in browser.context.pages if "shop.test" in tab.url])
        await expect(tab.get_by_role("region", name="Rerank")).to_contain_text("24 rows proven, out of")


async def test_the_options_page(world, tmp_path):
    world.choose(formula="price")
    async with own_browser(world) as browser:
        options = await browser.options()
        site = options.locator(".site", has_text="shop.test")
        await site.get_by_role("switch").click()
        await site.get_by_text("Limits").click()
        await site.get_by_label("Extra requests for a page").fill("7")
        await options.get_by_label("Days to keep them").fill("3")
        await options.get_by_label("Days to keep them").blur()
        await until(lambda: world.settings.current.retention_days == 3)
        await until(lambda: world.settings.current.site("diamonds").budget == 7)
        assert world.settings.current.site("diamonds").enabled
        assert await serious_violations(options) == []

        async with options.expect_download() as download:
            await options.get_by_role("button", name="Export").click()
        exported = tmp_path / "exported.toml"
        await (await download.value).save_as(exported)
        world.choose(formula="carat")
        await options.locator("[type=file]").set_input_files(exported)
        await until(lambda: world.formula == "price")
        exported.write_text("retention_days = -1")
        await options.locator("[type=file]").set_input_files(exported)
        await expect(options.get_by_role("status")).to_contain_text("exported.toml: retention_days")

        async with browser.context.expect_page() as opened:
            await options.get_by_role("button", name="Open the cache browser").click()
        await expect((await opened.value).locator("h1")).to_be_visible()


async def test_a_web_page_gets_nothing_from_the_control_api(world):
    """Through the proxy the browser's own guard for local addresses does not apply."""

    async def without_policy(request, handler):
        return web.Response(text="<p>Any page", content_type="text/html")

    world.intercept = without_policy
    before = world.home.settings.read_bytes()
    async with own_browser(world) as browser:
        await browser.tab.goto(world.url(host="bank.test"))
        statuses = []
        browser.tab.on("response", lambda response: statuses.append(response.status))
        for host in ("127.0.0.1", "localhost"):
            read = await browser.tab.evaluate(
                """async (api) => {
                    const body = JSON.stringify({name: "file", text: "retention_days = 1"});
                    const post = {method: "POST", mode: "no-cors", body};
                    await fetch(`${api}/settings/import`, post).catch(() => {});
                    return fetch(`${api}/settings`).then((answer) => answer.text(), () => null);
                }""",
                f"http://{host}:{world.ports.control}/api",
            )
            assert read is None
        assert set(statuses) == {403}, "it reached the guard"
    assert world.home.settings.read_bytes() == before
