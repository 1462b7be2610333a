"""Asks the site about a draft's guesses. Only what it confirms becomes a claim."""

from collections.abc import Sequence
from dataclasses import dataclass

from rerank_proxy.errors import SiteError, UserError
from rerank_proxy.learn.confirming import samples
from rerank_proxy.learn.confirming.claims import confirmed
from rerank_proxy.learn.confirming.examining import examine
from rerank_proxy.learn.confirming.notes import notes_on
from rerank_proxy.learn.confirming.outages import notes_on_outages, require_fair_trial
from rerank_proxy.learn.confirming.proposals import Question, settle
from rerank_proxy.learn.confirming.scout import Scout
from rerank_proxy.learn.draft import Draft
from rerank_proxy.learn.platforms.lore import with_cautions, with_untried_filter
from rerank_proxy.learn.rereading import rare_rows, sales
from rerank_proxy.learn.saving.writing import write_profile
from rerank_proxy.learn.scouting import extent, filters, grammar, paging, places, sorts, start
from rerank_proxy.probes import Send
from rerank_proxy.sites import Site, parse_site

MOST_REQUESTS = 25

_KEPT_BACK = 7
"""A larger page, the last one and the shop's other lists are worth more than the sorts of a fifth field."""

_ON_PAGES = (start.longer_list, start.strict_matching, start.plain_page, paging.spellings, paging.first_page)
_ON_FIELDS = (
    filters.spellings,
    sorts.rising,
    sorts.falling,
    sorts.rising,  # the falling one may have shown how it is spelt
    grammar.separators,
    grammar.open_ends,
    grammar.whole_bounds,
)


@dataclass(frozen=True)
class Learnt:
    text: str
    """The profile, as commented TOML."""
    site: Site
    requests: int
    notes: list[str]
    """Sentences on what could not be confirmed, and what example would help."""


async def confirm(draft: Draft, send: Send, budget: int = MOST_REQUESTS) -> Learnt:
    """Raises SiteError if nothing is to be saved: the site refused, or went down before anything held."""
    scout = Scout(draft.tables, send, budget)
    draft = await _settle_all(_ON_PAGES + _ON_FIELDS * (not draft.may_only_page), scout, draft.copy())
    rare_rows.look_again(draft, scout.tables)
    sales.find_former_price(draft, scout.tables)
    await samples.see_last_pages(scout, draft)
    with scout.keeping_back(_KEPT_BACK):
        report = await examine(scout, draft)
    draft = await _settle_all((extent.page_sizes, extent.depths), scout, draft)
    others = await places.find_places(scout, draft, confirmed(report, draft, scout))
    report = await examine(scout, draft)
    profile = places.with_places(confirmed(report, draft, scout), others)
    profile = with_untried_filter(profile, scout.plain, draft.price_name)
    profile = with_cautions(profile, scout.plain, draft.price_name)
    await require_fair_trial(scout, draft, profile)
    notes = [*notes_on_outages(scout), *notes_on(profile, report, draft)]
    text = write_profile(profile, report, notes)
    return Learnt(text, parse_site(text, "The learnt profile"), scout.requests, notes)


async def _settle_all(questions: Sequence[Question], scout: Scout, draft: Draft) -> Draft:
    """A question that fails costs only its own answer."""
    for question in questions:
        try:
            draft = await settle(question, scout, draft)
        except (SiteError, UserError) as error:
            scout.unanswered = scout.unanswered or str(error).rstrip(".")
    return draft
