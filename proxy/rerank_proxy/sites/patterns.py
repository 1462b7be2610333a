"""A profile's regular expressions, which may come from a stranger and so run under a time limit."""

import contextlib
import functools
import time
from collections.abc import Iterator
from contextvars import ContextVar
from typing import TYPE_CHECKING

from rerank_proxy.sites.errors import Unrecognised

if TYPE_CHECKING:
    import regex

MAX_LENGTH = 500
MAX_REPEATS = 10_000
SECONDS = 0.5
"""Of the processor's time, for all the matching that one answer needs."""

_seconds_left: ContextVar[float | None] = ContextVar("seconds_left", default=None)


@functools.lru_cache(maxsize=512)
def compiled(pattern: str) -> "regex.Pattern[str]":
    """Raises ValueError for a pattern that is malformed or too large."""
    import regex

    if len(pattern) > MAX_LENGTH:
        raise ValueError(f"a regular expression may have {MAX_LENGTH} characters at most. Shorten it.")
    # Compiling unrolls counted repeats, and no time limit applies to that.
    repeats = 1
    for count in regex.findall(r"\{\s*(\d+)", pattern):
        repeats *= max(1, int(count))
    if repeats > MAX_REPEATS:
        raise ValueError(f"the counts in {pattern!r} multiply to over {MAX_REPEATS:,}. Use + or * instead.")
    try:
        return regex.compile(pattern)
    except (regex.error, RecursionError) as error:
        raise ValueError(f"{pattern!r} is not a regular expression: {error}.") from error


@contextlib.contextmanager
def sharing_time() -> Iterator[None]:
    """The searches inside share one limit, or a slow pattern could take nearly all of it on every row."""
    token = _seconds_left.set(SECONDS)
    try:
        yield
    finally:
        _seconds_left.reset(token)


def search(pattern: str, text: str) -> "regex.Match[str] | None":
    expression, left = compiled(pattern), _seconds_left.get()
    started = time.thread_time()
    try:
        if left is not None and left <= 0:
            raise TimeoutError
        return expression.search(text, timeout=left or SECONDS)
    except TimeoutError as error:
        message = f"The profile's regular expression {pattern!r} took over {SECONDS} s. Simplify it."
        raise Unrecognised(message) from error
    finally:
        if left is not None:
            _seconds_left.set(left - (time.thread_time() - started))
