"""Routes by which a browser or a command learns how to reach the proxy."""

import asyncio
import secrets
import time
from urllib.parse import urlsplit

from aiohttp import web

from rerank_proxy.control.access import Access
from rerank_proxy.control.browser_route.search_pages import search_pages
from rerank_proxy.control.context import ENGINE, is_on
from rerank_proxy.control.guard import cache_link, page_link, reply
from rerank_proxy.control.lessons import current_lessons
from rerank_proxy.control.system_proxy import has_system_proxy
from rerank_proxy.engine.watching.ledger import has_unshown_alerts
from rerank_proxy.tls import Authority, certifiable_names

_SYSTEM_PROXY_SECONDS = 60


class StateRoutes:
    def __init__(self, proxy_port: int) -> None:
        self._proxy_port = proxy_port
        self._run = secrets.token_hex(8)
        self._system_proxy = False
        self._look_again = 0.0

    def table(self) -> list[web.RouteDef]:
        return [
            web.get("/api/state", self._state),
            web.post("/api/hello", self._hello),
            web.get("/api/cache-link", self._cache_link),
            web.get("/api/page-link", self._page_link),
        ]

    async def _hello(self, request: web.Request) -> web.Response:
        """The state, as the extension asks for it."""
        access = Access(request.app[ENGINE].home)
        if time.monotonic() > self._look_again:
            self._system_proxy = await asyncio.to_thread(has_system_proxy)
            self._look_again = time.monotonic() + _SYSTEM_PROXY_SECONDS
        access.note_greeting()
        return await self._state(request)

    async def _state(self, request: web.Request) -> web.Response:
        return reply(self.state(request.app))

    def state(self, app: web.Application) -> dict[str, object]:
        engine = app[ENGINE]
        authority, names = Authority(engine.home), certifiable_names(engine.hosts())
        on = [site for site in engine.sites().values() if is_on(engine, site)]
        page_hosts = {host for site in on for host in site.page_hosts}
        authority.try_to_cover(names)  # the caller may be about to import it
        return {
            "run": self._run,
            "port": self._proxy_port,
            "hosts": sorted(engine.hosts()),
            "page_hosts": sorted(page_hosts | current_lessons(app).keys()),
            "search_pages": search_pages(on),
            "wait": engine.wait,
            "names": sorted(names),
            "confirmed": sorted(names & authority.confirmed()),
            "certificate": str(authority.certificate_path),
            "upstream": _without_password(engine.settings.current.upstream_proxy),
            "system_proxy": self._system_proxy,
            "unsaved": engine.unsaved(),
            "has_alerts": has_unshown_alerts(engine.home),
        }

    async def _page_link(self, request: web.Request) -> web.Response:
        return reply({"url": page_link(request.app, request.url.port or 80)})

    async def _cache_link(self, request: web.Request) -> web.Response:
        return reply({"url": cache_link(request.app, request.url.port or 80)})


def _without_password(address: str | None) -> str | None:
    if address is None:
        return None
    parts = urlsplit(address)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
