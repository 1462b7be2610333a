"""`rerank sites check`: what a profile reads from a saved page, or whether its claims hold on the site."""

import asyncio
import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click
import msgspec

from rerank_proxy.cli.sites.saved_file import saved_response
from rerank_proxy.cli.sites.saved_page import print_rows, print_rows_as_json
from rerank_proxy.cli.terminal import printable, warn
from rerank_proxy.errors import UserError
from rerank_proxy.formatting import unquoted
from rerank_proxy.home import Home
from rerank_proxy.messages import Request, Response

if TYPE_CHECKING:
    from rerank_proxy.probes import Prober
    from rerank_proxy.sites import Results, SearchRequest, Site

_HEADER = re.compile(r" *[A-Za-z0-9_.-]+ *:")
_COLOURS = {"holds": "green", "fails": "red", "untested": "yellow"}


@click.command("check")
@click.argument("name")
@click.argument("url", required=False)
@click.option(
    "--page",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Read this saved response, and send nothing.",
)
@click.option("--body", help="What to post, for a site whose searches are POST requests.")
@click.option("-H", "--header", "headers", multiple=True, metavar="'NAME: VALUE'", help="A header to send.")
@click.option("--budget", type=click.IntRange(min=1), default=25, show_default=True, help="Most requests.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def command(
    name: str,
    url: str | None,
    page: Path | None,
    body: str | None,
    headers: tuple[str, ...],
    budget: int,
    as_json: bool,
) -> None:
    """Show what a profile reads, or test its claims.

    NAME is a site's name, or the path of a profile. With URL, a search that has several pages of matches,
    a few requests test each filter, sort and total; the exit status is 1 if a claim fails. With --page,
    a saved response is read, and URL, if given, says which search it answered.
    """
    from rerank_proxy.slips import slips_in_profile

    home = Home.default()
    site = _site(name, home)
    warn(slips_in_profile(site))
    search = _search(site, url, body and unquoted(body), tuple(map(unquoted, headers))) if url else None
    if page:
        response = saved_response(page, search.request.url if search else None)
        results = search.read(search.query, response) if search else site.read_saved(response)
        (print_rows_as_json if as_json else print_rows)(results)
        warn(_units_in_doubt(site, results))
    elif search:
        report = asyncio.run(_probe(search, home, budget))
        (_print_report_as_json if as_json else _print_report)(report)
        if "fails" in map(report.outcome, report.reasons):
            raise click.exceptions.Exit(1)
    else:
        raise click.UsageError("Give the URL of a search, or a saved page with --page.")


def _site(name: str, home: Home) -> "Site":
    from rerank_proxy.sites import find_site, load_site

    is_file = name.lower().endswith((".toml", ".toml.txt")) or Path(name).name != name
    return load_site(Path(name)) if is_file else find_site(name, home.sites)


def _units_in_doubt(site: "Site", results: "Results") -> Iterator[str]:
    rows = results.page.rows
    for name, spec in site.profile.fields.items():
        if spec.unit and rows and not any(name in row.values for row in rows):
            yield f"No row has a {name} in {spec.unit!r}. If the page has it, mend fields.{name}.unit."


def _search(site: "Site", url: str, body: str | None, headers: tuple[str, ...]) -> "SearchRequest":
    from rerank_proxy.fetch import typed_request, typed_search
    from rerank_proxy.sites.format.schema import listed

    if malformed := [text for text in headers if not (_HEADER.match(text) and text.isprintable())]:
        raise UserError(f"{malformed[0]!r} is not a header. Write it as 'Accept-Language: de'.")
    given = {name.strip().title(): value.strip() for name, _, value in (h.partition(":") for h in headers)}
    typed = typed_request(url, body)
    search = typed_search(site, replace(typed, headers=tuple((dict(typed.headers) | given).items())))
    if search is None:
        spec = site.profile.search
        hint = ", with --body" if spec.method == "POST" else ""
        where = f"{site.profile.hosts[0]}{listed(spec.path)[0]}"
        raise UserError(
            f"That is not a search on {site.name}. Its profile expects {spec.method} {where}{hint}."
        )
    return search


async def _probe(search: "SearchRequest", home: Home, budget: int) -> "Prober":
    from rerank_proxy.fetch import Allowance, Fetcher, refusal
    from rerank_proxy.probes import probe
    from rerank_proxy.settings import SettingsFile
    from rerank_proxy.sites import Unrecognised

    site, settings, allowance = search.profile, SettingsFile(home), Allowance(left=budget)
    limits = msgspec.structs.replace(site.limits, **settings.current.site(site.name).limits)
    async with Fetcher(home, settings) as fetcher:

        async def send(request: Request) -> Response:
            response = await fetcher.send(site.name, limits, request, allowance)
            try:
                search.read(search.query, response)
            except Unrecognised:
                if refused := refusal(response):
                    fetcher.obey(site.name, refused)
                    raise refused from None
            return response

        return await probe(search, send, budget=budget)


def _findings(report: "Prober") -> list[dict[str, str]]:
    from rerank_proxy.probes import key_of

    return [
        {"key": key_of(claim), "outcome": report.outcome(claim), "reason": reason}
        for claim, reason in report.reasons.items()
    ]


def _print_report_as_json(report: "Prober") -> None:
    click.echo(
        json.dumps({"claims": _findings(report), "requests": report.requests, "stopped": report.stopped})
    )


def _print_report(report: "Prober") -> None:
    findings = _findings(report)
    width = max(len(each["key"]) for each in findings)
    for key, outcome, reason in map(dict.values, findings):
        label = click.style(f"{outcome:8}", fg=_COLOURS[outcome])
        click.echo(f"{label}  {key:{width}}  {printable(reason)}")
    counts = Counter(each["outcome"] for each in findings)
    click.echo(
        f"\nClaims that hold: {counts['holds']}. Fail: {counts['fails']}. Untested: {counts['untested']}. "
        f"Requests: {report.requests}."
    )
    if report.stopped:
        click.echo(f"Stopped early: {printable(report.stopped)}")
    if counts["fails"]:
        click.echo("Mend or remove each key that fails. Proofs rest on them.")
