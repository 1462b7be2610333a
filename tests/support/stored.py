"""Small histories to put in a store, and a clock that a test can move."""

import random
import time
from dataclasses import dataclass, replace
from unittest import mock

from rerank_core import Box, Catalog, Field, Query, Row, Scope, Search, Span
from rerank_core.index.records import Answer, Complete, Seen
from rerank_core.index.store import Store, summary
from tests.support.table_site import TableSite

DAY = 24 * 3600
SCOPE = Scope("shop", "rings", label="rings")
CATALOG = Catalog((Field("price", 0, 10**6, filter="range", exact=True, always_present=True),), page_size=10)


@dataclass
class Clock:
    now: float = 1_700_000_000.0

    def __call__(self):
        return self.now


def put_page(history, number, at, *, size=10, word="row", filler=0):
    """A complete range of prices, with its rows and its answer. `filler` pads the markup with noise."""
    prices = range(number * size, (number + 1) * size)
    ids = tuple(f"{word}-{price}" for price in prices)
    for row_id, price in zip(ids, prices, strict=True):
        markup = f"<li>{row_id}</li>".encode() + random.Random(row_id).randbytes(filler)
        history.put_row(Seen(Row(row_id, {"price": float(price)}, title=f"A {row_id}", markup=markup), at))
    box = Box({"price": Span(prices[0], prices[-1])})
    history.put_answer(Answer(Query(box), at, ids, more=False))
    history.put_box(Complete(box, at))


def add_page(store, number, at, scope=SCOPE, **options):
    with store.editing(scope) as history:
        put_page(history, number, at, **options)


def summaries_decoded():
    """A context whose value counts them."""
    return mock.patch.object(summary, "_read", wraps=summary._read)


def require_boxes_have_their_rows(history):
    """True of any history that `put_page` alone has built."""
    for complete in history.boxes:
        span = complete.box["price"]
        assert history.rows.inside(complete.box).sum() == span.high - span.low + 1
    assert all(row_id in history.rows for answer in history.answers.values() for row_id in answer.ids)


def contents(history):
    """All that a store must keep of a history, markup apart, in a form that can be compared."""
    answers = {query: (answer, answer.query.cursor) for query, answer in history.answers.items()}
    rows = {
        row_id: replace(seen, returned_under=dict(seen.returned_under))
        for row_id, seen in history.rows.items()
    }
    return rows, set(history.boxes), answers, history.stale_before


def search_and_store(store, scope, site, formula, *, filters=None, wanted=10, budget=500, clock):
    """Run a search against a `TableSite` as the proxy would, notes included."""
    own = Query(filters or Box())
    search = Search(site.catalog, formula, own.box, history=store.history(scope), clock=clock)
    queries, spent = [own], -1
    while queries:
        with store.editing(scope):
            for query in queries:
                page = site.answer(query)
                search.feed(query, page)
                if query is not own:
                    store.note_request(scope, query, f"{len(page.rows)} rows", clock())
        spent += len(queries)
        queries = search.next_queries(wanted, min(3, budget - spent))
    ranking = search.ranking(wanted)
    store.note_search(scope, site.catalog, own, formula, spent, wanted=wanted, exact=ranking.exact)
    return ranking, spent


HOSTILE = '=1+1 <img src="http://tracker.test/x" onerror="document.title=1"> [bold]\x1b[2J'
GEMS = Catalog(
    (
        Field(
            "price", 1, 9000, discrete=True, filter="range", exact=True, always_present=True, sorts=("asc",)
        ),
        Field("carat", 0.1, 3, 0.01, discrete=True, filter="range", exact=True, always_present=True),
        Field.choice("cut", ["Fair", "Good", "Ideal"], filter="value", always_present=True),
        Field("listed", is_date=True),
    ),
    page_size=12,
    paging="number",
)


class GemSite(TableSite):
    """Its cheapest stone has a title, a link and markup that would do harm if they were not kept as text."""

    def __init__(self):
        draw, table = random.Random(7), {}
        for number in range(400):
            carat = draw.randint(20, 200) / 100
            table[str(number)] = {"price": float(round(carat * draw.uniform(1500, 4000))), "carat": carat}
            table[str(number)] |= {"cut": float(number % 3)} | ({"listed": 20000.0} if number % 2 else {})
        table["hostile"] = {"price": 10.0, "carat": 0.5, "cut": 2.0, "listed": 20000.0}
        super().__init__(GEMS, table)

    def answer(self, query):
        page = super().answer(query)
        hostile = {
            "title": HOSTILE,
            "link": "javascript:document.title=1",
            "markup": b"<script>markup</script>",
        }
        rows = [
            replace(row, **hostile if row.id == "hostile" else {"link": f"https://gems.test/{row.id}"})
            for row in page.rows
        ]
        return replace(page, rows=rows)


def fill_home(home):
    """Three searches: one proven ten days ago, one cut short, and one proven just now. Returns their site."""
    site, clock = GemSite(), Clock(time.time() - 10 * DAY)
    store = Store(home.store, clock=clock)
    search_and_store(store, Scope("attic", "old", label="old stones"), site, "price", clock=clock)
    clock.now = time.time() - 60
    search_and_store(
        store, Scope("gems", "short", label=HOSTILE), site, "price / carat", budget=0, clock=clock
    )
    for formula in ("price - 1500 * carat", "price / carat"):
        clock.now += 10
        search_and_store(store, Scope("gems", "rings", label="rings"), site, formula, clock=clock)
    return site
