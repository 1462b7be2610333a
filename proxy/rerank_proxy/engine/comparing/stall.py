"""One shop's part in a comparison: what history has of it, and the run that asks it for more."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from rerank_core import Catalog, Formula, History, Page, Ranking, Row
from rerank_core.index.rows import Mask
from rerank_core.index.store import ScopeSummary
from rerank_proxy.engine.comparing.shops import search_at_shop, search_for, title_of_shop
from rerank_proxy.engine.comparing.sole_match import sole_match
from rerank_proxy.engine.comparing.turns import Turns
from rerank_proxy.engine.fault_log import log_fault
from rerank_proxy.engine.http.asker import Asker
from rerank_proxy.engine.http.exchange import RedirectedAway, paced
from rerank_proxy.engine.http.site_habits import SiteHabits
from rerank_proxy.engine.ranking.run import ANY_ORDER, Run
from rerank_proxy.engine.ranking.standalone import FIRST_REQUEST_TRIES, first_visit
from rerank_proxy.engine.services import Services
from rerank_proxy.errors import SiteError
from rerank_proxy.fetch import Allowance
from rerank_proxy.fetch.guests import Guest
from rerank_proxy.prices.finding import find_trails
from rerank_proxy.rankings import stored_topic
from rerank_proxy.saved.searches import SavedSearch
from rerank_proxy.sites import SearchRequest, Site
from rerank_proxy.sites.values.units import currency_meant

StallStatus = Literal["exact", "partial", "searching", "stored", "not-asked", "paused", "failed", "left-out"]

_NOTHING = Ranking([], proven=0, exact=False)
_NOT_BY_WORDS = "Rerank does not know how to search it by words"
_FILTERS_UNKNOWN = "its profile no longer knows the search with your filters, so watch that anew"
_REDIRECTED = "the shop answered with another page than a list or a product"
_ONE_MATCH = "the shop led straight to one product, as many do when no other matches"


class Stall:
    def __init__(self, services: Services, site: Site, search: SavedSearch) -> None:
        self.site, self.name, self.title = site, site.name, title_of_shop(site)
        self.narrowed = search.narrowed_at(site.name)
        self.request = (
            search_at_shop(site, self.narrowed) if self.narrowed else search_for(site, search.words)
        )
        self.run: Run | None = None
        """There is none until history or the shop has given something."""
        self.rows: Sequence[Row] = ()
        """The matches in hand."""
        self.left_out = None if self.request else _FILTERS_UNKNOWN if self.narrowed else _NOT_BY_WORDS
        """Why it is not compared. It then holds up no proof."""
        self.is_busy = False
        self._services, self._first = services, Allowance(FIRST_REQUEST_TRIES)
        self._failure: str | None = None
        self._obstacle: str | None = None
        self._is_borrowed = self._is_stale = self._has_one_match = False

    @property
    def catalog(self) -> Catalog:
        assert self.request, "only a shop that can be searched has rows"
        return self.request.catalog

    @property
    def currency(self) -> str:
        """That of all its rows: a search's history holds only one. Empty if the shop shows none."""
        unit = price.unit if (price := self.catalog.by_name.get("price")) else ""
        return currency_meant(unit, self.catalog.locale) or unit

    @property
    def ranking(self) -> Ranking:
        """Another visitor's history proves nothing, and may be of a narrower search."""
        ranking = self.run.progress.ranking if self.run and not self.left_out else _NOTHING
        return replace(_NOTHING, rows=ranking.rows) if self._is_borrowed else ranking

    @property
    def requests(self) -> int:
        return self._first.sent + (self.run.allowance.sent if self.run else 0)

    @property
    def has_answered(self) -> bool:
        return bool(self.run and self.run.asker)

    @property
    def is_worth_asking(self) -> bool:
        is_over = self._failure or self._has_one_match or self.ranking.exact
        return not (self.left_out or self.is_busy or is_over)

    @property
    def standing(self) -> tuple[StallStatus, str | None]:
        """Its status, and why that is not `exact`."""
        if self.left_out:
            return "left-out", self.left_out
        if self.ranking.exact or self.is_busy:
            return "exact" if self.ranking.exact else "searching", None
        if reason := self._failure or self._obstacle:
            is_paused = self._services.fetcher.pacer.paused(self.name)
            return "paused" if is_paused else "failed" if self._failure else "partial", reason
        if self.run is None:
            return "not-asked", "it has not been asked"
        return "stored", "these prices are from an earlier search, and it may have better"

    async def _visit(self) -> None:
        """Ask for the first page, which shows the currency, and whose history the other pages join."""
        assert self.request, "a shop that cannot be searched is left out"
        services = self._services
        self.request.request = replace(self.request.request, carrier=services.fetcher.usual_route)
        try:
            request, results = await first_visit(services, self.request, self._first)
        except RedirectedAway as away:
            if not (away.target and await self._visit_product(self.request, away.target)):
                raise
            return
        run = self._new_run(request, Asker(services, SiteHabits(services), request, None))
        run.allowance = Allowance(services.limits(request.profile).budget)
        await run.absorb(results.page, sent_by_us=True)
        self.request, self.run = request, run

    async def _visit_product(self, request: SearchRequest, address: str) -> bool:
        """Take the product at an address for the shop's match, if there is one. That proves nothing."""
        services, guest = self._services, Guest(paced(self._services, request, self._first))
        answer = await guest.send(replace(request.request, url=address))
        if answer.status >= 300 or not (match := await services.parse(sole_match, answer, address)):
            return False
        request.catalog = _priced_in(request.catalog, [match.currency])
        if self.currency != match.currency:
            return False
        known = await services.work(find_trails, services.store, address, self.name)
        row = replace(match.row, id=known[0].product.id) if known else match.row
        self.run, self._obstacle, self._has_one_match = self._new_run(request), _ONE_MATCH, True
        await services.work(services.expire, request.scope)  # what it listed before is no longer there
        await self.run.absorb(Page([row], flawed=True), sent_by_us=True)
        return True

    async def advance(self, turns: Turns) -> None:
        """Take the next step: the first page, or else all that the run wants. A fault ends only this shop."""
        try:
            async with turns.at(self.name):
                if self.run and self.has_answered:
                    await self.run.execute()
                    self._obstacle = self.run.reason or "it may have better"
                else:
                    await self._visit()
        except SiteError as error:
            self._failure = _REDIRECTED if isinstance(error, RedirectedAway) else str(error).rstrip(".")
        except Exception as error:
            log_fault("A comparison", error)
            self._failure = "Rerank met an error of its own"
        finally:
            self.is_busy = False

    def rank_by(self, formula: Formula) -> None:
        if self.run and formula.meaning != self.run.formula.meaning:
            self.run.formula = formula.hiding(self._services.settings.current.site(self.name).hidden)

    async def look(self) -> None:
        if self.run and not self.left_out:
            await self.run.look(with_stale=self._is_stale)

    def close(self) -> None:
        if self.run and (self.has_answered or self._has_one_match):
            self.run.close()

    def _new_run(self, request: SearchRequest, asker: Asker | None = None) -> Run:
        return Run(self._services, request, ANY_ORDER, asker=asker)

    # The rest runs in the worker thread.

    def recall(self, stored: Sequence[ScopeSummary], *, own_only: bool, fresh_only: bool) -> None:
        """Begin from history: this very search's if that is fresh, or else the latest for the same words.

        `stored` are the store's scopes, the latest first.
        """
        if (request := self.request) is None:
            return
        own, key, meanings = request.scope, request.topic.key, {each.meaning for each in self.site.layouts}
        fresh_after = time.time() - self._services.settings.current.freshness_seconds(self.name)

        def is_own(each: ScopeSummary) -> bool:
            return (each.scope.search, each.scope.visitor.who) == (own.search, own.visitor.who)

        def may_borrow(each: ScopeSummary) -> bool:
            return each.scope.search == own.search if self.narrowed else stored_topic(each.scope).key == key

        alike = [
            each
            for each in stored
            if (each.scope.site == self.name and each.scope.profile in meanings)
            and (is_own(each) or (not own_only and may_borrow(each)))
            and (each.newest >= fresh_after or not fresh_only)
        ]
        if found := max(alike, key=lambda each: is_own(each) and each.newest >= fresh_after, default=None):
            store, self._is_borrowed = self._services.store, not is_own(found)
            request.scope, noted = found.scope, store.notes([found.scope])[found.scope].catalog
            request.catalog = noted or _priced_in(request.catalog, found.scope.visitor.currencies)
            self.run = self._new_run(request)
            self._is_stale = not fresh_only and not self._fresh_in(store.history(found.scope)).any()

    def take_stock(self) -> None:
        """Bring `rows` up to date."""
        if self.run:
            history = self._services.store.history(self.run.request.scope, refresh=False)
            matches = ~history.rows.adverts & history.rows.inside(self.run.request.query.box)
            usable = matches & (self._fresh_in(history) | self._is_stale)
            self.rows = [seen.row for seen in history.rows.chosen(usable)]

    def _fresh_in(self, history: History) -> Mask:
        """Which rows are neither too old nor expired."""
        fresh_after = time.time() - self._services.settings.current.freshness_seconds(self.name)
        return history.rows.times >= max(fresh_after, history.stale_before)


def _priced_in(catalog: Catalog, currencies: Sequence[str]) -> Catalog:
    """A search that is still under way in a tab has noted no catalog, but its scope tells the currency."""
    unit = currencies[0] if len(currencies) == 1 else ""
    fields = (
        replace(each, unit=each.unit or unit) if each.name == "price" else each for each in catalog.fields
    )
    return replace(catalog, fields=tuple(fields))
