"""The plain first page that every other answer is compared with. The page in hand may be a poor one."""

import contextlib
from dataclasses import replace

from msgspec import structs

from rerank_core import Sort
from rerank_proxy.learn.confirming.proposals import Proposal, Proposals
from rerank_proxy.learn.confirming.scout import Scout
from rerank_proxy.learn.draft import Draft, search_for
from rerank_proxy.learn.errors import NotLearnt
from rerank_proxy.learn.requests.places import other_lists
from rerank_proxy.learn.saving.widening import reads_alike
from rerank_proxy.learn.study import study
from rerank_proxy.messages import Request
from rerank_proxy.sites import SearchRequest
from rerank_proxy.sites.requests.templates import concerned

_MOST_LISTS = 3


async def longer_list(scout: Scout, draft: Draft) -> Proposals:
    """A list of one page shows neither paging nor a page's size, so a longer one is studied instead."""
    own, leads = scout.plain.answer.request, draft.leads
    if draft.paging_is_offered or len(draft.tables) > 1 or (draft.total or 0) > len(scout.plain):
        return
    titles = [row.title for row in draft.rows(0)]
    for url in other_lists(own.url, leads.paths, leads.categories, leads.keywords, titles)[:_MOST_LISTS]:
        table = await scout.attempt(lambda: replace(own, url=url))  # noqa: B023
        with contextlib.suppress(NotLearnt):
            if table and len(table) >= len(scout.plain):
                other = study([(table.answer.request, table.answer.response)], draft.frame.name, draft.former)
                has_fields = draft.fields.keys() <= {*other.fields, "former_price"}
                if other.paging_is_offered and has_fields and reads_alike(other.profile, draft):
                    other.frame = structs.replace(other.frame, page_hosts=draft.frame.page_hosts)
                    scout.begin_with(other.tables)
                    yield Proposal(replace(other, first_place=draft.frame.search))


async def strict_matching(scout: Scout, draft: Draft) -> Proposals:
    """The user's own request gets these terms too, so they must leave its answer as it was."""
    if draft.leads.strict:
        attempt = draft.copy()
        attempt.change_search(strict=draft.leads.strict)
        table = await scout.attempt(lambda: search_for(attempt.profile, scout.plain).request)
        if table and draft.ids(table) == draft.ids(scout.plain):
            yield Proposal(attempt)


async def plain_page(scout: Scout, draft: Draft) -> Proposals:
    """A later page, or one that is sorted or narrowed, says little of the whole search."""
    search = search_for(draft.profile, scout.plain)
    if search.query.page == 1 and not search.query.box.spans and not isinstance(search.query.sort, Sort):
        return
    table = await scout.attempt(lambda: _unnarrowed(search))
    if table and len(table) >= len(scout.plain) - 2:
        scout.make_plain(table)
        attempt = replace(draft, tables=[table, *(other for other in draft.tables if other is not table)])
        if not draft.frame.search.size:
            attempt.change_search(page_size=max(len(attempt.rows(0)), draft.frame.search.page_size))
        yield Proposal(attempt)


def _unnarrowed(search: SearchRequest) -> Request:
    layout = search.layout
    templates = [each for name in search.query.box for each in layout.filters[name].templates]
    templates += layout.sorting.templates if isinstance(search.query.sort, Sort) else []
    form = layout.form(search.request)
    form.replace([*concerned(templates, form.terms()), *search.page_terms], [])
    return form.request()
