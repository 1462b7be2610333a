"""What a site's answers show of which amount is the price, beyond what each row says.

When rows contradict the filter or the sort that was sent, we have most likely read the wrong amount. Another
is taken only if it explains the contradiction and no other does. An amount that is known to be something else
is never tried: a site that filters by such an amount is for the proof to doubt.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from rerank_core.order import out_of_place
from rerank_core.query import Query, Sort
from rerank_proxy.sites.answers.offers.reader import Offer
from rerank_proxy.sites.values.amounts.candidates import Candidate
from rerank_proxy.sites.values.fitting import Amount

Amounts = Sequence[Amount | None]
Key = TypeVar("Key", bound=Hashable)

LEAST_EVIDENCE = 2
"""Rows. One may simply have changed its price."""
_ENOUGH_SALES = 3
_DEEPEST_SALE = 0.3


class Expectation(NamedTuple):
    """What a query promises of one field's values."""

    low: float
    high: float
    direction: int
    """1 for rising, -1 for falling, 0 for no order."""
    exempt: frozenset[int] = frozenset()
    """The positions of adverts and padding."""

    @classmethod
    def of(cls, query: Query, name: str, step: float) -> "Expectation | None":
        sort = query.sort if isinstance(query.sort, Sort) and query.sort.field == name else None
        if sort is None and name not in query.box:
            return None
        span = query.box[name]
        return cls(
            span.low - step, span.high + step, 0 if sort is None else 1 if sort.direction == "asc" else -1
        )

    @property
    def is_limit_only(self) -> bool:
        return not self.direction and not (self.low > 0 and self.high < float("inf"))

    def misfits(self, amounts: Amounts) -> int:
        """The fewest rows without which all is as promised. A site may place a range by either end."""
        shown = [amount for i, amount in enumerate(amounts) if amount and i not in self.exempt]
        inside = [each for each in shown if each.low <= self.high and (each.high or each.low) >= self.low]
        values = [each.low * self.direction for each in inside if each.high is None]
        return len(shown) - len(inside) + out_of_place(values, "asc")


def explanation(
    ours: Amounts,
    options: Mapping[Key, Amounts],
    misfits: Callable[[Amounts], int],
    *,
    is_limit_only: bool = False,
    least: int = LEAST_EVIDENCE,
) -> Key | None:
    """The one way to read the rows that fits the site's filter or sort, where every other clearly does not.

    `least` is how many rows must speak against ours.
    """
    outcomes: dict[tuple[Amount | None, ...], Key | None] = {tuple(ours): None}
    for key, amounts in options.items():
        outcomes.setdefault(tuple(amounts), key)
    # No value fits any order. So where several ways give more rows one, only those are compared.
    most = max(sum(map(bool, each)) for each in outcomes)
    fullest = [each for each in outcomes if sum(map(bool, each)) == most]
    ranked = sorted(fullest if len(fullest) > 1 else outcomes, key=misfits)
    if len(ranked) < 2:
        return None
    best, (fewest, next_fewest) = ranked[0], map(misfits, ranked[:2])
    if fewest >= least or next_fewest == fewest or misfits(ranked[-1]) < fewest + least:
        return None
    changed = [(before, after) for before, after in zip(ours, best, strict=True) if after != before]
    values = {after for _, after in changed}
    if None in values or len(values) < LEAST_EVIDENCE:
        return None  # one fee for all fits any order
    if any(before for before, _ in changed) and misfits(ours) < fewest + least:
        return None
    # A small amount also passes a limit that the site has ignored. Other rows must show that it has not.
    if is_limit_only and sum(map(bool, best)) - len(changed) < LEAST_EVIDENCE:
        return None
    return None if _is_before_reductions(best, ours) else outcomes[best]


def _is_before_reductions(theirs: Amounts, ours: Amounts) -> bool:
    """Some shops sort by the list price. What the buyer pays is the price all the same."""
    # A row with a range often shows nothing else, so that every way reads the same there.
    gaps = [new.low - old.low for new, old in zip(theirs, ours, strict=True) if new and old and not old.high]
    return min(gaps, default=1) == 0 and max(gaps) > 0


def sale_spots(unread: Sequence[Offer]) -> list[str]:
    """Where the price stands in texts of two bare amounts, if in enough rows they differ as in a sale."""
    pairs: defaultdict[str, list[list[Candidate]]] = defaultdict(list)
    for offer in unread:
        both = [each for each in offer.candidates if offer.price and each.place == offer.price.place]
        if len(both) == 2 and all(
            each.score("possible") >= 0 and not each.has("among_words") for each in both
        ):
            pairs[both[0].spot].append(sorted(both, key=lambda each: each.value))
    return [
        rows[0][0].spot
        for spot, rows in pairs.items()
        if len(rows) >= _ENOUGH_SALES and "+" not in spot
        if len({low.spot for low, _ in rows}) == 1
        and len({low.value for low, _ in rows}) > 1  # a fee is the same
        if all(_DEEPEST_SALE * high.value <= low.value < high.value for low, high in rows)
    ]
