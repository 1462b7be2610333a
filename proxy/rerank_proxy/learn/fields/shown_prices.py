"""Which of the amounts in a row a shopper would take for its price, and which for its former price.

This looks at one row at a time, as a person does. `prices` then seeks selectors that give the same.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import islice, permutations
from statistics import median
from typing import NamedTuple

from selectolax.lexbor import LexborNode

from rerank_proxy.learn.answers import css
from rerank_proxy.learn.answers.tables import SAMPLE, Table
from rerank_proxy.learn.fields.row_amounts import (
    AMONG_WORDS,
    BEYOND_A_PRICE,
    FOR_A_FEW,
    NOT_NAMED,
    NOT_STATED,
    OTHER_CURRENCY,
    PER_PERIOD,
    RULED_OUT,
    STRUCK,
    Amount,
    amounts_of,
    bare_numbers,
    holders_in,
    money_in,
    named_prices_in,
)
from rerank_proxy.learn.fields.structured_data import stated_prices

_WORD = re.compile(r"[^\W\d]{2,}")
_NEAR = 4  # steps up to the box that two prices share
_DEEPEST_SALE = 0.09  # of the former price. A smaller amount is something else.
_FAR_HIGHER = 2.5  # times
_FEWEST_PAYMENTS, _MOST_PAYMENTS = 5, 400


class ShownPrice(NamedTuple):
    price: Amount | None = None
    former: Amount | None = None


def shown_prices(table: Table, locale: str) -> list[ShownPrice]:
    """For the first rows of a page's markup."""
    rows = table.rows[:SAMPLE]
    amounts = _weighed(_amounts(rows, locale), stated_prices(table))
    # A sign that every row has tells nothing, as when a shop sells only by the metre.
    usual = median([min(amount.doubt for amount in each) for each in amounts if each] or [0])
    limit = RULED_OUT + (usual if usual < STRUCK else 0)
    places = Counter(place for each in amounts for place in {_place_of(amount.node) for amount in each})
    usual_places = {place for place, count in places.items() if count >= 0.7 * max(places.values())}
    shown = [_choose(each, limit, usual_places) for each in amounts]
    shown = _unless_odd(shown, lambda price: price.is_hidden)
    shown = _unless_odd(shown, lambda price: price.is_periodic)
    return _paid_off_by(shown, rows, locale) or shown


def drawn_count(rows: Sequence[LexborNode]) -> int:
    """Not counting the blanks that a script fills as they come into view."""
    return sum(bool(row.text(strip=True)) for row in rows)


def _amounts(rows: Sequence[LexborNode], locale: str) -> list[list[Amount]]:
    with_currency = sum(bool(money_in(row)) for row in rows)
    # A style sheet may draw the price's sign. The few amounts that have one are then something else.
    has_signs = with_currency >= len(rows) / 2 or with_currency >= max(
        drawn_count(rows) / 8, sum(bool(named_prices_in(row)) for row in rows) / 2
    )
    holders = [list(holders_in(row, money_in if has_signs else named_prices_in)) for row in rows]
    pairs = list(zip(rows, _without_notices(holders), strict=True))
    amounts = [list(amounts_of(row, each, locale)) for row, each in pairs]
    if misnomers := _misnomers(amounts):
        return [list(amounts_of(row, each, locale, misnomers)) for row, each in pairs]
    return amounts


def _misnomers(amounts: Sequence[list[Amount]]) -> set[str]:
    """A former price has a lower one beside it. A class whose amount often has none marks no former price."""
    lowest: defaultdict[str, float] = defaultdict(float)
    for each in amounts:
        least = min((amount.value for amount in each if amount.doubt < FOR_A_FEW), default=math.inf)
        names = {name: one for one in each if 0 < one.value < least for name in one.striking_classes}
        for name, amount in names.items():
            # Words beside it may say why there is no other, as "See price in cart" does.
            lowest[name] += 0.4 if amount.has_label else 1
    return {name for name, count in lowest.items() if count >= max(2, sum(map(bool, amounts)) / 5)}


def _weighed(amounts: Sequence[list[Amount]], stated: Sequence[set[float]]) -> list[list[Amount]]:
    """With the doubts that only other amounts can raise. Of two currencies in every row, the first counts."""
    units = Counter(unit for each in amounts for unit in dict.fromkeys(amount.unit for amount in each))
    usual_unit = max(units, key=units.__getitem__, default="")

    def weighed(amount: Amount, rivals: Sequence[Amount], stated: set[float]) -> Amount:
        doubt = OTHER_CURRENCY * (amount.unit != usual_unit) + NOT_STATED * (amount.value not in stated)
        doubt += FOR_A_FEW * _is_an_extra(amount, rivals)
        return amount._replace(doubt=amount.doubt + doubt + PER_PERIOD * _is_a_share(amount, rivals))

    return [
        [weighed(amount, each, own) for amount in each] for each, own in zip(amounts, stated, strict=False)
    ]


def _choose(amounts: Sequence[Amount], limit: float, usual_places: set[str]) -> ShownPrice:
    least = min((amount.doubt for amount in amounts), default=limit)
    if least >= limit:
        return ShownPrice()
    values = {amount.value for amount in amounts if amount.doubt < limit or amount.may_be_former}
    savings = {round(high - low, 2) for high, low in permutations(values, 2) if high > low > high - low}
    likeliest = [amount for amount in amounts if amount.doubt == least]
    likeliest = [amount for amount in likeliest if amount.value not in savings] or likeliest
    # Of two that stand side by side, nobody pays the higher. One that stands apart is an offer for a few.
    fair = [amount for amount in amounts if amount.doubt <= least + AMONG_WORDS + NOT_NAMED]
    usual = max(fair, key=lambda amount: (_place_of(amount.node) in usual_places, -amount.doubt))
    beside = [
        each
        for each in likeliest
        if usual.striking_classes or _are_near(each.node, usual.node)
        if each.value >= _DEEPEST_SALE * usual.value
        if each.basis == usual.basis or not each.is_periodic  # a week's rent is no reduction of a month's
    ]
    price = min(beside, key=lambda each: each.value, default=usual)
    higher = (
        each for each in amounts if (each.may_be_former or each.is_regular) and each.value > price.value
    )
    return ShownPrice(price, next((amount for amount in higher if amount.unit == price.unit), None))


def _unless_odd(shown: list[ShownPrice], has_trait: Callable[[Amount], bool]) -> list[ShownPrice]:
    """A row that is sold out may still have a price in its pop-up, and one on lease only a monthly one."""
    traits = [each.price is not None and has_trait(each.price) for each in shown]
    if 2 * sum(traits) > sum(each.price is not None for each in shown):
        return shown
    return [ShownPrice() if is_odd else each for each, is_odd in zip(shown, traits, strict=True)]


def _paid_off_by(shown: Sequence[ShownPrice], rows: Sequence[LexborNode], locale: str) -> list[ShownPrice]:
    """Where only instalments have a currency, the prices are the bare numbers that rise in step with them."""
    payments = {
        position: each.price.value
        for position, each in enumerate(shown)
        if each.price and each.price.value and (each.price.is_periodic or each.price.speaks_of_credit)
    }
    if len(set(payments.values())) < 3 or 2 * len(payments) <= sum(bool(each.price) for each in shown):
        return []
    numbers: defaultdict[str, dict[int, Amount]] = defaultdict(dict)
    for position, row in enumerate(rows):
        for amount in amounts_of(row, bare_numbers(row), locale):
            if amount.doubt < STRUCK:
                numbers[_place_of(amount.node)].setdefault(position, amount)
    for own in numbers.values():
        terms = [own[position].value / payment for position, payment in payments.items() if position in own]
        usual = median(terms or [0])
        in_step = sum(0.8 * usual <= term <= 1.25 * usual for term in terms)
        if _FEWEST_PAYMENTS <= usual <= _MOST_PAYMENTS and in_step >= 0.7 * len(payments):
            return [ShownPrice(own.get(position)) for position in range(len(rows))]
    return []


def _without_notices(holders: Sequence[list[LexborNode]]) -> list[list[LexborNode]]:
    """A sentence that many rows repeat with the same amount is about the shop, not about a product."""
    texts = Counter(text for each in holders for text in set(map(css.text_of, each)))
    often = max(3, len(holders) / 4)
    notices = {text for text, count in texts.items() if count >= often and len(_WORD.findall(text)) >= 4}
    return [[node for node in each if css.text_of(node) not in notices] for each in holders]


def _is_a_share(amount: Amount, rivals: Sequence[Amount]) -> bool:
    """An instalment or one piece's price: so many of it make another amount, with or without interest."""
    wholes = [rival.value for rival in rivals if rival.doubt < RULED_OUT]
    if amount.speaks_of_credit and any(2 * amount.value <= whole for whole in wholes):
        return True
    return any(
        0.98 * whole <= count * amount.value <= 1.4 * whole for count in amount.counts for whole in wholes
    )


def _is_an_extra(amount: Amount, rivals: Sequence[Amount]) -> bool:
    """A fee or a reward, in words of any language: it needs a label, and a far higher amount needs none."""
    plain = (
        each for each in rivals if each.doubt <= amount.doubt and not (each.has_label or each.may_be_former)
    )
    return amount.has_label and any(each.value > _FAR_HIGHER * amount.value for each in plain)


def _place_of(node: LexborNode) -> str:
    return " ".join(map(css.kind_of, (node, node.parent or node)))


def _are_near(one: LexborNode, other: LexborNode) -> bool:
    if _place_of(one) == _place_of(other) and (one.parent or one).mem_id == (other.parent or other).mem_id:
        return True
    around = {above.mem_id for above in (one, *islice(css.ancestors(one), _NEAR))}
    shared = next(
        (above for above in (other, *islice(css.ancestors(other), _NEAR)) if above.mem_id in around), None
    )
    return shared is not None and not shared.css_first(BEYOND_A_PRICE)
