"""`rerank open`: Rerank's page, from the Rerank that is running or else from one that serves only that."""

import contextlib
import threading
import webbrowser
from typing import Literal

import click

from rerank_proxy.cli.serve import until_stopped
from rerank_proxy.home import Home
from rerank_proxy.windows import run_server

no_browser_option = click.option("--no-browser", is_flag=True, help="Only print the address.")


@click.command("open")
@no_browser_option
def command(no_browser: bool) -> None:
    """Open Rerank's page: compare your shops, keep a list, see your history."""
    open_page("page", no_browser)


def open_page(link: Literal["page", "cache"], no_browser: bool) -> None:
    from rerank_proxy.control.access import Access

    access = Access(Home.default())
    if ports := access.running():
        _announce(access.call(ports.control, "GET", f"/api/{link}-link")["url"], no_browser)
    else:
        with contextlib.suppress(KeyboardInterrupt):
            run_server(_serve(access.token(), link, no_browser))


async def _serve(token: str, link: str, no_browser: bool) -> None:
    from rerank_proxy.cli.top import proxy_from_environment
    from rerank_proxy.control.guard import cache_link, guarded_app, listening, page_link
    from rerank_proxy.control.own_page import add_own_page
    from rerank_proxy.engine.services import Services
    from rerank_proxy.engine.site_list import SiteList

    async with Services.open(Home.default()) as services:
        services.fetcher.direct.fallback_proxy = proxy_from_environment
        while not await services.work(services.store.sweep):
            pass
        app, sites = guarded_app(token), SiteList(services.home.sites)
        add_own_page(app, services, lambda: sites.current()[0])
        async with listening(app, 0) as port:
            click.echo("The page is at this address until you press Ctrl-C:", err=True)
            url = (page_link if link == "page" else cache_link)(app, port)
            # Opening a browser may not return until the browser is closed.
            threading.Thread(target=_announce, args=(url, no_browser), daemon=True).start()
            await until_stopped()


def _announce(url: str, no_browser: bool) -> None:
    click.echo(url)
    if not no_browser:
        webbrowser.open(url)
