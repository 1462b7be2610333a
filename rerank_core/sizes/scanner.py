"""Finds the numbers in a text, each with its unit. A title's sizes and a field's values both start here."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from rerank_core.sizes.digits import VULGAR

# In lowest terms, so that 6/15 and the ages 6/8 are two numbers each.
_FRACTION = rf"(?:1/[2348]|2/3|3/[48]|[57]/8|(?:1?[135]|[79])/16)(?![.,]?\d)|[{VULGAR}]"
_SPACE = "[ \xa0\u2009\u202f]"
_NUMBER = re.compile(
    rf"(?=[\d.,{VULGAR}])(?:(?:\d+[\s-])?(?:{_FRACTION})|\d+[{VULGAR}]"
    rf"|(?:(?<![\w.,])[.,])?\d+(?:[.,'’]\d+|{_SPACE}\d{{3}}(?![\d/]))*)"
)
# Among other numbers a space mostly parts two of them. So 1 000 is one, but "No. 3 500 g" has two.
_NUMBER_IN_PROSE = re.compile(
    rf"(?=[0-9.])(?:(?:[0-9]{{1,2}}[ -]+)?(?:{_FRACTION})|[0-9]{{1,2}} 0[05]0(?![0-9])"
    r"|(?:(?<![^\s(])\.)?[0-9]+(?:[.,'][0-9]+)*)"
)
# Chinese, Japanese and Korean leave no space after a unit, so their letters do not continue one.
_LETTER = r"[^\W\d_\u3040-\u9fff\uac00-\ud7af]"
_BETWEEN_WORDS = r"[\s.:-]+"
_START = rf"(?:(?<!{_LETTER})|(?!{_LETTER}))"
_END = rf"(?:(?<![^\W\d_])|(?!{_LETTER})|(?=[xX] ?\d))"  # the x of "33clx3" is no part of the unit
_AFTER_NUMBER = rf"(?: ?|[.:-]? *(?={_LETTER}))"
_BEFORE_NUMBER = rf"(?:[.:]? |:|(?<={_LETTER})\.)?"


class Quantity(NamedTuple):
    digits: str
    """As they are written, with separators or a stroke."""
    start: int
    end: int
    unit: str
    """The name of the one that follows, if any."""
    unit_end: int


class Scanner:
    """Knows units by their spellings. Where several fit, the longest is taken.

    Case counts only in the spellings that are `exact`. `signs` is a pattern for units that need no entry.
    """

    def __init__(self, names: Mapping[str, str], *, exact: Collection[str] = (), signs: str = "(?!)") -> None:
        self._names = {_spaced(text): name for text, name in names.items()}
        self._lowered = {text.lower(): name for text, name in self._names.items() if text not in exact}
        loose, strict = _any_of(self._lowered), _any_of(self._names.keys() & exact)
        unit = f"({signs}|(?i:{loose})|{strict})"
        self._after = re.compile(f"{_AFTER_NUMBER}{unit}{_END}")
        self._before = re.compile(f"{_START}{unit}{_BEFORE_NUMBER}$")

    def quantities(self, text: str, position: int = 0, *, is_prose: bool = False) -> Iterator[Quantity]:
        """The numbers from a position on. A title is prose, and a text that states an amount is not."""
        pattern = _NUMBER_IN_PROSE if is_prose else _NUMBER
        while number := pattern.search(text, position):
            start, end = number.span()
            unit, position = self.after(text, end)
            yield Quantity(number[0], start, end, unit, position)

    def name(self, spelling: str) -> str:
        """The one name for a unit. One that is not known stands for itself."""
        if spelling in self._names:
            return self._names[spelling]
        return self._lowered.get(_spaced(spelling).lower(), spelling)

    def after(self, text: str, position: int = 0) -> tuple[str, int]:
        """The unit that starts at a position, if any, and where it ends."""
        found = self._after.match(text, position)
        return (self.name(found[1]), found.end()) if found else ("", position)

    def before(self, text: str, earliest: int, position: int) -> tuple[str, int]:
        """The unit that ends at a position, if any, and where it starts."""
        found = self._before.search(text, earliest, position)
        return (self.name(found[1]), found.start()) if found else ("", position)


def _spaced(spelling: str) -> str:
    """Both "fl. oz" and "fl-oz" become "fl oz"."""
    return spelling if spelling.isalpha() else re.sub(rf"(?<=\w){_BETWEEN_WORDS}(?=\w)", " ", spelling)


def _any_of(spellings: Collection[str]) -> str:
    """A pattern that tries only the spellings with the right first letter, and of those the longest first."""
    endings = defaultdict(list)
    for text in sorted(spellings, key=len, reverse=True):
        endings[text[0]].append(_BETWEEN_WORDS.join(map(re.escape, text[1:].split(" "))))
    return "|".join(f"{re.escape(first)}(?:{'|'.join(each)})" for first, each in endings.items()) or "(?!)"
