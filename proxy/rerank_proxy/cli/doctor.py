"""`rerank doctor`."""

import click

from rerank_proxy.cli.terminal import printable
from rerank_proxy.home import Home

_COLOURS = {"ok": "green", "advice": "yellow", "fault": "red"}


@click.command("doctor")
@click.pass_context
def command(context: click.Context) -> None:
    """Check the set-up, and say how to mend each fault. Exits with 1 if there is one."""
    from rerank_proxy.doctor import Doctor

    faults = 0
    for topic, finding in Doctor(Home.default()).examine():
        level = click.style(f"{finding.level:<7}", fg=_COLOURS[finding.level])
        click.echo(f"{level}{topic:<13}{printable(finding.text)}")
        if finding.fix:
            click.echo(f"{'':<20}{printable(finding.fix)}")
        faults += finding.level == "fault"
    context.exit(1 if faults else 0)
