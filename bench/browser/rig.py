"""Rerank and its extension as `rerank setup` leaves them."""

import contextlib
import json
from collections.abc import AsyncIterator
from pathlib import Path

from rerank_proxy.browsers.extension_files import everyday_copies, write_everyday_copies
from rerank_proxy.control.access import Access
from rerank_proxy.engine import Engine
from rerank_proxy.home import Home
from rerank_proxy.server import running_proxy

OFFLINE = (
    "--headless",
    "--no-first-run",
    "--password-store=basic",
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


@contextlib.asynccontextmanager
async def rerank_in(folder: Path) -> AsyncIterator[tuple[Engine, str]]:
    """Gives the engine, and the argument that makes Chromium load the extension."""
    home = Home(folder / "home")
    async with running_proxy(home) as proxy:
        write_everyday_copies(home, proxy.control_port, Access(home).token())
        manifest = everyday_copies(home)["chromium"] / "manifest.json"
        allowed = json.loads(manifest.read_text("utf-8"))
        allowed["host_permissions"].append("*://127.0.0.1/*")  # as the shopper would, when the browser asks
        manifest.write_text(json.dumps(allowed), "utf-8")
        yield proxy.engine, f"--load-extension={manifest.parent}"
