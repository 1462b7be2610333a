"""A real Datasette over the diamonds, through the real proxy. SQL's ORDER BY is the oracle."""

import json
import sqlite3
from contextlib import closing

import pytest
from selectolax.lexbor import LexborHTMLParser

from rerank_proxy.messages import Request
from tests.e2e.sites.browsing import example, fetch, proxy_for, scores_of, unconfirmed_claims
from tests.support.servers import datasette, diamonds_database


@pytest.fixture(scope="module")
def host():
    with datasette() as host:
        yield host


def ordered_by_sql(where, count):
    with closing(sqlite3.connect(diamonds_database())) as database:
        query = f"select price / carat as score from diamonds where {where} order by score limit {count}"
        return [score for (score,) in database.execute(query)]


async def test_pages_1_and_2_equal_the_order_of_sql(host, tmp_path):
    url, ids = f"http://{host}/d/diamonds?cut=Ideal&price__gte=1000", []
    async with proxy_for(tmp_path, example("datasette", host), "price / carat") as proxy:
        for _ in (1, 2):
            text, headers = await fetch(proxy, url)
            page = LexborHTMLParser(text)
            assert headers["Rerank-Status"].startswith("exact; proven=100;")
            assert page.css_first("h3").text().split()[0] == "14,713"
            assert "price__lte" not in text and "carat__gte" not in text and "_nosuggest" not in text
            assert not page.css("table [data-rerank-notice]") and page.css("[data-rerank-notice]")
            ids += [cell.text() for cell in page.css("table.rows-and-columns td.col-id")]
            url = page.css_first('a:lexbor-contains("Next page")').attributes["href"]
    assert scores_of(ids) == ordered_by_sql("cut = 'Ideal' and price >= 1000", 200)


@pytest.mark.parametrize(("shape", "id_key"), [("", 0), ("&_shape=objects", "id")])
async def test_json_pages_equal_the_order_of_sql(host, tmp_path, shape, id_key):
    url, ids = f"http://{host}/d/diamonds.json?color=E&_size=20{shape}", []
    async with proxy_for(tmp_path, example("datasette", host), "price / carat") as proxy:
        for _ in (1, 2):
            text, headers = await fetch(proxy, url)
            answer = json.loads(text)
            assert headers["Rerank-Status"].startswith("exact; proven=20;")
            assert answer["filtered_table_rows_count"] == 9797
            ids += [row[id_key] for row in answer["rows"]]
            url = answer["next_url"]
    assert scores_of(ids) == ordered_by_sql("color = 'E'", 40)


async def test_a_sort_of_the_site_is_kept(host, tmp_path):
    url = f"http://{host}/d/diamonds.json?_sort_desc=depth&_size=5"
    async with proxy_for(tmp_path, example("datasette", host), "price / carat") as proxy:
        through_proxy, direct = await fetch(proxy, url), await fetch(None, url)
    assert json.loads(through_proxy[0])["rows"] == json.loads(direct[0])["rows"]


@pytest.mark.parametrize("path", ["/d/diamonds", "/d/diamonds.json"])
async def test_every_claim_of_the_example_holds(host, path):
    assert await unconfirmed_claims(example("datasette", host), Request(f"http://{host}{path}")) == {}
