"""Where a list ends, and whether that is its true end."""

from dataclasses import replace

import pytest

from rerank_core import Catalog, Field, Page, Query, Search, Sort
from rerank_core.claims import Claim
from tests.support.table_site import TableSite, require_true
from tests.support.transcripts import Visits, rows

SHOWN = [(str(number), number * 7 % 90) for number in range(60)]


def pages(count=60, **signals):
    """The default order's pages, of 20 rows each, as far as a site shows them."""
    starts = range(0, count, 20)
    return [
        (Query(page=at // 20 + 1), Page(rows(*SHOWN[at : min(at + 20, count)]), at + 20 < count, **signals))
        for at in starts
    ]


def is_whole(answers, **catalog):
    return Visits(page_size=20, **catalog).search(*answers).knowledge.walk(Query()).is_whole


@pytest.mark.parametrize(
    ("count", "signals", "is_believed"),
    [
        (53, {}, True),
        (60, {}, False),
        (50, {}, False),
        (60, {"total": 60}, True),
        (60, {"total": 60, "exact_total": True}, True),
        (60, {"total": 60, "rough_total": True}, False),
        (53, {"total": 50, "rough_total": True}, True),
        (53, {"total": 60, "rough_total": True}, False),
    ],
)
def test_an_end_where_a_cap_would_be_needs_a_plain_total(count, signals, is_believed):
    assert is_whole(pages(count, **signals)) == is_believed


def test_a_learnt_total_that_is_round_may_be_capped_too():
    assert not is_whole(pages(50, total=50, exact_total=True), learnt=True)
    assert is_whole(pages(53, total=53, exact_total=True), learnt=True)


@pytest.mark.parametrize(("count", "rounds"), [(100, [3, 3]), (101, [3, 1])])
def test_the_test_of_a_round_total_goes_out_with_the_last_page(count, rounds):
    fields = Field("price", 0, 100, sorts=("asc", "desc")), Field("size", 0, 100)
    table = {str(at): {"price": at * 7 % 90 + 1.0, "size": at * 11 % 37 + 1.0} for at in range(count)}
    site = TableSite(Catalog(fields, page_size=24, paging="number", learnt=True), table)
    search, queries, sizes = Search(site.catalog, "price / size"), [Query()], []
    while queries:
        for query in queries:
            search.feed(query, site.answer(query))
        sizes.append(len(queries := search.next_queries(24, 3)))
    require_true(search.ranking(24), site.scores("price / size"), 24)
    assert search.ranking(24).exact and sizes == [*rounds, 0]


def test_another_order_bears_out_an_end_or_shows_the_cap():
    lowest = sorted(SHOWN, key=lambda pair: pair[1])[:20]
    assert is_whole([*pages(), (Query(sort=Sort("price")), Page(rows(*lowest), more=True))])
    unseen = [("a", 0), ("b", 0), *lowest[:18]]
    search = Visits(page_size=20).search(*pages(), (Query(sort=Sort("price")), Page(rows(*unseen), True)))
    assert (search.doubts, search.knowledge.catalog.depth) == ([Claim("depth", "60")], 60)


def test_a_list_that_stops_far_short_of_its_total_shows_the_depth():
    search = Visits(page_size=20).search(*pages(total=900, exact_total=True))
    assert search.notes == ["the site shows only the first 60 results of a search"]


@pytest.mark.parametrize(("total", "is_proven"), [(None, False), (41, False), (40, True)])
def test_pages_that_wrap_round_end_the_walk_and_prove_only_with_their_total(total, is_proven):
    first, second = (
        (query, replace(page, more=True)) for query, page in pages(40, total=total, exact_total=True)
    )
    search = Visits(page_size=20, filter=None, sorts=()).search(first, second, (Query(page=3), first[1]))
    assert search.knowledge.walk(Query()).next_query is None
    assert search.ranking(10).exact == is_proven
