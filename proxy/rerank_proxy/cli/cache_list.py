"""`rerank cache list`."""

import time

import click

from rerank_core.index.store import ScopeSummary
from rerank_proxy.cli.cache_common import (
    NOTHING_YET,
    echo_json,
    echo_table,
    json_option,
    opened,
    site_option,
    site_scopes,
)
from rerank_proxy.storage.stats import listed
from rerank_proxy.storage.words import age_text

_HEADINGS = ("Id", "Site", "Search", "Rows", "Ranges", "Dense", "Spent", "Saved", "Last used")


@click.command("list")
@site_option
@click.option("-n", "most", type=click.IntRange(min=1), metavar="N", help="Only the latest N.")
@json_option
def command(site: str | None, most: int | None, as_json: bool) -> None:
    """List the stored searches, the latest first."""
    with opened() as (store, _):
        summaries = site_scopes(store, site)[:most]
    if as_json:
        echo_json([listed(summary) for summary in summaries])
    elif summaries:
        echo_table(_HEADINGS, map(_row, summaries), words=("Id", "Site", "Search", "Last used"))
    else:
        click.echo(NOTHING_YET)


def _row(summary: ScopeSummary) -> list[str]:
    counts = summary.rows, summary.boxes, summary.dense_boxes, summary.requests_spent, summary.requests_saved
    names = summary.id, summary.scope.site, summary.scope.label
    return [*names, *(f"{count:,}" for count in counts), age_text(time.time() - summary.newest)]
