"""Has the browser send the engine's requests: for a tab, or for a saved search, which has none."""

from urllib.parse import urlsplit

from aiohttp import web

from rerank_proxy.control.browser_route.errands import Errands
from rerank_proxy.control.browser_route.reach import recording_open_to, sites_open_to
from rerank_proxy.control.browser_route.wire import Report, Tab, WireRequest
from rerank_proxy.control.context import ENGINE
from rerank_proxy.engine import Engine
from rerank_proxy.errors import SiteError
from rerank_proxy.fetch import Fetched, Stopped
from rerank_proxy.fetch.carrying import TIMEOUT_SECONDS, Passing
from rerank_proxy.fetch.encodings import too_large
from rerank_proxy.messages import MAX_BODY_BYTES, Request, host_and_port


class TabCarrier:
    """It sends only what the tab's site allows."""

    def __init__(self, app: web.Application, errands: Errands, tab: Tab) -> None:
        self._app, self._errands, self._tab = app, errands, tab

    async def __call__(self, request: Request) -> Fetched:
        sites = sites_open_to(self._app[ENGINE], self._tab, request.url)
        is_search = any(site.may_be_search(request.method, request.url) for site in sites)
        if not is_search and recording_open_to(self._app, self._tab, request.url) is None:
            raise Stopped("this is no search of the site in that tab")
        return _answer_in(await _report_on(request, self._errands, self._tab), request)


async def by_usual_route(engine: Engine, errands: Errands, request: Request) -> Fetched:
    """Send a saved search's request from a browser that carries its shop, or else directly.

    A browser declines before it sends anything, so the route never follows from how the shop answers.
    """
    url = urlsplit(request.url)
    sites = engine.sites_at(*host_and_port(url))
    is_search = any(site.may_be_search(request.method, request.url) for site in sites)
    for browser in errands.linked if is_search else ():
        report = await _report_on(request, errands, Tab(browser, None, f"{url.scheme}://{url.netloc}"))
        if report.fault != "left":
            return _answer_in(report, request)
    return await engine.fetcher.direct.exchange(request)


async def _report_on(request: Request, errands: Errands, tab: Tab) -> Report:
    try:
        return await errands.run(tab, WireRequest(request.url, request.method, request.headers, request.body))
    except TimeoutError as error:
        host = urlsplit(request.url).hostname
        raise Passing(f"{host} did not answer within {TIMEOUT_SECONDS} seconds") from error


def _answer_in(report: Report, request: Request) -> Fetched:
    if report.response is None:
        raise _failure(report.fault, host_and_port(urlsplit(request.url))[0])
    answer = report.response.plain()
    if len(answer.body) > MAX_BODY_BYTES:
        raise too_large()
    return Fetched(answer.body, answer.headers, answer.status, request=request)


def _failure(fault: str, host: str) -> SiteError:
    if fault == "left":
        return Stopped("the site's tab has been closed")
    if fault == "own proxy":
        return Stopped("this tab uses a proxy, which the extension from a store cannot follow")
    return too_large() if fault == "too large" else Passing(f"the browser could not reach {host}")
