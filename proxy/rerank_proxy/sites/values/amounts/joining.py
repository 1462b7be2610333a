"""Neighbouring numbers that state one amount: a range, a multipack, 1 lb 4 oz, a price for 100 g."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from rerank_proxy.sites.values.amounts.figures import Figure
from rerank_proxy.sites.values.units import PIECE, Basis, factor, kind_of
from rerank_proxy.sites.values.words import Word


class Unclear(ValueError):
    """The numbers of a text can be taken in more than one way, or in none."""


@dataclass
class Piece:
    """An amount in the making, with the words that follow it."""

    low: Fraction
    unit: str
    words: list[Word]
    power: int = 0
    starts_with_digit: bool = True
    high: Fraction | None = None
    basis: Basis | None = None
    role: str = ""
    times: int = 1
    """The 2 of "2 for $5"."""
    before: list[Word] = field(default_factory=list)
    """Its label: the words in front that belong to it."""

    @property
    def is_money(self) -> bool:
        return kind_of(self.unit) == "money"

    @property
    def is_count(self) -> bool:
        return self.unit in ("", PIECE) and self.low.denominator == 1 and self.low > 0 and self.high is None

    @property
    def is_quantity(self) -> bool:
        return not self.is_money and self.unit not in ("date", "%") and self.low > 0 and self.high is None


def part_of(figure: Figure, words: Sequence[Word], text: str) -> Piece:
    if figure.value is None and figure.unit != "date":
        raise Unclear
    unit, rest = figure.unit, list(words)
    if not unit and rest and rest[0].unit and not rest[0].means("measure", "for"):
        unit = rest.pop(0).unit  # 3 days, 12 pieces
    return Piece(figure.value or Fraction(0), unit, rest, figure.power, text[figure.start].isdecimal())


def joined(parts: Sequence[Piece]) -> list[Piece]:
    """Sizes are put together first, since "£3 / 2 x 500 g" is for all of the pack."""
    for rules in ((_multipack, _compound), (_range, _out_of, _multiple, _basis)):
        whole = list(parts[:1])
        for part in parts[1:]:
            link = [word for word in whole[-1].words if word.text != "."]
            if not any(rule(whole[-1], link, part) for rule in rules):
                whole.append(part)
        parts = whole
    for first, second in itertools.pairwise(parts):
        _refuse_fragments(first, second)
    return list(parts)


# Each rule tells whether the first part has taken in the second.


def _multipack(first: Piece, link: list[Word], second: Piece) -> bool:
    count, size = (first, second) if first.is_count else (second, first)
    is_pack = kind_of(size.unit) in ("mass", "volume", PIECE) or (
        size.is_count and _is_only(second.words, "times")
    )
    if not (_is_only(link, "times") and count.is_count and is_pack and size.high is None):
        return False
    first.low, first.unit, first.words = count.low * size.low, size.unit, second.words
    return True


def _compound(first: Piece, link: list[Word], second: Piece) -> bool:
    size = factor(second.unit, first.unit, "") if not link and first.is_quantity and first.unit else None
    if not size or size >= 1 or not 0 < second.low * size < 1 or first.low.denominator > 1:
        return False
    first.low, first.words = first.low + second.low * size, second.words
    return True


def _range(first: Piece, link: list[Word], second: Piece) -> bool:
    if not link or not link[-1].means("to") or first.high is not None or "date" in (first.unit, second.unit):
        return False
    if not all(word.unit or word.means("per", "each", "weekly", "monthly") for word in link[:-1]):
        return False
    if not first.unit and not second.starts_with_digit and second.is_money:
        return False  # 2 - $5
    size = factor(second.unit, first.unit, "") if first.unit and second.unit else Fraction(1)
    if size and second.power and not first.power and first.low < 1000:
        raise Unclear  # "5-10k" may start at five or at five thousand
    if not size or second.low * size <= first.low:
        return False
    first.high, first.unit = second.low * size, first.unit or second.unit
    first.words = link[:-1] + second.words
    return True


def _out_of(first: Piece, link: list[Word], second: Piece) -> bool:
    link = [word for word in link if word.means("out_of") or not word.means("filler")]
    if _is_only(link, "out_of") and not first.unit and not second.unit and first.low <= second.low:
        second.role = "scale"
    return False


def _multiple(first: Piece, link: list[Word], second: Piece) -> bool:
    """Neither "2 for $5" nor "10 € x 3" says what one costs."""
    link = [word for word in link if not word.means("filler") or word.means("for")]
    is_offer = first.is_count and second.is_money and _is_only(link, "for", "per", "times")
    if not is_offer and not (first.is_money and second.is_count and _is_only(link, "times")):
        return False
    price = second if is_offer else first
    first.role = "" if first.is_count and first.low == 1 else "multiple"
    first.times = int(first.low) if is_offer and not link[0].means("times") else 1
    first.low, first.unit, first.words = price.low, price.unit, second.words
    return True


def _basis(first: Piece, link: list[Word], second: Piece) -> bool:
    if not link or first.basis:
        return False
    is_priced = first.unit and second.is_quantity and kind_of(first.unit) != kind_of(second.unit)
    if is_priced and (link[-1].means("per") or (first.is_money and link[-1].means("for"))):
        first.basis, first.words = Basis(second.unit or PIECE, second.low), link[:-1] + second.words
        return True
    is_equation = len(link) == 1 and (link[0].text in ("=", ":") or link[0].means("for"))
    if is_equation and first.unit and first.is_quantity and second.is_money:
        first.basis = Basis(first.unit, first.low)
        first.low, first.unit, first.words = second.low, second.unit, second.words
        return True
    return False


def _refuse_fragments(first: Piece, second: Piece) -> None:
    """Whole numbers side by side may be one that has come apart, and 20 x 30 cm is no one length."""
    is_split = not first.words and first.low.denominator == 1 and first.low != second.low
    if is_split and not first.unit and second.is_money and second.starts_with_digit:
        raise Unclear
    if is_split and first.is_money and second.is_count and not second.unit and not second.words:
        raise Unclear
    is_backwards = (
        _is_only(first.words, "to") and first.is_count and second.is_count and first.low != second.low
    )
    if is_backwards or _is_only(first.words, "times"):
        raise Unclear


def _is_only(link: Sequence[Word], *meanings: str) -> bool:
    return len(link) == 1 and link[0].means(*meanings)
