"""What a comparison has found, as the commands and Rerank's page give it."""

import time
from collections.abc import Iterable

import msgspec

from rerank_core import Formula, Placed, Ranked, Search
from rerank_proxy.engine.comparing.comparison import Comparison
from rerank_proxy.engine.comparing.products import is_same_product
from rerank_proxy.engine.comparing.stall import Stall, StallStatus
from rerank_proxy.figures import Figures
from rerank_proxy.formatting import age_text
from rerank_proxy.sites.rewriting.markup import picture_of


class ShopProduct(msgspec.Struct):
    """A product in one shop."""

    site: str
    shop: str
    id: str
    title: str
    link: str
    score: float
    figure: str
    fields: dict[str, float | str]
    price: str
    currency: str
    seen: float
    age: str


class ShopStanding(msgspec.Struct):
    """How one shop has fared."""

    title: str
    status: StallStatus
    reason: str | None
    requests: int


class ComparisonReport(msgspec.Struct):
    rows: list[ShopProduct]
    proven: int
    status: str
    reason: str | None
    requests: int
    looked_at: int
    formula: str | None
    currency: str
    sites: dict[str, ShopStanding]


class ProductCard(msgspec.Struct):
    picture: str
    is_proven: bool
    listings: list[ShopProduct]
    """The same product in each shop where it was seen, the best first."""


def report_of(comparison: Comparison) -> ComparisonReport:
    merged, stalls = comparison.merged, {stall.name: stall for stall in comparison.stalls}
    sites = {
        name: ShopStanding(stall.title, *stall.standing, stall.requests) for name, stall in stalls.items()
    }
    open_ = (each for each in sites.values() if each.reason and each.status != "left-out")
    reason = "; ".join(f"{each.title}: {each.reason}" for each in open_)
    formulas = (stall.run.formula.text for stall in comparison.compared if stall.run)
    return ComparisonReport(
        [listing_of(stalls[ranked.site], ranked) for ranked in merged.rows],
        merged.proven,
        "exact" if merged.exact else "partial",
        None if merged.exact else reason or None,
        sum(each.requests for each in sites.values()),
        sum(len(stall.rows) for stall in comparison.compared),
        min(formulas, key=len, default=None),  # the others add a shop's own wishes
        comparison.currency,
        sites,
    )


def listing_of(stall: Stall, ranked: Ranked | Placed, formula: Formula | None = None) -> ShopProduct:
    """Its figure is by that formula, or else by the one that ranked it."""
    assert stall.run, "a row comes from a run"
    row, score, seen = ranked.row, ranked.score, ranked.seen_at
    figures = Figures(stall.catalog, formula or stall.run.formula)
    return ShopProduct(
        stall.name,
        stall.title,
        row.id,
        row.title,
        row.link,
        score,
        figures.figure(row, score),
        figures.values(row),
        figures.facts(row).get("price", ""),
        stall.currency,
        seen,
        age_text(time.time() - seen),
    )


def cards_of(comparison: Comparison) -> list[ProductCard]:
    """The merged rows, with a product that several shops sell on one card. For the worker thread."""
    stalls = {stall.name: stall for stall in comparison.compared}
    unplaced = {name: _all_ranked(comparison, stall) for name, stall in stalls.items()}
    cards = []
    for place, (site, row, *_) in enumerate(comparison.merged.rows):
        if site not in stalls or row.id not in unplaced[site]:
            continue
        found = [Placed(site, *unplaced[site].pop(row.id))]
        for name, others in unplaced.items():
            locales = stalls[site].catalog.locale, stalls[name].catalog.locale
            twins = (each.row.id for each in others.values() if is_same_product(row, each.row, locales))
            if name != site and (twin := next(twins, None)):
                found.append(Placed(name, *others.pop(twin)))
        found.sort(key=lambda each: each.score)
        listings = [listing_of(stalls[each.site], each) for each in found]
        pictures = (_picture(comparison, stalls[each.site], each.row.id) for each in found)
        cards.append(ProductCard(_first(pictures), place < comparison.merged.proven, listings))
    return cards


def _all_ranked(comparison: Comparison, stall: Stall) -> dict[str, Ranked]:
    """By their ids. A shop's price for a product is shown even where it is not among the best."""
    if stall.run is None:
        return {}
    history = comparison.services.store.history(stall.run.request.scope)
    ranking = Search(stall.catalog, stall.run.formula, stall.run.request.query.box, history=history).ranking(
        len(history.rows), with_stale=True
    )
    usable = {row.id for row in stall.rows} | {ranked.row.id for ranked in stall.ranking.rows}
    return {ranked.row.id: ranked for ranked in ranking.rows if ranked.row.id in usable}


def _picture(comparison: Comparison, stall: Stall, row_id: str) -> str:
    assert stall.request, "a row comes from a search"
    markup = comparison.services.store.markup(stall.request.scope, [row_id]).get(row_id, b"")
    return picture_of(markup, stall.request.request.url)


def _first(texts: Iterable[str]) -> str:
    return next(filter(None, texts), "")
