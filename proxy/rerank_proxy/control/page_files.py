"""Serves the files of a page that this server shows in a tab."""

from importlib import resources
from pathlib import PurePath

from aiohttp import web

from rerank_proxy.control.guard import CONTENT_POLICY

_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_FRAME = "frame.html"


def add_page_files(app: web.Application, path: str, package: str, *, pictures_in: str = "") -> None:
    """What is in the package's `page` folder, with its index.html at `path` itself.

    If there is a frame.html, each page is set in it: what stands before its first blank line goes into the
    head, and the rest into the body. `pictures_in` names the one file that may show pictures from the web.
    """
    listed = (resources.files(package) / "page").iterdir()
    files = {file.name: file for file in listed if PurePath(file.name).suffix in _TYPES}

    async def serve(request: web.Request) -> web.Response:
        name = request.match_info.get("name", "index.html")
        if name not in files or name == _FRAME:
            raise web.HTTPNotFound
        kind, text = _TYPES[PurePath(name).suffix], files[name].read_text("utf-8")
        if kind == "text/html" and _FRAME in files:
            text = _framed(text, name, files[_FRAME].read_text("utf-8"))
        response = web.Response(text=text, content_type=kind, charset="utf-8")
        if name == pictures_in:
            response.headers["Content-Security-Policy"] = f"{CONTENT_POLICY}; img-src 'self' http: https:"
        return response

    app.router.add_get(path, serve)
    app.router.add_get(path + "{name}", serve)


def _framed(page: str, name: str, frame: str) -> str:
    head, _, body = page.partition("\n\n")
    link = f'<a href="{"./" if name == "index.html" else name}"'
    frame = frame.replace(link, f'{link} aria-current="page"')
    return frame.replace("<!-- head -->", head).replace("<!-- body -->", body)
