"""What the probes take for granted about a filter's template, and a learnt one has still to show.

One field is asked about. What it shows is taken to hold for the others that are spelt like it.
"""

import re

from rerank_core import Span
from rerank_core.claims import Claim
from rerank_proxy.learn.confirming.examining import examine
from rerank_proxy.learn.confirming.proposals import Proposal, Proposals, heeds, within
from rerank_proxy.learn.confirming.scout import Scout
from rerank_proxy.learn.draft import Draft, FieldGuess, search_for
from rerank_proxy.learn.requests.structure import SEPARATORS, terms_of
from rerank_proxy.sites.requests.form import Form


async def separators(scout: Scout, draft: Draft) -> Proposals:
    """What joins two conditions in one parameter, as in `where=price:{min}..{max}`."""
    name, words = _first_free(draft), draft.frame.search.words
    if name is None or (key := _shared_key(draft.fields[name])) is None or key in words:
        return
    low, high = inner_values(scout, draft.fields[name])
    seen, both = draft.fields[name].column.seen(scout.tables), within(scout, draft, name, Span(low, high))
    for separator in ["", *SEPARATORS[:4]][key.startswith("body.") :]:
        attempt = draft.copy()
        attempt.change_search(words=words | ({key: separator} if separator else {}))
        search, spec = search_for(attempt.profile, scout.plain), attempt.frame.search
        spans = Span(min(seen), high), Span(low, max(seen))
        one, other = (search.request_for(within(scout, attempt, name, span)) for span in spans)
        form = Form(one, spec)
        own = [*terms_of(scout.plain.answer.request, spec), *form.terms()]
        form.replace([], [term for term in terms_of(other, spec) if term not in own])
        if (table := await scout.attempt(form.request)) and heeds(scout, attempt, both, table):
            scout.keep(table)
            yield Proposal(attempt)
    # One field has the parameter to itself. After the user's and a comma, ours may be ignored, which shows.
    attempt = draft.copy()
    attempt.change_search(words=words | {key: ","})
    for other_name, guess in attempt.fields.items():
        guess.filter = () if other_name != name and _shared_key(guess) == key else guess.filter
    yield Proposal(attempt)


async def open_ends(scout: Scout, draft: Draft) -> Proposals:
    """Which bounds may be sent alone.

    A site that reads the gap in `500-` as 0 would answer "nothing", and that would pass for a proof.
    A side that fails alone is given up only if it also fails when a far bound is sent for the other.
    """
    if (name := _first_free(draft)) is None:
        return
    guess = draft.fields[name]
    low, high = inner_values(scout, guess)
    spans = {"min": Span(low=low), "max": Span(high=high)}
    queries = {side: within(scout, draft, name, spans[side]) for side in guess.sides}
    yield Proposal(draft, list(queries.values()))
    closed = draft.copy()
    for other in closed.fields.values():
        other.needs_both_bounds = len(other.filter) == len(guess.filter) and not other.bands
    if len(guess.filter) == 2:
        yield Proposal(closed, list(queries.values()))
        for side, query in queries.items():
            attempt = draft.copy()
            attempt.fields[name].filter = tuple(text for text in guess.filter if f"{{{side}" in text)
            yield Proposal(attempt, [query])
    yield Proposal(closed)


async def whole_bounds(scout: Scout, draft: Draft) -> Proposals:
    """Whether the site cuts a bound of 9.99 to 9. Only the probes are strict enough to tell."""
    if (name := _first_free(draft)) is None:
        return
    whole, claim = draft.copy(), Claim("filter", name)
    whole.fields[name].has_whole_bounds = True
    for attempt in (draft, whole) if (draft.profile.fields[name].step or 1) < 1 else (draft,):
        if (await examine(scout, attempt, [claim, Claim("empty")])).holds(claim):
            yield Proposal(attempt)


def inner_values(scout: Scout, guess: FieldGuess) -> tuple[float, float]:
    """Two values with rows of the plain search below, between and above them."""
    plain = sorted(set(guess.column.seen(scout.tables[:1])))
    values = plain if len(plain) >= 6 else sorted(set(guess.column.seen(scout.tables)))
    low, high = values[len(values) // 3], values[2 * len(values) // 3]
    # A range that leaves the plain page as it is could not be told from one that the site ignored.
    is_around = len(plain) >= 3 and low <= plain[0] and plain[-1] <= high
    return (plain[1], plain[-2]) if is_around else (low, high)


def _first_free(draft: Draft) -> str | None:
    return next((name for name, guess in draft.fields.items() if guess.sides), None)


def _shared_key(guess: FieldGuess) -> str | None:
    found = re.match(r"([^/+][^=]*)=[^{]*[^\W\d][^{]*\{", next(iter(guess.filter), ""))
    return found[1] if found and not found[1].endswith("[]") else None
