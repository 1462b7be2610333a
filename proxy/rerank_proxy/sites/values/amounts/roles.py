"""All that a text states: each amount with its role, and the words that nothing explains.

Nothing is chosen here. A field takes the amount that has its role, and the reader of offers weighs the roles.
"""

import functools
import itertools
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from rerank_proxy.sites.values.amounts.figures import figures_in, tidy
from rerank_proxy.sites.values.amounts.joining import Piece, Unclear, joined, part_of
from rerank_proxy.sites.values.amounts.labels import NOUNS, is_net, label_of, share_out, unknown
from rerank_proxy.sites.values.locales import DEFAULT
from rerank_proxy.sites.values.text import STRUCK
from rerank_proxy.sites.values.units import Basis, kind_of
from rerank_proxy.sites.values.words import Word, words_in

MAX_TEXT = 400
_MOST_FIGURES = 12
_STRUCK_WORD = "␞"


class Stated(NamedTuple):
    """One amount. A price per unit has a basis, and the prices of variants have a high end."""

    low: Fraction
    unit: str = ""
    role: str = "current"
    """Or former, regular, saving, shipping, deposit, member,
    tax, net (before tax), multiple ("2 for $5"), limit ("up to $5") or scale ("out of 5")."""
    high: Fraction | None = None
    basis: Basis | None = None
    is_open: bool = False
    """As in "from 5"."""
    is_labelled: bool = False
    """A word gives its role. Otherwise it is taken to be current."""
    is_bracketed: bool = False
    is_free: bool = False
    power: int = 0
    unknown_before: frozenset[str] = frozenset()
    """The stems of its words that are not understood."""
    unknown_after: frozenset[str] = frozenset()
    times: int = 1
    """How many it buys, in an offer such as "2 for $5"."""

    @property
    def kind(self) -> str:
        return kind_of(self.unit)


class Statement(NamedTuple):
    amounts: tuple[Stated, ...] = ()
    wording: str = ""
    """The text without its digits. Texts with one wording have their amounts in the same roles."""

    @property
    def has_words(self) -> bool:
        """Other than those that only name a price."""
        return any(not word.is_mark and not word.means("price") for word in words_in(self.wording))


def amounts_in(text: str, locale: str) -> tuple[Stated, ...]:
    """None at all if the text's numbers are unclear."""
    return statement_of(text, locale).amounts


def has_money(text: str) -> bool:
    return any(kind_of(figure.unit) == "money" for figure in figures_in(tidy(text[:MAX_TEXT]), DEFAULT))


@functools.lru_cache(maxsize=1024)
def is_basis(text: str) -> bool:
    """Whether a text says what an amount before it is for, and nothing else."""
    if not words_in(text) or not (words_in(text)[0].meanings or words_in(text)[0].text == "("):
        return False  # the quick answer for most texts
    amounts = amounts_in(f"$1 {text}", DEFAULT)
    return len(amounts) == 1 and amounts[0].basis is not None and not amounts[0].unknown_after


def has_unknown_words(text: str) -> bool:
    """Other than units."""
    text = tidy(text[:MAX_TEXT])
    for figure in reversed(list(figures_in(text, DEFAULT))):
        text = f"{text[: figure.start]} {text[figure.end :]}"
    return any(not word.is_mark and not word.meanings for word in words_in(text))


def statement_of(text: str, locale: str) -> Statement:
    """A long text is not cut short, since its end could change what its start means."""
    return _statement_of(text, locale) if len(text) <= 20 * MAX_TEXT else Statement()


@functools.lru_cache(maxsize=4096)
def _statement_of(text: str, locale: str) -> Statement:
    text = tidy(text).replace(STRUCK, f" {_STRUCK_WORD} ")
    figures = list(itertools.islice(figures_in(text[:MAX_TEXT], locale), _MOST_FIGURES + 1))
    if len(text) > MAX_TEXT or len(figures) > _MOST_FIGURES:
        return Statement()
    starts, ends = [figure.start for figure in figures], [figure.end for figure in figures]
    gaps = [text[start:end].strip() for start, end in zip([0, *ends], [*starts, len(text)], strict=True)]
    opening, *others = (_without_struck(words_in(gap), is_first=i == 0) for i, gap in enumerate(gaps))
    try:
        parts = [part_of(figure, words, text) for figure, words in zip(figures, others, strict=True)]
        return Statement(tuple(_amounts(opening, parts)), "#".join(gaps))
    except Unclear:
        return Statement()


def _without_struck(words: Sequence[Word], *, is_first: bool) -> list[Word]:
    """A struck amount takes its label with it, and explains the next one's "now" in any language."""
    kept: list[Word] = []
    for word in words:
        if word.text == _STRUCK_WORD:
            kept = [earlier for earlier in kept if not earlier.means("former", "regular")]
        else:
            kept.append(word)
    opens_with_struck = is_first and len(kept) < len(words)
    return [word for word in kept if word.meanings or not opens_with_struck or word.is_mark]


def _amounts(opening: list[Word], parts: list[Piece]) -> list[Stated]:
    is_priced = any(part.is_money for part in parts)
    shares = _take_percentages(opening, parts) if is_priced else []
    words = [*opening, *(word for part in parts for word in part.words)]
    parts = joined(parts)
    if parts:
        parts[0].before = opening
    for first, second in itertools.pairwise(parts):
        share_out(first, second)

    amounts, depth = [], 0
    for part in parts:
        depth += _brackets(part.before)
        amounts.append(_stated(part, is_bracketed=depth > 0, is_first=part is parts[0]))
        depth += _brackets(part.words)
    return amounts + shares + _free(words, amounts)


def _take_percentages(opening: list[Word], parts: list[Piece]) -> list[Stated]:
    """Beside a price, a percentage is a discount or a tax rate. It goes, with its "save" or "off"."""
    shares, before = [], opening
    for part in list(parts):
        if part.unit != "%":
            before = part.words
            continue
        if is_labelled := bool(part.words) and part.words[0].means("saving"):
            del part.words[0]
        _drop_last_saving(before, is_needed=not is_labelled)
        before += part.words
        parts[:] = [other for other in parts if other is not part]
        shares.append(Stated(part.low, "%", "saving"))
    return shares


def _drop_last_saving(words: list[Word], *, is_needed: bool) -> None:
    """In "$9 Save: 10% off" both words are the percentage's. In "$9 off, 10% off" only one is."""
    has_colon = bool(words) and words[-1].text == ":"
    label = words[-1 - has_colon :]
    if label and label[0].means("saving") and (is_needed or has_colon or not label[0].means("off")):
        del words[-len(label) :]


def _stated(part: Piece, *, is_bracketed: bool, is_first: bool) -> Stated:
    label = label_of(part)
    role = label.role
    if not role and part.is_money and not is_first:
        is_asked = bool(part.before) and part.before[-1].means("for")  # van 20 € voor 15 €
        role = "saving" if part.low < 0 else "current" if is_asked else ""
    return Stated(
        part.low,
        part.unit,
        role or "current",
        part.high,
        label.basis,
        label.is_open and part.high is None,
        bool(role),
        is_bracketed,
        power=part.power,
        unknown_before=frozenset(word.stem for word in label.unknown_before),
        unknown_after=frozenset(word.stem for word in label.unknown_after),
        times=part.times,
    )


def _brackets(words: Sequence[Word]) -> int:
    return sum((word.text == "(") - (word.text == ")") for word in words)


def _free(words: Sequence[Word], amounts: Sequence[Stated]) -> list[Stated]:
    """A zero, where something is free with no condition and no word beside that could be a "not"."""
    if not any(word.means("free") for word in words) or any(word.means("without") for word in words):
        return []
    if unknown(words) or any(amount.role == "limit" or not amount.unit for amount in amounts):
        return []
    role = next((noun for noun in NOUNS for word in words if word.means(noun)), "current")
    if role == "current" and any(amount.role != "former" for amount in amounts):
        return []
    return [Stated(Fraction(0), role=role, is_labelled=True, is_free=True)]


@functools.lru_cache(maxsize=1024)
def role_of_name(name: str) -> str:
    """What a field's name, a class or a key says of its amount: a role, "per_unit", or nothing."""
    words = words_in(re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", name))
    if any(word.means("unit_price") or (word.means("per") and word is not words[-1]) for word in words):
        return "per_unit"
    if is_net(words):
        return "net"
    nouns = () if any(word.means("with", "without", "plus") for word in words) else NOUNS
    roles = (role for role in (*nouns, "former", "regular") for word in words if word.means(role))
    return next(roles, "current" if any(word.means("price") for word in words) else "")
