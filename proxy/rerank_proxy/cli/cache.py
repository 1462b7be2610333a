"""`rerank cache`: the group of commands that inspect the store."""

import click

from rerank_proxy.cli.group import LazyGroup

_COMMANDS = ("stats", "list", "show", "export", "check", "clear", "open")


@click.group("cache", cls=LazyGroup, modules={name: f"cache_{name}" for name in _COMMANDS})
def command() -> None:
    """Look through, export and clear your history. None of it needs a network."""
