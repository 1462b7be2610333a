"""The set-up page, and the two reports that it shows: the command's, and the extension's.

Other extensions may read the page, so it holds no secret, and its key can only ask to be paired.
"""

from typing import Literal

import msgspec
from aiohttp import web

from rerank_proxy.control.context import read_body
from rerank_proxy.control.guard import SETUP_KEY, reply
from rerank_proxy.control.page_files import add_page_files
from rerank_proxy.control.setup.pairing import Pairing
from rerank_proxy.control.setup.stopping import stop

Family = Literal["chromium", "firefox"]


class _Prepared(msgspec.Struct):
    """What `rerank setup` has done."""

    copies: dict[Family, str]
    at_login: bool


class _Progress(msgspec.Struct):
    """How far a browser has got. That its extension can say so shows that it is loaded and paired."""

    browser: Family
    pinned: bool
    ranked: bool
    installed: bool = False
    """It is there for good, as from a store, and was not loaded as a developer would."""


def add_setup_routes(app: web.Application) -> None:
    pairing = Pairing()
    checklist = _Checklist(pairing)
    app.router.add_get("/api/setup", checklist.show_to_terminal)
    app.router.add_post("/api/setup", checklist.begin)
    app.router.add_post("/api/setup/progress", checklist.advance)
    app.router.add_post("/api/setup/pairing", pairing.decide)
    app.router.add_post("/api/stop", stop)
    app.router.add_get("/setup/{key}/checklist", checklist.show)
    app.router.add_post("/setup/{key}/pairing/offer", pairing.offer)
    app.router.add_post("/setup/{key}/pairing/reveal", pairing.reveal)
    app.router.add_post("/setup/{key}/pairing/outcome", pairing.outcome)
    add_page_files(app, "/setup/{key}/", __package__)


class _Checklist:
    def __init__(self, pairing: Pairing) -> None:
        self._pairing = pairing
        self._prepared = _Prepared({}, at_login=False)
        self._browsers: dict[Family, _Progress] = {}

    async def begin(self, request: web.Request) -> web.Response:
        self._prepared = await read_body(request, _Prepared)
        self._browsers.clear()  # Firefox forgets a temporary add-on, so its steps may be due again
        self._pairing.allow_tries()
        return reply({"url": f"http://127.0.0.1:{request.url.port}/setup/{request.app[SETUP_KEY]}/"})

    async def advance(self, request: web.Request) -> web.Response:
        progress = await read_body(request, _Progress)
        if before := self._browsers.get(progress.browser):
            progress.ranked |= before.ranked  # that tab may have closed since
        self._browsers[progress.browser] = progress
        return reply(progress)

    async def show(self, request: web.Request) -> web.Response:
        now = {"browsers": self._browsers, "is_pairing": bool(self._pairing.waiting_number)}
        return reply(msgspec.structs.asdict(self._prepared) | now)

    async def show_to_terminal(self, request: web.Request) -> web.Response:
        return reply({"number": self._pairing.waiting_number, "has_browser": bool(self._browsers)})
