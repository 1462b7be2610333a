"""`rerank autostart`."""

import click

from rerank_proxy.autostart import login_item
from rerank_proxy.home import Home, write_private


@click.command("autostart")
@click.argument("switch", type=click.Choice(["on", "off"]), required=False)
def command(switch: str | None) -> None:
    """Start the proxy whenever you log in, or stop doing so."""
    item = login_item(Home.default())
    if switch == "on":
        write_private(item.path, item.content)
    elif switch == "off":
        item.path.unlink(missing_ok=True)
    if item.path.exists():
        click.echo(f"Rerank starts when you log in ({item.path}). To start it now, run `rerank serve`.")
    else:
        click.echo("Rerank does not start when you log in.")
