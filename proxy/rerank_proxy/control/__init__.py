"""The control server on loopback: the extension's API and the cache browser, behind one guard."""

from rerank_proxy.control.app import start_control

__all__ = ["start_control"]
