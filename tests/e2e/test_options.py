"""The options page, in Chromium."""

import pytest
from playwright.async_api import expect

from tests.support.browsing import World, until
from tests.support.chromium import everyday_browser, own_browser, serious_violations

pytestmark = pytest.mark.extended


@pytest.fixture
async def world(tmp_path):
    async with World.open(tmp_path) as world:
        yield world


async def test_settings_are_changed_exported_and_imported(world, tmp_path):
    world.choose(formula="price")
    async with own_browser(world) as browser:
        options = await browser.options()
        site = options.locator(".site", has_text="added by you")
        await expect(site).to_contain_text("Cheapest")
        await site.get_by_role("switch").click()
        await site.get_by_text("Limits").click()
        await site.get_by_label("Extra requests for a page").fill("7")
        await options.get_by_label("Megabytes at most").fill("1.000")
        await options.get_by_label("Days to keep them").fill("0,5")
        await options.get_by_label("Days to keep them").blur()
        await until(lambda: world.settings.current.retention_days == 0.5)
        await options.get_by_role("switch", name="Note prices").click()
        await until(lambda: not world.settings.current.keep_prices)
        await until(lambda: world.settings.current.site("diamonds").budget == 7)
        await until(lambda: world.settings.current.cache_megabytes == 1000)
        assert world.settings.current.site("diamonds").enabled
        assert await serious_violations(options) == []

        async with options.expect_download() as download:
            await options.get_by_role("button", name="Export").click()
        exported = tmp_path / "exported.toml"
        await (await download.value).save_as(exported)
        world.choose(formula="carat")
        await options.locator("[type=file]").set_input_files(exported)
        question = options.get_by_role("group", name="Import")
        await expect(question).to_contain_text("would replace:diamonds, ranking: carat becomes price")
        assert await serious_violations(options) == []
        await question.get_by_role("button", name="Cancel").click()
        await expect(question).to_be_hidden()
        assert world.formula == "carat"
        world.profile_path.unlink()
        await options.locator("[type=file]").set_input_files(exported)
        await expect(question).to_contain_text("would add:The site diamonds")
        await question.get_by_role("button", name="Yes").click()
        await expect(options.get_by_role("status")).to_have_text("Imported")
        assert world.formula == "price" and world.profile_path.exists()
        exported.write_text("retention_days = -1", "utf-16")
        await options.locator("[type=file]").set_input_files(exported)
        await expect(options.get_by_role("status")).to_contain_text("exported.toml: retention_days")
        exported.write_text("# café", "cp1252")
        await options.locator("[type=file]").set_input_files(exported)
        await expect(options.get_by_role("status")).to_contain_text("Save the file as UTF-8")

        async with browser.context.expect_page() as opened:
            await options.get_by_role("button", name="Open the cache browser").click()
        await expect((await opened.value).locator("h1")).to_be_visible()


async def test_a_site_is_cleared_learnt_again_and_removed(world):
    world.choose(enabled=True, formula="price")
    engine = world.proxy.engine
    async with own_browser(world) as browser:
        await until(browser.link)
        await browser.tab.goto(world.url())
        await until(lambda: engine.work(engine.store.scopes, "diamonds"))
        await browser.tab.goto("about:blank")
        options = await browser.options()
        site = options.locator(".site", has_text="added by you")
        await site.get_by_text("Limits").click()
        await site.get_by_role("button", name="Clear its history").click()
        assert await serious_violations(options) == []
        await site.get_by_role("button", name="Yes").click()
        await expect(options.get_by_role("status")).to_have_text("History cleared")
        assert not await engine.work(engine.store.scopes, "diamonds")

        async with browser.context.expect_page() as opened:
            await site.get_by_role("button", name="Learn it again").click()
        guide = (await opened.value).get_by_role("region", name="Teach Rerank")
        await expect(guide).to_be_visible()
        await (await opened.value).close()

        await site.get_by_role("button", name="Remove").click()
        await site.get_by_role("button", name="Cancel").click()
        assert world.profile_path.exists()
        await site.get_by_role("button", name="Remove").click()
        await site.get_by_role("button", name="Yes").click()
        await expect(site).to_have_count(0)
        assert not world.profile_path.exists() and "diamonds" not in engine.sites()


async def test_mistakes_are_explained_in_place_and_undone_and_a_removed_shop_leaves_nothing(world):
    world.profile_path.write_text(world.profile_path.read_text().replace("shop.test", "gems.test"))
    world.choose(enabled=True, formula="max(price, 0,5)", hidden={"7": "A private matter"})
    with world.settings.editing() as settings:
        settings.rankings["Mine"] = "prise"
    async with everyday_browser(world, is_paired=True) as browser:
        options = await browser.options()
        for host in ("gems.test", "gone.test"):
            await allow(browser, options, f"*://*.{host}/*")
        await options.reload()
        site = options.locator(".card > div", has_text="added by you")
        await site.get_by_text("Limits").click()
        limit = site.get_by_label("Requests at once")
        await limit.fill("0")
        await limit.blur()
        await expect(limit).to_have_accessible_description("Type a whole number from 1 to 1,000,000,000.")
        await expect(site.locator(".warning")).to_contain_text("comma in 0,5")
        ranking = options.locator(".card > div", has_text="Mine")
        await expect(ranking.locator(".warning")).to_contain_text("fits no site")
        assert await serious_violations(options) == []

        await site.get_by_role("button", name="Dismiss").click()
        await expect(site.locator(".warning")).to_have_count(0)
        await options.get_by_role("button", name="Delete Mine").click()
        await expect(options.get_by_role("button", name="Undo deleting Mine")).to_be_focused()
        assert world.settings.current.rankings == {}
        await options.get_by_role("button", name="Undo deleting Mine").click()
        await until(lambda: world.settings.current.rankings == {"Mine": "prise"})
        await options.reload()
        await expect(options.locator(".warning")).to_have_count(1)
        await options.get_by_role("button", name="Show 1 dismissed warning").click()
        await expect(options.locator(".warning")).to_have_count(2)

        await options.get_by_role("button", name="Take back the permission for gone.test").click()
        await expect(options.get_by_text("gone.test")).to_have_count(0)
        await site.get_by_text("Limits").click()
        await site.get_by_role("button", name="Remove").click()
        await site.get_by_role("button", name="Yes").click()
        await expect(site).to_have_count(0)
        allowed = await options.evaluate("chrome.permissions.getAll()")
        assert set(allowed["origins"]) == {"http://127.0.0.1/*", "*://*.shop.test/*"}
        assert "private" not in world.home.settings.read_text()


async def allow(browser, page, origin):
    """No test can click the browser's question. It asks none for a site that its own settings allow."""
    manager = await browser.context.new_page()
    await manager.goto("chrome://extensions")
    granting = "([id, origin]) => chrome.developerPrivate.addHostPermission(id, origin)"
    await manager.evaluate(granting, [page.url.split("/")[2], origin])
    await manager.close()
    assert await page.evaluate("origin => chrome.permissions.request({origins: [origin]})", origin)
