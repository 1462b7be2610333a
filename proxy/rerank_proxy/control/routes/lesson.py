"""Routes for "Rank this page", the guide and repair. A lesson is found by the address of its page."""

import asyncio
import itertools
from collections.abc import Mapping
from typing import Annotated, Any

import msgspec
from aiohttp import web

from rerank_core.derived import sizes_of
from rerank_core.sizes import SIZE_NAMES
from rerank_proxy.control.browser_route import Tab, carrier_for
from rerank_proxy.control.context import ENGINE, AboutPage, find_site, read_body, split_page_address
from rerank_proxy.control.guard import reply
from rerank_proxy.control.lessons import Lesson, begin_lesson, end_lesson, lesson_at
from rerank_proxy.fetch import typed_request
from rerank_proxy.learn import Draft
from rerank_proxy.messages import MAX_BODY_BYTES

Host = Annotated[str, msgspec.Meta(pattern=r"^[a-z0-9_.-]+\Z", max_length=253)]

routes = web.RouteTableDef()


class _InTab(AboutPage):
    tab: Tab | None = None
    """Given on the browser route, where the lesson's requests are sent from that tab."""


class _Start(_InTab):
    hosts: Annotated[list[Host], msgspec.Meta(max_length=20)] = []  # noqa: RUF012
    """Others that the page fetches from, and that the user agreed to have watched."""


class _PageToRank(_Start):
    html: str | None = None
    """The page as the tab shows it."""
    formula: Annotated[str, msgspec.Meta(max_length=2000)] | None = None


class _Field(AboutPage):
    name: str


class _Renaming(_Field):
    to: str


class _Value(AboutPage):
    text: Annotated[str, msgspec.Meta(max_length=500)]


@routes.post("/api/lesson")
async def status(request: web.Request) -> web.Response:
    page = await read_body(request, _InTab)
    if lesson := lesson_at(request.app, page.url):
        _note_tab(request, lesson, page)
        lesson.catch_up()
    return reply(lesson and await _record(lesson))


@routes.post("/api/lesson/start")
async def start(request: web.Request) -> web.Response:
    """On a site that has a profile, this is a repair. Starting again adds hosts to the same lesson."""
    engine, page = request.app[ENGINE], await read_body(request, _Start)
    lesson = lesson_at(request.app, page.url)
    if lesson is None or lesson.stage == "done":
        lesson = begin_lesson(request.app, page.url, find_site(engine, page))
    _watch(lesson, page)
    return reply({})


@routes.post("/api/lesson/rank")
async def rank(request: web.Request) -> web.Response:
    """With `html`, learning begins afresh. A `formula` alone ranks the same rows in another way."""
    page = await read_body(request.clone(client_max_size=2 * MAX_BODY_BYTES), _PageToRank)
    if page.html is None:
        lesson = _required(request, page)
    else:
        # A known site is learnt again only from a page that it takes for its search.
        site = find_site(request.app[ENGINE], page)
        former = site if site and site.read_request(typed_request(page.url)) else None
        lesson = begin_lesson(request.app, page.url, former)
        _note_tab(request, lesson, page)
        _watch(lesson, page)
        await lesson.take_page(page.url, page.html)
    if page.formula is not None and (lesson.page or page.html is None):
        lesson.rank_by(page.formula)
    return reply(lesson.page)


def _note_tab(request: web.Request, lesson: Lesson, page: _InTab) -> None:
    if page.tab:
        lesson.traffic.carrier = carrier_for(request.app, page.tab)


def _watch(lesson: Lesson, page: _Start) -> None:
    # Without its port, the name also takes in an app's API on another port.
    name = lesson.page_host.removesuffix(f":{split_page_address(page.url).port}")
    former = (
        {host for host in lesson.former.hosts if host.rpartition(":")[0] != name} if lesson.former else ()
    )
    lesson.traffic.watch({name, *page.hosts, *former})


@routes.post("/api/lesson/rename")
async def rename(request: web.Request) -> web.Response:
    field = await read_body(request, _Renaming)
    await _required(request, field).correct(lambda draft: draft.rename(field.name, field.to))
    return reply({})


@routes.post("/api/lesson/remove")
async def remove(request: web.Request) -> web.Response:
    field = await read_body(request, _Field)
    await _required(request, field).correct(lambda draft: draft.remove(field.name))
    return reply({})


@routes.post("/api/lesson/add")
async def add(request: web.Request) -> web.Response:
    value = await read_body(request, _Value)

    def add_unnamed(draft: Draft) -> None:
        names = (f"value_{number}" for number in itertools.count(1))
        draft.add_field(next(name for name in names if name not in draft.shown_names.values()), value.text)

    await _required(request, value).correct(add_unnamed)
    return reply({})


@routes.post("/api/lesson/finish")
async def finish(request: web.Request) -> web.Response:
    await _required(request, await read_body(request, AboutPage)).finish()
    return reply({})


@routes.post("/api/lesson/end")
async def end(request: web.Request) -> web.Response:
    end_lesson(request.app, (await read_body(request, AboutPage)).url)
    return reply({})


def _required(request: web.Request, page: AboutPage) -> Lesson:
    if lesson := lesson_at(request.app, page.url):
        return lesson
    raise web.HTTPNotFound(
        text="Rerank is no longer learning this site. Start again from its toolbar button."
    )


async def _record(lesson: Lesson) -> dict[str, Any]:
    record: dict[str, Any] = {
        "name": lesson.name,
        "stage": lesson.stage,
        "busy": lesson.is_busy,
        "requests": lesson.traffic.allowance.sent,
        "notes": lesson.notes,
        "automatic": lesson.is_automatic,
        "wants_page": lesson.traffic.wants_page,
        "wants_reload": lesson.traffic.wants_reload,
        "harmless_address": lesson.harmless_address,
        "page": lesson.page,
        "draft": None,
    }
    if lesson.draft and not lesson.is_automatic:
        record["draft"] = await asyncio.to_thread(_draft_record, lesson.draft)
    return record


def _draft_record(draft: Draft) -> dict[str, Any]:
    # Nobody knows which example the page is showing, so it gets the rows of all of them to look for.
    latest_first = reversed(range(len(draft.tables)))
    rows = {row.id: row for example in latest_first for row in draft.rows(example)}
    names = draft.shown_names

    def as_shown(by_field: Mapping[str, object]) -> dict[str, object]:
        return {names[name]: each for name, each in by_field.items() if name in names}

    return {
        "examples": draft.examples._asdict(),
        "fields": list(names.values()),
        "roles": {shown: name for name, shown in names.items() if shown != name},
        "sizes": _sizes_read(draft),
        "rows": [
            row._asdict() | {"values": as_shown(row.values), "texts": as_shown(row.texts)}
            for row in rows.values()
        ],
        "rows_selector": draft.rows_selector,
        "value_selectors": as_shown(draft.value_selectors),
    }


def _sizes_read(draft: Draft) -> dict[str, list[float]]:
    """The pack sizes in the latest example's rows, which need no field."""
    sizes = [sizes_of(row, draft.frame.locale) for row in draft.results().page.rows]
    found = {name: [each[name] for each in sizes if name in each] for name in SIZE_NAMES}
    return {name: values for name, values in found.items() if values and name not in draft.fields}
