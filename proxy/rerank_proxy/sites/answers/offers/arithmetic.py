"""The features that a row's amounts give each other by their sums and ratios, in any language."""

from collections.abc import Mapping, Sequence
from itertools import permutations

from rerank_proxy.sites.values.amounts.candidates import Candidate, weights

_FAR_HIGHER = 2.5  # times
_LEAST_TAX, _MOST_TAX = 1.02, 1.28
_MOST_AMOUNTS = 40


def note_arithmetic(found: Sequence[Candidate], counts: Mapping[Candidate, Sequence[int]]) -> None:
    """`counts` holds the small whole numbers in each one's label, as the 6 in "6 payments of"."""
    if not 1 < len(found) <= _MOST_AMOUNTS:
        return
    scores = {each: each.score() for each in found}
    wholes = [each.value for each in found if scores[each] > -weights()["limits"]["price"]]
    values = {*wholes, *(each.value for each in found if each.score("former") > 0)}
    savings = {round(high - low, 2) for high, low in permutations(values, 2) if high > low > high - low}
    plain = [each for each in found if not each.has("unknown_label") and each.score("former") <= 0]
    untaxed = [each.value for each in found if not each.has("says_tax", "struck", "per_measure")]
    for each in found:
        each.note(
            is_a_share=_is_a_share(each, counts[each], wholes),
            is_a_saving=each.value in savings,
            is_an_extra=each.has("unknown_label")
            and any(
                scores[other] >= scores[each] and other.value > _FAR_HIGHER * each.value for other in plain
            ),
            with_tax_added=each.has("says_tax")
            and not each.has("says_net", "named_net", "per_measure")
            and each.score("former") <= 0
            and not any(other.has("struck") for other in found)
            and any(_LEAST_TAX * net <= each.value <= _MOST_TAX * net for net in untaxed),
        )


def _is_a_share(amount: Candidate, counts: Sequence[int], wholes: Sequence[float]) -> bool:
    """An instalment or one piece's price: so many of it make another amount, with or without interest."""
    if amount.has("says_credit") and any(2 * amount.value <= whole for whole in wholes):
        return True
    return any(0.98 * whole <= count * amount.value <= 1.4 * whole for count in counts for whole in wholes)
