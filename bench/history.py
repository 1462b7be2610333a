"""How the time of a warm page grows with the store: `python -m bench.history`.

Both stores hold the demo shop's real rows and markup, 500 to a search. A page's time runs from the site's
answer to the rewritten body, and includes the write to disk. Samples of the two stores alternate.
"""

import asyncio
import contextlib
import statistics
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import aiohttp
import click

from rerank_core import Row, Scope
from rerank_core.index.records import Seen
from rerank_core.index.store import Store, StoreLimits
from rerank_proxy.demo import SEARCH_PATH, running_shop, shop_profile
from rerank_proxy.engine import Engine
from rerank_proxy.home import Home, write_private
from rerank_proxy.messages import Request, Response
from rerank_proxy.sites import Site, parse_site

SEARCH_ROWS = 500
SAMPLES = 21
MOST_SLOWDOWN = 2
SETTINGS = b'cache_megabytes = 4096\n[sites.diamonds]\nformula = "price / carat"\nbudget = 1000\n'
STALE_SECONDS = 7200


async def fetch(url: str) -> Response:
    async with aiohttp.ClientSession() as session, session.get(url) as response:
        return Response(await response.read(), (("Content-Type", response.headers["Content-Type"]),))


async def shop_rows(site: Site, address: str) -> list[Row]:
    rows: list[Row] = []
    for page in range(1, SEARCH_ROWS):
        search = site.read_request(Request(f"{address}?page={page}"))
        rows += search.read(search.query, await fetch(search.request.url)).page.rows
        if len(rows) >= SEARCH_ROWS:
            break
    return rows[:SEARCH_ROWS]


def fill(home: Home, rows: list[Row], total: int, largest: Scope) -> None:
    """One search has nearly as many rows as a search may. The others have 500 each."""
    store, at = Store(home.store), time.time() - STALE_SECONDS
    for batch in range(total // len(rows)):
        is_largest = (batch + 6) * len(rows) < StoreLimits().scope_rows
        with store.editing(largest if is_largest else Scope("diamonds", str(batch))) as history:
            for row in rows:
                history.put_row(Seen(replace(row, id=f"{batch}-{row.id}"), at + batch))


async def page_time(engine: Engine, url: str, response: Response, *, warm: bool = True) -> float:
    started = time.perf_counter()
    view = engine.open_view([engine.sites()["diamonds"]], Request(url))
    await engine.respond(view, response)
    seconds = time.perf_counter() - started
    status = view.status()
    if status.state != "exact" or (warm and status.requests):
        raise click.ClickException(f"The page was not answered from history: {status.header}")
    return seconds


async def median_times(homes: list[Home], url: str, *, restart: bool) -> list[float]:
    response, times = await fetch(url), [[] for _ in homes]
    async with contextlib.AsyncExitStack() as stack:
        engines = [await stack.enter_async_context(Engine.open(home, wait=600)) for home in homes]
        for engine in engines:
            await page_time(engine, url, response, warm=False)
        for sample in range(SAMPLES):
            # Another bound makes it a new search, as moving a slider does, and no reload of a pinned page.
            narrower = f"{url}&price_max={19_000 + sample}"
            response = await fetch(narrower)
            for home, engine, taken in zip(homes, engines, times, strict=True):
                async with Engine.open(home, wait=600) if restart else contextlib.nullcontext(engine) as used:
                    taken.append(await page_time(used, narrower, response))
    return [statistics.median(taken) for taken in times]


async def measure(folder: Path, sizes: tuple[int, int]) -> float:
    """Print the table, and return the worst slowdown."""
    async with running_shop() as host:
        profile, address = shop_profile(host), f"http://{host}{SEARCH_PATH}"
        site = parse_site(profile, "the demo's profile")
        rows, homes = await shop_rows(site, address), [Home(folder / str(size)) for size in sizes]
        usual, largest = f"{address}?q=usual", f"{address}?q=largest"
        for home, size in zip(homes, sizes, strict=True):
            write_private(home.sites / "diamonds.toml", profile.encode())
            write_private(home.settings, SETTINGS)
            async with Engine.open(home, wait=600) as engine:
                await page_time(engine, largest, await fetch(largest), warm=False)
            [searched] = Store(home.store).scopes()
            fill(home, rows, size, searched.scope)

        click.echo(f"| Warm page | {sizes[0]:,} rows | {sizes[1]:,} rows | Ratio |\n|---|---|---|---|")
        ratios = []
        for name, url in (("A usual search", usual), ("The largest search", largest)):
            for suffix, restart in (("", False), (", first after a restart", True)):
                small, large = await median_times(homes, url, restart=restart)
                ratios.append(large / small)
                click.echo(
                    f"| {name}{suffix} | {1000 * small:.1f} ms | {1000 * large:.1f} ms | {ratios[-1]:.2f} |"
                )
    per_row, markup = Store(homes[1].store).size / sizes[1], statistics.mean(len(row.markup) for row in rows)
    click.echo(f"\nThe last search that was timed holds {Store(homes[1].store).scopes()[0].rows:,} rows.")
    click.echo(f"A row with {markup:,.0f} bytes of markup takes {per_row:,.0f} bytes on disk in all.")
    return max(ratios)


@click.command()
@click.option("--rows", type=click.IntRange(min=250_000), default=1_000_000, help="In the larger store.")
def main(rows: int) -> None:
    """Compare a warm page in a store of that many rows with one in a store of a tenth as many."""
    with tempfile.TemporaryDirectory() as folder:
        slowdown = asyncio.run(measure(Path(folder), (rows // 10, rows)))
    if slowdown > MOST_SLOWDOWN:
        raise click.ClickException(
            f"A page took {slowdown:.2f} times as long; the most allowed is {MOST_SLOWDOWN}."
        )


if __name__ == "__main__":
    main()
