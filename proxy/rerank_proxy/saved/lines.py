"""Reads a shopping list as people write it: "2 kg rice", "milk 4 pints", "- [x] Eggs x12".

A number is an amount only beside a unit or an x, or at either end of a line. So the numbers in "7up",
"2% milk" and "size 4 nappies" stay words. A line that could mean two things is handed back, with the reason.
"""

import re
import unicodedata
from math import prod
from typing import NamedTuple

from rerank_proxy.saved.quantities import PACKS, PIECES, UNITS, WantedAmount, number_in
from rerank_proxy.saved.searches import SavedSearch

_LONGEST_LINE = 200
_MARKS = re.compile(r"(?:\s|\d{1,3}[.)](?=\s)|\[[ xX✓✔]?\]|[^\w\s(\[\"“'‘.]|\.(?!\d))*")
_TICK = re.compile(r"\[[xX]\]|[✓✔✅☑☒]")
_NUMBER_WORDS = dict(
    zip(
        ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"],
        range(1, 11),
        strict=True,
    )
)
_FRACTION = re.compile(r"(?<![\w/])(?:(\d{1,3}) ?)??(?:([¼½¾])|\b([13])/([24])(?!\d))")

_NUMBER = r"\d{1,9}(?:[.,]\d{1,9})?"
_UNIT = f"(?a:{'|'.join(map(re.escape, sorted(UNITS, key=len, reverse=True)))})"
_ALONE, _ENDED = r"(?<![\w.%-])(?<!\d,)", r"(?![\w%'’-]|[.,]\d)"
_OF = r"\.?(?:\s+(?:of|de|di)\b)?"
_PACK_OF = re.compile(
    rf"\b(?:pack|box) of (\d{{1,9}}){_ENDED}(?! ?(?:{_UNIT})\b)|{_ALONE}(\d{{1,9}})(?:[ -]?pack|pk)\b{_OF}",
    re.I,
)
_WITH_UNIT = re.compile(rf"(?:{_ALONE}|(?<=[\d ][x×]))({_NUMBER}) ?({_UNIT}){_ENDED}{_OF}", re.I)
_TIMES = re.compile(rf"{_ALONE}({_NUMBER}) ?[x×*]{_ENDED}(?! ?\d)|(?<![\w-])[x×*] ?({_NUMBER}){_ENDED}", re.I)
_LEADING = re.compile(rf"^\s*({_NUMBER})(?:\s|$)")
_TRAILING = re.compile(rf"(?:(?<=\s)|(?<=\s\())({_NUMBER})\)?\s*$")
_NAMED_BY_NUMBER = re.compile(
    r"(?i)\b(?:size|no|nr|number|stage|type|factor|spf|strength|omega|vitamin \w)\.? $"
)
_CONTAINER = re.compile(rf"^\s*(?:{_UNIT})\s+(?:of|de|di)\b", re.I)
_RANGE = re.compile(r"^\d+ ?(?:-|–|to|or) ?\d+(?![\w%]*-)")


class UnclearLine(NamedTuple):
    line: str
    reason: str


def read_lines(text: str) -> tuple[list[SavedSearch], list[UnclearLine]]:
    """The things on the clear lines, and the other lines. Blank lines and rules are neither."""
    things: dict[str, SavedSearch] = {}
    unclear = []
    for line in filter(lambda line: any(map(str.isalnum, _MARKS.sub("", line, 1))), text.splitlines()):
        try:
            thing = read_line(line)
            if things.setdefault(thing.topic.key, thing) != thing:
                raise ValueError("it is on an earlier line too, so give one amount for both")
        except ValueError as error:
            unclear.append(UnclearLine(line.strip(), f"{str(error)[0].upper()}{str(error)[1:]}."))
    return list(things.values()), unclear


def read_line(line: str) -> SavedSearch:
    """Raises ValueError, with the reason."""
    line = " ".join("".join(_visible(char) for char in line).split())
    if len(line) > _LONGEST_LINE:
        raise ValueError("it is too long to be one thing")
    text = _MARKS.sub("", line, 1)
    if text.endswith(":") or line.startswith("#"):
        raise ValueError("it looks like a heading")
    if "://" in text:
        raise ValueError("it is an address, so write what the product is")
    if _RANGE.match(text):
        raise ValueError("it gives a range, so choose one amount")
    text, quantity = _take_quantity(_with_digits(_TICK.sub("", text).strip()))
    words = " ".join(re.sub(r"[()\[\]]", " ", text).split()).strip(" ,;:.-–—~?!")
    if re.search(r"[,;] ", words):
        raise ValueError("it may be several things, so give each a line, or leave out the comma")
    if not any(map(str.isalpha, words)):
        raise ValueError("it names nothing to buy")
    return SavedSearch(words, str(quantity or ""), ticked=bool(_TICK.search(line)))


def _visible(char: str) -> str:
    return " " if unicodedata.category(char) in ("Cc", "Cf", "Cs", "Co") or char == "\ufe0f" else char


def _with_digits(text: str) -> str:
    """Write "½ kg", "two tins" and "half a dozen" in digits. A word counts only before a unit or plural."""

    def fraction(found: re.Match[str]) -> str:
        part = unicodedata.numeric(found[2]) if found[2] else int(found[3]) / int(found[4])
        return f"{int(found[1] or 0) + part:g}"

    text = re.sub(r"(?<![\w.])\.(?=\d)", "0.", _FRACTION.sub(fraction, text))
    text = re.sub(r"(?i)^(?:half an?|a half|half)(?= (?:dozen|%s)\b)" % _UNIT, "0.5", text)  # noqa: UP031
    if found := re.match(rf"(?i)(an?|{'|'.join(_NUMBER_WORDS)})(?= (?:(?:dozen|{_UNIT})\b|.*s$))", text):
        text = f"{_NUMBER_WORDS.get(found[1].lower(), 1)}{text[found.end() :]}"
    dozens = rf"(?i)(?:({_NUMBER}) ?|\b(?:an? )?)doz(?:en)?\b"
    text = re.sub(dozens, lambda found: f"{12 * number_in(found[1] or '1'):g} {PIECES}", text)
    return _PACK_OF.sub(lambda found: f"{found[1] or found[2]} {PIECES}", text)


def _take_quantity(text: str) -> tuple[str, WantedAmount | None]:
    """The text without its amount, and the amount. "2 x 500 g" and "2 bags of rice 500g" are 1000 g."""
    found = [
        WantedAmount(number_in(number), UNITS[unit.lower()]) for number, unit in _WITH_UNIT.findall(text)
    ]
    text = _WITH_UNIT.sub(" ", text)
    counts = [number_in(before or after) for before, after in _TIMES.findall(text)]
    text = _TIMES.sub(" ", text)
    bare = _LEADING.search(text) or _TRAILING.search(text)
    is_name = bare and (bare[1].startswith("00") or _NAMED_BY_NUMBER.search(text[: bare.start()]))
    if bare and not is_name and not counts and (bare.re is _LEADING or not found):
        counts, text = [number_in(bare[1])], f"{text[: bare.start()]} {text[bare.end() :]}"
    counts += [each.number for each in found if each.unit == PACKS]
    sizes = [each for each in found if each.unit != PACKS]
    if len(counts) > 1 or len(sizes) > 1:
        raise ValueError("it has two amounts, so keep one")
    text = _CONTAINER.sub("", text)
    if sizes:
        return text, WantedAmount.of(prod(counts) * sizes[0].number, sizes[0].unit)
    return text, WantedAmount.of(counts[0], PACKS if found else "") if counts else None
