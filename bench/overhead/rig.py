"""A shop, bare mitmdump and `rerank serve`, each in its own process on loopback."""

import contextlib
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path

from rerank_proxy.demo import shop_profile
from rerank_proxy.home import Home, write_private

_SETTINGS = b"""
[sites.diamonds]
formula = "price / carat"
per_second = 100000
per_day = 100000000
"""


class Client:
    """One browser connection through a proxy."""

    def __init__(self, proxy_port: int, host: str) -> None:
        self._connection, self._host = HTTPConnection("127.0.0.1", proxy_port, timeout=300), host
        self.body, self.status = b"", ""

    def get(self, path: str) -> float:
        """The milliseconds that it took."""
        accept = "image/*" if path.startswith("/photo") else "text/html"
        began = time.perf_counter()
        self._connection.request("GET", f"http://{self._host}{path}", headers={"Accept": accept})
        response = self._connection.getresponse()
        self.body, self.status = response.read(), response.headers.get("Rerank-Status", "")
        if response.status != 200:
            raise RuntimeError(f"{path} gave status {response.status}")
        return 1000 * (time.perf_counter() - began)


@dataclass(frozen=True)
class Rig:
    host: str
    bare_port: int
    rerank_port: int
    rerank_pid: int

    def bare(self) -> Client:
        return Client(self.bare_port, self.host)

    def rerank(self) -> Client:
        return Client(self.rerank_port, self.host)

    def resident_megabytes(self) -> float:
        return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(self.rerank_pid)])) / 1024


@contextlib.contextmanager
def running_rig() -> Iterator[Rig]:
    scripts = Path(sys.executable).parent
    shop, bare, rerank = _free_ports(3)
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as processes:
        home = Home(Path(folder) / "home")
        write_private(home.sites / "diamonds.toml", shop_profile(f"127.0.0.1:{shop}").encode())
        write_private(home.settings, _SETTINGS)

        def start(port: int, *command: object) -> int:
            environment = os.environ | {"RERANK_HOME": str(home.path)}
            process = subprocess.Popen(list(map(str, command)), env=environment, stdout=subprocess.DEVNULL)
            processes.enter_context(process)
            processes.callback(process.terminate)
            _wait_for(port)
            return process.pid

        start(shop, sys.executable, "-m", "bench.overhead.shop", shop)
        mitmdump = (scripts / "mitmdump", "-q", "--listen-host", "127.0.0.1", "--set", f"confdir={folder}")
        start(bare, *mitmdump, "-p", bare)
        pid = start(rerank, scripts / "rerank", "serve", "--port", rerank, "--wait", 120)
        yield Rig(f"127.0.0.1:{shop}", bare, rerank, pid)


def _free_ports(count: int) -> list[int]:
    with contextlib.ExitStack() as held:
        servers = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [server.getsockname()[1] for server in servers]


def _wait_for(port: int) -> None:
    for _ in range(600):
        with contextlib.suppress(ConnectionError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.1)
    raise RuntimeError(f"nothing listens on port {port}")
