"""What a lesson sees of a tab's traffic, and the requests that it sends itself, on either route."""

import asyncio
import functools
import time
from collections.abc import AsyncGenerator
from dataclasses import replace
from urllib.parse import unquote, urlsplit

import msgspec

from rerank_proxy.control.lessons.page_in_hand import PageInHand
from rerank_proxy.engine import Engine
from rerank_proxy.errors import SiteError
from rerank_proxy.fetch import Allowance, typed_request
from rerank_proxy.fetch.guests import Guest
from rerank_proxy.learn import MOST_REQUESTS, Draft
from rerank_proxy.learn.logbook import Logbook
from rerank_proxy.messages import Carrier, Fetched, Request, Response, header

_SECONDS_FOR_THE_TAB = 4
_SECONDS_TO_ALLOW = 120
_SECONDS_TO_RELOAD = 20
_SOURCES = ("Origin", "Referer")

Exchanges = list[tuple[Request, Response]]


class Traffic:
    def __init__(self, engine: Engine, site_name: str, page_host: str) -> None:
        self.hosts: set[str] = set()
        self.allowance = Allowance(left=MOST_REQUESTS)
        self.carrier: Carrier | None = None
        """On the browser route, the tab that sends the lesson's requests."""
        self.wants_page: str | None = None
        """An address of its own that the tab should fetch, for Rerank to see."""
        self.wants_reload: int | None = None
        """While the tab should reload: the size in bytes of the page that the site sends for its address."""
        self._tab_has_asked = False
        self._engine, self._site_name, self._own = engine, site_name, hostname(f"//{page_host}")
        self._logbook = Logbook(engine.store, site_name)

    def watch(self, hosts: set[str]) -> None:
        self.hosts |= hosts
        for host in hosts:
            self._engine.watch(host)

    def stop_watching(self) -> None:
        for host in self.hosts:
            self._engine.unwatch(host)

    def renew_allowance(self) -> None:
        self.allowance = Allowance(left=MOST_REQUESTS)

    def exchanges(self) -> Exchanges:
        """Only what this site's pages asked for: another tab may use the same search service."""
        recorded = (pair for host in sorted(self.hosts) for pair in self._engine.watch(host))
        return [
            (request, response)
            for request, response in recorded
            if self._own in map(hostname, (request.url, *(header(request.headers, key) for key in _SOURCES)))
        ]

    async def send(self, draft: Draft, request: Request) -> Fetched:
        own = self._engine.settings.current.site(self._site_name).limits
        limits = msgspec.structs.replace(draft.frame.limits, **own)
        request = replace(request, carrier=self.carrier or request.carrier)
        answer = self._engine.fetcher.send(self._site_name, limits, request, self.allowance)
        return await self._logbook.sent(answer)

    async def page_as_sent(self, page: PageInHand) -> tuple[Request, Response]:
        """The tab asks for its page again, with the user's cookies but with no parameter that might act.

        If that gives another list, or the tab does not ask, a guest asks for the whole address.
        """
        seen: Exchanges = []
        began = time.monotonic()
        while not seen and time.monotonic() - began < self._seconds_for_the_tab:
            await asyncio.sleep(0.05)
            seen = [pair for pair in self.exchanges() if _is_asking_for(pair[0], page.safe_url)]
        self.wants_page, self._tab_has_asked = None, bool(seen)
        if seen:
            await self._logbook.enter(f"status {seen[-1][1].status}")
            if page.needs_whole_url is None:
                page.needs_whole_url = not await asyncio.to_thread(page.is_given_by, *seen[-1])
            if not page.needs_whole_url:
                return seen[-1]
        if self.carrier and not seen:
            raise SiteError(
                "The browser has not let Rerank see this page. Allow it on this site, and reload."
            )
        request = replace(seen[-1][0], url=page.url) if seen else typed_request(page.url)
        response = await Guest(functools.partial(self.send, page.draft)).send(request)
        is_for_members = seen and page.ids_in(*seen[-1]) and not page.ids_in(request, response)
        if response.status != 200 or is_for_members:
            raise SiteError(
                "The site does not show this page to Rerank alone. Reload it, and go on from there."
            )
        return response.request, response

    async def after_reloading(self, page: Response) -> AsyncGenerator[Exchanges, None]:
        """Ask the tab to reload, and give all that is recorded whenever it has grown, until time is up."""
        seen: Exchanges = []
        self.wants_reload = len(page.body)
        deadline = time.monotonic() + _SECONDS_TO_RELOAD * self._tab_has_asked
        try:
            while time.monotonic() < deadline:
                if (recorded := self.exchanges()) != seen:
                    yield (seen := recorded)
                await asyncio.sleep(0.2)
        finally:
            self.wants_reload = None

    @property
    def _seconds_for_the_tab(self) -> float:
        """The browser route has no other way, and must wait until the user has allowed the site."""
        return _SECONDS_TO_ALLOW if self.carrier else _SECONDS_FOR_THE_TAB


def hostname(url: str | None) -> str | None:
    try:
        return urlsplit(url or "").hostname
    except ValueError:
        return None


def _is_asking_for(request: Request, url: str) -> bool:
    return request.method == "GET" and unquote(request.url) == unquote(url)
