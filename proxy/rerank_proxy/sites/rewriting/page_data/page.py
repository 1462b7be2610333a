"""All of one answer's data about its rows: what can travel with them, and what cannot."""

import enum
import functools
import itertools
import re
import zlib
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from rerank_proxy.sites.rewriting.keys import Keys, Mention, enough_of
from rerank_proxy.sites.rewriting.page_data.literals import Literals, for_script
from rerank_proxy.sites.rewriting.page_data.tables import DataTable, find_tables, lists_of_length
from rerank_proxy.sites.rewriting.rows import Holder, Move
from rerank_proxy.sites.rewriting.secrets.tokens import EMPTY
from rerank_proxy.sites.rewriting.slots.numbers import SlotNumbers

# Data for search engines and statistics. It travels too, but no control is taken to depend on it.
_ONLY_REPORTS = re.compile(
    r"ld\+json|datalayer|gtag\(|fbq\(|_paq|\bga\(|\bgtm|analytics|tracking|\btrack\w*\(|impression",
    re.IGNORECASE,
)
_NEEDED, _REPORTED = "needed ", "reported "
_BETWEEN_IDS = re.compile(r"""[\s,;|"'\\]+""")
_LONGEST_GUESSED = 100_000


class Left(enum.IntEnum):
    NOTHING = 0
    IDS = 1
    """A bare list of the rows' keys, in which a script can only look up a place."""
    DATA = 2


class _Reading(NamedTuple):
    holder: Holder
    mentions: Sequence[Mention]
    tables: Mapping[str, DataTable]
    """By a name that is the same on each page of a search."""


class PageData:
    def __init__(self, holders: Sequence[Holder], keys: Keys) -> None:
        self._holders, self._keys = holders, keys
        self._readings = list(self._read())
        self._tables = {name: table for reading in self._readings for name, table in reading.tables.items()}

    def entries_of(self, position: int) -> dict[str, str]:
        """A row's entry in each table that has one."""
        return {
            name: table.entries[table.of_row[position]]
            for name, table in self._tables.items()
            if position in table.of_row
        }

    def written(self, slots: Sequence[int], moves: Sequence[Move]) -> list[tuple[Holder, str]]:
        """The new text of each holder that changes."""
        changed = []
        for holder, _, tables in self._readings:
            pieces, done = [], 0
            for name, table in tables.items():
                arriving = _arriving(name, table, slots, moves)
                pieces += [holder.text[done : table.start + 1], table.written(slots, arriving)]
                done = table.end
            if slots and pieces and not holder.is_fixed:
                changed.append((holder, "".join([*pieces, holder.text[done:]])))
        return changed

    def lacks(self, move: Move, slots: Sequence[int]) -> bool:
        """Whether a script may look for a row's data here, and not find it whole."""
        data = move.source.data
        expected = {name for name, table in self._tables.items() if table.covers(slots)}
        spoilt = {name for name, entry in data.items() if name not in self._tables or EMPTY in entry}
        return any(name.startswith(_NEEDED) for name in (expected - set(data)) | spoilt)

    def follows_places(self, slots: Sequence[int]) -> bool:
        """Whether a script that knows only a row's place will find that row's data."""
        return any(
            name.startswith(_NEEDED) and table.is_ordered and table.covers(slots)
            for name, table in self._tables.items()
        )

    @property
    def draws_rows(self) -> bool:
        """Whether a framework will draw the rows again from its own copy of them."""
        return any(reading.holder.draws_rows for reading in self._readings)

    def left_behind(self, element_ids: Collection[str] = (), *, only_framework: bool = False) -> Left:
        """What scripts say of the rows in ways that cannot travel, other than these ids of their elements."""
        listed: list[Mention] = []
        described: list[Mention] = []
        for holder, found, tables in self._readings:
            if holder.draws_rows if only_framework else not _only_reports(holder):
                spans = [] if holder.is_fixed else [(table.start, table.end) for table in tables.values()]
                spans += _spans_of(element_ids, holder.text)
                left = sorted(each for each in found if not any(a <= each.start < b for a, b in spans))
                for one, other in itertools.pairwise(left):
                    if _BETWEEN_IDS.fullmatch(holder.text, one.end, other.start):
                        listed += [one, other]
                described += set(left) - set(listed)
        if self._are_many(described):
            return Left.DATA
        return Left.IDS if self._are_many(listed) else Left.NOTHING

    def _are_many(self, mentions: Sequence[Mention]) -> bool:
        """Small numbers turn up in any script, so those count only if every row's does."""
        count = self._keys.row_count
        telling = {each.row for each in mentions if each.is_distinctive}
        return len(telling) >= enough_of(count) or len({each.row for each in mentions}) == count > 3

    def names(self, element_ids: Collection[str]) -> set[str]:
        """Those of some elements' ids that a script spells out."""
        return {
            holder.text[start:end]
            for holder in self._holders
            for start, end in _spans_of(element_ids, holder.text)
        }

    @functools.cached_property
    def has_unnamed_list(self) -> bool:
        """Whether some list has an item for each row, with nothing to show that they are the rows'."""
        count = self._keys.row_count
        taken = {(id(each.holder), table.start) for each in self._readings for table in each.tables.values()}
        return count > 3 and any(
            (id(holder), opening) not in taken and len(set(entries)) == count
            for holder in self._holders
            if count <= holder.text.count(",") + 1
            and len(holder.text) < _LONGEST_GUESSED
            and not _only_reports(holder)
            for opening, entries in lists_of_length(Literals(holder.text), count)
        )

    def _read(self) -> Iterator[_Reading]:
        seen: Counter[str] = Counter()
        for holder in self._holders:
            if not (mentions := self._keys.mentions(holder.text)):
                continue
            literals, tables = Literals(holder.text), {}
            for table in find_tables(literals, mentions, self._keys.row_count):
                path = f"{holder.label} {literals.path(table.start)} {holder.text[table.start]}"
                seen[path] += 1
                is_reported = _ONLY_REPORTS.search(f"{path}(") or _only_reports(holder)
                name = zlib.crc32(f"{path} {seen[path]}".encode(errors="replace"))
                tables[f"{_REPORTED if is_reported else _NEEDED}{name:x}"] = table
            yield _Reading(holder, mentions, tables)


def _arriving(name: str, table: DataTable, slots: Sequence[int], moves: Sequence[Move]) -> list[str]:
    entries = [move.source.data.get(name, "") for move in moves]
    if table.covers(slots):
        numbers = SlotNumbers.in_data({slot: table.entries[table.of_row[slot]] for slot in slots})
        entries = [numbers.renumbered(entry, move.to) for entry, move in zip(entries, moves, strict=True)]
    return [
        entry if move.is_own else for_script(entry.replace(EMPTY, ""))
        for entry, move in zip(entries, moves, strict=True)
    ]


def _only_reports(holder: Holder) -> bool:
    """Judged by how it begins, since an app's whole state may mention its statistics somewhere."""
    is_report = not holder.draws_rows and _ONLY_REPORTS.search(f"{holder.label} {holder.text[:200]}")
    return holder.is_spare or bool(is_report)


def _spans_of(words: Collection[str], text: str) -> list[tuple[int, int]]:
    """Where a text has one of some words as a string or a selector."""
    if not words:
        return []
    return [found.span(1) for found in re.finditer(r"""["'`#]([\w:.-]+)""", text) if found[1] in words]
