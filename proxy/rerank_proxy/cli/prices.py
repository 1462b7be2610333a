"""`rerank prices`."""

import shutil

import click

from rerank_proxy.cli.cache.common import echo_json, json_option, opened, site_option
from rerank_proxy.cli.table import echo_table
from rerank_proxy.cli.terminal import data_output, printable
from rerank_proxy.errors import UserError
from rerank_proxy.formatting import counted
from rerank_proxy.home import Home
from rerank_proxy.prices.chart import lines_of
from rerank_proxy.prices.finding import find_trails, is_address, teller_of, trail_record
from rerank_proxy.prices.telling import Teller
from rerank_proxy.sites import load_sites
from rerank_proxy.spreadsheets import csv_writer

_PRODUCT_COLUMNS = ("site", "id", "title", "link", "currency", "signed_in")
_STEP_COLUMNS = ("time", "price", "sold_out", "size", "measure", "visits", "last_seen")
_MOST_LISTED = 30
_WIDEST = 80


@click.command("prices")
@click.argument("product", nargs=-1, metavar="[URL or WORDS]")
@site_option
@json_option
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, with a row for each change.")
def command(product: tuple[str, ...], site: str | None, as_json: bool, as_csv: bool) -> None:
    """Show the prices that Rerank has seen for a product. It asks no shop.

    Give the product's address, or words from its title. With neither, it takes all products.
    """
    if as_json and as_csv:
        raise click.UsageError("Choose either --json or --csv.")
    text = " ".join(product)
    with opened() as (store, settings):
        trails = find_trails(store, text, site)
    if not trails:
        why = "Prices are noted as you search." if settings.current.keep_prices else "keep_prices is off."
        raise UserError(f"Rerank has seen no price{f' for {text}' if text else ''}. {why}")
    if as_json:
        records = [*map(trail_record, trails)]
        echo_json(records[0] | {"others": records[1:]} if is_address(text) else {"products": records})
    elif as_csv:
        with data_output(is_csv=True) as file:
            write = csv_writer(file, "\r\n")
            write([*_PRODUCT_COLUMNS, *_STEP_COLUMNS])
            for record in map(trail_record, trails):
                for step in record["prices"]:
                    write([*map(record.get, _PRODUCT_COLUMNS), *map(step.get, _STEP_COLUMNS)])
    else:
        sites = load_sites(Home.default().sites)[0]
        tellers = [teller_of(trail, sites.get(trail.product.site)) for trail in trails[:_MOST_LISTED]]
        if is_address(text) or len(tellers) == 1:
            for teller in tellers:
                _draw(teller)
        else:
            _list(tellers, len(trails))


def _draw(teller: Teller) -> None:
    trail, remark = teller.trail, teller.remark()
    heading = (
        f"{trail.title or trail.product.id} at {trail.product.site}{', signed in' * trail.product.signed_in}"
    )
    chart = lines_of(teller, min(_WIDEST, shutil.get_terminal_size().columns - 1))
    lines = heading, f"{teller.summary} {remark.text + '.' if remark else ''}".strip(), "", *chart, ""
    click.echo("\n".join(map(printable, lines)))
    rows = (
        (
            *(teller.date(step.days[0]), teller.date(step.days[-1]), str(len(step.days))),
            *(teller.money(step.price), teller.size(step), "sold out" * step.sold_out),
        )
        for step in trail.steps
    )
    echo_table(("First seen", "Last seen", "Visits", "Price", "Size", ""), rows, words=())


def _list(tellers: list[Teller], count: int) -> None:
    rows = (
        (
            each.trail.product.site,
            each.trail.title,
            each.money(each.trail.steps[-1].price),
            each.summary,
            each.trail.link,
        )
        for each in tellers
    )
    echo_table(
        ("Site", "Title", "Latest", "Seen", "Address"), rows, words=("Site", "Title", "Seen", "Address")
    )
    click.echo(f"\n{len(tellers)} of {counted(count, 'product')}. Give an address or more words for a chart.")
