"""One search as a person pages through it: its order, its budgets, and the run that its tabs share."""

import asyncio
import time
from collections.abc import Hashable
from dataclasses import replace
from typing import Literal

from rerank_core import Scope
from rerank_proxy.engine.faults import log_fault
from rerank_proxy.engine.order import Order
from rerank_proxy.engine.run import Run
from rerank_proxy.sites import SearchRequest


def search_key(request: SearchRequest) -> Hashable:
    """The same for every page of one search. It leaves out cookies, which often change from page to page."""
    return request.scope.site, request.scope.search, replace(request.query, page=1)


class Pursuit:
    """A run that goes on in the background for as long as some page is waiting for it."""

    def __init__(self, run: Run, page: int) -> None:
        self.run = run
        self.page = page
        """Whose budget gets back what is not spent."""
        self.watchers: set[str] = set()
        self.task = asyncio.create_task(self._pursue())  # under mitmproxy, it begins within this call

    async def _pursue(self) -> None:
        try:
            await self.run.pursue()
        except Exception as error:
            log_fault("A search", error)
            self.run.allowance.stop("Rerank met an error of its own")


class Session:
    def __init__(self, scope: Scope, page_size: int, formula: str) -> None:
        self.scope, self.formula = scope, formula
        self.cursors: dict[str | None, int] = {}
        """The page that each cursor in the site's pagers stands for."""
        self.choice: Literal["site", "ranking"] | None = None
        """What the user asked for in the bar, over the usual rule."""
        self.order = Order(page_size)
        self.deepest = 0
        """The last page that the user has reached in our order."""
        self.last_page: int | None = None
        """The page served last, until the user goes elsewhere."""
        self.touched = time.time()
        self.pursuit: Pursuit | None = None
        self._page_size = page_size
        self._left: dict[int, int] = {}
        self._budgets_began = time.time()

    def new_order(self) -> None:
        self.order = Order(self._page_size)

    def new_budgets(self, *, older_than: float = 0) -> None:
        """A reload spends only what its page has left, until what that bought has gone stale."""
        if time.time() - self._budgets_began >= older_than:
            self._left, self._budgets_began = {}, time.time()

    def pursue(self, run: Run, page: int, budget: int, watcher: str) -> Pursuit:
        """Set a run going on a page's budget, or hand its goal to the run that is already under way."""
        if self.pursuit and self.pursuit.task.done():
            self.stop()
        shared = self.pursuit.run if self.pursuit else run
        shared.wanted = max(shared.wanted, run.wanted)
        shared.allowance.left += self._left.get(page, budget)
        self._left[page] = 0
        if self.pursuit:
            self.pursuit.page = page
        else:
            pursuit = self.pursuit = Pursuit(run, page)
            pursuit.task.add_done_callback(lambda _: self.stop() if self.pursuit is pursuit else None)
        self.pursuit.watchers.add(watcher)
        return self.pursuit

    def leave(self, watcher: str) -> None:
        if self.pursuit and watcher in self.pursuit.watchers:
            self.pursuit.watchers.remove(watcher)
            if not self.pursuit.watchers:
                self.pursuit.run.allowance.stop("the page was left")
                self.stop()

    def stop(self) -> None:
        if pursuit := self.pursuit:
            self.pursuit = None
            pursuit.task.cancel()
            pursuit.run.close()
            if pursuit.page in self._left:
                self._left[pursuit.page] += pursuit.run.allowance.left
