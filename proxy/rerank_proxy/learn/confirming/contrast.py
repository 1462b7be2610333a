"""Learns the total and the signs again, now that there are full, short and empty answers to compare."""

import dataclasses
import statistics
from typing import NamedTuple

from msgspec.structs import replace

from rerank_core import Box, Span
from rerank_proxy.learn.answers.adverts import find_adverts
from rerank_proxy.learn.answers.identity import ids_of
from rerank_proxy.learn.answers.signs import find_empty, find_more
from rerank_proxy.learn.answers.tables import Table
from rerank_proxy.learn.answers.totals import find_total, total_on
from rerank_proxy.learn.confirming.scout import Scout
from rerank_proxy.learn.draft import Draft, search_for
from rerank_proxy.sites import Profile

_SHORT = 0.7
"""A page with less than this share of its rows is a last one. Some sites drop a few from any page."""


class _FirstPage(NamedTuple):
    table: Table
    box: Box


def with_signs(profile: Profile, scout: Scout, draft: Draft) -> Profile:
    pages = _first_pages(profile, scout)
    if not pages:
        return profile
    profile = _sized_without_adverts(_with_adverts(profile, pages, draft), scout)
    size = profile.search.page_size
    counted = ((page.table, _count_matches(page, profile, draft)) for page in pages)
    counts = {table: count for table, count in counted if count is not None}
    whole = {table: count < _SHORT * size for table, count in counts.items()}
    total = find_total(list(counts), list(counts.values()), list(whole.values()), profile.locale)
    # Without a total, only the plain search is taken to go on, since the user was asked for a wide one.
    unfinished = [
        table
        for table in counts
        if not whole[table]
        and ((total_on(table, total, profile.locale) or 0) > size if total else table is pages[0].table)
    ]
    finished = [table for table in counts if whole[table]]
    later = {search_for(profile, table).query: table for table in scout.tables if len(table)}
    for query, table in later.items():
        number, stated = query.page or 1, total_on(table, total, profile.locale)
        if number > 1 and stated and number * size >= stated and len(table) < size:
            finished.append(table)
        elif number == 2 and (stated > 3 * size if stated else dataclasses.replace(query, page=3) in later):
            unfinished.append(table)
    empty = [table for table, count in counts.items() if not count]
    results = replace(
        profile.results,
        total=total,
        exact_total=bool(total),
        more=find_more(unfinished, finished),
        empty=find_empty(empty[-1], [table for table in counts if counts[table]]) if empty else "",
    )
    return replace(profile, results=results)


def _first_pages(profile: Profile, scout: Scout) -> list[_FirstPage]:
    """Less those that only repeat another, as the answer to a filter that is ignored does."""
    pages: dict[object, _FirstPage] = {}
    for table in scout.tables:
        query = search_for(profile, table).query
        lacks_rows = any(profile.fields[name].upper_only and query.box[name].low > 0 for name in query.box)
        if query.page == 1 and not lacks_rows:
            ids = tuple(ids_of(table, str(profile.results.id)))
            pages.setdefault(ids or table, _FirstPage(table, query.box))
    return list(pages.values())


def _with_adverts(profile: Profile, pages: list[_FirstPage], draft: Draft) -> Profile:
    if profile.results.promoted:
        return profile
    trusted = [name for name, guess in draft.fields.items() if guess.is_shown] or list(draft.fields)[:1]
    filled = [page for page in pages if len(page.table) and (page.box.spans or page is pages[0])]
    adverts = find_adverts(
        [page.table for page in filled], [_strays(page, trusted, profile, draft) for page in filled]
    )
    results = replace(profile.results, promoted=adverts.promoted, unclear=adverts.unclear)
    return replace(profile, results=results)


def _sized_without_adverts(profile: Profile, scout: Scout) -> Profile:
    """Rows that are marked as paid may be put in among a page's matches, or be some of them, or both."""
    results = profile.results
    selector = str(results.promoted or results.unclear)
    if not selector or profile.search.size:
        return profile
    pages = {tuple(ids_of(table, str(results.id))): table.marks(selector) for table in scout.tables}
    most_unpaid = max(marks.count(False) for marks in pages.values())
    full = [marks for marks in pages.values() if len(marks) >= most_unpaid]
    if not results.promoted and len(full) < 2:
        return profile
    usual = statistics.mode(map(len, full))
    alike = [marks for marks in full if len(marks) == usual]
    # Only paid matches push others off a page. An advert has the same place on every one.
    has_paid_matches = len({marks.count(False) for marks in alike}) > 1
    size = usual - sum(map(all, zip(*alike, strict=True))) if has_paid_matches else 0
    return replace(profile, search=replace(profile.search, page_size=max(size, most_unpaid)))


def _count_matches(page: _FirstPage, profile: Profile, draft: Draft) -> int | None:
    """The rows less adverts and padding. None if rows that do not match are mixed in among them."""
    paid = page.table.marks(str(profile.results.promoted))
    strays = _strays(page, list(draft.fields), profile, draft)
    ordinary = [stray for stray, is_paid in zip(strays, paid, strict=True) if not is_paid]
    if ordinary != sorted(ordinary):
        return None
    # Loose matches may fill a page beyond its total.
    stated = total_on(page.table, draft.frame.results.total, profile.locale)
    return min(ordinary.count(False), stated or len(ordinary))


def _strays(page: _FirstPage, names: list[str], profile: Profile, draft: Draft) -> list[bool]:
    """A page may round the value that its filter tests, so a step's difference is allowed."""
    steps = {name: profile.fields[name].step or 1 for name in names if name in page.box}
    spans = {
        name: Span(page.box[name].low - step, page.box[name].high + step) for name, step in steps.items()
    }
    columns = [draft.fields[name].fits(page.table, span) for name, span in spans.items()]
    return [any(fits[row] is False for fits in columns) for row in range(len(page.table))]
