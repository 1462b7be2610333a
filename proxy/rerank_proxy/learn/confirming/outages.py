"""Keeps a site's outage from being learnt as a fact about the site.

A guess that got no answer looks just like a wrong one. So a profile that still works gives way to one that
knows less only if every request was answered, and the site is still showing its results at the end.
"""

from math import inf

from rerank_proxy.errors import SiteError
from rerank_proxy.fetch import Refused
from rerank_proxy.learn.confirming.scout import Scout
from rerank_proxy.learn.draft import Draft, search_for
from rerank_proxy.messages import Response
from rerank_proxy.probes import claims_of
from rerank_proxy.sites import Profile, Site, Unrecognised
from rerank_proxy.sites.search import SearchRequest


async def require_fair_trial(scout: Scout, draft: Draft, learnt: Profile) -> None:
    """Raise SiteError if the old profile may know more for want of answers, or if learning was stopped.

    What had held by then is worth keeping, unless the site refused, or it would replace a tested profile.
    """
    is_loss, doubt = draft.former and _knows_more(draft.former, learnt, scout), None
    if is_loss and not scout.stopped_by:
        doubt = scout.shortfall
        if not doubt and not await scout.make_sure_of_site():
            doubt = "the site's last answer had no results"
    has_gained = len(scout.tables) > len(draft.tables)  # only the answers to right guesses are kept
    if scout.stopped_by and (isinstance(scout.stopped_by, Refused) or is_loss or not has_gained):
        kept = " The profile that you have is kept." if draft.former else ""
        cause = str(scout.stopped_by).rstrip(".")
        raise SiteError(f"Learning stopped: {cause}.{kept} Try again later.") from scout.stopped_by
    if doubt:
        raise SiteError(
            f"Not every guess could be tested: {doubt}. The profile that you have knows more, and is kept. "
            "Try again later, or remove the site to learn it afresh."
        )


def notes_on_outages(scout: Scout) -> list[str]:
    if scout.stopped_by:
        cause = str(scout.stopped_by).rstrip(".")
        return [f"Learning stopped early: {cause}. What worked is kept, and learning again may find more."]
    lack = f"Not every guess could be tested: {scout.unanswered}. Learning it again later may find more."
    return [lack] if scout.unanswered else []


def _knows_more(former: Site, learnt: Profile, scout: Scout) -> bool:
    """Whether the old profile still reads the example, and can do something that the new one cannot."""
    old, new = former.read_request(scout.plain.answer.request), search_for(learnt, scout.plain)
    if old is None or not _finds_values(old, scout.plain.answer.response):
        return False
    before, after = old.layout.profile, new.layout.profile
    # A field that the user took out of the draft is no loss.
    claims = {claim for claim in claims_of(old) if not claim.field or claim.field in after.fields}
    return (
        not claims <= set(claims_of(new))
        or bool(before.results.empty and not after.results.empty)
        or old.catalog.page_size > new.catalog.page_size
        or (before.search.depth or inf) > (after.search.depth or inf)
    )


def _finds_values(search: SearchRequest, response: Response) -> bool:
    try:
        return any(row.values for row in search.read(search.query, response).page.rows)
    except Unrecognised:
        return False
