"""`rerank serve`: run the proxy for the user's everyday browser."""

import asyncio
import contextlib
import logging
import signal

import click

from rerank_proxy.errors import UserError
from rerank_proxy.home import Home


@click.command("serve")
@click.option("--port", type=click.IntRange(0, 65535), help="On 127.0.0.1. [default: 8642]")
@click.option(
    "--wait",
    type=click.FloatRange(0, 3600),
    default=2.0,
    show_default=True,
    metavar="SECONDS",
    help="The longest that a page is held back.",
)
@click.option("--verbose", is_flag=True, help="Log faults in full. That may include what you search for.")
def command(port: int | None, wait: float, verbose: bool) -> None:
    """Run the proxy for your everyday browser."""
    logging.getLogger("rerank_proxy").setLevel(logging.DEBUG if verbose else logging.WARNING)
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(_serve(Home.default(), port, wait))


async def _serve(home: Home, port: int | None, wait: float) -> None:
    from rerank_proxy.control.access import Access
    from rerank_proxy.server import running_proxy
    from rerank_proxy.settings import SettingsFile

    settings = SettingsFile(home).current
    if other := Access(home).running():
        raise UserError(
            f"Rerank is already running for {home.path}, on port {other.proxy}. Stop that one first."
        )
    async with running_proxy(
        home, settings.port if port is None else port, settings.control_port, wait
    ) as proxy:
        on = [name for name, site in proxy.engine.sites().items() if settings.is_on(name, site.bundled)]
        click.echo(f"Rerank is listening on 127.0.0.1:{proxy.port}. Ctrl-C stops it.")
        click.echo(f"Sites that are on: {', '.join(on) or 'none yet (see `rerank sites list`)'}.")
        click.echo("To add the extension to your browser, run `rerank extension`.")
        await until_stopped()


async def until_stopped() -> None:
    """Wait for Ctrl-C, or for the system's request to stop, so that either ends in good order."""
    stopped = asyncio.Event()
    with contextlib.suppress(NotImplementedError):  # Windows has only Ctrl-C, which cancels the wait
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, stopped.set)
    await stopped.wait()
