"""Labels of earlier prices, and a watch from the bar to a notification, in an everyday Chromium."""

import re

import pytest
from playwright.async_api import expect

from rerank_core.index.prices import Product
from rerank_core.index.store import Store
from tests.e2e.test_best_buy import HAS_SCRIPTS
from tests.e2e.test_comparing import ALL_THAT_A_SCRIPT_CAN_READ, street  # noqa: F401
from tests.support.browsing import until
from tests.support.chromium import everyday_browser, serious_violations
from tests.support.commands import rerank
from tests.support.trails import seen
from tests.support.two_grocers import on_shelf

pytestmark = pytest.mark.extended

OIL = min(on_shelf("groceries", "Olive Oil"), key=lambda each: each.price / each.size)

# The markup and size of each label and of the row of rankings, and what is hit at each point around it.
WHAT_A_SCRIPT_CAN_MEASURE = """() => {
  const root = document.querySelector("rerank-bar").shadowRoot;
  return [...root.querySelectorAll(".label, [aria-label='Rank by']")].slice(0, 5).map((node) => {
    const { left, top } = node.getBoundingClientRect();
    const hits = [];
    for (let x = -40; x < 200; x += 20) {
      for (let y = -30; y < 60; y += 10) hits.push(root.elementsFromPoint(left + x, top + y).filter((each) => node.contains(each)).length);
    }
    const parts = [node.parentNode.closest(".over") ?? node, node, ...node.querySelectorAll("*")];
    const sizes = parts.map((each) => [each.offsetWidth, each.offsetHeight, each.scrollWidth, each.scrollHeight]);
    return [node.outerHTML, sizes, hits.join("")];
  });
}"""  # noqa: E501


async def search(browser, shops, filters=""):
    await until(lambda: browser.worker.evaluate(HAS_SCRIPTS))
    await browser.tab.goto(f"http://{shops.hosts['groceries']}/groceries?q=olive+oil{filters}")
    await expect(browser.bar).to_contain_text("The best olive oil of")


async def test_a_label_tells_of_earlier_prices_and_the_shop_finds_it_as_it_does_without(street):  # noqa: F811
    oils = (Product("groceries", str(each.id), "GBP") for each in on_shelf("groceries", "Olive Oil"))
    store = Store(street.world.home.store)
    store.note_prices(seen(day, 77.77, product) for product in oils for day in (-30, -14, -7))
    async with everyday_browser(street.world, is_paired=True) as browser:
        tab = browser.tab
        tools = await browser.context.new_cdp_session(tab)

        async def read_aloud(words):
            """The first button or text with these words, as a screen reader is given it."""
            nodes = (await tools.send("Accessibility.getFullAXTree"))["nodes"]
            return next((node for node in nodes if words in str(node.get("name", {}).get("value"))), None)

        await search(browser, street)
        await until(lambda: read_aloud("Lowest seen"))
        with_history = await tab.evaluate(WHAT_A_SCRIPT_CAN_MEASURE)
        label = await tab.locator(".label").first.bounding_box()
        is_at_top = "top" in await tab.locator(".label").first.get_attribute("class")
        await tab.mouse.click(label["x"] + label["width"] / 2, label["y"] + (38 if is_at_top else -12))
        await until(lambda: read_aloud("Usually £77.77"))
        assert not await tab.evaluate("find('Lowest seen') || find('77.77')")
        assert await serious_violations(tab, "rerank-bar") == []
        await tab.keyboard.press("Escape")

        assert await read_aloud("Furthest below its usual price")
        await tab.locator(".rankings > .sealed").last.click()
        await until(lambda: read_aloud("% below usual"))
        readable = await tab.evaluate(ALL_THAT_A_SCRIPT_CAN_READ)
        assert "price-note" in readable and not re.search("77.77|Lowest seen|below usual", readable)
        await browser.press("Best buy")
        await expect(browser.bar).to_contain_text("The best olive oil of")

        await rerank(street.world.home, "cache", "clear", "--all")
        await search(browser, street)
        await until(lambda: read_aloud("Price history"))
        assert not await read_aloud("Lowest seen") and not await read_aloud("Furthest below")
        assert await tab.evaluate(WHAT_A_SCRIPT_CAN_MEASURE) == with_history


async def test_from_watch_to_a_notification(street):  # noqa: F811
    async with everyday_browser(street.world, is_paired=True) as browser:
        await search(browser, street, "&price_max=400")
        await browser.press("Details")
        async with browser.context.expect_page() as opened:
            await browser.press("Watch this search")
        page = await opened.value
        await page.get_by_label("Tell me below").fill("99")
        await page.get_by_role("button", name="Check").click()
        await expect(page.get_by_role("list", name="Alerts")).to_contain_text("under your mark of 99")
        await expect(page.get_by_role("list", name="Watched")).to_contain_text("Checked just now")
        await expect(page.get_by_role("link", name="with your filters")).to_have_attribute(
            "href", browser.tab.url
        )
        shown = "async () => Object.keys(await chrome.notifications.getAll()).length === 1"
        await until(lambda: browser.worker.evaluate(shown))

        await page.get_by_role("link", name="Compare", exact=True).click()
        await expect(page.get_by_text("The best buys come first")).to_be_visible()
        await page.get_by_role("searchbox", name="looking for").fill("olive oil")
        await page.get_by_role("button", name="Compare").click()
        await expect(page.get_by_role("status")).to_contain_text("There is none better")
        await page.get_by_role("link", name=f"Price history of {OIL.title} at Facet").click()
        await expect(page.get_by_role("list", name="Products")).to_contain_text(
            f"£{OIL.price:.2f} in 1 visit"
        )
        assert await serious_violations(page) == []
