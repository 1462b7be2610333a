"""What was searched and what was sent. These are for people to read: no proof depends on them."""

import secrets
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from rerank_core.box import Box
from rerank_core.fields import Catalog
from rerank_core.formula import Formula, FormulaError
from rerank_core.index.store import codec
from rerank_core.index.store.codec import digest, pack, unpack
from rerank_core.index.store.disk.tables import Tables
from rerank_core.index.store.summary import get_summary, put_summary
from rerank_core.query import Query, Scope

_SEARCHES_KEPT = 50
_CATALOGS_KEPT = 64


@dataclass(frozen=True)
class PastSearch:
    """The latest run of one set of filters under one formula, or under none."""

    filters: Box
    formula: str | None
    wanted: int
    at: float
    spent: int
    """Requests beyond the user's own."""
    exact: bool
    first_cost: int | None = None
    """What the first run of its kind spent on a proof: see `_first_cost`."""


class Notes(NamedTuple):
    catalog: Catalog | None
    searches: list[PastSearch]
    """The latest first."""


@dataclass(frozen=True)
class SentRequest:
    """A request sent on the user's behalf. Its address is not kept, since that may hold a token."""

    at: float
    site: str
    scope_key: bytes
    query: Query
    outcome: str

    @property
    def scope_id(self) -> str:
        return self.scope_key.hex()[:8]


def add_search(tables: Tables, scope: Scope, catalog: Catalog, search: PastSearch) -> None:
    summary = get_summary(tables, scope).spanning(search.at)
    earlier = past_searches(tables, summary.key)
    first_cost = _first_cost(search, earlier, catalog)
    saved = max(0, first_cost - search.spent) if search.exact and first_cost else 0
    if first_cost is None and search.exact:
        first_cost = search.spent
    plain = _plain_search(replace(search, first_cost=first_cost))
    for old in earlier[_SEARCHES_KEPT - 1 :]:
        delete_search(tables, summary.key, old)
    tables.searches.put(summary.key + _search_key(search), pack(plain))
    tables.catalogs.put(summary.key, pack(codec.plain_catalog(catalog)))
    put_summary(
        tables, replace(summary, searches=summary.searches + 1, requests_saved=summary.requests_saved + saved)
    )


def past_searches(tables: Tables, scope_key: bytes) -> list[PastSearch]:
    """The latest first."""
    searches = (unpack(packed, _read_search) for packed in tables.searches.values(scope_key))
    return sorted(searches, key=lambda search: -search.at)


def get_notes(tables: Tables, scope_key: bytes) -> Notes:
    packed = tables.catalogs.get(scope_key)
    return Notes(_catalog(packed) if packed else None, past_searches(tables, scope_key))


def delete_search(tables: Tables, scope_key: bytes, search: PastSearch) -> None:
    tables.searches.delete(scope_key + _search_key(search))


def add_request(tables: Tables, scope: Scope, query: Query, outcome: str, at: float) -> None:
    summary = get_summary(tables, scope).spanning(at)
    plain = at, scope.site, summary.key, codec.plain_query(replace(query, cursor=None)), outcome
    tables.requests.put(codec.time_key(at) + secrets.token_bytes(4), pack(plain))
    put_summary(tables, replace(summary, requests_spent=summary.requests_spent + 1))


def sent_requests(tables: Tables) -> Iterator[SentRequest]:
    """The latest first."""
    return (unpack(packed, read_request) for _, packed in tables.requests.items_from_last())


def read_request(plain: Any) -> SentRequest:
    at, site, scope_key, query, outcome = plain
    return SentRequest(at + 0.0, site, scope_key, codec.read_query(query), outcome)


@lru_cache(_CATALOGS_KEPT)
def _catalog(packed: bytes) -> Catalog:
    """Most searches of a site have the very same catalog, so a list of them need decode it only once."""
    return unpack(packed, codec.read_catalog)


def _first_cost(search: PastSearch, earlier: list[PastSearch], catalog: Catalog) -> int | None:
    """What history is taken to have saved a search from: nobody can know what it would have cost without.

    It is the cost of the first proof with the same filters, as many rows, and a formula of the same fields.
    """
    fields = _fields_of(search, catalog)
    for old in earlier:
        is_alike = (old.filters, old.wanted) == (search.filters, search.wanted)
        if is_alike and old.first_cost is not None and _fields_of(old, catalog) == fields:
            return old.first_cost
    return None


def _fields_of(search: PastSearch, catalog: Catalog) -> set[str]:
    try:
        return set(Formula.parse(search.formula or "", catalog.fields).fields)
    except FormulaError:
        return set()


def _search_key(search: PastSearch) -> bytes:
    return digest(*_plain_search(search)[:3])


def _plain_search(search: PastSearch) -> tuple[object, ...]:
    filters = codec.plain_spans(search.filters.spans)
    return filters, search.formula, search.wanted, search.at, search.spent, search.exact, search.first_cost


def _read_search(plain: Any) -> PastSearch:
    filters, formula, wanted, at, spent, exact, first_cost = plain
    return PastSearch(Box(codec.read_spans(filters)), formula, wanted, at + 0.0, spent, exact, first_cost)
