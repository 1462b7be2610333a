"""Routes that try or change a search's ranking. The bar's can pick only from what it was shown."""

from typing import Annotated

import msgspec
from aiohttp import web

from rerank_core import FormulaError
from rerank_proxy.control.context import ENGINE, AboutPage, find_site, find_view, read_body
from rerank_proxy.control.guard import reply
from rerank_proxy.control.preview import Preview
from rerank_proxy.control.records import offered_rankings, preview_of, row_record
from rerank_proxy.engine import Engine, View
from rerank_proxy.errors import UserError
from rerank_proxy.figures import Figures
from rerank_proxy.rankings import Choice, Wanted, Wish, as_stored, choice_for, choose, set_wishes
from rerank_proxy.sites import Site

_MOST_HIDDEN = 1000

routes = web.RouteTableDef()


class _Draft(AboutPage):
    formula: str | None = None
    wishes: Annotated[tuple[Wish, ...], msgspec.Meta(max_length=200)] | None = None
    count: Annotated[int, msgspec.Meta(ge=1, le=100)] = 10


class _ChosenRanking(AboutPage):
    name: str


class _Wishing(AboutPage):
    wish: Wish
    wished: bool = True


class _Hiding(AboutPage):
    id: str | None = None
    hidden: bool = True


@routes.post("/api/preview")
async def try_ranking(request: web.Request) -> web.Response:
    engine, draft = request.app[ENGINE], await read_body(request, _Draft)
    site, view = _site_and_view(engine, draft)
    preview, settings = await preview_of(engine, site, view, draft.url), engine.settings.current
    try:
        choice = await _choice(engine, preview, _drafted(engine, site, preview, draft))
    except FormulaError as error:
        return reply({"rows": [], "error": {"message": error.message, "position": error.position}})
    if choice is None:
        return reply({"rows": [], "error": None})
    formula = choice.formula.hiding(settings.site(site.name).hidden)
    figures = Figures(preview.catalog, formula)
    rows = [
        {"id": row.id, "title": row.title, "link": row.link, "score": score}
        | {"values": figures.values(row), "figure": figures.figure(row, score), "facts": figures.facts(row)}
        for row, score, _ in await engine.work(preview.best, formula, draft.count)
    ]
    records = [row_record(row, formula) for row in rows]
    return reply(
        {"rows": records, "error": None, "warnings": choice.ranking.warnings, "formula": formula.text}
    )


@routes.post("/api/ranking")
async def set_ranking(request: web.Request) -> web.Response:
    engine, draft = request.app[ENGINE], await read_body(request, _Draft)
    site, view = _site_and_view(engine, draft)
    preview = await preview_of(engine, site, view, draft.url)
    await _save(engine, site, preview, _drafted(engine, site, preview, draft))
    return reply({})


@routes.post("/api/choose")
async def choose_offered(request: web.Request) -> web.Response:
    engine, choice = request.app[ENGINE], await read_body(request, _ChosenRanking)
    site, view = _site_and_view(engine, choice)
    preview = await preview_of(engine, site, view, choice.url)
    if (text := (await offered_rankings(engine, site, preview)).get(choice.name)) is None:
        raise UserError(f"There is no ranking named {choice.name!r} for this search.")
    with engine.settings.editing(may_wait=True) as settings:
        choose(settings, site.name, preview.topic, text)
    engine.note_ranking_chosen(site.name)
    return reply({})


@routes.post("/api/wish")
async def wish_offered(request: web.Request) -> web.Response:
    engine, asked = request.app[ENGINE], await read_body(request, _Wishing)
    site, view = _site_and_view(engine, asked)
    preview, settings = await preview_of(engine, site, view, asked.url), engine.settings.current
    wanted = Wanted.of(settings, site.name, preview.topic)
    if asked.wished:
        choice, hidden = view and view.choice, settings.site(site.name).hidden
        if not choice or asked.wish not in await engine.work(lambda: preview.tally(choice, hidden).offers()):
            raise UserError("That is no longer on offer for this page. Reload it.")
    others = tuple(wish for wish in wanted.wishes if wish != asked.wish or wish.for_shop)
    await _save(
        engine, site, preview, wanted._replace(wishes=(*others, asked.wish) if asked.wished else others)
    )
    return reply({})


@routes.post("/api/hide")
async def hide(request: web.Request) -> web.Response:
    engine, hiding = request.app[ENGINE], await read_body(request, _Hiding)
    site, view = _site_and_view(engine, hiding)
    titles = {row.id: row.title for row in view.status().rows} if view else {}
    with engine.settings.editing() as settings:
        hidden = settings.site(site.name).hidden
        if not hiding.hidden:
            for row_id in list(hidden) if hiding.id is None else [hiding.id]:
                hidden.pop(row_id, None)
        elif hiding.id is None or hiding.id not in titles:
            raise UserError("That product is not on this page. Reload it.")
        elif len(hidden) >= _MOST_HIDDEN:
            raise UserError(f"{_MOST_HIDDEN:,} products are hidden on this site. Bring some back first.")
        else:
            hidden[hiding.id] = titles[hiding.id]
    return reply({})


def _site_and_view(engine: Engine, page: AboutPage) -> tuple[Site, View | None]:
    site = find_site(engine, page)
    if site is None:
        raise web.HTTPNotFound(text="Rerank has no profile for this page.")
    return site, find_view(engine, page)


def _drafted(engine: Engine, site: Site, preview: Preview, draft: _Draft) -> Wanted:
    """A draft that names no wishes keeps those that there are."""
    now = Wanted.of(engine.settings.current, site.name, preview.topic)
    return Wanted(draft.formula, now.wishes if draft.wishes is None else draft.wishes)


async def _choice(engine: Engine, preview: Preview, wanted: Wanted) -> Choice | None:
    return await engine.work(lambda: choice_for(wanted, preview.shelf))


async def _save(engine: Engine, site: Site, preview: Preview, wanted: Wanted) -> None:
    try:
        await _choice(engine, preview, wanted)
    except FormulaError as error:
        raise UserError(error.message) from error
    with engine.settings.editing(may_wait=True) as settings:
        settings.site(site.name).formula = as_stored(wanted.ranking)
        set_wishes(settings, site.name, preview.topic, wanted.wishes)
    engine.note_ranking_chosen(site.name)
