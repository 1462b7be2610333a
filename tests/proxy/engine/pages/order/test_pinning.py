import pytest

from rerank_core import Row
from rerank_proxy.engine.pages.order.pinning import PinnedPage, PinnedRow, Pins, Standing
from rerank_proxy.engine.ranking.run import Progress


@pytest.mark.parametrize(
    ("pages", "first", "late"),
    [
        ([[1, 2], [2, 3]], 1, 0),
        ([[1, 5], [2, 6]], 1, 1),
        ([[1, 5], [2, 3], [4, 5]], 3, 1),
        ([[1, None], [2, None]], 2, 1),
    ],
)
def test_a_row_is_late_if_it_beats_one_that_was_shown_before_it(pages, first, late):
    pinned = [
        PinnedPage([PinnedRow(Row(f"{number} {at}", {}), score) for at, score in enumerate(scores)])
        for number, scores in enumerate(pages)
    ]
    order = Pins(2, dict(enumerate(pinned, 1)))
    assert Standing(order, first, pinned[first - 1 :], Progress()).late_rows == late
