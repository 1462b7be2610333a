"""`rerank cache stats`."""

import time
from collections.abc import Sequence

import click

from rerank_core.index.store import ScopeSummary
from rerank_proxy.cache.stats import HOW_SAVED, Totals, by_site
from rerank_proxy.cli.cache.common import NOTHING_YET, echo_json, json_option, opened
from rerank_proxy.cli.table import echo_table
from rerank_proxy.cli.terminal import printable
from rerank_proxy.formatting import age_text, size_text
from rerank_proxy.home import Home

_HEADINGS = ("Site", "Searches", "Rows", "Ranges", "Dense", "Spent", "Saved", "Newest", "Oldest")
_KEY = (
    "Ranges are complete: every match in them is stored. Dense ones were fetched without your filters, "
    f"to serve later searches. Spent counts the requests sent on your behalf. {HOW_SAVED}"
)


@click.command("stats", short_help="Show sizes, and the requests spent and saved.")
@json_option
def command(as_json: bool) -> None:
    """Show how much is stored for each site, and the requests spent and saved."""
    with opened() as (store, settings_file):
        summaries, size, settings = store.scopes(), store.size, settings_file.current
    sites, path = by_site(summaries), Home.default().store
    if as_json:
        limits = {"cache_megabytes": settings.cache_megabytes, "retention_days": settings.retention_days}
        each = [{"site": name, **vars(Totals.of(scopes))} for name, scopes in sites.items()]
        echo_json({"path": str(path), "bytes": size, **limits, **vars(Totals.of(summaries)), "sites": each})
        return
    click.echo(printable(str(path)))
    click.echo(
        f"{size_text(size)} of {settings.cache_megabytes:,} MB, kept for {settings.retention_days:g} days\n"
    )
    if not summaries:
        click.echo(NOTHING_YET)
        return
    rows = [_row(name, scopes) for name, scopes in sites.items()]
    if len(rows) > 1:
        rows.append(_row("All sites", summaries))
    echo_table(_HEADINGS, rows, words=("Site", "Newest", "Oldest"))
    click.echo(f"\n{click.wrap_text(_KEY)}")


def _row(name: str, summaries: Sequence[ScopeSummary]) -> list[str]:
    totals = Totals.of(summaries)
    counts = totals.searches, totals.rows, totals.complete_ranges, totals.dense_regions
    requests = totals.requests_spent, totals.requests_saved
    times = max(each.newest for each in summaries), min(each.oldest for each in summaries)
    return [
        name,
        *(f"{count:,}" for count in (*counts, *requests)),
        *(age_text(time.time() - at) for at in times),
    ]
