"""The amounts in a row of JSON, with the features that their keys and their neighbours give them."""

import functools
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import isclose
from statistics import median
from typing import Any

from rerank_proxy.sites.answers.offers.phrases import says
from rerank_proxy.sites.answers.offers.variants import variants_in_data
from rerank_proxy.sites.answers.parsing.json_leaves import Leaf, leaves_in
from rerank_proxy.sites.values.amounts.candidates import Candidate
from rerank_proxy.sites.values.amounts.roles import role_of_name, statement_of
from rerank_proxy.sites.values.money import money_count
from rerank_proxy.sites.values.names import is_named, name_parts, names_a_price
from rerank_proxy.sites.values.units import is_currency, unit_name

_PLAIN_NUMBER = re.compile(r"\d{1,15}(?:\.\d{1,2}|\.\d{4,15})?")
_PER_UNIT = re.compile(
    r"(?i)\w/\w|square|sq_?(?:m|ft)|m2|(?<= )unit\b|(?:reference|comparison|bulk|cup)_?price"
)
_CURRENCY_KEY = re.compile(
    r"(?i)(?:price_?)?(?:currency|moneda|moeda|valuta|waluta|devise)(?:_?(?:code|id|symbol))?"
)
_CARD_PRICE = re.compile(r"(?i)card_?price|price_?with_?card")
_OWN_KEY = re.compile(r'"[^"]*\d{3}[^"]*"')  # such as the product's barcode
_ONE_VARIANT = re.compile(r"(?<!\| )\[\d+\]\.")
_VARIANT = re.compile(r"\w*(?:variant|sku|item|offer|seller)\w*\[\d+\]", re.IGNORECASE)
_BY_ROLE = {
    "former": "says_former",
    "regular": "named_regular",
    "member": "says_member",
    "net": "named_net",
    "tax": "unnamed",
    "per_unit": "per_measure",
}
_NOT_FOR_ALL = (
    "says_member",
    "says_former",
    "replaced",
    "says_multiple",
    "per_measure",
    "needs_card",
    "needs_quantity",
    "needs_more",
    "among_words",
)
_LONGEST_TEXT = 50
_DEEPEST_SALE = 0.05


@dataclass(frozen=True)
class Data:
    """Under which keys one site's rows have their amounts."""

    locale: str
    shares: Mapping[str, float] = field(default_factory=dict)
    """Of the rows that have an amount in each place."""
    sales: Mapping[str, bool] = field(default_factory=dict)
    """For each place that was seen, whether it holds the price after a reduction."""

    @classmethod
    def of(cls, rows: Sequence[Any], locale: str) -> "Data":
        found = [cls(locale).candidates(row) for row in rows]
        counts = Counter(place for each in found for place in {one.place for one in each if one.value})
        style = cls(locale, {place: count / len(rows) for place, count in counts.items()})
        pairs: defaultdict[str, list[tuple[Candidate, Candidate]]] = defaultdict(list)
        for each in filter(None, found):
            style._note_shares(each)
            leader = max(each, key=Candidate.score)
            for one in each:
                pairs[one.place] += [(one, leader)] * bool(one.value and leader.value)
        return replace(style, sales={place: style._is_sale(own) for place, own in pairs.items() if own})

    def candidates(self, row: Any) -> list[Candidate]:
        leaves = leaves_in(row)
        found = [each for leaf in leaves if _may_be_money(leaf) for each in self._in_leaf(leaf)]
        if not found:
            return []
        written = {each.value for each in found if each.unit and each.score() > -10}
        members = {each.value for each in found if each.has("says_member")}
        currencies = [leaf for leaf in leaves if _is_a_currency(leaf)]
        for each in found:
            is_higher = any(other.value > each.value and other.score() > -10 for other in found)
            each.note(written_out=each.value in written, same_as_members=each.value in members and is_higher)
            each.note(in_cents=any(0 < each.value == round(100 * other.value) for other in found))
            each.note(unit_price_times_size=each.has("per_measure") and _is_for_the_pack(each, found, leaves))
            if currencies and not each.unit:
                nearest = max(
                    currencies, key=lambda leaf: len({*leaf.path.split(".")} & {*each.path.split(".")})
                )
                each.unit = unit_name(nearest.value)
            tops = (other.value for other in found if other.has("upper_end") and _are_beside(other, each))
            if (top := min(tops, default=0)) > each.value:
                each.high = top
        _span_variants([each for each in found if each.has("one_variant") and each.score() > -10], row)
        return found

    def note_rivals(self, found: Sequence[Candidate]) -> None:
        """The price after a reduction has a key of its own, which other rows lack or fill with a zero."""
        self._note_shares(found)
        leader = max(found, key=Candidate.score)
        for each in found:
            if 0 < each.value < leader.value and not each.has("same_as_members"):
                known = self.sales.get(each.place)
                if self._is_sale([(each, leader)]) if known is None else known:
                    leader.note(named_regular=True)
                    return each.note(undercuts=True)
        return None

    def _note_shares(self, found: Sequence[Candidate]) -> None:
        for each in found:
            each.note(rows_without=round(1 - self.shares.get(each.place, 0), 1))

    def _is_sale(self, pairs: Sequence[tuple[Candidate, Candidate]]) -> bool:
        """Whether a place holds reduced prices, by its amounts and the likeliest other one in their rows."""
        (one, usual), shares = pairs[0], [low.value / high.value for low, high in pairs]
        if not _DEEPEST_SALE < min(shares) < 1 or max(shares) > 1 or one.has("named_net", "named_multibuy"):
            return False
        if usual.has("named_gross") and not one.has("named_gross", "named_reduced") and max(shares) < 1:
            return False  # lower in every row than a price that is said to include tax
        if _are_beside(one, usual) and one.score("possible") >= 0 and not one.has("named_regular"):
            is_as_common = self.shares.get(one.place) == self.shares.get(usual.place)
            is_as_plain = one.has("named_price") or not usual.has("named_price")
            if one.has("named_current") or (max(shares) == 1 and is_as_common and is_as_plain):
                return True
        # Only its size tells a `discountPrice` from the amount that is taken off.
        is_same_variant = _VARIANT.findall(one.path) == _VARIANT.findall(usual.path)
        is_open = not one.basis and not one.has(*_NOT_FOR_ALL)
        return one.has("named_reduced") and is_open and is_same_variant and median(shares) > 0.5

    def _in_leaf(self, leaf: Leaf) -> Iterator[Candidate]:
        path, keys, value = leaf
        is_text, named = isinstance(value, str), _features_of(keys) or frozenset()
        place = _OWN_KEY.sub("*", path)
        if is_text and not _PLAIN_NUMBER.fullmatch(value):
            statement = statement_of(value, self.locale)
            amounts = [each for each in statement.amounts if each.kind == "money"]
            amounts = amounts or [each for each in statement.amounts if not statement.wording.strip("#")]
            found = Candidate.in_text(amounts, place)
            for position, each in enumerate(found):
                each.slot = f"{statement.wording} {position}" * (len(found) > 1)
                each.note(
                    is_text=bool(each.unit),
                    needs_card=says("member", value),
                    needs_quantity=says("quantity", value),
                    needs_more=says("conditions", value),
                )
        else:
            found = [Candidate(float(value), place)] if is_text or abs(value) < 1e15 else []
        for each in found:
            each.path = path
            each.note(**dict.fromkeys(named - {"unnamed_key"}, 1), unnamed="unnamed_key" in named)
            each.note(
                zero=each.value <= 0, depth=path.count("."), one_variant=bool(_ONE_VARIANT.search(path))
            )
            yield each


@functools.lru_cache(maxsize=8192)
def _features_of(keys: tuple[str, ...]) -> frozenset[str] | None:
    """What a value's keys say of it, its own first. None if they say that it is no money."""
    own = name_parts("".join(keys[:1]))
    if own and is_named("not_money", own[-1]):
        return None
    telling = [words for key in keys if (words := [w for w in name_parts(key) if not is_named("neutral", w)])]
    near, nearer = " ".join(keys[:3]), " ".join(keys[:2])
    roles = (role for key in keys[:3] if (role := role_of_name(key)) not in ("", "current"))
    role = "per_unit" if _PER_UNIT.search(near) else "net" if "net" in name_parts(near) else next(roles, "")
    is_price = any(names_a_price(word) for words in telling[:3] for word in words)
    features = {
        "unnamed_key": not is_price and role_of_name("".join(keys[:1])) != "former",
        _BY_ROLE.get(role, "says_aside"): bool(role),
        "named_price": any(len(words) == 1 and names_a_price(words[0]) for words in telling[:1]),
        "named_current": is_named("current", nearer),
        "named_reduced": is_named("reduced", near),
        "named_multibuy": is_named("multibuy", near),
        "named_gross": is_named("gross", nearer)
        or (is_named("tax", nearer) and "with" in name_parts(nearer)),
        "upper_end": is_named("upper_end", nearer),
    }
    if is_named("struck", near):
        features["says_former"] = True
    if names_members(near):
        features["says_member"] = True
    return frozenset(name for name, holds in features.items() if holds)


def _span_variants(amounts: Sequence[Candidate], row: Any) -> None:
    """Widen one variant's price to the range of all that can be bought. Their order means nothing."""
    variants = variants_in_data(row) if amounts else []
    for_sale = [each.price for each in variants if each.is_for_sale] or [each.price for each in variants]
    if len(prices := {each.price for each in variants}) > 1:
        for each in (each for each in amounts if each.value in prices):
            each.value, each.high = min(for_sale), max(for_sale) if len(set(for_sale)) > 1 else None
            each.note(spans_variants=True)


def speaks_of_money(row: Any) -> bool:
    """Whether a row may have an amount above zero. It takes a fraction of the time that listing them does."""
    waiting = [(row, False)]
    for value, is_price in waiting:
        if type(value) is str:
            if len(value) <= _LONGEST_TEXT and _hints_at_money(value, is_price):
                return True
        elif type(value) is dict:
            waiting += [(item, is_price or names_a_price(key)) for key, item in value.items() if item]
        elif type(value) is list:
            waiting += [(item, is_price) for item in value if item]
        elif is_price and value is not True:
            return True
    return False


@functools.lru_cache(maxsize=8192)
def _hints_at_money(text: str, is_price: bool) -> bool:
    return (any(map(str.isdigit, text)) if is_price else money_count(text) > 0) or names_a_price(text)


def names_members(keys: str) -> bool:
    """A card alone is the commonest name for a row, so it counts only as the kind of a price."""
    return is_named("member", keys) or any(map(_CARD_PRICE.fullmatch, keys.split()))


def _may_be_money(leaf: Leaf) -> bool:
    """Its keys call it a price, or it is a short text with a currency."""
    _, keys, value = leaf
    if (named := _features_of(keys)) is None:
        return False
    if isinstance(value, str):
        return len(value) <= _LONGEST_TEXT and ("unnamed_key" not in named or money_count(value) > 0)
    return "unnamed_key" not in named and value is not None and not isinstance(value, bool)


def _is_a_currency(leaf: Leaf) -> bool:
    is_short = isinstance(leaf.value, str) and len(leaf.value) <= 4
    return (
        is_short and any(map(_CURRENCY_KEY.fullmatch, leaf.keys[:2])) and is_currency(unit_name(leaf.value))
    )


def _are_beside(one: Candidate, other: Candidate) -> bool:
    """Whether two values are parts of one offer, and not of a variant."""
    ours, theirs = one.path.split("."), other.path.split(".")
    is_as_deep = len(ours) == len(theirs) and one.path.count("[") == other.path.count("[")
    return (
        is_as_deep and ours[:-2] == theirs[:-2] and _VARIANT.findall(one.path) == _VARIANT.findall(other.path)
    )


def _is_for_the_pack(amount: Candidate, found: Sequence[Candidate], leaves: Sequence[Leaf]) -> bool:
    """Some shops call the pack their unit. Its price is then another unit price times the pack's size."""
    if not all(each.has("per_measure") or each.score() < -10 for each in found):
        return False
    sizes = [
        leaf.value
        for leaf in leaves
        if isinstance(leaf.value, int | float) and "size" in "".join(leaf.keys[:1]).lower()
    ]
    others = [each.value for each in found if each is not amount]
    return any(isclose(amount.value, size * other, rel_tol=0.01) for size in sizes for other in others)
