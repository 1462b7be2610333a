"""The one way to parse a site's HTML: first in a process that can be stopped, and only then here.

A few kilobytes can keep an HTML parser busy for minutes, or fill gigabytes: by nesting, by misnested
formatting, by thousands of attributes or of names, by stray text in a table. No look at the text finds
them all, and a thread cannot be stopped. But the parser does the same with the same bytes, so what was
cheap in the trial is cheap here.
"""

import atexit
import contextlib
import os
import subprocess
import sys
from pathlib import Path

import selectolax
from selectolax.lexbor import LexborDocumentOptions, LexborHTMLParser

from rerank_proxy.sites.answers.parsing import trial_process
from rerank_proxy.sites.answers.parsing.trial_process import (
    DEEP,
    HEADER,
    LARGE,
    PARSED,
    READY,
    SAFE,
    SLOW,
    WIDE,
)
from rerank_proxy.sites.errors import TooComplex, Unrecognised

_HARMLESS_BYTES = 1500
_MOST_IDLE = 2
_CAUSES = {
    DEEP: f"its elements are nested more than {trial_process.MAX_DEPTH} deep",
    WIDE: f"one of its elements holds more than {trial_process.MAX_CHILDREN:,} others",
    SLOW: "its markup takes too long to parse",
    LARGE: "its markup takes too much memory to parse",
}


def parse_html(text: str, *, scripting: bool = True) -> LexborHTMLParser:
    """Raises TooComplex. With `scripting`, <noscript> is kept as text, which is how a browser has it."""
    html = text.encode(errors="ignore")
    if len(html) <= _HARMLESS_BYTES:
        return _parse(html, scripting)
    with contextlib.suppress(IndexError, OSError):
        return _idle.pop().parse(html, scripting)
    try:
        return _Process().parse(html, scripting)
    except OSError as error:
        raise Unrecognised(f"Rerank could not run the process that checks pages: {error}.") from error


def _parse(html: bytes, scripting: bool) -> LexborHTMLParser:
    return LexborHTMLParser(html, scripting=scripting, options=LexborDocumentOptions.WO_EVENTS)


class _Process:
    def __init__(self) -> None:
        library_folder = Path(selectolax.__file__).parents[1]
        self._process = subprocess.Popen(
            [sys.executable, "-I", "-S", trial_process.__file__, library_folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def parse(self, html: bytes, scripting: bool) -> LexborHTMLParser:
        """Raises OSError if the process had ended before this page."""
        pages, verdicts, verdict = self._process.stdin, self._process.stdout, b""
        assert pages and verdicts
        try:
            pages.writelines([HEADER.pack(scripting, len(html)), html])
            pages.flush()
            if verdicts.read(1) != READY:
                raise OSError("it has ended")
            if (verdict := verdicts.read(1)) == PARSED:
                tree = _parse(html, scripting)  # while the other process checks the shape of its own tree
                if (verdict := verdicts.read(1)) == SAFE:
                    return tree
            raise TooComplex(_CAUSES.get(verdict, _CAUSES[SLOW]))
        finally:
            if verdict == SAFE and len(_idle) < _MOST_IDLE:
                _idle.append(self)
            else:
                self.close()

    def close(self) -> None:
        with contextlib.suppress(OSError), self._process:
            self._process.kill()


_idle: list[_Process] = []
"""A thread takes one for itself, or starts another, so that no page waits for another's trial."""


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
