"""Sites that answer in JSON."""

import json
import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from urllib.parse import parse_qsl, quote, urlsplit

from rerank_proxy.messages import Request
from tests.support.unlike_shops.base import WORDS, Shop, document


class SearchWords(Shop):
    """Ranges are words in the search text, need both ends, and go by other names than the rows use."""

    size = 30
    spreads = (("stars", 0, 5000, 0), ("forks", 0, 800, 0))
    examples = ("/search/code?q=tetris", "/search/code?q=tetris+stars:10..900")
    filters, formula = "stars forks", "-stars - 3 * forks"

    def read(self, params):
        found = re.findall(r"(stars|forks):(\d+)\.\.(\d+)", params["q"])
        return {name: ends for name, *ends in found}, None, self.start_of(params.get("page"))

    def show(self, rows, total):
        items = [
            {"id": int(item["id"]), "name": item["title"], "owner": {"id": int(item["id"]) % 97}}
            | {"stargazers_count": int(item["stars"]), "forks_count": int(item["forks"])}
            for item in rows
        ]
        return {"total_count": total, "items": items}


class PostedCursor(Shop):
    """POST with nested bounds, prices as strings, a cursor, and facets that outnumber the rows."""

    size = 15
    spreads = (("price", 300, 90000, 0), ("rating", 1, 5, 1))
    filters, formula = "price rating", "price / rating"

    def example_requests(self):
        searches = [{}, {"price": {"from": 1000, "to": 30000}}]
        bodies = [json.dumps({"term": "kettle", "filters": filters, "after": None}) for filters in searches]
        headers = (("Content-Type", "application/json"),)
        return [Request(f"{self.origin}/api/search", "POST", headers, body.encode()) for body in bodies]

    def read(self, params):
        body = json.loads(self.request.body)
        filters = body["filters"].items()
        ranges = {name: (str(ends.get("from", "")), str(ends.get("to", ""))) for name, ends in filters}
        return ranges, None, int(urlsafe_b64decode(body["after"])[3:]) if body.get("after") else 0

    def show(self, rows, total):
        nodes = [
            {"uid": f"m{item['id']}", "label": item["title"], "price": f"{item['price']:.0f}"}
            | {"rating": item["rating"]}
            for item in rows
        ]
        cursor = urlsafe_b64encode(b"at:%d" % (self.start + self.size)).decode()
        search = {"edges": [{"node": node} for node in nodes], "hits": total}
        search["pageInfo"] = {"hasNextPage": self.more, "endCursor": cursor}
        facets = [{"id": n, "name": word, "count": n * 7} for n, word in enumerate(WORDS * 3)]
        return {"data": {"facets": facets, "search": search}}


class Attributes(Shop):
    """Cents in the rows and in a repeated parameter, name and value pairs, an offset and a limit."""

    spreads = (("price", 5, 900, 2), ("mileage", 100, 90000, 0))
    examples = (
        "/lrp/search?limit=20&offset=0",
        "/lrp/search?limit=20&offset=0&ranges[]=PriceCents:5000:30000",
        "/lrp/search?limit=20&offset=0&sortBy=PRICE&sortOrder=INCREASING",
    )
    filters, sorts, formula = "price mileage", "price -price", "price + mileage / 100"

    def read(self, params):
        ranges = {}
        for key, value in parse_qsl(urlsplit(self.request.url).query):
            if key == "ranges[]":
                name, *ends = value.split(":")
                field, factor = {"PriceCents": ("price", 100), "mileage": ("mileage", 1)}[name]
                ranges[field] = [end and str(int(end) / factor) for end in ends]
        sort = {"PRICE": "-" * (params.get("sortOrder") == "DECREASING") + "price"}.get(params.get("sortBy"))
        return ranges, sort, int(params["offset"])

    def show(self, rows, total):
        def listing(item, kind="NONE"):
            pairs = [{"key": "mileage", "value": f"{item['mileage']:.0f}"}, {"key": "colour", "value": "red"}]
            return {
                "itemId": f"m{item['id']}",
                "title": item["title"],
                "priority": kind,
                "priceInfo": {"priceCents": round(item["price"] * 100)},
                "attributes": pairs[:: 1 if int(item["id"]) % 2 else -1],
            }

        adverts = [listing(self.stock[-1], "SPONSORED")] * bool(rows)
        return {"listings": adverts + list(map(listing, rows)), "totalResultCount": total, "maxPage": 50}


class Variables(Shop):
    """GraphQL by GET, with its filters in JSON inside a parameter. It says only whether more follows."""

    spreads = (("price", 10, 500, 2),)
    filters = "price"

    def example_requests(self):
        forms = ({"page": 1}, {"page": 1, "priceMin": 50, "priceMax": 120})
        address = f"{self.origin}/graphql?operationName=Search&variables="
        return [Request(address + quote(json.dumps(variables))) for variables in forms]

    def read(self, params):
        asked = json.loads(params["variables"])
        ends = str(asked.get("priceMin", "")), str(asked.get("priceMax", ""))
        return {"price": ends}, None, self.start_of(asked["page"])

    def show(self, rows, total):
        products = [{"sku": item["id"], "name": item["title"], "price": item["price"]} for item in rows]
        return {"data": {"products": products, "has_more": self.more}}


class Everything(Shop):
    """A bare array of every match, with no pages and no total."""

    size = stock_size = 300
    spreads = (("price", 10, 500, 2), ("weight", 1, 40, 2))
    examples = ("/items.json", "/items.json?price_gte=50&price_lte=120")
    filters, formula = "price weight", "price / weight"

    def read(self, params):
        names = ("price", "weight")
        return {name: (params.get(f"{name}_gte"), params.get(f"{name}_lte")) for name in names}, None, 0

    def show(self, rows, total):
        return rows


class ScriptState(Shop):
    """An empty page whose script holds the rows in a variable."""

    spreads = (("price", 10, 500, 2), ("year", 1990, 2026, 0))
    examples = ("/list", "/list?price=40..200&year=2000..2020", "/list?page=2")
    filters, formula = "price year", "price - 5 * year"

    def read(self, params):
        ranges = {name: params.get(name, "..").split("..") for name in ("price", "year")}
        return ranges, None, self.start_of(params.get("page"))

    def show(self, rows, total):
        state = json.dumps(
            {"user": None, "search": {"meta": {"total": total, "perPage": 20}, "results": rows}}
        )
        return document(f'<div id="app"></div><script>window.__STATE__ = {state}; start();</script>')
