"""The requests that a test of claims spends: counted, never repeated, and ended when the site is down."""

import contextlib
from collections.abc import Awaitable, Callable, Iterator

from rerank_proxy.errors import SiteError
from rerank_proxy.fetch import BUDGET_SPENT, Missing, Refused, Stopped
from rerank_proxy.fetch.carrying import Passing
from rerank_proxy.messages import Request, Response

Send = Callable[[Request], Awaitable[Response]]

_ALL_SPENT = "the requests that may be sent were spent"


class GiveUp(Exception):
    """No more requests are to be sent."""


class CountedAsker:
    """Since an answer is remembered, claims can be tried again for nothing once more is known."""

    patience = 2
    """After so many errors in a row, the fault may be the site's and not the requests'."""

    def __init__(
        self, example: Request, count_rows: Callable[[Request, Response], int], send: Send, budget: int
    ):
        """The site is known to show rows for `example`. `count_rows` raises SiteError for what is no list."""
        self.example, self._count_rows, self._send, self._budget = example, count_rows, send, budget
        self.requests = 0
        self.stopped_by: SiteError | None = None
        """Why nothing more can be asked: the site refused or is down, or may be sent no more."""
        self.unanswered: str | None = None
        """What became of the first request that the site failed to answer."""
        self._answers: dict[tuple[str, bytes], Response | SiteError] = {}
        self._errors_in_a_row = self._reserve = 0
        self._was_cut_short, self._last_had_rows = False, True

    @property
    def is_spent(self) -> bool:
        return self.stopped_by is not None or self.requests >= self._budget - self._reserve

    @property
    def shortfall(self) -> str | None:
        """Why there were fewer answers than a site in good health would have given."""
        return self.unanswered or ("retries used up the requests" if self._was_cut_short else None)

    @contextlib.contextmanager
    def keeping_back(self, requests: int) -> Iterator[None]:
        self._reserve = requests
        try:
            yield
        finally:
            self._reserve = 0

    async def send(self, request: Request) -> Response:
        """Raises SiteError for this request's failure, and GiveUp when no more may be sent."""
        if (key := key_for(request)) not in self._answers:
            try:
                self._answers[key] = await self._ask(request)
            except SiteError as error:
                self._answers[key] = error
        if isinstance(answer := self._answers[key], SiteError):
            raise answer
        return answer

    async def make_sure_of_site(self) -> bool:
        """Whether the site is seen to show rows, in its last answer or when asked for the example again.

        If it fails to show the example, nothing more is asked.
        """
        try:
            if not self._last_had_rows:
                await self._spend(self.example)
            if not self._last_had_rows:
                raise SiteError("the site no longer shows the results that it showed before")
        except SiteError as error:
            self.stopped_by = error
        except GiveUp:
            return False
        self._errors_in_a_row = 0
        return self._last_had_rows

    async def _ask(self, request: Request) -> Response:
        """Some sites fail on a wrong guess, so a failure alone does not show that the site is down."""
        if self.is_spent:
            raise GiveUp(str(self.stopped_by or _ALL_SPENT))
        try:
            response = await self._spend(request)
        except SiteError as error:
            self._errors_in_a_row += 1
            if isinstance(error, Passing):
                self.unanswered = self.unanswered or str(error)
            if isinstance(error, Passing) or self._errors_in_a_row >= self.patience:
                await self.make_sure_of_site()
            raise
        self._errors_in_a_row = 0
        return response

    async def _spend(self, request: Request) -> Response:
        if self.stopped_by or self.requests >= self._budget:
            raise GiveUp(str(self.stopped_by or _ALL_SPENT))
        self.requests += 1
        self._last_had_rows = False
        try:
            try:
                response = await self._send(request)
            except Missing as missing:
                response = missing.response
            self._last_had_rows = bool(self._count_rows(request, response))
        except (Refused, Stopped) as error:
            if str(error) == BUDGET_SPENT:  # the sender counts retries too
                self._budget, self._was_cut_short = 0, True
            else:
                self.stopped_by = error
            raise GiveUp(str(error)) from error
        return response


def key_for(request: Request) -> tuple[str, bytes]:
    return request.url, request.body
