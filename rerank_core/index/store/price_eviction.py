"""Removes prices that are too old, and then the products longest unseen until the rest fit their room.

Products are not filed by age, so this walks over all of them. A walk may take many transactions, and keeps
its place in the store. The first walk trims by age and weighs what is left. If that is too much, a second
removes every product that was last seen before some day.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from math import inf
from typing import Any

from rerank_core.index.store import prices
from rerank_core.index.store.codec import pack, read_bytes, unpack
from rerank_core.index.store.disk.tables import Tables

_SWEPT, _WALK = b"prices swept", b"prices walk"
_SWEEP_EVERY_SECONDS = 24 * 3600
_AT_ONCE = 100
_FILL = 0.5  # of a page of LMDB's, when records grow in no order


@dataclass
class _Walk:
    after: bytes = b""
    """The key of the last product that was looked at."""
    bytes_by_day: dict[int, int] = field(default_factory=dict)
    """In the first walk: the size of the products so far, by the day on which they were last seen."""
    first_day: int = 0
    """In the second walk: the earliest day of which some products may stay."""
    spare: float = 0
    """The bytes that are still free for those of that very day."""

    def keeps(self, day: int, size: int) -> bool:
        """Count a product, and say whether there is room for it."""
        if not self.first_day:
            self.bytes_by_day[day] = self.bytes_by_day.get(day, 0) + size
        elif day == self.first_day:
            self.spare -= size
            return self.spare >= 0
        return day >= self.first_day

    def following(self, room: float) -> "_Walk | None":
        """The second walk, if this was the first and found more than fits."""
        for day, size in sorted(self.bytes_by_day.items(), reverse=True):
            if size > room:
                return _Walk(first_day=day, spare=room)
            room -= size
        return None


def sweep(tables: Tables, cut: float, room: float, now: float) -> Iterator[bool]:
    """Go on with a walk, or begin one if it is due. After each batch it yields whether anything went."""
    packed = tables.meta.get(_WALK)
    walk = unpack(packed, _read_walk) if packed else _Walk() if _is_due(tables, room, now) else None
    while walk:
        batch, has_removed = list(islice(tables.prices.items_after(walk.after), _AT_ONCE)), False
        for key, record in batch:
            walk.after = key
            oldest, last_day = prices.ages_of(record)
            its_cut = cut if walk.keeps(last_day, len(record)) else inf
            if oldest < its_cut:
                prices.trim(tables, key, its_cut)
                has_removed = True
        if len(batch) < _AT_ONCE:
            walk = walk.following(_FILL * room)
        if walk:
            tables.meta.put(_WALK, pack(_plain_walk(walk)))
        else:
            abandon(tables)
            tables.meta.put(_SWEPT, pack((float(now), tables.price_bytes)))
        yield has_removed


def abandon(tables: Tables) -> None:
    """Forget the walk that is under way, if any. Its place names a product."""
    tables.meta.delete(_WALK)


def _is_due(tables: Tables, room: float, now: float) -> bool:
    """A walk is due once a day, or when the tables have grown beyond their room."""
    swept, size = unpack(tables.meta.get(_SWEPT) or pack((0, 0)), lambda plain: tuple(map(float, plain)))
    is_old = abs(now - swept) >= _SWEEP_EVERY_SECONDS
    return bool(tables.price_bytes) and (is_old or tables.price_bytes > max(room, size))


def _plain_walk(walk: _Walk) -> tuple[object, ...]:
    return walk.after, list(walk.bytes_by_day.items()), walk.first_day, float(walk.spare)


def _read_walk(plain: Any) -> _Walk:
    after, bytes_by_day, first_day, spare = plain
    return _Walk(read_bytes(after), dict(bytes_by_day), first_day, spare)
