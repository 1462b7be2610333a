"""Price bands: the links or tick boxes of a page that each stand for one range."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence

from rerank_proxy.learn import vocabulary
from rerank_proxy.learn.answers.columns import Column
from rerank_proxy.learn.requests.offers import OfferedChoice
from rerank_proxy.learn.requests.ranges import Bounds, Spelling, bounds_among, is_explained, scaled
from rerank_proxy.learn.requests.structure import template
from rerank_proxy.sites.requests.form import Term
from rerank_proxy.sites.values.money import NUMBER
from rerank_proxy.sites.values.numbers import read_amount
from rerank_proxy.sites.values.units import is_currency, unit_name

Band = tuple[float, float]

_COUNT = re.compile(r"\(\s*[\d.,]+[^()]{0,15}\)|\b\d+ items?\b")
_NOT_AS_WE_WRITE = re.compile(r"\.\d*0(?!\d)")


def offered_bands(offers: Iterable[OfferedChoice], price: Column, locale: str) -> list[Spelling]:
    """The same filter as a free range, if its links show how one would be spelt, and then as bands."""
    groups: defaultdict[tuple[str, ...], dict[tuple[Term, ...], str]] = defaultdict(dict)
    for offer in offers:
        terms = tuple(term for term in offer.terms if not is_explained(term))
        if 0 < len(terms) <= 2 and _is_about(price, terms, offer.label):
            keys = {key for term in terms for key in (term.key, vocabulary.other_side(term.key)) if key}
            groups[tuple(sorted(keys))].setdefault(terms, _COUNT.sub("", offer.label))
    for labels in sorted(groups.values(), key=len, reverse=True):
        if len(labels) > 1 and (found := _spelt(labels, locale) or _coded(_labelled(labels, locale))):
            return found
    return []


def _is_about(price: Column, terms: Sequence[Term], label: str) -> bool:
    is_named = any(price.names[:1] == [word] for term in terms for word in _words(term))
    has_money = any(unicodedata.category(char) == "Sc" for char in label) or any(
        is_currency(unit_name(word)) for word in re.findall(r"[^\W\d]+", label)
    )
    return bool(re.search(r"\d", label)) and len(label) < 80 and (is_named or has_money)


def _words(term: Term) -> list[str]:
    return vocabulary.telling_words(f"{term.key} {term.value.partition(':')[0]}")


def _spelt(labels: dict[tuple[Term, ...], str], locale: str) -> list[Spelling]:
    """Bands whose terms hold their own bounds."""
    read: dict[Bounds, str] = {}
    for terms, label in labels.items():
        whole = (bounds for bounds in bounds_among(terms) if len(bounds.terms) == len(terms))
        two_sided = (bounds for bounds in whole if "".join(bounds.templates).count("{m") == 2)
        if (bounds := next(two_sided, None)) and bounds.low < bounds.high:
            read[bounds] = label
    spellings = [bounds.templates for bounds in read]
    templates = max(spellings, key=spellings.count, default=())
    if spellings.count(templates) < 2:
        return []
    read = {bounds: label for bounds, label in read.items() if bounds.templates == templates}
    shown = {round(number) for label in read.values() for number in _numbers(label, locale)}
    ends = {end for bounds in read for end in (bounds.low, bounds.high) if 0 < end < math.inf}
    factor = max((1, 100), key=lambda factor: sum(round(end / factor) in shown for end in ends))
    values = " ".join(term.value for bounds in read for term in bounds.terms)
    free = Spelling(scaled(templates, factor), (*(mark for mark in ("*", "null") if mark in values), ""))
    bands = {(bounds.low / factor, bounds.high / factor): bounds.terms for bounds in read}
    if _NOT_AS_WE_WRITE.search(values) and len(templates) == 1:
        return [free, *_coded({band: terms[0] for band, terms in bands.items()})]
    return [free, free._replace(bands=tuple(sorted(bands)))]


def _labelled(labels: dict[tuple[Term, ...], str], locale: str) -> dict[Band, Term]:
    """Bands that only their labels explain. One number is an open end, at whichever end of the others."""
    numbers = {terms[0]: _numbers(label, locale) for terms, label in labels.items() if len(terms) == 1}
    bands = {
        (ends[0], ends[1]): term for term, ends in numbers.items() if len(ends) == 2 and ends[0] < ends[1]
    }
    closed = sorted(bands)
    for term, ends in numbers.items() if closed else ():
        if len(ends) == 1 and ends[0] <= closed[0][0]:
            bands[-math.inf, ends[0]] = term
        elif len(ends) == 1 and ends[0] >= closed[-1][1]:
            bands[ends[0], math.inf] = term
    return bands


def _coded(bands: dict[Band, Term]) -> list[Spelling]:
    terms = [bands[band] for band in sorted(bands)]
    if len(terms) < 2 or len({term.key for term in terms}) > 1:
        return []
    # A parameter may hold other facets too, each under a label of its own.
    label = "".join(terms[0].value.partition(":")[:2])
    label *= all(term.value.startswith(label) and term.value != label for term in terms)
    codes = tuple(term.value.removeprefix(label) for term in terms)
    return [Spelling((template(terms[0].key, label + "{value}"),), bands=tuple(sorted(bands)), codes=codes)]


def _numbers(label: str, locale: str) -> list[float]:
    amounts = (read_amount(number[0], locale) for number in NUMBER.finditer(label))
    return list(dict.fromkeys(amount.low for amount in amounts if amount))
