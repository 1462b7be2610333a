"""`rerank serve`: run Rerank in this terminal."""

import contextlib
import logging
import socket
import sys

import click

from rerank_proxy.cli.terminal import warn
from rerank_proxy.errors import UserError
from rerank_proxy.home import Home
from rerank_proxy.windows import run_server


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
@click.option("--unattended", is_flag=True, hidden=True)
@click.option("--detach", is_flag=True, hidden=True)
def command(port: int | None, wait: float, verbose: bool, unattended: bool, detach: bool) -> None:
    """Run Rerank in this terminal, for your everyday browser or any other client."""
    home = Home.default()
    if detach:
        from rerank_proxy.autostart import start_in_background

        start_in_background(home)
        return
    if unattended:
        _write_to_log(home)
    logging.getLogger("rerank_proxy").setLevel(logging.DEBUG if verbose else logging.WARNING)
    with contextlib.suppress(KeyboardInterrupt):
        run_server(_serve(home, port, wait, unattended))


async def _serve(home: Home, port: int | None, wait: float, unattended: bool) -> None:
    from rerank_proxy.browsers.extension_files import refresh_everyday_copies
    from rerank_proxy.control.access import Access
    from rerank_proxy.server import running_proxy
    from rerank_proxy.settings import SettingsFile
    from rerank_proxy.slips import slips_in

    settings, access = SettingsFile(home).current, Access(home)
    if other := access.running():
        raise UserError(
            f"Rerank is already running for {home.path}, on port {other.proxy}. `rerank stop` stops that one."
        )
    if port is None:
        # Nobody is there to choose another, and the extension is told whichever it is.
        port = 0 if unattended and not _is_free(settings.port) else settings.port
    async with running_proxy(home, port, settings.control_port, wait) as proxy:
        refresh_everyday_copies(home, proxy.control_port, access.token())
        warn(slips_in(home, settings, proxy.engine.sites()))
        on = [name for name, site in proxy.engine.sites().items() if settings.is_on(name, site.bundled)]
        stop = "`rerank stop`" if unattended else "Ctrl-C"
        click.echo(f"Rerank is listening on 127.0.0.1:{proxy.port}. {stop} stops it.")
        click.echo(f"Sites that are on: {', '.join(on) or 'none yet (see `rerank sites list`)'}.")
        if not access.last_greeting():
            click.echo("To add the extension to your browser, run `rerank setup`.")
        await until_stopped()


async def until_stopped() -> None:
    from rerank_proxy.control import setup

    await setup.until_stopped()


def _write_to_log(home: Home) -> None:
    from rerank_proxy.autostart import open_log

    sys.stdout = sys.stderr = open_log(home)
    logging.basicConfig(format="%(asctime)s %(message)s", force=True)


def _is_free(port: int) -> bool:
    with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
        return True
    return False
