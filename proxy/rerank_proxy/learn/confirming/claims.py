"""The final profile: of all that was assumed, only what the site confirmed."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence

from msgspec.structs import replace

from rerank_core import Formula, FormulaError, Page, Query, Sort
from rerank_core.claims import Claim, without
from rerank_core.offers import FORMER_PRICE
from rerank_core.order import in_order
from rerank_core.proof.trials.guesses import mostly_fits, mostly_sorted
from rerank_proxy.learn.answers.columns import Column
from rerank_proxy.learn.answers.identity import ids_of
from rerank_proxy.learn.answers.tables import Table
from rerank_proxy.learn.confirming.scout import Scout
from rerank_proxy.learn.draft import Draft, FieldGuess, step_of
from rerank_proxy.learn.repair import former_choices, profile_for, with_former_paths
from rerank_proxy.learn.requests.structure import with_segments
from rerank_proxy.probes import Prober
from rerank_proxy.sites import Profile, Site
from rerank_proxy.sites.format.schema import FieldSpec, ResultsSpec, SearchSpec, SortSpec, listed

_MANY_TIES = 5
_RATING_SCALES = (5, 10, 100)
_ENOUGH_VALUES = 10
_LEAST_ROWS = 8


def confirmed(report: Prober, draft: Draft, scout: Scout) -> Profile:
    profile, tables = report.search.profile, scout.tables
    fields = {name: _confirmed_field(name, report, draft.fields[name], tables) for name in profile.fields}
    search, results = _confirmed_paging(profile, report, draft, tables)
    if results.total and not results.exact_total and _is_only_exceeded(report.pages):
        results = replace(results, exact_total=True)
    if search.page and draft.larger_page:
        search = replace(search, size=draft.larger_page[0], max_page_size=draft.larger_page[1])
    if search.page in draft.leads.page_synonyms:
        # A sort menu may send `paged=1` where the links say /page/2. Left in, it would hold us on page 1.
        others = tuple(text for text in draft.leads.page_synonyms if text != search.page)
        search = with_segments(replace(search, other_pages=others), others)
    search = replace(search, other_sorts=_other_sorts(profile, fields.values()))
    if draft.former:
        fields |= former_choices(profile_for(draft.former, tables[0]), tables[0], fields)
    final = replace(profile, search=search, results=results, fields=fields)
    if draft.former is None:
        return final
    return with_former_paths(replace(final, rankings=_rankings(final, draft.former)), draft.former.profile)


def _is_only_exceeded(pages: Mapping[Query, Page]) -> bool:
    """A total is still exact if the only fault is that loose matches fill a page beyond it."""
    last = [
        page for query, page in pages.items() if query.page == 1 and page.more is False and page.exact_total
    ]
    counts = [(page.total, len(page.rows) + len(page.unclear)) for page in last if page.total]
    return bool(counts) and all(total <= rows for total, rows in counts)


def _confirmed_paging(
    profile: Profile, report: Prober, draft: Draft, tables: Sequence[Table]
) -> tuple[SearchSpec, ResultsSpec]:
    search, results = profile.search, profile.results
    results = replace(
        results, more=results.more * report.holds(Claim("more")), exact_total=report.holds(Claim("total"))
    )
    # Paging that the site itself offers stays unless refuted, or a later page would pass for a first.
    is_offered = draft.paging_is_offered and report.outcome(Claim("paging")) == "untested"
    if (report.holds(Claim("paging")) or is_offered) and search.page:
        return search, results
    search, results = replace(search, page="", first_page=1, depth=None), replace(results, cursor="")
    if draft.paging_is_offered or "[href]" in results.more:
        # We cannot tell later pages from the first, so the last one would pass for a whole answer.
        return search, replace(results, more="")
    if not (results.total or results.more) and _is_unpaged(tables, str(results.id)):
        # Larger searches than the one seen may yet be cut short, so those prove nothing.
        whole = replace(results, total=f"length({results.rows})", exact_total=True)
        return replace(search, depth=search.page_size), whole
    return search, results


def _other_sorts(assumed: Profile, confirmed: Iterable[FieldSpec]) -> tuple[str, ...]:
    """An order on no field of ours is still an order, and must not be taken for part of the search."""

    def sorts(specs: Iterable[FieldSpec]) -> list[str]:
        return [text for spec in specs for text in (*listed(spec.sort.asc), *listed(spec.sort.desc))]

    def keys(text: str) -> set[str]:
        return {part.partition("=")[0] for part in text.split("&")}

    known = {key for text in sorts(confirmed) for key in keys(text)}
    others = []
    for text in (*listed(assumed.search.other_sorts), *sorts(assumed.fields.values())):
        others += [text] * (not keys(text) <= known)
        known |= keys(text)
    return tuple(others)


def _is_unpaged(tables: Sequence[Table], id: str) -> bool:
    """No filter ever brought a row that the plain search had left out."""
    known = set(ids_of(tables[0], id))
    narrowed = [table for table in tables if 0 < len(table) < len(tables[0])]
    return not tables[0].is_html and len(narrowed) > 2 and all(known >= set(ids_of(s, id)) for s in tables)


def is_kept(claim: Claim, report: Prober) -> bool:
    """Whether a filter or a sort holds, or is obeyed by most rows and contradicted by a few.

    Then the site goes by a nearby value, or we read another amount than it means. Without the claim a ranking
    could not see that, and would prove the misread values by reading every page. So it stays, to be doubted.
    """
    if claim not in report.offenders:
        return report.holds(claim)
    name = claim.field
    if claim.kind == "filter":
        loose = without(report.trust.declared, {Claim("bounds", name)})
        pages = [(query, page) for query, page in report.pages.items() if list(query.box) == [name]]
        fitting = [len(page.rows) for query, page in pages if mostly_fits(query, page, loose)]
        return sum(fitting) >= _LEAST_ROWS and sum(len(page.rows) > 2 for _, page in pages) <= len(fitting)
    sort = Sort(name, "asc" if claim.kind == "asc" else "desc")
    page = report.pages.get(dataclasses.replace(report.plain, sort=sort), Page([]))
    values = [row.values[name] for row in page.rows if name in row.values and name not in row.highs]
    # A page that is wholly in order failed by lacking rows. Those may be reduced, or have no such value.
    is_odd = not in_order(values, sort.direction) or any(
        FORMER_PRICE in row.values for row in report.offenders.get(claim, [])
    )
    is_odd |= Claim("sort keeps", name) in report.trust.doubts
    return is_odd and len(values) >= _LEAST_ROWS and mostly_sorted(sort, page, report.pages[report.plain])


def _confirmed_field(name: str, report: Prober, guess: FieldGuess, tables: Sequence[Table]) -> FieldSpec:
    column, spec = guess.column, report.search.profile.fields[name]
    seen, works = column.seen(tables), report.holds(Claim("filter", name))
    step, has_filter = step_of(seen), is_kept(Claim("filter", name), report)
    if guess.has_whole_bounds or (len(seen) < _ENOUGH_VALUES and not works):
        step = None
    is_inclusive = works and report.holds(Claim("bounds", name))
    sort = SortSpec(
        spec.sort.asc * is_kept(Claim("asc", name), report),
        spec.sort.desc * is_kept(Claim("desc", name), report),
    )
    is_closed = has_filter and spec.both_bounds
    return replace(
        spec,
        step=step,
        range=spec.range
        if is_closed
        else (0, _highest(name, column, seen))
        if min(seen, default=0) >= 0
        else None,
        filter=spec.filter if has_filter else "",
        no_bound=spec.no_bound if has_filter else ("",),
        bands=spec.bands if has_filter else (),
        codes=spec.codes if has_filter else (),
        both_bounds=is_closed,
        bounds="inclusive" if is_inclusive else "unknown",
        exact_values=is_inclusive and (bool(spec.bands) or _is_on_its_steps(column, tables, step)),
        always_present=works and report.holds(Claim("present", name)),
        sort=sort,
    )


def _highest(name: str, column: Column, seen: Sequence[float]) -> float:
    """A rating that does not say what it is out of shows it by how near the best come to a usual scale."""
    if name != "rating" or math.isfinite(column.highest) or len(seen) < _ENOUGH_VALUES:
        return column.highest
    return next((scale for scale in _RATING_SCALES if 0.8 * scale < max(seen) <= scale), math.inf)


def _is_on_its_steps(column: Column, tables: Sequence[Table], step: float | None) -> bool:
    """Whole prices may hide a rare 10.50, and a page may round 10.4. Exact bounds of 10 and 11 miss both.

    Without `exact_values` our bounds overlap, which is safe, and costs little unless many rows are tied.
    """
    seen = column.seen(tables)
    has_ties = any(
        len(values := column.seen([table])) >= _MANY_TIES and len(set(values)) == 1 for table in tables
    )
    is_a_count = step == 1 and max(seen) - min(seen) <= 20
    return has_ties and step is not None and (step <= 0.01 or is_a_count)


def _rankings(profile: Profile, former: Site) -> dict[str, str]:
    fields, usable = Site(profile, {}).fields, {}
    for name, text in former.rankings.items():
        try:
            Formula.parse(text, fields)
        except FormulaError:
            continue
        usable[name] = text
    return usable
