"""A command group that imports late, so that `rerank top` never waits for mitmproxy to load."""

import errno
import importlib
from collections.abc import Mapping
from typing import Any

import click

from rerank_proxy.cli.terminal import printable
from rerank_proxy.errors import SiteError, UserError


class LazyGroup(click.Group):
    """Finds each subcommand as `command` in a module of this package, and turns errors into messages."""

    def __init__(self, *args: Any, modules: Mapping[str, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._modules = modules

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self._modules)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self._modules:
            return None
        command: click.Command = importlib.import_module(f"{__package__}.{self._modules[cmd_name]}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (UserError, SiteError, OSError) as error:
            if isinstance(error, OSError) and error.errno == errno.EPIPE:
                raise  # click ends quietly when the reader of a pipe has gone
            click.echo(f"Error: {printable(str(error), keep_lines=True)}", err=True)
            ctx.exit(2 if isinstance(error, UserError) else 1)
