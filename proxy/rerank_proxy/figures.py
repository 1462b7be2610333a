"""What a row is ranked by, as a shopper would write it: "£13.12/kg", and never a bare score."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from math import inf

from rerank_core import Catalog, Field, Formula, Row
from rerank_core.derived import is_derived, sizes_of, values_of
from rerank_core.formula.headline import Headline
from rerank_core.formula.phrases import is_phrase_name
from rerank_core.offers import DEAL_NAMES, OFFER_NAMES, USUAL_PRICE, is_sold_out
from rerank_proxy.formatting import score_decimals, shown_value

_PER = {"kg": "kg", "litre": "l", "piece": "piece", "tb": "TB"}
_SMALLER_UNITS = {"kg": "g", "litre": "ml", "tb": "GB"}
_SIZE_WORDS = {"kg": "weight", "litre": "volume", "piece": "count", "tb": "capacity"}
# Dollars, yen and crowns, where the page does not say whose. Any of them is written with its own sign.
_SHARED_SIGNS = {"$": "USD", "¥": "JPY", "kr": "SEK"}
_MONEY_NAMES = ("price", "rent", "shipping", "former_price", USUAL_PRICE, *DEAL_NAMES)
_DEALS = {"member_price": "member price", "multibuy_price": "multi-buy"}
_LARGE = 1000
_DISCOUNT, _BARGAIN, _RATING = {"price", "former_price"}, {"price", USUAL_PRICE}, {"rating", "reviews"}


class Figures:
    def __init__(self, catalog: Catalog, formula: Formula) -> None:
        self._catalog, self.formula = catalog, formula
        self._locale = catalog.locale.replace("-", "_") or "en_US"  # Babel takes no "de-DE"
        self.names = [*catalog.by_name, *filter(self._is_size, formula.fields)]
        """All of the site's fields, and the sizes that the formula uses."""
        self._used = [name for name in formula.score_fields if not is_phrase_name(name)]

    @property
    def is_one_number(self) -> bool:
        """Whether a figure can stand in for the score, or only lists the values behind it."""
        return bool(self.formula.headline) or set(self._used) in (_DISCOUNT, _BARGAIN, _RATING)

    @property
    def heading(self) -> str:
        return "figure" if self.is_one_number else "score"

    def column(self, rows: Sequence[tuple[Row, float | None, float]]) -> list[str]:
        """For a table that has the values beside it: each row's figure, or else its score."""
        decimals = score_decimals(score for _, score, _ in rows if score is not None)
        return [
            self.figure(row, score) if self.is_one_number or score is None else f"{score:,.{decimals}f}"
            for row, score, _ in rows
        ]

    def values(self, row: Row) -> dict[str, float | str]:
        found = values_of(row, (*self.names, *OFFER_NAMES, USUAL_PRICE), self._catalog)
        return {name: shown_value(value, self._field(name)) for name, value in found.items()}

    def facts(self, row: Row) -> dict[str, str]:
        """Every value and size of a row, with its unit."""
        sizes = sizes_of(row, self._catalog.locale)
        facts = {
            name: self.text(name, row.values[name])
            for name in (*self._catalog.by_name, *DEAL_NAMES)
            if name in row.values
        }
        facts |= {
            name: f"{facts[name]} – {self.text(name, row.highs[name])}" for name in facts.keys() & row.highs
        }
        return facts | {name: self.text(name, size) for name, size in sizes.items() if self._is_size(name)}

    def figure(self, row: Row, score: float | None) -> str:
        """With the deal or the variant that it is for. For a row without a score, the reason."""
        if is_sold_out(row) and self.formula.minds_stock:
            return "Sold out"
        values = values_of(row, self.formula.fields, self._catalog)
        deals = (name for name in self.formula.deals if values.get(name, inf) < values.get("price", -inf))
        deal = min(deals, key=values.__getitem__, default="")
        figure = self._figure(row, score, values | {"price": values[deal]} if deal else values)
        is_by_size = score is not None and any(map(self._is_size, self._used))
        variant = row.texts.get("variant") if is_by_size else None
        notes = (_DEALS.get(deal), variant, "sold out" if is_sold_out(row) else None)
        return ", ".join([figure, *filter(None, notes)])

    def _figure(self, row: Row, score: float | None, values: Mapping[str, float]) -> str:
        formula, used = self.formula, self._used
        if formula.base.value(values) is None:
            lacking = next((name for name in used if name not in values), None)
            return f"No {self._noun(lacking)} found" if lacking else "Cannot be ranked"
        is_dropped = score is None and formula.score(values) is not None and row.id not in formula.hidden
        if is_dropped and (size := next(filter(self._is_size, formula.fields), None)):
            return f"{self._noun(size).capitalize()} unsure"
        if set(used) == _DISCOUNT:
            return _discount(values)
        if set(used) == _BARGAIN:
            return _bargain(values)
        if formula.headline:
            return self._headline(formula.headline, values)
        if set(used) == _RATING <= values.keys():
            return f"{self.text('rating', values['rating'])} ({self._number(values['reviews'])})"
        return " · ".join(self._labelled(name, values[name]) for name in used if name in values)

    def _headline(self, headline: Headline, values: Mapping[str, float]) -> str:
        name, total = headline.summed[0].name, sum(each.value(values) or 0 for each in headline.summed)
        if headline.per is None:
            text = self._labelled(name, total) if len(headline.summed) == 1 else self.text(name, total)
            return f"{text} in all" if len(headline.summed) > 1 else text
        per = headline.per.name
        unit = _PER[per] if self._is_size(per) else self._field(per).unit or self._noun(per)
        each = total / (headline.per.value(values) or 1)
        return f"{self.text(name, round(each) if abs(each) >= _LARGE else each, digits=3)}/{unit}"

    def _labelled(self, name: str, value: float) -> str:
        """A bare number gets its field's name."""
        text = self.text(name, value)
        speaks_for_itself = name in ("price", "rent", "rating") or self._is_size(name)
        return text if speaks_for_itself else f"{self._noun(name)} {text}"

    def money(self, amount: float) -> str:
        return self.text("price", amount)

    def text(self, name: str, value: float, digits: int = 12) -> str:
        """A value of a field, or a size, with its unit."""
        field = self._field(name)
        if field.choices or field.is_date or name == "year":
            return str(shown_value(value, field))
        if self._is_size(name):
            return self._size(name, value)
        if name == "rating":
            return f"{self._number(value, 3)} ★"
        if name in _MONEY_NAMES or _is_currency(field.unit):
            return _money(value, field.unit or self._field("price").unit, self._locale)
        return f"{self._number(value, digits)} {field.unit}".strip()

    def _size(self, name: str, size: float) -> str:
        if name == "piece":
            return f"{self._number(size)} {'piece' if size == 1 else 'pieces'}"
        amount, unit = (1000 * size, _SMALLER_UNITS[name]) if size < 1 else (size, _PER[name])
        return f"{self._number(amount, 3)} {unit}"

    def _number(self, value: float, digits: int = 12) -> str:
        rounded = round(value) if abs(value) >= 10**digits else float(f"{value:.{digits}g}")
        return _decimal(rounded, self._locale)

    def _noun(self, name: str) -> str:
        return _SIZE_WORDS[name] if self._is_size(name) else name.replace("_", " ")

    def _is_size(self, name: str) -> bool:
        return name in _PER and is_derived(name, self._catalog)

    def _field(self, name: str) -> Field:
        return self._catalog.by_name.get(name) or Field(name)


def _discount(values: Mapping[str, float]) -> str:
    price, former = values.get("price", 0), values.get("former_price", 0)
    return f"{1 - price / former:.0%} off" if former > max(price, 0) else "No discount"


def _bargain(values: Mapping[str, float]) -> str:
    if USUAL_PRICE not in values:
        return "No usual price yet"
    percent = round(100 * values.get("price", 0) / values[USUAL_PRICE]) - 100
    return f"{abs(percent)}% {'below' if percent < 0 else 'above'} usual" if percent else "Usual price"


@lru_cache(maxsize=256)
def _is_currency(unit: str) -> bool:
    from babel.numbers import is_currency

    return unit in _SHARED_SIGNS or (len(unit) == 3 and is_currency(unit))


@lru_cache(maxsize=4096)
def _decimal(number: float, locale: str) -> str:
    from babel.numbers import format_decimal

    return format_decimal(number, locale=locale, decimal_quantization=False)


@lru_cache(maxsize=1024)
def _money(amount: float, unit: str, locale: str) -> str:
    """In the site's own manner. Large sums lose their cents, and tiny ones gain decimals."""
    from babel import Locale
    from babel.numbers import format_currency, get_currency_precision, get_currency_symbol

    code = _SHARED_SIGNS.get(unit, unit) if _is_currency(unit) else "XXX"
    decimals = get_currency_precision(code)
    if abs(amount) >= _LARGE and (float(amount).is_integer() or abs(amount) >= 10_000):
        decimals = 0
    elif 0 < abs(amount) < 0.1 and round(amount, 2) != amount:
        decimals = 3 if abs(amount) >= 0.01 else 4
    pattern = (
        Locale.parse(locale)
        .currency_formats["standard"]
        .pattern.replace(".00", f".{'0' * decimals}" * bool(decimals))
    )
    text = format_currency(amount, code, pattern, locale, currency_digits=False)
    if code == unit:
        return text
    return text.replace(get_currency_symbol(code, locale), unit if unit in _SHARED_SIGNS else "").strip()
