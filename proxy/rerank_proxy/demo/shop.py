"""The shop as an aiohttp application, and the profiles that describe it to Rerank."""

from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from importlib import resources

import tomlkit
from aiohttp import web

from rerank_proxy.demo import groceries, grocery_pages, pages
from rerank_proxy.demo.groceries import GroceryItem, load_greens, search_groceries
from rerank_proxy.demo.layout import Aisle
from rerank_proxy.demo.stock import BadSearch, load_stock

SEARCH_PATH = pages.AISLE.path
GROCERY_PATH = grocery_pages.AISLE.path
BASKET_COOKIE = "basket"

_AISLE = web.AppKey("aisle", Aisle)
_FILES = resources.files(__package__)
_ASSETS = {"/shop.css": "text/css", "/icon.svg": "image/svg+xml"}
_BASKET_HOLDS = 100
# As strict as real sites get, so the demo shows that a reranked page needs no exception.
_POLICY = "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'"


def make_shop() -> web.Application:
    load_stock()  # now, so that the first visitor does not wait
    app = _make_grocer(grocery_pages.AISLE, SEARCH_PATH)
    app.router.add_get(SEARCH_PATH, _search)
    app.router.add_get(SEARCH_PATH + r"/{id:\d{1,9}}", _item)
    return app


def make_second_shop() -> web.Application:
    """Greens, which has groceries alone."""
    return _make_grocer(grocery_pages.GREENS, GROCERY_PATH)


def _make_grocer(aisle: Aisle, home: str) -> web.Application:
    async def go_home(request: web.Request) -> web.Response:
        raise web.HTTPFound(home)

    app = web.Application()
    app[_AISLE] = aisle
    app.router.add_get("/", go_home)
    app.router.add_get(GROCERY_PATH, _search_groceries)
    app.router.add_get(GROCERY_PATH + r"/{id:\d{1,9}}", _grocery)
    app.router.add_get(grocery_pages.BASKET_PATH, _basket)
    app.router.add_post(grocery_pages.BASKET_PATH, _change_basket)
    for path in _ASSETS:
        app.router.add_get(path, _asset)
    return app


def running_shop() -> AbstractAsyncContextManager[str]:
    return serving(make_shop())


@asynccontextmanager
async def serving(app: web.Application) -> AsyncIterator[str]:
    """Serve an application on a free loopback port, and give its host:port."""
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        await web.TCPSite(runner, "127.0.0.1", 0).start()
        yield f"127.0.0.1:{runner.addresses[0][1]}"
    finally:
        await runner.cleanup()


def shop_profile(*hosts: str) -> str:
    """The text of the profile, named `diamonds`, for a shop that answers at these hosts."""
    return _profile("diamonds", hosts)


def grocery_profile(*hosts: str) -> str:
    """Likewise for the grocery aisle, whose profile is named `groceries`."""
    return _profile("groceries", hosts)


def second_profile(*hosts: str) -> str:
    """Likewise for the second shop, whose profile is named `greens`."""
    text = grocery_profile(*hosts).replace('name = "groceries"', 'name = "greens"')
    return text.replace('title = "Facet groceries"', f'title = "{grocery_pages.GREENS.shop}"')


def _profile(name: str, hosts: tuple[str, ...]) -> str:
    profile = tomlkit.parse(_FILES.joinpath(f"{name}.toml").read_text("utf-8"))
    profile["hosts"] = list(hosts)
    return tomlkit.dumps(profile)


def _products(request: web.Request) -> dict[int, GroceryItem]:
    return load_greens() if request.app[_AISLE] is grocery_pages.GREENS else groceries.load_groceries()


async def _search(request: web.Request) -> web.Response:
    try:
        return _html(pages.search_page(load_stock().search(request.query), request.query))
    except BadSearch as error:
        return _html(pages.error_page(str(error)), status=400)


async def _item(request: web.Request) -> web.Response:
    diamond = load_stock().by_id.get(int(request.match_info["id"]))
    if diamond is None:
        return _html(pages.error_page("We have no such diamond."), status=404)
    return _html(pages.item_page(diamond))


async def _search_groceries(request: web.Request) -> web.Response:
    try:
        matches = search_groceries(request.query, _products(request))
        return _html(grocery_pages.search_page(request.app[_AISLE], matches, request.query))
    except BadSearch as error:
        return _html(request.app[_AISLE].error_page(str(error)), status=400)


async def _grocery(request: web.Request) -> web.Response:
    product = _products(request).get(int(request.match_info["id"]))
    if product is None:
        return _html(request.app[_AISLE].error_page("We have no such product."), status=404)
    return _html(grocery_pages.item_page(request.app[_AISLE], product))


async def _basket(request: web.Request) -> web.Response:
    products = _on_sale(request, request.cookies.get(_basket_cookie(request), ""))
    return _html(grocery_pages.basket_page(request.app[_AISLE], products))


async def _change_basket(request: web.Request) -> web.Response:
    """Add a product, or else empty the basket. It lives in a cookie, so the shop remembers nothing."""
    added = str((await request.post()).get("add", ""))
    products = (
        _on_sale(request, f"{request.cookies.get(_basket_cookie(request), '')}.{added}") if added else []
    )
    response = web.Response(status=303, headers={"Location": grocery_pages.BASKET_PATH})
    ids = ".".join(str(product.id) for product in products[-_BASKET_HOLDS:])
    response.set_cookie(_basket_cookie(request), ids, path=GROCERY_PATH, httponly=True, samesite="Lax")
    return response


def _basket_cookie(request: web.Request) -> str:
    """Cookies know no ports, and the two shops must not share a basket."""
    return f"greens_{BASKET_COOKIE}" if request.app[_AISLE] is grocery_pages.GREENS else BASKET_COOKIE


def _on_sale(request: web.Request, ids: str) -> list[GroceryItem]:
    """The products that these ids, parted by dots, stand for."""
    by_id = {str(product.id): product for product in _products(request).values() if product.in_stock}
    return [by_id[each] for each in ids.split(".") if each in by_id]


async def _asset(request: web.Request) -> web.Response:
    body = _FILES.joinpath(request.path.lstrip("/")).read_bytes()
    return web.Response(body=body, content_type=_ASSETS[request.path])


def _html(text: str, status: int = 200) -> web.Response:
    headers = {"Content-Security-Policy": _POLICY}
    return web.Response(text=text, status=status, content_type="text/html", headers=headers)
