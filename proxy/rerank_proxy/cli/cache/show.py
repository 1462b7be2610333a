"""`rerank cache show`."""

import time
from collections.abc import Sequence
from typing import Any

import click

from rerank_core.claims import worth_telling
from rerank_core.index.store import Snapshot
from rerank_proxy.cache.review import Review, catalog_of, past_searches, review, usual_formula
from rerank_proxy.cache.stats import listed
from rerank_proxy.cli.cache.common import (
    echo_json,
    formula_meant,
    json_option,
    named_scopes,
    opened,
    scope_option,
)
from rerank_proxy.cli.table import echo_table
from rerank_proxy.cli.terminal import printable
from rerank_proxy.formatting import age_text, box_text, counted, time_text


@click.command("show", short_help="Show one search's best rows and complete ranges.")
@click.argument("search", required=False)
@scope_option
@click.option("--by", "formula", metavar="FORMULA", help="Rank by this, and not by the last formula used.")
@click.option(
    "-n",
    "most",
    type=click.IntRange(min=1),
    default=10,
    show_default=True,
    metavar="N",
    help="How many rows, ranges and rankings to show.",
)
@json_option
def command(search: str | None, scope_id: str | None, formula: str | None, most: int, as_json: bool) -> None:
    """Show one stored search, with its best rows and complete ranges.

    SEARCH is an id, a results page's address or a site's name. Without one, the latest is shown.
    """
    with opened() as (store, settings):
        snapshot = store.snapshot(named_scopes(store, search, scope_id)[0].scope)
        freshness = settings.current.freshness_seconds(snapshot.summary.scope.site)
    past = past_searches(snapshot)[0]
    text = (
        usual_formula(snapshot, past)
        if formula is None
        else formula_meant(formula, snapshot, settings.current)
    )
    ranked = review(snapshot, past, text, most, freshness)
    fresh_after = max(time.time() - freshness, snapshot.history.stale_before)
    if as_json:
        echo_json(_report(snapshot, ranked, fresh_after))
        return
    summary = snapshot.summary
    click.secho(printable(f"{summary.id}  {summary.scope.site}  {summary.scope.label}"), bold=True)
    click.echo(f"{counted(summary.rows, 'row')}, last used {age_text(time.time() - summary.newest)}")
    click.echo(f"{counted(summary.requests_spent, 'request')} spent, about {summary.requests_saved:,} saved")
    for doubt in _doubts(snapshot):
        click.echo(printable(f"Note that {doubt}."))
    _echo_rows(snapshot, ranked)
    _echo_ranges(snapshot, fresh_after, most)
    _echo_searches(snapshot, most)


def _doubts(snapshot: Snapshot) -> list[str]:
    return [claim.when_broken for claim in worth_telling(snapshot.history.doubted(time.time()))]


def _report(snapshot: Snapshot, ranked: Review, fresh_after: float) -> dict[str, Any]:
    catalog = catalog_of(snapshot)
    rows = [
        {
            "id": row.id,
            "score": score,
            "title": row.title,
            "link": row.link,
            "seen": time_text(seen_at),
            "fields": ranked.figures.values(row),
            "figure": ranked.figures.figure(row, score),
        }
        for row, score, seen_at in ranked.ranking.rows
    ]
    ranges = [
        {
            "range": box_text(box.box, catalog),
            "dense": box.dense,
            "fresh": box.at >= fresh_after,
            "seen": time_text(box.at),
        }
        for box in reversed(snapshot.history.boxes)
    ]
    rankings = [
        {
            "filters": box_text(past.filters, catalog),
            "formula": past.formula,
            "requests": past.spent,
            "at": time_text(past.at),
        }
        for past in snapshot.searches
    ]
    return listed(snapshot.summary, snapshot) | {
        "formula": ranked.search.knowledge.formula.text,
        "best": rows,
        "proven": ranked.ranking.proven,
        "proven_as_of": time_text(time.time() if ranked.as_of is None else ranked.as_of),
        "ranges": ranges,
        "rankings": rankings,
        "doubts": _doubts(snapshot),
    }


def _echo_rows(snapshot: Snapshot, ranked: Review) -> None:
    catalog, knowledge = catalog_of(snapshot), ranked.search.knowledge
    filters = box_text(knowledge.own, catalog)
    heading = f"Lowest {knowledge.formula.text} first" + (filters and f", with {filters}")
    click.secho(f"\n{printable(heading)}", bold=True)
    click.echo(ranked.verdict)
    figures, best, rows = ranked.figures, ranked.ranking.rows, []
    for place, ((row, _, seen_at), score) in enumerate(zip(best, figures.column(best), strict=True), 1):
        values = figures.values(row)
        cells = (str(values.get(name, "")) for name in figures.names)
        rows.append([str(place), score, *cells, row.title or row.id, age_text(time.time() - seen_at)])
    if rows:
        headings = ["#", figures.heading.capitalize(), *figures.names, "Row", "Seen"]
        echo_table(headings, rows, words=("Row", "Seen"))


def _echo_ranges(snapshot: Snapshot, fresh_after: float, most: int) -> None:
    rows = [
        [
            box_text(complete.box, snapshot.catalog) or "everything",
            f"{snapshot.history.rows.inside(complete.box).sum():,}",
            age_text(time.time() - complete.at),
            ("fresh" if complete.at >= fresh_after else "stale") + (", dense" if complete.dense else ""),
        ]
        for complete in list(reversed(snapshot.history.boxes))[:most]
    ]
    _echo_section("Complete ranges", snapshot.summary.boxes, ("Range", "Rows", "Seen", "State"), rows)


def _echo_searches(snapshot: Snapshot, most: int) -> None:
    rows = [
        [
            past.formula or "the site's order",
            str(past.spent),
            box_text(past.filters, snapshot.catalog) or "none",
            age_text(time.time() - past.at),
        ]
        for past in snapshot.searches[:most]
    ]
    _echo_section("Rankings", len(snapshot.searches), ("Formula", "Requests", "Filters", "When"), rows)


def _echo_section(title: str, total: int, headings: Sequence[str], rows: list[list[str]]) -> None:
    if rows:
        click.secho(
            f"\n{title}" + (f" (the latest {len(rows)} of {total:,})" if total > len(rows) else ""), bold=True
        )
        echo_table(headings, rows, words=set(headings) - {"Rows", "Requests"})
