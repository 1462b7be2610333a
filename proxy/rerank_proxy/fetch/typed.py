"""The request for an address that a user typed."""

from importlib.metadata import version
from urllib.parse import quote, urlsplit

from rerank_proxy.errors import UserError
from rerank_proxy.messages import Request


def typed_request(url: str) -> Request:
    """Escaped as a browser would escape it, and honest about who is asking."""
    try:
        parts = urlsplit(url.strip() if "://" in url else f"https://{url.strip()}")
        is_web = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError as error:
        raise UserError(f"{url!r} is not an address: {error}.") from error
    if not is_web:
        raise UserError(f"{url!r} is not a web address. Copy a results page's address from your browser.")
    address = quote(parts._replace(fragment="").geturl(), safe="%/:?[]@!$&'()*+,;=|{}^`\\")
    headers = {
        "User-Agent": f"rerank/{version('rerank')}",
        "Accept": "text/html,application/json,*/*",
        "Accept-Encoding": "gzip, br, zstd",
    }
    return Request(address, headers=tuple(headers.items()))
