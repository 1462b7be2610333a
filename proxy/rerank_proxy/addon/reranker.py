"""Hands searches to the engine, and streams everything else. Any fault leaves the site's answer as it was."""

import asyncio
import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field

from mitmproxy import connection, ctx, http, tcp
from mitmproxy.proxy import layer

from rerank_proxy.addon import flows
from rerank_proxy.addon.early_hints import drop_hints_and_trailers
from rerank_proxy.addon.resets import Resets
from rerank_proxy.engine import Engine, Recording, View
from rerank_proxy.engine.fault_log import log_fault
from rerank_proxy.engine.http import page_load
from rerank_proxy.fetch import Unreadable, too_large
from rerank_proxy.messages import MAX_BODY_BYTES, Response
from rerank_proxy.sites import Site

_KEY = "rerank"


@dataclass
class _Interest:
    """Why a flow is read and not streamed."""

    sites: list[Site] = field(default_factory=list)
    recording: Recording | None = None
    view: View | None = None


class Reranker:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._resets = Resets()
        self._held: dict[View, str] = {}
        """The pages that are being held back, with their clients."""
        self._is_stopping = False

    def running(self) -> None:
        drop_hints_and_trailers()
        if ctx.options.stream_large_bodies is None:
            ctx.options.stream_large_bodies = str(MAX_BODY_BYTES)
        # Our requests take the same road as the user's.
        fetcher = self._engine.fetcher
        fetcher.direct.trusted_authorities = ctx.options.ssl_verify_upstream_trusted_ca
        upstream = flows.upstream_proxy(ctx.options)
        fetcher.direct.fallback_proxy = lambda url: upstream

    def done(self) -> None:
        self._is_stopping = True

    def next_layer(self, data: layer.NextLayer) -> None:
        self._resets.note(data.context)

    def requestheaders(self, flow: http.HTTPFlow) -> None:
        if flow.response or flow.error:
            return
        request = flow.request
        with self._failing_open("Reading a request"):
            if self._engine.services.handed_out.has(request.method, request.url):
                request.stream = True
                return
            serving = self._engine.sites_at(request.host, request.port)
            sites = [site for site in serving if site.may_be_search(request.method, request.url)]
            recording = self._engine.recording(request.host, request.port)
            if serving and not sites:
                self._engine.note_request(serving, head := flows.head_of(request), None)
                if page_load.is_navigation(head.headers):
                    flow.metadata[_KEY] = _Interest(serving)
            if sites or recording is not None:
                flow.metadata[_KEY] = _Interest(sites, recording)
                return
        request.stream = True

    def request(self, flow: http.HTTPFlow) -> None:
        interest = flow.metadata.get(_KEY)
        if interest is None or flow.request.stream:
            return
        if flow.response or flow.error:  # another addon has dealt with it
            del flow.metadata[_KEY]
            return
        with self._failing_open("Reading a search"):
            request = flows.request_of(flow.request)
            view = interest.view = self._engine.open_view(interest.sites, request)
            self._engine.note_request(interest.sites, request, view)
            if view or interest.recording is not None:
                flows.ask_for_readable_answer(flow.request, view.request.request if view else request)

    def responseheaders(self, flow: http.HTTPFlow) -> None:
        if flow.response is None:
            return
        interest = flow.metadata.get(_KEY)
        is_error = flow.response.status_code >= 400
        is_wanted = interest is not None and (interest.view or interest.recording is not None or is_error)
        if not is_wanted or not flows.may_hold_results(flow.response):
            flow.metadata.pop(_KEY, None)
            flow.response.stream = True
        if "Set-Cookie" in flow.response.headers and self._engine.sites_at(
            flow.request.host, flow.request.port
        ):
            with self._failing_open("Reading cookies"):
                request, headers = flows.head_of(flow.request), flows.headers_of(flow.response)
                self._engine.fetcher.note_browsers_answer(request, headers)

    async def response(self, flow: http.HTTPFlow) -> None:
        interest, answer = flow.metadata.pop(_KEY, None), flow.response
        if interest is None or answer is None:
            return
        if answer.stream or answer.raw_content is None:
            if interest.view:
                self._engine.note_unread(interest.view, str(too_large()))
            return
        with self._failing_open("Reranking a page"):
            response = await self._unpacked(answer, interest.view)
            if interest.recording is not None:
                interest.recording.add(flows.request_of(flow.request), response)
            if view := interest.view:
                await self._serve(flow, answer, view, response)
            elif answer.status_code >= 400 and page_load.is_navigation(flows.headers_of(flow.request)):
                await self._engine.note_error_page(interest.sites, response)

    async def _unpacked(self, answer: http.Response, view: View | None) -> Response:
        try:
            if "Content-Encoding" not in answer.headers:
                return flows.response_of(answer)
            return await asyncio.to_thread(flows.response_of, answer)
        except Unreadable as error:
            if view:
                self._engine.note_unread(view, str(error))
                answer.headers["Rerank-View"] = view.id
            raise

    async def _serve(
        self, flow: http.HTTPFlow, answer: http.Response, view: View, response: Response
    ) -> None:
        self._held[view] = flow.client_conn.id
        watcher = asyncio.create_task(self._resets.watch(flow, view.leave))
        try:
            served = await self._engine.respond(view, response)
        finally:
            watcher.cancel()
            del self._held[view]
        if served is not None:
            is_page, status = served.status == 200, view.own_status().header
            flows.replace_body(answer, served.body, {"Rerank-Status": status} if is_page else {})
            if not is_page:
                answer.status_code, answer.reason = served.status, ""
        if response.status == 200:
            flows.forbid_caching(answer)
            answer.headers["Rerank-View"] = view.id

    def client_disconnected(self, client: connection.Client) -> None:
        self._resets.forget(client)
        for view, client_id in self._held.items():
            if client_id == client.id:
                view.leave()

    # mitmproxy keeps every message of a connection, which may stay open all day.

    def websocket_message(self, flow: http.HTTPFlow) -> None:
        if flow.websocket:
            del flow.websocket.messages[:-1]

    def tcp_message(self, flow: tcp.TCPFlow) -> None:
        del flow.messages[:-1]

    @contextlib.contextmanager
    def _failing_open(self, what: str) -> Iterator[None]:
        try:
            yield
        except Unreadable:
            pass  # too large or damaged: the browser may make more of it
        except Exception as error:
            if not self._is_stopping:  # a page that is still held then finds the engine gone
                log_fault(what, error)
