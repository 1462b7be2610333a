"""Reads the product's page to which a shop leads a search with one match, as WooCommerce does.

No profile describes that page, so the row is what the page states for search engines, in JSON-LD.
"""

import contextlib
import html
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from selectolax.lexbor import LexborHTMLParser

from rerank_core import Row
from rerank_core.offers import IN_STOCK
from rerank_proxy.messages import Response
from rerank_proxy.sites import jsontext

_PRICE_KEYS = ("price", "lowPrice", "highPrice")
_SOLD_OUT = ("OutOfStock", "SoldOut", "Discontinued")


class SoleMatch(NamedTuple):
    row: Row
    """Its id is its address."""
    currency: str


def sole_match(response: Response, address: str) -> SoleMatch | None:
    """None for any other page, such as a wall or a list, and for a price that the page does not show."""
    page = LexborHTMLParser(response.body)
    products = list(_products(page))
    if len(products) != 1 or not isinstance(title := products[0].get("name"), str):
        return None
    offers = _listed(products[0]["offers"])
    stated = [*offers, *(each for offer in offers for each in _listed(offer.get("priceSpecification"))[:1])]
    prices = [price for each in stated for key in _PRICE_KEYS for price in _amount(each.get(key))]
    currencies = {str(each["priceCurrency"]) for each in stated if "priceCurrency" in each}
    page.strip_tags(["script", "style"])
    if not prices or len(currencies) != 1 or not _shows(page.text(), min(prices)):
        return None
    can_buy = any(not str(offer.get("availability")).endswith(_SOLD_OUT) for offer in offers)
    highs = {"price": max(prices)} if max(prices) > min(prices) else {}
    row = Row(address, {"price": min(prices), IN_STOCK: float(can_buy)}, highs, html.unescape(title), address)
    return SoleMatch(row, currencies.pop())


def _products(page: LexborHTMLParser) -> Iterator[dict[str, Any]]:
    for script in page.css('script[type="application/ld+json"]'):
        with contextlib.suppress(ValueError):
            for top in _listed(jsontext.load(script.text())):
                things = (top, *_listed(top.get("@graph")))
                yield from (each for each in things if each.get("@type") == "Product" and "offers" in each)


def _listed(value: Any) -> list[dict[str, Any]]:
    return [each for each in (value if isinstance(value, list) else [value]) if isinstance(each, dict)]


def _amount(value: Any) -> list[float]:
    return [float(value)] if re.fullmatch(r"\d{1,9}(\.\d+)?", str(value)) and float(value) else []


def _shows(text: str, price: float) -> bool:
    """Shops often leave the stated price stale, or before tax. Its digits must be there, however grouped."""
    whole, cents = f"{price:.2f}".split(".")
    digits = r"[\s.,']?".join(whole) + (r"(?![.,]?\d*[1-9])" if cents == "00" else rf"\D?{cents}")
    return bool(re.search(rf"(?<![\d.,]){digits}", text))
