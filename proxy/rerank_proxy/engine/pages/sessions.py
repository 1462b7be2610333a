"""Finds the session that a page belongs to.

Each visitor has their own, so two accounts can page through one search at once. A new visitor who begins on a
later page is most likely somebody whose cookies have just changed, and goes on in that person's order. An
order is only ids. The rows themselves go with it only if nothing suggests another account.
"""

import asyncio
import time
from collections.abc import Sequence
from dataclasses import replace

from rerank_core import Formula, Row, Scope
from rerank_proxy.engine.http.visitors import agreement
from rerank_proxy.engine.pages.order.pinning import PinnedOrder
from rerank_proxy.engine.pages.session import Session, search_key
from rerank_proxy.engine.ranking.run import Progress
from rerank_proxy.engine.services import Services
from rerank_proxy.sites import SearchRequest

_MOST_SESSIONS = 50
_PINNED_SECONDS = 3600
_RELOAD_SECONDS = 60


class Sessions:
    def __init__(self, services: Services) -> None:
        self._services = services
        self._sessions: list[Session] = []
        """The latest last."""

    def stop(self, request: SearchRequest | None = None) -> None:
        """Stop all work, or all for the site of a request."""
        for session in self._sessions:
            if request is None or session.request.scope.site == request.scope.site:
                session.stop()

    def turned_by(self, request: SearchRequest, tab: SearchRequest, total: int | None) -> Session | None:
        """The session of a tab's page, if its pager now fetches the same list under another variant.

        `tab` is the search that the tab's address stands for. From then on, the pager's session leads.
        """
        if not request.turns_page_of(tab):
            return None
        mine = (
            each for each in self._of_search(tab) if each.request.identity.fixed == request.identity.fixed
        )
        turned = next(mine, None)
        if turned is None or any(each.touched > turned.touched for each in self._of_search(request)):
            return None
        return turned if total is None or total == turned.largest_total else None

    async def find(
        self, request: SearchRequest, rows: Sequence[Row], formula: Formula | None, *, is_prefetch: bool
    ) -> Session:
        """A new visitor on page 1 starts a new order, but a prefetch never does: it may not be shown."""
        session = self._own(request)
        if session is None and (likeliest := self._likeliest(request, is_prefetch)):
            agrees = await self._services.work(self._agreement, rows, list(likeliest.scopes))
            session = self._own(request) or _continued(likeliest, request, agrees)
        if session is None:
            session = Session(request, formula, _new_order(request))
        elif not is_same_ranking(session.formula, formula):
            self._drop(session)
            is_new_choice = formula and formula.text != (session.formula and session.formula.text)
            choice = "ranking" if is_new_choice else session.choice
            session = Session(request, formula, _new_order(request), choice=choice, own_list=session.own_list)
        session.scopes.add(request.scope)
        session.touched = time.time()
        self._sessions = [*(each for each in self._sessions if each is not session), session]
        if len(self._sessions) > _MOST_SESSIONS:
            unvisited = (each for each in self._sessions[:-1] if not each.order.is_visited)
            self._drop(next(unvisited, self._sessions[0]))
        return session

    def _drop(self, session: Session) -> None:
        session.stop()
        self._sessions = [each for each in self._sessions if each is not session]

    def _of_search(self, request: SearchRequest) -> list[Session]:
        key, since = search_key(request), time.time() - _PINNED_SECONDS
        return [
            each for each in self._sessions[::-1] if search_key(each.request) == key and each.touched > since
        ]

    def _own(self, request: SearchRequest) -> Session | None:
        own = (
            each for each in self._of_search(request) if request.scope in {*each.scopes, each.request.scope}
        )
        return next(own, None)

    def _likeliest(self, request: SearchRequest, is_prefetch: bool) -> Session | None:
        page = request.query.page

        def likeness(session: Session) -> tuple[bool, int, bool]:
            old, new = session.request.identity, request.identity
            is_next = page is not None and session.last_page == page - 1
            return old.fixed == new.fixed, len(old.cookies.items() & new.cookies.items()), is_next

        sessions = self._of_search(request)
        reloading = [each for each in sessions if _awaits_reload(each, page)]
        return max(reloading or (sessions if page != 1 or is_prefetch else []), key=likeness, default=None)

    def _agreement(self, rows: Sequence[Row], scopes: Sequence[Scope]) -> bool | None:
        found = {agreement(rows, self._services.store.history(scope)) for scope in scopes} - {None}
        return all(found) if found else None


def is_same_ranking(one: Formula | None, other: Formula | None) -> bool:
    return (one and (one.text, one.hidden)) == (other and (other.text, other.hidden))


def _awaits_reload(session: Session, page: int | None) -> bool:
    accepted = session.accepted
    return accepted is not None and accepted.page == page and time.time() - accepted.at < _RELOAD_SECONDS


def _continued(session: Session, request: SearchRequest, agrees: bool | None) -> Session:
    """The session itself for the same person, and for anybody else a copy of its order."""
    old, new = session.request.identity, request.identity
    changed = {name for name, _ in old.cookies.items() ^ new.cookies.items()}
    in_same_currency = session.request.scope_for("") == request.scope_for("")
    may_be_same = old.fixed == new.fixed and in_same_currency and agrees is not False
    if may_be_same and changed.isdisjoint(old.personal | new.personal):
        return session
    keeps_rows = may_be_same and bool(agrees)
    accepted = session.accepted
    return replace(
        session,
        order=replace(session.order, pinned=dict(session.order.pinned)),
        scopes=set(),
        kept=dict(session.kept) if keeps_rows else {},
        returned_on=dict(session.returned_on),
        accepted=accepted if keeps_rows or not accepted else accepted._replace(progress=Progress()),
        background=None,
        pinning=asyncio.Lock(),
        budgets=dict(session.budgets) if _awaits_reload(session, request.query.page) else {},
    )


def _new_order(request: SearchRequest) -> PinnedOrder:
    return PinnedOrder(request.query.size or request.catalog.page_size)
