"""What a profile claims about a site, and what is left of a catalog once answers disprove some of it."""

from collections.abc import Set
from dataclasses import replace
from math import inf
from typing import Literal, NamedTuple

from rerank_core.fields import Catalog, Field

ClaimKind = Literal["filter", "bounds", "asc", "desc", "step", "range", "present", "single", "blank"]

_WHEN_BROKEN: dict[ClaimKind, str] = {
    "filter": "the site ignores its {} filter",
    "bounds": "the site's {} filter leaves out rows that lie on a bound",
    "asc": "the site's lowest-first sort by {} is out of order",
    "desc": "the site's highest-first sort by {} is out of order",
    "step": "some rows have a {} between the profile's steps",
    "range": "some rows have a {} outside the profile's range",
    "present": "some rows show no {}, though the profile says that all do",
    "single": "some rows show a range of {}, and the site may filter on either end",
    "blank": "rows that show no {} pass the site's filter on it",
}


class Claim(NamedTuple):
    kind: ClaimKind
    field: str

    @property
    def when_broken(self) -> str:
        """What went wrong, as a clause for the user."""
        return _WHEN_BROKEN[self.kind].format(self.field)


def never_trusted(catalog: Catalog) -> frozenset[Claim]:
    """The claims that a catalog itself declines to make."""
    return frozenset(Claim("single", each.name) for each in catalog.fields if each.price_ranges == "unknown")


def without(catalog: Catalog, doubts: Set[Claim]) -> Catalog:
    """The catalog as it would be had nobody made the doubted claims."""
    if not doubts:
        return catalog
    return replace(catalog, fields=tuple(_cautious(field, doubts) for field in catalog.fields))


def _cautious(field: Field, doubts: Set[Claim]) -> Field:
    broken = {claim.kind for claim in doubts if claim.field == field.name}
    return replace(
        field,
        filter=None if "filter" in broken else field.filter,
        exact=field.exact and "bounds" not in broken,
        sorts=tuple(direction for direction in field.sorts if direction not in broken),
        discrete=field.discrete and "step" not in broken,
        low=-inf if "range" in broken else field.low,
        high=inf if "range" in broken else field.high,
        always_present=field.always_present and "present" not in broken,
    )
