from dataclasses import replace

import pytest

from rerank_core import Query, Scope
from rerank_core.claims import Claim
from rerank_core.index.history import DOUBT_SECONDS
from rerank_core.index.store import Store, StoreLimits, check_store
from rerank_core.index.store.disk.file import StoreFile
from rerank_core.index.store.markup import StoredMarkup
from tests.support.stored import CATALOG, DAY, SCOPE, Clock, add_page, require_boxes_have_their_rows

MEGABYTE = 2**20


@pytest.fixture
def clock():
    return Clock()


def limited(folder, clock, **limits):
    return Store(folder, limits=lambda: StoreLimits(**limits), clock=clock, warn=pytest.fail)


def on_disk(folder):
    return b"".join(path.read_bytes() for path in folder.iterdir())


def test_the_oldest_go_first_and_the_file_keeps_to_its_cap(tmp_path, clock):
    store = limited(tmp_path, clock, bytes=MEGABYTE)
    scopes = [Scope("shop", str(number)) for number in range(3)]
    for number in range(90):
        clock.now += 60
        add_page(store, number, clock.now, scopes[number % 3], filler=3000)
    assert "row-0" not in store.history(scopes[0]).rows  # writing alone evicts, in slices of time
    assert store.sweep(seconds=600) and store.size <= MEGABYTE
    kept = sorted(int(box.box["price"].low) // 10 for scope in scopes for box in store.history(scope).boxes)
    assert kept == list(range(kept[0], 90))
    assert 10 < len(kept) < 30
    for scope in scopes:
        history = store.history(scope)
        require_boxes_have_their_rows(history)
        assert store.markup(scope, history.rows).keys() == history.rows.keys()
    assert check_store(tmp_path).faults == []


def test_a_lowered_cap_shrinks_the_file(tmp_path, clock):
    for number in range(40):
        clock.now += 1
        add_page(Store(tmp_path), number, clock.now, Scope("shop", str(number)), filler=5000)
    store = limited(tmp_path, clock, bytes=MEGABYTE)
    assert store.size > 2 * MEGABYTE
    assert store.sweep(seconds=600) and store.size <= MEGABYTE
    assert store.scopes()[0].scope.search == "39"


@pytest.mark.parametrize("is_large", [False, True])
def test_what_has_passed_the_retention_period_is_erased_from_the_file(tmp_path, clock, monkeypatch, is_large):
    if is_large:
        monkeypatch.setattr("rerank_core.index.store.store._ERASED_AT_ONCE_BYTES", 0)
    store = limited(tmp_path, clock, seconds=30 * DAY)
    for number in range(20):
        add_page(store, number, clock.now, Scope("shop", f"pregnancy test {number}"), filler=3000)
    add_page(store, 30, clock.now + 20 * DAY)
    clock.now += 31 * DAY
    assert store.sweep(seconds=600)
    assert (b"pregnancy" in on_disk(tmp_path)) == is_large
    clock.now += DAY
    assert limited(tmp_path, clock, seconds=30 * DAY).sweep(seconds=600)
    assert b"pregnancy" not in on_disk(tmp_path)
    assert store.history(SCOPE).rows and check_store(tmp_path).faults == []


def test_retention_takes_rows_boxes_answers_searches_and_requests(tmp_path, clock):
    store = limited(tmp_path, clock, seconds=30 * DAY)
    for number, formula in enumerate(["price", "-price"]):
        add_page(store, number, clock.now)
        store.note_search(SCOPE, CATALOG, Query(), formula)
        store.note_request(SCOPE, Query(), formula)
        clock.now += 20 * DAY
    store.sweep(seconds=600)
    left = store.snapshot(SCOPE)
    assert (len(left.history.rows), len(left.history.boxes), len(left.history.answers)) == (10, 1, 1)
    assert (
        [search.formula for search in left.searches]
        == [sent.outcome for sent in store.requests()]
        == ["-price"]
    )
    clock.now += 20 * DAY
    add_page(store, 0, clock.now, Scope("other"))  # writing is enough to start a sweep
    assert store.requests() == []
    store.sweep(seconds=600)
    assert [summary.scope.site for summary in store.scopes()] == ["other"]
    assert check_store(tmp_path).faults == []


def test_a_sweep_out_of_time_stops_soundly_and_goes_on_later(tmp_path, clock):
    for number in range(5):
        add_page(Store(tmp_path), 0, float(number), Scope("shop", str(number)))
    store = limited(tmp_path, clock)
    assert not store.sweep(seconds=0)
    assert [summary.scope.search for summary in store.scopes()] == ["4", "3", "2", "1"]
    assert store.sweep(seconds=600) and store.scopes() == []


def test_a_box_goes_with_its_row_even_if_the_clock_went_back(tmp_path):
    store = Store(tmp_path)
    add_page(store, 0, at=100.0)
    add_page(store, 1, at=100.0)
    with store.editing(SCOPE) as history:
        history.put_row(replace(history.rows["row-3"], at=10.0))
    store.clear(before=50.0)
    assert len(store.history(SCOPE).rows) == 19 and len(history.boxes) == len(history.answers) == 1
    require_boxes_have_their_rows(history)


@pytest.mark.parametrize("limit", [{"scope_rows": 100}, {"scope_answers": 10}])
def test_one_scope_cannot_grow_without_bound(tmp_path, clock, limit):
    store = limited(tmp_path, clock, **limit)
    for number in range(40):
        clock.now += 400
        add_page(store, number, clock.now)
        assert len(store.history(SCOPE).rows) <= 100
    assert "row-399" in store.history(SCOPE).rows and len(store.history(SCOPE).rows) >= 70
    require_boxes_have_their_rows(store.history(SCOPE))


def test_a_search_under_way_keeps_all_that_it_has_learnt(tmp_path, clock):
    store = limited(tmp_path, clock, scope_rows=100)
    for number in range(20):
        clock.now += 1
        add_page(store, number, clock.now)
    assert len(store.history(SCOPE).rows) == 200


def test_a_doubt_lasts_as_long_as_any_box_that_it_counts_against(tmp_path):
    store = Store(tmp_path)
    with store.editing(SCOPE) as history:
        history.doubt(Claim("asc", "price"), 0.0)
    add_page(store, 0, at=DOUBT_SECONDS - 1.0)
    store.clear(before=DOUBT_SECONDS - 2.0)
    assert Store(tmp_path).history(SCOPE).doubts
    store.clear(before=DOUBT_SECONDS + 1.0)
    assert not Store(tmp_path).history(SCOPE).doubts


@pytest.mark.parametrize("what", [{"site": "private"}, {"before": 50.0}, {}], ids=["site", "age", "all"])
def test_clearing_leaves_no_byte_behind_and_reaches_a_running_store(tmp_path, what):
    running, secret = Store(tmp_path, clock=lambda: 10.0), Scope("private", label="secret words")
    for number in range(30):
        add_page(running, number, 10.0, secret, word="secret")
        add_page(running, number, 100.0)
    running.note_search(secret, CATALOG, Query(), "secret")
    running.note_request(secret, Query(), "secret")
    assert b"secret" in on_disk(tmp_path)
    Store(tmp_path).clear(**what)
    assert b"secret" not in on_disk(tmp_path) and b"private" not in on_disk(tmp_path)
    assert not running.history(secret).rows
    assert len(running.history(SCOPE).rows) == (300 if what else 0)
    add_page(running, 50, 100.0)
    assert b"secret" not in on_disk(tmp_path) and check_store(tmp_path).faults == []


def test_clearing_by_age_replaces_a_markup_sample_of_cleared_rows(tmp_path):
    store = Store(tmp_path)
    add_page(store, 0, at=10.0, word="secret")
    add_page(store, 1, at=100.0)
    store.clear(before=50.0)
    [summary] = store.scopes()
    with StoreFile(tmp_path).reading() as tables:
        sampled = StoredMarkup(tables.markup, summary.key).sampled_ids
    assert sampled and all(row_id.startswith("row-") for row_id in sampled)
    assert b"secret" not in on_disk(tmp_path)
    assert store.markup(SCOPE, ["row-15", "secret-5"]) == {"row-15": b"<li>row-15</li>"}


def test_clearing_a_site_by_age_spares_other_sites(tmp_path):
    store = Store(tmp_path)
    for scope in (SCOPE, Scope("other")):
        add_page(store, 0, 10.0, scope)
        add_page(store, 1, 100.0, scope)
        store.note_request(scope, Query(), "10 rows", at=10.0)
    store.clear("shop", before=50.0)
    assert {summary.scope.site: summary.rows for summary in store.scopes()} == {"shop": 10, "other": 20}
    assert [sent.site for sent in store.requests()] == ["other"]
