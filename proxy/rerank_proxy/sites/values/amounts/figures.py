"""The numbers in a text, each with its sign, cents, scale and unit. Their meaning is left to `roles`."""

import functools
import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from rerank_core.sizes import Quantity
from rerank_core.sizes.digits import VULGAR, read_digits, read_fraction
from rerank_proxy.sites.values.locales import decimal_mark, language_of
from rerank_proxy.sites.values.text import JOINT, STRUCK
from rerank_proxy.sites.values.units import (
    currency_before,
    is_currency,
    kind_of,
    narrower,
    quantities_in,
    unit_after,
)
from rerank_proxy.sites.values.words import spellings


class Figure(NamedTuple):
    """A number in a text. It starts and ends where its currency or unit does."""

    value: Fraction | None
    """None for digits that make no one number, such as a date."""
    unit: str
    start: int
    end: int
    power: int = 0
    """Of ten, where a word or letter abbreviates it. The value includes it."""


_PLAIN_FORMS = str.maketrans(
    "\u2212\u2019\u02bc，．٬٫\u2011⁄（）：／＋", "-'',.,.-/():/+", "\u200b\u200e\u200f\u00ad\ufeff"
)
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_RAISED_CENTS = re.compile(rf"(?<=\d)[.,]?([{_RAISED}]{{2}})(?![{_RAISED}])")
_FOOTNOTE = re.compile(rf"(?<![^\W\d])[{_RAISED}]+\)?")
_SQUARE = re.compile(rf"(?:(?<=\b[mм])|(?<=\d[mм])|(?<=ft)){JOINT}?2(?![.,]?\d)")
_STARTS_PHRASE = re.compile(rf"{JOINT}(?=\d\d [^\W\d]{{2}})")  # "12 left" is no cents
_DATE_OR_TIME = re.compile(r"(?:\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}|\d\d?/\d{4}|\d\d?:\d\d)\b")
_SCIENTIFIC = re.compile(r"-?\d(?:\.\d{1,20})?[eE][-+]?\d{1,2}", re.ASCII)
_NO_CENTS = re.compile(r"[.,:][-–—]{1,2}(?!\d)")
_TWO_DIGITS = r"(\d\d)(?![\d.,/]?\d)"
_RAISED_TWO = re.compile(JOINT + _TWO_DIGITS)
_DETACHED_TWO = re.compile(rf"( ?[.,] ?| {JOINT}| ?[€$£] ?[.,]?){_TWO_DIGITS}")
_ONE_RAISED = re.compile(rf"{JOINT}\d(?![.,]?\d)")
_STARTS_NUMBER = re.compile(r" ?[.,]?\d")
_SCALE_LETTER = re.compile(r"( ?)([kKMmB])(?![.&-]?[^\W\d_]|[\d²])")
_LETTER_POWERS = {"k": 3, "m": 6, "b": 9}
_POWERS = {
    "thousand": 3,
    "ten_thousand": 4,
    "lakh": 5,
    "million": 6,
    "crore": 7,
    "hundred_million": 8,
    "billion": 9,
}
_REST = re.compile(r"\d[\d,万千]*")
_MOST_DIGITS = 40


def tidy(text: str) -> str:
    """One line, with plain signs. A joint stays only where it alone keeps two numbers apart."""
    if not text.isascii():
        text = _RAISED_CENTS.sub(lambda cents: JOINT + unicodedata.normalize("NFKC", cents[1]), text)
        text = _FOOTNOTE.sub("", text).translate(_PLAIN_FORMS)
    text = _SQUARE.sub("²", re.sub(rf"[^\S{JOINT}{STRUCK}]+", " ", text))
    if JOINT in text:
        text = _STARTS_PHRASE.sub(f" {JOINT}", text)
        text = re.sub(rf"[ {JOINT}]+", _one_gap, text)
    return text.strip(f" {JOINT}")


def _one_gap(gap: re.Match[str]) -> str:
    before, after = gap.string[max(0, gap.start() - 1) : gap.start()], gap.string[gap.end() : gap.end() + 1]
    space = " " * (" " in gap[0])
    if JOINT in gap[0] and before.isdecimal() and after.isdecimal():
        return space + JOINT
    return " " if before.isalpha() and after.isalpha() else space


def figures_in(text: str, locale: str) -> Iterator[Figure]:
    """The text must be tidy."""
    if _SCIENTIFIC.fullmatch(text):
        yield Figure(Fraction(text), "", 0, len(text))
        return
    position = 0
    while found := next(quantities_in(text, position), None):
        if date := _DATE_OR_TIME.match(text, found.start):
            figure = Figure(None, "date", *date.span())
        else:
            figure = _Widener(text, found, position, locale).figure()
        position = figure.end
        yield figure


class _Widener:
    """Widens a number to what a price may have around it: a currency, a minus, cents and a scale."""

    def __init__(self, text: str, found: Quantity, earliest: int, locale: str) -> None:
        self._text, self._found, self._earliest, self._locale = text, found, earliest, locale
        self._digits, self._start, self._end = found[:3]
        self._unit = ""
        self._value: Fraction | None = None

    def figure(self) -> Figure:
        is_negative = self._take_front()
        self._value = self._number()
        if self._value is not None and self._value.denominator == 1:
            self._value += self._take_cents()
        if ending := _NO_CENTS.match(self._text, self._end) or _ONE_RAISED.match(self._text, self._end):
            self._end = ending.end()
        power = self._take_scale()
        self._take_unit()
        if self._value is not None and (power or is_negative):
            self._value *= (-1 if is_negative else 1) * 10**power
        return Figure(self._value, self._unit, self._start, self._end, power)

    def _number(self) -> Fraction | None:
        """A stroke alone makes a fraction only of a measure: 3/4 may be a rating, and $1/2 kg is for two."""
        digits, start, _, unit, _ = self._found
        above, stroke, _ = digits.partition("/")
        if len(digits) >= _MOST_DIGITS or self._text.endswith("..", 0, start):
            return None
        if stroke and above.isdecimal() and (self._unit or not unit or kind_of(unit) == "money"):
            digits, self._end = above, start + len(above)
        elif stroke or digits[-1] in VULGAR:
            return read_fraction(digits)
        number = read_digits(digits, decimal_mark(self._locale))
        return None if number is None else Fraction(number)

    def _take_front(self) -> bool:
        """The currency, and whether there is a minus on either side of it."""
        is_negative = self._take_minus() and self._digits[0] not in ".,"  # -,89 has no whole euros
        for _ in range(2):  # CAD $9
            unit, start = currency_before(
                self._text[self._earliest : self._start], self._start - self._earliest
            )
            if unit and (both := narrower(unit, self._unit or unit)):
                self._unit, self._start = both, self._earliest + start
        return is_negative or (bool(self._unit) and self._take_minus())

    def _take_minus(self) -> bool:
        """A hyphen that follows a word or another number joins them, and is no sign."""
        before = self._text[self._earliest : self._start]
        joins = (self._earliest > 0 and not before[:-1].strip()) or before[-2:-1].isalnum()
        is_minus = before.endswith("-") and not joins
        self._start -= is_minus
        return is_minus

    def _take_cents(self) -> Fraction:
        text = self._text
        if text.endswith("/", 0, self._start):
            return Fraction(0)  # 4.5/5 with a count beside it
        raised = _RAISED_TWO.match(text, self._end)
        if raised and unit_after(text, raised.end())[0] != "%":
            self._end = raised.end()
            return Fraction(int(raised[1]), 100)
        found = _DETACHED_TWO.match(text, self._end)
        if not found or re.search(rf"{re.escape(decimal_mark(self._locale))}\d", self._digits):
            return Fraction(0)
        link, (unit, _) = found[1].strip(" "), unit_after(text, found.end())
        if link == JOINT:  # two elements with a space between may be two numbers, unless a currency ends them
            are_cents = is_currency(unit) and not self._unit
        elif link in ".,":
            are_cents = link == decimal_mark(self._locale) and (not unit or is_currency(unit))
        else:
            are_cents = not self._unit and not unit and not _counts_something(text, found)
            self._unit = unit_after(link, 0)[0] if are_cents else self._unit
        self._end = found.end() if are_cents else self._end
        return Fraction(int(found[2]) * are_cents, 100)

    def _take_scale(self) -> int:
        text = self._text
        pattern, powers = _scale_words(language_of(self._locale))
        if word := pattern.match(text, self._end):
            self._end = word.end()
            if rest := _REST.match(text, self._end):
                self._value, self._end = None, rest.end()  # 1万2000 is one number in several parts
            return powers.get(word[1].lower(), 0)
        if letter := _SCALE_LETTER.match(text, self._end):
            is_money = self._unit or is_currency(unit_after(text, letter.end())[0])
            if not is_money and letter[0] == " K" and self._value and self._value.denominator == 1:
                self._value = (
                    self._value if self._value >= 1000 else None
                )  # 2700 K are kelvins, and 18 K may be gold
            elif is_money or letter[2] in "kKM":  # without a currency, m is metres
                self._end = letter.end()
                return _LETTER_POWERS[letter[2].lower()]
        return 0

    def _take_unit(self) -> None:
        """A second sign, as in "$12 USD", counts unless it starts the next amount."""
        for _ in range(2):
            is_scanned = self._end == self._found.end
            unit, end = self._found[3:] if is_scanned else unit_after(self._text, self._end)
            starts_next = is_currency(unit) and _STARTS_NUMBER.match(self._text, end)
            if not unit or (self._unit and (starts_next or not is_currency(unit))):
                return
            if starts_next and self._text[self._end] == " " and self._text[end] != " ":
                return  # 4.5 $12
            both = narrower(unit, self._unit or unit)
            self._unit, self._end, self._value = both or unit, end, self._value if both else None


def _counts_something(text: str, cents: re.Match[str]) -> bool:
    """In "12 € 10 left" the ten is no cents, and in "10 €20" the twenty is an amount of its own."""
    link = cents[1]
    if link[-1] in ".,":
        return False  # 2 € ,49
    is_followed = re.match(r" ?[^\W\d]", text[cents.end() : cents.end() + 2])
    return (link[0] == " " and link[-1] != " ") or (link[-1] == " " and is_followed is not None)


@functools.lru_cache(maxsize=64)
def _scale_words(language: str) -> tuple[re.Pattern[str], dict[str, int]]:
    powers = {word: power for meaning, power in _POWERS.items() for word in spellings(meaning, language)}
    words = "|".join(sorted(powers, key=len, reverse=True))
    return re.compile(rf" ?({words})(?:(?<=[\u3400-\ud7af])|\.?(?![^\W\d]))", re.IGNORECASE), powers
