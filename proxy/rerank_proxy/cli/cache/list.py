"""`rerank cache list`."""

import time
from typing import Any

import click

from rerank_core.index.store import ScopeSummary
from rerank_proxy.cache.stats import listed
from rerank_proxy.cli.cache.common import (
    NOTHING_YET,
    echo_json,
    json_option,
    opened,
    site_option,
    site_scopes,
)
from rerank_proxy.cli.table import echo_table
from rerank_proxy.formatting import age_text

_HEADINGS = ("Id", "Site", "Search", "Last ranking", "Rows", "Ranges", "Last used")


@click.command("list")
@site_option
@click.option("-n", "most", type=click.IntRange(min=1), metavar="N", help="Only the latest N.")
@json_option
def command(site: str | None, most: int | None, as_json: bool) -> None:
    """List the stored searches, the latest first."""
    with opened() as (store, _):
        summaries = site_scopes(store, site, most)
        notes = store.notes(summary.scope for summary in summaries)
    entries = [listed(summary, notes[summary.scope]) for summary in summaries]
    if as_json:
        echo_json(entries)
    elif entries:
        echo_table(_HEADINGS, map(_row, summaries, entries), words=set(_HEADINGS) - {"Rows", "Ranges"})
    else:
        click.echo(NOTHING_YET)


def _row(summary: ScopeSummary, entry: dict[str, Any]) -> list[str]:
    ranking = "; ".join(filter(None, (entry["formula"], entry["filters"])))
    counts = f"{summary.rows:,}", f"{summary.boxes:,}"
    return [
        summary.id,
        entry["site"],
        entry["search"],
        ranking,
        *counts,
        age_text(time.time() - summary.newest),
    ]
