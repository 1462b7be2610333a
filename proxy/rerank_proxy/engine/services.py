"""What every run needs: the settings, the store and a way to reach sites."""

import asyncio
import contextlib
import time
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

import msgspec

from rerank_core import Scope
from rerank_core.index.store import Store
from rerank_core.index.store.unsaved import UnsavedStore
from rerank_proxy.cache import open_store
from rerank_proxy.errors import UserError
from rerank_proxy.fetch import Fetcher
from rerank_proxy.fetch.carrying import HandedOut
from rerank_proxy.fetch.pacing import UnsavedPacer
from rerank_proxy.home import Home, write_private
from rerank_proxy.settings import SettingsFile, UnsavedSettings
from rerank_proxy.sites import Limits, Profile

_Result = TypeVar("_Result")
_TURN_SECONDS = 0.1
_SENDING_SECONDS = 0.003
_MOST_SLOW_PAGES = 8


@dataclass(frozen=True)
class Services:
    home: Home
    settings: SettingsFile
    store: Store
    fetcher: Fetcher
    worker: ThreadPoolExecutor
    """The one thread that plans and touches history: that needs no locks, and stalls no traffic."""
    parser: ThreadPoolExecutor
    """The threads that read and write pages."""
    is_private: bool = False
    handed_out: HandedOut = field(default_factory=HandedOut)
    _parsing: asyncio.Lock = field(default_factory=asyncio.Lock)

    @classmethod
    @contextlib.asynccontextmanager
    async def open(cls, home: Home) -> AsyncIterator["Services"]:
        settings = SettingsFile(home)
        settings.current  # noqa: B018 - a bad file is reported now, and not in the middle of a page
        with (
            open_store(home, settings) as store,
            ThreadPoolExecutor(1, "history") as worker,
            ThreadPoolExecutor(_MOST_SLOW_PAGES, "pages") as parser,
        ):
            async with Fetcher(home, settings) as fetcher:
                yield cls(home, settings, store, fetcher, worker, parser)

    @contextlib.asynccontextmanager
    async def open_private(self) -> AsyncIterator["Services"]:
        """Give the services of private windows. They write nothing, and share no knowledge with these."""
        settings = UnsavedSettings(self.settings)
        async with Fetcher(self.home, settings) as fetcher:
            fetcher.pacer = UnsavedPacer(self.home.pacing)
            yield replace(self, settings=settings, store=UnsavedStore(), fetcher=fetcher, is_private=True)

    def keep(self, path: Path, content: bytes) -> None:
        """Save what is known of a site, unless it is from a private window. Losing it only costs requests."""
        if not self.is_private:
            with contextlib.suppress(UserError):
                write_private(path, content)

    async def work(self, function: Callable[..., _Result], *args: object) -> _Result:
        return await asyncio.get_running_loop().run_in_executor(self.worker, function, *args)

    async def parse(self, function: Callable[..., _Result], *args: object) -> _Result:
        """One page at a time, or they would crowd the event loop out. But a slow one is overtaken."""
        async with self._parsing:
            job = asyncio.get_running_loop().run_in_executor(self.parser, function, *args)
            try:
                await asyncio.wait([job], timeout=_TURN_SECONDS)
            except asyncio.CancelledError:
                job.cancel()
                raise
        return await job

    def let_page_out(self) -> None:
        """Rest the worker for a moment. Its next job would vie for the interpreter with sending the page."""
        self.worker.submit(time.sleep, _SENDING_SECONDS)

    def expire(self, scope: Scope) -> None:
        """Make all that is known of a scope stale. For the worker thread."""
        with self.store.editing(scope) as history:
            history.expire(time.time())

    def limits(self, profile: Profile) -> Limits:
        """The profile's limits, under the user's own."""
        return msgspec.structs.replace(profile.limits, **self.settings.current.site(profile.name).limits)
