from rerank_core import Catalog, Field, Search, best_first
from tests.support.table_site import TableSite

PRICE = Field("price", 0, 500, discrete=True, filter="range", exact=True, always_present=True)


def shop():
    site = TableSite(Catalog((PRICE,), page_size=6), {str(n): {"price": n * 37 % 50} for n in range(80)})

    async def ask(query):
        return site.answer(query)

    return site, ask


async def test_every_match_comes_once_in_order_and_proven():
    site, ask = shop()
    results = [each async for each in best_first(Search(site.catalog, "price"), ask, budget=500, parallel=2)]
    assert [each.score for each in results] == sorted(site.scores("price").values())
    assert len({each.row.id for each in results}) == 80
    assert all(each.proven for each in results)


async def test_it_asks_only_as_far_as_the_caller_reads():
    site, ask = shop()
    first = await anext(best_first(Search(site.catalog, "price"), ask, budget=500))
    assert (first.score, first.proven) == (0, True)
    assert len(site.asked) < 80 / 6


async def test_a_spent_budget_gives_the_best_found_unproven():
    site, ask = shop()
    results = [each async for each in best_first(Search(site.catalog, "-price"), ask, budget=2)]
    assert len(site.asked) == 2
    assert results
    assert not results[-1].proven
