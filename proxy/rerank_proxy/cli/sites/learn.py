"""`rerank sites learn`: work out a site's profile from the addresses of one search."""

import asyncio
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

import click

from rerank_proxy.cli.terminal import as_argument, printable
from rerank_proxy.errors import UserError
from rerank_proxy.formatting import counted
from rerank_proxy.home import Home
from rerank_proxy.messages import host_and_port

if TYPE_CHECKING:
    from rerank_proxy.learn import Draft, Learnt
    from rerank_proxy.sites import Site

_MOST_URLS = 8
_ROWS_SHOWN = 5


@click.command("learn")
@click.argument("urls", metavar="URL...", nargs=-1, required=True)
@click.option("--name", help="What to call the site, if not after its host. A name in use repairs that site.")
@click.option("-y", "--yes", is_flag=True, help="Save the profile without asking.")
@click.option(
    "--page",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Show what is read from this saved answer to URL. Nothing is sent or saved.",
)
@click.option("--json", "as_json", is_flag=True, help="With --page, print JSON.")
def command(urls: tuple[str, ...], name: str | None, yes: bool, page: Path | None, as_json: bool) -> None:
    """Learn a new site from the address of a results page.

    Filters, sorts and paging are found from the page, and tested in at most 25 requests. If one is
    missed, add the address of the same search with it in use.
    """
    from rerank_core import Catalog
    from rerank_proxy.learn import require_site_name, save_profile
    from rerank_proxy.rankings import BEST_BUY, ready_made

    if name is not None:
        require_site_name(name)
    _require_one_site(urls)
    if page:
        return _show_saved(urls, page, as_json)
    if as_json:
        raise click.UsageError("--json goes with --page.")
    home = Home.default()
    draft, learnt = asyncio.run(_learn(home, name, urls))
    _show(draft, learnt)
    if not yes and not click.confirm("\nAre these the rows and values that the page shows?"):
        click.echo('Nothing was saved. "Add this site" in the extension lets you point at the right values.')
        return None
    saved = save_profile(home, learnt.text)
    click.echo(f"\nSaved {printable(str(saved.path))}.")
    if saved.former:
        click.echo(f"The old profile is kept as {saved.former.name}.")
    site, rows = learnt.site, draft.results(0).page.rows
    offered = site.rankings or ready_made(Catalog(site.fields, 1, locale=site.profile.locale), rows)
    formula = next((text for text in offered.values() if text != BEST_BUY), site.fields[0].name)
    has_price = any(field.name == "price" for field in site.fields)
    purpose = f"It is ranked by {BEST_BUY}. For another order" if has_price else "To rank it as you browse"
    click.echo(printable(f"{purpose}: rerank prefer {site.name} {as_argument(formula)}"))
    return None


def meet_address(home: Home, sites: Iterable["Site"], url: str) -> bool:
    """Say whether a profile has been changed to cover an address, or made for it with the user's consent."""
    from rerank_proxy.fetch import typed_request
    from rerank_proxy.sites import sites_serving

    request = typed_request(url)
    serving = sites_serving(sites, *host_and_port(urlsplit(request.url)))
    if any(site.read_request(request) for site in serving):
        return False
    from rerank_proxy.learn import MOST_REQUESTS, save_profile, take_in_address

    if serving:
        return serving[0].profile.is_learnt and asyncio.run(take_in_address(home, serving[0], url))
    question = f"Rerank does not know this page yet. Learn it now, with at most {MOST_REQUESTS} requests?"
    if not sys.stdin.isatty() or not click.confirm(question, default=True, err=True):
        return False
    _, learnt = asyncio.run(_learn(home, None, [url]))
    saved = save_profile(home, learnt.text)
    for line in (*learnt.notes, f"Saved {saved.path}."):
        click.echo(printable(line), err=True)
    return True


def _show_saved(urls: Sequence[str], page: Path, as_json: bool) -> None:
    from rerank_proxy.cli.sites.saved_file import saved_response
    from rerank_proxy.cli.sites.saved_page import print_rows, print_rows_as_json
    from rerank_proxy.fetch import typed_request
    from rerank_proxy.learn import study

    if len(urls) > 1:
        raise click.UsageError("With --page, give only the address that the page was saved from.")
    request = typed_request(urls[0])
    draft = study([(request, saved_response(page, request.url))], "saved")
    (print_rows_as_json if as_json else print_rows)(draft.results(0))


def _require_one_site(urls: Sequence[str]) -> None:
    from rerank_proxy.fetch import typed_request

    hosts = {urlsplit(typed_request(url).url).netloc.lower() for url in urls}
    if len(hosts) > 1:
        raise UserError(
            f"The addresses must be of one search, but they are on {' and '.join(sorted(hosts))}."
        )
    if len(urls) > _MOST_URLS:
        raise UserError(
            f"Give {_MOST_URLS} addresses at most, so that requests are left to test the guesses."
        )


async def _learn(home: Home, name: str | None, urls: Sequence[str]) -> tuple["Draft", "Learnt"]:
    from rerank_proxy.learn import learn_from_addresses

    def say(text: str) -> None:
        if sys.stderr.isatty():
            click.echo(printable(text), err=True)

    return await learn_from_addresses(home, name, urls, say)


def _show(draft: "Draft", learnt: "Learnt") -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    profile, rows = learnt.site.profile, draft.rows(0)
    click.echo(f"The first of the {len(rows)} rows on the page, as Rerank reads them:\n")
    table = Table(box=None, pad_edge=False)
    table.add_column("row", no_wrap=True, max_width=max(10, Console().width // 3))
    for name in draft.fields:
        table.add_column(Text(name), justify="right", overflow="fold")
    for row in rows[:_ROWS_SHOWN]:
        values = [f"{row.values[name]:.12g}" if name in row.values else "-" for name in draft.fields]
        table.add_row(Text(printable(row.title or row.id)), *values)
    Console().print(table)

    sorts = [f"{field.name} {' and '.join(field.sorts)}" for field in learnt.site.fields if field.sorts]
    searches = [layout.profile.search for layout in learnt.site.layouts[::-1]]
    filters = dict.fromkeys(
        name + f" in {len(spec.bands)} bands" * bool(spec.bands)
        for layout in learnt.site.layouts[::-1]
        for name, spec in layout.profile.fields.items()
        if spec.filter
    )
    confirmed = {
        "filters": ", ".join(filters),
        "sorts": ", ".join(sorts),
        "paging": profile.search.page,
        "size": f"{profile.search.max_page_size or profile.search.page_size} rows to a page",
        "paths": ", ".join(
            f"{path}?{spec.when}".removesuffix("?") for spec in searches for path in spec.paths
        ),
        "total": profile.results.total and ("exact" if profile.results.exact_total else "not exact"),
    }
    click.echo(f"\nConfirmed, in {counted(learnt.requests, 'request')}:")
    for label, text in confirmed.items():
        click.echo(f"  {label:8} {printable(str(text or 'none'))}")
    for note in learnt.notes:
        click.echo(printable(note))
