"""Chooses among guesses, before the examiner tries what is claimed of the one chosen.

A question names its proposals, the likeliest first. Each is a draft, with queries that would show it to be
right. The first whose queries the site plainly heeds is kept.
"""

import contextlib
from collections.abc import AsyncGenerator, Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from rerank_core import Query, Sort, Span
from rerank_core.order import breaks
from rerank_core.proof.trials.guesses import is_heeded
from rerank_proxy.learn.answers.tables import Table
from rerank_proxy.learn.confirming.scout import Scout
from rerank_proxy.learn.draft import Draft, search_for
from rerank_proxy.learn.rereading.rare_rows import look_again
from rerank_proxy.learn.rereading.rivals import reconsider_price
from rerank_proxy.sites import Unrecognised


class Proposal(NamedTuple):
    draft: Draft
    queries: Sequence[Query] = ()
    """With none, the question has seen for itself, or leaves it to the probes."""


Proposals = AsyncGenerator[Proposal, None]
Question = Callable[[Scout, Draft], Proposals]


async def settle(question: Question, scout: Scout, draft: Draft) -> Draft:
    """The first proposal that the site bears out, or else the draft as it was."""
    async with contextlib.aclosing(question(scout, draft)) as proposals:
        async for proposal in proposals:
            if await is_borne_out(scout, proposal):
                return proposal.draft
    return draft


async def is_borne_out(scout: Scout, proposal: Proposal) -> bool:
    for query in proposal.queries:
        table = await scout.answer(proposal.draft.profile, query)
        if table is None or not heeds(scout, proposal.draft, query, table):
            return False
        scout.keep(table)
    return True


def plain_query(scout: Scout, draft: Draft, **changes: Any) -> Query:
    """The query for the first page of the plain search, with some parts changed."""
    return replace(replace(search_for(draft.profile, scout.plain).query, page=1, cursor=None), **changes)


def within(scout: Scout, draft: Draft, name: str, span: Span) -> Query:
    query = plain_query(scout, draft)
    return replace(query, box=query.box.with_span(name, span))


def heeds(scout: Scout, draft: Draft, query: Query, table: Table) -> bool:
    """Whether an answer differs from the plain page in the way that was asked for.

    It may show that the price is another amount than was thought. The draft then reads that one.
    """
    plain, price = plain_query(scout, draft), draft.price_name or ""
    if query.box != plain.box and draft.ids(table) == draft.ids(scout.plain):
        return False
    if query.box[price] != plain.box[price]:
        look_again(draft, [*scout.tables, table])
        reconsider_price(
            draft, table, lambda values: sum(not query.box[price].holds(each) for each in values)
        )
    elif isinstance(query.sort, Sort) and query.sort.field == price and not draft.fields[price].filter:
        reconsider_price(draft, table, lambda values: min(breaks(values, "asc"), breaks(values, "desc")))
    search = search_for(draft.profile, scout.plain)
    try:
        first = search.read(plain, scout.plain.answer.response).page
        page = search.read(query, table.answer.response).page
    except Unrecognised:
        return False
    return is_heeded(query, page, plain, first, search.catalog)
