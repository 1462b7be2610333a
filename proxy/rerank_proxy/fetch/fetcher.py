"""One request to a site: paced, retried within reason, and never redirected."""

import asyncio
import time
from collections import deque
from typing import Self

from rerank_proxy.errors import SiteError
from rerank_proxy.fetch.allowance import Allowance
from rerank_proxy.fetch.carrying import Passing, SessionChanged
from rerank_proxy.fetch.cookies import cookies_set
from rerank_proxy.fetch.direct import Direct
from rerank_proxy.fetch.guests import Guests
from rerank_proxy.fetch.pacing import Pace, Pacer, Pause
from rerank_proxy.fetch.refusals import Refused, Stopped, refusal
from rerank_proxy.home import Home
from rerank_proxy.messages import Carrier, Fetched, Headers, Request, header
from rerank_proxy.settings import SettingsFile
from rerank_proxy.sites.requests.scopes import cookies_of

RETRY_DELAYS = (0.5, 2.0)
_MOST_OLD_COOKIES = 500


class Missing(SiteError):
    """The site has no such page. Some say so of a search with no matches, so the answer is kept."""

    def __init__(self, response: Fetched) -> None:
        super().__init__(f"the site answered with an error ({response.status})")
        self.response = response


class Fetcher:
    def __init__(self, home: Home, settings: SettingsFile) -> None:
        self.pacer = Pacer(home.pacing)
        self.guests = Guests()
        self.direct = Direct(settings)
        self.usual_route: Carrier | None = None
        """What carries the requests of a search that has no tab. None where no browser can be linked."""
        self._old_cookies: deque[tuple[str, str]] = deque(maxlen=_MOST_OLD_COOKIES)

    async def __aenter__(self) -> Self:
        await self.direct.__aenter__()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.direct.__aexit__()

    async def send(
        self, site: str, limits: Pace, request: Request, allowance: Allowance | None = None
    ) -> Fetched:
        """The answer, if it is a success or a redirect. Anything else raises a SiteError."""
        allowance = allowance or Allowance(left=1 + len(RETRY_DELAYS))
        for delay in RETRY_DELAYS:
            try:
                return await self._attempt(site, limits, request, allowance)
            except Passing as fault:
                try:
                    allowance.check()
                except Stopped:
                    raise fault from None
                await asyncio.sleep(delay)
        return await self._attempt(site, limits, request, allowance)

    def obey(self, site: str, refused: Refused) -> None:
        self.pacer.pause(site, Pause(time.time() + refused.seconds, str(refused)))

    def note_browsers_answer(self, request: Request, headers: Headers) -> None:
        """Note the cookies that an answer to the browser replaces, so that we send no old one."""
        sent = cookies_of(request)
        for name, value in cookies_set(request.url, headers).items():
            while (name, value) in self._old_cookies:
                self._old_cookies.remove((name, value or ""))
            if sent.get(name, value) != value:
                self._old_cookies.append((name, sent[name]))

    async def _attempt(self, site: str, limits: Pace, request: Request, allowance: Allowance) -> Fetched:
        async with self.pacer.turn(site, limits, allowance):
            response = await self._exchange(request)
            self.pacer.note_quota(site, response.headers, is_ours=True)
            # Still inside the turn, so that the pause is on record before a waiting request takes the place.
            if response.status >= 400 and (refused := await asyncio.to_thread(refusal, response)):
                self.obey(site, refused)
                raise refused
        if response.status == 404:
            raise Missing(response)
        if response.status >= 400:
            fault = Passing if response.status >= 500 or response.status == 408 else SiteError
            raise fault(f"the site answered with an error ({response.status})")
        if header(response.headers, "Rerank-Status"):
            raise SiteError("the upstream proxy is Rerank itself, whose pages are not the site's own")
        return response

    async def _exchange(self, request: Request) -> Fetched:
        if any(
            each in self._old_cookies for each in cookies_of(request).items() if each[0] in request.relies_on
        ):
            raise SessionChanged
        return await (request.carrier or self.direct.exchange)(request)
