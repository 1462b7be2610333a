"""Routes that read and change the settings."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec
from aiohttp import web

from rerank_core.formula import FormulaError
from rerank_proxy.cache import explained
from rerank_proxy.control import backup
from rerank_proxy.control.context import ENGINE, is_on, named_site, read_body
from rerank_proxy.control.guard import reply
from rerank_proxy.control.records import parsed
from rerank_proxy.engine import Engine
from rerank_proxy.engine.watching.ledger import clear_history
from rerank_proxy.errors import UserError
from rerank_proxy.learn import remove_site
from rerank_proxy.rankings import (
    BEST_BUY,
    conditions_of,
    is_best_buy,
    named_rankings,
    parse_ranking,
    title_of,
)
from rerank_proxy.saved.searches import ListFile
from rerank_proxy.settings import LONGEST_NAME, Settings, SiteSettings, change
from rerank_proxy.sites import Site
from rerank_proxy.slips import Slip, find_slips

_GENERAL = ("freshness_minutes", "retention_days", "cache_megabytes", "keep_prices")
_FOR_A_SITE = tuple(key for key in SiteSettings.__struct_fields__ if key not in ("hidden", "wishes"))
_NEEDED_TO_RANK = {"enabled", "formula"}

routes = web.RouteTableDef()


class _Named(msgspec.Struct):
    name: str


class _Ranking(_Named):
    formula: str
    site: str | None = None
    """The site that it must fit. A ranking that is put back after a deletion need fit none."""


class _File(msgspec.Struct):
    name: str
    text: str


@routes.get("/api/settings")
async def overview(request: web.Request) -> web.Response:
    engine = request.app[ENGINE]
    settings = engine.settings.current
    warnings = list(_warnings(engine))
    return reply(
        {
            "general": {key: getattr(settings, key) for key in _GENERAL},
            "rankings": settings.rankings,
            "sites": [_site_entry(engine, site) for site in engine.sites().values()],
            "problems": [str(slip) for _, slip in warnings],
            "warnings": [_warning_entry(*each) for each in warnings],
            "path": str(engine.settings.path),
        }
    )


@routes.patch("/api/settings")
async def change_general(request: web.Request) -> web.Response:
    changes = await read_body(request, dict[str, float | bool])
    _require_keys(changes, _GENERAL)
    with request.app[ENGINE].settings.editing() as settings:
        change(settings, changes)
    return reply({})


@routes.patch("/api/sites/{name}")
async def change_site(request: web.Request) -> web.Response:
    engine = request.app[ENGINE]
    site = named_site(engine, request.match_info["name"])
    changes = await read_body(request, dict[str, bool | float | str | None])
    _require_keys(changes, _FOR_A_SITE)
    if isinstance(formula := changes.get("formula"), str):
        _require_formula(formula, site)
    with engine.settings.editing(may_wait=changes.keys() <= _NEEDED_TO_RANK) as settings:
        change(settings.site(site.name), changes)
    if formula:
        engine.note_ranking_chosen(site.name)
    return reply({})


@routes.delete("/api/sites/{name}")
async def delete_site(request: web.Request) -> web.Response:
    engine = request.app[ENGINE]
    name = named_site(engine, request.match_info["name"]).name
    remove_site(engine.home, name)
    with explained():
        await engine.work(clear_history, engine.home, engine.store, name)
    engine.settings.forget_hidden(name)
    return reply({})


@routes.delete("/api/sites/{name}/history")
async def delete_history(request: web.Request) -> web.Response:
    engine = request.app[ENGINE]
    name = named_site(engine, request.match_info["name"]).name
    with explained():
        await engine.work(clear_history, engine.home, engine.store, name)
    return reply({})


@routes.put("/api/rankings")
async def save_ranking(request: web.Request) -> web.Response:
    engine, ranking = request.app[ENGINE], await read_body(request, _Ranking)
    if ranking.site is not None:
        _require_formula(ranking.formula, named_site(engine, ranking.site))
    if not 0 < len(name := ranking.name.strip()) <= LONGEST_NAME:
        raise UserError(f"Give the ranking a name, of at most {LONGEST_NAME} letters.")
    with engine.settings.editing() as settings:
        settings.rankings[name] = ranking.formula
    return reply({})


@routes.delete("/api/rankings")
async def delete_ranking(request: web.Request) -> web.Response:
    name = (await read_body(request, _Named)).name
    with request.app[ENGINE].settings.editing() as settings:
        settings.rankings.pop(name, None)
    return reply({})


@routes.get("/api/settings/export")
async def export_settings(request: web.Request) -> web.Response:
    engine = request.app[ENGINE]
    things, left_out = [], _bad_files(engine)
    try:
        things = ListFile(engine.home).read()
    except UserError as error:
        left_out.append(str(error))
    text = backup.export(engine.settings.current, engine.sites().values(), things)
    return reply({"text": text, "left_out": left_out})


@routes.post("/api/settings/import/preview")
async def preview_import(request: web.Request) -> web.Response:
    engine, file = request.app[ENGINE], await read_body(request, _File)
    read = backup.read(file.text, file.name)
    listed = ListFile(engine.home).read() if read.things else []
    return reply(read.changes(engine.settings.current, engine.sites(), listed))


@routes.post("/api/settings/import")
async def import_settings(request: web.Request) -> web.Response:
    engine, file = request.app[ENGINE], await read_body(request, _File)
    backup.read(file.text, file.name).restore(engine.home, engine.settings)
    return reply({})


def _bad_files(engine: Engine) -> list[str]:
    return [str(error) for error in (engine.settings.error, *engine.profile_errors()) if error]


def _warnings(engine: Engine) -> Iterator[tuple[str, Slip]]:
    """Each warning, after the part of the settings page where its cause is."""
    if error := engine.settings.error:
        yield "page", Slip(str(error))
    for bad in engine.profile_errors():
        yield "sites", Slip(str(bad).removeprefix(f"{bad.source}: "), Path(bad.source))
    for text in engine.unsaved():
        yield "page" if text in engine.home.unsaved else "history", Slip(text)
    for slip in find_slips(engine.home, engine.settings.current, engine.sites()):
        yield (
            f"site {slip.site}" if slip.site else f"ranking {slip.ranking}" if slip.ranking else "file",
            slip,
        )


def _warning_entry(place: str, slip: Slip) -> dict[str, str | None]:
    return {"place": place, "text": slip.text, "file": str(slip.file) if slip.file else None}


def _site_entry(engine: Engine, site: Site) -> dict[str, Any]:
    settings = engine.settings.current
    return {
        "name": site.name,
        "title": site.profile.about.title or site.name,
        "caveat": site.caveat,
        "page_hosts": site.page_hosts,
        "on": is_on(engine, site),
        "bundled": site.bundled,
        "chosen": settings.site(site.name),
        "ranking": _ranking_in_words(site, settings),
        "usual": msgspec.structs.asdict(site.limits) | {"freshness_minutes": settings.freshness_minutes},
    }


def _ranking_in_words(site: Site, settings: Settings) -> str | None:
    """Such as "Cheapest, rating at least 4". A score that has no name stays a formula."""
    text = settings.site(site.name).formula
    formula = parsed(text or BEST_BUY, site.fields)
    title = formula and title_of(formula, named_rankings(site, settings, site.fields), site.fields)
    title = BEST_BUY if is_best_buy(text or BEST_BUY) else title
    return ", ".join(filter(None, (title, conditions_of(formula)))) if formula and title else text


def _require_keys(changes: dict[str, Any], known: tuple[str, ...]) -> None:
    if unknown := sorted(changes.keys() - set(known)):
        raise UserError(f"{unknown[0]!r} cannot be set here. These can: {', '.join(known)}.")


def _require_formula(text: str, site: Site) -> None:
    try:
        parse_ranking(text, site.fields)
    except FormulaError as error:
        raise UserError(error.message) from error
