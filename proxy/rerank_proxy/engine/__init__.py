"""Turns a site's answer into the user's order. It knows nothing of mitmproxy.

    request -> query -> run (plan, ask, absorb) -> standing -> order -> view -> response

A `Run` searches; `rerank top` uses one directly. A `Session` is one search as a person pages through it,
with its `Order` of rows already shown. A `View` is one page that was served.
"""

from rerank_proxy.engine.engine import WAIT_SECONDS, Engine
from rerank_proxy.engine.recording import Recording
from rerank_proxy.engine.status import ShownRow, ViewStatus
from rerank_proxy.engine.view import View

__all__ = ["WAIT_SECONDS", "Engine", "Recording", "ShownRow", "View", "ViewStatus"]
