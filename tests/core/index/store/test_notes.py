import pytest

from rerank_core import Box, Catalog, Field, Query, Scope, Span
from rerank_core.index.store import Store
from tests.support.stored import SCOPE, Clock

CATALOG = Catalog((Field("price"), Field("carat")), page_size=10)


@pytest.fixture
def note(tmp_path):
    clock = Clock()
    store = Store(tmp_path, clock=clock)

    def note_and_count_saved(formula, spent, *, low=0, wanted=10, exact=True):
        clock.now += 1
        query = Query(Box({"price": Span(low=low)}))
        store.note_search(SCOPE, CATALOG, query, formula, spent, wanted=wanted, exact=exact)
        return store.scopes()[0].requests_saved

    return note_and_count_saved


def test_a_saving_is_measured_from_the_first_proof_of_its_kind(note):
    assert note("price / carat", 40, exact=False) == 0
    assert note("price / carat", 20) == 0
    assert note("price / carat", 0) == 20
    assert note("price - 3000 * carat", 5) == 35
    assert note("price / carat", 25) == 35


@pytest.mark.parametrize(
    "difference", [{"formula": "price"}, {"formula": None}, {"low": 5}, {"wanted": 5}, {"exact": False}]
)
def test_a_search_of_another_kind_saves_nothing(note, difference):
    note("price / carat", 20)
    assert note(**{"formula": "price / carat", "spent": 0} | difference) == 0


def test_only_the_latest_searches_of_a_scope_are_kept(note, tmp_path):
    for low in range(60):
        note("price", 1, low=low)
    searches = Store(tmp_path).notes([SCOPE])[SCOPE].searches
    assert [search.filters["price"].low for search in searches] == list(range(59, 9, -1))


def test_requests_are_listed_latest_first_and_counted(tmp_path):
    store, other = Store(tmp_path), Scope("other")
    for at, scope, outcome in [(1.0, SCOPE, "a"), (300.0, SCOPE, "c"), (2.0, other, "b"), (2.0, other, "b")]:
        store.note_request(scope, Query(), outcome, at)
    assert [sent.outcome for sent in store.requests()] == ["c", "b", "b", "a"]
    assert [sent.outcome for sent in store.requests(SCOPE)] == ["c", "a"]
    assert len(store.requests(most=1)) == 1
    assert [summary.requests_spent for summary in store.scopes()] == [2, 2]
