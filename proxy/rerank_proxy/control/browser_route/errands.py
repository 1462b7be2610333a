"""Our requests wait here until their browser's link takes them, and then for its report."""

import asyncio
import secrets
from collections import defaultdict
from collections.abc import Awaitable, Callable

from rerank_proxy.control.browser_route.wire import Errand, Report, Tab, WireRequest
from rerank_proxy.fetch.carrying import TIMEOUT_SECONDS, HandedOut

Send = Callable[[Errand], Awaitable[None]]


class Errands:
    def __init__(self, handed_out: HandedOut) -> None:
        self._handed_out = handed_out
        self._open: dict[str, asyncio.Future[Report]] = {}
        self._unsent: defaultdict[str, asyncio.Queue[Errand]] = defaultdict(asyncio.Queue)
        """By browser. They outlast a link, since a browser may stop the extension and start it again."""
        self._links: list[str] = []

    @property
    def linked(self) -> list[str]:
        """The browsers that take errands now."""
        return list(dict.fromkeys(self._links))

    async def run(self, tab: Tab, request: WireRequest) -> Report:
        """Raises TimeoutError."""
        errand = Errand(secrets.token_hex(8), tab, request)
        report: asyncio.Future[Report] = asyncio.Future()
        self._open[errand.id] = report
        self._unsent[tab.browser].put_nowait(errand)
        try:
            return await asyncio.wait_for(report, TIMEOUT_SECONDS)
        finally:
            del self._open[errand.id]

    async def deliver(self, browser: str, send: Send) -> None:
        """Send a browser its errands until cancelled. Those that it has not reported on then fail at once."""
        sent: set[str] = set()
        self._links.append(browser)
        try:
            while True:
                errand = await self._unsent[browser].get()
                if errand.id in self._open:
                    sent = (sent & self._open.keys()) | {errand.id}
                    self._handed_out.add(errand.id, errand.request.method, errand.request.url)
                    await send(errand)
        finally:
            self._links.remove(browser)
            for lost in sent:
                self._answer(Report(lost))

    def finish(self, report: Report) -> None:
        self._handed_out.remove(report.id)
        self._answer(report)

    def _answer(self, report: Report) -> None:
        waiting = self._open.get(report.id)
        if waiting and not waiting.done():
            waiting.set_result(report)
