"""Opens a browser of its own for Rerank: a separate profile with proxy, certificate and extension ready."""

from rerank_proxy.browsers.find import Browser, choose_browser, find_browsers, has_screen
from rerank_proxy.browsers.launch import browse, running_browser

__all__ = ["Browser", "browse", "choose_browser", "find_browsers", "has_screen", "running_browser"]
