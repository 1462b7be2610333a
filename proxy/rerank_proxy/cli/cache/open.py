"""`rerank cache open`."""

import asyncio
import contextlib
import threading
import webbrowser

import click

from rerank_proxy.cli.cache.common import opened
from rerank_proxy.cli.serve import until_stopped
from rerank_proxy.home import Home


@click.command("open", short_help="Look through your history in a browser.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def command(no_browser: bool) -> None:
    """Look through your history in a browser, with a plot of why each ranking is proven."""
    from rerank_proxy.control.access import Access

    access = Access(Home.default())
    if ports := access.running():
        _announce(access.call(ports.control, "GET", "/api/cache-link")["url"], no_browser)
    else:
        with contextlib.suppress(KeyboardInterrupt):
            asyncio.run(_serve(access.token(), no_browser))


async def _serve(token: str, no_browser: bool) -> None:
    from rerank_proxy.control.cache_browser import add_cache_routes
    from rerank_proxy.control.guard import cache_link, guarded_app, listening
    from rerank_proxy.sites import load_sites

    with opened() as (store, settings):
        app = guarded_app(token)
        add_cache_routes(app, store, settings, lambda: load_sites(Home.default().sites)[0])
        async with listening(app, 0) as port:
            click.echo("Your history is at this address until you press Ctrl-C:", err=True)
            # Opening a browser may not return until the browser is closed.
            threading.Thread(target=_announce, args=(cache_link(app, port), no_browser), daemon=True).start()
            await until_stopped()


def _announce(url: str, no_browser: bool) -> None:
    click.echo(url)
    if not no_browser:
        webbrowser.open(url)
