"""Stored values, ranges and ages, as a person would write them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from math import floor, isfinite, log10

from rerank_core import Box, Catalog, Field, Query, Sort, Span

_MOST_DAYS = 700_000  # from 1970, either way, that a date can hold
_UNITS = (("day", 86400), ("hour", 3600), ("minute", 60))
GUESS = Query(sort="a guess")
"""Stands in the request log for one of learning's requests, which no profile can yet read as a query."""

_JOINERS = "\u200c\u200d"  # Persian, the scripts of India and many emoji are spelt with these
_INSIDE_WORDS = dict.fromkeys(map(ord, "\u00ad\u2060\ufeff"))
_UNSAFE = ("Cc", "Cf", "Cs", "Zl", "Zp")


def printable(text: str, *, keep_lines: bool = False) -> str:
    """Text without the control characters that would move the cursor or reverse the line."""
    if text.isascii() and text.isprintable():
        return text
    kept = _JOINERS + "\n" * keep_lines
    letters = text.translate(_INSIDE_WORDS)
    return "".join(
        " " if unicodedata.category(char) in _UNSAFE and char not in kept else char for char in letters
    )


def shown_value(value: float, field: Field) -> float | str:
    """A choice by its name, a date as 2026-01-31, and a whole number without a point."""
    if field.choices and 0 <= value < len(field.choices):
        return field.choices[int(value)]
    if field.is_date and abs(value) < _MOST_DAYS:
        return (date(1970, 1, 1) + timedelta(days=value)).isoformat()
    return int(value) if float(value).is_integer() and abs(value) < 2**53 else value


def score_decimals(scores: Iterable[float]) -> int:
    """Enough for six digits of the largest score, and no more than any score has: so a column lines up."""
    listed = list(scores)
    most = min(12, max(0, 5 - floor(log10(max(map(abs, listed), default=0) or 1))))
    return next(
        count for count in range(most + 1) if all(round(each, count) == round(each, most) for each in listed)
    )


def unquoted(text: str) -> str:
    """Without quotes around the whole. Windows passes single ones on, and every shell curly ones."""
    quoted = re.fullmatch(r"""'([^']*)'|"([^"]*)"|‘([^’]*)’|“([^”]*)”""", text.strip())
    return quoted[quoted.lastindex or 0] if quoted else text


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def age_text(seconds: float) -> str:
    for unit, length in _UNITS:
        if seconds >= length:
            return f"{counted(int(seconds // length), unit)} ago"
    return "just now"


def time_text(at: float) -> str:
    return datetime.fromtimestamp(at, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def size_text(size: int) -> str:
    return f"{size / 2**20:,.1f} MB" if size >= 2**20 else f"{size / 1024:,.0f} kB"


def box_text(box: Box, catalog: Catalog | None) -> str:
    """Such as "price 300 to 900, cut Ideal". It is empty for a box without bounds."""
    fields = catalog.by_name if catalog else {}
    return ", ".join(f"{name} {_span_text(box[name], fields.get(name) or Field(name))}" for name in box)


def query_text(query: Query, catalog: Catalog | None) -> str:
    if query == GUESS:
        return "a guess"
    parts = [box_text(query.box, catalog) or "no filter"]
    if isinstance(query.sort, Sort):
        parts.append(f"{'lowest' if query.sort.direction == 'asc' else 'highest'} {query.sort.field} first")
    if query.page and query.page > 1:
        parts.append(f"page {query.page}")
    return "; ".join(parts)


def _span_text(span: Span, field: Field) -> str:
    low, high, missing = field.snap(span)
    if low > high:
        return "not shown"
    if isfinite(low) and isfinite(high):
        lower = "" if _is_round(low) else "above "
        upper = "" if _is_round(high) else "below "
        text = _end(low, field) if low == high else f"{lower}{_end(low, field)} to {upper}{_end(high, field)}"
    elif isfinite(low):
        text = f"{'from' if _is_round(low) else 'above'} {_end(low, field)}"
    elif isfinite(high):
        text = f"{'up to' if _is_round(high) else 'below'} {_end(high, field)}"
    else:
        text = "of any value"
    return f"{text} or not shown" if missing else text


def _is_round(value: float) -> bool:
    """An open end is stored as the float next to a round number."""
    return value == _rounded(value)


def _rounded(value: float) -> float:
    return float(f"{round(value, 15):.15g}") + 0.0


def _end(value: float, field: Field) -> str:
    return str(shown_value(_rounded(value), field))
