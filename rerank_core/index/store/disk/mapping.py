"""Opens the LMDB file so that, between transactions, it is just as long as the pages in use.

Systems differ here. On Windows, opening to write stretches the file to the whole size of the map, and a
mapped file cannot be cut. So a map is sized from the pages in use, never from the file's length, and the
file is cut back once it is closed.
"""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import lmdb

from rerank_core.index.store.disk.tables import TABLE_NAMES
from rerank_core.index.store.errors import DamagedStoreError

_SHARED: dict[str, Any] = {"subdir": False, "lock": False, "mode": 0o600, "max_dbs": len(TABLE_NAMES)}


@contextlib.contextmanager
def opened_to_read(path: Path) -> Iterator[Any]:
    length = path.stat().st_size
    with lmdb.open(bytes(path), readonly=True, map_size=length, **_SHARED) as environment:
        # Touching a mapped page beyond the end of the file would kill the process.
        if length < _bytes_in_use(environment):
            raise DamagedStoreError("its end is cut off")
        yield environment


@contextlib.contextmanager
def opened_to_write(path: Path, room: int) -> Iterator[Any]:
    """The map holds a new copy of every page, and `room` bytes more."""
    used = 0
    if path.exists() and path.stat().st_size:
        with opened_to_read(path) as environment:  # before any stretching hides that an end is cut off
            used = _bytes_in_use(environment)
    # Without metasync a power cut may lose the last transaction, and cannot break the file.
    try:
        environment = lmdb.open(bytes(path), map_size=2 * used + room, metasync=False, **_SHARED)
    except lmdb.Error:
        if not used:
            path.unlink(missing_ok=True)  # half a header would pass for a damaged store
        raise
    try:
        yield environment
    finally:
        with environment:
            used = _bytes_in_use(environment)
        # It may be too short as well: LMDB does not write last pages that it has freed again.
        if path.stat().st_size != used:
            os.truncate(path, used)


def _bytes_in_use(environment: Any) -> int:
    return int((environment.info()["last_pgno"] + 1) * environment.stat()["psize"])
