"""What every route of the extension's API needs: the engine, a checked body, and the site of a page."""

from typing import TypeVar
from urllib.parse import SplitResult, urlsplit

import msgspec
from aiohttp import web

from rerank_proxy.engine import Engine, View
from rerank_proxy.engine.comparing.shops import search_for
from rerank_proxy.errors import UserError
from rerank_proxy.messages import host_and_port
from rerank_proxy.saved.searches import LONGEST_WORDS
from rerank_proxy.sites import Site, Topic

ENGINE = web.AppKey("engine", Engine)
LINKED_BODY = web.RequestKey("linked_body", bytes)
"""The body of a call that came over the link."""

_Body = TypeVar("_Body")


class AboutPage(msgspec.Struct, kw_only=True):
    url: str
    view: str | None = None
    """What the page's own markup says it is. A site can write anything there."""
    named_only: bool = False
    """The page's script has seen that view on screen, so no later one of the address takes its place."""


async def read_body(request: web.Request, kind: type[_Body]) -> _Body:
    body = request[LINKED_BODY] if LINKED_BODY in request else await request.read()
    try:
        return msgspec.json.decode(body, type=kind)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise UserError(f"The request's body cannot be used: {error}.") from error


def split_page_address(url: str) -> SplitResult:
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return parts
    except ValueError:
        pass
    raise UserError("That is not the address of a web page.")


def named_site(engine: Engine, name: str) -> Site:
    if name not in engine.sites():
        raise web.HTTPNotFound(text=f"There is no site named {name!r}.")
    return engine.sites()[name]


def is_on(engine: Engine, site: Site) -> bool:
    return engine.settings.current.is_on(site.name, site.bundled)


def can_watch(engine: Engine, view: View) -> bool:
    """Whether a page's search is ranked, and is one that Rerank can name, and make by itself."""
    words = view.topic.words
    is_fit = bool(view.choice and Topic.typed(words).key) and len(words) <= LONGEST_WORDS
    is_page = view.request.request.method == "GET" and not view.load.is_script
    return is_fit and not engine.services.is_private and (is_page or bool(search_for(view.site, words)))


def can_compare(engine: Engine, view: View) -> bool:
    """Whether a page's search has words, and another shop that is on can be searched by words."""
    others = (site for site in engine.sites().values() if site.name != view.site.name and is_on(engine, site))
    has_words = bool(Topic.typed(view.topic.words).key)
    return (
        has_words
        and not engine.services.is_private
        and any(search_for(site, view.topic.words) for site in others)
    )


def find_site(engine: Engine, page: AboutPage) -> Site | None:
    """Of several on one host: the one that served the page, or else one that is on, or whose search it is."""
    if view := find_view(engine, page):
        return engine.sites()[view.request.profile.name]
    return min(
        _sites_at(engine, page.url),
        key=lambda site: (not is_on(engine, site), not site.may_be_search("GET", page.url)),
        default=None,
    )


def find_view(engine: Engine, page: AboutPage) -> View | None:
    """The view that a page is showing, which is always one of the page's own site.

    Two tabs can hold one address in different orders. So a page with our rows in its markup must name its
    view, or it might be given the other's proof. What a script fetched carries no such name.
    """
    latest = engine.latest_view(page.url)
    if page.named_only:
        view = engine.view(page.view or "")
    elif latest and latest.load.is_script:
        view = latest
    elif page.view:
        view = engine.view(page.view)
        if view and split_page_address(page.url).path not in _paths_of(view):
            view = None  # an app has moved on to another of its pages
    else:
        view = latest if latest and not latest.status().moved else None
    own = {site.name for site in _sites_at(engine, page.url) if is_on(engine, site)}
    return view if view and view.request.profile.name in own else None


def _paths_of(view: View) -> set[str]:
    """An app may fetch a whole page, swap it in, and then take its address."""
    return {urlsplit(url).path for url in (view.load.page_url, view.request.request.url)}


def _sites_at(engine: Engine, url: str) -> list[Site]:
    host, port = host_and_port(split_page_address(url))
    return [site for site in engine.sites().values() if site.is_own_page(host, port)]
