"""The way from the site's answer to the page that the user gets."""

import asyncio
import time
from collections import OrderedDict
from collections.abc import Hashable

from rerank_core import Formula, FormulaError
from rerank_proxy.engine import intent
from rerank_proxy.engine.filling import fill
from rerank_proxy.engine.run import ANY_ORDER, Run
from rerank_proxy.engine.services import Services
from rerank_proxy.engine.session import Session, search_key
from rerank_proxy.engine.view import View
from rerank_proxy.fetch import BUDGET_SPENT
from rerank_proxy.sites import Results, SearchRequest

_MOST_SESSIONS = 50
_PINNED_SECONDS = 3600


class Pages:
    def __init__(self, services: Services, wait: float) -> None:
        self._services, self._wait = services, wait
        self._sessions: OrderedDict[Hashable, Session] = OrderedDict()

    def stop(self) -> None:
        for session in self._sessions.values():
            session.stop()

    async def rewrite(self, view: View, results: Results, arrived: float) -> bytes | None:
        """The body to serve, or None for the site's own. Either way the answer joins history."""
        request = view.request
        request.scope = results.scope  # only the page tells the currency
        view.total, view.exact_total = results.page.total, results.page.exact_total
        formula = self._formula(view)
        run = Run(self._services, request, formula or ANY_ORDER, with_unranked=True)
        view.session = self._session(request, formula) if formula else None
        try:
            return await self._rerank(view, run, results, arrived + self._wait)
        finally:
            if not (view.pursuit and view.pursuit.run is run):  # else the session closes it when it ends
                run.close()

    async def _rerank(self, view: View, run: Run, results: Results, deadline: float) -> bytes | None:
        request, session = view.request, view.session
        query = await run.absorb(results.page)
        if session is None or not self._is_ours(view, session) or not results.slots:
            await run.look()
            view.doubts = run.standing.doubts
            return None
        page = query.page or session.cursors.get(query.cursor)
        if page is None:
            view.state, view.reason = "partial", "its place in the list is unknown, so start from page 1"
            return await self._services.parse(results.annotate, view.notice())

        view.page = page
        if results.page.cursor:
            session.cursors[results.page.cursor] = page + 1
        self._arrive(request, session, page)
        room = _room(request, results)
        await self._search(view, session, run, room, deadline)
        return await fill(view, session, results, room)

    def _formula(self, view: View) -> Formula | None:
        text = self._services.settings.current.site(view.request.site.name).formula
        try:
            if text:
                return Formula.parse(text, view.request.catalog.fields)
        except FormulaError as error:
            view.reason = f"the ranking does not fit this site: {error.message}"
        view.state = "no-ranking"
        return None

    def _session(self, request: SearchRequest, formula: Formula) -> Session:
        key = search_key(request)
        session = self._sessions.pop(key, None)
        if session and (session.formula != formula.text or time.time() - session.touched > _PINNED_SECONDS):
            session.stop()
            session = None
        session = session or Session(request.scope, _page_size(request), formula.text)
        session.touched = time.time()
        session.new_budgets(older_than=self._services.settings.current.freshness_seconds(request.site.name))
        self._sessions[key] = session
        if len(self._sessions) > _MOST_SESSIONS:
            self._sessions.popitem(last=False)[1].stop()
        return session

    @staticmethod
    def _is_ours(view: View, session: Session) -> bool:
        """Whether the user wants our order here."""
        if view.request.query.sort is not None and session.choice != "ranking":
            view.state = "site-sort"
            return False
        return session.choice != "site" and not intent.is_prefetch(view.request.request)

    @staticmethod
    def _arrive(request: SearchRequest, session: Session, page: int) -> None:
        """Start a new order on a reload. Not every browser marks one, so the same page twice running counts.

        A script that fetches a later page again is only retrying, with the earlier rows still on the screen.
        """
        headers = request.request.headers
        is_repeat = session.last_page == page and (page == 1 or not intent.is_script(headers))
        is_other_visitor = session.scope != request.scope
        if is_repeat or intent.is_reload(headers) or (is_other_visitor and page in session.order.pinned):
            session.new_order()
        if is_other_visitor:
            session.stop()
            session.new_budgets()
        session.scope, session.last_page = request.scope, page

    async def _search(self, view: View, session: Session, run: Run, room: int, deadline: float) -> None:
        """Look in history, and if that is not enough, search until done or until the page must go out."""
        run.wanted, view.run = session.order.offset(view.page) + room, run
        budget = self._services.limits(view.request.site).budget
        await run.look()
        known = len(run.standing.ranking.rows) + len(run.standing.unranked)
        is_out_of_reach = run.wanted - known > budget * view.request.catalog.page_size
        if is_out_of_reach:
            run.allowance.stop(BUDGET_SPENT)
        if is_out_of_reach or not run.standing.wants_more:
            return
        view.pursue(run)
        if view.pursuit:
            await asyncio.wait([view.pursuit.task], timeout=max(0, deadline - time.monotonic()))
        if view.run.standing.wanted < run.wanted:  # a shared run has yet to take up the larger goal
            await view.run.look()


def _room(request: SearchRequest, results: Results) -> int:
    """The last page takes a full page's worth, in case the site's own paging lost some rows."""
    is_last = results.page.more is False
    return max(results.slots, _page_size(request) if is_last else 0)


def _page_size(request: SearchRequest) -> int:
    return request.query.size or request.catalog.page_size
