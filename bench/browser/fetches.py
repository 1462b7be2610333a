"""What a shop's own fetch of JSON costs, on a page that is no search, with the extension and without.

Chromium is started with and without it by turns, since a computer's speed drifts. The page fetches by itself
and tells the shop when each round begins, so that no debugger adds to the cost.
"""

import asyncio
import contextlib
import statistics
import time
from collections.abc import AsyncIterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import aiohttp
import click
from aiohttp import web

from bench.browser.rig import OFFLINE, rerank_in
from rerank_proxy.browsers import choose_browser
from rerank_proxy.demo import grocery_profile
from rerank_proxy.demo.shop import serving
from rerank_proxy.home import write_private

TURNS, ROUNDS, FETCHES = 3, 4, 100
_STARTING_SECONDS = 10
_MOST_SECONDS = 120
_BASKET = {"items": [{"id": number, "title": f"Product {number}", "price": 1.5} for number in range(40)]}
_PAGE = f"""<!doctype html><title>Basket</title><script type="module">
for (;;) {{
  await fetch("/round");
  for (let count = 0; count < {FETCHES}; count++) await (await fetch("/basket.json?" + count)).json();
}}
</script>"""


async def _command(profile: Path, method: str, **params: object) -> Any:
    port, path = (profile / "DevToolsActivePort").read_text().split()
    async with aiohttp.ClientSession() as session, session.ws_connect(f"ws://127.0.0.1:{port}{path}") as link:
        await link.send_json({"id": 1, "method": method, "params": params})
        return (await link.receive_json())["result"]


@contextlib.asynccontextmanager
async def _chromium(profile: Path, arguments: list[str]) -> AsyncIterator[None]:
    process = await asyncio.create_subprocess_exec(
        *(choose_browser("chromium").executable, *OFFLINE, *arguments, "--no-sandbox"),
        *(f"--user-data-dir={profile}", "--remote-debugging-port=0", "about:blank"),
        stderr=asyncio.subprocess.DEVNULL,
    )
    try:
        await asyncio.sleep(_STARTING_SECONDS)
        yield
    finally:
        process.terminate()
        await process.wait()


async def _rounds(folder: Path, *, with_extension: bool) -> list[tuple[float, float]]:
    """For each round, the milliseconds of a fetch in Chromium, and here: in the shop and in Rerank."""
    profile, marks, app = folder / "browser", asyncio.Queue[tuple[float, float]](), web.Application()

    async def answer(request: web.Request) -> web.Response:
        if request.path == "/basket":
            return web.Response(text=_PAGE, content_type="text/html")
        if request.path == "/round":
            processes = (await _command(profile, "SystemInfo.getProcessInfo"))["processInfo"]
            marks.put_nowait((sum(each["cpuTime"] for each in processes), time.process_time()))
        return web.json_response(_BASKET)

    app.router.add_get("/{any}", answer)
    async with serving(app) as host, rerank_in(folder) as (engine, extension):
        write_private(engine.home.sites / "groceries.toml", grocery_profile(host).encode())
        async with _chromium(profile, [extension] * with_extension):
            await _command(profile, "Target.createTarget", url=f"http://{host}/basket")
            taken = [await asyncio.wait_for(marks.get(), _MOST_SECONDS) for _ in range(ROUNDS + 2)]
    return [
        (1000 * (end[0] - start[0]) / FETCHES, 1000 * (end[1] - start[1]) / FETCHES)
        for start, end in pairwise(taken[1:])  # the first round only warms up
    ]


async def fetches(folder: Path) -> None:
    rounds: dict[bool, list[tuple[float, float]]] = {False: [], True: []}
    for turn, with_extension in enumerate([False, True] * TURNS):
        rounds[with_extension] += await _rounds(folder / str(turn), with_extension=with_extension)
    (usual, shops), (ours, both) = (
        map(statistics.median, zip(*each, strict=True)) for each in rounds.values()
    )
    click.echo(
        f"A fetch takes {usual:.1f} ms of processor time in Chromium. With the shop on, it takes {ours:.1f} "
        f"ms there and {both - shops:.1f} ms in Rerank: {(ours + both - shops) / usual:.1f} times as much."
    )
