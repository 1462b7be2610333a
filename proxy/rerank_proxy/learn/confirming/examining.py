"""Puts a draft through the probes of `rerank sites check`, with every claim assumed that might hold."""

import contextlib
from collections.abc import Collection

from msgspec.structs import replace

from rerank_core import Page, Query
from rerank_core.claims import Claim
from rerank_proxy.errors import SiteError
from rerank_proxy.learn.answers.totals import total_on
from rerank_proxy.learn.confirming.contrast import with_signs
from rerank_proxy.learn.confirming.scout import Scout
from rerank_proxy.learn.draft import Draft, search_for
from rerank_proxy.learn.platforms.lore import with_cautions
from rerank_proxy.learn.rereading.rare_rows import look_again
from rerank_proxy.probes import Prober, claims_of
from rerank_proxy.sites import Profile, Unrecognised

_MOST_ROUNDS = 3


async def examine(scout: Scout, draft: Draft, claims: Collection[Claim] | None = None) -> Prober:
    """The probes' own answers teach how the site is read, so they run again for as long as that changes."""
    report = None
    for _ in range(_MOST_ROUNDS):
        profile = assumed(scout, draft)
        if report and report.search.profile == profile:
            break
        search, known = search_for(profile, scout.plain), _answers_in_hand(scout, profile)
        try:
            report = await Prober(search, scout, claims_of(search, claims)).run(known)
        except SiteError as error:
            raise scout.stopped_by or error from None
    assert report, "there is always a first round"
    return report


def assumed(scout: Scout, draft: Draft) -> Profile:
    """The draft's profile as all the answers so far would have it read, and with the boldest claims."""
    if scout.signed is None or scout.signed[:2] != (draft.profile, scout.tables):
        look_again(draft, scout.tables)
        profile = with_signs(draft.profile, scout, draft)
        # Later answers may hide what these have shown of adverts.
        draft.frame = replace(
            draft.frame, results=replace(draft.frame.results, promoted=profile.results.promoted)
        )
        scout.signed = draft.profile, list(scout.tables), profile
    profile = scout.signed[2]
    total, rows = total_on(scout.plain, profile.results.total, profile.locale), sum(map(len, scout.tables))
    fields = {}
    for name, spec in profile.fields.items():
        guess = draft.fields[name]
        # Only a total can show that no row at all lacks a value, and a round one may be a cap.
        is_countable = bool(total and total % 1000) and "max" in guess.sides and not spec.missing
        fields[name] = replace(
            spec,
            bounds="inclusive",
            exact_values=not guess.has_whole_bounds,
            always_present=is_countable and len(guess.column.seen(scout.tables)) == rows,
        )
    return with_cautions(replace(profile, fields=fields), scout.plain, draft.price_name)


def _answers_in_hand(scout: Scout, profile: Profile) -> list[tuple[Query, Page]]:
    """Those that a profile takes for answers to the plain search, as it reads them."""
    scope, answers = search_for(profile, scout.plain).scope, []
    for table in scout.tables:
        own = search_for(profile, table)
        if own.scope.search == scope.search:
            with contextlib.suppress(Unrecognised):
                answers.append((own.query, own.read(own.query, table.answer.response).page))
    return answers
