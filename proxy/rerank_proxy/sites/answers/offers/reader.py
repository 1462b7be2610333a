"""Gives each of a row's amounts its role, by the sums of the weights of its features.

A reader is made from one page, which shows what is usual on the site. From then on a row's offer depends on
that row alone, so it stays the same throughout a search.
"""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import Any, NamedTuple

from selectolax.lexbor import LexborNode

from rerank_proxy.sites.answers.offers.data import Data
from rerank_proxy.sites.answers.offers.markup import MarkupAmounts
from rerank_proxy.sites.values.amounts.candidates import Candidate, Role, is_tied, weights
from rerank_proxy.sites.values.units import factor, foreign_signs

_SAMPLE = 60
_ODDITIES = ("hidden", "per_period")
_PLACES = ("rare_place", "rows_without", "undercuts", "not_stated")


class Offer(NamedTuple):
    candidates: Sequence[Candidate] = ()
    price: Candidate | None = None
    is_sure: bool = False
    """The price is as plain as a usual row's."""

    @property
    def is_unrivalled(self) -> bool:
        """Whether the price has an element of its own, and the other amounts are plainly something else."""
        if (price := self.price) is None:
            return False
        others = [each for each in self.candidates if each.value != price.value]
        is_alone = sum((each.node is price.node) and each.path == price.path for each in self.candidates) == 1
        are_explained = all(each.score("possible") < 0 or each.score("former") > 0 for each in others)
        return bool(others) and is_alone and are_explained

    def former(self) -> Candidate | None:
        if (price := self.price) is None or price.has("spans_variants"):  # it may be another variant's
            return None
        return next((each for each in self._in_role("former") if each.value > price.value), None)

    def lower(self, role: Role, price: float, scale: float = 1) -> float | None:
        """What one costs a member, or under a multi-buy. Less than a quarter of the price is a saving.

        `scale` is for bare numbers, which may count in cents. A text beside them has its currency.
        """
        values = (
            each.value / each.times * (1 if each.has("is_text") else scale) for each in self._in_role(role)
        )
        return min((value for value in values if price / 4 <= value < price), default=None)

    def _in_role(self, role: Role) -> list[Candidate]:
        return [each for each in self.candidates if each.score(role) > 0]


@dataclass(frozen=True)
class Reader:
    style: MarkupAmounts | Data
    rows: int = 0
    """How many rows it was made from."""
    unit: str = ""
    """The commonest currency. Of two in every row, it is the first."""
    usual: float = 0
    """The score of a usual row's price.

    A feature that all have tells nothing, as in a shop that sells by the metre.
    """
    oddities: tuple[str, ...] = ()
    """A row that is sold out may still have a price in its pop-up, and one on lease only a monthly one."""
    side_places: frozenset[str] = frozenset()
    tied_places: frozenset[str] = frozenset()
    """Keys whose amount wins most of its rows only by standing first. Order means nothing in JSON."""

    @classmethod
    def of(cls, rows: Sequence[Any], locale: str, stated: Callable[[int], Collection[float]]) -> "Reader":
        """The rows are elements, or values of JSON. `stated` gives a row's prices in the structured data."""
        rows = rows[:_SAMPLE]
        style = (MarkupAmounts if rows and isinstance(rows[0], LexborNode) else Data).of(rows, locale)
        by_row = {position: each for position, row in enumerate(rows) if (each := style.candidates(row))}
        found = list(by_row.values())
        units = Counter(unit for each in found for unit in dict.fromkeys(one.unit for one in each) if unit)
        usual = median([max(one.score() for one in each) for each in found] or [0])
        is_hopeless = usual <= weights()["features"]["struck"]["price"]
        unit = max(units, key=units.__getitem__, default="")
        reader = cls(style, len(rows), unit, 0 if is_hopeless else min(usual, 0))
        offers = [offer for at, each in by_row.items() if (offer := reader._offer(each, stated(at))).price]
        prices = [offer.price for offer in offers if offer.price]
        oddities = (name for name in _ODDITIES if 2 * sum(each.has(name) for each in prices) <= len(prices))
        return replace(
            reader,
            oddities=tuple(oddities),
            side_places=_side_places(offers),
            tied_places=_tied_places(offers),
        )

    def offer(self, row: Any, stated: Collection[float] = ()) -> Offer:
        """`stated` holds the row's prices in the page's structured data."""
        return self._offer(self.style.candidates(row), stated)

    def _offer(self, found: Sequence[Candidate], stated: Collection[float]) -> Offer:
        if not found:
            return Offer()
        for each in found:
            each.note(
                other_currency=self._is_foreign(each.unit),
                not_stated=bool(stated) and each.value not in stated,
            )
        self.style.note_rivals(found)
        price = max(found, key=Candidate.score)
        price.note(tied=price.place in self.tied_places and is_tied(price, found))
        price.note(unlike_others=price.has(*self.oddities), side_place=price.place in self.side_places)
        # Where an amount stands decides among several, but does not make it any less of a price.
        shortfall, limits = self.usual - price.without(_PLACES).score(), weights()["limits"]
        is_reduced = price.has("undercuts") and price.has("named_reduced")
        if shortfall >= limits["price"] and not is_reduced:
            return Offer(found)
        return Offer(found, price, shortfall < limits["in_a_gap"] and not price.has("among_words"))

    def _is_foreign(self, unit: str) -> bool:
        """Where most rows say "USD", a bare "$" may be pesos."""
        if not unit or not self.unit:
            return False
        locale = self.style.locale
        return factor(unit, self.unit, locale) != 1 or unit in foreign_signs(self.unit, locale)


def _tied_places(offers: Sequence[Offer]) -> frozenset[str]:
    lead = Counter[str]()
    for found, price, _ in offers:
        if price and price.path:
            lead[price.place] += 1 if is_tied(price, found) else -1
    return frozenset(+lead)


def _side_places(offers: Sequence[Offer]) -> frozenset[str]:
    """The places that nearly always hold another amount than the price, such as a fee."""
    beside, alone = Counter[str](), Counter[str]()
    for offer in offers:
        assert offer.price, "only rows with a price are given"
        price = offer.price
        same = {each.place for each in offer.candidates if each.value == price.value}
        # A former price often stands where other rows have their only one.
        others = (each for each in offer.candidates if not price.value < each.value < 4 * price.value)
        # So does a price for a few, which says so wherever it stands.
        others = (each for each in others if not each.has("needs_card", "needs_quantity", "needs_more"))
        if offer.is_sure:  # a row without a price has nothing but its fee or its saving
            alone.update(same)
        beside.update({each.place for each in others} - same)
    return frozenset(place for place, count in beside.items() if count >= max(3, 4 * alone[place]))
