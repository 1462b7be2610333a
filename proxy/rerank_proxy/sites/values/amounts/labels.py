"""Which amount each word belongs to, and what the words around one amount say of it."""

from collections.abc import Sequence
from typing import NamedTuple

from rerank_proxy.sites.values.amounts.joining import Piece, Unclear
from rerank_proxy.sites.values.units import PIECE, Basis
from rerank_proxy.sites.values.words import Word

# These stand on either side of their amount. The other roles' words stand in front of it.
NOUNS = ("shipping", "deposit", "member", "saving", "tax")
_ROLES_OF_PRICES = ("former", "regular", "current")
_ROLES = (*NOUNS, "limit", *_ROLES_OF_PRICES)
_SEPARATORS = (",", ";", "|", "·", "•", ")", "+")
_OPENS_LABEL = (*_ROLES, "price", "unit_price", "from", "over", "free")
_ADVERBS = {"each": PIECE, "daily": "day", "weekly": "week", "monthly": "month", "yearly": "year"}
_EMPTY = ("price", "filler", "about", "for")
HARMLESS = (
    *_EMPTY,
    "current",
    "regular",
    "from",
    "or_more",
    "over",
    "to",
    "out_of",
    "per",
    "plus",
    "with",
    "without",
)
_NOTES = ("shipping", "deposit", "tax", "net", "free", "unit_price")


class Label(NamedTuple):
    role: str
    """Empty if the words give none."""
    basis: Basis | None
    is_open: bool
    """As in "from 5"."""
    unknown_before: tuple[Word, ...]
    unknown_after: tuple[Word, ...]


def share_out(first: Piece, second: Piece) -> None:
    """Moves the words between two amounts that introduce the second one to its label."""
    words = first.words
    if first.is_money and not second.is_money:
        cut = _open_bracket(words)
    else:
        cut = min(_open_bracket(words), _start_of_label(first, second))
    first.words, second.before = words[:cut], words[cut:]


def _open_bracket(words: Sequence[Word]) -> int:
    texts = [word.text for word in words]
    return next((i for i, text in enumerate(texts) if text == "(" and ")" not in texts[i:]), len(words))


def _start_of_label(first: Piece, second: Piece) -> int:
    words = first.words
    has_colon = bool(words) and words[-1].text in (":", "=")
    was_added = any(word.means("plus") for word in first.before)
    for i, word in enumerate(words):
        is_last = all(later.is_mark for later in words[i + 1 :])
        if word.means("tax") and (_is_linked(words, i) or not is_last):
            continue
        if word.means(*NOUNS) and i == 0 and first.is_money:
            is_closed = any(
                later.text in _SEPARATORS or later.means(*_ROLES_OF_PRICES) for later in words[1:]
            )
            if is_closed or (was_added and not has_colon):
                continue
            if not has_colon and second.low > first.low and word.means("shipping", "member", "tax", "off"):
                raise Unclear  # $4 shipping $20
        if word.means(*_OPENS_LABEL) or (is_last and word.means("plus", "for")):
            return i
    return 0 if has_colon else len(words)


def _is_linked(words: Sequence[Word], i: int) -> bool:
    near = [word for word in words[max(0, i - 3) : i + 3] if not word.is_mark or word.means("plus")]
    return any(word.means("plus", "with", "without") for word in near)


def label_of(part: Piece) -> Label:
    bases_before, before = _take_bases(part.before, follows_amount=False)
    bases_after, after = _take_bases(part.words, follows_amount=True)
    bases = list(dict.fromkeys([*filter(None, [part.basis]), *bases_before, *bases_after]))
    if not bases and any(word.means("unit_price") for word in before + after):
        bases = [Basis("unit")]
    basis = Basis(" and ".join(map(str, bases))) if len(bases) > 1 else next(iter(bases), None)

    telling = [word for word in after if not word.means(*_EMPTY)]
    role = part.role or _role_before(before, part) or _role_after(telling)
    if role in ("", "current", "regular") and is_net(before + after):
        role = "net"
    is_open = any(word.means("from", "over") for word in before) or (
        len(telling) == 1 and (telling[0].means("or_more") or telling[0].text in "~〜～")
    )
    return Label(role, basis, is_open, unknown(before, role), unknown(after, role))


def unknown(words: Sequence[Word], role: str = "") -> tuple[Word, ...]:
    """A known word out of its place is no better understood than a foreign one."""
    return tuple(word for word in words if not word.is_mark and not word.means(*HARMLESS, *_NOTES, role))


def _take_bases(words: Sequence[Word], *, follows_amount: bool) -> tuple[list[Basis], list[Word]]:
    """The bases that some words name, and the other words, without punctuation."""
    words = [word for word in words if word.meanings or not word.is_mark]
    bases: list[Basis] = []
    rest: list[Word] = []
    for i, word in enumerate(words):
        previous = words[i - 1] if i else Word(".")
        following = words[i + 1] if i + 1 < len(words) else Word(".")
        is_expected = previous.means("per", "for") or (follows_amount and i == 0)
        is_unmistakable = word.means("measure") and len(word.text) > 1  # the T of a T-shirt is no tonne
        if adverb := next((unit for meaning, unit in _ADVERBS.items() if word.means(meaning)), ""):
            bases.append(Basis(adverb))
        elif word.unit and (is_expected or is_unmistakable) and not (word.means("for") and following.unit):
            bases.append(Basis(word.unit))
        elif previous.means("per") and (not word.meanings or (follows_amount and i == 1 and _is_noun(word))):
            bases.append(Basis(word.stem))
        else:
            rest.append(word)
    return bases, rest


def _is_noun(word: Word) -> bool:
    """Whether it can be a basis after "per", in some language: Italy's "ora" is both "now" and "hour"."""
    return not word.is_mark and not word.means("for", "plus", "with", "without", "free", "former", "tax")


def _role_before(words: Sequence[Word], part: Piece) -> str:
    roles = [role for i, word in enumerate(words) if (role := _role_of(word)) and not _is_note(words, i)]
    if part.is_money and any(word.means("free") for word in words) and "current" not in roles:
        return "limit"  # free shipping over $35
    if "limit" in roles and not words[-1].meanings:
        roles.remove("limit")  # it speaks of that word, as in "Preço do produto"
    # In "now save $5" and "standard shipping $4", the more particular word tells.
    return min(roles, key=_ROLES.index, default="")


def _role_after(words: Sequence[Word]) -> str:
    roles = [_role_of(word) for word in words[:2]]
    if len(roles) == 2 and roles[0] in ("regular", "current") and roles[1] in NOUNS:
        return roles[1]
    return roles[0] if roles and not _is_note(words, 0) else ""


def _role_of(word: Word) -> str:
    return next((role for role in _ROLES if word.means(role)), "")


def _is_note(words: Sequence[Word], i: int) -> bool:
    """Such as "shipping included" or "ex VAT", which speak of the price and are no amounts themselves."""
    if words[i].means("tax") and _is_linked(words, i):
        return True
    return words[i].means(*NOUNS) and any(word.means("with", "free") for word in words[i : i + 2])


def is_net(words: Sequence[Word]) -> bool:
    words = [Word("."), *(word for word in words if not word.means("filler")), Word(".")]
    return any(
        word.means("net")
        or (
            word.means("tax")
            and not before.means("with")
            and (before.means("plus", "without") or after.means("without"))
        )
        for before, word, after in zip(words, words[1:], words[2:], strict=False)
    )
