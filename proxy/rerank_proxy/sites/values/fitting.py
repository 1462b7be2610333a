"""Reads a selector's text as the value of its column, such as a mileage, a rating or a price.

The value is the one amount that has the column's role and shape, provided that the rest of the text is
accounted for. Where several have both, the weights of the reader of offers choose, and a tie gives no value.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from rerank_proxy.sites.values.amounts.candidates import Candidate, is_tied
from rerank_proxy.sites.values.amounts.roles import Stated, Statement
from rerank_proxy.sites.values.units import PERIODS, PIECE, Basis, basis_factor, factor, kind_of

_ROUNDING = Fraction(2, 100)
"""How far an amount may be from its restatement in another unit."""
_SETTLED = ("zero", "per_period", "per_measure", "per_something")


class Amount(NamedTuple):
    low: float
    high: float | None = None
    """The other end of a range. Infinite for "from 5"."""
    unit: str = ""

    @property
    def is_range(self) -> bool:
        return (self.high or 0) > self.low


class Shape(NamedTuple):
    """What a column's texts are like."""

    unit: str = ""
    basis: Basis | None = None
    role: str = "current"
    takes_unlabelled: bool = True
    """In a column with another role than "current", an amount with no label has that role."""
    is_price: bool = False
    """The field's name says so, and "free shipping" is no zero in it."""
    has_pack_sizes: bool = False
    """As in "£3 / 250 g": the size after the price is no basis."""
    words: frozenset[str] = frozenset()
    """The stems of the unknown words that most texts have."""
    ending: frozenset[str] = frozenset()
    """Those of them that follow an amount of money. They may be its basis, so every text needs them."""
    companions: frozenset[str] = frozenset()
    """The kinds of the other amounts that most texts have."""
    is_prose: bool = False
    """Most texts have words of their own."""
    out_of: Fraction | None = None
    numbers: int = 1
    position: int = 0
    """Outside money, most texts may have several numbers of one kind. The value is this one of so many."""
    twin: Fraction | None = None
    """Every text has a second price, which is this many times the first."""
    locale: str = "en_US"
    foreign_signs: frozenset[str] = frozenset()
    """Where most texts name their currency, as "USD 900" does, a bare "$" may be another, such as pesos."""


class Converted(NamedTuple):
    position: int
    stated: Stated
    factor: Fraction

    @property
    def value(self) -> Fraction:
        return self.stated.low * self.factor


def fitting_amount(statement: Statement, shape: Shape) -> Amount | None:
    chosen = _only(_in_role(statement, shape), statement, shape)
    if chosen is None or not _accounts_for_amounts(chosen, statement, shape):
        return None
    return _amount(chosen, shape) if _accounts_for_words(chosen.stated, statement, shape) else None


def convertible(statement: Statement, shape: Shape) -> list[Converted]:
    """The amounts that convert to the column's unit and basis, whatever their roles."""
    found = []
    has_unit = any(amount.unit and amount.kind == kind_of(shape.unit) for amount in statement.amounts)
    for position, amount in enumerate(statement.amounts):
        if amount.is_free:
            found.append(Converted(position, amount, Fraction(1)))
        elif amount.role != "scale" and (amount.unit or not has_unit):
            by_unit, by_basis = _unit_factor(amount, statement, shape), _basis_factor(amount, shape)
            if by_unit and by_basis:
                found.append(Converted(position, amount, by_unit * by_basis))
    return found


def _unit_factor(amount: Stated, statement: Statement, shape: Shape) -> Fraction | None:
    if amount.unit in shape.foreign_signs:
        return None
    if amount.unit:
        return (
            Fraction(1)
            if (amount.unit, shape.unit) == (PIECE, "")
            else factor(amount.unit, shape.unit, shape.locale)
        )
    kind = kind_of(shape.unit)
    if kind == "money" and statement.has_words and "" not in shape.companions:
        return None  # only 3 left
    return None if kind == "length" and amount.power == 6 else Fraction(1)  # 5 M


def _basis_factor(amount: Stated, shape: Shape) -> Fraction | None:
    is_pack = shape.has_pack_sizes and amount.basis and kind_of(amount.basis.unit) in ("mass", "volume")
    if amount.basis != shape.basis and amount.kind not in ("money", ""):
        return None  # "250 g each" says nothing of the pack
    return Fraction(1) if is_pack else basis_factor(amount.basis, shape.basis)


def roles_in(statement: Statement) -> list[str]:
    """Each amount's role. One that a lower price has replaced is a former price, with or without a label."""
    both = zip(statement.amounts, Candidate.in_text(statement.amounts), strict=True)
    return ["former" if each.has("replaced") else amount.role for amount, each in both]


def _in_role(statement: Statement, shape: Shape) -> list[Converted]:
    found = convertible(statement, shape)
    if shape.unit == "%" and shape.role == "saving":
        return found
    if shape.role != "current":
        roles = roles_in(statement)
        own = [each for each in found if roles[each.position] == shape.role]
        if own or not shape.takes_unlabelled:
            return own
    plain = [each for each in found if each.stated.role in ("current", "regular")]
    # Bare amounts beside "Free shipping" may well be what shipping costs.
    priced = [amount for amount in statement.amounts if amount.kind == "money" or amount.is_free]
    is_only_free = len(priced) == 1 and priced[0].is_free and priced[0].role == "shipping"
    return plain or (found if is_only_free and not shape.is_price and shape.role == "current" else [])


def _only(found: list[Converted], statement: Statement, shape: Shape) -> Converted | None:
    """The one that is the value. Numbers such as a rating and its count have fixed places."""
    if shape.twin and len(found) == 1:
        return None  # it may be either of the two
    if len(found) == shape.numbers > 1:
        return found[shape.position]
    if shape.numbers > 1 or shape.out_of:  # among ratings, a lone "(12)" counts reviews
        is_bare = not statement.wording.strip("#") and shape.position == 0
        if not is_bare and not any(amount.role == "scale" for amount in statement.amounts):
            return None
    return _likeliest(found, statement, shape) if len(found) > 1 else next(iter(found), None)


def candidates_for(amounts: Sequence[Stated]) -> list[Candidate]:
    """Without what a column settles for itself: which words and which basis are usual, and that 0 may be."""
    bare = [each._replace(unknown_before=frozenset(), unknown_after=frozenset()) for each in amounts]
    return [each.without(_SETTLED) for each in Candidate.in_text(bare)]


def _likeliest(found: Sequence[Converted], statement: Statement, shape: Shape) -> Converted | None:
    listed = candidates_for(statement.amounts)
    weighed = {listed[each.position]: each for each in found}
    is_pair = shape.twin and len(found) == 2 and is_twin(found[0].value, found[1].value, shape.twin)
    for candidate, each in weighed.items():
        candidate.value = float(each.value)
        candidate.note(
            second_of_pair=bool(is_pair) and each is found[1],
            other_basis=shape.basis in (None, Basis(PIECE)) and each.stated.basis != shape.basis,
            restated=any(_restates(each, other) for other in found),
        )
    # Of equal amounts, the one that gives the range's other end says the most.
    best = max(weighed, key=lambda each: (each.score(), -(each.high or math.inf), each.high is not None))
    return None if is_tied(best, list(weighed)) else weighed[best]


def _restates(one: Converted, other: Converted) -> bool:
    """Whether it is the other in another unit. The column's own unit leads, and else the first."""
    is_later = (one.factor != 1, one.position) > (other.factor != 1, other.position)
    return is_later and one.factor != other.factor and abs(one.value - other.value) <= _ROUNDING * other.value


def is_twin(first: Fraction, second: Fraction, ratio: Fraction) -> bool:
    return abs(first * ratio - second) <= Fraction(1, 100) + abs(second) / 500


def _accounts_for_amounts(chosen: Converted, statement: Statement, shape: Shape) -> bool:
    own = chosen.stated
    return all(other is own or _is_explained(other, own, shape) for other in statement.amounts)


def _is_explained(other: Stated, own: Stated, shape: Shape) -> bool:
    if other.role == "scale":
        return other.low == shape.out_of
    if (
        other.role == "former"
        and (other.unit, other.basis) == (own.unit, own.basis)
        and own.role == "current"
    ):
        return other.low >= own.low > 0 or own.is_free
    if other.kind == own.kind and other.basis and other.basis != own.basis:
        # One kilo may cost what the pack does, but a week's rent is not the whole.
        is_same = other.low == own.low and other.role == "current"
        return not is_same or kind_of(other.basis.unit) in ("mass", "volume", PIECE, "unit")
    if other.role != "current" and (other.kind == "money" or other.is_free or other.unit == "%"):
        return True
    if other.kind in shape.companions or other.low == own.low or (shape.is_prose and other.kind != own.kind):
        return True
    if other.kind == own.kind:
        return other.is_bracketed or factor(other.unit, shape.unit, shape.locale) is not None
    return own.role == "shipping" and (other.unit in PERIODS or other.kind in ("time", "date"))


def _accounts_for_words(own: Stated, statement: Statement, shape: Shape) -> bool:
    if shape.is_prose:  # no word there is usual, so the unit must tell, and no word may follow a price
        is_measure = own.kind not in ("money", "")
        return is_measure or (own.unknown_after <= shape.words and bool(own.unit or own.unknown_after))
    for amount in statement.amounts:
        is_aside = amount is not own and amount.is_bracketed and amount.kind == "money"
        if not is_aside and not amount.unknown_before | amount.unknown_after <= shape.words:
            return False
    return own.is_free or shape.ending <= own.unknown_after


def _amount(chosen: Converted, shape: Shape) -> Amount:
    stated = chosen.stated
    high = math.inf if stated.is_open else None if stated.high is None else float(stated.high * chosen.factor)
    return Amount(float(chosen.value), high, shape.unit if stated.unit else "")
