"""`rerank demo`: a shop of groceries and diamonds, reranked through the real proxy."""

import asyncio
import contextlib
from typing import TYPE_CHECKING
from urllib.parse import urljoin

import click

from rerank_proxy.errors import SiteError, UserError
from rerank_proxy.windows import run_server

if TYPE_CHECKING:
    from rerank_proxy.demo.stage import Demo

_ROWS_CHECKED = 10
_WAIT_SECONDS = 10
"""Longer than usual: a plain browser has no extension to tell it that a better order is ready."""
_CHECK_SECONDS = 120


@click.command("demo")
@click.option("--check", is_flag=True, help="Print the top diamonds as read through the proxy, and exit.")
def command(check: bool) -> None:
    """Try Rerank on a shop of made-up groceries and 53,940 real diamonds.

    Everything runs on this computer. Your own sites, settings and history are not touched.
    """
    with contextlib.suppress(KeyboardInterrupt):
        run_server(_check() if check else _show())


async def _show() -> None:
    from rerank_proxy.cli.serve import until_stopped
    from rerank_proxy.control.access import Access
    from rerank_proxy.demo.past import invent_past
    from rerank_proxy.demo.stage import FORMULA, coffee_at, running_demo

    async with running_demo(_WAIT_SECONDS) as demo:
        await invent_past(demo)
        stopped = asyncio.create_task(until_stopped())
        await asyncio.sleep(0)  # it must hear Ctrl-C before anyone is told to press it
        click.echo("A shop is running. Open these in any browser.\n\nMade-up groceries:")
        click.echo(f"  {coffee_at(demo.reranked_url)}  the best buy first, through Rerank")
        click.echo(f"  {coffee_at(demo.shop_url)}  the shop's own order\n\n53,940 real diamonds:")
        click.echo(f"  {demo.reranked_url}  ranked by {FORMULA}, through Rerank")
        click.echo(f"  {demo.shop_url}  the shop's own order\n")
        call = Access(demo.home).call
        page = (await asyncio.to_thread(call, demo.proxy.control_port, "GET", "/api/page-link"))["url"]
        click.echo(f"A second grocer, to compare with:\n  {demo.second_url}  Greens")
        click.echo(f"  {page}#words=rice&ask  rice in both shops")
        click.echo(f"  {urljoin(page, 'list.html')}  a shopping list")
        click.echo(f"  {urljoin(page, 'prices.html')}  an alert, and made-up prices over time\n")
        click.echo("Search for rice, olive oil or tea, filter, and turn the pages. Ctrl-C stops the demo.")
        browsing = asyncio.create_task(_open_browser(demo))
        await stopped
        browsing.cancel()
        await asyncio.wait([browsing])


async def _open_browser(demo: "Demo") -> None:
    from rerank_proxy.browsers import browse, choose_browser, find_browsers, has_screen
    from rerank_proxy.control.access import Ports
    from rerank_proxy.demo.stage import coffee_at

    if not has_screen():
        return
    if not find_browsers():
        click.launch(coffee_at(demo.reranked_url))
        return
    click.echo("Opening a browser with Rerank's extension, whose toolbar button changes the ranking.")
    ports = Ports(demo.proxy.port, demo.proxy.control_port)
    try:
        await browse(demo.home, ports, choose_browser(), coffee_at(demo.shop_url), click.echo)
    except (UserError, OSError) as error:
        click.echo(f"{error}\nThe addresses above still work.", err=True)


async def _check() -> None:
    import aiohttp

    from rerank_proxy.demo.stage import FORMULA, SITE, running_demo
    from rerank_proxy.messages import Request, Response

    async with running_demo(_CHECK_SECONDS) as demo, aiohttp.ClientSession() as browser:
        async with browser.get(demo.reranked_url, headers={"Accept": "text/html"}) as answer:
            response = Response(await answer.read(), tuple(answer.headers.items()), answer.status)
            status = answer.headers.get("Rerank-Status", "none")
        search = demo.proxy.engine.sites()[SITE].read_request(Request(demo.shop_url))
    assert search, "the profile describes the shop"
    page = search.read(search.query, response).page
    click.echo(f"The best of {page.total:,} diamonds by {FORMULA}, as read through the proxy:\n")
    click.echo(f"{'id':>6} {'price':>7} {'carat':>6} {FORMULA:>14}")
    for row in page.rows[:_ROWS_CHECKED]:
        price, carat = row.values["price"], row.values["carat"]
        click.echo(f"{row.id:>6} {price:7.0f} {carat:6.2f} {price / carat:14.2f}")
    click.echo(f"\nRerank-Status: {status}")
    if not status.startswith("exact"):
        raise SiteError("The demo's first page was not proven. `rerank doctor` may find the cause.")
