"""Trails of prices in the store."""

import gzip
from pathlib import Path

import pytest

from rerank_core import Scope
from rerank_core.index.store import Store, StoreLimits, check_store
from rerank_core.index.store.unsaved import UnsavedStore
from tests.support.trails import COFFEE, DAY, NOON, seen, trail_of

SIGHTINGS = [
    *(seen(-40, 7.49, size=("kg", 0.5)), seen(-39, 7.49), seen(-20, 3.99, sold_out=True)),
    seen(-20, 399, profile="other", revision="a", reading="b", seen_by="session"),
]


def swept(folder, days, **limits):
    store = Store(folder, limits=lambda: StoreLimits(**limits), clock=lambda: NOON + days * DAY)
    while not store.sweep():
        pass
    assert check_store(folder).faults == []
    return store


@pytest.mark.parametrize("older", [None, 1, 2])
def test_prices_are_read_as_they_were_written_also_in_a_store_of_an_older_format(tmp_path, older):
    if older:
        packed = (Path(__file__).parent / f"format-{older}.mdb.gz").read_bytes()
        (tmp_path / "data.mdb").write_bytes(gzip.decompress(packed))
    store = Store(tmp_path, warn=pytest.fail)
    scopes = store.scopes()
    assert store.all_trails() == []
    store.note_prices(SIGHTINGS)
    store.clear("another shop")  # which rewrites the file
    assert Store(tmp_path).trails([COFFEE]) == [trail_of(*SIGHTINGS)]
    assert (store.scopes(), len(scopes), check_store(tmp_path).faults) == (scopes, bool(older), [])


def test_prices_that_may_wait_are_saved_with_the_next_edit(tmp_path):
    store = Store(tmp_path)
    with store.editing(Scope("shop"), may_wait=True):
        store.note_prices([seen(0, 4)])
    assert store.size == 0
    with store.editing(Scope("shop")):
        pass
    assert Store(tmp_path).all_trails() == [trail_of(seen(0, 4))]


def test_prices_outlive_the_retention_period_for_two_years(tmp_path):
    Store(tmp_path).note_prices([seen(-100, 5), seen(0, 4)])
    assert [len(swept(tmp_path, days).trails([COFFEE])[0].steps) for days in (600, 700, 731)] == [2, 1, 0]
    assert b"Coffee" not in (tmp_path / "data.mdb").read_bytes()


def test_beyond_their_room_the_products_longest_unseen_go(tmp_path):
    products = [COFFEE._replace(id=str(number)) for number in range(3000)]
    Store(tmp_path).note_prices(seen(at // 100 - 30, 4, each) for at, each in enumerate(products))
    store = swept(tmp_path, 0, bytes=2**20)
    kept = [bool(trail.steps) for trail in store.trails(products)]
    assert not any(kept[:1000]) and all(kept[-1000:])
    assert store.size < 2**20


def test_clearing_a_site_or_an_age_leaves_no_trace(tmp_path):
    store, tea = Store(tmp_path), COFFEE._replace(site="other")
    store.note_prices([seen(-9, 5), seen(0, 4), seen(0, 2, tea, title="Assam")])
    store.clear("other")
    assert b"Assam" not in (tmp_path / "data.mdb").read_bytes()
    store.clear(before=NOON - DAY)
    assert store.all_trails() == [trail_of(seen(0, 4))]


@pytest.mark.parametrize(("profile", "trails"), [("learnt anew", [[5, 4]]), ("", [[4], [5]])])
def test_only_another_profile_may_give_a_product_a_new_id(tmp_path, profile, trails):
    store, old = Store(tmp_path), seen(-9, 5)
    store.note_prices([old, seen(0, 4, COFFEE._replace(id="sku"), link=old.link, profile=profile)])
    assert sorted([step.price for step in trail.steps] for trail in store.all_trails()) == trails


def test_nothing_is_noted_where_prices_are_not_kept(tmp_path):
    for store in (Store(tmp_path, limits=lambda: StoreLimits(keeps_prices=False)), UnsavedStore()):
        store.note_prices([seen(0, 4)])
        assert (store.all_trails(), store.size) == ([], 0)
