"""The store's file under the rules of Windows, which are imitated."""

import os
import sys
from pathlib import Path

import lmdb
import pytest

from rerank_core.index.store import Store, StoreLimits, check_store
from rerank_core.index.store.disk import file
from tests.support.stored import SCOPE, Clock, add_page, require_boxes_have_their_rows

MEGABYTE = 2**20


@pytest.fixture
def maps(monkeypatch):
    """Opening to write stretches a file to its map, and a mapped file cannot be cut, moved or removed."""
    sizes, latest, really_open = [], {}, lmdb.open

    def stretching(path, **options):
        environment = latest[os.fsdecode(path)] = really_open(path, **options)
        if not options.get("readonly"):
            sizes.append(environment.info()["map_size"])
            really_truncate(path, sizes[-1])
        return environment

    def is_mapped(path):
        try:
            return str(path) in latest and bool(latest[str(path)].info())
        except lmdb.Error:
            return False

    def unless_mapped(change):
        def attempt(*args, **options):
            if any(map(is_mapped, args)):
                raise PermissionError(13, "The file has a mapped section open")
            return change(*args, **options)

        return attempt

    really_truncate = os.truncate
    monkeypatch.setattr(lmdb, "open", stretching)
    for owner, name in ((os, "truncate"), (Path, "replace"), (Path, "rename"), (Path, "unlink")):
        monkeypatch.setattr(owner, name, unless_mapped(getattr(owner, name)))
    return sizes


def test_neither_the_file_nor_its_map_outgrows_the_history(tmp_path, maps):
    store = Store(tmp_path, limits=lambda: StoreLimits(bytes=8 * MEGABYTE, seconds=3600), clock=Clock(5.0))
    for number in range(12):
        add_page(store, number, at=5.0)
    assert store.trouble is None and len(Store(tmp_path).history(SCOPE).rows) == 120
    assert store.size < MEGABYTE and max(maps) < 34 * MEGABYTE
    assert len(maps) == 13, "each page is one write, and only the first is followed by a sweep"

    store.clear("shop")
    assert store.size < MEGABYTE and check_store(tmp_path).faults == []


def test_a_file_that_was_left_stretched_is_cut_back(tmp_path, maps):
    add_page(Store(tmp_path), 0, at=5.0)
    os.truncate(tmp_path / "data.mdb", 2**31)
    store = Store(tmp_path)
    add_page(store, 1, at=5.0)
    assert store.size < MEGABYTE and max(maps) < 34 * MEGABYTE
    assert len(Store(tmp_path).history(SCOPE).rows) == 20


def test_stretching_does_not_hide_that_an_end_is_cut_off(tmp_path, maps):
    store = Store(tmp_path, warn=lambda _: None)
    add_page(store, 0, at=5.0)
    os.truncate(tmp_path / "data.mdb", cut := store.size - 100)
    store.sweep()
    add_page(store, 1, at=5.0)
    assert [kept.stat().st_size for kept in store.set_aside] == [cut]


def test_a_write_that_outgrows_its_map_is_given_a_larger_one(tmp_path, maps, monkeypatch):
    monkeypatch.setattr(file, "_ROOM_TO_GROW", 64 * 1024)
    store = Store(tmp_path)
    add_page(store, 0, at=5.0, filler=50_000)
    saved = Store(tmp_path)
    assert len(maps) > 1 and store.trouble is None
    assert len(saved.markup(SCOPE, saved.history(SCOPE).rows)) == 10
    require_boxes_have_their_rows(saved.history(SCOPE))


@pytest.mark.skipif(sys.platform != "linux", reason="other systems take only text for a name")
def test_a_folder_whose_name_is_not_utf_8_holds_history(tmp_path):
    folder = tmp_path / os.fsdecode(b"caf\xe9")
    add_page(Store(folder), 0, at=5.0)
    assert len(Store(folder).history(SCOPE).rows) == 10
