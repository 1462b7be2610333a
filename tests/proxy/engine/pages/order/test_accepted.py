"""Whether a reload has brought the better rows that the user accepted."""

import pytest

from rerank_core import Ranked, Ranking, Row
from rerank_proxy.engine.pages.order.order import Accepted
from rerank_proxy.engine.pages.order.pinning import PinnedPage, PinnedRow
from rerank_proxy.engine.ranking.run import Progress


@pytest.mark.parametrize(("prices", "is_met"), [([1, 5], True), ([1, 2], True), ([1, 9], False)])
def test_rows_that_outdo_the_accepted_ones_count_too(prices, is_met):
    offered = Ranking([Ranked(Row("5", {}), 5, 0)], proven=0, exact=False)
    accepted = Accepted([1], {"5"}, None, Progress(ranking=offered))
    page = PinnedPage([PinnedRow(Row(str(price), {}), price) for price in prices])
    assert accepted.is_met_by(page) == is_met
