"""Hands the extension's searches to the engine. Any fault leaves the site's answer as it was."""

import asyncio
import functools
from dataclasses import replace
from typing import Annotated

import msgspec
from aiohttp import web

from rerank_proxy.control.browser_route.carrier import TabCarrier, by_usual_route
from rerank_proxy.control.browser_route.errands import Errands, Send
from rerank_proxy.control.browser_route.reach import recording_open_to, sites_open_to
from rerank_proxy.control.browser_route.wire import Report, Tab, WireRequest, WireResponse
from rerank_proxy.control.context import ENGINE, read_body, split_page_address
from rerank_proxy.control.guard import reply
from rerank_proxy.engine import Engine, View
from rerank_proxy.engine.fault_log import log_fault
from rerank_proxy.engine.http import page_load
from rerank_proxy.engine.recording import SECRET_FIELD
from rerank_proxy.learn import NotLearnt, study
from rerank_proxy.messages import MAX_BODY_BYTES, Carrier, Request, Response, header
from rerank_proxy.sites import Site

_ERRANDS = web.AppKey("errands", Errands)
_MOST_BYTES = 2 * MAX_BODY_BYTES

routes = web.RouteTableDef()


class _Sent(msgspec.Struct, kw_only=True):
    tab: Tab
    request: WireRequest


class _Answered(_Sent, kw_only=True):
    response: WireResponse
    waited: Annotated[float, msgspec.Meta(ge=0)] = 0
    """The seconds of the wait that are spent."""


def add_browser_routes(app: web.Application) -> None:
    app[_ERRANDS] = Errands(app[ENGINE].services.handed_out)
    app.add_routes(routes)


def carry_saved_searches(app: web.Application) -> None:
    """From now on, a saved search asks a shop through the browser if that is how the shop is ranked."""
    app[ENGINE].fetcher.usual_route = functools.partial(by_usual_route, app[ENGINE], app[_ERRANDS])


def carrier_for(app: web.Application, tab: Tab) -> Carrier:
    split_page_address(tab.origin)
    return TabCarrier(app, app[_ERRANDS], tab)


async def deliver_errands(app: web.Application, browser: str, send: Send) -> None:
    await app[_ERRANDS].deliver(browser, send)


@routes.post("/api/tab/request")
async def note_request(call: web.Request) -> web.Response:
    """Says whether the answer is wanted of a request that has just gone out. Its body is not given."""
    engine, sent = call.app[ENGINE], await read_body(call, _Sent)
    request, sites = sent.request.plain(), _sites_of(engine, sent)
    searched = [site for site in sites if site.may_be_search(request.method, request.url)]
    is_recorded = recording_open_to(call.app, sent.tab, request.url) is not None
    if not searched and not is_recorded:
        engine.note_request(sites, request, None)
    return reply(
        {
            "is_search": bool(searched),
            "is_recorded": is_recorded,
            "is_on": bool(sites),
            "search_marks": [
                layout.body_marks
                for site in searched
                for layout in site.layouts
                if layout.fits_address(request)
            ],
            "secret_field": SECRET_FIELD,
        }
    )


@routes.post("/api/tab/cookies")
async def note_cookies(call: web.Request) -> web.Response:
    """An answer to the user has set cookies. Only its headers are given."""
    engine, answered = call.app[ENGINE], await read_body(call, _Answered)
    if _sites_of(engine, answered):
        engine.fetcher.note_browsers_answer(answered.request.plain(), answered.response.headers)
    return reply({})


@routes.post("/api/tab/lists")
async def find_list(call: web.Request) -> web.Response:
    """Says whether an answer lists results. Only then may a lesson have the body of its request."""
    answered = await read_body(call.clone(client_max_size=_MOST_BYTES), _Answered)
    exchange = replace(answered.request.plain(), method="GET"), answered.response.plain()
    try:
        await asyncio.to_thread(study, [exchange], "any")
    except NotLearnt:
        return reply(False)
    return reply(True)


@routes.post("/api/tab/answer")
async def take_answer(call: web.Request) -> web.Response:
    """Gives the `view` of a search, and a `body` to use in place of the site's if it has changed."""
    engine = call.app[ENGINE]
    answered = await read_body(call.clone(client_max_size=_MOST_BYTES), _Answered)
    sites, request = _sites_of(engine, answered), answered.request.plain(carrier_for(call.app, answered.tab))
    response, recording = answered.response.plain(), recording_open_to(call.app, answered.tab, request.url)
    if len(response.body) > MAX_BODY_BYTES:
        return reply({})
    if recording is not None:
        recording.add(request, response)
    view = engine.open_view(sites, request)
    engine.note_request(sites, request, view)
    if view is None:
        if response.status >= 400 and page_load.is_navigation(request.headers):
            await engine.note_error_page(sites, response, is_proxied=False)
        return reply({})
    try:
        served = await _respond(engine, view, request, answered)
    except Exception as error:
        log_fault("Reranking a page", error)
        return reply({})
    if served is None or served.status != 200:
        return reply({"view": view.id})
    return reply({"view": view.id, "body": served.body, "type": header(served.headers, "Content-Type")})


@routes.post("/api/tab/report")
async def take_report(call: web.Request) -> web.Response:
    report = await read_body(call.clone(client_max_size=_MOST_BYTES), Report)
    call.app[_ERRANDS].finish(report)
    return reply({})


async def _respond(engine: Engine, view: View, request: Request, answered: _Answered) -> Response | None:
    """The proxy adds a profile's `strict` parameters on the way out. Here that takes a second request."""
    response, wanted = answered.response.plain(), view.request.request
    is_as_wanted = (wanted.url, wanted.body) == (request.url, request.body)
    if response.status == 200 and (answered.response.is_old or not is_as_wanted):
        return await engine.respond_afresh(view, response, answered.waited)
    return await engine.respond(view, response, answered.waited)


def _sites_of(engine: Engine, sent: _Sent) -> list[Site]:
    for address in (sent.tab.origin, sent.request.url):
        split_page_address(address)
    return sites_open_to(engine, sent.tab, sent.request.url)
