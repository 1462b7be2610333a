"""Reads every record of a store in search of faults. It changes nothing, and moves nothing aside."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from rerank_core.index.history import History
from rerank_core.index.store import codec, histories, notes, prices
from rerank_core.index.store.disk.file import StoreFile
from rerank_core.index.store.disk.tables import Tables
from rerank_core.index.store.errors import DamagedStoreError
from rerank_core.index.store.markup import StoredMarkup
from rerank_core.index.store.summary import ScopeSummary, age_key, all_summaries, get_summary, use_key


@dataclass
class Findings:
    scopes: int = 0
    rows: int = 0
    faults: list[str] = field(default_factory=list)
    set_aside: list[Path] = field(default_factory=list)
    """Files that were found to be damaged before."""


def check_store(path: str | os.PathLike[str]) -> Findings:
    """Raises `StoreError` if the store cannot be examined at all."""
    file = StoreFile(Path(path))
    findings = Findings(set_aside=file.set_aside)
    try:
        with file.reading() as tables:
            summaries = all_summaries(tables)
            findings.faults += _shared_faults(tables, summaries)
    except DamagedStoreError as error:
        findings.faults.append(f"the file: {error}")
        return findings
    for listed in summaries:
        try:
            with file.reading() as tables:  # one for each scope, so that a proxy is not kept waiting
                summary = get_summary(tables, listed.scope)
                findings.faults += (f"search {summary.id}: {each}" for each in _scope_faults(tables, summary))
        except DamagedStoreError as error:
            findings.faults.append(f"search {listed.id}: {error}")
        findings.scopes += 1
        findings.rows += listed.rows
    return findings


def _shared_faults(tables: Tables, summaries: list[ScopeSummary]) -> Iterator[str]:
    for packed in tables.requests.values():
        codec.unpack(packed, notes.read_request)
    for packed in tables.doubts.values():
        codec.unpack(packed, codec.read_verdicts)
    if any(prices.get_trail(tables, trail.product) != trail for trail in prices.all_trails(tables)):
        yield "the file: a product's prices are filed under another's key"
    owners = {owner for table in tables.by_scope for owner in table.prefixes(codec.SCOPE_KEY_BYTES)}
    if owners - {summary.key for summary in summaries}:
        yield "the file: some records belong to no search"
    if {key for key, _ in tables.ages.items()} != set(map(age_key, summaries)):
        yield "the file: the list of ages does not match the searches"
    if {key for key, _ in tables.uses.items()} - set(map(use_key, summaries)):
        yield "the file: the list of uses does not match the searches"


def _scope_faults(tables: Tables, summary: ScopeSummary) -> Iterator[str]:
    history, key = History(), summary.key
    histories.load(tables, summary, history)
    notes.get_notes(tables, key)
    if any(tables.rows.get(key + codec.digest(row_id)) is None for row_id in history.rows):
        yield "a row is filed under another's key"
    if any(tables.boxes.get(key + codec.box_key(complete)) is None for complete in history.boxes):
        yield "a complete range is not as it was written"
    if any(tables.answers.get(key + codec.answer_key(query)) is None for query in history.answers):
        yield "an answer is filed under another's key"
    if StoredMarkup(tables.markup, key).has_others_than(history.rows):
        yield "there is markup without a row"
    if (history.rows.times < summary.oldest).any():
        yield "a row is older than the search's summary allows, and would outlive the retention period"
