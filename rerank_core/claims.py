"""What a profile claims about a site, and what is left of a catalog once answers disprove some of it."""

from collections.abc import Set
from dataclasses import replace
from math import inf
from typing import Literal, NamedTuple

from rerank_core.fields import Catalog, Field

ClaimKind = Literal[
    # Of a field's filter and sorts.
    "filter", "bounds", "blank", "asc", "desc",
    # Of its values.
    "step", "range", "present", "unread", "steady", "single",
    # Of a row that shows a range: it is filtered, and sorted, by its low end, and the range has no gaps.
    "low filter", "low sort", "overlap",
    # Of the list. "depth" has a number of rows in place of a field, and the others have nothing.
    "count", "whole", "depth", "variants",
    # Causes that explain a broken filter or sort, and so clear the field's values.
    "obeys", "filter keeps", "orders", "sort keeps", "near filter", "near sort",
    # Of a profile's signs and paging. A proof checks these on every page, and keeps no verdict on them.
    "paging", "size", "more", "total", "empty",
]  # fmt: skip

_UNKNOWN = "Rerank may be misreading the {0}, and the cause is unknown"
_WHEN_BROKEN: dict[ClaimKind, str] = {
    "filter": "the site's {0} filter disagrees with the {0} shown on some rows; " + _UNKNOWN,
    "bounds": "the site's {0} filter leaves out rows that lie on a bound",
    "blank": "rows that show no {0} pass the site's filter on it",
    "asc": "the site's lowest-first sort disagrees with the {0} shown on some rows; " + _UNKNOWN,
    "desc": "the site's highest-first sort disagrees with the {0} shown on some rows; " + _UNKNOWN,
    "step": "some rows have a {0} between the profile's steps",
    "range": "some rows have a {0} outside the profile's range",
    "present": "some rows show no {0}, though the profile says that all do",
    "unread": "the site sorts some rows by a {0} that Rerank cannot read",
    "steady": "the site shows another {0} for the same row, depending on how it is asked",
    "single": "some rows show a range of {0}, and the site may go by either end",
    "low filter": "some rows show a range of {0}, and the site's filter does not go by the low end",
    "low sort": "some rows show a range of {0}, and the site's sort does not go by the low end",
    "overlap": "some rows show a range of {0}, and the site's filter finds them at only some points of it",
    "count": "the site counts more results than Rerank can find on its pages, and the cause is unknown",
    "whole": "the site's answers contradict each other, and the cause is unknown",
    "depth": "the site shows only the first {0} results of a search",
    "variants": "the site lists one variant of each product, and another under a filter, so some go unseen",
    "obeys": "the site ignores its {0} filter",
    "filter keeps": "the site's {0} filter loses some results, whatever range is asked for",
    "orders": "the site's sort by {0} is out of order",
    "sort keeps": "the site lists another number of results when they are sorted by {0}",
    "near filter": "the site filters by another {0} than it shows, such as that before tax or a reduction",
    "near sort": "the site sorts by another {0} than it shows, such as that before tax or a reduction",
}
_WHEN_UNTESTED: dict[ClaimKind, str] = {
    "filter": "Rerank could not check that the site's {0} filter misses nothing",
    "asc": "Rerank could not check that the site's sort by {0} misses nothing",
    "desc": "Rerank could not check that the site's sort by {0} misses nothing",
}
_CAUSES: dict[ClaimKind, tuple[ClaimKind, ...]] = {
    "filter": ("obeys", "filter keeps", "near filter"),
    "asc": ("orders", "sort keeps", "near sort"),
    "desc": ("orders", "sort keeps", "near sort"),
}
LOW_ENDS: tuple[ClaimKind, ...] = ("low filter", "low sort")


class Claim(NamedTuple):
    kind: ClaimKind
    field: str = ""

    @property
    def is_cause(self) -> bool:
        return any(self.kind in causes for causes in _CAUSES.values())

    @property
    def when_broken(self) -> str:
        """What went wrong, as a clause for the user."""
        return _WHEN_BROKEN[self.kind].format(self.field)

    @property
    def when_untested(self) -> str:
        return _WHEN_UNTESTED.get(self.kind, _WHEN_BROKEN["single"]).format(self.field)


def unexplained(doubts: Set[Claim]) -> frozenset[Claim]:
    """The doubts that put a field's values in question, or, where they name no field, everything."""
    return frozenset(
        claim
        for claim in doubts
        if claim.kind in (*_CAUSES, "steady", "count", "whole", "variants") and not _has_cause(claim, doubts)
    )


def worth_telling(doubts: Set[Claim]) -> list[Claim]:
    """Where the cause of a doubt is known, it is told in the doubt's place. A mere range is no news."""
    return sorted(claim for claim in doubts if claim.kind != "single" and not _has_cause(claim, doubts))


def _has_cause(claim: Claim, doubts: Set[Claim]) -> bool:
    if claim.kind in (*_CAUSES, "whole") and Claim("variants") in doubts:
        return True
    return any(Claim(kind, claim.field) in doubts for kind in _CAUSES.get(claim.kind, ()))


def without(catalog: Catalog, doubts: Set[Claim]) -> Catalog:
    """The catalog as it would be had nobody made the doubted claims."""
    if not doubts:
        return catalog
    depths = [int(claim.field) for claim in doubts if claim.kind == "depth"]
    return replace(
        catalog,
        fields=tuple(_cautious(field, doubts) for field in catalog.fields),
        depth=min([*depths, catalog.depth] if catalog.depth else depths, default=None),
    )


def _cautious(field: Field, doubts: Set[Claim]) -> Field:
    broken = {claim.kind for claim in doubts if claim.field == field.name}
    # A filter or sort that mishandles ranges still guides well, so it goes only if the other can prove.
    if "low sort" in broken and field.filter and not broken & {"filter", "low filter"}:
        broken.add("asc")
    if "low filter" in broken and "asc" in field.sorts and not broken & {"asc", "low sort"}:
        broken.add("filter")
    return replace(
        field,
        filter=None if "filter" in broken else field.filter,
        exact=field.exact and "bounds" not in broken,
        sorts=tuple(direction for direction in field.sorts if direction not in broken),
        discrete=field.discrete and "step" not in broken,
        low=-inf if "range" in broken else field.low,
        high=inf if "range" in broken else field.high,
        always_present=field.always_present and "present" not in broken,
        price_ranges="unknown" if "single" in broken else field.price_ranges,
    )
