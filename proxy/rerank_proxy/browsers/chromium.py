"""Chromium, Chrome and Edge take all that we need on their command line."""

import os
from pathlib import Path

from rerank_proxy.control.access import Ports
from rerank_proxy.tls import Authority


class Chromium:
    def __init__(self, folder: Path, ports: Ports, authority: Authority) -> None:
        self._folder, self._ports, self._authority = folder, ports, authority
        self.load_steps = (
            "Open chrome://extensions, turn on Developer mode, choose Load unpacked, and pick the folder\n"
            f"{folder / 'extension'}\nThe browser will remember it."
        )
        self.trust_steps = ""

    def prepare(self) -> list[str]:
        """Give the browser's arguments."""
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        return [
            f"--user-data-dir={self._folder / 'profile'}",
            f"--load-extension={self._folder / 'extension'}",
            f"--proxy-server=127.0.0.1:{self._ports.proxy}",
            f"--proxy-bypass-list=<-loopback>;127.0.0.1:{self._ports.control}",
            # Accepts our key and no other, in this profile and for this run.
            f"--ignore-certificate-errors-spki-list={self._authority.key_fingerprint()}",
            "--test-type",  # hides the banner that the line above brings
            "--no-first-run",
            "--no-default-browser-check",
            *(["--no-sandbox"] if is_root else []),
        ]

    async def load_extension(self) -> None:
        """The command line has done it."""

    async def trust_certificate(self) -> bool:
        """The command line has done it, for every host."""
        return True
