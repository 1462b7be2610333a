"""What a shop's own fetches of JSON cost, on a page that is no search, with Rerank and without.

The page fetches by itself and tells the shop when it begins and ends, so that no debugger adds to the cost.
The time is that of all Chromium's processes and of this one, which holds the shop and Rerank.
"""

import asyncio
import statistics
import time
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

ROUNDS, FETCHES = 5, 100
_STARTING_SECONDS = 15
_BASKET = {"items": [{"id": number, "title": f"Product {number}", "price": 1.5} for number in range(40)]}
_PAGE = f"""<!doctype html><title>Basket</title><script type="module">
for (let round = 0; round <= {ROUNDS + 1}; round++) {{
  await fetch("/mark");
  for (let count = 0; count < {FETCHES}; count++) await (await fetch("/basket.json")).json();
}}
</script>"""


async def _command(profile: Path, method: str, **params: object) -> Any:
    port, path = (profile / "DevToolsActivePort").read_text().split()
    async with aiohttp.ClientSession() as session, session.ws_connect(f"ws://127.0.0.1:{port}{path}") as link:
        await link.send_json({"id": 1, "method": method, "params": params})
        return (await link.receive_json())["result"]


async def _chromium_seconds(profile: Path) -> float:
    processes = (await _command(profile, "SystemInfo.getProcessInfo"))["processInfo"]
    return sum(each["cpuTime"] for each in processes)


async def _milliseconds(folder: Path, *, with_rerank: bool) -> tuple[float, float]:
    """For one fetch, in Chromium and here. The first round only warms up."""
    profile, marks, app = folder / "browser", asyncio.Queue[tuple[float, float]](), web.Application()

    async def answer(request: web.Request) -> web.Response:
        if request.path == "/mark":
            marks.put_nowait((await _chromium_seconds(profile), time.process_time()))
        is_page = request.path == "/basket"
        return web.Response(text=_PAGE, content_type="text/html") if is_page else web.json_response(_BASKET)

    app.router.add_get("/{any}", answer)
    async with serving(app) as host, rerank_in(folder) as (engine, extension):
        write_private(engine.home.sites / "groceries.toml", grocery_profile(host).encode())
        chromium = await asyncio.create_subprocess_exec(
            *(choose_browser("chromium").executable, *OFFLINE, *[extension] * with_rerank, "--no-sandbox"),
            *(f"--user-data-dir={profile}", "--remote-debugging-port=0", "about:blank"),
            stderr=asyncio.subprocess.DEVNULL,
        )
        try:
            await asyncio.sleep(_STARTING_SECONDS)
            await _command(profile, "Target.createTarget", url=f"http://{host}/basket")
            taken = [await asyncio.wait_for(marks.get(), 120) for _ in range(ROUNDS + 2)][1:]
        finally:
            chromium.terminate()
            await chromium.wait()
    there, here = (
        statistics.median(
            1000 * (after - before) / FETCHES for before, after in zip(each, each[1:], strict=False)
        )
        for each in zip(*taken, strict=True)
    )
    return there, here


async def fetches(folder: Path) -> None:
    usual = await _milliseconds(folder / "usual", with_rerank=False)
    ours = await _milliseconds(folder / "ours", with_rerank=True)
    click.echo(
        f"A fetch of JSON takes {usual[0]:.1f} ms of processor time in Chromium. With the shop on it takes "
        f"{ours[0]:.1f} ms there and {ours[1] - usual[1]:.1f} ms in Rerank: "
        f"{(sum(ours) - usual[1]) / usual[0]:.1f} times as much."
    )
