"""A program that parses each page it is sent, only to say whether that is safe. See `trial.py`.

It is run by its path and imports nothing of ours, so that it starts quickly and stays small.
"""

import faulthandler
import os
import struct
import sys
import threading
import time
import tracemalloc

MAX_DEPTH = 512  # Chromium flattens what lies deeper, so our tree would not be the browser's
MAX_CHILDREN = 10_000
MAX_SECONDS = 0.5
"""Of the processor's time, so that a busy computer refuses no page."""
MAX_MEMORY = 160 << 20

HEADER = struct.Struct("!?I")
"""Whether scripting is on, and how many bytes of HTML follow."""
READY, PARSED, SAFE, DEEP, WIDE, SLOW, LARGE = (bytes([letter]) for letter in b"rpsdwtm")

_LOOK_EVERY_SECONDS = 0.01
_STUCK_SECONDS = 3
_LONG_LIST = 100


def memory_for(size: int) -> int:
    """What the tree of so many bytes may take. Real pages need about ten times their size."""
    return min(MAX_MEMORY, (4 << 20) + 50 * size)


class _Trial:
    def __init__(self, size: int) -> None:
        self._ends, self._memory = time.process_time() + MAX_SECONDS, memory_for(size)
        self._is_over = threading.Event()

    def run(self, html: bytes, scripting: bool) -> None:
        from selectolax.lexbor import LexborDocumentOptions, LexborHTMLParser

        tracemalloc.start()  # it sees the parser's memory too, on every platform
        # A selector never lets the watcher run. This timer needs no interpreter.
        faulthandler.dump_traceback_later(_STUCK_SECONDS, exit=True)
        watcher = threading.Thread(target=self._watch, daemon=True)
        watcher.start()
        tree = LexborHTMLParser(html, scripting=scripting, options=LexborDocumentOptions.WO_EVENTS)
        self._is_over.set()
        watcher.join()
        self._stop_if_spent()
        _say(PARSED)
        # These cost what a profile's selectors will: a walk up from each element, and along its siblings.
        # One long list cannot cost too much, so there it is enough to count the siblings of its last item.
        if tree.css_first(">".join("*" * (MAX_DEPTH + 1))):
            _stop(DEEP)
        self._stop_if_spent()
        ends, too_late = (
            tree.css(f":last-child:nth-child(n+{_LONG_LIST})"),
            f":nth-child(n+{MAX_CHILDREN + 1})",
        )
        if ends and tree.css_first(too_late if len(ends) > 1 else f":last-child{too_late}"):
            _stop(WIDE)
        self._stop_if_spent()
        _say(SAFE)
        faulthandler.cancel_dump_traceback_later()
        tracemalloc.stop()

    def _watch(self) -> None:
        while not self._is_over.wait(_LOOK_EVERY_SECONDS):
            self._stop_if_spent()

    def _stop_if_spent(self) -> None:
        if tracemalloc.get_traced_memory()[1] > self._memory:
            _stop(LARGE)
        if time.process_time() > self._ends:
            _stop(SLOW)


def _say(word: bytes) -> None:
    sys.stdout.buffer.write(word)
    sys.stdout.buffer.flush()


def _stop(verdict: bytes) -> None:
    _say(verdict)
    os._exit(0)


def _serve(library_folder: str) -> None:
    sys.path.append(library_folder)
    import selectolax.lexbor  # noqa: F401 - not on the first page's time

    while header := sys.stdin.buffer.read(HEADER.size):
        scripting, size = HEADER.unpack(header)
        html = sys.stdin.buffer.read(size)
        _say(READY)
        _Trial(size).run(html, scripting)


if __name__ == "__main__":
    _serve(sys.argv[1])
