"""The amounts that one row's markup holds, each with what speaks against its being the price."""

import functools
import re
from collections.abc import Callable, Iterator, Sequence, Set
from typing import NamedTuple

from selectolax.lexbor import LexborNode

from rerank_proxy.learn import vocabulary
from rerank_proxy.learn.answers import css
from rerank_proxy.learn.answers.places import UNSEEN, inside_row, label_of, money_count
from rerank_proxy.sites.answers.parsing.visible_text import current_text, is_struck_within, striking_classes
from rerank_proxy.sites.values.amounts.roles import Stated, amounts_in, role_of_name
from rerank_proxy.sites.values.text import JOINT
from rerank_proxy.sites.values.units import PERIODS, PIECE, Basis, kind_of
from rerank_proxy.sites.values.words import entries, table, tokens

BEYOND_A_PRICE = "h2, h3, h4, img, button"

_LONGEST_TEXT = 100
_REST_OF_A_NUMBER = re.compile(r"[ .,]*\d[\d .,]*")
_WITH_CENTS = re.compile(r"\D{0,5}\d[\d.,' ]*[ .,]\d\d\D{0,5}")
_HAS_CENTS = re.compile(r"\d[.,]\d\d(?!\d)")
_BARE_NUMBER = re.compile(r"\d[\d.,' ]{2,12}")
_COUNT = re.compile(r"(?<![\d.,])(?:[3-9]|[1-4]\d)(?= ?[^\W\d]| ?×)")
_MEASURES = ("mass", "volume", "fluid_ounces", "gallons", "length", "area")
_HOLDS = re.compile(r"(?<![a-z])(?:has|with)[-_]")  # `with-list-price` is no list price
_BEFORE_PRICE = re.compile(r"(?<=[a-z]{3})(?=price)")  # as in `oldprice`
_POP_UP = re.compile(r"(?i)modal|pop-?up|quick[-_]?(?:view|shop|look)|tooltip")
# "Card" alone is the commonest name for a row, so it counts only as the kind of a price.
_CARD_PRICE = re.compile(r"(?i)price[-_]*card$|prices?(?:__|--)card[-_]?price$")

# How strongly each sign speaks against an amount. From RULED_OUT on, a row is better left without a price.
STRUCK, _ZERO, _OTHER_ROLE, _PER_UNIT, RULED_OUT = 100, 60, 50, 45, 40
PER_PERIOD, _NAMED_OTHERWISE, OTHER_CURRENCY, FOR_A_FEW, _HIDDEN, _BEFORE_TAX = 30, 20, 15, 12, 10, 8
AMONG_WORDS, NOT_STATED, NOT_NAMED = 5, 3, 2

Count = Callable[[LexborNode], int]
"""How many amounts an element holds."""


class Amount(NamedTuple):
    value: float
    unit: str
    node: LexborNode
    doubt: int
    may_be_former: bool
    is_regular: bool
    """It is the price, unless a lower one stands beside it."""
    counts: frozenset[int]
    """The small whole numbers in its label, as the 6 in "6 payments of"."""
    speaks_of_credit: bool
    basis: Basis | None
    has_label: bool
    """Words that are not understood stand beside it."""
    is_hidden: bool
    striking_classes: frozenset[str]
    """Where nothing but their names says that it is struck through."""

    @property
    def is_periodic(self) -> bool:
        return self.basis is not None and self.basis.unit in PERIODS


def money_in(node: LexborNode) -> int:
    return money_count(css.text_of(node))


def named_prices_in(node: LexborNode) -> int:
    """On a page that writes no currency, only an element's name tells a price."""
    named = sum(any(map(str.isdigit, each.text())) for each in node.css("*") if _is_named_price(each))
    return min(named, 1) if _has_cents_apart(node) else named


def bare_numbers(row: LexborNode) -> list[LexborNode]:
    return [node for node in row.css("*") if _BARE_NUMBER.fullmatch(css.own_text(node))]


def holders_in(node: LexborNode, count: Count) -> Iterator[LexborNode]:
    """The smallest elements that each hold a whole amount."""
    if node.tag in UNSEEN or not (total := count(node)):
        return
    inner = [child for child in css.children(node) if count(child)]
    text = css.text_of(node)
    rest = text.replace(css.text_of(inner[0]), "", 1) if len(inner) == 1 else ""
    is_one_amount = total == 1 and len(text) < 30 and _REST_OF_A_NUMBER.fullmatch(rest) is not None
    is_one_amount &= not any(_HAS_CENTS.search(child.text()) for child in inner)
    is_one_amount |= count is named_prices_in and _has_cents_apart(node)
    for child in () if is_one_amount else inner:  # else the child has only the cents, or lacks them
        yield from holders_in(child, count)
    has_own = total > sum(map(count, inner)) and (count is money_in or not inner)
    if len(text) <= _LONGEST_TEXT and (is_one_amount or has_own):
        yield node


def amounts_of(
    row: LexborNode, holders: Sequence[LexborNode], locale: str, misnomers: Set[str] = frozenset()
) -> Iterator[Amount]:
    """`misnomers` are classes that sound like a former price's, and are not on this page."""
    for node in holders:
        striking, chain = frozenset(striking_classes(node, {row.mem_id})), inside_row(node, row)
        is_misnamed = bool(striking) and striking <= misnomers
        is_struck = is_struck_within(node, {row.mem_id}) and not is_misnamed
        stated = amounts_in(node.text(separator=JOINT) if is_struck else current_text(node), locale)
        around = _wrappers(node, row, holders)
        names = [name for each in around for name in css.names_of(each)] + [*label_of(chain)]
        roles = set(map(_role_of, names)) - {"", "current"}
        roles -= {"former", "regular"} if is_misnamed else set()
        label = css.text_of(around[-1])
        counts = frozenset(map(int, _COUNT.findall(label)))
        is_hidden = any(css.is_hidden(each) or _is_pop_up(each) for each in chain)
        by_place = STRUCK * is_struck + _HIDDEN * is_hidden + _doubt_of_names(roles)
        by_place += NOT_NAMED * ("regular" in roles or not any(map(_is_named_price, chain)))
        spelt_out = " . ".join(" ".join(vocabulary.tokens(name)) for name in names)
        is_for_a_few = _says("conditions", label) or _says("classes", spelt_out)
        by_place += FOR_A_FEW * (is_for_a_few or any(map(_CARD_PRICE.search, names)))
        for amount in [each for each in stated if each.kind == "money"] or stated[:1]:
            amount = _with_label(amount, around, locale)
            is_plain = amount.basis is None and amount.role in ("current", "regular", "former")
            yield Amount(
                float(amount.low),
                amount.unit,
                node,
                by_place + _doubt_of_words(amount),
                may_be_former=is_plain
                and (is_struck or is_misnamed or amount.role != "current" or "former" in roles),
                is_regular=is_plain and "regular" in roles,
                counts=counts,
                speaks_of_credit=_says("credit", f"{label} . {spelt_out}"),
                basis=amount.basis,
                has_label=_has_unknown_words(label, locale),
                is_hidden=is_hidden,
                striking_classes=striking,
            )


def _role_of(name: str) -> str:
    return role_of_name(_BEFORE_PRICE.sub(" ", _HOLDS.split(name)[0]))


def _has_cents_apart(node: LexborNode) -> bool:
    """Its text is one number, whose last two digits have an element of their own."""
    last = css.children(node)[-1:]
    is_apart = any(re.fullmatch(r"[., ]*\d\d", css.text_of(each)) for each in last)
    return is_apart and _WITH_CENTS.fullmatch(css.text_of(node)) is not None


def _wrappers(node: LexborNode, row: LexborNode, holders: Sequence[LexborNode]) -> list[LexborNode]:
    """An amount's element, and those around it that hold nothing but it and its label."""
    others = {
        above.mem_id for other in holders if other.mem_id != node.mem_id for above in css.ancestors(other)
    }
    wrappers = [node]
    for above in inside_row(node, row)[1:]:
        is_label = len(css.text_of(above)) <= _LONGEST_TEXT and not above.css_first(BEYOND_A_PRICE)
        if above.mem_id in others or not is_label:
            break
        wrappers.append(above)
    return wrappers


def _with_label(amount: Stated, wrappers: Sequence[LexborNode], locale: str) -> Stated:
    """The amount as the widest text that explains it has it: `<b>2 €</b> / kg` is no plain 2 €."""
    for wrapper in reversed(wrappers[1:]):
        for wider in amounts_in(current_text(wrapper), locale):
            is_explained = wider.basis or wider.is_labelled or wider.is_bracketed or wider.role != "current"
            if wider.low == amount.low and is_explained:
                return wider
    return amount


def _has_unknown_words(text: str, locale: str) -> bool:
    return any(amount.unknown_before or amount.unknown_after for amount in amounts_in(text, locale))


def _says(subject: str, text: str) -> bool:
    """Whether it has a phrase from one of the lists of side prices in words.toml."""
    return _phrases(subject).search(" ".join(tokens(re.sub(r"\d+", "#", text)))) is not None


@functools.cache
def _phrases(subject: str) -> re.Pattern[str]:
    phrases = (re.escape(" ".join(tokens(entry))) for entry in entries(table("side_prices")[subject]))
    return re.compile(rf"(?<!\S)(?:{'|'.join(phrases)})(?!\S)")


def _doubt_of_words(amount: Stated) -> int:
    doubt = {"current": 0, "regular": 0, "net": _BEFORE_TAX}.get(amount.role, _OTHER_ROLE)
    doubt += _doubt_of_basis(amount.basis)
    is_among_words = amount.is_bracketed or amount.unknown_before or amount.unknown_after
    return doubt + AMONG_WORDS * bool(is_among_words) + _ZERO * (amount.low <= 0)


def _doubt_of_basis(basis: Basis | None) -> int:
    if basis is None or basis == Basis(PIECE):
        return 0
    if basis.unit in PERIODS:
        return PER_PERIOD
    # Any other word may be some language's "each", so it only counts against an amount that has a rival.
    return _PER_UNIT if kind_of(basis.unit) in _MEASURES or basis.quantity != 1 else AMONG_WORDS


def _doubt_of_names(roles: set[str]) -> int:
    """A "regular" price is the price until a lower one stands beside it. "Tax" may well be included."""
    return _NAMED_OTHERWISE * bool(roles - {"regular", "net", "tax"}) + _BEFORE_TAX * ("net" in roles)


def _is_named_price(node: LexborNode) -> bool:
    return any(map(vocabulary.names_a_price, css.names_of(node)))


def _is_pop_up(node: LexborNode) -> bool:
    """A link or a button of that name only opens one."""
    is_named = node.tag not in ("a", "button", "span") and any(map(_POP_UP.search, css.names_of(node)))
    return is_named or node.tag == "dialog"
