"""A profile's regular expressions, which may come from a stranger and so run under a time limit."""

import functools
from typing import TYPE_CHECKING

from rerank_proxy.sites.errors import Unrecognised

if TYPE_CHECKING:
    import regex

MAX_LENGTH = 500
MAX_REPEATS = 10_000
SECONDS = 0.25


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


def search(pattern: str, text: str) -> "regex.Match[str] | None":
    try:
        return compiled(pattern).search(text, timeout=SECONDS)
    except TimeoutError as error:
        raise Unrecognised(
            f"The profile's regular expression {pattern!r} took over {SECONDS} s. Simplify it."
        ) from error
