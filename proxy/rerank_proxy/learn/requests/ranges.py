"""Range filters: which numbers in a request are bounds, and on which column."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import permutations
from typing import NamedTuple

from rerank_proxy.learn import vocabulary
from rerank_proxy.learn.answers.columns import Column, interest
from rerank_proxy.learn.answers.tables import Table
from rerank_proxy.learn.requests.offers import InputBox, OfferedChoice
from rerank_proxy.learn.requests.structure import fits_a_template, last_name, template, terms_of
from rerank_proxy.sites.format.schema import SearchSpec
from rerank_proxy.sites.requests.form import PATH_KEYS, Term

_NUMBER = r"\d{1,15}(?:\.\d{1,6})?"
_LINK = r"\.{2,3}|[-:,;_~|]| ?(?i:to|bis) ?|[-_](?i:to|bis)[-_]"
_BOTH = re.compile(
    rf"(?P<head>.*?)(?<![\d.])(?P<min>{_NUMBER})(?P<link>{_LINK})(?P<max>{_NUMBER})(?P<tail>\D*)"
)
_OPEN = r"(?:\*|null)?"
_ONLY_LOW = re.compile(rf"(?P<head>.*?)(?P<min>{_NUMBER})(?P<link>{_LINK}){_OPEN}(?P<tail>[])]?)")
_ONLY_HIGH = re.compile(rf"(?P<head>|.*?[:=[(]){_OPEN}(?P<link>{_LINK})(?P<max>{_NUMBER})(?P<tail>[])]?)")
_ONE = re.compile(rf"(?P<head>|.*?[^\d.-]|\D*-)(?P<number>{_NUMBER}|(?<!\w)-{_NUMBER})(?P<tail>\D{{0,3}})")
_FACTORS = (1, 100, 1000, 0.001)
_LEAST_FIT = 0.7
"""Adverts and padding need not obey a filter."""


class Bounds(NamedTuple):
    """Terms that read like a range, on a column that is not yet known."""

    terms: tuple[Term, ...]
    templates: tuple[str, ...]
    low: float
    high: float
    stem: str
    """What is left of their names without "min" and "max"."""


class Spelling(NamedTuple):
    """One way in which a site may take a filter, in the profile's terms."""

    templates: tuple[str, ...]
    no_bound: tuple[str, ...] = ("",)
    bands: tuple[tuple[float, float], ...] = ()
    codes: tuple[str, ...] = ()
    words: tuple[tuple[str, str], ...] = ()


class RangeGuess(NamedTuple):
    column: Column
    templates: tuple[str, ...]
    stem: str
    shown: Bounds | None = None
    """The example that shows it, in the column's unit. Without one, it is only a guess."""
    score: float = 0


def shown_ranges(tables: Sequence[Table], columns: Sequence[Column], spec: SearchSpec) -> list[RangeGuess]:
    """The filters that the examples use. A bound is a number that the rows obey, and did not before."""
    terms = [terms_of(table.answer.request, spec) for table in tables]
    guesses = []
    for table, own in zip(tables, terms, strict=True):
        for bounds in bounds_among(own):
            others = [s for s, theirs in zip(tables, terms, strict=True) if set(bounds.terms) - set(theirs)]
            guesses += [guess for column in columns for guess in _fits(bounds, column, table, others)]
    return _one_each(guesses)


def offered_ranges(
    boxes: Sequence[InputBox], offers: Iterable[OfferedChoice], columns: Sequence[Column]
) -> list[RangeGuess]:
    """Filters that the page has boxes or ready-made links for, matched to columns by name."""
    named: list[tuple[tuple[str, ...], str, str]] = []
    keys = {box.key for box in boxes}
    known = {word for column in columns for name in column.names for word in name.split("_")}
    for box in boxes:
        side, stem = vocabulary.split_side(box.key)
        other = vocabulary.other_side(box.key)
        if side == "min" and other in keys:
            named.append(((f"{box.key}={{min}}", f"{other}={{max}}"), stem, box.label))
        elif side and other not in keys:
            named.append(((f"{box.key}={{{side}}}",), stem, box.label))
    # Links carry tracking parameters of their own. Only a term that names a column is worth reading.
    for offer in offers:
        terms = [
            term for term in offer.terms if not known.isdisjoint(vocabulary.telling_words(template(*term)))
        ]
        named += [(bounds.templates, bounds.stem, "") for bounds in bounds_among(terms)]
    guesses = [
        RangeGuess(column, templates, stem, score=score + len(templates) / 100)
        for templates, stem, label in dict.fromkeys(named)
        for column in columns
        if (score := max(column.affinity(stem), 0.9 * column.affinity(vocabulary.split_side(label)[1]))) > 0.4
    ]
    return _one_each(guesses)


def _one_each(guesses: list[RangeGuess]) -> list[RangeGuess]:
    """The best guesses that share no column and no parameter."""
    chosen: list[RangeGuess] = []
    for guess in sorted(guesses, key=lambda guess: -guess.score):
        if not any(guess.column == other.column or _overlap(guess, other) for other in chosen):
            chosen.append(guess)
    return chosen


def _overlap(first: RangeGuess, second: RangeGuess) -> bool:
    if first.shown and second.shown and set(first.shown.terms) & set(second.shown.terms):
        return True
    return not set(map(start_of, first.templates)).isdisjoint(map(start_of, second.templates))


def start_of(text: str) -> str:
    """A template up to its first blank."""
    return text.partition("{")[0]


def scaled(templates: Iterable[str], factor: float) -> tuple[str, ...]:
    """The same filter, with its bounds in another unit."""
    ending = "}" if factor == 1 else f"*{factor:g}}}"
    return tuple(re.sub(r"(?:\*[\d.]+)?}", ending, text) for text in templates)


def bounds_among(terms: Sequence[Term]) -> Iterator[Bounds]:
    singles = []
    for term in terms:
        if len(term.value) > 120 or not fits_a_template(term):
            continue
        name = "" if term.key in PATH_KEYS else term.key
        has_side = vocabulary.split_side(last_name(name))[0] is not None and _ONE.fullmatch(term.value)
        pair = (
            _BOTH.fullmatch(term.value) or _ONLY_LOW.fullmatch(term.value) or _ONLY_HIGH.fullmatch(term.value)
        )
        if pair and not (has_side and "min" not in pair.groupdict()):
            ends = pair.groupdict()
            text = template(term.key, f"{pair['head']}{{min}}{pair['link']}{{max}}{pair['tail']}")
            stem = pair["head"] if vocabulary.telling_words(pair["head"]) and len(pair["head"]) > 2 else name
            yield Bounds(
                (term,), (text,), float(ends.get("min", "-inf")), float(ends.get("max", "inf")), stem
            )
        elif one := _ONE.fullmatch(term.value):
            singles.append(
                (term, template(term.key, f"{one['head']}{{}}{one['tail']}"), float(one["number"]))
            )
    yield from _from_singles(singles)


def _from_singles(singles: Sequence[tuple[Term, str, float]]) -> Iterator[Bounds]:
    for (first, lower, low), (second, upper, high) in permutations(singles[:40], 2):
        are_a_pair = vocabulary.other_side(lower) == upper and vocabulary.split_side(lower)[0] == "min"
        are_alike = SequenceMatcher(None, lower, upper).ratio() > 0.5 and lower != upper
        is_unexplained = not any(map(is_explained, (first, second))) and not vocabulary.split_side(lower)[0]
        if low <= high and (are_a_pair or (are_alike and is_unexplained)):
            templates = (lower.replace("{}", "{min}"), upper.replace("{}", "{max}"))
            yield Bounds((first, second), templates, low, high, _stem(lower))
    for term, text, number in singles:
        side, other = vocabulary.split_side(text)[0], vocabulary.other_side(text)
        if side and other and not vocabulary.OFFSET.search(last_name(term.key)):
            lower, upper = (text, other) if side == "min" else (other, text)
            templates = (lower.replace("{}", "{min}"), upper.replace("{}", "{max}"))
            low, high = (number, math.inf) if side == "min" else (-math.inf, number)
            yield Bounds((term,), templates, low, high, _stem(text))
        elif not is_explained(term) and term.key not in PATH_KEYS:
            yield Bounds((term,), (text.replace("{}", "{max}"),), -math.inf, number, _stem(text))
            yield Bounds((term,), (text.replace("{}", "{min}"),), number, math.inf, _stem(text))


def is_explained(term: Term) -> bool:
    """Whether its name is that of a page, a size or an order."""
    return any(
        kind.search(last_name(term.key))
        for kind in (vocabulary.PAGE, vocabulary.OFFSET, vocabulary.PAGE_SIZE, vocabulary.SORT)
    )


def _stem(text: str) -> str:
    """The last part of a key that says anything: `price` in `body.filters.price.from={}`."""
    parts = re.split(r"[.=]", vocabulary.split_side(text)[1])
    return next((part for part in reversed(parts) if vocabulary.telling_words(part)), "")


def _fits(bounds: Bounds, column: Column, table: Table, others: Sequence[Table]) -> Iterator[RangeGuess]:
    values, before = column.seen([table]), column.seen(others)
    affinity = column.affinity(bounds.stem)
    is_closed = math.isfinite(bounds.high - bounds.low)
    for factor in _FACTORS if values else ():
        low, high = bounds.low / factor, bounds.high / factor
        fit = sum(low <= value <= high for value in values) / len(values)
        change = sum(not low <= value <= high for value in before) / max(1, len(before)) - (1 - fit)
        if fit >= _LEAST_FIT and (change > 0.2 or affinity >= 0.5 or (is_closed and fit == 1 and before)):
            score = 3 * fit + change + 2 * affinity + interest(column) / 10 + is_closed - 0.3 * (factor != 1)
            templates = scaled(bounds.templates, factor)
            yield RangeGuess(column, templates, bounds.stem, bounds._replace(low=low, high=high), score)
