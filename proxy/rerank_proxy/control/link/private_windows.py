"""A browser's private windows have an app of their own, around an engine that writes nothing.

It has only the routes that are listed here, so a new route cannot save a private search by mistake.
"""

import contextlib
import logging
from collections.abc import AsyncIterator
from contextvars import ContextVar

from aiohttp import web
from aiohttp.typedefs import Handler

from rerank_proxy.control.browser_route import add_browser_routes
from rerank_proxy.control.context import ENGINE
from rerank_proxy.control.guard import explain_errors
from rerank_proxy.control.lessons import keep_lessons
from rerank_proxy.control.routes import lesson, page, ranking, settings
from rerank_proxy.engine import Engine
from rerank_proxy.errors import UserError

_is_private = ContextVar("is_private", default=False)


@contextlib.asynccontextmanager
async def private_app(ordinary: Engine) -> AsyncIterator[web.Application]:
    app = web.Application(middlewares=[explain_errors, _refuse_other_routes])
    app.cleanup_ctx.append(keep_lessons)  # none ever begins, but pages ask
    app.add_routes([*page.routes, *ranking.routes])
    app.router.add_post("/api/lesson", lesson.status)
    app.router.add_patch("/api/sites/{name}", settings.change_site)
    async with ordinary.open_private() as app[ENGINE]:
        add_browser_routes(app)
        runner = web.AppRunner(app)
        await runner.setup()
        try:
            yield app
        finally:
            await runner.cleanup()


def silence_logs() -> None:
    """Drop whatever this task, and those that it begins, would log. Even a site's name says too much."""
    _is_private.set(True)
    for handler in filter(None, (*logging.root.handlers, logging.lastResort)):
        handler.addFilter(_is_ordinary)


def _is_ordinary(_: logging.LogRecord) -> bool:
    return not _is_private.get()


@web.middleware
async def _refuse_other_routes(request: web.Request, handler: Handler) -> web.StreamResponse:
    if request.match_info.http_exception:
        raise UserError("Rerank saves nothing from a private window. Do this in an ordinary one.")
    return await handler(request)
