"""A profile's claims: all made in hope before the probes, and only the confirmed ones kept after them."""

import math
from collections.abc import Callable, Collection, Sequence

from msgspec.structs import replace

from rerank_core import Formula, FormulaError
from rerank_proxy.learn import grammar
from rerank_proxy.learn.draft import Draft, step_of
from rerank_proxy.learn.identity import ids_of
from rerank_proxy.learn.sheets import Sheet
from rerank_proxy.learn.words import Side
from rerank_proxy.sites import Profile, Site
from rerank_proxy.sites.probes import Claim, Report
from rerank_proxy.sites.profile import FieldSpec, SortSpec, listed

_RANKINGS = {
    "Cheapest with shipping": "price + shipping",
    "Lowest price for the area": "price / area",
    "Lowest rent for the area": "rent / area",
    "Lowest price for the weight": "price / weight",
    "Lowest price for the rating": "price / rating",
    "Cheapest": "price",
}


def holds(report: Report, kind: str, field: str = "") -> bool:
    verdict = report.verdicts.get(Claim(kind, field))
    return verdict is not None and verdict.outcome == "holds"


def hopeful(draft: Draft) -> Profile:
    return _each(draft.profile, lambda _, spec: replace(spec, bounds="inclusive", exact_values=True))


def unless_inexact(profile: Profile, report: Report) -> Profile:
    if not any(
        claim.kind == "bounds" and verdict.outcome == "fails" for claim, verdict in report.verdicts.items()
    ):
        return profile
    tested = {claim.field for claim in report.verdicts}
    return _each(profile, lambda name, spec: spec if name in tested else replace(spec, exact_values=False))


def alone_in_parameter(profile: Profile, name: str) -> Profile:
    """With no known way to join two conditions, one field has the parameter to itself.

    A condition of the user's must still stay in it. Added after a comma, ours may be ignored, which shows.
    """
    key = grammar.shared_key(profile.fields[name]) or ""
    profile = replace(profile, search=replace(profile.search, words=profile.search.words | {key: ","}))
    return _each(
        profile,
        lambda other, spec: (
            replace(spec, filter="") if other != name and grammar.shared_key(spec) == key else spec
        ),
    )


def with_one_side(profile: Profile, name: str, side: Side) -> Profile:
    kept = tuple(text for text in listed(profile.fields[name].filter) if f"{{{side}" in text)
    return _each(profile, lambda other, spec: replace(spec, filter=kept) if other == name else spec)


def with_both_bounds(profile: Profile, name: str, draft: Draft) -> Profile:
    """For filters spelt like this field's, the ends of a generous range stand in for a missing bound."""
    count = len(listed(profile.fields[name].filter))

    def closed(other: str, spec: FieldSpec) -> FieldSpec:
        seen = draft.fields[other].column.seen(draft.sheets)
        far = grammar.far_above(seen)
        is_alike = len(listed(spec.filter)) == count
        return (
            replace(spec, both_bounds=True, range=(0 if min(seen) >= 0 else -far, far)) if is_alike else spec
        )

    return _each(profile, closed)


def confirmed(
    profile: Profile, report: Report, draft: Draft, sheets: Sequence[Sheet], always_present: Collection[str]
) -> Profile:
    search, results = profile.search, profile.results
    if not _keeps_paging(report, draft):
        search, results = replace(search, page="", first_page=1), replace(results, cursor="")
    # If we cannot tell a later page from the first, its lack of a "next" link would pass for a whole answer.
    leads_elsewhere = "[href]" in results.more and not search.page
    results = replace(
        results,
        more=results.more if holds(report, "more") and not leads_elsewhere else "",
        exact_total=holds(report, "total"),
    )
    if not (results.total or results.more or search.page) and _is_unpaged(sheets, str(results.id)):
        # Larger searches than the one seen may yet be cut short, so those prove nothing.
        results = replace(results, total=f"length({results.rows})", exact_total=True)
        search = replace(search, depth=search.page_size)
    fields = {
        name: _confirmed_field(name, spec, report, draft, sheets, name in always_present)
        for name, spec in profile.fields.items()
    }
    # An order that was refuted is still an order, and must not be taken for part of the search.
    dropped = [
        text
        for name, spec in profile.fields.items()
        for text in (spec.sort.asc, spec.sort.desc)
        if text not in (fields[name].sort.asc, fields[name].sort.desc) and not _is_stated(str(text), fields)
    ]
    search = replace(
        search, other_sorts=(*listed(search.other_sorts), *dict.fromkeys(filter(None, map(str, dropped))))
    )
    final = replace(profile, search=search, results=results, fields=fields | _former_fields(draft, fields))
    return replace(final, rankings=_rankings(final, draft.former))


def notes_on(profile: Profile, report: Report, draft: Draft) -> list[str]:
    notes = []
    if not profile.results.more and not profile.results.exact_total and not profile.results.cursor:
        notes.append(
            "No sign of the last page was confirmed, so few rankings can be proven. "
            "A search with several pages of matches would help."
        )
    if not holds(report, "empty"):
        notes.append(
            "The page for no matches is not recognised, so a ranking that meets one ends as partial."
        )
    if not profile.search.page and not profile.search.depth:
        notes.append("No paging was found. If the site has pages, add page 2 as an example.")
    if not any(spec.sort.asc or spec.sort.desc for spec in profile.fields.values()):
        notes.append("No sort was confirmed. If the site has one, a sorted example would save requests.")
    for name, spec in profile.fields.items():
        verdict = report.verdicts.get(Claim("filter", name))
        if verdict and not spec.filter and draft.fields[name].is_shown:
            notes.append(f"The filter on {name} was left out: {verdict.reason}.")
    if draft.former:
        lost = [field.name for field in draft.former.fields if field.name not in profile.fields]
        notes += [
            f"The field {name} was not found again. Formulas that use it will not work." for name in lost
        ]
        gone = {name: text for name, text in draft.former.rankings.items() if name not in profile.rankings}
        notes += [f"The ranking {name!r} was left out: {text}" for name, text in gone.items()]
    return notes


def _each(profile: Profile, change: Callable[[str, FieldSpec], FieldSpec]) -> Profile:
    return replace(profile, fields={name: change(name, spec) for name, spec in profile.fields.items()})


def _keeps_paging(report: Report, draft: Draft) -> bool:
    """Paging that the site itself offers stays unless refuted, or a later page would pass for a first."""
    verdict = report.verdicts.get(Claim("paging"))
    return holds(report, "paging") or (
        draft.paging_is_offered and bool(verdict and verdict.outcome == "untested")
    )


def _is_unpaged(sheets: Sequence[Sheet], id: str) -> bool:
    """No filter ever brought a row that the plain search had left out."""
    known = set(ids_of(sheets[0], id))
    narrowed = [sheet for sheet in sheets if 0 < len(sheet) < len(sheets[0])]
    return not sheets[0].is_html and len(narrowed) > 2 and all(known >= set(ids_of(s, id)) for s in sheets)


def _is_stated(text: str, fields: dict[str, FieldSpec]) -> bool:
    """Whether a confirmed order uses the same parameter, which is then known for what it is."""
    stated = [str(sort) for spec in fields.values() for sort in (spec.sort.asc, spec.sort.desc)]
    return "=" in text and any(sort.partition("=")[0] == text.partition("=")[0] for sort in stated)


def _confirmed_field(
    name: str, spec: FieldSpec, report: Report, draft: Draft, sheets: Sequence[Sheet], is_present: bool
) -> FieldSpec:
    column = draft.fields[name].column
    seen = column.seen(sheets)
    step, has_filter = step_of(seen), holds(report, "filter", name)
    is_inclusive = has_filter and holds(report, "bounds", name)
    sort = SortSpec(*(getattr(spec.sort, way) * holds(report, way, name) for way in ("asc", "desc")))
    is_closed = has_filter and spec.both_bounds
    return replace(
        spec,
        step=step,
        range=spec.range if is_closed else (0, math.inf) if min(seen) >= 0 else None,
        filter=spec.filter if has_filter else "",
        no_bound=spec.no_bound if has_filter else ("",),
        both_bounds=is_closed,
        bounds="inclusive" if is_inclusive else "unknown",
        exact_values=is_inclusive and _is_on_its_steps(seen, step),
        always_present=is_present
        and has_filter
        and all(None not in column.values(sheet) for sheet in sheets),
        sort=sort,
    )


def _is_on_its_steps(seen: Sequence[float], step: float | None) -> bool:
    """Whole prices may hide a rare 10.50, which exact bounds of 10 and 11 would both miss.

    Without `exact_values` our bounds overlap, which costs little where values are spread over many steps.
    """
    if step is None:
        return False
    return step <= 0.01 or (len(seen) >= 100 and (max(seen) - min(seen)) / step <= 500)


def _former_fields(draft: Draft, fields: Collection[str]) -> dict[str, FieldSpec]:
    """Choices and dates are not learnt. Those of a repaired profile stay if they can still be read."""
    former = draft.former.profile if draft.former else None
    if former is None or former.results.format != draft.frame.results.format:
        return {}
    sheet = draft.sheets[0]
    return {
        name: FieldSpec(spec.value, spec.type, spec.locale, values=spec.values)
        for name, spec in former.fields.items()
        if spec.type != "number"
        and name not in fields
        and any(any(sheet.cells(s)) for s in listed(spec.value))
    }


def _rankings(profile: Profile, former: Site | None) -> dict[str, str]:
    fields, usable = Site(profile, {}).fields, {}
    for name, text in (former.rankings if former and former.rankings else _RANKINGS).items():
        try:
            Formula.parse(text, fields)
        except FormulaError:
            continue
        usable[name] = text
    return usable
