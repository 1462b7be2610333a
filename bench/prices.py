"""What the history of prices costs in room, and in a page's time: `python -m bench.prices`.

The store is filled as visits fill it: week by week, a batch at a time, and never compacted. A page's time is
the processor's, for the work that prices add. Each page has the demo's 24 rows, and a
new price for every product, which is the most work that one can make.
"""

import asyncio
import random
import statistics
import tempfile
import time
from pathlib import Path

import click

from bench.history import fetch
from rerank_core import Page, Row
from rerank_core.index.prices import Product, Sighting
from rerank_core.index.rows import Rows
from rerank_core.index.store import Store
from rerank_proxy.demo.groceries import load_groceries
from rerank_proxy.demo.shop import GROCERY_PATH, grocery_profile, running_shop
from rerank_proxy.messages import Request
from rerank_proxy.prices.sightings import Till
from rerank_proxy.sites import parse_site

CHANGES_EACH = 10
BATCH = 500
SAMPLES = 41
MOST_MEGABYTES, MOST_MILLISECONDS = 80, 5
WEEK = 7 * 86400
ALIKE = {"size": ("kg", 0.5), "profile": "0123abcd", "reading": "0123abcd"}
TITLES = [each.title for each in load_groceries().values()]


def row_of(number: int, price: float) -> Row:
    title = TITLES[number % len(TITLES)]
    link = f"https://www.shop.example/groceries/{title.lower().replace(' ', '-')}/{number}"
    return Row(str(number), {"price": round(price, 2)}, title=title, link=link)


def fill(store: Store, products: int) -> None:
    luck, any_product = random.Random(1), Product("groceries", "", "GBP")
    for week in range(CHANGES_EACH):
        at = time.time() - (CHANGES_EACH - week) * WEEK
        for start in range(0, products, BATCH):
            rows = (row_of(number, 1 + week + luck.random() / 2) for number in range(start, start + BATCH))
            store.note_prices(
                Sighting(
                    any_product._replace(id=row.id), at, row.values["price"], row.title, row.link, **ALIKE
                )
                for row in rows
            )


async def page_milliseconds(store: Store, products: int) -> tuple[float, float]:
    """The medians of what a page waits for, and of that together with the write which follows it."""
    async with running_shop() as host:
        url = f"http://{host}{GROCERY_PATH}?q=coffee"
        search = parse_site(grocery_profile(host), "the demo's profile").read_request(Request(url))
        rows = search.read(search.query, await fetch(url)).page.rows
    luck, waited, in_all = random.Random(2), [], []
    for _ in range(SAMPLES):
        page = Page(
            [row_of(number, 20 + luck.random()) for number in luck.sample(range(products), len(rows))]
        )
        started = time.process_time()
        with store.editing(search.scope):  # as for a page whose prices are not kept
            store.note_request(search.scope, search.query, "rows")
        without, started = time.process_time() - started, time.process_time()
        with store.editing(search.scope):
            noting = time.process_time()
            Till(store, search).note(search.query, page, Rows(), 0, in_session=True)
            waited.append(time.process_time() - noting)
            store.note_request(search.scope, search.query, "rows")
        in_all.append(time.process_time() - started - without)
    return 1000 * statistics.median(waited), 1000 * statistics.median(in_all)


@click.command()
@click.option("--products", type=click.IntRange(min=10 * BATCH), default=100_000, help="In the larger store.")
def main(products: int) -> None:
    """Measure a store of that many products with ten changes each, and one of a tenth as many."""
    click.echo("| Changes | Products | On disk | A page waits | With the write |\n|---|---|---|---|---|")
    for count in (products // 10, products):
        with tempfile.TemporaryDirectory() as folder:
            fill(store := Store(Path(folder)), count)
            megabytes, (waited, in_all) = store.size / 10**6, asyncio.run(page_milliseconds(store, count))
        cells = (
            f"{count * CHANGES_EACH:,} | {count:,} | {megabytes:.1f} MB | {waited:.1f} ms | {in_all:.1f} ms"
        )
        click.echo(f"| {cells} |")
    if megabytes > MOST_MEGABYTES or in_all > MOST_MILLISECONDS:
        raise click.ClickException(f"The most allowed is {MOST_MEGABYTES} MB and {MOST_MILLISECONDS} ms.")


if __name__ == "__main__":
    main()
