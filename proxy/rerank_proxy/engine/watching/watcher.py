"""Checks watched searches, when it is asked to and on a schedule."""

import asyncio
import time
from collections.abc import Callable, Iterable, Mapping

from rerank_core.index.prices import Product, Sighting
from rerank_core.offers import is_sold_out
from rerank_proxy.engine.comparing.comparison import Comparison
from rerank_proxy.engine.comparing.report import report_of
from rerank_proxy.engine.comparing.shops import shops_for
from rerank_proxy.engine.comparing.stall import Stall
from rerank_proxy.engine.fault_log import log_fault
from rerank_proxy.engine.services import Services
from rerank_proxy.engine.watching.judging import Finding, judge
from rerank_proxy.engine.watching.ledger import Alert, Watch, editing_ledger, watches_of
from rerank_proxy.engine.watching.messenger import pass_on
from rerank_proxy.errors import UserError
from rerank_proxy.fetch import BUDGET_SPENT
from rerank_proxy.prices.sightings import reading_of
from rerank_proxy.saved.searches import ListFile, SavedSearch
from rerank_proxy.sites import Site

_ROWS = 3
_APART_SECONDS = 60
_RETRY_SECONDS = 3600


class Watcher:
    def __init__(self, services: Services, sites: Callable[[], Mapping[str, Site]]) -> None:
        self._services, self._sites, self._home = services, sites, services.home
        self.requests = 0

    async def keep_watch(self) -> None:
        """Check one search a minute at most, for ever. So a sleep costs one check of each, and no burst."""
        while True:
            await asyncio.sleep(_APART_SECONDS)
            try:
                if thing := await asyncio.to_thread(self.next_due):
                    await self.check([thing])
            except UserError:
                pass  # a list that cannot be read says so wherever it is shown
            except Exception as error:
                log_fault("Watching", error)

    def next_due(self) -> SavedSearch | None:
        """The search that has waited longest, if it is time. A check that failed gets one early retry."""
        watches = watches_of(self._home, watched(ListFile(self._home).read()))
        interval = 3600 * self._services.settings.current.watch_hours

        def is_due(thing: SavedSearch) -> bool:
            wait = _RETRY_SECONDS if watches[thing].failures == 1 else interval
            return abs(time.time() - watches[thing].checked) >= wait and not self._is_paused(thing)

        return min(filter(is_due, watches), key=lambda thing: watches[thing].checked, default=None)

    async def check(self, things: Iterable[SavedSearch], since: float | None = None) -> list[Alert]:
        """Give the new alerts of those that are watched. Each rests on an answer from `since` or later."""
        alerts = []
        for thing in watched(things):
            alerts += await self._check(thing, time.time() if since is None else since)
        await asyncio.to_thread(pass_on, self._home, alerts)
        return alerts

    async def _check(self, thing: SavedSearch, since: float) -> list[Alert]:
        before = await asyncio.to_thread(self._begin, thing)
        found = await self._find(thing)
        if any(alert.row.seen < since for alert in judge(thing, before, found)):
            found = await self._find(thing, afresh=True)
        if found.rows and not found.trouble:
            score, reading = round(found.rows[0].score, 6), str(before.rereadings)
            best = Sighting(best_of(thing, found.basis), time.time(), score, reading=reading)
            await self._services.work(self._services.store.note_prices, [best])
        return await asyncio.to_thread(self._end, thing, found)

    def _begin(self, thing: SavedSearch) -> Watch:
        """A check counts as failed until it has ended, since the process may be killed."""
        listed = {each.topic.key for each in (thing, *ListFile(self._home).read()) if each.watched}
        with editing_ledger(self._home) as ledger:
            ledger.watches = {key: each for key, each in ledger.watches.items() if key in listed}
            watch = ledger.watches.setdefault(thing.topic.key, Watch())
            watch.checked, watch.trouble = time.time(), "it has not ended"
            watch.failures += 1
        return watch

    def _end(self, thing: SavedSearch, found: Finding) -> list[Alert]:
        with editing_ledger(self._home) as ledger:
            alerts = judge(thing, ledger.watches.setdefault(thing.topic.key, Watch()), found)
            ledger.alerts += alerts
        return alerts

    async def _find(self, thing: SavedSearch, *, afresh: bool = False) -> Finding:
        services = self._services
        try:
            comparison = Comparison(services, self._sites(), thing, _ROWS)
        except UserError as error:
            return Finding(str(error).rstrip("."))
        stored = await services.work(services.store.scopes)
        if afresh:
            searches = {stall.request.scope.search for stall in comparison.stalls if stall.request}
            for scope in (each.scope for each in stored if each.scope.search in searches):
                await services.work(services.expire, scope)
        await comparison.ask(stored)
        report, stalls = await services.work(report_of, comparison), comparison.compared
        self.requests += report.requests
        failed = [f"{stall.title}: {why}" for stall in comparison.stalls if (why := _failure_of(stall))]
        scores = [stall.run.formula.score_text for stall in stalls if stall.run and stall.rows]
        filters = (each.address + each.body for each in thing.narrowed)
        return Finding(
            "; ".join(failed) or (None if stalls else "there is no shop to ask"),
            report.rows,
            (report.currency, min(scores, key=len, default=""), thing.by or "", *thing.sites, *filters),
            report.status == "exact",
            {(stall.name, row.id): not is_sold_out(row) for stall in stalls for row in stall.rows},
            {stall.name: reading_of(stall.site.profile) for stall in stalls},
        )

    def _is_paused(self, thing: SavedSearch) -> bool:
        """Whether all its shops are. One among others is sent nothing, and counts as failed."""
        names = thing.sites or [
            site.name for site in shops_for((), self._sites(), self._services.settings.current)
        ]
        return bool(names) and all(map(self._services.fetcher.pacer.paused, names))


def _failure_of(stall: Stall) -> str | None:
    """A shop that is too large for its budget has not failed, but one that stopped answering has."""
    status, reason = stall.standing
    if stall.narrowed and not stall.request:
        return reason
    stop = stall.run and stall.run.allowance.stopped_because
    has_failed = status in ("failed", "paused") or (status == "partial" and stop not in (None, BUDGET_SPENT))
    return (stop or reason or "").rstrip(".") if has_failed else None


def watched(things: Iterable[SavedSearch]) -> list[SavedSearch]:
    return [thing for thing in things if thing.watched and not thing.ticked]


def best_of(thing: SavedSearch, basis: tuple[str, ...]) -> Product:
    """A search's best score over time is kept like the price of a product, in no shop."""
    currency, score = (*basis, "", "")[:2]
    return Product("", "\n".join((thing.topic.key, *basis)), currency if score.startswith("price") else "")
