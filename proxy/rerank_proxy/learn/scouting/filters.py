"""Which spelling of a filter on price the site obeys, if any, and in which unit."""

import math
from collections.abc import Sequence
from dataclasses import replace

from rerank_core import Span
from rerank_proxy.learn.confirming.proposals import Proposal, Proposals, heeds, within
from rerank_proxy.learn.confirming.scout import Scout
from rerank_proxy.learn.draft import Draft, search_for
from rerank_proxy.learn.platforms import common_spellings
from rerank_proxy.learn.requests.ranges import Spelling, scaled, start_of
from rerank_proxy.learn.requests.structure import terms_of, with_segments
from rerank_proxy.learn.scouting.grammar import inner_values
from rerank_proxy.messages import Request
from rerank_proxy.sites.requests.form import Form

_MOST_SPELLINGS = 3
_CENTS = 100


async def spellings(scout: Scout, draft: Draft) -> Proposals:
    """A free range is worth more than bands, so those are taken only when no spelling of one works."""
    name = draft.price_name
    if name is None or draft.fields[name].is_shown:
        return
    guess = draft.fields[name]
    own = [Spelling(guess.filter, guess.no_bound)] if guess.filter else []
    free = {each.templates: each for each in (*own, *draft.leads.filters) if not each.bands}
    if len(set(guess.column.seen(scout.tables))) >= 3:
        span = _span_to_try(scout, draft, name)
        for known in (*list(free.values())[:_MOST_SPELLINGS], None):
            if spelling := known or await _among_common(
                scout, draft, name, span, {start_of(each[0]) for each in free}
            ):
                async for proposal in _in_each_unit(scout, draft, name, spelling, span):
                    yield proposal
    yield Proposal(
        _spelt(draft, name, next((each for each in draft.leads.filters if each.bands), Spelling(())))
    )


def _span_to_try(scout: Scout, draft: Draft, name: str) -> Span:
    """Whole numbers, which every filter takes, and no listed band, which would pass for a free range."""
    low, high = inner_values(scout, draft.fields[name])
    if high - low >= 2:
        low, high = math.floor(low), math.ceil(high)
    ends = {end for each in draft.leads.filters for band in each.bands for end in band}
    return Span(low, high + (high in ends))


async def _in_each_unit(scout: Scout, draft: Draft, name: str, spelling: Spelling, span: Span) -> Proposals:
    """A site that finds nothing between two of its own prices has taken them for cents, or we have."""
    column = draft.fields[name].column
    in_cents = spelling._replace(templates=scaled(spelling.templates, _CENTS))
    attempts = [_spelt(draft, name, each) for each in (spelling, in_cents)]
    if column.scale != 1:
        attempts.reverse()
    elif not scout.plain.is_html and all(value.is_integer() for value in column.seen(scout.tables)):
        attempts.insert(1, _spelt(draft, name, spelling))
        attempts[1].set_price(replace(column, scale=1 / _CENTS))
    for attempt in attempts:
        factor = attempt.fields[name].column.scale / column.scale
        asked = span if factor == 1 else Span(math.floor(span.low * factor), math.ceil(span.high * factor))
        query = within(scout, attempt, name, asked)
        yield Proposal(attempt, [query])
        table = await scout.answer(attempt.profile, query)
        if table is None or draft.ids(table) == draft.ids(scout.plain):
            return


async def _among_common(
    scout: Scout, draft: Draft, name: str, span: Span, tried: set[str]
) -> Spelling | None:
    """Sites ignore what they do not know, so one request tries every spelling, and halving finds which."""
    plain = scout.plain.answer.request
    taken = tried | {f"{term.key}=" for term in terms_of(plain)}
    left = [Spelling(texts) for texts in common_spellings().filters if start_of(texts[0]) not in taken]
    query = within(scout, draft, name, span)

    def merged(spellings: Sequence[Spelling]) -> Request:
        searches = (search_for(_spelt(draft, name, each).profile, scout.plain) for each in spellings)
        first, *others = (search.request_for(query) for search in searches)
        form = Form(first, draft.frame.search)
        form.replace([], [term for each in others for term in terms_of(each) if term not in terms_of(plain)])
        return form.request()

    async def has_it(spellings: Sequence[Spelling]) -> bool:
        table = await scout.attempt(lambda: merged(spellings))
        # Nothing at all is a reaction too: the bounds may be in another unit.
        return table is not None and (
            not table or heeds(scout, _spelt(draft, name, spellings[0]), query, table)
        )

    if draft.frame.search.method == "POST" or not await has_it(left):
        return None
    while len(left) > 1:
        half = len(left) // 2
        left = left[:half] if await has_it(left[:half]) else left[half:]
    return left[0]


def _spelt(draft: Draft, name: str, spelling: Spelling) -> Draft:
    attempt, spec = draft.copy(), draft.frame.search
    guess = attempt.fields[name]
    guess.filter, guess.no_bound = spelling.templates, spelling.no_bound
    guess.bands, guess.codes = spelling.bands, spelling.codes
    attempt.change_search(
        words=spec.words | dict(spelling.words), path=with_segments(spec, spelling.templates).path
    )
    return attempt
