"""A title as its numbers, each with the words on either side of it."""

import re
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from rerank_core.sizes.digits import read_digits, read_fraction
from rerank_core.sizes.units import PackUnit
from rerank_core.sizes.words import Vocabulary, plain, words_of

_LONGEST_TITLE = 400
_UNIT_AS_POINT = re.compile(r"([0-9])(?<![^\WxX].)([lL]|[kK][gG])(5|25|50|75|[0-9]{2}0)\b")  # French: 1L5
_ELIDED = re.compile(r"\bd'(?=[0-9])")  # French: 6 briques d'1L
_GROUPED = re.compile(r"[1-9][0-9]?[.,' ][0-9]{3}")
# "008G" and "ST600MM0069" are parts of codes, while the 828 of "Clementine828ml" only lacks a space.
_CODE_START = re.compile(r"(?:^|[^A-Za-z])[A-WYZa-wyz]{1,2}$")


class Gap(NamedTuple):
    """What stands between two numbers."""

    text: str
    words: tuple[str, ...]
    unit: PackUnit | None
    """The unit that it starts with."""
    counter: str | None
    """Or the kind of word that makes a count: a key of the language files, such as "packs"."""
    rest: tuple[str, ...]
    """The words after the unit or counter."""


class Number:
    """`left` and `right` are the texts as far as the next numbers, and `before` and `after` their words."""

    __slots__ = ("after", "before", "counter", "is_in_code", "left", "rest", "right", "text", "unit")

    def __init__(self, text: str, left: Gap, right: Gap, previous: "Number | None") -> None:
        self.text = text
        self.left, self.before = left.text, left.words
        self.right, self.after, self.unit, self.counter, self.rest = right
        if self.touches_word:
            self.is_in_code = bool((previous and self.left.isalpha()) or _CODE_START.search(self.left[-3:]))
        else:
            is_joined = self.left.endswith("-") and " " not in self.left
            self.is_in_code = bool(is_joined and previous and previous.is_in_code)

    @property
    def value(self) -> float:
        """0 if the text is no one number."""
        if self.text.isdigit() and self.text[0] != "0":
            return float(self.text[:9])
        if "/" in self.text:
            return float(read_fraction(self.text))
        # Three decimals make sense in kilos, and thousands in grams, whichever sign a language prefers.
        if _GROUPED.fullmatch(self.text) and (self.unit is None or self.unit.factor <= 1e-3):
            return float(self.text[:-4] + self.text[-3:])
        if len(self.text) > 8 or (self.text[0] == "0" and self.text[1:2].isdigit()):
            return 0
        return float(read_digits(re.sub("[,']", ".", self.text), ".") or 0)

    @property
    def whole(self) -> int:
        """Its value if that could be a count, else 0."""
        if self.unit or not (self.text.isdigit() or _GROUPED.fullmatch(self.text)):
            return 0
        return int(self.value) if self.value <= 10_000 else 0

    @property
    def touches_word(self) -> bool:
        return self.left[-1:].isalpha() and self.before[-1:] != ("x",)


def numbers_in(title: str, words: Vocabulary) -> tuple[list[Number], tuple[str, ...]]:
    """Its numbers, and all its words."""
    text = _ELIDED.sub("de ", plain(title[:_LONGEST_TITLE]))
    numbers, all_words = _split(_UNIT_AS_POINT.sub(r"\1.\3\2", text), words)
    if spelled := words.spelled.within(all_words):
        phrase, figures = spelled
        return _split(re.sub(phrase.replace(" ", "[ -]"), f", {figures}", text, flags=re.IGNORECASE), words)
    return numbers, all_words


def _split(text: str, words: Vocabulary) -> tuple[list[Number], tuple[str, ...]]:
    found = list(words.units.quantities(text, is_prose=True))
    starts = [*(each.start for each in found), len(text)]
    gaps = [_gap("", "", text[: starts[0]], words)]
    numbers: list[Number] = []
    for (digits, _, end, unit, unit_end), following in zip(found, starts[1:], strict=True):
        gaps.append(_gap(unit, text[end:unit_end], text[unit_end:following], words))
        numbers.append(Number(digits, gaps[-2], gaps[-1], numbers[-1] if numbers else None))
    return numbers, tuple(chain.from_iterable([gap.words for gap in gaps]))


@lru_cache(maxsize=4096)  # the same few, such as " g" and " x ", fill most titles
def _gap(symbol: str, spelling: str, text: str, words: Vocabulary) -> Gap:
    """`text` follows the unit, if there is one."""
    found = words_of(text)
    if symbol:
        return Gap(spelling + text, words_of(spelling) + found, words.unit[symbol], None, found)
    if len(found) == 1 and found[0].endswith("x") and (found[0][:-1],) in words.counters:
        found = (found[0][:-1], "x")  # the "pkx" of "6pkx3"
    counter, rest = words.counters.split(found)
    if found and not counter and words.is_compound_piece(found[0]):
        counter, rest = "pieces", found[1:]
    return Gap(text, found, None, counter, rest)
