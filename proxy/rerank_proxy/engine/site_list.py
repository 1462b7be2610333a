"""The profiles as they are on disk now, so that an edit needs no restart."""

import contextlib
import logging
import os
from pathlib import Path

from rerank_proxy.sites import ProfileError, Site, load_sites

log = logging.getLogger(__name__)


class SiteList:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._stamp: frozenset[tuple[str, int, int]] | None = None
        self._loaded: tuple[dict[str, Site], list[ProfileError]] = {}, []

    def current(self) -> tuple[dict[str, Site], list[ProfileError]]:
        stamp = self._read_stamp()
        if stamp != self._stamp:
            self._stamp, self._loaded = stamp, load_sites(self._folder)
            for error in self._loaded[1]:
                log.warning("%s", error)
        return self._loaded

    def _read_stamp(self) -> frozenset[tuple[str, int, int]]:
        files = set()
        with contextlib.suppress(OSError), os.scandir(self._folder) as entries:
            for entry in entries:
                with contextlib.suppress(OSError):
                    files.add((entry.name, entry.stat().st_mtime_ns, entry.stat().st_size))
        return frozenset(files)
