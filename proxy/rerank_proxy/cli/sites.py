"""`rerank sites`: the group of commands that manage profiles."""

import click

from rerank_proxy.cli.group import LazyGroup


@click.group(
    "sites",
    cls=LazyGroup,
    modules={
        "list": "sites_list",
        "on": "sites_on",
        "off": "sites_off",
        "check": "sites_check",
        "learn": "sites_learn",
        "export": "sites_export",
        "import": "sites_import",
    },
)
def command() -> None:
    """List, turn on, check, learn and share site profiles."""
