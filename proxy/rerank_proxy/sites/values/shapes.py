"""Learning a column's shape from its texts. What most of them have needs no other explanation."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

from rerank_proxy.sites.values.amounts.roles import Stated, Statement
from rerank_proxy.sites.values.fitting import Shape, candidates_for, convertible, is_twin, roles_in
from rerank_proxy.sites.values.units import PIECE, Basis, factor, foreign_signs, kind_of, wholes_of
from rerank_proxy.sites.values.words import words_in

T = TypeVar("T", bound=Hashable)

_COLUMN_ROLES = ("current", "regular", "shipping", "deposit", "member", "net", "tax")
"""Those that a whole column may have without being named so. One of former prices is a wrong selector."""
_ROUND_QUANTITIES = (1, 10, 100, 1000)
_ENOUGH_ROWS = 3
_OPEN_ROLES = ("current", "regular", "member", "net")


def learn_shape(statements: Sequence[Statement], declared: Shape, *, per_unit: bool = False) -> Shape:
    """`declared` holds what the profile says: a unit, a basis or a role. `per_unit` is for `price_per_kg`."""
    kind = kind_of(declared.unit) if declared.unit else _usual_kind(statements, declared)
    led = [(each, lead) for each in statements if (lead := _lead(each, kind, declared, per_unit))]
    shape = declared._replace(**_role([lead for _, lead in led], statements, declared))  # type: ignore[arg-type]
    led = [(each, lead) for each, lead in led if not lead.is_free]
    if not led:
        return shape
    leads = [lead for _, lead in led]
    shape = shape._replace(unit=declared.unit or _unit(leads, declared))
    if 2 * sum(lead.unit == shape.unit for lead in leads) >= len(leads):
        shape = shape._replace(foreign_signs=foreign_signs(shape.unit, shape.locale))
    if not declared.basis:
        shape = _with_basis(shape, leads)
    with_order = _with_twin if kind == "money" else _with_position
    return with_order(_with_words(shape, led), [each for each, _ in led])


def _usual_kind(statements: Sequence[Statement], declared: Shape) -> str:
    kinds = []
    for statement in statements:
        found = [amount.kind for amount in statement.amounts if not amount.is_free and amount.unit != "date"]
        if any(amount.is_free for amount in statement.amounts) or "money" in found:
            kinds.append("money")
        elif found:
            kinds.append(next((kind for kind in found if kind != "share"), "share"))
    counts = Counter(kinds)
    if declared.is_price and counts["money"]:
        return "money"
    # In a tie, a unit says more than none, and a percentage is likelier a discount.
    return max(counts, key=lambda kind: (counts[kind], kind != "share", kind != ""), default="")


def _lead(statement: Statement, kind: str, declared: Shape, per_unit: bool) -> Stated | None:
    """The amount likeliest to be the value."""
    own = [amount for amount in statement.amounts if amount.kind == kind or amount.is_free]
    if kind == "share" and not declared.unit and statement.has_words:
        return None  # 19% VAT
    own = own or [amount for amount in statement.amounts if declared.unit and not amount.unit]
    allowed = (*_COLUMN_ROLES, declared.role, *(["limit"] if kind != "money" else []))
    if declared.is_price:
        allowed = _OPEN_ROLES

    own = [amount for amount in own if amount.role in allowed]
    if len(own) < 2:
        return next(iter(own), None)
    is_based = bool(per_unit or declared.basis)
    ranks = [
        (amount.role == declared.role != "current", bool(amount.basis) == is_based, each.score())
        for amount, each in zip(own, candidates_for(own), strict=True)
    ]
    return own[ranks.index(max(ranks))]


def _role(leads: Sequence[Stated], statements: Sequence[Statement], declared: Shape) -> dict[str, object]:
    role = declared.role
    if role == "current" and leads:
        role = _commonest(
            ["current", *("current" if lead.role == "regular" else lead.role for lead in leads)], 1
        )
    stands_by_price = role != "current" and any(
        {role, "current"} <= _money_roles(each) for each in statements
    )
    return {"role": role, "takes_unlabelled": not (stands_by_price or role == "net")}


def _money_roles(statement: Statement) -> set[str]:
    both = zip(statement.amounts, roles_in(statement), strict=True)
    return {role for amount, role in both if amount.kind == "money" or amount.is_free}


def _unit(leads: Sequence[Stated], declared: Shape) -> str:
    """Units that convert to each other count as one against any other."""
    counts = Counter(lead.unit for lead in leads if lead.unit)

    def support(unit: str) -> tuple[int, bool, int]:
        akin = (
            other
            for other in counts
            if other == unit or factor(other, unit, declared.locale) not in (None, 1)
        )
        return sum(counts[other] for other in akin), not wholes_of(unit), counts[unit]

    unit = max(counts, key=support, default="")
    # A page of nothing but 85p still counts in pounds, as the site's filter does. 1080p and 0.5 ct do not.
    is_small_change = unit == "p" and all(lead.low < 100 for lead in leads)
    return next(iter(wholes_of(unit)), unit) if declared.is_price or is_small_change else unit


def _with_basis(shape: Shape, leads: Sequence[Stated]) -> Shape:
    def kind(basis: Basis | None) -> str:
        return "" if basis in (None, Basis(PIECE)) or not basis else kind_of(basis.unit)

    usual = _commonest(["", *(kind(lead.basis) for lead in leads)], 1)
    bases = [lead.basis for lead in leads if kind(lead.basis) == usual]
    quantities = {basis.quantity for basis in bases if basis}
    if usual in ("mass", "volume") and len(quantities.difference(_ROUND_QUANTITIES)) > 1:
        return shape._replace(has_pack_sizes=True)
    return shape._replace(basis=_commonest(bases))


def _with_words(shape: Shape, led: Sequence[tuple[Statement, Stated]]) -> Shape:
    unknown = [
        {stem for amount in each.amounts for stem in amount.unknown_before | amount.unknown_after}
        for each, _ in led
    ]
    words = _in_most(unknown) | {word.stem for word in words_in(shape.unit)}
    is_money = kind_of(shape.unit) == "money"
    others = [
        {amount.kind for amount in each.amounts if amount is not lead and amount.role != "scale"}
        | ({""} if is_money and not lead.unit else set())
        for each, lead in led
    ]
    scales = [next((a.low for a in each.amounts if a.role == "scale"), None) for each, _ in led]
    return shape._replace(
        words=words,
        ending=_in_most([lead.unknown_after for _, lead in led]) if is_money else frozenset(),
        companions=_in_most(others),
        is_prose=2 * sum(stems <= words for stems in unknown) < len(led),
        out_of=_commonest(scales),
    )


def _with_twin(shape: Shape, statements: Sequence[Statement]) -> Shape:
    """Every row may give its price twice, as with and without tax. Both rank alike; the first counts."""
    rows = [
        [each for each in convertible(statement, shape) if each.stated.role == "current"]
        for statement in statements
    ]
    pairs = [(row[0].value, row[1].value) for row in rows if len(row) == 2 and not row[1].stated.is_labelled]
    if len(pairs) < max(_ENOUGH_ROWS, len(rows)) or not max(pairs)[0]:
        return shape
    ratio = max(pairs)[1] / max(pairs)[0]
    is_constant = all(is_twin(first, second, ratio) or first == second for first, second in pairs)
    return shape._replace(twin=ratio) if is_constant and ratio != 1 and len(set(pairs)) > 1 else shape


def _with_position(shape: Shape, statements: Sequence[Statement]) -> Shape:
    """The first of several numbers, unless every row has the same, as in "out of 5: 4.3"."""
    rows = [
        [each for each in convertible(statement, shape) if each.stated.role == shape.role]
        for statement in statements
    ]
    count = _commonest(map(len, rows))
    if count < 2:
        return shape
    pairs = [
        (row[0].value, row[1].value) for row in rows if len(row) == count and not row[1].stated.is_bracketed
    ]
    is_scale = len({first for first, _ in pairs}) == 1 and all(first >= second for first, second in pairs)
    has_fractions = any(second.denominator > 1 for _, second in pairs)
    return shape._replace(numbers=count, position=int(is_scale and has_fractions))


def _commonest(items: Iterable[T], head_start: int = 0) -> T:
    """The earliest wins a tie. The first `head_start` items only say which that is, and are not counted."""
    listed = list(items)
    counts = Counter(listed)
    counts.subtract(listed[:head_start])
    return max(counts, key=counts.__getitem__)


def _in_most(sets: Sequence[Iterable[str]]) -> frozenset[str]:
    counts = Counter(item for each in sets for item in each)
    return frozenset(item for item, count in counts.items() if 2 * count > len(sets))
