"""Reads and writes the trails of prices. They belong to no scope, and have an age and a size of their own."""

import struct
from collections.abc import Collection, Iterator
from datetime import date
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any

from rerank_core.index.prices import Product, Sighting, Step, Steps, Trail, with_corrections
from rerank_core.index.store.codec import digest, pack, unpack
from rerank_core.index.store.disk.tables import Tables

_AGES = struct.Struct(">II")
"""A record begins with its oldest time and its last day, so that a sweep need not decode it."""
_SITE_BYTES = 6
_MILLION = 10**6
_EPOCH = date(1970, 1, 1).toordinal()
_END_OF_TIME = 2.0**32
_PAGE_ROWS = 256  # a page's records are read for their usual prices, again to be added to, and for labels


def get_trail(tables: Tables, product: Product) -> Trail:
    packed = tables.prices.get(_key(product))
    return _unpacked(packed) if packed else Trail(product)


def all_trails(tables: Tables, site: str | None = None, holding: str = "") -> Iterator[Trail]:
    """`holding` spares the decoding of records that lack those letters, in any case."""
    for packed in tables.prices.values(_prefix(site)):
        if holding.casefold() in packed.decode(errors="ignore").casefold():
            yield _unpacked(packed)


def record(tables: Tables, sightings: Collection[Sighting]) -> None:
    for seen in with_corrections([*sightings], [_trail_for(tables, seen) for seen in sightings]):
        old = _trail_for(tables, seen)
        if own := old.sessions_own(seen):
            account = get_trail(tables, seen.product._replace(signed_in=True))
            _replace(tables, account, account.taking(own, old))
        if (new := old.after(seen)) != old:
            _replace(tables, old, new)


def _trail_for(tables: Tables, seen: Sighting) -> Trail:
    """A profile that was learnt anew may give a product another id, so it is also sought by its name."""
    trail = get_trail(tables, seen.product)
    if not trail.steps and seen.link:
        key = tables.price_names.get(_name_key(seen))
        if (packed := key and tables.prices.get(key)) and _unpacked(packed).profile != seen.profile:
            return _unpacked(packed)
    return trail


def clear(tables: Tables, cut: float, site: str | None) -> None:
    """Remove what was seen before a time, at one site or at all."""
    for key, packed in list(tables.prices.items(_prefix(site))):
        if ages_of(packed)[0] < cut:
            trim(tables, key, cut)


def trim(tables: Tables, key: bytes, cut: float) -> None:
    """Remove what was seen of one product before a time."""
    trail = _unpacked(tables.prices.get(key) or b"")
    _replace(tables, trail, trail.since(min(cut, _END_OF_TIME)))


def _replace(tables: Tables, old: Trail, new: Trail) -> None:
    key, steps = _key(new.product), (*new.steps, *new.shelved)
    is_renamed = (old.product, old.title, old.link) != (new.product, new.title, new.link)
    if is_renamed or not steps:
        tables.prices.delete(_key(old.product))
        if tables.price_names.get(_name_key(old)) == _key(old.product):
            tables.price_names.delete(_name_key(old))
    if steps:
        ages = _AGES.pack(min(step.time for step in steps), max(step.days[-1] for step in steps))
        shown, shelved = _plain_steps(new.steps), _plain_steps(new.shelved)
        plain = new.product, new.title, new.link, shown, new.profile, new.revision, new.reading, shelved
        tables.prices.put(key, ages + pack(plain))
        if is_renamed:
            tables.price_names.put(_name_key(new), key)


def _prefix(site: str | None) -> bytes:
    return b"" if site is None else digest(site)[:_SITE_BYTES]


@lru_cache(_PAGE_ROWS)
def _key(product: Product) -> bytes:
    return _prefix(product.site) + digest(*product)


def _name_key(named: Trail | Sighting) -> bytes:
    return digest(*named.product._replace(id=""), named.title, named.link.partition("?")[0])


def ages_of(packed: bytes) -> tuple[int, int]:
    return _AGES.unpack(packed[: _AGES.size].ljust(_AGES.size, b"\0"))


def _plain_steps(steps: Steps) -> list[object]:
    """Whole numbers, and small ones, take less room. So does a size that is that of the step before."""
    plain: list[object] = []
    for at, (time, price, sold_out, size, days, is_public) in enumerate(steps):
        gaps = [later - earlier for earlier, later in pairwise((time // 86400 + _EPOCH, *days))]
        short = size and (bool(at and size == steps[at - 1].size) or (size[0], round(size[1] * _MILLION)))
        plain.append((time, round(price * _MILLION), sold_out, short, gaps, is_public))
    return plain


def _read_steps(plain: Any) -> Iterator[Step]:
    size = None
    for time, price, sold_out, short, gaps, is_public in plain:
        size = size if short is True else short and (short[0], short[1] / _MILLION)
        days = tuple(accumulate(gaps[1:], initial=time // 86400 + _EPOCH + gaps[0]))
        yield Step(time, price / _MILLION, sold_out, size, days, is_public)


@lru_cache(_PAGE_ROWS)
def _unpacked(packed: bytes) -> Trail:
    def read(plain: Any) -> Trail:
        product, title, link, shown, profile, revision, reading, shelved = plain
        steps, others = tuple(_read_steps(shown)), tuple(_read_steps(shelved))
        return Trail(Product(*product), title, link, steps, profile, revision, reading, others)

    return unpack(packed[_AGES.size :], read)
