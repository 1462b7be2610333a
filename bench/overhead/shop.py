"""The demo shop in a process of its own, with pages blown up to the size of real sites' pages.

A search's `kb` parameter sets the size. Half of the added markup goes into the rows, and half around them.
With `stamped`, every row differs from one answer to the next, as where a site tags its rows for statistics.
"""

import secrets

from aiohttp import web
from aiohttp.typedefs import Handler

from rerank_proxy.demo import make_shop

_FILLER = (
    '<div class="feature-row"><span class="label">Polish</span><a href="/help/polish">Very good</a></div>'
)


@web.middleware
async def _blow_up(request: web.Request, handler: Handler) -> web.StreamResponse:
    response = await handler(request)
    if "kb" in request.query and isinstance(response, web.Response) and response.text:
        head, opening, rest = response.text.partition('<ol class="results"')
        rows, closing, tail = rest.partition("</ol>")
        copies = max(0, int(request.query["kb"]) * 1000 - len(response.text)) // len(_FILLER) // 2
        rows = rows.replace("</li>", _FILLER * (copies // max(1, rows.count("</li>"))) + "</li>")
        if "stamped" in request.query:
            rows = rows.replace("<h2>", f'<h2 data-shown="{secrets.token_hex(8)}">')
        response.text = head + opening + rows + closing + _FILLER * copies + tail
    return response


async def _asset(request: web.Request) -> web.Response:
    return web.Response(body=bytes(int(request.query["bytes"])), content_type="image/jpeg")


if __name__ == "__main__":
    import sys

    app = make_shop()
    app.middlewares.append(_blow_up)
    app.router.add_get("/photo", _asset)
    web.run_app(app, host="127.0.0.1", port=int(sys.argv[1]), access_log=None, print=None)
