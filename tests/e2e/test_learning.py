"""`rerank sites learn` on real servers, and then `rerank top` with what it wrote."""

import json

import aiohttp
import pytest
from playwright.async_api import async_playwright

from rerank_proxy.browsers import choose_browser
from rerank_proxy.demo import running_shop
from rerank_proxy.home import Home
from rerank_proxy.learn import MOST_REQUESTS, confirm, study
from rerank_proxy.messages import Request, Response
from rerank_proxy.sites import find_site
from tests.support.chromium import OFFLINE
from tests.support.commands import rerank
from tests.support.learning import proven_scores
from tests.support.servers import datasette, diamonds, instantsearch, json_server

pytestmark = pytest.mark.extended

BEST = pytest.approx(sorted(stone["price"] / stone["carat"] for stone in diamonds())[:10])


@pytest.fixture
def home(tmp_path):
    return Home(tmp_path / "home")


@pytest.fixture(scope="module")
def datasette_host():
    with datasette() as host:
        yield host


async def learn_and_rank(home, plain, *others):
    learnt = await rerank(home, "sites", "learn", plain, *others, "--name", "learnt", "--yes")
    assert learnt.code == 0, learnt.err
    top = json.loads((await rerank(home, "top", plain, "--by", "price / carat", "--json")).out)
    assert (top["status"], top["proven"]) == ("exact", 10), top["reason"]
    assert [row["score"] for row in top["rows"]] == BEST
    return find_site("learnt", home.sites)


async def test_datasette_from_two_addresses(home, datasette_host):
    plain = f"http://{datasette_host}/d/diamonds"
    site = await learn_and_rank(home, plain, f"{plain}?price__gte=1000&price__lte=3000")
    assert {field.name for field in site.fields if field.filter} == {
        "price",
        "carat",
        "depth",
        "table",
        *"xyz",
    }
    assert site.profile.search.page == "_next={cursor}"
    assert site.profile.fields["price"].sort.desc == "_sort_desc=price"


@pytest.mark.parametrize("shape", ["arrays", "objects"])
@pytest.mark.slow
async def test_datasettes_json(home, datasette_host, shape):
    plain = f"http://{datasette_host}/d/diamonds.json?_shape={shape}"
    site = await learn_and_rank(home, plain, f"{plain}&carat__gte=1", f"{plain}&_sort_desc=price")
    assert site.profile.search.page == "_next={cursor}"


async def test_json_server(home):
    with json_server() as host:
        plain = f"http://{host}/diamonds?_page=1&_limit=50"
        others = f"{plain}&price_gte=1000&price_lte=3000", f"{plain}&_sort=price&_order=asc"
        site = await learn_and_rank(home, plain, *others)
    assert site.profile.results.total == "::header(X-Total-Count)"


@pytest.mark.slow
async def test_json_server_unpaged(home):
    with json_server() as host:
        plain = f"http://{host}/diamonds?cut=Fair"
        done = await rerank(home, "sites", "learn", plain, f"{plain}&price_lte=900", "--name", "all", "--yes")
        assert done.code == 0, done.err
        top = json.loads((await rerank(home, "top", plain, "--by", "price / carat", "--json")).out)
    fair = sorted(stone["price"] / stone["carat"] for stone in diamonds() if stone["cut"] == "Fair")
    assert top["proven"] == 10 and [row["score"] for row in top["rows"]] == pytest.approx(fair[:10])


@pytest.mark.slow
async def test_the_demo_shop(home):
    async with running_shop() as host:
        plain = f"http://{host}/diamonds"
        site = await learn_and_rank(home, plain, f"{plain}?price_min=1000&price_max=3000&carat_min=&cut=")
    assert {field.name for field in site.fields if field.sorts == ("asc", "desc")} == {"price", "carat"}
    assert site.profile.search.default_sorts == ("sort=featured",)


@pytest.mark.slow
async def test_the_instantsearch_app_from_all_that_its_page_requests():
    with instantsearch() as app:
        draft = study(await use_the_app(app), "app")
        async with aiohttp.ClientSession() as session:

            async def send(request):
                async with session.post(request.url, data=request.body) as answer:
                    return Response(await answer.read(), tuple(answer.headers.items()), answer.status)

            learnt = await confirm(draft, send)
            scores = await proven_scores(learnt.site, draft.tables[0].answer.request, "price / carat", send)
    assert learnt.requests <= MOST_REQUESTS
    assert learnt.site.profile.search.words == {"body.searches.0.filter_by": " && "}
    assert learnt.site.profile.results.rows == "results[0].hits"
    assert scores == BEST


async def use_the_app(app):
    """The least that a person can show: a search, and a range that leaves its first page as it was."""
    responses = []
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(
            executable_path=choose_browser("chromium").executable, args=OFFLINE
        )
        page = await browser.new_page()
        page.on("response", lambda response: responses.append(response))
        async with page.expect_response("**/multi_search*"):
            await page.goto(app.url())
        await page.wait_for_selector(".ais-Hits-item")
        await page.fill("#price .ais-RangeInput-input--min", "2000")
        await page.fill("#price .ais-RangeInput-input--max", "3000")
        async with page.expect_response("**/multi_search*"):
            await page.click("#price button")
        return [
            (
                Request(each.url, each.request.method, body=each.request.post_data_buffer or b""),
                Response(await each.body(), tuple(each.headers.items()), each.status),
            )
            for each in responses
        ]
