"""How long a shopper waits at a shop that answers in 400 ms, under the default limits.

The shop is learnt by one click on a search for tea, and is then searched twice. Each step begins after a
rest, so that it has a whole burst of requests to spend.
"""

import asyncio
import contextlib
import functools
import time
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import NamedTuple

import click
from playwright.async_api import Error, Page, async_playwright

from bench.browser.rig import OFFLINE, rerank_in
from bench.browser.shop import MATCHES, DistantShop, Visit
from rerank_proxy.browsers import choose_browser
from rerank_proxy.demo import GROCERY_PATH
from rerank_proxy.demo.shop import serving
from rerank_proxy.engine import Engine
from rerank_proxy.learn import free_name
from rerank_proxy.sites import Limits

_POLL_SECONDS = 0.05
_REST_SECONDS = 6
_ON_SCREEN = """() => [
  [...document.querySelectorAll('li[data-id]')].map((row) => row.dataset.id).join(),
  document.querySelector('rerank-bar')?.shadowRoot.querySelector('.bar')?.innerText.split('\\n')[0],
]"""
_HEADINGS = ("Waiting for", "Seconds", "Requests", "Round trips in series", "Processor seconds")


class _Change(NamedTuple):
    value: object
    at: float
    processor_seconds: float
    """Of this process, which holds the shop as well as Rerank."""


class _Watch:
    """Notes when the rows, the bar and the profile last changed, until all has been still for a while."""

    def __init__(self, tab: Page, shop: DistantShop, engine: Engine, has_trace: bool) -> None:
        self._tab, self._shop, self._engine, self._has_trace = tab, shop, engine, has_trace

    async def report(self, act: Callable[[], Awaitable[object]], **waits: str) -> None:
        """Print a line for each wait. It is named after the part whose last change ends it."""
        self._shop.visits.clear()
        began, used = time.monotonic(), time.process_time()
        acting, latest = asyncio.ensure_future(act()), dict[str, _Change]()
        while not latest or time.monotonic() < max(each.at for each in latest.values()) + _REST_SECONDS:
            for part, value in (await self._state()).items():
                if part not in latest or latest[part].value != value:
                    latest[part] = _Change(value, time.monotonic(), time.process_time() - used)
                    if self._has_trace and part != "requests":
                        click.echo(f"{latest[part].at - began:11.2f} {part}: {str(value)[:70]}", err=True)
            await asyncio.sleep(_POLL_SECONDS)
        await acting
        for visit in self._shop.visits if self._has_trace else ():
            click.echo(f"{visit.came - began:5.2f}-{visit.left - began:5.2f} {visit.query}", err=True)
        for part, name in waits.items():
            end = latest[part]
            visits = [visit for visit in self._shop.visits if visit.left <= end.at]
            cells = f"{end.at - began:.1f}", len(visits), _in_series(visits), f"{end.processor_seconds:.1f}"
            click.echo(f"| {name} | {' | '.join(map(str, cells))} |")

    async def _state(self) -> dict[str, object]:
        rows = bar = None
        with contextlib.suppress(Error):  # between two pages
            rows, bar = await self._tab.evaluate(_ON_SCREEN)
        profiles = [site.profile for site in self._engine.sites().values() if not site.bundled]
        return {"rows": rows, "bar": bar, "profile": profiles, "requests": len(self._shop.visits)}


def _in_series(visits: list[Visit]) -> int:
    """The longest chain of requests of which each came after the answer to the one before."""
    count, free_at = 0, 0.0
    for visit in sorted(visits, key=lambda visit: visit.left):
        if visit.came >= free_at:
            count, free_at = count + 1, visit.left
    return count


def _keep_to_default_limits(engine: Engine) -> None:
    """A shop on this computer would be given laxer ones."""
    with engine.settings.editing() as settings:
        site = settings.site(free_name("127.0.0.1", {}))
        site.per_second, site.budget = Limits().per_second, Limits().budget


async def waiting(folder: Path, has_trace: bool) -> None:
    shop = DistantShop()
    async with (
        serving(shop.app()) as host,
        rerank_in(folder) as (engine, extension),
        async_playwright() as playwright,
        await playwright.chromium.launch_persistent_context(
            folder / "browser",
            executable_path=choose_browser("chromium").executable,
            ignore_default_args=["--disable-extensions"],
            args=[*OFFLINE, extension],
        ) as browser,
    ):
        _keep_to_default_limits(engine)
        worker = next(iter(browser.service_workers), None) or await browser.wait_for_event("serviceworker")
        popup, tab, search = (
            await browser.new_page(),
            await browser.new_page(),
            f"http://{host}{GROCERY_PATH}",
        )
        await tab.goto(f"{search}?q=tea")
        await popup.goto(worker.url.partition("background/")[0] + "popup/popup.html")
        button, watch = (
            popup.get_by_role("button", name="Rank this page"),
            _Watch(tab, shop, engine, has_trace),
        )
        await button.wait_for()
        click.echo(f"| {' | '.join(_HEADINGS)} |\n|{'---|' * len(_HEADINGS)}")
        await watch.report(
            functools.partial(button.dispatch_event, "click"),
            profile="A learnt shop, from the click",
            rows="Its final first page, from the click",
        )
        for word, count in MATCHES.items():
            await watch.report(
                functools.partial(tab.goto, f"{search}?q={word}", wait_until="commit"),
                rows=f"The final first page of {count} matches",
                bar="Its proof in the bar",
            )
