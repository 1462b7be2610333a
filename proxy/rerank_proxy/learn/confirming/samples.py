"""Answers that learning needs and no probe asks for: signs are learnt from short and empty ones."""

import contextlib
import math
from dataclasses import replace

from rerank_core import Box, Field, Query, Span
from rerank_core.claims import Claim
from rerank_proxy.errors import SiteError
from rerank_proxy.learn.confirming.claims import is_kept
from rerank_proxy.learn.confirming.examining import assumed, examine
from rerank_proxy.learn.confirming.scout import Scout
from rerank_proxy.learn.draft import Draft
from rerank_proxy.messages import Request
from rerank_proxy.probes import GiveUp
from rerank_proxy.sites import SearchRequest
from rerank_proxy.sites.format.schema import listed

NO_SUCH_WORD = "qzxjvkw"


async def see_last_pages(scout: Scout, draft: Draft) -> None:
    filters = [Claim("filter", name) for name, guess in draft.fields.items() if guess.filter]
    report = await examine(scout, draft, [*filters, Claim("paging"), Claim("empty")])
    search = report.search
    working = [each.field for each in filters if is_kept(each, report) and draft.fields[each.field].sides]
    with contextlib.suppress(GiveUp, SiteError):
        if working:
            await _narrow(scout, draft, search, working)
        elif all(scout.tables) and (request := for_no_such_word(search)):
            table = await scout.attempt(lambda: request)
            if table is not None and not len(table):
                scout.keep(table)
    await _see_past_page_two(scout, draft, report.plain)


async def _narrow(scout: Scout, draft: Draft, search: SearchRequest, working: list[str]) -> None:
    first = search.catalog[working[0]]
    lowest = min(draft.fields[first.name].column.seen(scout.tables))
    is_capped = first.low_stops == ()  # it takes only an upper bound, so the lowest values are the rarest
    if not any(0 < len(table) < search.profile.search.page_size for table in scout.tables):
        rows = [row.values for row in draft.rows(0) if first.name in row.values]
        row = {first.name: lowest} if is_capped else max(rows, key=lambda values: values[first.name])
        spans = {name: _around(row[name], search.catalog[name]) for name in working if name in row}
        await scout.send(search.request_for(Query(Box(spans))))
    if is_capped and all(scout.tables):
        below = Span(high=min(first.step, lowest - 2 * first.step))
        await scout.send(search.request_for(Query(Box({first.name: below}))))


def for_no_such_word(search: SearchRequest) -> Request | None:
    """The search with a keyword that nothing matches, if it has a keyword."""
    form = search.layout.form(search.request)
    words = [term for term in form.terms() if term.key in listed(search.profile.search.text)]
    if not words:
        return None
    form.replace(words, [(words[0].key, NO_SUCH_WORD)])
    return form.request()


async def _see_past_page_two(scout: Scout, draft: Draft, plain: Query) -> None:
    """A "load more" button may stand on the first page only, and page 2 would then pass for the last."""
    profile = assumed(scout, draft)
    if profile.results.total or profile.results.cursor or not profile.results.more:
        return
    second = await scout.page(profile, replace(plain, page=2))
    third = second and second.more is False and await scout.answer(profile, replace(plain, page=3))
    if third and draft.ids(third) not in map(draft.ids, scout.tables):
        scout.keep(third)


def _around(value: float, field: Field) -> Span:
    low = -math.inf if field.low_stops == () else field.floor(value - field.step)
    return Span(low, math.inf if field.high_stops == () else field.ceil(value + field.step))
