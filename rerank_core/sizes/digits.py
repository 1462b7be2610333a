"""What digits with separators or a stroke are worth. Titles and values are both read with this."""

import re
import unicodedata
from decimal import Decimal
from fractions import Fraction

VULGAR = "¼½¾⅓⅔⅛⅜⅝⅞"


def read_digits(digits: str, mark: str) -> Decimal | None:
    """Digits with separators, or None where they make no sense with that decimal mark."""
    whole, _, fraction = digits.partition(mark)
    groups = re.split(r"[.,' ]", whole)
    if mark in digits and not fraction.isdecimal():
        return None
    if len(groups) == 1 or _is_grouped(groups):
        return Decimal(f"{''.join(groups) or 0}.{fraction or 0}")
    # A point that cannot be separating thousands is a program's way of writing decimals.
    return read_digits(digits, ".") if mark == "," and "," not in digits else None


def read_fraction(text: str) -> Fraction:
    """The value of "3/4", "7 1/2" or "7½"."""
    spaced = unicodedata.normalize("NFKD", re.sub(f"(?=[{VULGAR}])", " ", text))
    *whole, above, below = map(int, re.findall(r"\d+", spaced))
    return sum(whole) + Fraction(above, below or 1)


def _is_grouped(groups: list[str]) -> bool:
    """Thousands, or India's lakhs and crores."""
    first, *middle, last = groups
    sizes = {len(group) for group in middle}
    return 1 <= len(first) <= 3 and int(first) > 0 and len(last) == 3 and sizes in (set(), {2}, {3})
