"""`rerank extension`."""

import sys
from pathlib import Path

import click

from rerank_proxy.home import Home
from rerank_proxy.settings import SettingsFile

_STEPS = """
`rerank setup` adds it to your everyday browser, with nothing to paste.
It also pairs this folder, or a signed copy, if you have loaded that. Or else click
Rerank's toolbar button and paste this code. Keep it to yourself.

     {code}"""


@click.command("extension")
@click.option("--code", "only_code", is_flag=True, help="Print only the pairing code.")
@click.option(
    "--zip",
    "zip_path",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Pack the extension into this file, to have it signed.",
)
@click.option(
    "--store",
    "family",
    type=click.Choice(["chromium", "firefox"]),
    help="With --zip: pack it for this browser's store, without the proxy route.",
)
def command(only_code: bool, zip_path: Path | None, family: str | None) -> None:
    """Print the browser extension's folder, and a code that pairs it."""
    from rerank_proxy.browsers.extension_files import extension_folder, write_store_package, write_zip

    if family and not zip_path:
        raise click.UsageError("--store needs --zip FILE.")
    if zip_path and family:
        write_store_package(zip_path, family)
        click.echo(zip_path)
    elif zip_path:
        write_zip(zip_path)
        click.echo(zip_path)
    elif only_code:
        click.echo(_pairing_code())
    else:
        click.echo(extension_folder())
        if sys.stdout.isatty():  # a script or its log gets no secret
            click.echo(_STEPS.format(code=_pairing_code()))


def _pairing_code() -> str:
    from rerank_proxy.control.access import Access

    home = Home.default()
    access = Access(home)
    ports = access.running()
    return access.pairing_code(ports.control if ports else SettingsFile(home).current.control_port)
