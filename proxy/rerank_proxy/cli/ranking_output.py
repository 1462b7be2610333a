"""Prints a ranking: as a table for people, or as JSON or CSV for programs."""

import contextlib
import json
import sys
import time
from collections.abc import Callable, Iterator

import click

from rerank_core import Formula, Ranking
from rerank_proxy.cli.terminal import data_output
from rerank_proxy.engine.ranking.standalone import RankedSearch
from rerank_proxy.figures import Figures
from rerank_proxy.formatting import age_text, counted, printable
from rerank_proxy.spreadsheets import csv_writer, field_headings

_MOST_KINDS = 6


@contextlib.contextmanager
def progress(wanted: int) -> Iterator[Callable[[Ranking, int], None]]:
    """A line that follows the search, on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda ranking, requests: None
        return
    from rich.console import Console

    with Console(stderr=True).status("Asking the site") as line:
        yield lambda ranking, requests: line.update(
            f"{ranking.proven} of {wanted} proven, {counted(requests, 'request')}"
        )


def write_json(found: RankedSearch, figures: Figures) -> None:
    rows = [
        {"id": row.id, "score": score, "fields": figures.values(row), "title": row.title, "link": row.link}
        | {"figure": figures.figure(row, score)}
        for row, score, _ in found.ranking.rows
    ]
    result: dict[str, object] = {
        "rows": rows,
        "proven": found.ranking.proven,
        "requests": found.requests,
        "status": "exact" if found.ranking.exact else "partial",
        "reason": found.reason,
        "total": found.total,
        "looked_at": found.looked_at,
        "unranked": found.unranked,
        "doubts": found.doubts,
        "formula": found.formula.text,
        "set_aside": dict(_kinds_set_aside(found)),
    }
    if found.stored:
        result["scope"] = {
            "id": found.stored.id,
            "label": found.stored.scope.label,
            "age_seconds": _age(found),
        }
    click.echo(json.dumps(result))


def write_csv(found: RankedSearch, figures: Figures) -> None:
    names, first, last = figures.names, ["rank", "id", "score", "proven"], ["title", "link", "figure"]
    with data_output(is_csv=True) as output:
        write = csv_writer(output, "\n")
        write([*first, *field_headings(names, first + last), *last])
        for rank, (row, score, _) in enumerate(found.ranking.rows, 1):
            proven = "yes" if rank <= found.ranking.proven else "no"
            values = map(figures.values(row).get, names)
            write([rank, row.id, score, proven, *values, row.title, row.link, figures.figure(row, score)])
    click.echo(_summary(found, figures.formula), err=True)


def write_table(found: RankedSearch, figures: Figures) -> None:
    from rich import box
    from rich.console import Console
    from rich.style import Style
    from rich.table import Table
    from rich.text import Text

    rows, formula = found.ranking.rows, figures.formula
    names = [name for name in formula.fields if name in figures.names]
    if figures.is_one_number and len(formula.score_fields) == 1:
        names = [name for name in names if name not in formula.score_fields]  # it is the figure itself
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for heading in ("#", figures.heading, *names):
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("item", overflow="fold")
    table.add_column("link", overflow="fold")
    for rank, ((row, _, _), score) in enumerate(zip(rows, figures.column(rows), strict=True), 1):
        link, facts = printable(row.link), figures.facts(row)
        table.add_row(
            f"{rank}" if rank <= found.ranking.proven else f"?{rank}",
            Text(printable(score), "bold"),
            *(Text(printable(facts.get(name, ""))) for name in names),
            Text(printable(row.title or row.id)[:80]),
            Text(link, Style(dim=True, link=link or None)),
        )
    if rows:
        Console(width=None if sys.stdout.isatty() else 1000).print(table)
        click.echo()
    click.echo(_summary(found, formula))


def _summary(found: RankedSearch, formula: Formula) -> str:
    ranking = found.ranking
    among = "" if found.total is None else f" of {counted(found.total, 'match', 'matches')}"
    if not ranking.exact:
        out_of = "" if found.total is None else f", out of {found.total:,}"
        seen = f"The best of {found.looked_at:,} looked at{out_of}" if found.looked_at else "The best stored"
        verdict = f"{seen}, with {ranking.proven} of {len(ranking.rows)} proven: {found.reason}"
    elif ranking.rows:
        verdict = f"Proven: the best {len(ranking.rows)}{among}"
    else:
        lack = "has a score and meets the condition" if formula.has_condition else "has a score"
        verdict = f"No match {lack}" if found.total or found.looked_at else "Nothing matches"
    lines = [f"{verdict.rstrip('.')}. {counted(found.requests, 'request')}."]
    if found.tally:
        lines.append(f"For this search, Best buy is: {formula.text}")
    if kinds := _kinds_set_aside(found):
        named = ", ".join(f"{kind} {count:,}" for kind, count in kinds[:_MOST_KINDS])
        lines.append(f"Set aside: {named}{', and more' * (len(kinds) > _MOST_KINDS)}.")
    if found.unranked:
        lines.append(f"Left out, for lack of a score: {counted(found.unranked, 'match', 'matches')}.")
    if formula.hidden:
        lines.append(f"You have hidden {counted(len(formula.hidden), 'product')} on this site.")
    lines += [f"Note that {doubt}." for doubt in found.doubts if doubt not in (found.reason or "")]
    if stored := found.stored:
        lines.append(
            f"From the stored search {stored.id} ({stored.scope.label}), seen {age_text(_age(found))}."
        )
    return "\n".join(map(printable, lines))


def _kinds_set_aside(found: RankedSearch) -> list[tuple[str, int]]:
    counts = found.tally.set_aside.most_common() if found.tally else []
    return [(kind or "other", count) for kind, count in counts]


def _age(found: RankedSearch) -> int:
    """That of the oldest row shown."""
    now = time.time()
    return round(now - min((ranked.seen_at for ranked in found.ranking.rows), default=now))
