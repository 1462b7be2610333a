"""One answer's prices: a profile's selectors first, and the reader for the rows that they miss."""

import functools
import math
from collections import Counter
from collections.abc import Sequence

from rerank_proxy.sites.answers.offers.data import speaks_of_money
from rerank_proxy.sites.answers.offers.evidence import (
    LEAST_EVIDENCE,
    Amounts,
    Expectation,
    explanation,
    sale_spots,
)
from rerank_proxy.sites.answers.offers.reader import Offer, Reader
from rerank_proxy.sites.answers.offers.structured_data import stated_prices
from rerank_proxy.sites.answers.parsing.documents import Document
from rerank_proxy.sites.answers.parsing.elements import text_of
from rerank_proxy.sites.values.amounts.candidates import Candidate
from rerank_proxy.sites.values.fitting import Amount
from rerank_proxy.sites.values.money import money_count
from rerank_proxy.sites.values.reader import Cells, ValueReader, first_cell

PRICE_NAMES = ("price", "rent")
"""The fields for which the reader stands in."""

_MOST_SPOTS = 16
_FARTHEST = 4
"""An amount that is more than so many times the one read, or less, is no other price of the same thing."""
_ROWS_COMPARED = 8


class Offers:
    """What the reader makes of each row. It looks at none until it is asked."""

    def __init__(self, document: Document, locale: str, reader: Reader | None = None) -> None:
        self._document, self._locale, self.known_reader = document, locale, reader
        self._read: dict[int, Offer] = {}

    @property
    def reader(self) -> Reader:
        self.known_reader = self.known_reader or Reader.of(self._document.items, self._locale, self._stated)
        return self.known_reader

    def __getitem__(self, position: int) -> Offer:
        if position not in self._read:
            self._read[position] = self.reader.offer(self._document.items[position], self._stated(position))
        return self._read[position]

    @functools.cached_property
    def all(self) -> list[Offer]:
        return [self[position] for position in range(self._document.row_count)]

    def may_have_price(self, position: int) -> bool:
        """A quick test, which spares making a reader for a row that shows no money at all."""
        row = self._document.items[position]
        return money_count(text_of(row)[:4000]) > 0 if self._document.nodes else speaks_of_money(row)

    def _stated(self, position: int) -> set[float]:
        document = self._document
        return stated_prices(document, document.nodes[position]) if document.nodes else set()


class Prices:
    """One field's values in one answer, in that field's scale and unit."""

    def __init__(self, offers: Offers, field: ValueReader, unit: str) -> None:
        self._offers, self._field, self._unit = offers, field, unit

    def by_reader(self) -> Amounts:
        """For a field that has no selector."""
        return [self._amount(offer.price) for offer in self._offers.all]

    def filled(self, amounts: Amounts, cells: Cells) -> Amounts:
        """With the reader's price in the rows that the selectors have missed, if it is sure of it.

        The reader must agree with the selectors on the rows that they do read. If not, they mean another
        amount. And if they skip a price that stands where those rows have theirs, they mean to skip it.
        """
        offers = self._offers
        missed = (at for at, amount in enumerate(amounts) if not amount)
        sure = [at for at in missed if offers.may_have_price(at) and offers[at].is_sure]
        read = [(at, amount) for at, amount in enumerate(amounts) if amount and amount.low][:_ROWS_COMPARED]
        if not sure or not read or not all(_is_same(self._amount(offers[at].price), own) for at, own in read):
            return amounts
        reached = {price.place for at, _ in read if (price := offers[at].price)}
        found = {
            at: price
            for at in sure
            if (price := offers[at].price)
            if (price.place not in reached if first_cell(cells[at]) is None else offers[at].is_unrivalled)
        }
        return [self._amount(found[at]) if at in found else own for at, own in enumerate(amounts)]

    def at_spots(self, amounts: Amounts, spots: Sequence[str]) -> Amounts:
        """With the amounts that the site has shown to be its prices, where a row has one."""
        if not spots:
            return amounts
        replaced = list(amounts)
        for at, offer in enumerate(self._offers.all):
            for each in (each for spot in spots for each in offer.candidates if each.spot == spot):
                if _could_replace(amounts[at], each, offer, self._field.spec.scale):
                    replaced[at] = self._amount(each)
        return replaced

    def sales(self, unread: Sequence[int]) -> list[str]:
        return sale_spots([self._offers[at] for at in unread])

    def explaining(
        self, own: Amounts, spots: tuple[str, ...], expected: Expectation
    ) -> tuple[str, ...] | None:
        """The spots that the site's filter and sort speak for, if they are others.

        `own` are the selectors' values.
        """
        found = (
            each for offer in self._offers.all for each in offer.candidates if each.score("possible") >= 0
        )
        common = Counter(each.spot for each in found).most_common(_MOST_SPOTS)
        options = [(), *((*spots, spot) for spot, count in common if count >= LEAST_EVIDENCE)]
        outcomes = {
            option: self.at_spots(own, option) for option in options
        }  # an earlier move may be the mistake
        ours = self.at_spots(own, spots)
        return explanation(ours, outcomes, expected.misfits, is_limit_only=expected.is_limit_only)

    def _amount(self, found: Candidate | None) -> Amount | None:
        return self._field.checked(Amount(found.value, found.high, self._unit)) if found else None


def _is_same(one: Amount | None, other: Amount) -> bool:
    return one is not None and math.isclose(one.low, other.low)


def _could_replace(own: Amount | None, other: Candidate, offer: Offer, scale: float) -> bool:
    """A row without a price gets one only from a text of several amounts, and never a sale's higher one."""
    if other.score("possible") < 0:
        return False
    if own is None:
        return len(other.slot) > 1 and (
            other is offer.price or any(each.has("among_words") for each in offer.candidates)
        )
    return (
        own.low != other.value * scale and own.low / _FARTHEST <= other.value * scale <= own.low * _FARTHEST
    )
