"""`rerank browse`."""

import asyncio
import contextlib
from urllib.parse import urlsplit

import click

from rerank_proxy.cli.serve import until_stopped
from rerank_proxy.errors import UserError
from rerank_proxy.home import Home
from rerank_proxy.windows import run_server


@click.command("browse")
@click.argument("url", required=False)
@click.option(
    "--browser", "wanted", metavar="NAME", help="chromium, chrome, edge, firefox, or a program's path."
)
def command(url: str | None, wanted: str | None) -> None:
    """Open a separate browser with the proxy and the extension ready.

    Your everyday browser and your system's certificates are left as they are.
    """
    with contextlib.suppress(KeyboardInterrupt):
        run_server(_browse(Home.default(), url and _web_address(url), wanted))


async def _browse(home: Home, url: str | None, wanted: str | None) -> None:
    from rerank_proxy.browsers import browse, choose_browser, has_screen
    from rerank_proxy.control.access import Access, Ports
    from rerank_proxy.server import running_proxy
    from rerank_proxy.settings import SettingsFile

    browser = choose_browser(wanted)
    if not has_screen():
        raise UserError("There is no screen to open a browser on. `rerank top URL` works in a terminal.")
    async with contextlib.AsyncExitStack() as stack:
        ports = Access(home).running()
        if ports is None:
            settings = SettingsFile(home).current
            starting = running_proxy(home, port=0, control_port=settings.control_port)
            proxy = await stack.enter_async_context(starting)
            ports = Ports(proxy.port, proxy.control_port)
        click.echo(f"Opening {browser.name.title()}. Search a site, then click Rerank's toolbar button.")
        click.echo("Close the browser, or press Ctrl-C here, to stop.")
        browsing = asyncio.create_task(browse(home, ports, browser, url, click.echo))
        stopping = asyncio.create_task(until_stopped())
        stopping.add_done_callback(lambda _: browsing.cancel())
        with contextlib.suppress(asyncio.CancelledError):
            await browsing


def _web_address(text: str) -> str:
    url = text if "://" in text else f"https://{text}"
    with contextlib.suppress(ValueError):
        if urlsplit(url).scheme in ("http", "https") and urlsplit(url).hostname:
            return url
    raise UserError(f"{text!r} is not a web address. Give one such as https://www.example.com/.")
