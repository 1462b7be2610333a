"""A site and a view as the API gives them. `extension/lib/types.d.ts` has the same shapes."""

import contextlib
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import msgspec

from rerank_core import Field, Formula, FormulaError
from rerank_core.derived import with_derived
from rerank_core.formula.tokens import renamed
from rerank_core.offers import IN_STOCK
from rerank_proxy.control.context import can_compare, can_watch, is_on
from rerank_proxy.control.preview import Preview, Spread
from rerank_proxy.engine import Engine, View, ViewStatus
from rerank_proxy.messages import Request
from rerank_proxy.prices.notes import price_notes
from rerank_proxy.rankings import (
    Choice,
    Tally,
    Wanted,
    Wish,
    every_ready_made,
    fit_to_show,
    is_chosen,
    is_mistaken,
    parse_ranking,
    words_for,
)
from rerank_proxy.sites import Site


async def preview_of(engine: Engine, site: Site, view: View | None, url: str) -> Preview:
    """A page that is loading has no view yet, but its address tells whose wishes are meant."""
    known = view or engine.latest_view(url)
    if known and known.site.name == site.name:
        return await engine.work(Preview, engine.store, site, known.request, known.topic)
    search = site.read_request(Request(url))
    return await engine.work(Preview, engine.store, site, None, search.topic if search else None)


async def offered_rankings(engine: Engine, site: Site, preview: Preview) -> dict[str, str]:
    """By name, those that fit the search: the ready-made, then the user's own, then the profile's.

    The one in use stays among them on a search that it does not suit, as price per kg does on tea bags.
    """
    settings, fields = engine.settings.current, preview.catalog.fields
    ready, saved = await engine.work(preview.ready_made), settings.rankings
    others = {name: text for name, text in site.rankings.items() if text not in ready.values()}
    named, wanted = ready | saved | others | saved, Wanted.of(settings, site.name, preview.topic)
    for name, text in every_ready_made(preview.catalog).items():
        if is_chosen(text, wanted) and text not in named.values():
            named.setdefault(name, text)
    return {name: text for name, text in named.items() if parsed(text, fields)}


def parsed(text: str | None, fields: Iterable[Field]) -> Formula | None:
    """None for a ranking that does not fit these fields."""
    with contextlib.suppress(FormulaError):
        return parse_ranking(text or "", fields)
    return None


async def site_record(engine: Engine, site: Site, view: View | None, url: str) -> dict[str, Any]:
    preview, settings = await preview_of(engine, site, view, url), engine.settings.current
    spreads, pause = await engine.work(preview.spreads), engine.paused(site.name)
    wanted = Wanted.of(settings, site.name, preview.topic)
    offered = await offered_rankings(engine, site, preview)
    fields = with_derived(preview.catalog, spreads).fields
    aliases = {field.name: field.alias for field in fields if field.alias}
    ratios = [name for name in spreads if " / " in name and name in offered.values()]
    unit_prices = [Field(name, alias=renamed(name, aliases)) for name in ratios]
    return {
        "name": site.name,
        "title": site.profile.about.title or site.name,
        "caveat": site.caveat,
        "hosts": site.hosts,
        "page_hosts": site.page_hosts,
        "on": is_on(engine, site),
        "formula": wanted.ranking,
        "topic": preview.topic.key and (preview.topic.words or "this category"),
        "wishes": [
            wish_record(wish) | {"text": msgspec.structs.replace(wish, of=renamed(wish.of, aliases)).text}
            for wish in wanted.wishes
        ],
        "fields": [
            _field_record(field, spreads.get(field.name)) | {"derived": field not in preview.catalog.fields}
            for field in fields
        ],
        "deals": await engine.work(preview.deals),
        "unit_prices": [
            _field_record(field, spreads[field.name]) | {"derived": True} for field in unit_prices
        ],
        "rankings": [
            each | {"saved": each["name"] in settings.rankings} for each in ranking_records(offered, wanted)
        ],
        "hidden": [{"id": id, "title": title} for id, title in settings.site(site.name).hidden.items()],
        "pause": pause and {"until": pause.until, "reason": pause.reason},
    }


async def view_record(engine: Engine, view: View | None) -> dict[str, Any] | None:
    if view is None:
        return None
    view.note_seen()
    site, fields, choice = engine.sites()[view.request.profile.name], view.request.catalog.fields, view.choice
    preview = await preview_of(engine, site, view, view.load.page_url)
    offered = await offered_rankings(engine, site, preview)
    await engine.work(view.shown_rows)
    status, hidden = view.status(), engine.settings.current.site(site.name).hidden
    shown = choice and fit_to_show(choice, engine.settings.current, site.name, view.topic)
    title, conditions = words_for(shown, site.rankings | offered, fields) if shown else (None, None)
    rankings = ranking_records(offered, choice.wanted if choice else view.wanted)
    kinds, of_rows = await engine.work(_kinds_records, preview, choice, status, hidden)
    foreign = []
    if kinds and shown and shown is not choice:
        foreign, kinds = kinds["wishes"], kinds | {"thing": shown.thing, "wishes": []}
    notes = await engine.work(price_notes, engine.store, view.request, [row.id for row in status.rows])
    return msgspec.structs.asdict(status) | {
        "can_compare": can_compare(engine, view),
        "can_watch": can_watch(engine, view),
        "foreign_wishes": foreign,
        "ranking": chosen_name(rankings),
        "score": choice and choice.ranking.score_text,
        "title": title,
        "conditions": conditions,
        "rankings": rankings,
        "hidden": len(hidden),
        "rows": [
            row_record(msgspec.structs.asdict(row), choice.formula if choice else None)
            | {"hidden": row.id in hidden, "price_note": notes.get(row.id)}
            | of_rows.get(row.id, {})
            for row in status.rows
        ],
        "kinds": kinds,
    }


def _kinds_records(
    preview: Preview, choice: Choice | None, status: ViewStatus, hidden: Collection[str]
) -> tuple[dict[str, Any] | None, dict[str, dict[str, Any]]]:
    """What has been set aside in the whole search, and what there is to add to each row shown."""
    if choice is None:
        return None, {}
    tally = preview.tally(choice, hidden)
    usual = tally.usual_sizes()
    kinds = {
        "thing": choice.thing,
        "ranked": tally.ranked,
        "unscored": tally.unscored,
        "set_aside": [{"kind": kind, "count": count} for kind, count in tally.set_aside.most_common()],
        "usual_sizes": usual and wish_record(usual),
        "wishes": [
            wish_record(wish) for wish in choice.wanted.wishes if not wish.for_shop and wish.kind != "measure"
        ],
        "is_mistaken": bool(status.shown) and not status.offset and is_mistaken(choice, preview.shelf),
    }
    return kinds, row_kinds(tally, {row.id for row in status.rows})


def row_kinds(tally: Tally, row_ids: Collection[str]) -> dict[str, dict[str, Any]]:
    return {
        row_id: {"set_aside_as": kind, "may_set_aside": offered}
        for row_id, (kind, offered) in tally.kinds_of(row_ids).items()
    }


def chosen_name(rankings: Iterable[Mapping[str, Any]]) -> str | None:
    return next((each["name"] for each in rankings if each["chosen"]), None)


def ranking_records(offered: Mapping[str, str], wanted: Wanted) -> list[dict[str, Any]]:
    return [
        {"name": name, "formula": text, "chosen": is_chosen(text, wanted)} for name, text in offered.items()
    ]


def wish_record(wish: Wish) -> dict[str, Any]:
    return msgspec.structs.asdict(wish) | {"text": wish.text}


def row_record(row: Mapping[str, Any], formula: Formula | None) -> dict[str, Any]:
    """Its `values` are only those behind its score."""
    used = formula.fields if formula else ()
    values = {name: row["values"][name] for name in used if name in row["values"]}
    return {**row, "values": values, "sold_out": row["values"].get(IN_STOCK) == 0}


def _field_record(field: Field, seen: Spread | None) -> dict[str, Any]:
    return {
        "name": field.name,
        "called": field.alias or field.name,
        "spread": seen and seen.spread,
        "low": seen and seen.low,
        "high": seen and seen.high,
        "unit": field.unit,
        "choices": field.choices,
        "is_date": field.is_date,
    }
