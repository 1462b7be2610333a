"""The LMDB file, opened for one transaction at a time under a lock file.

Opening takes a fraction of a millisecond, and buys much. No process keeps the file mapped, so it can be
swapped for a clean copy or moved aside at any time, and its pages never count as a proxy's memory. And a
wait for our lock can time out, which a wait for LMDB's own cannot.
"""

import contextlib
import errno
import os
import shutil
import threading
import time
from collections.abc import Iterator
from itertools import count
from math import inf
from pathlib import Path

import filelock
import lmdb

from rerank_core.index.store.codec import pack, unpack
from rerank_core.index.store.disk.mapping import opened_to_read, opened_to_write
from rerank_core.index.store.disk.tables import TABLE_NAMES, DiskTable, Tables
from rerank_core.index.store.errors import DamagedStoreError, MapFullError, NewerFormatError, StoreError
from rerank_core.system import make_private_folder, replace_file

FORMAT = 3
PATIENCE_SECONDS = 10

_ROOM_TO_GROW = 32 * 2**20
_COPIED_AT_ONCE_BYTES = 2 * 2**20
_RECORD_BYTES = 100  # what copying a record costs beyond its own bytes, as if it were more of them
_SINCE_FORMAT_3 = ("uses", "prices", "price_names")
_SIGNS_OF_DAMAGE = (
    lmdb.CorruptedError,
    lmdb.InvalidError,
    lmdb.PageNotFoundError,
    lmdb.NotFoundError,
    lmdb.IncompatibleError,
    lmdb.CursorFullError,
    lmdb.BadTxnError,
    lmdb.PanicError,
)


class StoreFile:
    def __init__(self, folder: Path, patience: float = PATIENCE_SECONDS) -> None:
        self.folder = folder
        self.path = folder / "data.mdb"
        self._draft = folder / "draft.mdb"
        self._patience = patience
        self._room = _ROOM_TO_GROW
        self.is_rewriting = False
        """A rewrite was begun here, and has not been seen to end."""
        self._timed_out = False
        self._threads = threading.RLock()
        self._processes = filelock.FileLock(folder / "lock", mode=0o600, thread_local=False)

    @property
    def size(self) -> int:
        try:
            return self.path.stat().st_size
        except (FileNotFoundError, NotADirectoryError):
            return 0

    @property
    def set_aside(self) -> list[Path]:
        """Damaged files that were once the store."""
        return sorted(self.folder.glob("damaged-*.mdb"))

    def room_on_disk(self) -> float:
        try:
            return shutil.disk_usage(self.folder).free
        except OSError:
            return inf

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Keep every other thread and process out. It may be entered again by the thread that holds it."""
        with self._threads:
            if self._processes.is_locked:
                yield
                return
            self._lock_processes()
            try:
                yield
            finally:
                self._processes.release()

    @contextlib.contextmanager
    def reading(self) -> Iterator[Tables]:
        """Reading creates nothing, and works in a folder that cannot be written."""
        with self._threads, self._explained(), contextlib.ExitStack() as stack:
            exists = self.size > 0
            if exists and os.access(self.folder, os.W_OK):
                stack.enter_context(self.locked())
                exists = self.size > 0
            yield stack.enter_context(_transaction(self.path)) if exists else _NOTHING

    @contextlib.contextmanager
    def writing(self) -> Iterator[Tables]:
        with self.locked(), self._explained(), _transaction(self.path, room=self._room) as tables:
            self._draft.unlink(missing_ok=True)  # it would lack this write
            yield tables

    def begin_rewrite(self) -> None:
        """Start a copy that will hold the live records and nothing else.

        LMDB's own compacting copy will not do: it takes pages whole, with what deleted records left in them.
        """
        with self.locked(), self._explained():
            self._draft.unlink(missing_ok=True)  # a killed process leaves one
            self._draft.touch(mode=0o600)
            self.is_rewriting = True

    def rewrite_some(self) -> bool:
        """Copy a few more records, or swap the copy in if it has them all. Returns whether it was swapped.

        Others may use the store between calls. If any of them writes, the draft goes and the rewrite ends.
        """
        self.is_rewriting = False
        with self.locked(), self._explained():
            try:
                if not (self.size and self._draft.exists()):
                    return False
                self.is_rewriting = self._extend_draft()
                if not self.is_rewriting:
                    with self._draft.open("ab") as draft:
                        os.fsync(draft.fileno())
                    replace_file(self._draft, self.path)
                return not self.is_rewriting
            finally:
                if not self.is_rewriting:
                    self._draft.unlink(missing_ok=True)

    def delete(self) -> None:
        """Remove every file that holds history. This needs no room on the disk."""
        with self.locked(), self._explained():
            for path in (self.path, self._draft, *self.set_aside):
                path.unlink(missing_ok=True)

    def move_aside(self) -> Path:
        with self.locked(), self._explained():
            stamp = time.strftime("%Y%m%d-%H%M%S")
            names = (self.folder / f"damaged-{stamp}-{number}.mdb" for number in count(1))
            return self.path.rename(next(name for name in names if not name.exists()))

    def _lock_processes(self) -> None:
        with self._explained():
            if not self.folder.is_dir():
                make_private_folder(self.folder)
            # Whoever kept us waiting in vain may be suspended, and is not waited for twice.
            patience = 0 if self._timed_out else self._patience
            self._timed_out = True
            self._processes.acquire(timeout=patience, poll_interval=0.002)
            self._timed_out = False

    def _extend_draft(self) -> bool:
        """Add the records that follow the draft's last. Returns whether there may be more."""
        left = _COPIED_AT_ONCE_BYTES
        with _transaction(self.path) as old, _transaction(self._draft, room=self._room) as new:
            for name in TABLE_NAMES:
                source, target, batch = getattr(old, name), getattr(new, name), []
                # A new draft already holds the format, which is the first key of its table.
                last, _ = next(target.items_from_last(), (b"", b""))
                for key, value in source.items_after(last):
                    batch.append((key, value))
                    if (left := left - len(value) - _RECORD_BYTES) <= 0:
                        break
                target.append(batch)
                if left <= 0:
                    return True
        return False

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except filelock.Timeout as error:
            raise StoreError(f"Another program is holding the history in {self.folder}.") from error
        except lmdb.MapFullError as error:
            self._room *= 4
            raise MapFullError(f"The history in {self.folder} needed more room than was mapped.") from error
        except lmdb.VersionMismatchError as error:
            raise _newer(self.path, "a newer version of LMDB") from error
        except _SIGNS_OF_DAMAGE as error:
            raise DamagedStoreError(f"LMDB cannot read it ({_cause(error)})") from error
        except (lmdb.Error, OSError) as error:
            # LMDB reports a write that was cut short as an error of the device.
            cause = os.strerror(errno.ENOSPC) if self.room_on_disk() == 0 else _cause(error)
            raise StoreError(f"Cannot use the history in {self.folder}: {cause}.") from error


_NOTHING = Tables(*(DiskTable() for _ in TABLE_NAMES))


@contextlib.contextmanager
def _transaction(path: Path, *, room: int = 0) -> Iterator[Tables]:
    """Without room to grow, it only reads."""
    with opened_to_write(path, room) if room else opened_to_read(path) as environment:
        is_new = not environment.stat()["entries"]
        if is_new and not room:
            yield _NOTHING
            return
        with environment.begin(write=bool(room)) as transaction:

            def table(name: str) -> DiskTable:
                is_lacking = name in _SINCE_FORMAT_3 and transaction.get(name.encode()) is None
                if is_lacking and not room:
                    return DiskTable()
                database = environment.open_db(name.encode(), transaction, create=is_new or is_lacking)
                return DiskTable(transaction, database)

            if not is_new:
                _require_known_format(table("meta"), path)
            if room:  # each earlier format is a part of this one, so its records stay as they are
                table("meta").put(b"format", pack(FORMAT))
            yield Tables(*map(table, TABLE_NAMES))


def _require_known_format(meta: DiskTable, path: Path) -> None:
    found = unpack(meta.get(b"format") or b"", int)
    if found > FORMAT:
        raise _newer(path, f"format {found}")
    if found < 1:
        raise DamagedStoreError(f"there is no format {found}")


def _newer(path: Path, what: str) -> NewerFormatError:
    return NewerFormatError(
        f"The history in {path.parent} needs {what}: a newer Rerank wrote it, and this one reads format "
        f"{FORMAT}. It was left untouched. Upgrade Rerank, or move that folder away to start afresh."
    )


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    return str(error).rpartition(": ")[2]
