""" "Rank this page", as the extension asks for it."""

import re

import aiohttp
import pytest
from aiohttp import web

from rerank_core import Formula
from rerank_proxy.control.access import Access
from rerank_proxy.control.lessons import traffic
from rerank_proxy.demo import shop_profile
from rerank_proxy.settings import Wishes
from rerank_proxy.sites import load_sites
from rerank_proxy.tls import Authority
from tests.support.browsing import World, until
from tests.support.disks import full_disk


@pytest.fixture
async def world(tmp_path):
    afresh = aiohttp.TCPConnector(force_close=True)  # an open tunnel is not decrypted at once
    async with World.open(tmp_path) as world, aiohttp.ClientSession(connector=afresh) as world.session:
        world.profile_path.unlink()
        Authority(world.home).set_confirmed("shop.test", True)
        with world.settings.editing() as settings:
            settings.site("shop.test").per_second = 1000
        yield world


async def call(world, path, **body):
    headers = {"Authorization": f"Bearer {Access(world.home).token()}"}
    url = f"http://127.0.0.1:{world.ports.control}/api/lesson{path}"
    return await (await world.session.post(url, json={"url": world.url()} | body, headers=headers)).json()


async def load(world, url=None, **headers):
    proxy = f"http://127.0.0.1:{world.ports.proxy}"
    headers |= {"Accept": "text/html"}
    async with world.session.get(url or world.url(), proxy=proxy, ssl=False, headers=headers) as response:
        return await response.text(), response.headers.get("Rerank-Status", "")


async def outcome(world):
    async def settled():
        status = await call(world, "")
        return status["stage"] != "testing" and status

    return await until(settled)


async def has_draft(world):
    status = await call(world, "")
    return status["draft"] and not status["busy"]


def own_sites(world):
    return [site for site in load_sites(world.home.sites)[0].values() if not site.bundled]


async def test_the_rows_in_hand_are_ranked_at_once_and_the_rest_is_learnt_as_a_guest(world):
    html, _ = await load(world)
    page = await call(world, "/rank", html=html + f"<!--{'x' * 2**20}-->")
    prices = [row["score"] for row in page["rows"]]
    assert page["ranking"] == "Best buy" and prices == sorted(prices)
    assert len(prices) == 24
    assert not any(field.filter or field.sorts for field in own_sites(world)[0].fields)

    wanted = (await call(world, ""))["wants_page"]
    assert "cut" not in wanted
    cookies = []

    async def note_cookie(request, handler):
        cookies.append(request.headers.get("Cookie"))
        return await handler(request)

    world.intercept = note_cookie
    await load(world, wanted, Cookie="member=1")
    assert not (await load(world, Cookie="member=1"))[1].startswith("exact")
    dearest = await call(world, "/rank", formula="-price where price > 1000")
    assert [row["score"] for row in dearest["rows"] if row["passes"]] == [
        -p for p in prices[::-1] if p > 1000
    ]

    status = await outcome(world)
    assert (status["stage"], status["automatic"]) == ("done", True)
    assert cookies.count("member=1") == 2 < cookies.count(None)
    assert status["requests"] <= 25 and own_sites(world)[0].profile.fields["price"].filter
    assert [path.name for path in world.home.sites.iterdir()] == ["shop.test.toml"]
    assert (await load(world))[1].startswith("exact")


async def test_a_shop_for_members_alone_is_learnt_by_turning_its_pages(world):
    async def members_only(request, handler):
        if not request.cookies:
            return web.Response(text="<h1>Please sign in</h1>", content_type="text/html")
        asked.update(request.query)
        return await handler(request)

    asked, world.intercept = set(), members_only
    html, _ = await load(world, Cookie="member=1")
    await call(world, "/rank", html=html)
    await load(world, (await call(world, ""))["wants_page"], Cookie="member=1")
    assert "does not show this page to Rerank alone" in (await outcome(world))["notes"][0]
    assert world.searches.count("cut=Ideal") == 2, "the user's, and a guest's: it might have been an action"

    await load(world, Cookie="member=1")
    await until(lambda: has_draft(world))
    await call(world, "/finish")
    assert (await outcome(world))["stage"] == "done"
    assert asked == {"cut", "page"} and own_sites(world)[0].profile.search.page


async def test_rows_that_only_a_script_draws_leave_no_profile_and_lead_to_the_guide(world, monkeypatch):
    monkeypatch.setattr(traffic, "_SECONDS_FOR_THE_TAB", 0)
    html, _ = await load(world)

    async def shell(request, handler):
        return aiohttp.web.Response(
            text="<html><body><div id=app></div></body></html>", content_type="text/html"
        )

    world.intercept = shell
    assert (await call(world, "/rank", html=html))["rows"]
    status = await outcome(world)
    assert (status["stage"], status["automatic"], own_sites(world)) == ("watching", False, [])
    assert "with a script" in status["notes"][0]


async def test_on_a_full_disk_the_page_is_ranked_and_the_site_is_not_called_learnt(world):
    html, _ = await load(world)
    with full_disk():
        prices = [row["score"] for row in (await call(world, "/rank", html=html))["rows"]]
    status = await call(world, "")
    assert prices == sorted(prices) != [] and own_sites(world) == []
    assert (status["stage"], status["automatic"]) == ("watching", False)
    assert "cannot be learnt" in status["notes"][0]


async def test_a_page_without_results_saves_nothing(world):
    assert await call(world, "/rank", html="<html><body>Hello</body></html>") is None
    assert (await call(world, ""))["notes"][0].startswith("Not found yet") and own_sites(world) == []
    assert "no longer has this page" in (await call(world, "/rank", formula="price"))["error"]


async def test_learning_a_known_site_again_keeps_its_ranking_and_its_profile_meanwhile(world):
    text = shop_profile(f"shop.test:{world.shop_port}")
    world.profile_path.write_text(text)
    html, _ = await load(world)
    world.choose(enabled=True, formula="price / cut")
    page = await call(world, "/rank", html=html)
    assert (page["name"], page["formula"]) == ("diamonds", "price")
    assert (world.formula, world.profile_path.read_text()) == ("price / cut", text)


@pytest.mark.parametrize(("per_day", "cause"), [(1000, "an error (502)"), (0, "today's limit")])
async def test_a_repair_that_cannot_ask_the_shop_says_so_and_keeps_the_profile(world, per_day, cause):
    text = shop_profile(f"shop.test:{world.shop_port}")
    world.profile_path.write_text(text)
    world.choose(enabled=True, per_day=per_day)
    await call(world, "/start")
    await load(world)

    async def has_draft():
        return (await call(world, ""))["draft"]

    async def fail(request, handler):
        raise web.HTTPBadGateway

    await until(has_draft)
    world.intercept = fail
    await call(world, "/finish")
    status = await outcome(world)
    assert status["stage"] == "watching" and status["draft"]
    assert cause in status["notes"][0] and "is kept" in status["notes"][0]
    assert [path.read_text() for path in world.home.sites.iterdir()] == [text]


async def guided(world, *corrections, url=None):
    """Go through the guide with these corrections. Gives the draft as it was last shown."""
    await call(world, "/start")
    await load(world, url)
    await until(lambda: has_draft(world))
    for path, body in corrections:
        assert await call(world, path, **body) == {}
    draft = (await call(world, ""))["draft"]
    await call(world, "/finish")
    assert (status := await outcome(world))["stage"] == "done"
    assert not any("not found again" in note or "ranking" in note for note in status["notes"])
    return draft


def rename(name, to):
    return "/rename", {"name": name, "to": to}


async def test_the_price_keeps_its_role_under_any_name_and_formulas_follow(world):
    draft = await guided(world, rename("price", "cost"))
    assert draft["roles"] == {"cost": "price"} and "cost" in draft["rows"][0]["values"]
    assert (await load(world))[1].startswith("exact")  # by Best buy, which needs a price
    await call(
        world, "/../ranking", wishes=[{"kind": "at_most", "of": "price", "value": 900, "for_shop": True}]
    )
    shown = (await call(world, "/../page"))["site"]
    assert {each["name"]: each["called"] for each in shown["fields"]}["price"] == "cost"
    assert [(each["of"], each["text"]) for each in shown["wishes"]] == [("price", "Cost at most 900")]

    path = own_sites(world)[0].path
    path.write_text(path.read_text() + '[rankings]\nMine = "price / carat"\n')
    with world.settings.editing() as settings:
        settings.site("shop.test").formula = 'cost / carat where not has("carat")'
        settings.site("shop.test").wishes = Wishes(at_most={"cost / carat": 9000})
        settings.rankings["Big"] = "-carat"
    await guided(world, rename("cost", "euros"), rename("carat", "weight"))
    [site], settings = own_sites(world), world.settings.current
    assert settings.site("shop.test").formula == 'euros / weight where not has("carat")'
    assert settings.site("shop.test").wishes.at_most == {"euros / weight": 9000}
    assert (site.rankings, settings.rankings) == ({"Mine": "price / weight"}, {"Big": "-weight"})
    assert Formula.parse("euros / weight", site.fields).fields == ("price", "weight")
    assert (await load(world))[1].startswith("exact")


async def test_another_value_can_be_made_the_price(world):
    draft = await guided(world, rename("price", "listed"), rename("carat", "price"))
    assert {"listed", "price"} <= set(draft["fields"]) and not draft["roles"]
    assert "carat" in str(own_sites(world)[0].profile.fields["price"].value)


async def test_a_value_that_was_added_by_hand_outlasts_learning_again(world):
    async def with_a_stray_number(request, handler):
        response = await handler(request)
        response.text = re.sub(
            r'(data-id="(\d+)"[^>]*>)', lambda row: f"{row[1]}<q>{int(row[2]) % 89 + 7}</q>", response.text
        )
        return response

    world.intercept = with_a_stray_number
    shown = re.search(r"<q>(\d+)</q>", (await load(world))[0])[1]
    first = await guided(world, ("/add", {"text": shown}), rename("value_1", "sparkle"))
    again = await guided(world)
    assert "sparkle" in own_sites(world)[0].profile.fields
    assert [row["values"]["sparkle"] for row in again["rows"]] == [
        row["values"]["sparkle"] for row in first["rows"]
    ]


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("kg", "reads kg"),
        ("piece", "reads piece"),
        ("in_stock", "reads in_stock"),
        ("max", "Formulas use"),
        ("", "needs a name"),
    ],
)
async def test_the_guide_shows_the_sizes_and_says_why_it_refuses_a_name(world, name, why):
    await call(world, "/start")
    await load(world, f"https://shop.test:{world.shop_port}/groceries?q=coffee")
    await until(lambda: has_draft(world))
    assert why in (await call(world, "/rename", name="price", to=name))["error"]
    draft = (await call(world, ""))["draft"]
    assert "price" in draft["fields"] and len(draft["sizes"]["kg"]) > 10


async def test_a_lessons_requests_are_logged_and_count_as_spent(world):
    await guided(world)
    store, sent = world.proxy.engine.store, (await call(world, ""))["requests"]
    assert sent > 5 and [each.site for each in store.requests()] == ["shop.test"] * sent
    assert sum(each.requests_spent for each in store.scopes()) == sent
