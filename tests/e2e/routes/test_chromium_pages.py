"""Chromium lets no extension change an answer, so there the browser route works inside the page."""

import asyncio
import secrets
import shutil

import pytest
from aiohttp import web
from playwright.async_api import expect

from rerank_proxy.browsers import extension_files
from rerank_proxy.control.access import Access
from rerank_proxy.control.lessons import Lesson
from tests.support.browsing import PATIENCE, World, until
from tests.support.chromium import everyday_browser
from tests.support.drawn_shop import BEST, PAGE_SIZE, SITES_OWN, TEAS, DrawnShop
from tests.support.routes import IN_PAGE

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
COUNTS_RUNS = "sessionStorage.runs = Number(sessionStorage.runs ?? 0) + 1;"
SUBMITS_WHEN_PARSED = """if (!location.search)
  addEventListener('readystatechange', () => document.forms[0].requestSubmit(), true);"""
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


async def shorten_wait(world, browser, wait=1):
    world.proxy.engine.wait = wait

    async def is_known():
        return await browser.worker.evaluate("chrome.storage.local.get('wait')") == {"wait": wait}

    await until(is_known)


def with_headers(**headers):
    async def adding(request, handler):
        response = await handler(request)
        response.headers.update({name.replace("_", "-"): value for name, value in headers.items()})
        return response

    return adding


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
    assert [request.query_string for request in shop.searches].count("") == 1

    released.clear()
    await shorten_wait(world, browser)
    await tab.goto(shop.url("q=green"))
    await expect(tab.locator("li:visible")).to_have_count(PAGE_SIZE)
    assert sorted(await browser.ids()) == SITES_OWN[:PAGE_SIZE]
    released.set()
    await expect(browser.bar).to_contain_text("The best 8 of all 60")
    assert await browser.ids() == BEST[:PAGE_SIZE]


async def test_each_script_runs_once_under_the_sites_policy_and_binds_the_moved_buttons(shop, browser):
    async def strict(request, handler):
        response = await handler(request)
        if request.path == "/teas":
            nonce = secrets.token_hex(8)
            injected = "<script>window.isInjected = true</script></body>"
            response.text = response.text.replace("<script", f"<script nonce={nonce}")
            response.text = response.text.replace("</body>", injected)
            policy = f"script-src 'nonce-{nonce}'; require-trusted-types-for 'script'"
            response.headers.update({"Content-Security-Policy": policy, "Cache-Control": "no-store"})
        return response

    shop.script, shop.intercept = BINDS_EACH + COUNTS_RUNS, strict
    await browser.tab.goto(shop.url())
    await expect(browser.bar).to_contain_text("The best 8 of all 60")
    assert await browser.ids() == BEST[:PAGE_SIZE]
    await browser.tab.locator(f"[data-id='{BEST[1]}']").get_by_role("button", name="Buy").click()
    assert await until(lambda: shop.basket) == [BEST[1]]
    facts = "[sessionStorage.runs, window.isInjected, document.compatMode, history.length]"
    assert await browser.tab.evaluate(facts) == ["1", None, "CSS1Compat", 2]


async def test_a_page_that_may_not_be_written_is_the_sites_own_and_works(shop, browser):
    policy = "require-trusted-types-for 'script'; trusted-types theirs"
    shop.script, shop.intercept = BINDS_EACH, with_headers(Content_Security_Policy=policy)
    await browser.tab.goto(shop.url())
    await expect(browser.bar).to_contain_text("The best 8 of all 60")
    assert await browser.listed_ids() == BEST[:PAGE_SIZE]
    await browser.own_list.get_by_role("button", name="Show the site’s page").click()
    await browser.tab.get_by_role("button", name="Buy").first.click()
    assert await until(lambda: shop.basket) == SITES_OWN[:1]


async def test_only_a_search_is_held_even_while_its_site_is_learnt(world, shop, browser):
    await browser.tab.add_init_script("addEventListener('rerank-write', () => self.wasHeld = true, true)")
    await asyncio.to_thread(
        Access(world.home).call, world.ports.control, "POST", "/api/lesson/start", {"url": shop.url()}
    )
    await browser.tab.goto(f"{shop.origin}/item/1002")
    await until(lambda: world.proxy.engine.watch("shop.test"))
    for address, is_held in ((f"{shop.origin}/item/1001", None), (shop.url(), True)):
        await browser.tab.goto(address)
        await browser.tab.wait_for_function("typeof buy == 'function'")
        assert await browser.tab.evaluate("self.wasHeld") is is_held


@pytest.mark.parametrize("caching", ["no-store", "no-cache"])
async def test_the_guide_learns_from_a_page_that_went_by_unheld(world, caching):
    async with (
        DrawnShop.open(world, "server-drawn", is_known=False) as shop,
        everyday_browser(world, is_paired=True) as browser,
    ):
        await until(browser.link)
        shop.intercept = with_headers(Cache_Control=caching)
        await browser.tab.goto(shop.url())
        await (await browser.popup()).get_by_role("button", name="Add this site").click()
        guide = browser.tab.get_by_role("region", name="Teach Rerank")
        await expect(guide.get_by_label("Name of price")).to_be_visible()
        assert len(shop.searches) == 2, "the visit and its reload"
        [(_, example)] = [pair for pair in world.proxy.engine.watch("shop.test") if pair[0].url == shop.url()]
        assert (b"<html lang=en>" in example.body) == (caching == "no-cache"), "as sent, if it was cached"


async def test_back_returns_to_the_place_and_details_leave_the_pager_clear(shop, browser):
    tab = browser.tab
    await tab.set_viewport_size({"width": 640, "height": 420})
    shop.script += "document.querySelectorAll('li').forEach(row => row.style.height = '200px');"
    await tab.goto(shop.url())
    await expect(browser.bar).to_contain_text("The best 8 of all 60")
    await browser.press("Details")
    pager = tab.get_by_role("link", name="Next")

    async def is_clear():
        await tab.evaluate("scrollTo(0, 1e6)")
        box = await pager.bounding_box()
        return box["y"] + box["height"] < (await browser.bar.bounding_box())["y"]

    await until(is_clear)
    await tab.evaluate("scrollTo(0, 700)")
    await tab.goto(f"{shop.origin}/item/1001")
    await tab.go_back()
    await expect(browser.bar).to_contain_text("The best 8 of all 60")
    await tab.wait_for_function("scrollY == 700")


async def test_what_is_typed_while_a_page_is_held_is_kept(shop, browser):
    released = asyncio.Event()

    async def holding(request, handler):
        if request.query_string:
            await released.wait()
        return await handler(request)

    shop.intercept = holding
    await browser.tab.goto(shop.url())
    await browser.tab.get_by_label("Price from").fill("12")
    released.set()
    await expect(browser.bar).to_contain_text("The best 8 of all 60")
    await browser.tab.keyboard.type("5")
    await expect(browser.tab.get_by_label("Price from")).to_have_value("125")


async def test_a_form_between_the_rows_of_a_table_keeps_its_controls(shop, browser):
    table = "<table><form action=/item/1001><tr><td><input name=n value=2><button>Go</button></table></form>"

    async def old_fashioned(request, handler):
        response = await handler(request)
        response.text = response.text.replace("<h1>", f"{table}<h1>")
        return response

    shop.intercept = old_fashioned
    await browser.tab.goto(shop.url())
    await expect(browser.bar).to_contain_text("The best 8 of all 60")
    await browser.tab.get_by_role("button", name="Go", exact=True).click()
    await expect(browser.tab).to_have_url(f"{shop.origin}/item/1001?n=2")


@pytest.mark.parametrize("is_used", [False, True])
async def test_a_late_ranking_is_brought_in_unless_the_page_is_in_use(
    world, shop, browser, monkeypatch, is_used
):
    respond, released = world.proxy.engine.respond, asyncio.Event()

    async def slowly(view, response, waited):
        await released.wait()
        return await respond(view, response, -PATIENCE)

    await shorten_wait(world, browser)
    monkeypatch.setattr(world.proxy.engine, "respond", slowly)
    shop.script += COUNTS_RUNS
    await browser.tab.goto(shop.url())
    if is_used:
        await browser.tab.keyboard.press("Shift")
    await browser.tab.wait_for_function("sessionStorage.runs")
    assert await browser.ids() == SITES_OWN[:PAGE_SIZE]
    await browser.worker.evaluate(f"chrome.storage.local.set({{wait: {PATIENCE}}})")
    released.set()
    if is_used:
        await expect(browser.bar).to_contain_text("Your ranking is ready")
        await browser.tab.evaluate("new Promise(done => setTimeout(done, 600))")
        await browser.press("Show my ranking")
    await expect(browser.bar).to_contain_text("The best 8 of all 60")
    assert await browser.ids() == BEST[:PAGE_SIZE]


async def test_a_click_in_a_held_page_is_not_cancelled_by_its_ranking(world, shop, browser, monkeypatch):
    respond, clicked, ranked = world.proxy.engine.respond, asyncio.Event(), asyncio.Event()

    async def after_the_click(*arguments):
        await clicked.wait()
        served = await respond(*arguments)
        asyncio.get_running_loop().call_later(0.5, ranked.set)
        return served

    async def slow_product(request, handler):
        if request.path.startswith("/item"):
            clicked.set()
            await ranked.wait()
        return await handler(request)

    monkeypatch.setattr(world.proxy.engine, "respond", after_the_click)
    shop.intercept = slow_product
    await browser.tab.goto(shop.url())
    await browser.tab.get_by_role("link", name="Thé 1001").click()
    await expect(browser.tab).to_have_url(f"{shop.origin}/item/1001")


async def test_a_form_that_is_sent_just_before_the_writing_still_goes(world, shop, browser):
    async def slowly(request, handler):
        """The extension knows that it has nothing to wait for before the page ends."""
        response, page = web.StreamResponse(headers={"Content-Type": "text/html"}), await handler(request)
        await response.prepare(request)
        await response.write(page.body)
        await asyncio.sleep(0.5)
        return response

    await world.stop_proxy()
    shop.intercept = slowly
    await browser.tab.add_init_script(SUBMITS_WHEN_PARSED)
    await browser.tab.goto(shop.url(), wait_until="commit")
    await expect(browser.tab).to_have_url(shop.url("min=&max="))


async def test_ten_tabs_at_once_are_all_ranked(shop, browser):
    tabs = [await browser.context.new_page() for _ in range(10)]
    await asyncio.gather(*(tab.goto(shop.url(f"min={low}")) for low, tab in enumerate(tabs)))
    for low, tab in enumerate(tabs):
        matches = {str(tea["id"]) for tea in TEAS if tea["price"] >= low}
        await expect(tab.get_by_role("region", name="Rerank")).to_contain_text("The best 8 of all")
        assert await tab.evaluate(IN_PAGE) == [id for id in BEST if id in matches][:PAGE_SIZE]


async def test_the_first_click_moves_no_drawn_card_and_repeats_no_action(world, browser):
    released, actions = asyncio.Event(), []

    async def holding(request, handler):
        if "add" in request.query and request.cookies.get("session") == "mine":
            actions.append(request.query["add"])
        elif request.query_string:
            await released.wait()
        return await handler(request)

    with world.settings.editing() as settings:
        settings.site("shop.test").per_second = 200
    async with DrawnShop.open(world, "server-drawn", is_known=False) as shop:
        shop.intercept = holding
        await browser.context.add_cookies([{"name": "session", "value": "mine", "url": shop.origin}])
        await browser.tab.goto(shop.url("add=1001"))
        await (await browser.popup()).get_by_role("button", name="Rank this page").click()
        best_here = min(tea["price"] / tea["cups"] for tea in TEAS[:PAGE_SIZE])
        await expect(browser.bar).to_contain_text(f"Best on this page: £{best_here:.2f}")
        await expect(browser.tab.locator("rerank-bar .figure")).to_have_count(PAGE_SIZE)
        assert await browser.tab.evaluate(IN_PAGE) == SITES_OWN[:PAGE_SIZE]
        released.set()
        await expect(browser.bar).to_contain_text("The best 8 of all 60")
        assert await browser.tab.evaluate(IN_PAGE) == BEST[:PAGE_SIZE]
        assert actions == ["1001"]


async def test_with_no_wait_a_page_is_let_through_and_ranked_apart(world, shop, browser):
    await shorten_wait(world, browser, 0)
    shop.script += COUNTS_RUNS
    await browser.tab.goto(shop.url())
    await expect(browser.tab.get_by_text("Rerank’s own list")).to_be_visible()
    await expect(browser.bar).to_contain_text("The best 8 of all 60")
    assert await browser.tab.evaluate(IN_PAGE) == SITES_OWN[:PAGE_SIZE]
    assert await browser.tab.evaluate("sessionStorage.runs") == "1"


async def test_allow_may_be_pressed_while_the_page_is_still_being_read(world, browser, monkeypatch):
    take_page, is_reading, released = Lesson.take_page, asyncio.Event(), asyncio.Event()

    async def slowly(*arguments):
        is_reading.set()
        await released.wait()
        await take_page(*arguments)

    monkeypatch.setattr(Lesson, "take_page", slowly)
    with world.settings.editing() as settings:
        settings.site("shop.test").per_second = 200
    async with DrawnShop.open(world, "server-drawn", is_known=False) as shop:
        await browser.tab.goto(shop.url())
        popup = await browser.popup()
        await popup.get_by_role("button", name="Rank this page").click()
        await is_reading.wait()
        await popup.close()
        await browser.worker.evaluate("chrome.permissions.onAdded.dispatch({origins: ['*://*.shop.test/*']})")
        await browser.tab.evaluate("new Promise(done => setTimeout(done, 600))")
        assert len(shop.searches) == 1, "the page is not reloaded under the reading"
        released.set()
        await expect(browser.bar).to_contain_text("The best 8 of all 60")


async def test_ranking_goes_on_after_the_browser_stops_the_worker(world, shop, browser):
    session, released = await browser.context.new_cdp_session(browser.tab), asyncio.Event()

    async def holding(request, handler):
        if request.query_string:
            await released.wait()
        return await handler(request)

    shop.intercept = holding
    await shorten_wait(world, browser)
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
    tab = browser.tab
    async with DrawnShop.open(world, "single-page") as other:
        other.intercept, data = with_headers(Access_Control_Allow_Origin="*"), f"{other.origin}/data"

        async def is_carried():
            """The extension hears of a new profile within a second."""
            return other.origin.removeprefix("https://") in (await browser.link())["state"]["hosts"]

        await until(is_carried)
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


async def test_a_restarted_browser_runs_the_upgraded_extension(world, tmp_path, monkeypatch):
    release = shutil.copytree(extension_files.extension_folder(), tmp_path / "release")
    monkeypatch.setattr(extension_files, "extension_folder", lambda: release)
    for number in (1, 2):
        with (release / "background/link.js").open("a") as script:
            script.write(f"globalThis.release = {number};")
        async with everyday_browser(world, is_paired=True) as browser:
            await until(browser.link)
            assert await browser.worker.evaluate("globalThis.release") == number
