"""Removes the oldest knowledge first, and never a row without the boxes and answers that rest on it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, takewhile
from math import inf, nextafter

from rerank_core.index.history import DOUBT_SECONDS, History
from rerank_core.index.rows import Rows
from rerank_core.index.store import codec, histories, notes
from rerank_core.index.store.codec import unpack
from rerank_core.index.store.markup import Markup
from rerank_core.index.store.summary import ScopeSummary, all_summaries, put_summary
from rerank_core.index.store.tables import Tables

# The file also needs free pages, as a write never reuses those that the one before it freed.
_FULL, _ROOMY = 0.9, 0.8
_SLICES_OF_TIME = 20
_REQUESTS_AT_ONCE = 2000
# Whatever a search still under way has learnt is spared, however much that is.
_UNDER_WAY_SECONDS = 15 * 60


@dataclass(frozen=True)
class Limits:
    bytes: int = 512 * 2**20
    seconds: float = 30 * 24 * 3600
    scope_rows: int = 25_000
    """A search reads all of its scope, so this and the next bound the time that a page takes."""
    scope_answers: int = 1000


def is_full(tables: Tables, limits: Limits) -> bool:
    return tables.bytes_used > _FULL * limits.bytes


def is_overgrown(summary: ScopeSummary, limits: Limits, now: float) -> bool:
    too_much = summary.rows > limits.scope_rows or max(summary.answers, summary.boxes) > limits.scope_answers
    return too_much and summary.oldest < now - _UNDER_WAY_SECONDS


def sweep(tables: Tables, limits: Limits, now: float) -> Iterator[None]:
    """Bring the store within its limits, a step at a time. It is sound to commit after any step."""
    yield from remove_older(tables, now - limits.seconds)
    for summary in all_summaries(tables):
        if is_overgrown(summary, limits, now):
            history = _loaded(tables, summary)
            _trim(tables, summary, history, min(_cut_that_fits(history, limits), now - _UNDER_WAY_SECONDS))
            yield
    if is_full(tables, limits):
        yield from _make_room(tables, _ROOMY * limits.bytes)


def remove_older(tables: Tables, cut: float, site: str | None = None) -> Iterator[None]:
    """Remove all that is older than a time, a step at a time."""
    yield from _remove_requests(tables, cut, site)
    for summary in sorted(all_summaries(tables), key=lambda summary: summary.oldest):
        if summary.oldest < cut and site in (None, summary.scope.site):
            if summary.newest < cut:
                _drop(tables, summary)
            else:
                _trim(tables, summary, _loaded(tables, summary), cut)
            yield
    # A doubt counts against every box made before it lapsed, so it goes only after them.
    for key, packed in list(tables.doubts.items()):
        doubted_site, doubts = unpack(packed, codec.read_doubts)
        if site in (None, doubted_site) and all(at + DOUBT_SECONDS < cut for at in doubts.values()):
            tables.doubts.delete(key)


def _make_room(tables: Tables, room: float) -> Iterator[None]:
    while tables.bytes_used > room and (summaries := all_summaries(tables)):
        oldest = min(summary.oldest for summary in summaries)
        newest = max(summary.newest for summary in summaries)
        for _ in remove_older(tables, nextafter(oldest + (newest - oldest) / _SLICES_OF_TIME, inf)):
            if tables.bytes_used <= room:
                return
            yield


def _cut_that_fits(history: History, limits: Limits) -> float:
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


def _drop(tables: Tables, summary: ScopeSummary) -> None:
    for table in tables.by_scope:
        table.delete_all(summary.key)


def _trim(tables: Tables, summary: ScopeSummary, history: History, cut: float) -> None:
    _forget_older(history, cut)
    times = history.rows.times.tolist()
    times += [complete.at for complete in history.boxes] + [answer.at for answer in history.answers.values()]
    for search in notes.past_searches(tables, summary.key):
        if search.at < cut:
            notes.delete_search(tables, summary.key, search)
        else:
            times.append(search.at)
    if not times:
        _drop(tables, summary)
        return
    if histories.has_unsaved(history, summary):
        summary = histories.save(tables, summary, history)
    put_summary(tables, replace(summary, oldest=min(times)))
    markup = Markup(tables.markup, summary.key)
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


def _remove_requests(tables: Tables, cut: float, site: str | None) -> Iterator[None]:
    end = codec.time_key(cut)
    old = takewhile(lambda item: item[0] < end, tables.requests.items())
    keys = iter(
        [key for key, packed in old if site is None or unpack(packed, notes.read_request).site == site]
    )
    while batch := list(islice(keys, _REQUESTS_AT_ONCE)):
        for key in batch:
            tables.requests.delete(key)
        yield
