"""Removes the oldest knowledge first, and never a row without the boxes and answers that rest on it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from math import inf, nextafter

from rerank_core.index.clock import is_ahead
from rerank_core.index.history import DOUBT_SECONDS, History
from rerank_core.index.rows import Rows
from rerank_core.index.store import codec, histories, notes, price_eviction, prices
from rerank_core.index.store.codec import pack, unpack
from rerank_core.index.store.disk.tables import Tables
from rerank_core.index.store.markup import StoredMarkup
from rerank_core.index.store.summary import (
    ScopeSummary,
    all_summaries,
    delete_scope,
    lacks_uses,
    latest_summaries,
    list_uses,
    oldest_summary,
    put_summary,
)

# The file also needs free pages, as a write never reuses those that the one before it freed.
_FULL, _ROOMY = 0.9, 0.8
_SLICES_OF_TIME = 20
_PRICE_SECONDS = 730 * 24 * 3600
_PRICES_SHARE = 0.25
_REQUESTS_AT_ONCE = 500
_REMNANTS = b"remnants"
# Whatever a search still under way has learnt is spared, however much that is.
_UNDER_WAY_SECONDS = 15 * 60


@dataclass(frozen=True)
class StoreLimits:
    bytes: int = 512 * 2**20
    seconds: float = 30 * 24 * 3600
    scope_rows: int = 25_000
    """A search reads all of its scope, so this and the next bound the time that a page takes."""
    scope_answers: int = 1000
    keeps_prices: bool = True
    """Without it, trails of prices are neither added to nor used. Those that there are age as usual."""


def is_full(tables: Tables, limits: StoreLimits) -> bool:
    return tables.bytes_used > _FULL * limits.bytes


def sweep(tables: Tables, limits: StoreLimits, now: float) -> Iterator[None]:
    """Bring the store within its age and size, a step at a time. It is sound to commit after any step."""
    for _ in _remove_older(tables, now - limits.seconds):
        _note_remnants(tables, now)
        yield
    if lacks_uses(tables):
        list_uses(tables)
        yield
    for has_removed in price_eviction.sweep(tables, now - _PRICE_SECONDS, _PRICES_SHARE * limits.bytes, now):
        if has_removed:
            _note_remnants(tables, now)
        yield
    if is_full(tables, limits):
        yield from _make_room(tables, _ROOMY * limits.bytes, now)
    yield from _rewind(tables, now)


def remnants_since(tables: Tables) -> float | None:
    """Since when the file's free pages may hold history that is past the retention period."""
    packed = tables.meta.get(_REMNANTS)
    return unpack(packed, float) if packed else None


def _note_remnants(tables: Tables, now: float) -> None:
    if remnants_since(tables) is None:
        tables.meta.put(_REMNANTS, pack(float(now)))


def forget_remnants(tables: Tables) -> None:
    tables.meta.delete(_REMNANTS)


def prune(tables: Tables, summary: ScopeSummary, limits: StoreLimits, now: float) -> None:
    """Bring one scope within its own limits."""
    too_much = summary.rows > limits.scope_rows or max(summary.answers, summary.boxes) > limits.scope_answers
    if too_much and summary.oldest < now - 2 * _UNDER_WAY_SECONDS:  # twice, so that it is not done every time
        history = _loaded(tables, summary)
        _trim(tables, summary, history, min(_cut_that_fits(history, limits), now - _UNDER_WAY_SECONDS))


def clear(tables: Tables, cut: float, site: str | None) -> None:
    """Remove all that is older than a time, of one site or of all."""
    for key, packed in list(tables.requests.items()):
        if key < codec.time_key(cut) and site in (None, unpack(packed, notes.read_request).site):
            tables.requests.delete(key)
    for summary in all_summaries(tables):
        if summary.oldest < cut and site in (None, summary.scope.site):
            _shorten(tables, summary, cut)
    _remove_verdicts(tables, cut, site)
    prices.clear(tables, cut, site)
    price_eviction.abandon(tables)


def _rewind(tables: Tables, now: float) -> Iterator[None]:
    """Make stale every scope that lies in the future, before the clock catches up and it looks fresh."""
    for summary in list(latest_summaries(tables, since=now)):
        if is_ahead(summary.newest, now):
            history = _loaded(tables, summary)
            history.rewind(now)
            if histories.has_unsaved(history, summary):
                summary = histories.save(tables, summary, history)
            put_summary(tables, replace(summary, oldest=min(summary.oldest, now), newest=now))
            yield


def _remove_older(tables: Tables, cut: float) -> Iterator[None]:
    end = codec.time_key(cut)
    while keys := [key for key, _ in islice(tables.requests.items(), _REQUESTS_AT_ONCE) if key < end]:
        for key in keys:
            tables.requests.delete(key)
        yield
    while (summary := oldest_summary(tables)) and summary.oldest < cut:
        _shorten(tables, summary, cut)
        yield
    _remove_verdicts(tables, cut, None)


def _make_room(tables: Tables, room: float, now: float) -> Iterator[None]:
    """Scopes overlap in time, so they take turns to lose a slice of it."""
    while summary := oldest_summary(tables):
        cut = nextafter(summary.oldest + max(0, now - summary.oldest) / _SLICES_OF_TIME, inf)
        for _ in _remove_older(tables, cut):
            if tables.bytes_used <= room:
                return
            yield


def _remove_verdicts(tables: Tables, cut: float, site: str | None) -> None:
    """A doubt counts against every box that was made before it lapsed, so it goes only after them."""
    for key, packed in list(tables.doubts.items()):
        its_site, verdicts = unpack(packed, codec.read_verdicts)
        if site in (None, its_site) and all(at + DOUBT_SECONDS < cut for at in verdicts.values()):
            tables.doubts.delete(key)


def _cut_that_fits(history: History, limits: StoreLimits) -> float:
    """A time that leaves room to grow, so that the next page does not start another trim."""
    cut = -inf
    for times, most in (
        (history.rows.times.tolist(), limits.scope_rows),
        ([answer.at for answer in history.answers.values()], limits.scope_answers),
        ([complete.at for complete in history.boxes], limits.scope_answers),
    ):
        if len(times) > most:
            cut = max(cut, nextafter(sorted(times, reverse=True)[int(_ROOMY * most)], inf))
    return cut


def _loaded(tables: Tables, summary: ScopeSummary) -> History:
    history = History()
    histories.load(tables, summary, history)
    return history


def _shorten(tables: Tables, summary: ScopeSummary, cut: float) -> None:
    if summary.newest >= cut:
        _trim(tables, summary, _loaded(tables, summary), cut)
    else:
        delete_scope(tables, summary)


def _trim(tables: Tables, summary: ScopeSummary, history: History, cut: float) -> None:
    _forget_older(history, cut)
    times = history.rows.times.tolist()
    times += [complete.at for complete in history.boxes] + [answer.at for answer in history.answers.values()]
    for search in notes.past_searches(tables, summary.key):
        if search.at < cut:
            notes.delete_search(tables, summary.key, search)
        else:
            times.append(search.at)
    if histories.has_unsaved(history, summary):
        summary = histories.save(tables, summary, history)
    put_summary(tables, replace(summary, oldest=min(times, default=summary.newest)))
    markup = StoredMarkup(tables.markup, summary.key)
    if not all(row_id in history.rows for row_id in markup.sampled_ids):
        markup.resample(sorted(history.rows, key=lambda row_id: -history.rows[row_id].at))


def _forget_older(history: History, cut: float) -> None:
    # A box is as a rule no newer than its rows. But clocks can go back, so we look at what each one holds.
    gone = Rows()
    for seen in history.rows.chosen(history.rows.times < cut):
        gone.put(seen)
        history.remove_row(seen.row.id)
    for complete in list(history.boxes):
        if complete.at < cut or gone.inside(complete.outer).any():
            del history.boxes[complete]
            history.changes.boxes.add(complete)
    for query, answer in list(history.answers.items()):
        if answer.at < cut or any(row_id in gone for row_id in (*answer.ids, *answer.unclear_ids)):
            del history.answers[query]
            history.changes.answers.add(query)
