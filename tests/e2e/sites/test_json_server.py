"""A real json-server, whose answer is a bare list and whose total is a header."""

import json

import pytest

from rerank_proxy.messages import Request
from tests.e2e.sites.browsing import best_scores, example, fetch, proxy_for, scores_of, unconfirmed_claims
from tests.support.servers import json_server


@pytest.fixture(scope="module")
def host():
    with json_server() as host:
        yield host


async def test_pages_1_and_2_equal_brute_force(host, tmp_path):
    ids = []
    async with proxy_for(tmp_path, example("json-server", host), "price / carat") as proxy:
        for page in (1, 2):
            text, headers = await fetch(proxy, f"http://{host}/diamonds?carat_gte=1&_page={page}&_limit=20")
            assert headers["Rerank-Status"].startswith("exact; proven=20;")
            assert headers["X-Total-Count"] == "19060"
            ids += [row["id"] for row in json.loads(text)]
    assert scores_of(ids) == best_scores(40, lambda diamond: diamond["carat"] >= 1)


async def test_repeated_bounds_keep_the_meaning_that_the_site_gives_them(host, tmp_path):
    """json-server lets a row pass either of two lower bounds."""
    url = f"http://{host}/diamonds?cut=Fair&color=D&price_gte=9000&price_gte=3000&_page=1"
    async with proxy_for(tmp_path, example("json-server", host), "price / carat") as proxy:
        text, headers = await fetch(proxy, url)
    assert headers["Rerank-Status"].startswith("exact")
    wanted = best_scores(10, lambda d: (d["cut"], d["color"]) == ("Fair", "D") and d["price"] >= 3000)
    assert scores_of([row["id"] for row in json.loads(text)]) == wanted


async def test_every_claim_of_the_example_holds(host):
    request = Request(f"http://{host}/diamonds?_page=1&_limit=100")
    assert await unconfirmed_claims(example("json-server", host), request) == {}
