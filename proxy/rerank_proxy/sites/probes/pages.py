"""Whether paging, page sizes, totals and the signs of "more" and "nothing" are as the profile says."""

import math
from dataclasses import replace

from rerank_core.box import Span
from rerank_core.query import Page, Query
from rerank_proxy.sites.probes.inquiry import Claim, Inquiry


async def test_paging(inquiry: Inquiry) -> None:
    claim, first, search = Claim("paging"), inquiry.first, inquiry.search
    if not _has_more(first) or (search.catalog.paging == "cursor" and not first.cursor):
        return inquiry.record(claim, "untested", "the search has only one page; try a wider one")
    query = replace(inquiry.query, page=2, cursor=first.cursor)
    second = await inquiry.ask(query)
    if not second.rows or _share(first, second) > 0.5:
        return inquiry.record(claim, "fails", "page 2 repeats page 1" if second.rows else "page 2 is empty")
    if first.more:
        inquiry.record(Claim("more"), "holds", "it showed on page 1, and page 2 had other rows")
    # If pages count from 0, what we take for page 2 is the third, and only asking for "1" shows it.
    turned = search.site.read_request(search.request_for(query))
    if turned and "{page}" in search.layout.profile.search.page:
        explicit = turned.request_for(inquiry.query) != search.request_for(inquiry.query)
        if explicit and _share(first, await inquiry.send(inquiry.query, turned)) == 0:
            return inquiry.record(claim, "fails", "page 1 is not the first. Check search.first_page")
    return inquiry.record(claim, "holds", "page 2 holds other rows")


async def test_size(inquiry: Inquiry) -> None:
    wanted = inquiry.search.catalog.page_size
    page = await inquiry.ask(replace(inquiry.query, size=None))
    count = len(page.rows) + len(page.unclear)
    if count >= 0.95 * wanted:  # some sites drop a few rows from a page that is not the last
        inquiry.record(Claim("size"), "holds", f"asked for {wanted} rows, and got {count}")
    elif page.more or (page.total or 0) >= wanted:
        inquiry.record(Claim("size"), "fails", f"asked for {wanted} rows, and got {count}")


async def test_empty(inquiry: Inquiry) -> None:
    """An answer with no rows is read at all only if its sign is recognised, so `judge` need only see one."""
    if any(not page.rows for _, page in inquiry.answers):
        return
    if fields := inquiry.freely_filtered():
        await inquiry.ask_within(fields[0], Span(inquiry.far_above(fields[0]), math.inf))


async def test_total(inquiry: Inquiry) -> None:
    """Where no answer so far was short enough to count, the last page of the shortest will do."""
    judge(inquiry)
    catalog = inquiry.search.catalog
    if inquiry.outcome(Claim("total")) != "untested" or catalog.paging != "number":
        return
    counted = [(page.total, query) for query, page in inquiry.answers if page.exact_total and page.total]
    if counted:
        total, query = min(counted, key=lambda pair: pair[0])
        if total <= (catalog.depth or math.inf):
            await inquiry.ask(replace(query, page=math.ceil(total / inquiry.size_of(query))))


def judge(inquiry: Inquiry) -> None:
    for query, page in inquiry.answers:
        if not page.rows and not page.unclear:
            inquiry.record(Claim("empty"), "holds", "a search without matches was recognised")
        if query.page is not None and not query.cursor:
            _judge_count(inquiry, query, page)
    if {page.more for _, page in inquiry.answers if page.rows} == {True, False}:
        inquiry.record(Claim("more"), "holds", "it showed on a full page, and not on a last one")
    if not any(page.exact_total for _, page in inquiry.answers):
        inquiry.record(Claim("total"), "fails", "no page stated an exact total")


def _judge_count(inquiry: Inquiry, query: Query, page: Page) -> None:
    assert query.page is not None
    size = inquiry.size_of(query)
    before = (query.page - 1) * size
    shown = before + len(page.rows)
    if page.total is None:
        return
    is_capped = shown >= (inquiry.search.catalog.depth or math.inf)
    if page.more is False and len(page.rows) >= size and page.total >= shown + size and not is_capped:
        inquiry.record(Claim("more"), "fails", f"it was absent after {shown} of {page.total} rows")
        return
    if not page.exact_total or page.unclear:
        return
    matching = before + sum(query.box.holds(row.values) for row in page.rows)  # padding is not counted
    is_last = page.more is False or page.total <= before + size
    if page.more and page.total <= matching:
        inquiry.record(Claim("total"), "fails", f"it said {page.total}, and more rows followed the {shown}th")
    elif is_last and not is_capped and not matching <= page.total <= shown:
        inquiry.record(Claim("total"), "fails", f"it said {page.total}, and there were {matching} rows")
    elif is_last and page.total and not is_capped:
        inquiry.record(Claim("total"), "holds", f"it said {page.total}, and there were as many rows")


def _has_more(page: Page) -> bool:
    return bool(page.rows) and (page.more is not False or (page.total or 0) > len(page.rows))


def _share(one: Page, other: Page) -> float:
    """How much of the other page the one holds."""
    ids = {row.id for row in one.rows}
    return sum(row.id in ids for row in other.rows) / max(1, len(other.rows))
