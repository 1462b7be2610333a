"""Works out what an answer is: whose, which search's, and whether it is what the user asked for."""

import asyncio
import time
from dataclasses import replace

from rerank_proxy.engine.http.exchange import ask_again, is_under_our_filter
from rerank_proxy.engine.http.visitors import Visitors
from rerank_proxy.engine.pages.ranker import rank_page
from rerank_proxy.engine.pages.session import search_key
from rerank_proxy.engine.pages.sessions import Sessions
from rerank_proxy.engine.pages.view import View
from rerank_proxy.engine.pages.views import Views
from rerank_proxy.engine.services import Services
from rerank_proxy.errors import SiteError
from rerank_proxy.fetch import Allowance
from rerank_proxy.messages import Request, Response
from rerank_proxy.sites import Results
from rerank_proxy.sites.answers.fragments import is_fragment

# Reading and writing a page take less, on a very busy computer too. It bounds the wait for a stuck store.
_GRACE_SECONDS = 8
_REQUESTS_TO_CLEAR_A_FILTER = 4


class Responder:
    def __init__(self, services: Services, views: Views) -> None:
        self._services, self._views = services, views
        self._visitors, self._sessions = Visitors(services), Sessions(services)

    def stop(self) -> None:
        self._sessions.stop()

    def spell_out(self, view: View) -> None:
        """A link to a bare page number counts on the site to remember the search, but ours came between."""
        request, load = view.request, view.load
        if request.query.page in (1, None) or load.is_script or not load.came_from:
            return
        before = self._views.latest_at(load.came_from)
        if before and before.part and request.abbreviates(before.request):
            whole = before.request.request_for(replace(before.request.query, page=request.query.page))
            own = request.request
            view.request = (
                request.recognise(replace(whole, headers=own.headers, carrier=own.carrier)) or request
            )

    async def respond(self, view: View, response: Response, waited: float) -> Response | None:
        """Raises Unrecognised if it is no results page."""
        deadline, load = time.monotonic() + view.wait - waited, view.load
        view.tab = view.request.recognise(Request(load.came_from)) if load.came_from else None
        before = self._views.before(view)
        results, page = await self._read(view, response, before)
        is_visit = not load.is_prefetch and not (load.is_script and before)
        await self._visitors.identify(view.request, results.page.rows, response, is_visit=is_visit)
        served = response
        if await is_under_our_filter(self._services, view.request, results):
            try:
                served, results = await self._without_our_filter(view)
            except (SiteError, TimeoutError):
                view.reason = "the site has kept one of Rerank's filters, so search again"
                return self._declined(view, response) if view.load.may_decline else None
        if not view.is_fragment:
            view.total, view.exact_total = results.page.total, results.page.exact_total
        if before and view.total is None:
            view.total, view.exact_total = before.total, before.exact_total
        try:
            async with asyncio.timeout(max(0, deadline - time.monotonic()) + _GRACE_SECONDS):
                outcome = await rank_page(view, results, self._sessions, before, page, deadline)
        except Exception:
            view.give_up("Rerank could not finish this page, so reload it")
            raise
        if isinstance(outcome, bytes):
            return replace(served, body=outcome)
        if outcome == "decline":
            return self._declined(view, response)
        return None if served is response else served

    async def _read(self, view: View, response: Response, before: View | None) -> tuple[Results, int | None]:
        """With the page's number, if it proves to go on from another under an address of its own.

        Such a page is ranked as part of the other's search. Its rows join that history, but as no page of
        it, since nothing says that the two addresses cut the list alike.
        """
        own, parse = view.request, self._services.parse
        if not (before and before.part and own.layout is before.request.layout):
            return await parse(own.read, own.query, response), None
        is_same = search_key(own) == search_key(before.request)
        as_before = before.request.at_page(None, own.request)
        page = own.query.page or before.part.page + (own.query.cursor != before.cursor)
        view.cursor = own.query.cursor
        is_like_before = is_same and before.load.is_script and not before.is_fragment
        if view.load.is_script and not is_like_before and is_fragment(own.profile, response):
            view.request, view.is_fragment = as_before, True
            return await parse(as_before.read_fragment, response), page
        results = await parse(own.read, own.query, response)
        total, is_next = results.page.total, any(part.page == page - 1 for part in before.parts)
        is_continued = (view.load.is_script and is_next) if total is None else total == before.total
        if is_same or not is_continued:
            return results, None
        view.request = as_before
        return results, page

    async def _without_our_filter(self, view: View) -> tuple[Response, Results]:
        is_users = view.budget_of_others() is None
        self._sessions.stop(view.request)
        async with asyncio.timeout(view.wait + _GRACE_SECONDS):
            return await ask_again(
                self._services, view.request, Allowance(_REQUESTS_TO_CLEAR_A_FILTER * is_users)
            )

    def _declined(self, view: View, response: Response) -> Response:
        """The browser drops the prefetch, and asks again if the link is clicked."""
        self._views.remove(view)
        return replace(response, body=b"", status=503)
