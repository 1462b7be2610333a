"""A table is a list or a map, in a page's data, that has an entry for each row."""

import bisect
import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from rerank_proxy.sites.rewriting.keys import Mention, enough_of
from rerank_proxy.sites.rewriting.page_data.literals import MAP_KEY, Literals, is_plain_data
from rerank_proxy.sites.rewriting.rows import deal

_DEEPEST_KEY = 3
"""How many levels down in its entry a row's key is looked for."""
_MEMBER_NAME = re.compile(r"""([A-Za-z_$@]+)["']?\s?:(?!\\?/)""")
_ENDS_MAP_KEY = re.compile(r"""["']?\s*:""")
_AS_MAP_KEY = ":"


@dataclass(frozen=True)
class DataTable:
    start: int
    end: int
    """Where its two brackets stand."""
    entries: Sequence[str]
    of_row: Mapping[int, int]
    """For the position of a row on the page, that of its entry."""
    is_ordered: bool
    """Whether a script can find an entry by its place."""
    first_number: int | None = None
    """For a map whose keys only count its entries. Those are then kept without their keys."""

    def covers(self, slots: Sequence[int]) -> bool:
        return all(slot in self.of_row for slot in slots)

    def written(self, slots: Sequence[int], arriving: Sequence[str]) -> str:
        """What stands between the brackets, given the entry of each row that comes, or "" for none."""
        if not self.covers(slots):  # such as a wish list, from which nothing may go
            entries = [*self.entries, *(each for each in arriving if each and each not in self.entries)]
        else:
            entries = self._exchanged(slots, arriving)
        if self.first_number is not None:
            entries = [f'"{number}":{entry}' for number, entry in enumerate(entries, self.first_number)]
        return ",".join(entries)

    def _exchanged(self, slots: Sequence[int], arriving: Sequence[str]) -> list[str]:
        staying = {index for row, index in self.of_row.items() if row not in slots}
        places = sorted(self.of_row[slot] for slot in slots)
        written = [[entry] for entry in self.entries]
        for index in places:
            written[index] = written[index] if index in staying else []
        for index, dealt in zip(places, deal(arriving, len(places)), strict=True):
            # A gap would shift the later entries, so a row without one leaves its slot's standing.
            written[index] += [entry or self.entries[index] for entry in dealt]
        # A table may also hold the rows of later pages. One that comes forward changes places.
        leaving = [self.entries[index] for index in places if self.entries[index] not in arriving]
        for index in sorted(set(range(len(self.entries))) - set(self.of_row.values())):
            if leaving and self.entries[index] in arriving:
                written[index] = [leaving.pop(0)]
        return [entry for some in written for entry in some]


def find_tables(literals: Literals, mentions: Sequence[Mention], row_count: int) -> list[DataTable]:
    """In the order of the text, and none inside another."""
    tables: dict[int, DataTable] = {}
    groups = sorted(_groups(literals, mentions).items(), key=lambda item: (-len(item[1]), item[0][1:]))
    for (opening, depth, name, _), found in groups:
        if name == _AS_MAP_KEY and depth == 0 and all(each.is_distinctive for each in found.values()):
            is_likely = True  # perhaps of only some rows, such as those with variants
        elif row_count == 1:
            is_likely = name == _AS_MAP_KEY if literals.text[opening] == "{" else depth <= 1
        else:
            is_likely = len(found) >= enough_of(row_count)
        is_free = is_likely and not any(_overlap(literals, opening, other) for other in tables)
        if is_free and (
            table := _table(literals, opening, found, is_keyed=(name, depth) == (_AS_MAP_KEY, 0))
        ):
            tables[opening] = table
    for table in list(tables.values()):
        for twin in _twins(literals, table):
            if not any(_overlap(literals, twin.start, other) for other in tables):
                tables[twin.start] = twin
    return [tables[opening] for opening in sorted(tables)]


def lists_of_length(literals: Literals, length: int) -> Iterator[tuple[int, list[str]]]:
    """The lists of plain data that have so many items."""
    text = literals.text
    for opening, end in literals.ends.items():
        if text[opening] == "[" and end - opening > length and text.count(",", opening, end) >= length - 1:
            spans = literals.entries(opening)
            if len(spans) == length and is_plain_data(text[opening:end]):
                yield opening, [text[start:stop].strip() for start, stop in spans]


def _groups(
    literals: Literals, mentions: Sequence[Mention]
) -> dict[tuple[int, int, str, int], dict[int, Mention]]:
    """The mentions that stand alike: as deep in one list or map, under one name, and of one kind of key."""
    groups: dict[tuple[int, int, str, int], dict[int, Mention]] = defaultdict(dict)
    text = literals.text
    for mention in mentions:
        around = list(itertools.islice(literals.around(mention.start), _DEEPEST_KEY + 1))
        if not around:
            continue
        name = ""
        if text[around[0]] == "{" and _ENDS_MAP_KEY.match(text, mention.end):
            name = _AS_MAP_KEY
        elif text[around[0]] == "{":
            name = "".join(_MEMBER_NAME.findall(text, max(around[0], mention.start - 80), mention.start)[-1:])
        for depth, opening in enumerate(around):
            groups[opening, depth, name, mention.kind].setdefault(mention.row, mention)
    return groups


def _table(
    literals: Literals, opening: int, found: Mapping[int, Mention], *, is_keyed: bool
) -> DataTable | None:
    text, end, spans = literals.text, literals.ends[opening], literals.entries(opening)
    starts = [start for start, _ in spans]
    of_row = {row: bisect.bisect(starts, mention.start) - 1 for row, mention in found.items()}
    indexes = set(of_row.values())
    if len(indexes) < len({mention.start for mention in found.values()}):
        return None  # rows share an entry
    entries = [text[start:stop].strip() for start, stop in spans]
    if not all(is_plain_data(entries[index]) for index in indexes):
        return None
    if text[opening] == "[":
        # Ids that are spread thinly over a list are parts of rows whose other parts lie between them.
        is_dense = max(indexes) - min(indexes) < 2 * len(indexes) - 1
        return DataTable(opening, end, entries, of_row, is_ordered=True) if is_dense else None
    keys = [key for entry in entries if (key := MAP_KEY.match(entry))]
    if len(keys) < len(entries):
        return None  # a block of code
    names = [key[1].strip("\"'") for key in keys]
    for first in () if is_keyed else (0, 1):
        if names == [str(number) for number in range(first, first + len(names))]:
            return DataTable(opening, end, [key.string[key.end() :] for key in keys], of_row, True, first)
    return DataTable(opening, end, entries, of_row, is_ordered=False)


def _twins(literals: Literals, table: DataTable) -> Iterator[DataTable]:
    """Lists beside a list of the rows that are just as long, such as their prices beside their ids."""
    if literals.text[table.start] == "[" and len(table.entries) == len(table.of_row) >= 3:
        for opening, entries in lists_of_length(literals, len(table.entries)):
            if literals.parents[opening] == literals.parents[table.start]:
                yield replace(table, start=opening, end=literals.ends[opening], entries=entries)


def _overlap(literals: Literals, one: int, other: int) -> bool:
    return one <= literals.ends[other] and other <= literals.ends[one]
