"""Rerank inside your own mitmproxy: `mitmdump --listen-host 127.0.0.1 -s script.py`."""

import asyncio
from ipaddress import ip_address

from mitmproxy import addonmanager, connection, ctx, http

from rerank_proxy.addon import Reranker
from rerank_proxy.control import start_control
from rerank_proxy.engine import WAIT_SECONDS, Engine
from rerank_proxy.home import Home
from rerank_proxy.tls import TlsAddon


class Rerank:
    def __init__(self) -> None:
        self._home = Home.default()
        self._engine: Engine | None = None
        self._settled = asyncio.Event()
        self._task: asyncio.Task[None] | None = None
        self.addons: list[object] = [
            TlsAddon(self._home, lambda: self._engine.hosts() if self._engine else set())
        ]

    def load(self, loader: addonmanager.Loader) -> None:
        loader.add_option("rerank_wait", str, str(WAIT_SECONDS), "The most seconds that a page is held back.")

    def client_connected(self, client: connection.Client) -> None:
        """mitmdump has opened its port, by default to the whole network, before any script is loaded."""
        if not ip_address(client.peername[0].removeprefix("::ffff:").partition("%")[0]).is_loopback:
            client.error = "Rerank serves this computer only."

    def running(self) -> None:
        # mitmproxy may call a script's `running` where it cannot await it.
        self._task = self._task or asyncio.create_task(self._serve())
        self._task.add_done_callback(lambda _: self._settled.set())

    async def requestheaders(self, flow: http.HTTPFlow) -> None:
        await self._settled.wait()

    def done(self) -> None:
        if self._task:
            self._task.cancel()

    async def _serve(self) -> None:
        port = ctx.master.addons.get("proxyserver").listen_addrs()[0][1]  # type: ignore[no-untyped-call]
        async with (
            Engine.open(self._home, float(ctx.options.rerank_wait)) as engine,
            start_control(engine, engine.settings.current.control_port, port),
        ):
            self._engine, reranker = engine, Reranker(engine)
            reranker.running()
            self.addons.append(reranker)
            self._settled.set()
            await asyncio.Future()


addons = [Rerank()]
