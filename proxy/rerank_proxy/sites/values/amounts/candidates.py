"""An amount that may be the price, and its score for each role.

Every choice between amounts goes by these scores, whether among a row's or within a selector's text.
"""

import functools
import tomllib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from importlib import resources
from math import isclose
from typing import Any, Literal

from selectolax.lexbor import LexborNode

from rerank_proxy.sites.values.amounts.roles import Stated
from rerank_proxy.sites.values.units import PERIODS, PIECE, Basis, factor, kind_of, wholes_of

Role = Literal["price", "former", "member", "multibuy", "possible"]

_MEASURES = ("mass", "volume", "fluid_ounces", "pints", "quarts", "gallons", "length", "area")
_SAID_ROLES = ("former", "regular", "member", "multiple", "net")


@functools.cache
def weights() -> dict[str, Any]:
    return tomllib.loads(resources.files(__package__).joinpath("weights.toml").read_text("utf-8"))


@dataclass(eq=False)
class Candidate:
    value: float
    place: str
    """What the like amount in another row shares with it: its kind of element, or its key."""
    features: dict[str, float] = field(default_factory=dict)
    unit: str = ""
    high: float | None = None
    basis: Basis | None = None
    times: int = 1
    """How many it buys."""
    slot: str = ""
    """Tells it from other amounts of its row in the same place."""
    node: LexborNode | None = None
    path: str = ""
    """Where it stands in a row of JSON."""

    @classmethod
    def in_text(cls, amounts: Sequence[Stated], place: str = "") -> list["Candidate"]:
        """One for each of a text's amounts, with the features that the text gives it."""
        found = [cls._stated(amount, place) for amount in amounts]
        for each, amount in zip(found, amounts, strict=True):
            each.note(replaced=any(_replaces(other, amount) for other in amounts if other is not amount))
        return found

    @classmethod
    def _stated(cls, amount: Stated, place: str) -> "Candidate":
        """With the features that its own words give. Pence count in pounds."""
        whole = next(iter(wholes_of(amount.unit)), "")
        parts = 100 if whole else 1
        high = float("inf") if amount.is_open else amount.high and float(amount.high / parts)
        made = cls(float(amount.low / parts), place, {}, whole or amount.unit, high or None, amount.basis)
        made.times = amount.times
        is_unknown = bool(amount.unknown_before or amount.unknown_after)
        made.note(zero=amount.low <= 0, among_words=amount.is_bracketed or is_unknown)
        if amount.role != "current":
            made.features[f"says_{amount.role if amount.role in _SAID_ROLES else 'aside'}"] = 1
        if (basis := amount.basis) and basis != Basis(PIECE):
            is_measure = kind_of(basis.unit) in _MEASURES or basis.quantity != 1
            kind = "period" if basis.unit in PERIODS else "measure" if is_measure else "something"
            made.features[f"per_{kind}"] = 1
        return made

    def note(self, **features: float) -> None:
        """Adds the features that hold, each with its strength."""
        self.features.update((name, float(strength)) for name, strength in features.items() if strength)

    def has(self, *features: str) -> bool:
        return not self.features.keys().isdisjoint(features)

    def without(self, features: Collection[str]) -> "Candidate":
        return replace(self, features={name: x for name, x in self.features.items() if name not in features})

    def score(self, role: Role = "price") -> float:
        table = weights()["features"]
        return float(sum(strength * table[name].get(role, 0) for name, strength in self.features.items()))

    @property
    def spot(self) -> str:
        """Its place and its slot, which no other amount of its row has."""
        return f"{self.place} {self.slot}"


def is_tied(best: Candidate, found: Sequence[Candidate]) -> bool:
    """Whether as much speaks for another amount."""
    return any(each.value != best.value and isclose(each.score(), best.score()) for each in found)


def _replaces(new: Stated, old: Stated) -> bool:
    """Whether a lower price has taken another's place, as in "Reg. $20 $15" and "$20 Now $15"."""
    return (
        (old.role == "regular" or (new.is_labelled and not old.is_labelled))
        and (new.role, new.basis, new.is_bracketed) == ("current", old.basis, False)
        and 0 < new.low * (factor(new.unit, old.unit, "") or 0) < old.low
    )
