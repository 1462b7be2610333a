"""What a store that is nearly full costs beside a small one: `python -m bench.full_store`.

Each stored search has 40 of the demo's groceries with their markup, and a trail of prices for a quarter of
them. They are spread over the retention period. Every figure is taken in a new process, as processor time.
"""

import asyncio
import multiprocessing
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import aiohttp
import click

from rerank_core import History, Query, Scope
from rerank_core.index.prices import Product, Sighting
from rerank_core.index.records import Seen
from rerank_core.index.store import PastSearch, Store, StoreLimits, histories, notes, prices
from rerank_core.index.store.disk.file import StoreFile
from rerank_core.index.store.summary import ScopeSummary
from rerank_proxy.control.access import Access
from rerank_proxy.demo import GROCERY_PATH, grocery_profile, running_shop
from rerank_proxy.demo.shop import second_profile
from rerank_proxy.home import Home, write_private
from rerank_proxy.messages import Request, Response
from rerank_proxy.server import running_proxy
from rerank_proxy.sites import parse_site

SIZES = (200, 19_000)
ROWS = 40
DAY = 24 * 3600
SAMPLES = 21
AT_ONCE = 200
HTML = (("Content-Type", "text/html; charset=utf-8"),)


async def fetch(url: str) -> Response:
    async with aiohttp.ClientSession() as session, session.get(url) as response:
        return Response(await response.read(), HTML)


async def fill(home: Home, searches: int) -> None:
    """Many searches share a transaction, or this would take ten times as long."""
    async with running_shop() as host:
        site, rows = parse_site(grocery_profile(host), "the demo's profile"), []
        for page in (1, 2):
            search = site.read_request(Request(f"http://{host}{GROCERY_PATH}?page={page}"))
            rows += search.read(search.query, await fetch(search.request.url)).page.rows
    file, began = StoreFile(home.store), time.time() - 29 * DAY
    for first in range(0, searches, AT_ONCE):
        with file.writing() as tables:
            for number in range(first, min(first + AT_ONCE, searches)):
                at, history = began + 28 * DAY * number / searches, History()
                scope = Scope(site.name, str(number), label=f"thing {number}", profile=search.scope.profile)
                own = [replace(row, id=f"{number}-{row.id}") for row in rows[:ROWS]]
                for row in own:
                    history.put_row(Seen(row, at))
                histories.save(tables, ScopeSummary(scope), history)
                past = PastSearch(Query().box, "price / kg", 24, at, 1, exact=True)
                notes.add_search(tables, scope, search.catalog, past)
                notes.add_request(tables, scope, Query(page=2), "16 rows", at)
                seen = (Sighting(Product(site.name, row.id), at, 1.5, row.title, row.id) for row in own[::4])
                prices.record(tables, seen)


async def time_calls(home: Home) -> dict[str, str]:
    """The calls that the extension makes, with the cost of making them."""
    async with running_shop() as host, aiohttp.ClientSession() as browser:
        write_private(home.sites / "groceries.toml", grocery_profile(host).encode())
        write_private(home.sites / "greens.toml", second_profile("greens.test").encode())
        write_private(home.settings, b"cache_megabytes = 4096\n")
        while not Store(home.store, limits=lambda: StoreLimits(bytes=2**32)).sweep(seconds=600):
            pass
        async with running_proxy(home, wait=600) as proxy:
            engine, plain, search = proxy.engine, f"http://{host}/about", f"http://{host}{GROCERY_PATH}?q=tea"
            view = engine.open_view([engine.sites()["groceries"]], Request(search))
            await engine.respond(view, await fetch(search))
            headers = {"Authorization": f"Bearer {Access(home).token()}"}

            async def timed(*routes: str, **body: object) -> str:
                seconds = []
                for _ in range(SAMPLES):
                    began = time.process_time()
                    for route in routes:
                        url = f"http://127.0.0.1:{proxy.control_port}/api/{route}"
                        await browser.post(url, json=body, headers=headers, raise_for_status=True)
                    seconds.append(time.process_time() - began)
                return f"{1000 * statistics.median(seconds):.1f} ms"

            return {
                "A page that is no search": await timed("lesson", "view", "address", url=plain),
                "The popup on that page": await timed("page", url=plain),
                "The bar on a search": await timed("view", "elsewhere", url=search, view=view.id),
            }


def calls(home: Home) -> dict[str, str]:
    return asyncio.run(time_calls(home))


def listing(home: Home) -> dict[str, str]:
    command = [Path(sys.executable).parent / "rerank", "cache", "list"]
    subprocess.run(command, env={"RERANK_HOME": str(home.path)}, stdout=subprocess.DEVNULL, check=True)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return {"`rerank cache list`": f"{used.ru_utime + used.ru_stime:.1f} s"}


def eviction(home: Home) -> dict[str, str]:
    """The cap is lowered to three quarters of the file, so searches and prices go, and the file is copied."""
    limits, seconds, is_done = StoreLimits(bytes=max(2**20, Store(home.store).size * 3 // 4)), [], False
    store, before = Store(home.store, limits=lambda: limits), _most_megabytes()
    while not is_done:
        began = time.process_time()
        is_done = store.sweep()
        seconds.append(time.process_time() - began)
    if store.size > limits.bytes:
        raise click.ClickException("The store is still larger than its cap.")
    return {
        "Steps of eviction": f"{len(seconds)}",
        "The median step": f"{1000 * statistics.median(seconds):.0f} ms",
        "The longest step": f"{1000 * max(seconds):.0f} ms",
        "The most memory that eviction adds": f"{_most_megabytes() - before:.0f} MB",
    }


def _most_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def build(home: Home, searches: int) -> None:
    asyncio.run(fill(home, searches))


def _in_new_process(work: Callable[..., dict[str, str] | None], *arguments: object) -> dict[str, str]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result() or {}


def figures_for(searches: int, kept: Path) -> dict[str, str]:
    built = Home(kept / str(searches))
    if not built.store.exists():
        _in_new_process(build, built, searches)
    with tempfile.TemporaryDirectory() as folder:
        home = Home(shutil.copytree(built.path, Path(folder) / "home"))
        figures = {"The file": f"{Store(home.store).size / 2**20:.0f} MB"}
        for measure in (calls, listing, eviction):
            figures |= _in_new_process(measure, home)
    return figures


@click.command()
@click.option("--keep", type=click.Path(path_type=Path), help="A folder that keeps the stores between runs.")
def main(keep: Path | None) -> None:
    """Time the extension's calls, `cache list` and eviction, with few stored searches and with many."""
    with tempfile.TemporaryDirectory() as folder:
        few, many = (figures_for(searches, keep or Path(folder)) for searches in SIZES)
    click.echo(f"| Stored searches | {SIZES[0]:,} | {SIZES[1]:,} |\n|---|---|---|")
    for name in few:
        click.echo(f"| {name} | {few[name]} | {many[name]} |")


if __name__ == "__main__":
    main()
