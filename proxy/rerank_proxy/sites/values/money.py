"""A quick count of the amounts of money in a text, for where understanding it would cost too much."""

import functools
import re

from rerank_proxy.sites.values.units import currency_before, is_currency, quantities_in

NUMBER = re.compile(r"\d+(?:[.,'’]\d+|\s\d{3}(?!\d))*")

_NO_CENTS = re.compile(r"[.,:][-–—](?!\w)")
_SMALL_CHANGE = re.compile(r"(?<![\w.,])\d\d?(?:\.\d)?(?:p\b|¢)|(?<![\w.,])\d\d ?c(?![\w.-])")


@functools.lru_cache(maxsize=4096)
def money_count(text: str) -> int:
    """How many numbers in a text stand beside a currency, or end in a dash for their cents.

    A sign between two numbers, as in "Model 7 $160", counts for only one of them.
    """
    count = taken = 0
    for _, start, end, unit, unit_end in quantities_in(text):
        sign, sign_start = currency_before(text, start)
        if sign and sign_start >= taken:
            count += 1
        elif is_currency(unit) or _NO_CENTS.match(text, end):
            count, taken = count + 1, unit_end
        elif _SMALL_CHANGE.match(text, start):
            count += 1
    return count
