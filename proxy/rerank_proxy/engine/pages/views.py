"""The views of late, and which page each belongs to."""

from collections import OrderedDict
from collections.abc import Callable

from rerank_proxy.engine.http.page_load import is_origin
from rerank_proxy.engine.pages.session import search_key
from rerank_proxy.engine.pages.view import View
from rerank_proxy.sites import SearchRequest

_MOST_VIEWS = 100


class Views:
    def __init__(self) -> None:
        self._views: OrderedDict[str, View] = OrderedDict()

    def add(self, view: View) -> None:
        self._views[view.id] = view
        if len(self._views) > _MOST_VIEWS:
            older = list(self._views.values())[: -_MOST_VIEWS // 4]
            unseen = (each for each in older if each.load.is_prefetch and not each.is_seen)
            del self._views[next(unseen, older[0]).id]

    def remove(self, view: View) -> None:
        self._views.pop(view.id, None)

    def get(self, view_id: str) -> View | None:
        return self._views.get(view_id)

    def latest_at(self, page_url: str) -> View | None:
        """The last search that a page made. Across origins a browser names only the origin of the page."""
        address = page_url.partition("#")[0]

        def is_of_page(view: View) -> bool:
            url = view.load.page_url
            return url == address or (view.load.is_script and is_origin(url) and address.startswith(url))

        return self._latest(lambda view: is_of_page(view) and not _is_past_the_end(view))

    def latest_of(self, site: str) -> View | None:
        return self._latest(lambda view: view.site.name == site and not view.load.is_prefetch)

    def before(self, view: View) -> View | None:
        """The ranked page that a later page goes on from: of its search, or one with fewer parameters."""
        request, load = view.request, view.load
        if request.query.page == 1:
            return None
        earlier = [
            other
            for other in reversed(self._views.values())
            if other is not view
            and not _is_past_the_end(other)
            and other.site.name == view.site.name
            and other.request.identity.fixed == request.identity.fixed
            and (other.is_seen or not other.load.is_prefetch)
        ]

        def is_in_tab(other: View) -> bool:
            if load.is_script and (load.came_from is None or is_origin(load.came_from)):
                return other is earlier[0]  # the browser does not say which page asked
            is_at_address = view.tab is not None and _is_same_search(view.tab, other.request)
            return other.load.page_url == load.came_from or is_at_address

        def likeness(other: View) -> tuple[bool, ...]:
            is_same = _is_same_search(other.request, request)
            return is_same, is_in_tab(other), other.request.identity == request.identity

        alike = (each for each in earlier if request.adds_to(each.request) and any(likeness(each)[:2]))
        best = max(alike, key=likeness, default=None)
        return best if best and best.part else None

    def leave(self, page_url: str, to: View | None) -> None:
        """A tab is loading another page: work for the one that it came from is no longer awaited."""
        for view in self._views.values():
            if view.session and view.load.page_url == page_url and not (to and _goes_on(to, view)):
                view.session.last_page = None  # so that going back is not taken for a reload
                view.leave()

    def _latest(self, fits: Callable[[View], bool]) -> View | None:
        return next(filter(fits, reversed(self._views.values())), None)


def _is_past_the_end(view: View) -> bool:
    """A script has asked for more rows and got none, so its page is as it was."""
    return view.is_empty and view.load.is_script and view.request.query.page != 1


def _goes_on(view: View, other: View) -> bool:
    is_later_page = view.request.query.page != 1 and view.request.adds_to(other.request)
    return is_later_page or _is_same_search(view.request, other.request)


def _is_same_search(one: SearchRequest, other: SearchRequest) -> bool:
    return search_key(one) == search_key(other)
