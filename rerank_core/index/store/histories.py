"""Reads a scope's history from the tables, and writes back what has changed."""

import secrets
import time
from collections.abc import Mapping
from dataclasses import replace
from math import inf

from rerank_core.index.clock import verdicts_as_of
from rerank_core.index.history import DOUBT_SECONDS, Changes, History
from rerank_core.index.records import Verdict
from rerank_core.index.store import codec
from rerank_core.index.store.codec import digest, pack, unpack
from rerank_core.index.store.disk.tables import Tables
from rerank_core.index.store.errors import DamagedStoreError
from rerank_core.index.store.markup import StoredMarkup
from rerank_core.index.store.summary import ScopeSummary, put_summary
from rerank_core.query import Scope


def load(tables: Tables, summary: ScopeSummary, history: History) -> None:
    """Make a history what is stored, without verdicts or markup. If reading fails, it is left as it was."""
    key = summary.key
    rows = [unpack(packed, codec.read_seen) for packed in tables.rows.values(key)]
    boxes = [unpack(packed, codec.read_complete) for packed in tables.boxes.values(key)]
    answers = [unpack(packed, codec.read_answer) for packed in tables.answers.values(key)]
    if (len(rows), len(boxes), len(answers)) != (summary.rows, summary.boxes, summary.answers):
        raise DamagedStoreError("some records are lost")
    history.reset()
    for seen in rows:
        history.rows.put(seen)
    history.boxes = dict.fromkeys(sorted(boxes, key=lambda complete: complete.at))
    history.answers = {answer.query: answer for answer in sorted(answers, key=lambda answer: answer.at)}
    history.stale_before = summary.stale_before


def has_unsaved(history: History, summary: ScopeSummary) -> bool:
    changes = history.changes
    return bool(
        changes.rows or changes.boxes or changes.answers or history.stale_before != summary.stale_before
    )


def save(tables: Tables, summary: ScopeSummary, history: History) -> ScopeSummary:
    """Write the changes to a history that was loaded at this summary's version. Returns the new summary."""
    times = [
        *_save_rows(tables, summary.key, history),
        *_save_boxes(tables, summary.key, history),
        *_save_answers(tables, summary.key, history),
    ]
    if not times and summary.newest == -inf:
        times = [time.time()]  # every stored scope has an age
    summary = replace(
        summary.spanning(*times),
        version=secrets.token_bytes(8),
        stale_before=history.stale_before,
        rows=len(history.rows),
        boxes=len(history.boxes),
        dense_boxes=sum(complete.dense for complete in history.boxes),
        answers=len(history.answers),
    )
    put_summary(tables, summary)
    return summary


def mark_saved(history: History) -> None:
    """Once a transaction is committed: forget the changes, and the markup that is now on disk."""
    for row_id in history.changes.rows:
        if (seen := history.rows.get(row_id)) and seen.row.markup:
            history.rows.put(replace(seen, row=replace(seen.row, markup=b"")))
    history.changes = Changes()


def load_verdicts(tables: Tables, scope: Scope) -> dict[Verdict, float]:
    packed = tables.doubts.get(codec.verdicts_key(scope))
    return unpack(packed, codec.read_verdicts)[1] if packed else {}


def save_verdicts(tables: Tables, scope: Scope, verdicts: Mapping[Verdict, float], now: float) -> None:
    stored = verdicts_as_of(load_verdicts(tables, scope), now)
    stored |= {verdict: max(at, stored.get(verdict, at)) for verdict, at in verdicts.items()}
    # There may be one for each search, so those that have run out must not pile up.
    stored = {each: at for each, at in stored.items() if not each.only_in or now < at + DOUBT_SECONDS}
    tables.doubts.put(codec.verdicts_key(scope), pack(codec.plain_verdicts(scope.site, stored)))


def _save_rows(tables: Tables, key: bytes, history: History) -> list[float]:
    markup, kept = StoredMarkup(tables.markup, key), []
    for row_id in sorted(history.changes.rows):
        if seen := history.rows.get(row_id):
            tables.rows.put(key + digest(row_id), pack(codec.plain_seen(seen)))
            kept.append(seen)
        else:
            tables.rows.delete(key + digest(row_id))
            markup.delete(row_id)
    markup.put({seen.row.id: seen.row.markup for seen in kept if seen.row.markup})
    return [seen.at for seen in kept]


def _save_boxes(tables: Tables, key: bytes, history: History) -> list[float]:
    times = []
    for complete in history.changes.boxes:
        if complete in history.boxes:
            tables.boxes.put(key + codec.box_key(complete), pack(codec.plain_complete(complete)))
            times.append(complete.at)
        else:
            tables.boxes.delete(key + codec.box_key(complete))
    return times


def _save_answers(tables: Tables, key: bytes, history: History) -> list[float]:
    times = []
    for query in history.changes.answers:
        if answer := history.answers.get(query):
            tables.answers.put(key + codec.answer_key(query), pack(codec.plain_answer(answer)))
            times.append(answer.at)
        else:
            tables.answers.delete(key + codec.answer_key(query))
    return times
