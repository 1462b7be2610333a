import time

import aiohttp
import pytest

from rerank_core import Query, Scope, Store
from rerank_proxy.control.access import Access
from rerank_proxy.demo.shop import grocery_profile, second_profile
from rerank_proxy.home import write_private
from rerank_proxy.tls import Authority
from tests.support.browsing import World
from tests.support.disks import full_disk
from tests.support.stored import DAY, summaries_decoded


@pytest.fixture
async def world(tmp_path):
    async with World.open(tmp_path) as world, aiohttp.ClientSession() as world.session:
        world.choose(enabled=True, formula="price")
        Authority(world.home).set_confirmed("shop.test", True)
        yield world


async def call(world, method, path, **body):
    headers = {"Authorization": f"Bearer {Access(world.home).token()}"}
    url = f"http://127.0.0.1:{world.ports.control}/api{path}"
    return await (await world.session.request(method, url, json=body, headers=headers)).json()


async def visit(world, url):
    proxy = f"http://127.0.0.1:{world.ports.proxy}"
    response = await world.session.get(url, proxy=proxy, ssl=False, headers={"Accept": "text/html"})
    await response.read()
    return response.headers["Rerank-View"]


async def test_a_proof_goes_only_to_the_page_that_earned_it(world):
    url = world.url("cut=Fair&clarity=VVS2")
    view = await visit(world, url)
    assert (await call(world, "POST", "/view", url=url, view=view))["state"] == "exact"
    assert await call(world, "POST", "/view", url=url) is None, "it came straight from the site"
    assert await call(world, "POST", "/view", url=world.url(host="bank.test"), view=view) is None
    assert await call(world, "POST", "/view", url=url.replace("diamonds", "diamonds/1"), view=view) is None
    refused = await call(world, "POST", "/view/site-order", url=world.url(host="bank.test"), view=view)
    assert "no longer knows" in refused["error"]
    world.choose(enabled=False)
    assert await call(world, "POST", "/view", url=url, view=view) is None


async def test_on_a_full_disk_a_ranking_can_be_chosen_and_the_user_is_told_what_is_not_kept(world):
    world.profile_path.write_text(
        world.profile_path.read_text().replace('hosts = ["', 'hosts = ["new.test", "')
    )
    with full_disk():
        await call(world, "PATCH", "/sites/diamonds", formula="-carat")
        assert "Nothing was changed" in (await call(world, "PATCH", "/sites/diamonds", budget=3))["error"]
        unsaved = (await call(world, "GET", "/state"))["unsaved"]
        overview = await call(world, "GET", "/settings")
    assert (
        overview["problems"] == unsaved and "rerank.crt" in str(unsaved) and "settings.toml" in str(unsaved)
    )
    chosen = next(site["chosen"] for site in overview["sites"] if site["name"] == "diamonds")
    assert (chosen, world.formula) == ({"enabled": True, "formula": "-carat"}, "price")


async def test_a_saved_ranking_is_offered_wherever_its_fields_are(world):
    with world.settings.editing() as settings:
        settings.rankings |= {"Cheap": "price", "Near": "distance"}
    site = (await call(world, "POST", "/page", url=world.url()))["site"]
    assert [ranking["name"] for ranking in site["rankings"] if ranking["saved"]] == ["Cheap"]
    assert (await call(world, "POST", "/page", url=world.url(host="bank.test")))["site"] is None


@pytest.mark.parametrize(
    ("method", "path", "body", "message"),
    [
        ("PATCH", "/sites/diamonds", {"formula": "prize"}, "Did you mean 'price'"),
        ("PATCH", "/sites/diamonds", {"budget": -1}, "budget must be a whole number from 0 to"),
        ("PATCH", "/sites/diamonds", {"enabled": "yes"}, "sites.diamonds.enabled"),
        ("PATCH", "/sites/diamonds", {"limits": 1}, "cannot be set"),
        ("PATCH", "/sites/nowhere", {}, "no site named"),
        ("PATCH", "/settings", {"port": 1}, "cannot be set"),
        ("PATCH", "/settings", {"cache_megabytes": 0.5}, "cache_megabytes"),
        ("PUT", "/rankings", {"name": "", "formula": "price", "site": "diamonds"}, "name"),
        ("POST", "/settings/import", {"name": "old.toml", "text": "format = 9"}, "newer Rerank"),
        ("POST", "/page", {"url": "http://[broken"}, "not the address"),
        ("POST", "/page", {"url": "\ud800"}, "cannot be used"),
    ],
)
async def test_bad_input_is_explained_and_changes_nothing(world, method, path, body, message):
    before = world.home.settings.read_bytes()
    assert message in (await call(world, method, path, **body))["error"]
    assert world.home.settings.read_bytes() == before


@pytest.mark.parametrize("is_learnt", [True, False])
async def test_a_list_at_a_new_path_is_taken_into_a_learnt_profile_alone(world, is_learnt):
    text = world.profile_path.read_text().replace("[about]", f"[about]\nlearnt = {str(is_learnt).lower()}")
    world.profile_path.write_text(text)
    proxy = f"http://127.0.0.1:{world.ports.proxy}"
    html = await (await world.session.get(world.url(), proxy=proxy, ssl=False)).text()
    url = world.url("add=7").replace("/diamonds", "/rings")
    assert bool((await call(world, "POST", "/page/offer", url=url)).get("rows")) == is_learnt
    assert await call(world, "POST", "/page/offer", url=url.replace("/rings", "/my-account")) == {}
    answer = await call(world, "POST", "/page/offer", url=url, html=html)
    assert answer == ({"is_taken": True, "may_load_again": False} if is_learnt else {})
    assert (await call(world, "POST", "/page", url=url))["is_search"] == is_learnt


async def test_no_call_of_the_bar_or_the_popup_reads_more_as_history_grows(world):
    write_private(
        world.home.sites / "groceries.toml", grocery_profile(f"shop.test:{world.shop_port}").encode()
    )
    write_private(world.home.sites / "greens.toml", second_profile("greens.test").encode())
    plain, search = (f"https://shop.test:{world.shop_port}/{path}" for path in ("about", "groceries?q=soap"))
    view, store = await visit(world, search), Store(world.home.store)

    async def decoded_by(*paths, **body):
        with summaries_decoded() as decoded:
            answers = [await call(world, "POST", path, **body) for path in paths]
        assert not any(answer and "error" in answer for answer in answers)
        return decoded.call_count

    async def counts():
        return (
            await decoded_by("/lesson", "/view", "/address", url=plain),
            await decoded_by("/page", url=plain),
            await decoded_by("/view", "/elsewhere", url=search, view=view),
        )

    await counts()  # the search is saved meanwhile
    before = await counts()
    with store.editing(Scope("groceries")):
        for number in range(100):
            store.note_request(Scope("groceries", str(number)), Query(), "no rows", time.time() - DAY)
    assert await counts() == before and before[0] == 0 < before[2]
