"""Currencies and units as pages write them, and which of them convert to which."""

import functools
import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from rerank_core.sizes import Quantity, Scanner, Unit, unit_symbols, units
from rerank_proxy.sites.values.locales import language_of, local_currencies
from rerank_proxy.sites.values.words import entries, table, words_in

_SIGNS = "".join(chr(code) for code in range(0x20D0) if unicodedata.category(chr(code)) == "Sc")
_LONGEST_CURRENCY = 8
PIECE = "piece"
# A week is a fifty-second of a year, as landlords reckon. A night's price says nothing of a month's.
_PER_YEAR = {"week": 52, "fortnight": 26, "month": 12, "quarter": 4, "year": 1}
PERIODS = {name: Unit("year", Fraction(1, n)) for name, n in _PER_YEAR.items()}
PERIODS["day"] = Unit("day", Fraction(1))


class Basis(NamedTuple):
    """What an amount is for: 100 g, a month, a piece."""

    unit: str
    quantity: Fraction = Fraction(1)

    def __str__(self) -> str:
        return self.unit if self.quantity == 1 else f"{float(self.quantity):g} {self.unit}"


class _Tables:
    def __init__(self) -> None:
        currencies, hundredths = table("currencies"), table("hundredths")
        self.shared = {sign: entries(codes) for sign, codes in currencies["shared"].items()}
        self.hundredths = {name: entries(about["of"]) for name, about in hundredths.items()}
        self.money = {code: code for code in entries(currencies["codes"])}
        self.money |= _by_spelling(currencies["spellings"])
        self.sizes = PERIODS | units()
        self.names = self.money | unit_symbols()
        self.names |= _by_spelling({name: about["spellings"] for name, about in hundredths.items()})
        exact = set(entries(currencies["exact_case"]))
        # Any currency sign is one, and so is any dollar with letters of its own.
        signs = rf"[A-Z]{{1,3}}\$|[{_SIGNS.replace('¢', '')}]"
        self.currencies = Scanner(self.money, exact=exact, signs=signs)
        self.units = Scanner(self.names, exact=exact, signs=signs)


def _by_spelling(spellings: dict[str, str]) -> dict[str, str]:
    return {spelling: name for name, others in spellings.items() for spelling in (name, *entries(others))}


_tables = functools.cache(_Tables)


def unit_name(spelling: str) -> str:
    """The one name for a unit. One that is not known here stands for itself."""
    return _tables().units.name(spelling)


def declared_unit(text: str) -> tuple[str, Basis | None]:
    """A profile's `unit`, such as "eur", "GBP/kg" or "EUR/100 g"."""
    unit, _, per = (part.strip() for part in text.partition("/"))
    found = re.fullmatch(r"([1-9]\d{0,5})? ?(\D.*)", per)
    return _declared_name(unit), Basis(_declared_name(found[2]), Fraction(found[1] or 1)) if found else None


def _declared_name(spelling: str) -> str:
    tables, words = _tables(), words_in(spelling)
    if len(spelling) == 3 and spelling.upper() in tables.money:
        return spelling.upper()
    name = unit_name(spelling)
    return words[0].unit or name if name not in tables.names and len(words) == 1 else name


@functools.lru_cache(maxsize=1024)
def is_currency(unit: str) -> bool:
    return unit in _tables().money or (unit != "¢" and unit.endswith(tuple(_SIGNS)))


@functools.lru_cache(maxsize=1024)
def kind_of(unit: str) -> str:
    """Money, mass, length and so on. A unit that is not known here is a kind of its own."""
    tables = _tables()
    if is_currency(unit) or unit in tables.hundredths:
        return "money"
    return tables.sizes[unit].kind if unit in tables.sizes else unit


def wholes_of(unit: str) -> list[str]:
    """The currencies that a unit is a hundredth of."""
    return _tables().hundredths.get(unit, [])


def narrower(one: str, other: str) -> str | None:
    """The currency that two signs on one amount stand for, as in "CAD $9". None if they disagree."""
    shared = _tables().shared
    if one == other or one in shared.get(other, ()):
        return one
    return other if other in shared.get(one, ()) else None


def currency_meant(sign: str, locale: str) -> str | None:
    """Which of the currencies that share a sign it stands for, if the locale tells."""
    if not (codes := _tables().shared.get(sign)):
        return None
    usual = codes[0] if language_of(locale) in ("en", "") else None
    return next((code for code in local_currencies(locale) if code in codes), usual)


def foreign_signs(currency: str, locale: str) -> frozenset[str]:
    """The signs that a currency shares with others, and that may stand for one of those in the locale."""
    shared = (sign for sign, codes in _tables().shared.items() if currency in codes)
    return frozenset(sign for sign in shared if currency_meant(sign, locale) != currency)


@functools.lru_cache(maxsize=1024)
def factor(shown: str, wanted: str, locale: str) -> Fraction | None:
    """What turns an amount in one unit into one in another, where that is certain."""
    tables = _tables()
    if shown == wanted or wanted in tables.shared.get(shown, ()):
        return Fraction(1)
    if shown == currency_meant(wanted, locale):
        return Fraction(1)
    if any(narrower(whole, wanted) for whole in tables.hundredths.get(shown, ())):
        return Fraction(1, 100)
    if wanted != "ct" and any(narrower(whole, shown) for whole in tables.hundredths.get(wanted, ())):
        return Fraction(100)  # but ct is also carats
    if shown in tables.sizes and kind_of(shown) == kind_of(wanted):
        return tables.sizes[shown].size / tables.sizes[wanted].size
    return None


def basis_factor(shown: Basis | None, wanted: Basis | None) -> Fraction | None:
    """What turns an amount for one basis into one for another. "£2 each" is simply £2."""
    if shown == wanted or {shown, wanted} == {None, Basis(PIECE)}:
        return Fraction(1)
    size = factor(wanted.unit, shown.unit, "") if shown and wanted else None
    return size * wanted.quantity / shown.quantity if size and shown and wanted else None


def quantities_in(text: str, position: int = 0) -> Iterator[Quantity]:
    """The numbers from a position on, each with the currency or unit that follows it."""
    return _tables().units.quantities(text, position)


def currency_before(text: str, position: int) -> tuple[str, int]:
    """The currency that ends at a position, and where it starts."""
    return _tables().currencies.before(text, max(0, position - _LONGEST_CURRENCY), position)


def unit_after(text: str, position: int) -> tuple[str, int]:
    """The unit that starts at a position, and where it ends."""
    return _tables().units.after(text, position)
