"""A pack's size as its row shows it apart from the title: by a unit price, or as a text of its own.

No profile names these texts. They are found by their units. Most rows have none, so that look is cheap.
"""

import functools
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from math import isclose
from typing import Any, NamedTuple

from selectolax.lexbor import LexborNode

from rerank_core.sizes import is_only_size, read_sizes
from rerank_proxy.sites.answers.offers.texts import row_keys, row_members, row_texts
from rerank_proxy.sites.answers.parsing.documents import Document
from rerank_proxy.sites.answers.parsing.visible_text import current_text, is_struck_within
from rerank_proxy.sites.values.amounts.roles import statement_of
from rerank_proxy.sites.values.fitting import Shape, roles_in
from rerank_proxy.sites.values.text import plain
from rerank_proxy.sites.values.units import PIECE, factor, is_currency
from rerank_proxy.sites.values.words import words_in

_UNITS = {"kg": "kg", "litre": "l", "tb": "TB", "piece": PIECE}
_BRITISH = "en_GB"
_BY_COUNTRY = re.compile(r"(?i)pint|\d ?(?:pt|qt|quart|gal|fl)")
_LONGEST_TEXT = 90
_MOST_STEPS_UP = 3
_MOST_UNKNOWN_WORDS = 2
_CLOSE = 0.025
_CHOICES = ("option", "select", "button", "label", "script", "style")
# Not "weight", which in shop software is the parcel's.
_SIZE_KEY = re.compile(r"size|content|grammage|volume|packag|quantity|unit|subtitle", re.IGNORECASE)
_MULTIPLIER_KEY = "unitMultiplier"  # VTEX's
_NUMBER_KEY = re.compile(r"(?:unit|pack|package|net)_?(?:size|content)", re.IGNORECASE)


class _UnitPrice(NamedTuple):
    name: str
    amount: float
    """For one kilo, litre, terabyte or piece."""
    rounding: float
    """How far the true amount may lie from that."""


class _Shown(NamedTuple):
    unit_prices: list[_UnitPrice]
    size_texts: list[str]


def shown_sizes(
    document: Document, titles: Sequence[str], prices: Sequence[float | None], locale: str, price: Shape
) -> list[dict[str, float]]:
    """For each row, the sizes that its title lacks or has wrong. `price` is what the prices are like."""
    if price.basis and (size := _size_of(price.basis.unit)) and size[0] != "piece":
        # The price is for a pound or a kilo, whatever case the title names.
        return [{size[0]: size[1] * float(price.basis.quantity)} for _ in titles]
    if price.unit != "GBP" or locale == _BRITISH or not locale.startswith("en"):
        return _beside_titles(document, titles, prices, locale)
    # A page that names no country is taken for American, but pints that cost pounds are British.
    british = (read_sizes(title, _BRITISH) if _BY_COUNTRY.search(title) else {} for title in titles)
    shown = _beside_titles(document, titles, prices, _BRITISH)
    return [{**in_title, **beside} for in_title, beside in zip(british, shown, strict=True)]


def _beside_titles(
    document: Document, titles: Sequence[str], prices: Sequence[float | None], locale: str
) -> list[dict[str, float]]:
    texts = document.once(row_texts)
    with_units = set(filter(_is_of_interest, set().union(*texts)))
    own = ([text for text in each if text in with_units] for each in texts)
    if document.nodes:
        found = [_in_markup(*row, locale) for row in zip(document.nodes, own, titles, strict=True)]
    else:
        found = [_in_json(*row, locale) for row in zip(document.once(row_members), own, titles, strict=True)]
    sizes = [_sizes(*row, locale) for row in zip(found, titles, prices, strict=True)]
    if not document.nodes and _MULTIPLIER_KEY in document.once(row_keys):
        for size, members, title in zip(sizes, document.once(row_members), titles, strict=True):
            size.update(_share_paid_for(dict(members).get(_MULTIPLIER_KEY), read_sizes(title, locale)))
    return sizes


def _share_paid_for(multiplier: Any, in_title: Mapping[str, float]) -> dict[str, float]:
    """A price may be for one piece or kilo of a pack that is sold only whole, and that the title names."""
    is_named = type(multiplier) in (int, float) and multiplier != 1 and multiplier in in_title.values()
    return {name: size / multiplier for name, size in in_title.items()} if is_named else {}


def _sizes(shown: _Shown, title: str, price: float | None, locale: str) -> dict[str, float]:
    if not shown.unit_prices and not shown.size_texts:
        return {}
    in_title = read_sizes(title, locale)
    sizes = {**in_title, **_stated_sizes(shown.size_texts, in_title, locale)}
    for name in {each.name for each in shown.unit_prices} if price else ():
        unit_prices = [each for each in shown.unit_prices if each.name == name]
        if size := _size_at(price or 0, unit_prices, sizes.get(name)):
            sizes[name] = size
    return {name: size for name, size in sizes.items() if size != in_title.get(name)}


def _stated_sizes(texts: Sequence[str], in_title: Mapping[str, float], locale: str) -> dict[str, float]:
    stated: dict[str, set[float]] = {}
    for text in texts:
        for name, size in read_sizes(text, locale).items():
            stated.setdefault(name, set()).add(size)
    # Several sizes are variants to choose from. "1 piece" says nothing, and "330 ml" may be one can of six.
    sizes = {name: min(found) for name, found in stated.items() if len(found) == 1}
    return {
        name: size
        for name, size in sizes.items()
        if (name, size) != ("piece", 1)
        and not isclose(size * in_title.get("piece", 1), in_title.get(name, 0), rel_tol=_CLOSE)
    }


def _size_at(price: float, unit_prices: Sequence[_UnitPrice], stated: float | None) -> float | None:
    """The size that a price and its unit price imply. None if they add nothing to the stated size."""
    if stated and any(
        abs(price / stated - each.amount) <= each.rounding + 0.005 * each.amount for each in unit_prices
    ):
        return None
    # Of several, the lower ones are for members or for larger orders, and would make the pack too large.
    name, amount, rounding = max(unit_prices)
    if name == "piece":
        count = round(price / amount)
        fits = count > 1 and abs(price / count - amount) <= rounding * 1.01
        return float(count) if fits and rounding <= _CLOSE * 4 * amount else None
    is_precise = rounding <= _CLOSE * amount
    return float(f"{price / (amount if is_precise else amount + rounding):.4g}")


def _in_markup(row: LexborNode, texts: Sequence[str], title: str, locale: str) -> _Shown:
    shown = _Shown([], [])
    for node in _texts_of_interest(row, texts, title):
        if not (holder := node.parent):
            continue
        around = list(_up_from(holder, row))
        if any(each.tag in _CHOICES for each in around) or is_struck_within(holder, {row.mem_id}):
            continue
        own = node.text_content or ""
        if unit_prices := _nearest_unit_prices(own, around, locale):
            shown.unit_prices.extend(unit_prices)
        elif is_only_size(text := _with_label(holder, own), locale):
            shown.size_texts.append(text)
    return shown


def _texts_of_interest(row: LexborNode, texts: Sequence[str], title: str) -> Iterator[LexborNode]:
    """The row's text as a whole says how many there are, so the slow walk can stop at the last."""
    wanted = [text for text in texts if text.strip() not in title]
    nodes = (node for node in row.traverse(include_text=True) if node.text_content in wanted)
    return itertools.islice(nodes, len(wanted))


def _nearest_unit_prices(own: str, around: Sequence[LexborNode], locale: str) -> list[_UnitPrice]:
    """An amount and its unit often stand in elements of their own."""
    for node in around:
        if len(plain(node.text())) > _LONGEST_TEXT:
            break
        if found := _unit_prices(current_text(node), locale):
            return found
    return _unit_prices(own, locale)


def _up_from(node: LexborNode, row: LexborNode) -> Iterator[LexborNode]:
    """An element and the nearest around it, short of the row."""
    above: LexborNode | None = node
    for _ in range(_MOST_STEPS_UP):
        if above is None or above.mem_id == row.mem_id:
            return
        yield above
        above = above.parent


def _with_label(holder: LexborNode, text: str) -> str:
    """With what stands before it, if that is its label ("Maximum load:") or its number."""
    if len(whole := plain(holder.text(separator=" "))) <= _LONGEST_TEXT:
        text = whole
    before = holder.prev
    while before is not None and not plain(before.text()):
        before = before.prev
    label = plain(before.text()) if before else ""
    belongs = label.endswith((":", " x")) or holder.tag == "dd" or not any(map(str.isdigit, text))
    return plain(f"{label} {text}" if belongs else text)


def _in_json(members: Sequence[tuple[str, Any]], texts: Sequence[str], title: str, locale: str) -> _Shown:
    shown = _Shown([], [])
    for key, text in (member for member in members if member[1] in texts) if texts else ():
        if text.isalpha() and _SIZE_KEY.search(key):  # its number has a key of its own
            numbers = [n for other, n in members if type(n) in (int, float) and _NUMBER_KEY.fullmatch(other)]
            text = f"{numbers[0]:g} {text}" if len(numbers) == 1 else text
        if text not in title:
            if unit_prices := _unit_prices(text, locale):
                shown.unit_prices.extend(unit_prices)
            elif _SIZE_KEY.search(key) and is_only_size(text, locale):
                shown.size_texts.append(text)
    return shown


def _is_of_interest(text: str) -> bool:
    text = text.strip()
    if not 0 < len(text) <= _LONGEST_TEXT or "://" in text:
        return False
    return _names_a_unit(text.encode(errors="replace").translate(None, b"0123456789"))


@functools.lru_cache(maxsize=4096)
def _names_a_unit(without_digits: bytes) -> bool:
    """Bytes lose their digits many times faster than text does."""
    text = without_digits.decode()
    is_named = any(word.means("each") or _size_of(word.unit) for word in words_in(text))
    return is_named or is_only_size(f"2 {text}")


@functools.lru_cache(maxsize=256)
def _size_of(unit: str) -> tuple[str, float] | None:
    """The size that a unit measures, and how much of it the unit is."""
    factors = ((name, factor(unit, whole, "")) for name, whole in _UNITS.items())
    return next(((name, float(amount)) for name, amount in factors if amount), None)


def _unit_prices(text: str, locale: str) -> list[_UnitPrice]:
    found = []
    statement = statement_of(text, locale)
    if not any(amount.basis for amount in statement.amounts):
        return []
    for stated, role in zip(statement.amounts, roles_in(statement), strict=True):
        is_price = stated.kind == "money" and role in ("current", "regular") and stated.low > 0
        size = _size_of(stated.basis.unit) if stated.basis and stated.basis.quantity else None
        if stated.unit == "ct" and locale.startswith("en"):
            continue  # a count, as in "4 ct / 2 oz"
        if not is_price or not size or not stated.basis or stated.high or stated.is_open:
            continue
        if len(stated.unknown_before | stated.unknown_after) > _MOST_UNKNOWN_WORDS:
            continue
        is_cents = not is_currency(stated.unit)
        decimals = next(n for n in range(0 if is_cents else 2, 7) if n == 6 or stated.low * 10**n % 1 == 0)
        scale = (0.01 if is_cents else 1) / (size[1] * float(stated.basis.quantity))
        found.append(_UnitPrice(size[0], float(stated.low) * scale, 0.5 * 10**-decimals * scale))
    return found
