"""The store as its users see it.

The calls that browsing makes never raise: if the disk fails, history goes on in memory, with one warning,
and is written once it can be. The calls that inspect or clear the store raise `StoreError`.
"""

import contextlib
import logging
import os
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from math import inf
from pathlib import Path
from typing import Self

from rerank_core.fields import Catalog
from rerank_core.index.clock import is_ahead, verdicts_as_of
from rerank_core.index.history import History
from rerank_core.index.prices import Product, Sighting, Trail
from rerank_core.index.records import Verdict
from rerank_core.index.store import codec, eviction, histories, notes, prices
from rerank_core.index.store.disk.file import PATIENCE_SECONDS, StoreFile
from rerank_core.index.store.disk.recovery import Recovery
from rerank_core.index.store.disk.tables import Tables
from rerank_core.index.store.errors import NewerFormatError
from rerank_core.index.store.eviction import StoreLimits
from rerank_core.index.store.markup import StoredMarkup
from rerank_core.index.store.memory import Memory
from rerank_core.index.store.notes import Notes, PastSearch, SentRequest
from rerank_core.index.store.summary import ScopeSummary, get_summary, latest_summaries
from rerank_core.query import Query, Scope

_Note = Callable[[Tables], None]

_SWEEP_EVERY_SECONDS = 600
_SWEEP_SECONDS = 0.025  # the last piece of work and the commit come on top
_MOST_UNSAVED_PRICES = 30_000
_ERASED_AT_ONCE_BYTES = 8 * 2**20
_ERASE_WITHIN_SECONDS = 24 * 3600

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Snapshot:
    """A private copy of all that is stored about a scope, markup apart."""

    summary: ScopeSummary
    history: History
    catalog: Catalog | None
    """None if no search was noted."""
    searches: list[PastSearch]
    """The latest first."""


class Store:
    """History in a folder, which any number of threads and processes may share.

    With `limits`, it evicts as it is written to. `patience` is how long it waits for another process.
    Raises `NewerFormatError` if a later version wrote the store.
    """

    def __init__(
        self,
        path: str | os.PathLike[str] | StoreFile,
        *,
        limits: Callable[[], StoreLimits] | None = None,
        warn: Callable[[str], None] = log.warning,
        clock: Callable[[], float] = time.time,
        patience: float = PATIENCE_SECONDS,
    ) -> None:
        self._file = path if isinstance(path, StoreFile) else StoreFile(Path(path), patience)
        self._disk = Recovery(self._file, warn)
        self._limits, self._clock = limits, clock
        self._threads = threading.RLock()
        self._memory = Memory()
        self._unsaved_verdicts: defaultdict[bytes, dict[Verdict, float]] = defaultdict(dict)
        self._unsaved_prices: deque[Sighting] = deque(maxlen=_MOST_UNSAVED_PRICES)
        self._waiting_notes: list[_Note] | None = None
        self._next_sweep = -inf
        self._is_swept_by_caller = False
        with self._disk.tolerating(but=NewerFormatError):
            self._disk.read(lambda tables: None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._memory = Memory()  # no file stays open between calls

    # Browsing

    @property
    def trouble(self) -> str | None:
        """Why history is not being saved, for as long as it is not."""
        return self._disk.trouble

    def history(self, scope: Scope, *, refresh: bool = True) -> History:
        """A scope's history, up to date. It is the same object for as long as anyone holds it.

        Without `refresh`, one that is in memory is given as it was last read.
        """
        with self._threads:
            history = self._memory.find(scope) or _new_history(scope)
            if not refresh and history in self._memory.loaded_at:
                return history
            with self._disk.tolerating():
                self._disk.read(lambda tables: self._refresh(tables, scope, history))
            _take_verdicts(history, self._unsaved_verdicts.get(codec.verdicts_key(scope), {}))
            self._memory.keep(scope, history)
            return history

    @contextlib.contextmanager
    def editing(self, scope: Scope, *, may_wait: bool = False) -> Iterator[History]:
        """Change a history while no one else can. All the changes are saved, or none.

        Notes that are made inside share the one write. With `may_wait`, changes that take nothing back are
        left for the scope's next edit to save.
        """
        with self._threads, contextlib.ExitStack() as stack:
            with self._disk.tolerating():
                stack.enter_context(self._file.locked())
            history = self.history(scope)
            outer, self._waiting_notes, retractions = self._waiting_notes, [], history.retractions
            try:
                yield history
            except BaseException:
                history.reset()  # it may be half changed
                self._memory.loaded_at.pop(history, None)
                raise
            finally:
                waiting, self._waiting_notes = self._waiting_notes, outer
            if not may_wait or waiting or history.retractions != retractions:
                with self._disk.tolerating():
                    self._save(scope, history, waiting)
            self._memory.keep(scope, history)

    def markup(self, scope: Scope, ids: Iterable[str]) -> dict[str, bytes]:
        """The markup of those of these rows that have any."""
        wanted, found = list(ids), {}
        if not wanted:
            return {}
        with self._threads:
            with self._disk.tolerating():
                found = self._disk.read(
                    lambda tables: StoredMarkup(tables.markup, codec.scope_key(scope)).get(wanted)
                )
            if history := self._memory.find(scope):
                unsaved = (history.rows[row_id].row for row_id in wanted if row_id in history.rows)
                found |= {row.id: row.markup for row in unsaved if row.markup}
        return found

    def note_search(
        self,
        scope: Scope,
        catalog: Catalog,
        query: Query,
        formula: str | None = None,
        requests_spent: int = 0,
        *,
        wanted: int = 0,
        exact: bool = False,
    ) -> None:
        """Note a run that has ended, and the requests that it took beyond the user's own."""
        search = PastSearch(query.box, formula, wanted, self._clock(), requests_spent, exact)
        self._note(lambda tables: notes.add_search(tables, scope, catalog, search))

    def note_request(self, scope: Scope, query: Query, outcome: str, at: float | None = None) -> None:
        """Note a request sent on the user's behalf. The outcome is a few words, such as "30 rows"."""
        sent_at = self._clock() if at is None else at
        self._note(lambda tables: notes.add_request(tables, scope, query, outcome, sent_at))

    @property
    def keeps_prices(self) -> bool:
        return self._limits is None or self._limits().keeps_prices

    def note_prices(self, sightings: Iterable[Sighting]) -> None:
        """Inside an edit they are saved with its rows, and otherwise at once."""
        with self._threads, self._disk.tolerating():
            self._unsaved_prices += sightings if self.keeps_prices else ()
            if self._unsaved_prices and self._waiting_notes is None:
                self._disk.write(lambda tables: prices.record(tables, self._unsaved_prices))
                self._unsaved_prices.clear()

    def trails(self, products: Iterable[Product]) -> list[Trail]:
        """One for each product. That of an unknown product has no steps."""
        wanted = list(products)
        if wanted and self.keeps_prices:
            with self._disk.tolerating():
                return self._disk.read(lambda tables: [prices.get_trail(tables, each) for each in wanted])
        return [Trail(product) for product in wanted]

    def sweep(self, seconds: float = _SWEEP_SECONDS) -> bool:
        """Evict what is beyond the limits, for about that long. Returns whether nothing is left to do now.

        Once this has been called, writes leave the rewriting of a large file to further calls.
        """
        if self._limits is None:
            return True
        limits, deadline, self._is_swept_by_caller = self._limits(), time.monotonic() + seconds, True
        with self._threads, self._disk.tolerating():
            if not self._file.is_rewriting:
                if not self._evict(limits, deadline):
                    return False
                if self._needs_rewrite(limits):
                    self._file.begin_rewrite()
            self._go_on_rewriting(deadline)
        return not self._file.is_rewriting

    def _sweep_after_write(self, limits: StoreLimits) -> None:
        may_rewrite = not self._is_swept_by_caller or self.size < _ERASED_AT_ONCE_BYTES
        is_evicted = self._evict(limits, time.monotonic() + _SWEEP_SECONDS)
        if is_evicted and may_rewrite and self._needs_rewrite(limits):
            self._rewrite()

    def _evict(self, limits: StoreLimits, deadline: float) -> bool:
        def evict(tables: Tables) -> bool:
            # The clock is read under the lock, or what another process has just written would lie ahead.
            return all(time.monotonic() < deadline for _ in eviction.sweep(tables, limits, self._clock()))

        is_done = not self._file.size or self._disk.write(evict)
        self._next_sweep = self._clock() + _SWEEP_EVERY_SECONDS if is_done else -inf
        return is_done

    def _needs_rewrite(self, limits: StoreLimits) -> bool:
        """Whether the file is over its cap, or holds what is past the retention period in its free pages.

        A rewrite takes time and room. So for the second reason a large file has one a day at most.
        """
        since, size = self._disk.read(eviction.remnants_since), self._file.size
        if size > limits.bytes:
            return True
        if since is None or self._file.room_on_disk() < 2 * size:
            return False
        return size < _ERASED_AT_ONCE_BYTES or abs(self._clock() - since) >= _ERASE_WITHIN_SECONDS

    def _rewrite(self) -> None:
        """Rewrite the file in one go. LMDB leaves what was removed readable in the old one."""
        with self._file.locked():
            self._file.begin_rewrite()
            self._go_on_rewriting(inf)

    def _go_on_rewriting(self, deadline: float) -> None:
        while self._file.is_rewriting:
            with self._file.locked():
                if self._file.rewrite_some() and self._disk.read(eviction.remnants_since) is not None:
                    self._disk.write(eviction.forget_remnants)
            if time.monotonic() >= deadline:
                return

    # Inspecting

    @property
    def size(self) -> int:
        """The bytes that the store takes on disk."""
        return self._file.size

    @property
    def set_aside(self) -> list[Path]:
        """Damaged files that were once the store."""
        return self._file.set_aside

    def scopes(
        self,
        site: str | None = None,
        search: str | None = None,
        *,
        since: float = -inf,
        most: int | None = None,
    ) -> list[ScopeSummary]:
        """The stored scopes, the most recent first: all, or those with a given `Scope.site` and `search`.

        `since` leaves out those that were last used before a time. Only those that are given are read.
        """
        return self._disk.read(
            lambda tables: list(islice(latest_summaries(tables, site, search, since), most))
        )

    def snapshot(self, scope: Scope) -> Snapshot:
        def read(tables: Tables) -> Snapshot:
            summary, history = get_summary(tables, scope), _new_history(scope)
            histories.load(tables, summary, history)
            history.verdicts = histories.load_verdicts(tables, scope)
            return Snapshot(summary, history, *notes.get_notes(tables, summary.key))

        return self._disk.read(read)

    def notes(self, scopes: Iterable[Scope]) -> dict[Scope, Notes]:
        """What was noted with some scopes' searches, without the cost of reading their rows."""
        keys = {scope: codec.scope_key(scope) for scope in scopes}
        return self._disk.read(
            lambda tables: {scope: notes.get_notes(tables, key) for scope, key in keys.items()}
        )

    def requests(self, scope: Scope | None = None, most: int = 1000) -> list[SentRequest]:
        """The latest requests that were sent on the user's behalf, the latest first."""
        key = scope and codec.scope_key(scope)

        def read(tables: Tables) -> list[SentRequest]:
            return list(
                islice((each for each in notes.sent_requests(tables) if key in (None, each.scope_key)), most)
            )

        return self._disk.read(read)

    def all_trails(self, site: str | None = None, holding: str = "") -> list[Trail]:
        """Those of a site, or of all. With `holding`, others may be left out that lack that text."""
        found = self._disk.read(lambda tables: list(prices.all_trails(tables, site, holding)))
        return [trail for trail in found if trail.steps]

    def clear(self, site: str | None = None, before: float = inf) -> None:
        """Remove a site's history, or what is older than a time, or all. No trace stays in the file."""
        with self._threads, self._file.locked():
            self._disk.read(lambda tables: None)  # a newer format is not ours to clear
            self._unsaved_prices.clear()
            if site is None and before == inf:
                self._file.delete()
            elif self._file.size:
                self._disk.write(lambda tables: eviction.clear(tables, before, site))
                self._rewrite()

    # Between memory and disk

    def _refresh(self, tables: Tables, scope: Scope, history: History) -> None:
        summary, loaded = get_summary(tables, scope), self._memory.loaded_at.get(history, ScopeSummary(scope))
        if summary.version != loaded.version:
            loses_changes = histories.has_unsaved(history, loaded)
            histories.load(tables, summary, history)
            if loses_changes:
                history.expire(self._clock())  # they may have withdrawn a box that is stored
        self._memory.loaded_at[history] = summary
        stored = histories.load_verdicts(tables, scope)
        verdicts = verdicts_as_of(stored, self._clock())
        if redated := verdicts.items() - stored.items():
            self._unsaved_verdicts[codec.verdicts_key(scope)].update(redated)
        _take_verdicts(history, verdicts)

    def _save(self, scope: Scope, history: History, waiting: list[_Note]) -> None:
        verdicts_key = codec.verdicts_key(scope)
        for verdict in history.changes.verdicts:
            self._unsaved_verdicts[verdicts_key][verdict] = history.verdicts[verdict]
        verdicts = self._unsaved_verdicts.get(verdicts_key)
        loaded = self._memory.loaded_at.get(history, ScopeSummary(scope))
        has_unsaved, limits = histories.has_unsaved(history, loaded), self._limits and self._limits()

        def write(tables: Tables) -> tuple[ScopeSummary | None, bool]:
            summary, saved = get_summary(tables, scope), None
            # Changes fit only the version that they were made to. With any other, the next read reloads.
            if has_unsaved and summary.version == loaded.version:
                saved = histories.save(tables, summary, history)
                if limits:
                    eviction.prune(tables, saved, limits, self._clock())
            if verdicts:
                histories.save_verdicts(tables, scope, verdicts, self._clock())
            for note in waiting:
                note(tables)
            prices.record(tables, self._unsaved_prices)
            return saved, bool(limits and eviction.is_full(tables, limits))

        if not (has_unsaved or verdicts or waiting or self._unsaved_prices):
            return
        saved, is_full = self._disk.write(write)
        self._unsaved_verdicts.pop(verdicts_key, None)
        self._unsaved_prices.clear()
        history.changes.verdicts.clear()
        if saved:
            self._memory.loaded_at[history] = saved
            histories.mark_saved(history)
        now = self._clock()
        is_due = now >= self._next_sweep or is_ahead(self._next_sweep - _SWEEP_EVERY_SECONDS, now)
        if limits and (is_full or self.size > limits.bytes or is_due):
            self._sweep_after_write(limits)

    def _note(self, note: _Note) -> None:
        with self._threads, self._disk.tolerating():
            if self._waiting_notes is None:
                self._disk.write(note)
            else:
                self._waiting_notes.append(note)


def _new_history(scope: Scope) -> History:
    return History(codec.scope_key(scope).hex())


def _take_verdicts(history: History, verdicts: dict[Verdict, float]) -> None:
    for verdict, at in verdicts.items():
        if at > history.verdicts.get(verdict, -inf):
            history.put_verdict(verdict, at)
            history.changes.verdicts.discard(verdict)
