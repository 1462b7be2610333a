"""Puts the routes together, and serves them while the proxy runs."""

import contextlib
from collections.abc import AsyncIterator
from typing import Any

from rerank_proxy.control.access import Access, Ports
from rerank_proxy.control.guard import guarded_app, listening


@contextlib.asynccontextmanager
async def start_control(engine: Any, port: int, proxy_port: int) -> AsyncIterator[int]:
    """Yield the port in use, which is also published in the home for the commands to find."""
    access = Access(engine.home)
    async with listening(guarded_app(access.token()), port) as bound:
        access.publish(Ports(proxy_port, bound))
        yield bound
