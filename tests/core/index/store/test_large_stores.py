"""The work of a call must not grow with the store. It is counted in records, never in seconds."""

import gzip
import random
from pathlib import Path

import pytest

from rerank_core import Query, Scope
from rerank_core.index.store import Store, StoreLimits, check_store, price_eviction, prices
from rerank_core.index.store.disk import file
from rerank_core.index.store.summary import all_summaries, lacks_uses
from tests.support.stored import DAY, SCOPE, Clock, add_page, contents, summaries_decoded
from tests.support.trails import COFFEE, NOON, seen

MEGABYTE = 2**20


def note_searches(store, scopes, at):
    with store.editing(SCOPE):  # one write for all
        for scope in scopes:
            store.note_request(scope, Query(), "no rows", at(scope))


@pytest.mark.parametrize("older", [None, 1, 2])
def test_scopes_are_listed_as_reading_them_all_would_list_them(tmp_path, older):
    if older:
        packed = (Path(__file__).parent / f"format-{older}.mdb.gz").read_bytes()
        (tmp_path / "data.mdb").write_bytes(gzip.decompress(packed))
    luck, store = (
        random.Random(3),
        Store(tmp_path, limits=lambda: StoreLimits(seconds=1e12), warn=pytest.fail),
    )
    scopes = [Scope(site, str(search), profile=who) for site in "abc" for search in range(4) for who in "xy"]

    def compare():
        with file.StoreFile(tmp_path).reading() as tables:
            every = sorted(all_summaries(tables), key=lambda each: -each.newest)
        assert store.scopes() == every and store.scopes(most=2) == every[:2]
        assert store.scopes(since=500) == [each for each in every if each.newest >= 500]
        for site in {"unknown", *(each.scope.site for each in every)}:
            its = [each for each in every if each.scope.site == site]
            assert store.scopes(site) == its
            assert store.scopes(site, "1") == [each for each in its if each.scope.search == "1"]
        assert check_store(tmp_path).faults == []

    compare()
    for _ in range(3):
        for scope in luck.sample(scopes, 12):
            store.note_request(scope, Query(), "no rows", luck.uniform(0, 1000))
        compare()
        store.clear(luck.choice("abc"), before=luck.uniform(0, 1000))
        compare()
    assert store.sweep(seconds=600)
    compare()
    with file.StoreFile(tmp_path).reading() as tables:
        assert not lacks_uses(tables)


def test_only_the_scopes_asked_for_are_decoded_and_a_sweep_decodes_the_oldest(tmp_path):
    clock = Clock()
    store = Store(tmp_path, limits=StoreLimits, clock=clock)
    scopes = [Scope("ab"[number % 2], str(number)) for number in range(300)]
    note_searches(store, scopes, lambda scope: clock.now - 1 - int(scope.search))
    for call, most in (
        (lambda: store.scopes("b", most=1), 1),
        (lambda: store.scopes("a", "100"), 1),
        (lambda: store.scopes(since=clock.now - 5), 5),
        (lambda: store.sweep(seconds=600), 1),
    ):
        with summaries_decoded() as decoded:
            assert call()
        assert decoded.call_count == most


def test_each_step_over_prices_looks_at_one_batch_and_any_process_goes_on(tmp_path, monkeypatch):
    products = [COFFEE._replace(id=str(number)) for number in range(1000)]
    Store(tmp_path).note_prices(seen(at // 100 - 30, 4, each) for at, each in enumerate(products))
    looked_at, ages_of = [], prices.ages_of
    monkeypatch.setattr(prices, "ages_of", lambda record: looked_at.append(record) or ages_of(record))
    steps, limits = [], StoreLimits(bytes=MEGABYTE // 2)
    while not Store(tmp_path, limits=lambda: limits, clock=lambda: NOON).sweep(seconds=0):
        steps.append(len(looked_at))
        looked_at.clear()
    assert max(steps) == price_eviction._AT_ONCE and sum(steps) == 2 * len(products)
    kept = [bool(trail.steps) for trail in Store(tmp_path).trails(products)]
    assert not any(kept[:100]) and all(kept[-300:])


@pytest.fixture
def rewriting(tmp_path, monkeypatch):
    """A store that counts as large, and has begun a rewrite to erase what has expired."""
    monkeypatch.setattr("rerank_core.index.store.store._ERASED_AT_ONCE_BYTES", 0)
    monkeypatch.setattr(file, "_COPIED_AT_ONCE_BYTES", 20_000)
    clock = Clock()
    store = Store(tmp_path, limits=StoreLimits, clock=clock, warn=pytest.fail)
    add_page(store, 0, clock.now - 29.5 * DAY, Scope("shop", "secret"), filler=1000)
    for number in range(10):
        add_page(store, number, clock.now, filler=1000)
    clock.now += DAY
    assert store.sweep(seconds=600)
    clock.now += DAY
    assert not store.sweep(seconds=0) and (tmp_path / "draft.mdb").exists()
    return store, clock


def test_a_large_file_is_rewritten_in_steps_between_which_it_can_be_read(tmp_path, rewriting):
    (store, _), steps = rewriting, 0
    before = contents(Store(tmp_path).history(SCOPE)), store.markup(SCOPE, store.history(SCOPE).rows)
    assert b"secret" in (tmp_path / "data.mdb").read_bytes()
    while not store.sweep(seconds=0):
        steps += 1
        assert len(Store(tmp_path).history(SCOPE).rows) == 100
    assert steps >= 5 and b"secret" not in (tmp_path / "data.mdb").read_bytes()
    assert (contents(Store(tmp_path).history(SCOPE)), store.markup(SCOPE, before[1])) == before
    assert check_store(tmp_path).faults == [] and not (tmp_path / "draft.mdb").exists()


@pytest.mark.parametrize("writer", ["the same process", "another", "another that then rewrites"])
def test_a_write_during_a_rewrite_is_kept_and_the_rewrite_is_made_later(tmp_path, rewriting, writer):
    store, clock = rewriting
    for _ in range(2):
        assert not store.sweep(seconds=0)
    add_page(store if writer == "the same process" else Store(tmp_path), 10, clock.now)
    if writer == "another that then rewrites":
        assert not Store(tmp_path, limits=StoreLimits, clock=clock).sweep(seconds=0)
    for _ in range(2):
        assert store.sweep(seconds=600)
        assert len(Store(tmp_path).history(SCOPE).rows) == 110
    assert b"secret" not in (tmp_path / "data.mdb").read_bytes() and check_store(tmp_path).faults == []


def test_a_program_that_never_sweeps_has_the_file_rewritten_by_a_write(tmp_path, rewriting, monkeypatch):
    _, clock = rewriting
    monkeypatch.setattr("rerank_core.index.store.store._SWEEP_SECONDS", 600)
    add_page(Store(tmp_path, limits=StoreLimits, clock=clock), 10, clock.now)
    assert b"secret" not in (tmp_path / "data.mdb").read_bytes()
