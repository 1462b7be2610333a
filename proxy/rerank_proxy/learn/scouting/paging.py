"""How the site turns its pages."""

from msgspec import structs

from rerank_proxy.learn.confirming.proposals import Proposal, Proposals, plain_query
from rerank_proxy.learn.confirming.scout import Scout
from rerank_proxy.learn.draft import Draft, search_for
from rerank_proxy.learn.platforms import common_spellings
from rerank_proxy.learn.requests.structure import with_segments

_MOST_TRIES = 3


async def spellings(scout: Scout, draft: Draft) -> Proposals:
    spec, total = draft.frame.search, draft.total
    if total is not None and total <= len(scout.plain) and not draft.paging_is_offered:
        # One page cannot show its paging, and without any the user's page 2 would pass for another search.
        for template in draft.leads.pages:
            attempt = _paged_by(draft, template)
            attempt.paging_is_offered = True
            yield Proposal(attempt)
        return
    usual = [] if spec.method == "POST" else common_spellings().pages
    own = [spec.page] * draft.paging_is_offered
    for template in list(dict.fromkeys([*own, *draft.leads.pages, spec.page, *usual]))[:_MOST_TRIES]:
        attempt = draft if template == spec.page else _paged_by(draft, template)
        yield Proposal(attempt, [plain_query(scout, attempt, page=2, cursor=attempt.results(0).page.cursor)])


async def first_page(scout: Scout, draft: Draft) -> Proposals:
    """If pages count from 0, then page "1" is not the page that is given unasked."""
    spec, search = draft.frame.search, search_for(draft.profile, scout.plain)
    has_turned = any(search_for(draft.profile, table).query.page == 2 for table in scout.tables)
    if not has_turned or "{page}" not in spec.page or spec.page.startswith("/") or spec.first_page == 0:
        return
    turned = search.recognise(search.request_for(plain_query(scout, draft, page=2))) or search
    one = await scout.attempt(lambda: turned.request_for(plain_query(scout, draft)))
    unasked = await scout.attempt(search.first_page)
    # Adverts may stand on every page.
    if one and unasked and len(set(draft.ids(one)) & set(draft.ids(unasked))) <= sum(draft.paid(one)):
        attempt = draft.copy()
        attempt.change_search(first_page=0)
        scout.keep(one)
        scout.make_plain(unasked)
        yield Proposal(attempt)


def _paged_by(draft: Draft, template: str) -> Draft:
    attempt, frame = draft.copy(), draft.frame
    spec = with_segments(structs.replace(frame.search, page=template, first_page=1), [template])
    attempt.frame = structs.replace(frame, search=spec, results=structs.replace(frame.results, cursor=""))
    return attempt
