"""Prints a comparison or a priced list: as a table for people, or as JSON or CSV for programs."""

import contextlib
import json
import sys
from collections.abc import Iterable

import click
import msgspec
from rich.console import Console

from rerank_proxy.cli.table import echo_table
from rerank_proxy.cli.terminal import data_output, printable
from rerank_proxy.engine.comparing.list_check import ListReport, Purchase, TripTotal
from rerank_proxy.engine.comparing.report import ComparisonReport
from rerank_proxy.formatting import counted, time_text
from rerank_proxy.spreadsheets import csv_writer


def waiting() -> contextlib.AbstractContextManager[object]:
    return (
        Console(stderr=True).status("Asking the shops") if sys.stderr.isatty() else contextlib.nullcontext()
    )


def write_json(report: object) -> None:
    click.echo(json.dumps(msgspec.to_builtins(report)))


def write_ranking(report: ComparisonReport) -> None:
    rows = [
        (
            f"{'?' * (rank > report.proven)}{rank}",
            row.figure,
            row.price,
            row.shop,
            row.title or row.id,
            row.link,
        )
        for rank, row in enumerate(report.rows, 1)
    ]
    if rows:
        echo_table(("#", "figure", "price", "shop", "item", "link"), rows, words=("shop", "item", "link"))
        click.echo()
    _echo(_ranking_summary(report))


def write_ranking_csv(report: ComparisonReport) -> None:
    with data_output(is_csv=True) as output:
        write = csv_writer(output, "\n")
        write(
            ["rank", "site", "id", "score", "proven", "price", "currency", "title", "link", "figure", "seen"]
        )
        for rank, row in enumerate(report.rows, 1):
            place = rank, row.site, row.id, row.score, "yes" if rank <= report.proven else "no"
            price = row.fields.get("price"), row.currency
            write([*place, *price, row.title, row.link, row.figure, time_text(row.seen)])
    _echo(_ranking_summary(report), err=True)


def write_list(report: ListReport) -> None:
    rows = []
    for thing in (each for each in report.things if not each.ticked):
        name = ", ".join(filter(None, (thing.words, thing.understood or thing.amount)))
        rows += [(name, "", "", "", thing.error)] if thing.error else []
        for site, each in thing.sites.items():
            mark, row = "?" * (each.status != "exact"), each.row
            item = f"{each.packs} × {row.title}" if row else _lack_text(each)
            rows.append(
                (
                    name,
                    report.shops[site],
                    (row and mark + each.cost_text) or "",
                    (row and row.figure) or "",
                    item,
                )
            )
            name = ""
    echo_table(("thing", "shop", "cost", "figure", "item"), rows, words=("thing", "shop", "item"))
    lines = ["", *(_trip_text(report, total) for total in report.totals.values())]
    lines += [f"Cheapest single shop: {_trip_text(report, report.cheapest)}"] if report.cheapest else []
    if split := report.split:
        lines.append(f"Cheapest split: {_trip_text(report, split)}")
        for site in split.sites:
            things = (thing for thing, shop in split.bought_at.items() if shop == site)
            lines.append(f"  At {report.shops[site]}: {', '.join(things)}.")
    lines += [f"{title} is left out: {reason}." for title, reason in report.left_out.items()]
    doubt = "" if report.status == "exact" else "Where a cost has a ?, the shop may have a cheaper way. "
    _echo([*lines, f"{doubt}{counted(report.requests, 'request')}."])


def _lack_text(purchase: Purchase) -> str:
    return f"None seen: {purchase.reason}" if purchase.reason else "Not found"


def _trip_text(report: ListReport, trip: TripTotal) -> str:
    shops = " and ".join(report.shops[site] for site in trip.sites)
    if not trip.bought_at:
        return f"Nothing was found at {shops}."
    return f"{trip.cost_text} at {shops}{', without ' * bool(trip.missing)}{', '.join(trip.missing)}."


def _ranking_summary(report: ComparisonReport) -> list[str]:
    shops = counted(sum(each.status != "left-out" for each in report.sites.values()), "shop")
    if report.status != "exact":
        verdict = (
            f"The best of {report.looked_at:,} looked at, with {report.proven} of {len(report.rows)} proven"
        )
    else:
        verdict = (
            f"Proven: the best {len(report.rows)} in {shops}"
            if report.rows
            else f"Nothing to rank in {shops}"
        )
    lines = [f"{verdict}. {counted(report.requests, 'request')}."]
    lines += [f"Ranked by: {report.formula}"] if report.rows else []
    return lines + [
        f"{each.title}{' is left out' * (each.status == 'left-out')}: {each.reason}."
        for each in report.sites.values()
        if each.reason
    ]


def _echo(lines: Iterable[str], *, err: bool = False) -> None:
    click.echo("\n".join(map(printable, lines)), err=err)
