"""What the ways of carrying a request have in common."""

import time
from urllib.parse import unquote, urlsplit

from rerank_proxy.errors import SiteError
from rerank_proxy.messages import host_and_port

TIMEOUT_SECONDS = 15


class SessionChanged(SiteError):
    """The user's session has another cookie by now. Some sites sign out whoever shows the old one."""

    def __init__(self) -> None:
        super().__init__("your session on this site has changed, so reload the page")


class Passing(SiteError):
    """A fault that may be gone at the next try."""


class HandedOut:
    """The requests that a browser is sending for Rerank.

    A browser that uses the proxy may send them through it. The proxy must not take one for the user's own
    search, least of all one that is for a private window. Only the browser knows which way each will go, and
    too late to mark it.
    """

    def __init__(self) -> None:
        self._by_id: dict[str, tuple[object, float]] = {}

    def add(self, id: str, method: str, url: str) -> None:
        """It counts until it is removed or has timed out, even if nobody waits for its answer any more."""
        now = time.monotonic()
        self._by_id = {key: each for key, each in self._by_id.items() if each[1] > now}
        self._by_id[id] = (_as_compared(method, url), now + TIMEOUT_SECONDS)

    def remove(self, id: str) -> None:
        self._by_id.pop(id, None)

    def has(self, method: str, url: str) -> bool:
        return any(
            until > time.monotonic() and request == _as_compared(method, url)
            for request, until in self._by_id.values()
        )


def _as_compared(method: str, url: str) -> object:
    """Give what is left of a request whichever way a browser spells its address."""
    parts = urlsplit(url)
    return method, host_and_port(parts), unquote(parts.path or "/"), unquote(parts.query)
