"""`rerank setup`: all that can be done for the user's everyday browser, and a page that shows the rest."""

import contextlib
import subprocess
import sys
import time
import webbrowser
from collections.abc import Callable
from functools import partial
from typing import Any

import click

from rerank_proxy.errors import UserError
from rerank_proxy.home import Home

_BROWSER_SECONDS = 30


@click.command("setup")
@click.option(
    "--autostart/--no-autostart",
    "at_login",
    default=None,
    help="Whether Rerank starts when you log in. [default: ask]",
)
@click.option(
    "--browser", "wanted", metavar="NAME", help="Open the page in this one, and not in your usual browser."
)
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
def command(at_login: bool | None, wanted: str | None, no_browser: bool) -> None:
    """Add Rerank to your everyday browser.

    Starts Rerank in the background, and opens a page that shows the few clicks left. It is safe to run again.
    An extension from a store is paired here, when you say that it shows the same number.
    """
    from rerank_proxy.autostart import start_in_background
    from rerank_proxy.browsers import choose_browser
    from rerank_proxy.browsers.extension_files import everyday_copies, write_everyday_copies
    from rerank_proxy.control.access import Access

    home = Home.default()
    access, browser = Access(home), choose_browser(wanted) if wanted else None
    ports, is_new = start_in_background(home)
    state = "is running in the background" if is_new else "was already running"
    click.echo(f"Rerank {state}. `rerank stop` stops it.")
    call, is_terminal = partial(access.call, ports.control), sys.stdin.isatty() and sys.stdout.isatty()
    if is_terminal and _pair_browser(call, seconds=0):
        return
    write_everyday_copies(home, ports.control, access.token())
    prepared = {
        "copies": {family: click.format_filename(path) for family, path in everyday_copies(home).items()},
        "at_login": _offer_autostart(home, at_login),
    }
    try:
        url = call("POST", "/api/setup", prepared)["url"]
    except ConnectionError as error:
        raise UserError(
            "The Rerank that is running is an older one. Stop it with Ctrl-C in its terminal, "
            "or log out and in, and run `rerank setup` again."
        ) from error
    click.echo(f"The last few clicks are on this page:\n\n  {url}\n")
    if not no_browser:
        _open_page(url, browser.executable if browser else None)
    if is_terminal:
        click.echo("Waiting a moment for the browser. Ctrl-C ends the wait, and Rerank goes on running.")
        with contextlib.suppress(KeyboardInterrupt):
            _pair_browser(call, _BROWSER_SECONDS)


def _open_page(url: str, executable: str | None) -> None:
    from rerank_proxy.browsers import has_screen

    if executable:
        quiet = subprocess.DEVNULL
        subprocess.Popen([executable, url], stdout=quiet, stderr=quiet, start_new_session=True)
    elif not (has_screen() and webbrowser.open(url)):
        click.echo("No browser could be opened. Open that address in yours, on this computer.")


def _pair_browser(call: Callable[..., Any], seconds: float) -> bool:
    """Ask the user about a browser that wants pairing within so many seconds. Returns whether they agreed."""
    if not (number := _number_to_confirm(call, seconds)):
        return False
    click.echo(f"\nA browser asks to be paired. That lets it read your history and settings.\n\n  {number}\n")
    accepted = click.confirm("Does the tab “Pair with Rerank” show this number?")
    call("POST", "/api/setup/pairing", {"number": number, "accepted": accepted})
    click.echo("Click “Yes, pair” in that tab, if you have not yet." if accepted else "It was not paired.")
    return accepted


def _number_to_confirm(call: Callable[..., Any], seconds: float) -> str | None:
    """Wait until a browser asks to be paired, or shows that it needs no pairing."""
    deadline = time.monotonic() + seconds
    with contextlib.suppress(ConnectionError):  # an older Rerank has no such route
        while not (setup := call("GET", "/api/setup"))["number"]:
            if setup["has_browser"] or time.monotonic() >= deadline:
                return None
            time.sleep(0.2)
        return str(setup["number"])
    return None


def _offer_autostart(home: Home, chosen: bool | None) -> bool:
    from rerank_proxy.autostart import login_item

    item = login_item(home)
    is_on = item.is_in_place()
    if chosen is None and not is_on and sys.stdin.isatty():
        chosen = click.confirm("Start it whenever you log in?", default=True)
    if chosen is not None:
        item.switch(is_on := chosen)
    if is_on:
        click.echo("It starts when you log in. `rerank autostart off` undoes that.")
    else:
        click.echo("To have it start when you log in, run `rerank autostart on`.")
    return is_on
