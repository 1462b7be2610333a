"""The clock goes back, between runs or during one, and later comes round again."""

from dataclasses import replace

import pytest

from rerank_core import Catalog, Query, Search
from rerank_core.claims import Claim
from rerank_core.index.history import DOUBT_SECONDS
from rerank_core.index.records import Verdict
from rerank_core.index.store import Store, StoreLimits, check_store
from tests.support.stored import DAY, SCOPE, Clock
from tests.support.table_site import TableSite, require_true
from tests.support.transcripts import PRICE

CLAIM = Claim("filter", "price")


class Shopper:
    """Each search is a new process, on a site whose first page never shows what has changed."""

    def __init__(self, folder):
        self.folder, self.clock = folder, Clock()
        table = {str(number): {"price": 90.0 - number} for number in range(40)}
        self.site = TableSite(Catalog((PRICE,), 5, "number"), table)

    def open(self):
        return Store(self.folder, clock=self.clock, limits=StoreLimits, warn=pytest.fail)

    def top(self, scope=SCOPE, *, refresh=False, after_first=lambda: None):
        store, asked, queries = self.open(), len(self.site.asked), [Query()]
        with store.editing(scope) as history:
            if refresh:
                history.expire(self.clock.now)
            search = Search(self.site.catalog, "price", history=history, clock=self.clock)
        while queries:
            self.clock.now += 1
            with store.editing(scope):
                search.feed(queries[0], self.site.answer(queries[0]))
            if queries == [Query()]:
                after_first()
            queries = search.next_queries(3)
        assert search.ranking(3).exact
        require_true(search.ranking(3), self.site.scores("price"), 3)
        return len(self.site.asked) - asked

    def cut_price(self, row_id, *, and_wait):
        self.site.table[row_id] = {"price": min(self.site.scores("price").values()) - 1}
        self.clock.now += and_wait


@pytest.fixture
def shopper(tmp_path):
    return Shopper(tmp_path)


@pytest.mark.parametrize("refresh", [False, True])
@pytest.mark.parametrize("back", [60, 4500, 400 * DAY])
def test_what_lies_in_the_future_proves_nothing_then_or_later(shopper, back, refresh):
    shopper.top(refresh=refresh)
    shopper.cut_price("20", and_wait=-back)
    shopper.top(refresh=refresh)
    assert shopper.top() == 1, "history is of use again at once"
    if back > 1800:
        shopper.cut_price("21", and_wait=back)
        shopper.top()
    assert not check_store(shopper.folder).faults


def test_other_searches_stay_stale_when_the_clock_has_caught_up(shopper):
    shopper.top()
    shopper.cut_price("20", and_wait=-4500)
    shopper.top(replace(SCOPE, search="other"))
    shopper.clock.now += 4600
    shopper.top()


def test_a_run_starts_again_if_the_clock_goes_back_under_it(shopper):
    shopper.top()
    shopper.clock.now += DAY
    shopper.top(after_first=lambda: shopper.cut_price("20", and_wait=-4500))
    shopper.cut_price("21", and_wait=4500)
    shopper.top()


def put_verdicts(shopper, *outcomes):
    for outcome in outcomes:
        shopper.clock.now += 1
        with shopper.open().editing(SCOPE) as history:
            history.put_verdict(Verdict(outcome, CLAIM), shopper.clock.now)


@pytest.mark.parametrize("earlier", [["held"], ["broken", "cleared"]])
def test_a_verdict_from_the_future_does_not_overrule_a_new_doubt(shopper, earlier):
    put_verdicts(shopper, *earlier)
    shopper.clock.now -= DAY
    assert not shopper.open().history(SCOPE).doubts
    put_verdicts(shopper, "broken")
    for _ in range(2):
        history = shopper.open().history(SCOPE)
        assert history.doubted(shopper.clock.now) == {CLAIM} and not history.has_held(CLAIM)
        shopper.clock.now += 2 * DAY


def test_a_doubt_from_the_future_lasts_its_usual_time(shopper):
    put_verdicts(shopper, "broken")
    shopper.clock.now -= 400 * DAY
    with shopper.open().editing(SCOPE) as history:
        assert history.doubted(shopper.clock.now) == {CLAIM}
    shopper.clock.now += DOUBT_SECONDS + 1
    assert not shopper.open().history(SCOPE).doubted(shopper.clock.now)
