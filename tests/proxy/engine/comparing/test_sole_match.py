"""A shop that leads a search with one match straight to that product."""

import json

import pytest
from aiohttp import web

from rerank_proxy.engine.comparing.sole_match import sole_match
from rerank_proxy.home import Home
from rerank_proxy.messages import Response
from tests.support.commands import rerank
from tests.support.small_shop import SmallShop, html

OFFER = {"price": "1250.30", "priceCurrency": "GBP"}
ON_SALE = {"priceSpecification": [OFFER, {"price": "1400", "priceType": "ListPrice"}]}


def page(offers, shown="£1,250.30", products=1):
    graph = [{"@type": "Product", "name": "Tea &amp; pot", "offers": offers}] * products
    return f'<script type="application/ld+json">{json.dumps({"@graph": graph})}</script><p>{shown}</p>'


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (page(OFFER), {"price": 1250.3, "in_stock": 1}),
        (page([ON_SALE], "1.250,30"), {"price": 1250.3, "in_stock": 1}),
        (page(OFFER | {"availability": "https://schema.org/OutOfStock"}), {"price": 1250.3, "in_stock": 0}),
        (page(OFFER, "£1,500.36"), None),
        (page(OFFER | {"price": 12}, "£12.50"), None),
        (page(OFFER, products=2), None),
        (page({"price": "ask"}), None),
        ("<p>Sign in</p>", None),
    ],
)
def test_only_one_product_whose_price_the_page_shows_is_a_match(text, values):
    match = sole_match(Response(text.encode()), "https://shop.example/p/1")
    assert (match and match.row.values) == values


async def test_the_product_is_compared_and_watched_but_not_proven(tmp_path):
    home, shop = Home(tmp_path), SmallShop()

    async def to_product(*_):
        return web.Response(status=302, headers={"Location": "/product/tea"})

    async def product(_):
        return html(page(OFFER))

    shop.tamper = to_product
    shop.app.router.add_get("/product/tea", product)
    async with shop.open(home):
        found = json.loads((await rerank(home, "compare", "tea", "--by", "price", "--json")).out)
        await rerank(home, "list", "add", "tea", "--by", "price", "--below", "2000")
        checked = json.loads((await rerank(home, "list", "check", "--json")).out)
    assert [(row["title"], row["price"]) for row in found["rows"]] == [("Tea & pot", "£1,250.30")]
    assert (found["proven"], found["sites"]["shop"]["status"], found["requests"]) == (0, "partial", 2)
    assert [alert["kind"] for alert in checked["alerts"]] == ["below"]
    assert "failed" not in (await rerank(home, "list", "show")).out
