"""From a site that Rerank has never seen to a reranked page, with only the popup and the guide."""

import pytest
from aiohttp import web
from playwright.async_api import expect

from rerank_proxy.demo.groceries import load_groceries, search_groceries
from rerank_proxy.demo.stock import load_stock
from tests.support.browsing import PAGE_SIZE, World, best_scores, scores_of, until
from tests.support.chromium import own_browser, serious_violations
from tests.support.https import serving
from tests.support.servers import instantsearch

pytestmark = pytest.mark.extended

APP = """<!doctype html><html lang=en><title>App</title><h1>Diamonds</h1>
<form><input name=price_min aria-label=Lowest><input name=price_max aria-label=Highest>
<button>Go</button></form>
<ol class=results></ol>
<script>
const form = document.forms[0];
async function search() {
  const filters = new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
  const { items } = await (await fetch(`https://api.shop.test:${location.port}/search?${filters}`)).json();
  document.querySelector("ol").innerHTML = items.map((item) =>
    `<li data-id=${item.id}><b>$${item.price.toLocaleString("en")}</b> <i>${item.carat} ct</i>`).join("");
}
form.onsubmit = () => (search(), false);
search();
</script>"""
TAGS_OVER_TEXT = """() => {
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const [range, lines] = [document.createRange(), []];
  while (walker.nextNode()) {
    range.selectNodeContents(walker.currentNode);
    lines.push(...range.getClientRects());
  }
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const tags = document.querySelector("rerank-guide").shadowRoot.querySelectorAll(".found-value span");
  const covering = [...tags].filter((tag) => lines.some((line) => meet(tag.getBoundingClientRect(), line)));
  return covering.map((tag) => tag.textContent);
}"""
NOTE_ACTIONS = 'for (const type of ["click", "keydown"]) addEventListener(type, () => noteAction(type), true)'


@pytest.fixture
async def world(tmp_path):
    async with World.open(tmp_path) as world:
        with world.settings.editing() as settings:
            settings.site("shop.test").per_second, settings.site("shop.test").budget = 200, 200
        yield world


def guide_in(tab):
    return tab.get_by_role("region", name="Teach Rerank")


async def expect_steps_done(tab, count):
    await expect(guide_in(tab).get_by_role("img", name="Done")).to_have_count(count)


async def show_a_range_and_a_sort(browser):
    tab = browser.tab
    await expect_steps_done(tab, 1)
    await tab.get_by_label("Price, $, min").fill("2000")
    await tab.get_by_label("Price, $, max").fill("3000")
    await tab.get_by_label("Price, $, max").press("Enter")
    await expect_steps_done(tab, 2)
    await tab.get_by_role("link", name="Lowest price").click()
    await expect_steps_done(tab, 3)


async def finish(browser):
    guide = guide_in(browser.tab)
    await guide.get_by_role("button", name="Finish").click()
    await expect(guide).to_contain_text("Rerank knows")
    async with browser.loading():
        await guide.get_by_role("button", name="Done").click()


async def rank_by(browser, formula):
    popup = await browser.popup()
    await popup.get_by_role("tab", name="Formula").click()
    await popup.get_by_role("combobox", name="Formula").fill(formula)
    async with browser.loading():
        await popup.get_by_role("button", name="Apply").click()
    await expect(browser.bar.locator(".mark.good")).to_be_visible()


async def test_a_new_sites_page_is_ranked_in_at_most_three_actions(world):
    world.profile_path.unlink()
    per_kg = {
        str(each.id): each.price / each.size for each in load_groceries().values() if each.shelf == "Coffee"
    }
    loaded = [per_kg.get(str(each.id)) for each in search_groceries({"q": "coffee"}).shown]
    async with own_browser(world) as browser:
        await browser.tab.goto(f"https://shop.test:{world.shop_port}/groceries?q=coffee")

        async def shown():
            return [per_kg.get(id) for id in await browser.ids()]

        assert await shown() == loaded
        actions = ["the toolbar button"]
        await browser.context.expose_function("noteAction", actions.append)
        await browser.context.add_init_script(NOTE_ACTIONS)
        popup = await browser.popup()
        await popup.get_by_role("button", name="Rank this page").click()
        await expect(browser.bar).to_contain_text("The best coffee of 390 matches")
        await expect(browser.bar).to_contain_text("By price per kg")
        assert await shown() == sorted(per_kg.values())[:PAGE_SIZE]
        assert 2 <= len(actions) <= 3, actions


async def test_a_value_that_is_cut_off_from_view_is_outlined_where_it_seems_to_be(world):
    stars = '<div class=stars style="overflow: hidden; height: 20px; width: 90px"><p style="margin: 40px 0">'
    rows = "".join(
        f"<li data-id={at}><a href=/item/{at}>Mug {at}</a> <b class=price>£{at + 3}.50</b>"
        f"{stars}Rated <i class=rating>4.{at}</i> out of 5</p></div></li>"
        for at in range(8)
    )

    async def mugs(request, handler):
        return web.Response(text=f"<!doctype html><ol>{rows}</ol>", content_type="text/html")

    world.intercept = mugs
    world.profile_path.unlink()
    async with own_browser(world) as browser:
        await browser.tab.goto(world.url())
        await (await browser.popup()).get_by_role("button", name="Add this site").click()
        outline = await until(browser.tab.locator(".found-value", has_text="rating").bounding_box)
        frame = await browser.tab.locator(".stars").first.bounding_box()
        assert outline["y"] == pytest.approx(frame["y"], abs=4)


async def test_an_unknown_site_is_learnt_corrected_and_reranked(world):
    world.profile_path.unlink()
    async with own_browser(world) as browser:
        tab, guide = browser.tab, guide_in(browser.tab)
        await tab.goto(world.url())
        popup = await browser.popup()
        await popup.get_by_role("button", name="Add this site").click()
        await expect(popup.get_by_text("Follow the guide")).to_be_visible()
        assert world.proxy.engine.hosts() == {"shop.test"}
        assert await serious_violations(popup) == []
        await popup.close()

        await show_a_range_and_a_sort(browser)
        await expect(tab.locator(".found-row")).to_have_count(PAGE_SIZE)
        assert await tab.evaluate(TAGS_OVER_TEXT) == []
        await guide.get_by_label("Name of carat").fill("kg")
        await guide.get_by_role("button", name="Finish").click()
        await expect(guide).to_contain_text("Rerank reads kg from each product already")
        await guide.get_by_label("Name of carat").fill("weight")
        await guide.get_by_label("Name of carat").press("Enter")
        await expect(guide.get_by_label("Name of weight")).to_be_visible()
        await guide.get_by_label("Name of price").fill("cost")
        await guide.get_by_label("Name of price").press("Enter")
        await expect(guide.get_by_label("Name of cost")).to_be_visible()
        await guide.get_by_role("button", name="Remove depth").click()
        await expect(guide.get_by_label("Name of depth")).to_be_hidden()
        await guide.get_by_role("button", name="Add a value").click()
        await tab.locator("ol.results .depth").first.click(force=True)  # the card's link lies over it
        await expect(guide.get_by_label("Name of value_1")).to_be_visible()
        assert await serious_violations(tab, "rerank-guide") == []

        before = len(world.searches)
        await finish(browser)
        assert 1 < len(world.searches) - before <= 25 + 1  # and the page's own reload
        fields = {field.name for field in world.proxy.engine.sites()["shop.test"].fields}
        assert fields >= {"price", "weight", "value_1"} and not fields & {"carat", "depth"}
        assert world.proxy.engine.hosts() == {f"shop.test:{world.shop_port}"}

        await tab.goto(world.url())
        popup = await browser.popup()
        await popup.get_by_role("tab", name="Narrow down").click()
        await expect(popup.get_by_label("Cost, at most")).to_be_visible()
        await popup.get_by_role("tab", name="Sliders").click()
        await expect(popup.get_by_role("slider", name="Cost", exact=True)).to_be_visible()
        await popup.close()
        await rank_by(browser, "cost / weight")
        assert scores_of(await browser.ids(), "price / carat") == best_scores("price / carat")


async def test_a_profile_that_stops_matching_is_repaired_from_the_bar(world):
    async def redesigned(request, handler):
        response = await handler(request)
        response.text = response.text.replace('<ol class="results">', '<ol class="stones">')
        return response

    world.intercept = redesigned
    world.choose(enabled=True, formula="price / carat")
    old = world.profile_path.read_text()
    async with own_browser(world) as browser:
        await until(browser.link)
        await browser.tab.goto(world.url())
        await browser.bar.get_by_role("button", name="Learn it again").click()
        await expect_steps_done(browser.tab, 1)
        await finish(browser)  # with no range shown, as on a shop that has no control for one

        await browser.tab.goto(world.url())
        await expect(browser.bar).to_contain_text("Most carat for the money")
        await expect(browser.bar).to_contain_text("The best 24 of all")
        assert scores_of(await browser.ids(), "price / carat") == best_scores("price / carat")
    assert [path.read_text() for path in world.home.sites.glob("*.old-*")] == [old]


async def test_an_app_whose_results_come_from_another_host(world):
    async def page(request):
        return web.Response(text=APP, content_type="text/html")

    async def search(request):
        matches = load_stock().search({"cut": "Ideal", **request.query})
        items = [{"id": each.id, "price": each.price, "carat": each.carat} for each in matches.shown]
        return web.json_response(
            {"total": matches.total, "items": items}, headers={"Access-Control-Allow-Origin": "*"}
        )

    app = web.Application()
    app.add_routes([web.get("/", page), web.get("/search", search)])
    async with serving(app, world.certificate) as port, own_browser(world) as browser:
        tab = browser.tab
        await tab.goto(f"https://shop.test:{port}/")
        await expect(tab.locator("li")).to_have_count(PAGE_SIZE)
        popup = await browser.popup()
        await expect(popup.get_by_label("api.shop.test")).to_be_checked()
        await popup.get_by_role("button", name="Add this site").click()
        await expect_steps_done(tab, 1)
        await popup.close()
        await tab.get_by_label("Lowest").fill("2000")
        await tab.get_by_label("Highest").fill("3000")
        await tab.get_by_role("button", name="Go").click()
        await expect_steps_done(tab, 2)
        await expect(tab.locator(".found-row")).to_have_count(PAGE_SIZE)
        await finish(browser)

        await rank_by(browser, "-price")
        assert scores_of(await browser.ids(), "-price") == best_scores("-price")
        await expect(tab.locator("rerank-bar .figure")).to_have_count(PAGE_SIZE)


@pytest.mark.slow
async def test_an_instantsearch_app(world):
    with instantsearch() as app:
        async with own_browser(world) as browser:
            tab = browser.tab
            await tab.goto(app.url("shop.test"))
            popup = await browser.popup()
            await popup.get_by_role("button", name="Add this site").click()
            await expect_steps_done(tab, 1)
            await popup.close()
            await tab.locator("#price input").first.fill("2000")
            await tab.locator("#price input").last.fill("3000")
            await tab.locator("#price button").click()
            await expect_steps_done(tab, 2)
            await tab.locator("#sort select").select_option(label="Lowest price")
            await expect_steps_done(tab, 3)
            await finish(browser)

            await tab.goto(app.url("shop.test"))
            await rank_by(browser, "price / carat")
            best = sorted(scores_of(load_stock().by_id, "price / carat"))[:20]
            await expect(tab.locator("article")).to_have_count(20)
            assert scores_of(await browser.ids(), "price / carat") == best
