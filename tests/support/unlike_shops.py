"""Shops that have as little in common as possible, for the learner to meet for the first time.

Each answers a `Request` directly, and knows the truth about its stock.
"""

import json
import math
import random
import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from html import escape
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from rerank_proxy.errors import SiteError
from rerank_proxy.messages import Request, Response

WORDS = ["Alder", "Birch", "Cedar", "Elm", "Hazel", "Larch", "Maple", "Oak", "Rowan", "Willow"]
MENU = "".join(
    f'<li><a href="/c/{n}">{word}</a> <span>({n * 37 + 5})</span></li>' for n, word in enumerate(WORDS * 4)
)


class Shop:
    """Subclasses say how a request spells a search (`read`) and how a page shows it (`show`)."""

    origin = "http://shop.test"
    size = 20
    stock_size = 900
    spreads = ()
    """For each field: its name, lowest and highest value, and decimals."""
    examples = ()
    """What a person would show: the plain search, then one with a range."""
    formula = "price"

    def __init__(self):
        self.requests = []
        dice = random.Random(type(self).__name__)
        self.stock = [
            {"id": str(number), "title": f"{dice.choice(WORDS)} {dice.choice(WORDS)} {dice.randrange(1, 99)}"}
            | {
                name: round(low + (high - low) * dice.random() ** 1.5, digits)
                for name, low, high, digits in self.spreads
            }
            for number in dice.sample(range(100_000, 999_999), self.stock_size)
        ]

    def example_requests(self):
        return [Request(self.origin + path) for path in self.examples]

    async def send(self, request):
        self.requests.append(request)
        try:
            return self.answer(request)
        except (ValueError, KeyError, IndexError) as error:
            raise SiteError("the site answered with an error (400)") from error

    def answer(self, request):
        ranges, sort, start = self.read(request, dict(parse_qsl(urlsplit(request.url).query)))
        rows = [
            item for item in self.stock if all(self.fits(item, name, *ends) for name, ends in ranges.items())
        ]
        if sort:
            rows.sort(key=lambda item: item[sort.lstrip("-")], reverse=sort.startswith("-"))
        body = self.show(rows[start : start + self.size], len(rows), start, request)
        if isinstance(body, str):
            return Response(body.encode(), (("Content-Type", "text/html; charset=utf-8"),))
        return Response(json.dumps(body).encode(), (("Content-Type", "application/json"),))

    def fits(self, item, name, low, high):
        if not low and not high:
            return True
        return item[name] is not None and float(low or -math.inf) <= item[name] <= float(high or math.inf)

    def link(self, request, **changes):
        url = urlsplit(request.url)
        return escape(f"{url.path}?{urlencode(dict(parse_qsl(url.query)) | changes)}")


def german(value, digits=0):
    return f"{value:,.{digits}f}".translate(str.maketrans(",.", ".,"))


class Cards(Shop):
    """Generated class names, a long menu, recommendations in the same cards, adverts and old prices."""

    spreads = (("price", 5, 2400, 2), ("weight", 0.5, 30, 1))
    examples = ("/find?q=tent", "/find?q=tent&minPrice=100&maxPrice=700")
    formula = "price + 20 * weight"
    build = "1x9k2ab"

    def read(self, request, params):
        ranges = {
            name: (params.get(f"min{name.title()}"), params.get(f"max{name.title()}"))
            for name in ("price", "weight")
        }
        sort = {"2": "price", "3": "-price", "5": "weight"}.get(params.get("o"))
        return ranges, sort, (int(params.get("p", 1)) - 1) * self.size

    def card(self, item, label=""):
        old = f'<s class="css-{self.build}9">${item["price"] * 1.3:,.2f}</s>' * (int(item["id"]) % 3 == 0)
        return f"""<div class="css-{self.build}" data-testid="card">{label}
            <a href="/p/{item["id"]}?ref={len(self.requests)}"><h3>{item["title"]}</h3></a>
            <div class="sc-bdVaJa{self.build}">{old}<span data-testid="amount">${item["price"]:,.2f}</span></div>
            <div class="css-q7{self.build}"><span>{item["weight"]} kg</span><span>Ships in 2 days</span></div></div>"""

    def show(self, rows, total, start, request):
        adverts = [
            self.card(item, '<span data-testid="sponsored">Sponsored</span>') for item in self.stock[-2:]
        ]
        cards = "".join([*adverts, *map(self.card, rows)]) if rows else ""
        page = start // self.size + 1
        following = f'<a aria-label="Next page" href="{self.link(request, p=page + 1)}">›</a>'
        return f"""<html lang="en"><body><nav><ul>{MENU}</ul></nav><main>
            <form action="/find"><input name="q"><input name="minPrice"><input name="maxPrice">
            <input name="minWeight"><input name="maxWeight"><select name="o"><option value="1">Best match</option>
            <option value="2">Price: low to high</option><option value="3">Price: high to low</option>
            <option value="4">Newest</option><option value="5">Weight: low to high</option></select></form>
            <h1>{f"Showing {start + 1}-{start + len(rows)} of {total:,} results" if rows else "Tents"}</h1>
            <div data-testid="grid">{cards}</div>{"" if rows else '<p data-testid="zero">No results found</p>'}
            {following * (start + self.size < total)}
            <section><h2>You may also like</h2><div>{"".join(map(self.card, self.stock[:24]))}</div></section>
            </main></body></html>"""


class GermanCars(Shop):
    """German numbers and parameter names, values told apart only by their units, some without a price."""

    spreads = (("price", 900, 60000, 0), ("mileage", 0, 250000, 0), ("power", 40, 300, 0))
    examples = ("/autos", "/autos?preis_von=5000&preis_bis=20000")
    formula = "price + mileage / 10"

    def read(self, request, params):
        names = {"price": "preis", "mileage": "km"}
        ranges = {
            name: (params.get(f"{word}_von"), params.get(f"{word}_bis")) for name, word in names.items()
        }
        sort = {"preis_auf": "price", "preis_ab": "-price"}.get(params.get("sortierung"))
        return ranges, sort, (int(params.get("seite", 1)) - 1) * self.size

    def show(self, rows, total, start, request):
        cars = "".join(
            f"""<article class="inserat" data-nr="{item["id"]}"><h2><a href="/a/{item["id"]}">{item["title"]}</a></h2>
            <p class="betrag">{german(item["price"])}&nbsp;€ VB</p><ul>{"<li>Unfallfrei</li>" * (int(item["id"]) % 2)}
            <li>{german(item["mileage"])} km</li><li>{german(item["power"])} kW</li></ul></article>"""
            for item in rows
        )
        weiter = f'<a class="weiter" href="{self.link(request, seite=start // self.size + 2)}">Weiter</a>'
        return f"""<html lang="de"><body><ul class="menu">{MENU}</ul>
            <form><input name="preis_von"><input name="preis_bis"><input name="km_von"><input name="km_bis"></form>
            <a href="{self.link(request, sortierung="preis_auf")}">Preis aufsteigend</a>
            <a href="{self.link(request, sortierung="preis_ab")}">Preis absteigend</a>
            <h1>{german(total)} Angebote</h1><div id="liste">{cars}</div>
            {"" if rows else '<div class="leer">Leider keine Treffer</div>'}
            {weiter * (start + self.size < total)}</body></html>"""


class PlainTable(Shop):
    """A table with no classes, both bounds in one parameter, a sort in two, an offset, and no closing tags."""

    size = 25
    spreads = (("rent", 300, 4000, 0), ("area", 15, 200, 1))
    examples = ("/flats?city=york", "/flats?city=york&rent=500-1500")
    formula = "rent / area"

    def read(self, request, params):
        ranges = {name: params.get(name, "-").split("-") for name in ("rent", "area")}
        sort = params.get("by") and "-" * (params.get("dir") == "desc") + params["by"]
        return ranges, sort, int(params.get("start", 0))

    def show(self, rows, total, start, request):
        heads = "".join(
            f'<th><a href="{self.link(request, by=name, dir="asc")}">{name.title()}</a></th>'
            for name in ("rent", "area")
        )
        flats = "".join(
            f'<tr><td><a href="/flat.php?ref={item["id"]}">{item["title"]}</a></td>'
            f"<td>{item['rent']:,.0f}</td><td>{item['area']}</td></tr>"
            for item in rows
        )
        more = f'<a href="{self.link(request, start=start + self.size)}">Next &gt;&gt;</a>'
        return f"""<html><body><table><tr><td><a href="/">Home</a></td><td><a href="/about">About</a></td></tr></table>
            <p>Found <b>{total}</b> flats</p><table><tr><th>Address</th>{heads}</tr>{flats}</table>
            <p>{more * (start + self.size < total)}</p><address>Lettings since 1962</address>"""


class Segments(Shop):
    """The filter, the sort and the page are path segments, and there is no total."""

    spreads = (("price", 10, 3000, 0),)
    examples = ("/s/bikes", "/s/bikes/price:100:900")

    def read(self, request, params):
        parts = dict(
            part.split(":", 1) for part in unquote(urlsplit(request.url).path).split("/") if ":" in part
        )
        sort = {"cheapest": "price"}.get(parts.get("order"))
        return (
            {"price": parts.get("price", ":").split(":")},
            sort,
            (int(parts.get("page", 1)) - 1) * self.size,
        )

    def show(self, rows, total, start, request):
        path = re.sub(r"/page:\d+", "", urlsplit(request.url).path)
        bikes = "".join(
            f'<li class="ad-listitem"><a href="/b/{item["id"]}">{item["title"]}</a> <b>£{item["price"]:,.0f}</b></li>'
            for item in rows
        )
        more = f'<a rel="next" href="{path}/page:{start // self.size + 2}">More</a>'
        return f"""<html lang="en-GB"><body><a href="{path}/order:cheapest">Cheapest first</a>
            {f'<ul id="found">{bikes}</ul>' if rows else '<h2 class="sorry">Sorry, nothing found</h2>'}
            {more * (start + self.size < total)}</body></html>"""


class Cents(Shop):
    """Shows dollars and filters in cents, under a name that says nothing. The total is rounded."""

    spreads = (("price", 1, 300, 2),)
    examples = ("/s?k=lamp", "/s?k=lamp&rh=p_36:1500-9000")

    def read(self, request, params):
        ends = params.get("rh", ":-").split(":")[1].split("-")
        ranges = {"price": [end and str(int(end) / 100) for end in ends]}
        return ranges, None, (int(params.get("page", 1)) - 1) * self.size

    def show(self, rows, total, start, request):
        lamps = "".join(
            f"""<div class="hit" data-sku="B{item["id"]}"><a href="/dp/B{item["id"]}">{item["title"]}</a>
            <span class="price was">${item["price"] + 7:.2f}</span><span class="price">${item["price"]:.2f}</span></div>"""
            for item in rows
        )
        more = f'<a class="pager-next" href="{self.link(request, page=start // self.size + 2)}">Next</a>'
        count = f"over {total // 100 * 100}" if total > 100 else total
        return f"""<html lang="en"><body><span class="count">{count} results</span><div class="hits">{lamps}</div>
            {more if start + self.size < total else '<span class="pager-next off">Next</span>'}</body>"""


class SearchWords(Shop):
    """JSON whose ranges are words in the search text, under other names than the rows use."""

    size = 30
    spreads = (("stars", 0, 5000, 0), ("forks", 0, 800, 0))
    examples = (
        "/search/code?q=tetris",
        "/search/code?q=tetris+stars:10..900",
        "/search/code?q=tetris&page=2",
    )
    formula = "-stars - 3 * forks"

    def read(self, request, params):
        found = re.findall(r"(stars|forks):([\d*]+)\.\.([\d*]+)", params["q"])
        ranges = {name: (low.strip("*"), high.strip("*")) for name, low, high in found}
        return ranges, None, (int(params.get("page", 1)) - 1) * self.size

    def show(self, rows, total, start, request):
        items = [
            {"id": int(item["id"]), "name": item["title"], "owner": {"id": int(item["id"]) % 97}}
            | {"stargazers_count": int(item["stars"]), "forks_count": int(item["forks"])}
            for item in rows
        ]
        return {"total_count": total, "items": items}


class PostedCursor(Shop):
    """JSON by POST, with nested bounds, prices as strings, a cursor, and facets that outnumber the rows."""

    size = 15
    spreads = (("price", 300, 90000, 0), ("rating", 1, 5, 1))
    formula = "price / rating"

    def example_requests(self):
        searches = [{}, {"price": {"from": 1000, "to": 30000}}]
        bodies = [{"term": "kettle", "filters": filters, "after": None} for filters in searches]
        headers = (("Content-Type", "application/json"),)
        return [
            Request(f"{self.origin}/api/search", "POST", headers, json.dumps(body).encode())
            for body in bodies
        ]

    def read(self, request, params):
        body = json.loads(request.body)
        ranges = {
            name: (str(ends.get("from", "")), str(ends.get("to", "")))
            for name, ends in body["filters"].items()
        }
        return ranges, None, int(urlsafe_b64decode(body["after"])[3:]) if body.get("after") else 0

    def show(self, rows, total, start, request):
        edges = [
            {
                "node": {
                    "uid": f"m{item['id']}",
                    "label": item["title"],
                    "price": f"{item['price']:.0f}",
                    "rating": item["rating"],
                }
            }
            for item in rows
        ]
        more = start + self.size < total
        paging = {
            "hasNextPage": more,
            "endCursor": urlsafe_b64encode(b"at:%d" % (start + self.size)).decode(),
        }
        facets = [{"id": n, "name": word, "count": n * 7} for n, word in enumerate(WORDS * 3)]
        return {"data": {"facets": facets, "search": {"edges": edges, "pageInfo": paging, "hits": total}}}


class Hydrated(Shop):
    """Rows both as markup and as embedded JSON, from which the page's script would draw them again."""

    spreads = (("price", 50000, 900000, -3), ("bedrooms", 1, 7, 0))
    examples = ("/homes?where=ely", "/homes?where=ely&price_from=100000&price_to=400000")
    formula = "price / bedrooms"

    def read(self, request, params):
        ranges = {
            name: (params.get(f"{name}_from"), params.get(f"{name}_to")) for name in ("price", "bedrooms")
        }
        return ranges, None, (int(params.get("page", 1)) - 1) * self.size

    def show(self, rows, total, start, request):
        homes = [
            {
                "id": item["id"],
                "address": item["title"],
                "price": {"amount": item["price"]},
                "bedrooms": item["bedrooms"],
            }
            for item in rows
        ]
        cards = "".join(
            f"""<li class="Card_root__a8Xz1"><a href="/home/{item["id"]}">{item["title"]}</a>
            <p class="Card_price__9fQ2k">£{item["price"]:,.0f}</p><p>{item["bedrooms"]:.0f} beds</p></li>"""
            for item in rows
        )
        data = json.dumps({"props": {"pageProps": {"resultCount": f"{total:,}", "homes": homes}}})
        more = f'<a rel="next" href="{self.link(request, page=start // self.size + 2)}">Next</a>'
        return f"""<html lang="en"><body><main><ul class="List_root__Zk3p0">{cards}</ul>
            {more * (start + self.size < total)}</main>
            <script id="__NEXT_DATA__" type="application/json">{data}</script></body></html>"""


SHOPS = (Cards, GermanCars, PlainTable, Segments, Cents, SearchWords, PostedCursor, Hydrated)
