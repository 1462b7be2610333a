"""Prices as searches of the demo's grocer note them, and as `rerank prices` gives them."""

import csv
import io
import json
import random
import re
from dataclasses import replace

import pytest
from aiohttp import web

from rerank_core import Page, Row
from rerank_core.index.prices import Product
from rerank_core.index.rows import Rows
from rerank_proxy.demo.groceries import load_groceries
from rerank_proxy.engine.ranking.standalone import StandaloneSearch, search_at
from rerank_proxy.engine.services import Services
from rerank_proxy.home import Home
from rerank_proxy.prices.sightings import Till
from rerank_proxy.rankings import Wanted, ready_made
from rerank_proxy.sites import load_sites
from tests.support.commands import rerank
from tests.support.trails import seen
from tests.support.two_grocers import Grocers, on_shelf

TEA = on_shelf("groceries", "Tea")
BARGAIN = "price / default(usual_price, price)"


@pytest.fixture
async def street(tmp_path):
    home = Home(tmp_path)
    async with Grocers().open(home) as street, Services.open(home) as street.services:
        street.home, street.store = home, street.services.store
        street.url = f"http://{street.hosts['groceries']}/groceries"
        street.request = lambda: search_at(f"{street.url}?q=tea", *load_sites(home.sites))
        yield street


async def top(street, by="price", wanted=200, services=None):
    search = StandaloneSearch(services or street.services, street.request(), Wanted(by), wanted)
    return await search.online(None, None, refresh=False, on_progress=lambda *_: None)


def replacing(old, new):
    async def tamper(answer):
        return web.Response(text=answer.text.replace(old, new), content_type="text/html")

    return tamper


def prices(street):
    return sorted([step.price for step in trail.steps] for trail in street.store.all_trails())


async def test_a_change_is_kept_and_told_and_goes_with_the_shop(street):
    tea = (await top(street)).ranking.rows[0].row
    old = tea.values["price"]
    street.tamper["groceries"] = replacing(f"£{old:.2f}", "£0.11")
    await top(street)
    street.tamper["groceries"] = replacing("£", "€")
    await top(street)
    asked = dict(street.searches)

    told = json.loads((await rerank(street.home, "prices", f"{tea.link}?from=mail", "--json")).out)
    by_currency = {
        each["currency"]: [step["price"] for step in each["prices"]] for each in (told, *told["others"])
    }
    assert by_currency == {"GBP": [old, 0.11], "EUR": [old]}
    assert f"Was £{old:.2f} on" in (await rerank(street.home, "prices", tea.link)).out
    assert tea.link in (await rerank(street.home, "prices", *tea.title.upper().split())).out
    sheet = csv.DictReader(io.StringIO((await rerank(street.home, "prices", "--csv")).out))
    assert len(list(sheet)) == sum(map(len, prices(street)))
    assert street.searches == asked

    await rerank(street.home, "sites", "remove", "groceries")
    gone = await rerank(street.home, "prices", tea.link)
    assert (gone.code, "has seen no price" in gone.err) == (2, True)


async def test_a_private_window_notes_nothing_and_nor_does_one_who_switched_it_off(street):
    async with street.services.open_private() as private:
        await top(street, wanted=1, services=private)
    with street.services.settings.editing() as settings:
        settings.keep_prices = False
    await top(street, wanted=1)
    assert prices(street) == []


async def test_an_account_has_its_own_prices_and_a_new_cookie_has_not(street):
    for cookie, price in (("sid=1", 5), ("sid=2; theme=dark", 4), ("logged_in=yes", 3)):
        request = street.request()
        request = request.recognise(replace(request.request, headers=(("Cookie", cookie),)))
        row = Row("7", {"price": price, "member_price": price - 1}, title="Tea")
        Till(street.store, request).note(request.query, Page([row]), Rows(), 0, in_session=True)
    assert prices(street) == [[3], [5, 4]]


async def test_a_misreading_that_the_shops_sort_brings_to_light_is_no_change(street):
    async def former_first(answer):
        pair = r'(<b class="price">[^<]*</b>) <del class="former">([^<]*)</del>'
        return web.Response(
            text=re.sub(pair, r'<b class="price">\2</b>\1', answer.text), content_type="text/html"
        )

    street.tamper["groceries"] = former_first
    for _ in range(2):
        await top(street, wanted=40)
        assert any(each.scope.visitor.revision for each in street.store.scopes())
        kept = {
            int(each.product.id): [step.price for step in each.steps] for each in street.store.all_trails()
        }
        assert kept and kept == {id: [load_groceries()[id].price] for id in kept}


@pytest.mark.parametrize(("earlier", "changes"), [('".price"\nscale = 0.8', 0), ('"b.price"', 1)])
async def test_weeks_later_another_reading_is_a_correction_unless_it_agrees(
    street, monkeypatch, earlier, changes
):
    path, tea = street.home.sites / "groceries.toml", TEA[0]
    right = path.read_text()
    path.write_text(right.replace('value = ".price"', f"value = {earlier}"))
    await top(street)
    past = street.store.all_trails()
    street.store.clear()
    street.store.note_prices(seen(-21, old.steps[0].price, old.product, reading=old.reading) for old in past)

    path.write_text(right)
    monkeypatch.setitem(load_groceries(), tea.id, tea._replace(price=0.11))
    await top(street)
    assert len(past) > 24
    assert [each for each in prices(street) if len(each) > 1] == [[tea.price, 0.11]] * changes


async def test_a_ranking_by_the_usual_price_is_proven_and_holds_still(street):
    luck = random.Random(1)
    usual = {tea.id: round(tea.price * luck.uniform(0.8, 2), 2) for tea in TEA}

    def visit(days, times=1):
        products = ((Product("groceries", str(id), "GBP"), price) for id, price in usual.items())
        street.store.note_prices(seen(day, times * price, each) for each, price in products for day in days)

    visit([-21, -14, -7])
    found = await top(street, BARGAIN, 10)
    best = sorted(tea.price / usual[tea.id] for tea in TEA)[:10]
    assert found.ranking.exact
    assert [each.score for each in found.ranking.rows] == pytest.approx(best)
    rows = [each.row for each in found.ranking.rows]
    assert BARGAIN in ready_made(found.catalog, rows).values()
    assert BARGAIN not in ready_made(found.catalog, [replace(row, usual_price=None) for row in rows]).values()

    visit(range(1, 30), times=3)  # the usual price is now another, but the rows are still fresh
    again = await top(street, BARGAIN, 10)
    assert (again.ranking.exact, again.requests) == (True, 1)
    assert [each.score for each in again.ranking.rows] == pytest.approx(best)
