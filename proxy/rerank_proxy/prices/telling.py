"""A trail in a shopper's words. Each claim is of visits that were made, and says nothing of other days."""

from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from rerank_core import Catalog, Field, Formula
from rerank_core.index.prices import ENOUGH_VISITS, Step, Trail
from rerank_proxy.figures import Figures
from rerank_proxy.formatting import counted

_NEWS_DAYS = 30
_RECENT_DAYS = 90
_DISCOUNT_DAYS = 28
"""A sale may well last this long, so a former price is doubted only after it."""
_LEAST_CHANGE = 0.01


class Remark(NamedTuple):
    tone: Literal["good", "warn", "quiet"]
    text: str
    detail: str


@lru_cache(maxsize=64)
def _figures_in(currency: str, locale: str) -> Figures:
    catalog = Catalog((Field("price", unit=currency),), page_size=1, locale=locale)
    return Figures(catalog, Formula.parse("price", catalog.fields))


class Teller:
    def __init__(self, trail: Trail, locale: str, today: int) -> None:
        """The trail must have a step."""
        self.trail, self.today, self._now = trail, today, trail.steps[-1]
        self._figures = _figures_in(trail.product.currency, locale)

    def money(self, price: float) -> str:
        return self._figures.money(price)

    def date(self, day: int) -> str:
        on = date.fromordinal(day)
        return f"{on.day} {on:%b}" if self.today - day < 300 else f"{on.day} {on:%b %Y}"

    def size(self, step: Step) -> str:
        return self._figures.text(*step.size) if step.size else ""

    @property
    def summary(self) -> str:
        days, prices = self._days(), [step.price for step in self.trail.steps]
        ends = " to ".join(map(self.money, sorted({min(prices), max(prices)})))
        usual = self.trail.usual_price(self.today)
        text = f"{ends} in {counted(len(days), 'visit')} since {self.date(days[0])}."
        return f"{text} Usually {self.money(usual)}." if usual and len(set(prices)) > 1 else text

    def remark(self, former_price: float | None = None) -> Remark | None:
        """The one thing that is most worth saying, if any is. `former_price` is the shop's "was" price."""
        if self._now.sold_out:
            return None
        return self._shrunk() or self._contradicted(former_price) or self._changed()

    def _days(self) -> list[int]:
        return sorted({day for step in self.trail.steps for day in step.days})

    def _shrunk(self) -> Remark | None:
        sized = [step for step in self.trail.steps if step.size]
        changes = [(old, new) for old, new in pairwise(sized) if old.size != new.size]
        if not changes:
            return None
        (old, new), now = changes[-1], self._now
        assert old.size and new.size
        is_dearer = now.price / new.size[1] > (1 + _LEAST_CHANGE) * old.price / old.size[1]
        is_smaller = old.size[0] == new.size[0] and new.size[1] < old.size[1]
        if not (is_smaller and is_dearer) or new.days[0] < self.today - _RECENT_DAYS:
            return None
        detail = f"It was {self.size(old)} for {self.money(old.price)} on {self.date(old.days[-1])}."
        return Remark("warn", f"Shrunk from {self.size(old)}", detail)

    def _contradicted(self, former: float | None) -> Remark | None:
        visits = self.trail.visits(self.today - _RECENT_DAYS)
        days = sorted({day for day, _ in visits})
        if not former or len(days) <= ENOUGH_VISITS or days[-1] - days[0] < _DISCOUNT_DAYS:
            return None
        if (highest := max(price for _, price in visits)) * (1 + _LEAST_CHANGE) >= former:
            return None
        detail = (
            f"The shop says that it was {self.money(former)}. "
            f"In {len(days)} visits since {self.date(days[0])} it cost {self.money(highest)} at most."
        )
        return Remark("warn", f"Not seen at {self.money(former)}", detail)

    def _changed(self) -> Remark | None:
        price, visits = self._now.price, self.trail.visits()
        others = [(day, then) for day, then in visits if then != price]
        if not others:
            return None
        (day, before), days = others[-1], sorted({day for day, _ in visits})
        since = min(each for each, then in visits if each >= day and then == price)
        if since < self.today - _NEWS_DAYS or abs(price / before - 1) < _LEAST_CHANGE:
            return None
        was = f"Was {self.money(before)} on {self.date(day)}"
        # A price that merely returns to what is usual is no bargain, though it may be the lowest.
        is_below_usual = price < (self.trail.usual_price(self.today) or 0)
        if is_below_usual and all(price < then for _, then in others):
            return Remark(
                "good", "Lowest seen", f"The lowest of {len(days)} visits since {self.date(days[0])}. {was}."
            )
        return Remark("good" if price < before else "quiet", was, "")
