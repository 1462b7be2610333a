"""The routes by which Rerank's page shows alerts, watched searches and prices over time."""

import asyncio
import time
from collections.abc import Callable, Mapping
from typing import Annotated, Any

import msgspec
from aiohttp import web

from rerank_proxy.control.context import read_body
from rerank_proxy.control.guard import reply
from rerank_proxy.engine.comparing.shops import title_of_shop
from rerank_proxy.engine.services import Services
from rerank_proxy.engine.watching.ledger import Watch, read_ledger, watches_of
from rerank_proxy.engine.watching.messenger import send_test, set_address
from rerank_proxy.engine.watching.watcher import Watcher, best_of
from rerank_proxy.formatting import age_text
from rerank_proxy.prices.chart import chart_of
from rerank_proxy.prices.finding import find_trails, teller_of
from rerank_proxy.saved.searches import ListFile, SavedSearch, place_of
from rerank_proxy.sites import Site

_MOST_PRODUCTS = 24
_Text = Annotated[str, msgspec.Meta(max_length=4000)]


class _Watching(msgspec.Struct):
    words: str
    watched: bool = True
    below: float | None = None


class _Typed(msgspec.Struct):
    text: _Text


class WatchingRoutes:
    def __init__(self, services: Services, sites: Callable[[], Mapping[str, Site]]) -> None:
        self._services, self._sites, self._home = services, sites, services.home

    def table(self) -> list[web.RouteDef]:
        handlers = {
            "alerts": self._alerts,
            "alerts/watch": self._watch,
            "alerts/address": self._address,
            "alerts/test": self._test,
            "prices": self._prices,
        }
        return [web.post(f"/cache/{{key}}/api/{name}", handler) for name, handler in handlers.items()]

    async def _alerts(self, request: web.Request) -> web.Response:
        ledger, things = read_ledger(self._home), ListFile(self._home).read()
        alerts = [
            msgspec.structs.asdict(alert) | {"age": age_text(time.time() - alert.time)}
            for alert in reversed(ledger.alerts)
        ]
        watches = [
            await self._services.work(self._watch_record, thing, watch)
            for thing, watch in watches_of(self._home, things).items()
        ]
        return reply(
            {
                "alerts": alerts,
                "watches": watches,
                "unwatched": [thing.words for thing in things if not thing.watched],
                "has_address": self._home.notify_address.exists(),
                "sending_trouble": ledger.sending_trouble,
            }
        )

    async def _watch(self, request: web.Request) -> web.Response:
        """Begin, change or end a watch. One that goes on is checked at once."""
        asked = await read_body(request, _Watching)
        with ListFile(self._home).editing() as things:
            at, below = place_of(asked.words, things), asked.below if asked.watched else None
            things[at] = msgspec.structs.replace(things[at], watched=asked.watched, below=below)
        await Watcher(self._services, self._sites).check([things[at]])
        return reply({})

    async def _address(self, request: web.Request) -> web.Response:
        await asyncio.to_thread(set_address, self._home, (await read_body(request, _Typed)).text)
        return reply({})

    async def _test(self, request: web.Request) -> web.Response:
        await asyncio.to_thread(send_test, self._home)
        return reply({})

    async def _prices(self, request: web.Request) -> web.Response:
        text, sites = (await read_body(request, _Typed)).text.strip(), self._sites()
        trails = await asyncio.to_thread(find_trails, self._services.store, text)
        products = []
        for trail in trails[:_MOST_PRODUCTS]:
            teller, name = teller_of(trail, sites.get(trail.product.site)), trail.product.site
            remark = teller.remark()
            products.append(
                {
                    "title": trail.title or trail.product.id,
                    "link": trail.link,
                    "shop": (title_of_shop(sites[name]) if name in sites else name)
                    + ", signed in" * trail.product.signed_in,
                    "price": teller.money(trail.steps[-1].price),
                    "remark": remark and remark._asdict(),
                    "chart": chart_of(teller),
                }
            )
        return reply({"products": products, "count": len(trails)})

    def _watch_record(self, thing: SavedSearch, watch: Watch) -> dict[str, Any]:
        [trail] = self._services.store.trails([best_of(thing, watch.basis)])
        sites = self._sites()
        site = sites.get(watch.best.site if watch.best else "")
        return {
            "words": thing.words,
            "by": thing.by,
            "below": thing.below,
            "narrowed": [
                {"shop": title_of_shop(sites[each.site]), "link": "" if each.body else each.address}
                for each in thing.narrowed
                if each.site in sites
            ],
            "standing": "It is ticked off, and so is not checked." if thing.ticked else watch.standing,
            "has_failed": bool(watch.trouble),
            "chart": chart_of(teller_of(trail, site)) if trail.steps else None,
        }
