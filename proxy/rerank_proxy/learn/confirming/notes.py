"""Sentences for the user on what could not be learnt, and what would help."""

from rerank_core.claims import Claim, ClaimKind, unexplained
from rerank_proxy.learn.draft import Draft
from rerank_proxy.probes import Prober
from rerank_proxy.sites import Profile


def notes_on(profile: Profile, report: Prober, draft: Draft) -> list[str]:
    notes = []
    if not profile.results.more and not profile.results.exact_total and not profile.results.cursor:
        notes.append(
            "No sign of the last page was confirmed, so few rankings can be proven. "
            "A search with several pages of matches would help."
        )
    has_filter = any(spec.filter for spec in profile.fields.values())
    if has_filter and not report.holds(Claim("empty")):
        notes.append(
            "The page for no matches is not recognised, so a ranking that meets one ends as partial."
        )
    if not profile.search.page and not profile.search.depth:
        notes.append("No paging was found. If the site has pages, add page 2 as an example.")
    if not has_filter and any("fields" in keys for keys in profile.variants.values()):
        notes.append("Only searches by keyword have a filter, so a large category takes more requests.")
    elif not has_filter:
        notes.append(
            "No filter was confirmed, so a large search takes more requests. "
            "If the site has one, add the same search with a range set."
        )
    if not any(spec.sort.asc or spec.sort.desc for spec in profile.fields.values()):
        notes.append("No sort was confirmed. If the site has one, a sorted example would save requests.")
    for name, spec in profile.fields.items():
        reason = report.reasons.get(Claim("filter", name))
        if reason and not spec.filter and draft.fields[name].is_shown:
            notes.append(f"The filter on {name} was left out: {reason}.")
        kept: dict[ClaimKind, object] = {"filter": spec.filter, "asc": spec.sort.asc, "desc": spec.sort.desc}
        for claim in (Claim(kind, name) for kind, is_kept in kept.items() if is_kept):
            if claim in unexplained(report.trust.doubts):
                notes.append(
                    f"The site may mean another amount than is read as {name}: {report.reasons[claim]}."
                )
    if draft.former:
        if draft.former.profile.variants.keys() - profile.variants.keys():
            notes.append(
                "The old profile's variants, for other countries or categories, are not carried over."
            )
        lost = [field.name for field in draft.former.fields if field.name not in profile.fields]
        notes += [
            f"The field {name} was not found again. Formulas that use it will not work." for name in lost
        ]
        gone = {name: text for name, text in draft.former.rankings.items() if name not in profile.rankings}
        notes += [f"The ranking {name!r} was left out: {text}" for name, text in gone.items()]
    return notes
