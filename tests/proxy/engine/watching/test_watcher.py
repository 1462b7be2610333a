"""Watched searches in the demo's grocers, whose tea changes price and goes out of stock."""

import asyncio
import json
import logging
import time

import msgspec
import pytest
from aiohttp import web

from rerank_proxy.demo.groceries import load_groceries
from rerank_proxy.demo.shop import serving
from rerank_proxy.engine.comparing.kept_filters import kept_filters
from rerank_proxy.engine.services import Services
from rerank_proxy.engine.watching.ledger import editing_ledger, read_ledger
from rerank_proxy.engine.watching.messenger import send_test, set_address
from rerank_proxy.engine.watching.watcher import Watcher
from rerank_proxy.errors import UserError
from rerank_proxy.fetch.pacing import Pause
from rerank_proxy.home import Home
from rerank_proxy.messages import Request
from rerank_proxy.saved.searches import ListFile, SavedSearch, ShopSearch
from rerank_proxy.sites import load_sites
from tests.support.commands import rerank, start
from tests.support.two_grocers import Grocers, on_shelf

TEA = min(on_shelf("groceries", "Tea"), key=lambda each: each.price)
THING = SavedSearch("tea", by='price where is("tea")', sites=("groceries",), watched=True, below=0.3)


@pytest.fixture
async def street(tmp_path, monkeypatch):
    home = Home(tmp_path)
    async with Grocers().open(home) as street, Services.open(home) as street.services:
        street.home, street.watcher = home, Watcher(street.services, lambda: load_sites(home.sites)[0])
        street.offer = lambda **changes: monkeypatch.setitem(
            load_groceries(), TEA.id, TEA._replace(**changes)
        )
        with ListFile(home).editing() as things:
            things += [THING, SavedSearch("rice")]
        yield street


async def check(street, **offer):
    """The kinds of the alerts, in a check that has no fresh history."""
    street.offer(**offer)
    for summary in street.services.store.scopes():
        street.services.expire(summary.scope)
    return [alert.kind for alert in await street.watcher.check([THING])]


async def closed(answer):
    return web.Response(status=410)


async def test_an_offer_is_told_once_and_again_if_it_falls_or_returns(street):
    kinds = [await check(street, price=price) for price in (0.35, 0.25, 0.25, 0.28, 0.2, 0.35, 0.28)]
    assert kinds == [[], ["below"], [], [], ["below"], [], ["below"]]
    assert f"{TEA.title}: £0.28 at Facet groceries." == read_ledger(street.home).alerts[-1].text


async def test_a_check_that_fails_says_so_and_neither_ends_an_offer_nor_sells_out(street):
    assert await check(street, price=0.25) == ["below"]
    street.tamper["groceries"] = closed
    assert await check(street, price=0.25) == []
    assert "failed: Facet groceries" in (await rerank(street.home, "list", "show")).out
    street.tamper.clear()
    assert await check(street, price=0.25) == []
    assert read_ledger(street.home).watches["tea"].trouble is None


async def test_a_product_is_back_and_a_price_is_the_lowest_only_after_some_days(street):
    assert await check(street, price=0.38, in_stock=False) == []
    assert await check(street, price=0.38) == ["back"]
    assert await check(street, price=0.36) == []
    with editing_ledger(street.home) as ledger:
        ledger.watches["tea"].days = [ledger.watches["tea"].days[0] - ago for ago in (3, 2, 1)]
    assert [await check(street, price=price) for price in (0.37, 0.34, 0.34)] == [[], ["lowest"], []]


async def test_a_mended_profile_makes_no_lowest_price_and_no_step_in_the_chart(street):
    path = street.home.sites / "groceries.toml"
    right = path.read_text()
    path.write_text(right.replace('value = ".price"', 'value = ".price"\nscale = 1.2'))
    await check(street, price=0.35)
    with editing_ledger(street.home) as ledger:
        ledger.watches["tea"].days = [ledger.watches["tea"].days[0] - ago for ago in (3, 2, 1)]
    path.write_text(right)
    assert await check(street, price=0.35) == []
    assert [[step.price for step in best.steps] for best in street.services.store.all_trails("")] == [[0.35]]


async def test_a_watch_keeps_the_shops_filters_and_no_secret(street):
    site, code = load_sites(street.home.sites)[0]["groceries"], "5f0c8a7e1d9b4c2a"
    aisle = f"http://{street.hosts['groceries']}/groceries?q=tea"

    def kept(terms):
        request = Request(aisle + terms, headers=(("Cookie", f"session={code}"),))
        return kept_filters(site, site.read_request(request))

    assert kept("&page=2&utm_source=mail") is None
    narrowed = kept(f"&price_min=2&brand=b&page=2&utm_source=mail&s={code}&csrf=0123456789ab")
    assert narrowed.address == f"{aisle}&price_min=2&brand=b"

    street.offer(price=0.25)
    await rerank(street.home, "compare", "tea", "--by", THING.by)
    with ListFile(street.home).editing() as things:
        things[:] = [msgspec.structs.replace(THING, narrowed=(kept("&price_min=2"),))]
    await rerank(street.home, "list", "add", "tea", "--by", THING.by, "--site", "groceries", "--below", "9")
    [alert] = await street.watcher.check(ListFile(street.home).read())
    assert alert.row.score == min(tea.price for tea in on_shelf("groceries", "Tea") if tea.price >= 2)

    moved = msgspec.structs.replace(THING, narrowed=(ShopSearch("groceries", aisle.replace("ies?", "y?")),))
    assert await street.watcher.check([moved]) == []
    assert "no longer knows the search with your filters" in read_ledger(street.home).watches["tea"].trouble


async def test_a_price_from_history_is_confirmed_before_it_is_told(street):
    street.offer(price=0.25)
    await rerank(street.home, "compare", "tea", "--by", THING.by, "--site", "groceries")
    street.offer(price=0.35)
    assert await street.watcher.check([THING]) == []
    assert read_ledger(street.home).watches["tea"].best.score == 0.35


async def test_only_a_watched_search_is_due_once_a_day_and_never_in_a_pause(street):
    def due_after(hours, failures=0):
        with editing_ledger(street.home) as ledger:
            ledger.watches["tea"].checked, ledger.watches["tea"].failures = (
                time.time() - 3600 * hours,
                failures,
            )
        return street.watcher.next_due()

    assert street.watcher.next_due() == THING
    await check(street)
    assert [due_after(23), due_after(2, 1), due_after(2, 2), due_after(24 * 9)] == [None, THING, None, THING]
    await check(street)
    assert street.watcher.next_due() is None, "nine missed days cost one check"
    street.services.fetcher.pacer.pause("groceries", Pause(time.time() + 600, "it asked for a rest"))
    assert due_after(25) is None


async def test_the_schedule_checks_what_is_watched_and_nothing_else(street, monkeypatch):
    monkeypatch.setattr("rerank_proxy.engine.watching.watcher._APART_SECONDS", 0.01)
    street.offer(price=0.25)
    watching = asyncio.create_task(street.watcher.keep_watch())
    while not read_ledger(street.home).alerts:
        await asyncio.sleep(0.05)
    watching.cancel()
    assert [summary.scope.label for summary in street.services.store.scopes()] == ["tea"]


@pytest.mark.extended
async def test_a_killed_check_loses_no_price_and_repeats_no_alert(street):
    """It is killed while it waits for the shop, and again while it sends the alert on."""
    street.offer(price=0.25)
    await rerank(street.home, "list", "remove", "rice")
    reached, posts = asyncio.Event(), []

    async def hang(request):
        reached.set()
        await asyncio.Event().wait()

    async def after_one_page(answer):
        return answer if street.searches["groceries"] == 1 else await hang(None)

    async def receive(request):
        posts.append(await request.json())
        await hang(None)

    async def killed():
        process = await start(street.home, "list", "check")
        await reached.wait()
        process.kill()
        await process.communicate()
        reached.clear()

    street.tamper["groceries"] = after_one_page
    await killed()
    assert len(street.services.store.all_trails("groceries")) == 24
    street.tamper.clear()
    (app := web.Application()).router.add_post("/", receive)
    async with serving(app) as host:
        set_address(street.home, f"json://{host}/")
        await killed()
        assert json.loads((await rerank(street.home, "list", "check", "--json")).out)["alerts"] == []
    assert [TEA.title in each["message"] for each in posts] == [True]
    assert [alert.row.score for alert in read_ledger(street.home).alerts] == [0.25]
    await rerank(street.home, "cache", "clear", "--site", "groceries")
    assert TEA.title not in street.home.alerts.read_text()


async def test_a_test_reaches_the_address_and_no_message_quotes_that(tmp_path, caplog):
    home, statuses, posts = Home(tmp_path), [200, 403], []

    async def receive(request):
        posts.append(await request.json())
        return web.Response(status=statuses.pop(0))

    (app := web.Application()).router.add_post("/secret", receive)
    caplog.set_level(logging.DEBUG)
    async with serving(app) as host:
        set_address(home, f"json://{host}/secret")
        await asyncio.to_thread(send_test, home)
        with pytest.raises(UserError, match="could not deliver") as failed:
            await asyncio.to_thread(send_test, home)
    with pytest.raises(UserError, match="does not know") as unknown:
        set_address(home, "secret")
    assert posts[0]["title"] == "A test from Rerank"
    assert "secret" not in f"{caplog.text} {failed.value} {unknown.value} {home.alerts.read_text()}"
