"""Whether prices that JSON has as whole numbers count in cents, or in another part of the currency."""

import re
from collections.abc import Sequence
from math import isclose
from statistics import median
from typing import Any
from urllib.parse import urlsplit

from rerank_core.sizes import read_sizes
from rerank_proxy.learn.answers import notation
from rerank_proxy.learn.answers.tables import SAMPLE, Table
from rerank_proxy.sites.answers.offers.reader import Offer
from rerank_proxy.sites.answers.parsing.json_leaves import leaves_in
from rerank_proxy.sites.values.amounts.candidates import Candidate
from rerank_proxy.sites.values.amounts.roles import amounts_in
from rerank_proxy.sites.values.money import money_count
from rerank_proxy.sites.values.units import factor, is_currency

_BY_NAME = {
    re.compile(r"(?i)micros?$"): 1e-6,
    re.compile(
        r"(?i:minor(?:.?units?)?$)|(?:(?<![A-Za-z])(?:cents?|pence)|Cents?|Pence)(?![a-z])[^.]*$"
    ): 0.01,
    re.compile(r"priceWithTax\b"): 0.01,  # Vendure's
}
_DECIMALS = re.compile(r"(?i)minor.?unit|fraction.?digits|^(?:precision|decimals|decimal.?places)$")
_WITH_CENTS = re.compile(r"(?<![\d.,])\d[\d.,\xa0\u202f]{0,10}[.,]\d\d(?![\d.,]?\d)")
_WITH_THOUSANDS = re.compile(r"(?<![\d.,])\d{1,3}(?:[.,'\s]\d{2,3}){0,2}[.,'\s]\d{3}(?!\d)")
_DEAR_GOODS = re.compile(r"(?i)mileage|odometer|kilomet|bedroom|wohnfl|\bvin\b")
_LANDS_OF_CENTS = (
    "com",
    "net",
    "eu",
    "us",
    "uk",
    "ie",
    "fr",
    "de",
    "at",
    "nl",
    "be",
    "es",
    "it",
    "pt",
    "ca",
    "au",
)
_OTHER_MONEY = re.compile(r"[₹¥₩₽₫₸₴]|\b(?:INR|JPY|KRW|RUB|VND|HUF|IDR|CLP|COP|ARS|PKR|Rs)\b")


def scale_of(table: Table, locale: str) -> float | None:
    """What to multiply the prices by. Something must say so: a key, the row's other amounts, or the page.

    None if they look like cents and nothing says whether they are.
    """
    rows = [(row, offer) for row, offer in zip(table.rows[:SAMPLE], table.offers(locale).all, strict=False)]
    rows = [(row, offer) for row, offer in rows if offer.price]
    prices = [offer.price for _, offer in rows if offer.price]
    if not prices or any(each.value % 1 or each.has("is_text") for each in prices):
        return 1
    if declared := _declared(rows[0][0], prices[0]):
        return declared
    if any(each.has("written_out") for each in prices):
        return 1
    values = {int(each.value) for each in prices}
    texts = [text.replace("&nbsp;", "\xa0") for text in (table.answer.text, table.answer.drawn)]
    is_in_rows = 2 * sum(_is_a_hundredth_in_row(row, offer, locale) for row, offer in rows) > len(rows)
    if is_in_rows or any(_has_with_cents(text, values) for text in texts):
        return 0.01
    is_open = _may_be_cents([each.value for each in prices], table)
    return None if is_open and not any(_has_whole(text, values) for text in texts) else 1


def _declared(row: Any, price: Candidate) -> float | None:
    for _, keys, value in leaves_in(row):
        if value in (2, 3) and keys and _DECIMALS.search(keys[0]):
            return float(10**-value)
        if value in (100, 1000) and keys[:1] == ("divisor",):
            return float(1 / value)
    return next((scale for name, scale in _BY_NAME.items() if name.search(price.path)), None)


def _is_a_hundredth_in_row(row: Any, offer: Offer, locale: str) -> bool:
    """Whether the row writes the price out, or has a unit price and a size that come to it."""
    assert offer.price, "only rows with a price are given"
    texts = [leaf.value for leaf in leaves_in(row) if isinstance(leaf.value, str)]
    sizes = [size for text in texts[:40] for size in read_sizes(text.partition("(")[0], locale).values()]
    priced = [text for text in texts if money_count(text[:200])]
    own = notation.locale_for(priced, locale)
    wholes = []
    for amount in (each for text in priced for each in amounts_in(text, own) if is_currency(each.unit)):
        if not (basis := amount.basis):
            wholes.append(float(amount.low))
        elif per := factor(basis.unit, "kg", "") or factor(basis.unit, "l", ""):
            wholes += [float(amount.low / (per * basis.quantity or 1)) * size for size in sizes]
    return any(isclose(100 * whole, offer.price.value, rel_tol=0.02) for whole in wholes)


def _has_with_cents(text: str, values: set[int]) -> bool:
    """Whether a text has most of these very digits with a decimal mark, as a page drawn from them does."""
    written = {int(re.sub(r"\D", "", number)) for number in set(_WITH_CENTS.findall(text))}
    found = {value for value in values if value in written and 100 * value not in written}
    # Distrust the match if the next whole numbers appear too: a page's SVG holds nearly every small number.
    is_chance = sum(value + 1 in written for value in found) >= len(found) / 2
    return len(found) >= max(3, 0.9 * len(values)) and not is_chance


def _has_whole(text: str, values: set[int]) -> bool:
    """Whether a text has most of these numbers with their thousands set off, as only whole amounts are."""
    written = {int(re.sub(r"\D", "", number)) for number in set(_WITH_THOUSANDS.findall(text))}
    return 2 * len(values & written) > len(values)


def _may_be_cents(values: Sequence[float], table: Table) -> bool:
    """Whether they are like 129999, which may be 1,299.99 unless the goods or the currency are known."""
    text = table.answer.text
    land = (urlsplit(table.answer.request.url).hostname or "").rpartition(".")[2]
    is_charm = len(values) > 3 and sum(value % 100 in (95, 99) for value in values) >= 0.8 * len(values)
    is_large = median(values) >= 10_000 and land in _LANDS_OF_CENTS
    return is_charm and is_large and not _DEAR_GOODS.search(text) and not _OTHER_MONEY.search(text)
