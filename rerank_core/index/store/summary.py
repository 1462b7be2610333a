"""One small record for each scope, so that listing and evicting need not read any rows.

Two lists lead to these records, so that browsing and evicting need not read them all either. `ages` is in
order of each scope's oldest knowledge, and `uses` in order of its site and then its last use.
"""

import heapq
from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace
from itertools import takewhile
from math import inf
from typing import Any

from rerank_core.index.store.codec import (
    SCOPE_KEY_BYTES,
    digest,
    pack,
    read_bytes,
    scope_key,
    time_key,
    unpack,
)
from rerank_core.index.store.disk.tables import Tables
from rerank_core.index.store.errors import DamagedStoreError
from rerank_core.query import Scope, Visitor


@dataclass(frozen=True)
class ScopeSummary:
    scope: Scope
    version: bytes = b""
    """Drawn afresh whenever the scope's history is written, so that other processes know to reload it."""
    stale_before: float = -inf
    oldest: float = inf
    """Nothing in the scope is older than this."""
    newest: float = -inf
    """When the scope was last fed or searched."""
    rows: int = 0
    boxes: int = 0
    dense_boxes: int = 0
    answers: int = 0
    searches: int = 0
    requests_spent: int = 0
    requests_saved: int = 0

    @property
    def key(self) -> bytes:
        return scope_key(self.scope)

    @property
    def id(self) -> str:
        """A short name, for a person to type."""
        return self.key.hex()[:8]

    def spanning(self, *times: float) -> "ScopeSummary":
        return replace(self, oldest=min([self.oldest, *times]), newest=max([self.newest, *times]))


_SITE_BYTES = 6
_SCOPE_KEYS = ("site", "search", "profile", "label")
_TIME_KEYS = ("stale_before", "oldest", "newest")
_COUNT_KEYS = ("rows", "boxes", "dense_boxes", "answers", "searches", "requests_spent", "requests_saved")


def get_summary(tables: Tables, scope: Scope) -> ScopeSummary:
    """A scope's summary, which is blank if nothing is stored."""
    packed = tables.scopes.get(scope_key(scope))
    if packed is None:
        return ScopeSummary(scope)
    summary = unpack(packed, _read)
    return replace(summary, scope=scope) if scope.label else summary


def all_summaries(tables: Tables) -> list[ScopeSummary]:
    return [unpack(packed, _read) for packed in tables.scopes.values()]


def latest_summaries(
    tables: Tables, site: str | None = None, search: str | None = None, since: float = -inf
) -> Iterator[ScopeSummary]:
    """Those of a site and a search, or all, that were used since a time. The latest come first."""
    if lacks_uses(tables):
        summaries = iter(sorted(all_summaries(tables), key=lambda summary: -summary.newest))
    else:
        summaries = (_listed(tables, key) for key in _latest_keys(tables, site, search, since))
    for summary in summaries:
        is_named = site in (None, summary.scope.site) and search in (None, summary.scope.search)
        if is_named and summary.newest >= since:
            yield summary


def lacks_uses(tables: Tables) -> bool:
    """Whether some scopes are not in the list of uses, which earlier formats did not have."""
    return tables.uses.count < tables.scopes.count


def list_uses(tables: Tables) -> None:
    for packed in tables.scopes.values():
        _put_use(tables, unpack(packed, _read))


def put_summary(tables: Tables, summary: ScopeSummary) -> None:
    plain = {key: getattr(summary.scope, key) for key in _SCOPE_KEYS}
    plain |= {"visitor": summary.scope.visitor.key, "visitor_parts": astuple(summary.scope.visitor)}
    plain |= {key: getattr(summary, key) for key in ("version", *_TIME_KEYS, *_COUNT_KEYS)}
    before = get_summary(tables, summary.scope)
    if before.oldest != summary.oldest:
        tables.ages.delete(age_key(before))
        tables.ages.put(age_key(summary), pack(summary.key))
    if before.newest != summary.newest:
        tables.uses.delete(use_key(before))
    _put_use(tables, summary)
    tables.scopes.put(summary.key, pack(plain))


def delete_scope(tables: Tables, summary: ScopeSummary) -> None:
    """Remove a scope's summary, and all that is filed under it."""
    tables.ages.delete(age_key(summary))
    tables.uses.delete(use_key(summary))
    for table in tables.by_scope:
        table.delete_all(summary.key)


def age_key(summary: ScopeSummary) -> bytes:
    return time_key(summary.oldest) + summary.key


def use_key(summary: ScopeSummary) -> bytes:
    return _site_prefix(summary.scope.site) + time_key(summary.newest) + summary.key


def oldest_summary(tables: Tables) -> ScopeSummary | None:
    """That of the scope which holds the oldest knowledge."""
    for key, packed in tables.ages.items():
        summary = _listed(tables, unpack(packed, read_bytes))
        if age_key(summary) != key:  # eviction would go round for ever
            raise DamagedStoreError("the list of ages does not match the searches")
        return summary
    return None


def _site_prefix(site: str) -> bytes:
    return digest(site)[:_SITE_BYTES]


def _put_use(tables: Tables, summary: ScopeSummary) -> None:
    tables.uses.put(use_key(summary), digest(summary.scope.search))


def _latest_keys(tables: Tables, site: str | None, search: str | None, since: float) -> Iterator[bytes]:
    prefixes = tables.uses.prefixes(_SITE_BYTES) if site is None else [_site_prefix(site)]
    of_sites = [tables.uses.items_from_last(prefix) for prefix in prefixes]
    uses = heapq.merge(*of_sites, key=lambda use: use[0][_SITE_BYTES:], reverse=True)
    earliest, wanted = time_key(since), None if search is None else digest(search)
    for key, its_search in takewhile(lambda use: use[0][_SITE_BYTES:] >= earliest, uses):
        if wanted in (None, its_search):
            yield key[-SCOPE_KEY_BYTES:]


def _listed(tables: Tables, key: bytes) -> ScopeSummary:
    return unpack(tables.scopes.get(key) or b"", _read)


def _read(plain: Any) -> ScopeSummary:
    numbers: dict[str, Any] = {key: float(plain[key]) for key in _TIME_KEYS}
    numbers |= {key: int(plain[key]) for key in _COUNT_KEYS}
    scope = Scope(visitor=_read_visitor(plain), **{key: plain[key] for key in _SCOPE_KEYS})
    return ScopeSummary(scope, plain["version"], **numbers)


def _read_visitor(plain: Any) -> Visitor:
    """An older summary has only the key. It gains the parts when its search is next made."""
    if "visitor_parts" in plain:
        return Visitor(*plain["visitor_parts"])
    rest, _, revision = plain["visitor"].partition("+")
    who, _, units = rest.partition("~")
    return Visitor(who, (), units, revision)
