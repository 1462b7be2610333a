"""A site and a view as the API gives them. `extension/lib/types.d.ts` has the same shapes."""

import contextlib
from collections.abc import Iterable, Mapping
from typing import Any

import msgspec

from rerank_core import Field, Formula, FormulaError
from rerank_core.derived import with_derived
from rerank_proxy.control.context import is_on
from rerank_proxy.control.preview import Preview, Spread
from rerank_proxy.engine import Engine, View
from rerank_proxy.rankings import conditions_of, every_ready_made, name_of, title_of
from rerank_proxy.sites import Site


async def preview_of(engine: Engine, site: Site, view: View | None) -> Preview:
    return await engine.work(Preview, engine.store, site, view and view.request)


async def offered_rankings(engine: Engine, site: Site, preview: Preview) -> dict[str, str]:
    """By name, those that fit the search: the ready-made, then the user's own, then the profile's.

    The one in use stays among them on a search that it does not suit, as price per kg does on tea bags.
    """
    settings, fields = engine.settings.current, preview.catalog.fields
    ready, saved = await engine.work(preview.ready_made), settings.rankings
    others = {name: text for name, text in site.rankings.items() if text not in ready.values()}
    named = ready | saved | others | saved
    in_use, every = parsed(settings.site(site.name).formula, fields), every_ready_made(preview.catalog)
    if in_use and not name_of(in_use, named, fields) and (name := name_of(in_use, every, fields)):
        named.setdefault(name, every[name])
    return {name: text for name, text in named.items() if parsed(text, fields)}


def parsed(text: str | None, fields: Iterable[Field]) -> Formula | None:
    """None for a formula that does not fit these fields."""
    with contextlib.suppress(FormulaError):
        return Formula.parse(text or "", fields)
    return None


async def site_record(engine: Engine, site: Site, view: View | None) -> dict[str, Any]:
    preview, settings = await preview_of(engine, site, view), engine.settings.current
    spreads, pause = await engine.work(preview.spreads), engine.paused(site.name)
    return {
        "name": site.name,
        "title": site.profile.about.title or site.name,
        "caveat": site.caveat,
        "hosts": site.hosts,
        "page_hosts": site.page_hosts,
        "on": is_on(engine, site),
        "formula": settings.site(site.name).formula,
        "fields": [
            _field_record(field, spreads.get(field.name)) | {"derived": field not in preview.catalog.fields}
            for field in with_derived(preview.catalog, spreads).fields
        ],
        "rankings": [
            {"name": name, "formula": text, "saved": name in settings.rankings}
            for name, text in (await offered_rankings(engine, site, preview)).items()
        ],
        "hidden": [{"id": id, "title": title} for id, title in settings.site(site.name).hidden.items()],
        "pause": pause and {"until": pause.until, "reason": pause.reason},
    }


async def view_record(engine: Engine, view: View | None) -> dict[str, Any] | None:
    if view is None:
        return None
    view.note_seen()
    site, fields = engine.sites()[view.request.profile.name], view.request.catalog.fields
    offered = await offered_rankings(engine, site, await preview_of(engine, site, view))
    await engine.work(view.shown_rows)
    status, hidden = view.status(), engine.settings.current.site(site.name).hidden
    formula, named = parsed(status.formula, fields), site.rankings | offered
    chosen = formula and name_of(formula, named, fields)
    return msgspec.structs.asdict(status) | {
        "ranking": next((name for name, text in named.items() if text == status.formula), None),
        "title": formula and title_of(formula, named, fields),
        "conditions": formula and conditions_of(formula),
        "rankings": [
            {"name": name, "formula": text, "chosen": name == chosen} for name, text in offered.items()
        ],
        "hidden": len(hidden),
        "rows": [
            row_record(msgspec.structs.asdict(row), formula) | {"hidden": row.id in hidden}
            for row in status.rows
        ],
    }


def row_record(row: Mapping[str, Any], formula: Formula | None) -> dict[str, Any]:
    """Its `values` are only those behind its score."""
    used = formula.fields if formula else ()
    return {**row, "values": {name: row["values"][name] for name in used if name in row["values"]}}


def _field_record(field: Field, seen: Spread | None) -> dict[str, Any]:
    return {
        "name": field.name,
        "spread": seen and seen.spread,
        "low": seen and seen.low,
        "high": seen and seen.high,
        "unit": field.unit,
        "choices": field.choices,
        "is_date": field.is_date,
    }
