"""The demo's grocery aisle as a distant shop: it answers late, has a session, and logs its searches."""

import asyncio
import itertools
import random
import time
from dataclasses import dataclass, field

from aiohttp import web
from aiohttp.typedefs import Handler

from rerank_proxy.demo import GROCERY_PATH, grocery_pages, make_shop
from rerank_proxy.demo.groceries import GroceryItem, load_groceries, search_groceries
from rerank_proxy.demo.stock import BadSearch

ANSWER_SECONDS = 0.4
MATCHES = {"rice": 100, "coffee": 500}


@dataclass
class Visit:
    query: str
    came: float
    left: float


@dataclass
class DistantShop:
    visits: list[Visit] = field(default_factory=list)
    stock: dict[int, GroceryItem] = field(default_factory=lambda: _topped_up(dict(load_groceries())))

    def app(self) -> web.Application:
        app = make_shop()
        app.middlewares.append(self._search)
        return app

    @web.middleware
    async def _search(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if request.path != GROCERY_PATH:
            return await handler(request)
        came = time.monotonic()
        try:
            matches = search_groceries(request.query, self.stock)
        except BadSearch:
            matches = search_groceries({"q": request.query.get("q", "")}, self.stock)
        page = grocery_pages.search_page(grocery_pages.AISLE, matches, request.query)
        response = web.Response(text=page, content_type="text/html")
        if "session" not in request.cookies:
            response.set_cookie("session", random.randbytes(16).hex(), httponly=True)
        await asyncio.sleep(came + ANSWER_SECONDS - time.monotonic())
        self.visits.append(Visit(request.query_string, came, time.monotonic()))
        return response


def _topped_up(stock: dict[int, GroceryItem]) -> dict[int, GroceryItem]:
    """Products are copied at other prices, until each search has its number of matches."""
    luck = random.Random(1)
    for word, count in MATCHES.items():
        matches = [product for product in stock.values() if word in product.title.lower()]
        for product in itertools.islice(itertools.cycle(matches), count - len(matches)):
            price = round(product.price * luck.uniform(0.8, 1.25), 2)
            copy = product._replace(id=max(stock) + 1, title=f"New {product.title}", price=price)
            stock[copy.id] = copy._replace(former_price=None)
    return dict(luck.sample(sorted(stock.items()), len(stock)))
