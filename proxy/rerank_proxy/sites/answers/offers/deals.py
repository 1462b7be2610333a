"""The lower prices that not everybody pays: with the shop's card, and for several."""

import functools
import re
from collections.abc import Iterator, Sequence

from rerank_proxy.sites.answers.offers.data import names_members
from rerank_proxy.sites.answers.offers.phrases import outline, outlines, says
from rerank_proxy.sites.answers.offers.prices import Offers
from rerank_proxy.sites.answers.offers.texts import row_keys, row_members, row_texts
from rerank_proxy.sites.answers.parsing.documents import Document
from rerank_proxy.sites.values.amounts.roles import amounts_in
from rerank_proxy.sites.values.names import is_named
from rerank_proxy.sites.values.words import words_in

_LONGEST_TEXT = 100
_NAMED = "[class*=member i], [class*=club i], [class*=loyal i], [class*=nectar i]"
_NEEDLES = ("ember", "club", "Club", "oyal", "ectar")
_SEVERAL = re.compile(r"(?<![\d.,])\d\d? ?(?:/|[^\W\d]{2,4}(?: [^\W\d]{2,8})?) ?\D{0,3}\d")
_DIGITS = bytes.maketrans(b"0123456789", b"2222222222")
_MOST_ITEMS = 12


def deals(
    document: Document, offers: Offers, prices: Sequence[float | None], scale: float
) -> list[dict[str, float]]:
    """Each row's `member_price` and `multibuy_price`. Only rows that hint at one are given to the reader."""
    found: list[dict[str, float]] = [{} for _ in prices]
    for position, texts in document.once(_hints).items():
        if not (price := prices[position]):
            continue
        offer = offers[position]
        member, several = (offer.lower(role, price, scale) for role in ("member", "multibuy"))
        if not any(says("member", text) for text in texts):
            several = min(
                [*filter(None, [several]), *(price * share for share in _shares_paid(texts))], default=None
            )
        values = {"member_price": member, "multibuy_price": several}
        found[position] = {name: round(value, 4) for name, value in values.items() if value}
    return found


def _hints(document: Document) -> dict[int, list[str]]:
    """By position, the rows that may have a deal, each with the texts that say so."""
    texts = document.once(row_texts)
    if document.nodes:
        named = {position for position, _ in document.elements_if(_NEEDLES, _NAMED)}
    else:
        keys = set(filter(_is_a_deals_key, document.once(row_keys)))
        named = {
            at
            for at, each in enumerate(document.once(row_members))
            if keys and any(key in keys and value and not _is_an_address(value) for key, value in each)
        }
    short = (text for text in set().union(*texts) if len(text) < 4 * _LONGEST_TEXT)
    hints = {text for text in short if _is_a_hint(text.encode(errors="replace").translate(_DIGITS))}
    return {
        position: [text for text in own if text in hints]
        for position, own in enumerate(texts)
        if position in named or not hints.isdisjoint(own)
    }


def _is_an_address(value: object) -> bool:
    """Every row may link to a club's page, and reading them all would double the time."""
    return isinstance(value, str) and value.startswith(("/", "http"))


@functools.lru_cache(maxsize=4096)
def _is_a_deals_key(key: str) -> bool:
    return names_members(key) or is_named("multibuy", key)


@functools.lru_cache(maxsize=16384)
def _is_a_hint(with_twos: bytes) -> bool:
    """Texts that differ only in their digits are judged once."""
    text = " ".join(with_twos.decode().split())
    if not 2 < len(text) <= _LONGEST_TEXT or "://" in text:
        return False
    if says("member", text) or says("quantity", text) or _kind_of_free_items(text):
        return True
    if _SEVERAL.search(text) and any(amount.role == "multiple" for amount in amounts_in(text, "en_US")):
        return True
    return len(text) < 40 and any(word.means("member") for word in words_in(text))


def _kind_of_free_items(text: str) -> str:
    phrase = outline(text.strip(" .!*"))
    return next(
        (kind for kind in ("got_and_paid", "paid_and_free") if phrase in outlines("free_items", kind)), ""
    )


def _shares_paid(texts: Sequence[str]) -> Iterator[float]:
    """Under "3 for 2", each costs two thirds of its price."""
    for text in texts:
        if "#" not in text and (kind := _kind_of_free_items(" ".join(text.split()))):
            first, second = [int(number[:3]) for number in re.findall(r"\d+", text)] or (1, 1)
            paid, got = (second, first) if kind == "got_and_paid" else (first, first + second)
            if got / 2 <= paid < got <= _MOST_ITEMS:
                yield paid / got
