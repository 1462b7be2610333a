"""Asks a guest whether a change of price that the user's session was shown is a change for everybody."""

import contextlib

from rerank_proxy.engine.http.asker import Asker
from rerank_proxy.engine.services import Services
from rerank_proxy.errors import SiteError
from rerank_proxy.fetch import Allowance
from rerank_proxy.fetch.guests import session_cookies
from rerank_proxy.prices.sightings import Till
from rerank_proxy.sites import SearchRequest
from rerank_proxy.sites.requests.scopes import is_signed_in


def is_in_session(search: SearchRequest, asker: Asker | None) -> bool:
    """Whether an answer came in a session of the user's. `asker` is None if the user asked for it."""
    has_session = bool(session_cookies(search.request)) or is_signed_in(search.request)
    return has_session and not (asker and asker.shows_guest_prices)


async def call_witness(services: Services, till: Till, asker: Asker | None, allowance: Allowance) -> None:
    """It costs a search one request as a rule, and none if no price has changed. A failure ends nothing."""
    while asker and till.doubted and allowance.left > 0:
        page = None
        with contextlib.suppress(SiteError):
            page = await asker.guests_view(till.doubted.popleft(), allowance)
        await (services.work(till.hear_witness, page) if page else services.work(till.do_without_witness))
