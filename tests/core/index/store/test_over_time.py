"""The promise over a store's whole life: two processes search a changing site, and the store is evicted."""

import shutil
import tempfile
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from rerank_core import Box, Catalog, Field, Query, Search, Sort, Span
from rerank_core.index.store import Store, StoreLimits, check_store
from tests.support.stored import SCOPE, Clock, contents
from tests.support.table_site import TableSite, require_true

FRESHNESS = 1800
FORMULAS = ["price", "-size", "price - 3 * size", "price / size", "abs(price - 20) + size", "price + 9 * cut"]
FILTERS = [
    Box(),
    Box({"price": Span(low=10)}),
    Box({"price": Span(5, 30)}),
    Box({"size": Span(high=7)}),
    Box({"cut": Span(1, 1)}),
]

prices = st.integers(0, 40).map(float)
values = st.fixed_dictionaries(
    {"price": prices, "cut": st.integers(0, 2).map(float)}, optional={"size": st.integers(1, 12).map(float)}
)
processes = st.integers(0, 1)
anywhere = st.integers(0, 1000)


@st.composite
def sites(draw):
    def number(name, low, high, **claims):
        sorts = draw(st.sampled_from([("asc", "desc"), ("asc",), ()]))
        exact = draw(st.sampled_from([True, True, False]))
        return Field(name, low, high, discrete=True, filter="range", exact=exact, sorts=sorts, **claims)

    fields = (
        number("price", 0, 40, always_present=True),
        number("size", 1, 12),
        Field.choice("cut", ["Fair", "Good", "Ideal"], filter="value", always_present=True),
    )
    catalog = Catalog(fields, draw(st.integers(2, 6)), draw(st.sampled_from(["number", "cursor", None])))
    rows = draw(st.lists(values, min_size=8, max_size=30))
    return TableSite(
        catalog,
        {str(number): row for number, row in enumerate(rows)},
        totals=draw(st.sampled_from(["exact", "rounded", None])),
        shuffles_ties=draw(st.booleans()),
    )


class Life(RuleBasedStateMachine):
    def __init__(self, judged):
        super().__init__()
        self.judged = judged
        self.folder = Path(tempfile.mkdtemp())
        self.clock = Clock()
        self.limits = StoreLimits()
        self.stores = [self.open(), self.open()]
        self.changed_at = -1.0
        self.refreshed_at = -1.0
        self.new_ids = map("new-{}".format, range(10**6))

    def open(self):
        return Store(self.folder, clock=self.clock, limits=lambda: self.limits, warn=pytest.fail)

    def teardown(self):
        faults = check_store(self.folder).faults
        shutil.rmtree(self.folder)
        assert faults == []

    @initialize(site=sites())
    def begin(self, site):
        self.site = site

    # The user

    @rule(
        process=processes,
        formula=st.sampled_from(FORMULAS),
        filters=st.sampled_from(FILTERS),
        wanted=st.integers(1, 8),
        budget=st.sampled_from([60, 60, 3, 0]),
        offline=st.booleans(),
        evict_after=st.none() | st.integers(0, 4),
    )
    def search(self, process, formula, filters, wanted, budget, offline, evict_after):
        store = self.stores[process]
        self.clock.now += 1
        holds_still = self.changed_at < max(self.clock.now - FRESHNESS, self.refreshed_at)
        search = self.start(store, formula, filters)
        queries, spent = [] if offline and not budget else [Query(filters)], 0
        while queries:
            for query in queries:
                self.ask(store, search, query)
            if evict_after in range(spent, spent + len(queries)):
                self.stores[1 - process].clear(before=self.clock.now - 0.05)
                store.history(SCOPE)
            spent += len(queries)
            queries = search.next_queries(wanted, min(2, budget - spent))
        ranking = search.ranking(wanted)
        if holds_still:
            require_true(ranking, self.site.scores(formula, filters), wanted)
            self.judged["proofs"] += ranking.proven > 0
            self.judged["proofs from history"] += ranking.proven > 0 and spent <= 1
            self.judged["proofs after a change"] += ranking.proven > 0 and self.changed_at > 0

    @rule(process=processes, filters=st.sampled_from(FILTERS), pick=anywhere, pages=st.integers(1, 3))
    def browse(self, process, filters, pick, pages):
        catalog, store = self.site.catalog, self.stores[process]
        sorts = [None, *(Sort(field.name, way) for field in catalog.fields for way in field.sorts)]
        cursor = None
        for number in range(1, pages + 1 if catalog.paging else 2):
            self.clock.now += 20
            query = Query(filters, sorts[pick % len(sorts)], number, cursor=cursor)
            page = self.ask(store, self.start(store, "price", filters), query)
            if not page.more:
                break
            cursor = page.cursor

    @rule(process=processes)
    def force_a_refresh(self, process):
        self.clock.now += 1
        with self.stores[process].editing(SCOPE) as history:
            history.expire(self.clock.now)
        self.refreshed_at = self.clock.now

    def start(self, store, formula, filters):
        history = store.history(SCOPE)
        return Search(
            self.site.catalog, formula, filters, history=history, freshness=FRESHNESS, clock=self.clock
        )

    def ask(self, store, search, query):
        self.clock.now += 0.1
        page = self.site.answer(query)
        with store.editing(SCOPE):
            search.feed(query, page)
        return page

    # The site

    @rule(row=values, then=st.sampled_from([0, FRESHNESS]))
    def insert(self, row, then):
        self.site.table[next(self.new_ids)] = row
        self.changed(then)

    @rule(pick=anywhere, then=st.sampled_from([0, FRESHNESS]))
    def delete(self, pick, then):
        if len(self.site.table) > 1:
            del self.site.table[self.row_id(pick)]
            self.changed(then)

    @rule(pick=anywhere, price=prices, then=st.sampled_from([0, FRESHNESS]))
    def change_a_price(self, pick, price, then):
        self.site.table[self.row_id(pick)]["price"] = price
        self.changed(then)

    def row_id(self, pick):
        return list(self.site.table)[pick % len(self.site.table)]

    def changed(self, then):
        self.changed_at = self.clock.now + 0.5
        self.clock.now += 1 + then

    # Time, and the store

    @rule(seconds=st.sampled_from([30, FRESHNESS / 2, FRESHNESS - 5, FRESHNESS + 1]))
    def wait(self, seconds):
        self.clock.now += seconds

    @rule(process=processes, age=st.sampled_from([0.15, 2, 25, 1000, 2000]))
    def clear_by_age(self, process, age):
        self.stores[process].clear(before=self.clock.now - age)

    @rule(
        process=processes,
        limits=st.sampled_from(
            [
                StoreLimits(seconds=1000),
                StoreLimits(scope_rows=6),
                StoreLimits(scope_answers=3),
                StoreLimits(30_000),
            ]
        ),
    )
    def evict(self, process, limits):
        self.limits = limits
        with self.stores[process].editing(SCOPE) as history:
            for seen in history.rows.listed[:1]:
                history.put_row(seen)  # a scope's own limits apply when it is written
        self.stores[process].sweep(seconds=60)
        self.limits = StoreLimits()

    @rule(process=processes)
    def restart(self, process):
        self.stores[process] = self.open()

    @invariant()
    def every_process_knows_what_is_stored(self):
        stored = contents(self.stores[0].snapshot(SCOPE).history)
        assert [contents(store.history(SCOPE)) for store in self.stores] == [stored, stored]


@pytest.mark.parametrize(
    "lives", [40, pytest.param(1000, marks=[pytest.mark.slow, pytest.mark.timeout(3600)])]
)
def test_fresh_knowledge_never_proves_a_falsehood(lives):
    judged = Counter()
    run_state_machine_as_test(
        lambda: Life(judged),
        settings=settings(
            max_examples=lives,
            stateful_step_count=40,
            derandomize=True,
            deadline=None,
            database=None,
            suppress_health_check=list(HealthCheck),
        ),
    )
    assert min(judged[kind] for kind in ("proofs", "proofs from history", "proofs after a change")) > 0, (
        judged
    )
