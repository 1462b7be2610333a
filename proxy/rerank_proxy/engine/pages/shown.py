"""A part's rows as the bar shows them. The page itself needs none of this, and does not wait for it."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

from rerank_proxy.engine.pages.order.pinning import PinnedRow
from rerank_proxy.engine.pages.status import ShownRow
from rerank_proxy.figures import Figures
from rerank_proxy.sites.rewriting.markup import picture_of


@dataclass
class Shown:
    placed: Sequence[PinnedRow]
    figures: Figures
    address: str
    """That of the page, where its pictures' addresses start."""

    @functools.cached_property
    def rows(self) -> list[ShownRow]:
        return [
            ShownRow(
                row.id,
                row.title,
                row.link,
                score,
                self.figures.values(row),
                picture_of(row.markup, self.address),
                self.figures.figure(row, score),
                self.figures.facts(row),
                ruled_out,
                seen,
            )
            for row, score, ruled_out, _, seen in self.placed
        ]
