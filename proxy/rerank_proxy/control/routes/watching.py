"""Routes by which the extension begins a watch and learns of alerts. A private window has none of them."""

import asyncio
import contextlib
from collections.abc import AsyncIterator

import msgspec
from aiohttp import web

from rerank_proxy.control.context import ENGINE, AboutPage, can_watch, find_view, read_body
from rerank_proxy.control.guard import cache_link, reply
from rerank_proxy.engine.comparing.kept_filters import kept_filters
from rerank_proxy.engine.watching.ledger import editing_ledger
from rerank_proxy.engine.watching.watcher import Watcher
from rerank_proxy.rankings import BEST_BUY
from rerank_proxy.saved.searches import ListFile, SavedSearch, with_added

routes = web.RouteTableDef()


async def keep_watch(app: web.Application) -> AsyncIterator[None]:
    task = asyncio.create_task(Watcher(app[ENGINE].services, app[ENGINE].sites).keep_watch())
    yield
    task.cancel()
    with contextlib.suppress(asyncio.CancelledError):
        await task


@routes.post("/api/watch")
async def watch(request: web.Request) -> web.Response:
    """A thing that is on the list already keeps its amount, its ranking and its mark.

    The page's filters take the place of any that were kept for this shop. A category is one shop's own.
    """
    engine = request.app[ENGINE]
    view = find_view(engine, await read_body(request, AboutPage))
    if view is None or view.choice is None or not can_watch(engine, view):
        raise web.HTTPNotFound(text="Rerank cannot watch this page. Reload it.")
    site, is_typed, kept = view.site.name, view.topic.is_typed, kept_filters(view.site, view.request)
    by = None if is_typed and view.choice.wanted.ranking in (None, BEST_BUY) else view.choice.formula.text
    new = SavedSearch(view.topic.words, by=by, sites=() if is_typed else (site,))
    with ListFile(engine.home).editing() as things:
        thing = next((each for each in things if each.topic.key == new.topic.key), new)
        narrowed = (*(each for each in thing.narrowed if each.site != site), *filter(None, [kept]))
        sites = thing.sites and tuple(dict.fromkeys((*thing.sites, site)))
        thing = msgspec.structs.replace(thing, watched=True, ticked=False, sites=sites, narrowed=narrowed)
        things[:] = with_added(things, [thing])
    return reply({"url": f"{cache_link(request.app, request.url.port or 80)}prices.html"})


@routes.post("/api/alerts/take")
async def take_alerts(request: web.Request) -> web.Response:
    """Each alert is given once, to whichever browser asks first."""
    with editing_ledger(request.app[ENGINE].home) as ledger:
        alerts = [alert for alert in ledger.alerts if not alert.is_shown]
        for alert in alerts:
            alert.is_shown = True
    return reply(alerts)
