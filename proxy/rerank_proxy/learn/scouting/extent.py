"""How much of a search can be had: the largest page, and the deepest."""

import math
from collections.abc import Iterator
from dataclasses import replace

from msgspec import structs

from rerank_core import Page, Query
from rerank_proxy.learn.confirming.examining import assumed
from rerank_proxy.learn.confirming.proposals import Proposal, Proposals
from rerank_proxy.learn.confirming.scout import Scout
from rerank_proxy.learn.draft import Draft, search_for
from rerank_proxy.learn.platforms import common_spellings
from rerank_proxy.learn.requests.structure import terms_of
from rerank_proxy.sites import Profile
from rerank_proxy.sites.requests.form import Form

_MOST_SIZES = 2
_LARGE_PAGE = 100
_ROUND_ROWS = (100, 200, 250, 500, 1000, 2000, 2500, 5000, 10_000, 25_000)
_ROUND_PAGES = (10, 20, 25, 50, 100)


async def depths(scout: Scout, draft: Draft) -> Proposals:
    """Ask for the last page that the total promises. If it is not there, look for where the pages end."""
    profile = assumed(scout, draft)
    search, size = search_for(profile, scout.plain), profile.search.page_size
    first = search.read(search.query, scout.plain.answer.response).page
    last = math.ceil((first.total or 0) / size)
    if search.catalog.paging != "number" or last < 2:
        return

    async def page(number: int) -> Page | None:
        """None where the site has no such page, or gives the first in its place."""
        query = replace(search.query, page=number)
        found, table = await scout.page(profile, query), await scout.answer(profile, query)
        if found and found.rows and table:
            scout.keep(table)
        return found if found and found.rows and found.rows != first.rows else None

    depth = None
    if end := await page(last):
        # "1,000+ results" that stop at the thousandth.
        is_cut = not first.exact_total and end.more is False and len(end.rows) > size - 3
        depth = first.total if is_cut and profile.results.exact_total else None
    else:
        rows = {*draft.leads.depths, *_ROUND_ROWS, *(count * size for count in _ROUND_PAGES)}
        caps = sorted({number for count in rows if 1 < (number := math.ceil(count / size)) < last - 1})
        while caps and depth is None and not scout.is_spent:
            hinted = [math.ceil(count / size) for count in draft.leads.depths]
            number = next((cap for cap in hinted if cap in caps), caps[len(caps) // 2])
            found = await page(number)
            is_last = found and (found.more is False or (found.more is None and not await page(number + 1)))
            if found and is_last and not scout.is_spent:
                depth = (number - 1) * size + len(found.rows)
            caps = [cap for cap in caps if (cap > number if found else cap < number)]
    attempt = draft.copy()
    attempt.change_search(depth=depth)
    yield Proposal(attempt)


async def page_sizes(scout: Scout, draft: Draft) -> Proposals:
    """A size counts once page 2 has been seen to follow page 1 at it."""
    profile = assumed(scout, draft)
    usual, search = profile.search.page_size, search_for(profile, scout.plain)
    if not search.catalog.paging or draft.may_only_page:
        return
    own = [(profile.search.size, _LARGE_PAGE)] if profile.search.size else []
    sizes = [each for each in (*draft.leads.sizes, *own) if each[1] > usual]
    if not sizes and not own and not scout.plain.answer.tree and profile.search.method == "GET":
        sizes = [*await _among_common(scout, profile)]
    for template, size in sizes[:_MOST_SIZES]:
        first = await _sized(scout, profile, template, size, Query())
        count = _count(first)
        if usual < count < size:  # the site cuts it down, or the search has no more
            first, size = await _sized(scout, profile, template, count, Query()), count
        if first is None or not size <= _count(first) <= size + 2:
            continue
        if first.more is False or first.total == size:
            yield Proposal(replace(draft, larger_page=(template, size)))
        second = await _sized(scout, profile, template, size, Query(page=2, cursor=first.cursor))
        if second and second.rows and sum(row in first.rows for row in second.rows) <= 2:
            yield Proposal(replace(draft, larger_page=(template, size)))


async def _sized(scout: Scout, profile: Profile, template: str, size: int, query: Query) -> Page | None:
    search = structs.replace(profile.search, size=template, max_page_size=size)
    return await scout.page(structs.replace(profile, search=search), query)


def _count(page: Page | None) -> int:
    return len(page.rows) + len(page.unclear) if page else 0


async def _among_common(scout: Scout, profile: Profile) -> Iterator[tuple[str, int]]:
    request, sizes = scout.plain.answer.request, common_spellings().sizes
    keys = {text.partition("=")[0]: size for text, size in sizes.items()}
    form, taken = Form(request, profile.search), {term.key for term in terms_of(request)}
    form.replace([], [(key, str(size)) for key, size in keys.items() if key not in taken])
    table = await scout.attempt(form.request)
    return ((text, size) for text, size in sizes.items() if table and size == len(table))
