"""The mitmproxy addon. `rerank serve` embeds it, and `mitmdump -s` loads `script.py`."""

from rerank_proxy.addon.reranker import Reranker

__all__ = ["Reranker"]
