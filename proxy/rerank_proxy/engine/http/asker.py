"""Chooses the session in which a search's extra requests go out, so that the user's is left as it was.

A search may write to the session in three ways: its answer renews a cookie, the site remembers its filter, or
one of its parameters acts, as `?add=7` does. So a request bears the user's cookies only if

- no answer to this search has renewed one of them,
- a guest has found that the site remembers nothing, or the request only turns the page, and
- each parameter that the profile does not know has been left out, or has been seen to choose rows.

Otherwise a guest asks, provided that a guest is shown what the user was. Otherwise nothing is sent. A refusal
or a challenge never leads to another choice: it ends the run, and pauses the site.
"""

import asyncio
import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

from rerank_core import Catalog, Page, Query
from rerank_proxy.engine.http.exchange import Exchange, list_or_none, paced
from rerank_proxy.engine.http.memory import Memory, could_remember
from rerank_proxy.engine.http.own_answer import OwnAnswer
from rerank_proxy.engine.http.page_load import PageLoad
from rerank_proxy.engine.http.site_habits import SiteHabits
from rerank_proxy.engine.services import Services
from rerank_proxy.fetch import Allowance, Fetched, Stopped
from rerank_proxy.fetch.carrying import SessionChanged
from rerank_proxy.fetch.guests import Guest, bears_token, renews_session, session_cookies
from rerank_proxy.messages import Request, Response
from rerank_proxy.sites import Results, SearchRequest
from rerank_proxy.sites.requests.cookie_names import purpose_of
from rerank_proxy.sites.requests.form import Term

_Way = Literal["user", "user, turning pages", "guest"]

_NOT_FOR_GUESTS = (
    "asking for more could disturb your basket, sign-in or filters here, and the site shows a guest other "
    "products or prices, so Rerank has ranked only what you have seen"
)
_NOT_FOR_ANYBODY = (
    "this site applies the last filter to all who share your connection, so Rerank has ranked only what you "
    "have seen"
)
_ONLY_PAGES = "this site shows its products only to you, so Rerank does no more than turn its pages"
_NO_COPY = "asking for this page again could disturb your basket or sign-in, so load it afresh to rank it"


class Asker:
    def __init__(
        self,
        services: Services,
        habits: SiteHabits,
        search: SearchRequest,
        own: OwnAnswer | None,
        idle: Sequence[Term] = (),
    ) -> None:
        """`own` is None where the user has no answer in hand, as in the terminal.

        `idle` are the parameters that have been taken out of the search already.
        """
        self.own, self._idle = own, idle
        self._services, self._habits, self._search = services, habits, search
        self._asked = search
        """The search as it is repeated: without the parameters that were found to be idle."""
        self._way: _Way | None = None
        self._obstacle: str | None = None
        self._choosing = asyncio.Lock()

    @property
    def catalog(self) -> Catalog:
        """What the site may be asked in the chosen session."""
        catalog, box = self._search.catalog, self._search.query.box
        if self._way != "user, turning pages":
            return catalog
        fields = (replace(each, filter=each.filter if each.name in box else None) for each in catalog.fields)
        return replace(catalog, fields=tuple(replace(each, sorts=()) for each in fields))

    @property
    def shows_guest_prices(self) -> bool:
        """Whether the user has a session, and the rows from other pages are nonetheless a guest's."""
        if self.own is None or self._obstacle or not session_cookies(self._search.request):
            return False
        writes = self.own.renews_session or self._habits.known_memory(self._search) == "session"
        return self._way == "guest" or writes

    @property
    def idle_parameters(self) -> list[str]:
        """The names of the parameters without which the site has given the same page."""
        dropped = set(self._search.unknown_terms) - set(self._asked.unknown_terms)
        return sorted({term.key for term in (*self._idle, *dropped)})

    def may_act(self, load: PageLoad) -> bool:
        """Whether loading the page again, without its idle parameters, might do something a second time."""
        request = self._asked.request
        is_posted = request.method != "GET" and not load.is_script
        return is_posted or bool(session_cookies(request) and self._habits.suspects(self._asked))

    async def ask(self, query: Query, allowance: Allowance) -> Results | None:
        """The answer to one of our queries, or None if `catalog` has just changed and rules it out."""
        catalog = self.catalog
        async with self._choosing:
            if self._way is None and self._obstacle is None:
                self._way = await self._choose(allowance)
        if self._obstacle:
            raise Stopped(self._obstacle)
        if self._way == "guest":
            return await self._ask_as_guest(query, allowance)
        if self._way == "user, turning pages" and replace(query, page=1) != replace(
            self._search.query, page=1
        ):
            if catalog != self.catalog:
                return None
            raise Stopped(_ONLY_PAGES)
        try:
            return await self._as_user(allowance).ask(self._asked, query)
        except SessionChanged:
            return await self.ask(query, allowance)

    async def copy(self, allowance: Allowance) -> Response:
        """The user's own page once more. A guest's would not do, since the user is going to use it."""
        if session_cookies(self._search.request) and self._habits.suspects(self._search):
            raise Stopped(_NO_COPY)
        try:
            return await self._as_user(allowance).copy(self._search)
        except SessionChanged:
            raise Stopped(_NO_COPY) from None

    async def guests_view(self, query: Query, allowance: Allowance) -> Page | None:
        """What a guest is shown for a query that the user's session has asked, if the prices compare."""
        if self._obstacle or bears_token(self._asked.request):
            return None
        with self._guest(allowance) as exchange:
            results = await exchange.ask(self._asked, query)
        own, theirs = self._search.scope.visitor, results.scope.visitor
        return results.page if replace(theirs, who=own.who) == own else None

    async def _choose(self, allowance: Allowance) -> _Way | None:
        if self.own is None or not session_cookies(self._search.request):
            return "guest"
        remembers = await self._memory(allowance)
        if remembers == "address":
            self._obstacle = _NOT_FOR_ANYBODY
            return None
        with contextlib.suppress(SessionChanged):
            is_read_only = remembers != "session" and not self.own.renews_session
            if is_read_only and await self._settle_parameters(self.own, allowance):
                return "user" if remembers else "user, turning pages"
        if await self._is_same_for_guests(self.own, allowance):
            return "guest"
        self._obstacle = _NOT_FOR_GUESTS
        return None

    async def _memory(self, allowance: Allowance) -> Memory | None:
        """What the site remembers by. An app that signs its calls states the whole search in each."""
        search = self._search
        if not could_remember(search):
            return "none"
        if not bears_token(search.request):
            return await self._habits.memory(search, allowance)
        return self._habits.known_memory(search) if search.profile.results.has_html_rows else "none"

    async def _settle_parameters(self, own: OwnAnswer, allowance: Allowance) -> bool:
        """Ask as the user without the parameters that may act. False if one is needed, and still may."""
        if not (suspects := self._habits.suspects(self._asked)):
            return True
        if (shorter := self._asked.without(suspects)) is None:
            return False
        exchange = self._as_user(allowance)
        page = await list_or_none(exchange.ask(shorter, own.query))
        if page and own.is_same_page(page):
            self._asked = shorter
            return True
        if len({term.key for term in suspects}) > 1:
            return False
        if page and page.total == own.page.total:  # then only a list that holds still shows what it does
            again = own.has_other_rows(page) and await list_or_none(exchange.ask(shorter, own.query))
            if not again or again.rows != page.rows:
                return False
        self._habits.note_choosing(self._search, suspects[0])
        return True

    async def _is_same_for_guests(self, own: OwnAnswer, allowance: Allowance) -> bool:
        """A guest too leaves out what it can, so as not to fill a basket with every request."""
        suspects = self._habits.suspects(self._asked)
        shorter = self._asked.without(suspects) if suspects else None
        without = await self._guests_page(shorter, own, allowance) if shorter else None
        if shorter and without and own.is_same_page(without):
            self._asked = shorter
            return True
        page = await self._guests_page(self._asked, own, allowance)
        if page is None or not own.is_same_list(page):
            return False
        if without and without.total != page.total and len({term.key for term in suspects}) == 1:
            self._habits.note_choosing(self._search, suspects[0])
        return True

    async def _guests_page(self, search: SearchRequest, own: OwnAnswer, allowance: Allowance) -> Page | None:
        if bears_token(search.request):
            return None
        with self._guest(allowance) as exchange:
            return await list_or_none(exchange.ask(search, own.query))

    async def _ask_as_guest(self, query: Query, allowance: Allowance) -> Results:
        with self._guest(allowance) as exchange:
            results = await exchange.ask(self._asked, query)
        if self.own and self.shows_guest_prices and not self.own.agrees_with(results.page):
            self._obstacle = _NOT_FOR_GUESTS
            raise Stopped(self._obstacle)
        return results

    @contextlib.contextmanager
    def _guest(self, allowance: Allowance) -> Iterator[Exchange]:
        """Where a site may remember, a guest is used once: one query of ours would narrow the next."""
        if self._habits.known_memory(self._search) != "none":
            yield self._as_new_guest(allowance)
            return
        send = paced(self._services, self._search, allowance)
        with self._services.fetcher.guests.borrow(self._search.request.url, send) as guest:
            yield Exchange(self._services, guest.send)

    def _as_new_guest(self, allowance: Allowance) -> Exchange:
        return Exchange(self._services, Guest(paced(self._services, self._search, allowance)).send)

    def _as_user(self, allowance: Allowance) -> Exchange:
        """Raises SessionChanged, and has the session chosen anew, once the cookies are seen to move on."""
        send = paced(self._services, self._search, allowance)

        async def send_unless_renewed(request: Request) -> Fetched:
            try:
                if self.own and self.own.renews_session:
                    raise SessionChanged
                names = {name for name in session_cookies(request) if purpose_of(name) != "basket"}
                answer = await send(replace(request, relies_on=frozenset(names)))
                if renews_session(request, answer.headers):
                    raise SessionChanged
            except SessionChanged:
                if self.own and not self.own.renews_session:
                    self.own.renews_session, self._way = True, None
                raise
            return answer

        return Exchange(self._services, send_unless_renewed)
