"""Looks in fresh history for a better buy than a page's, in the user's other shops. It sends nothing."""

import copy
import time
from collections.abc import Mapping, Sequence

from rerank_proxy.engine.comparing.comparison import Comparison
from rerank_proxy.engine.comparing.report import listing_of
from rerank_proxy.engine.comparing.stall import Stall
from rerank_proxy.engine.services import Services
from rerank_proxy.rankings import BEST_BUY, Choice, Shelf
from rerank_proxy.saved.searches import SavedSearch
from rerank_proxy.settings import Wishes
from rerank_proxy.sites import SearchRequest, Site, Topic


class _FromPage(Comparison):
    """Keeps to the page's own search, ranking and currency."""

    def __init__(
        self,
        services: Services,
        sites: Mapping[str, Site],
        request: SearchRequest,
        topic: Topic,
        choice: Choice,
    ) -> None:
        super().__init__(services, sites, SavedSearch(topic.words, by=choice.wanted.ranking or BEST_BUY), 1)
        self.keeps_wishes, self.best_buy = True, choice.best_buy or self.best_buy
        self.here = Stall(services, sites[request.profile.name], self.search)
        self.here.request, self.here.left_out = copy.copy(request), None
        self._candidates = [self.here, *(each for each in self._candidates if each.name != self.here.name)]
        self.stalls = self._candidates

    @property
    def _shares_threshold(self) -> bool:
        return False

    def _currency_among(self, stocked: Sequence[Stall]) -> str:
        return self.here.currency

    def _read_shelf(self, shelf: Shelf, wishes: Wishes) -> None:
        """The page has done so."""


async def better_elsewhere(
    services: Services, sites: Mapping[str, Site], request: SearchRequest, topic: Topic, choice: Choice
) -> str | None:
    """Such as "£1.21/kg here, £0.74/kg at Greens", if another shop has been seen to do better."""
    comparison = _FromPage(services, sites, request, topic, choice)
    since = time.time() - max(map(services.settings.current.freshness_seconds, sites))
    await comparison.look(await services.work(lambda: services.store.scopes(since=since)), fresh_only=True)
    here, best = comparison.here, next(iter(comparison.merged.rows), None)
    if best is None or not here.ranking.rows or best.score >= here.ranking.rows[0].score:
        return None
    other = next(stall for stall in comparison.stalls if stall.name == best.site)
    ours, theirs = listing_of(here, here.ranking.rows[0]), listing_of(other, best)
    return f"{ours.figure} here, {theirs.figure} at {theirs.shop}" if ours.figure != theirs.figure else None
