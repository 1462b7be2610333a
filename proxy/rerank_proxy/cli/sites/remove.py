"""`rerank sites remove`: forget one of the user's own sites."""

import click

from rerank_proxy.cli.terminal import printable
from rerank_proxy.home import Home


@click.command("remove")
@click.argument("name")
def command(name: str) -> None:
    """Remove one of your own sites, with its history and its hidden products.

    Its profile is set aside under another name, and its ranking is kept in case you learn it again.
    """
    from rerank_proxy.cache import open_store
    from rerank_proxy.engine.watching.ledger import clear_history
    from rerank_proxy.learn import remove_site, site_named
    from rerank_proxy.settings import SettingsFile
    from rerank_proxy.sites import find_site

    home = Home.default()
    with open_store(home, settings := SettingsFile(home)) as store:
        name = find_site(name, home.sites).name
        kept = remove_site(home, name)
        clear_history(home, store, name)
        settings.forget_hidden(name)
    click.echo(printable(f"Removed {name} and its history. Its profile is kept as {kept}."))
    if site_named(home, name):
        click.echo("The bundled profile of that name takes its place.")
