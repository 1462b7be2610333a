"""Which shops a saved search is made in, and the request that asks one for some words."""

from collections.abc import Mapping, Sequence

from rerank_proxy.errors import UserError
from rerank_proxy.fetch import search_by_words, typed_request, typed_search
from rerank_proxy.saved.searches import ShopSearch
from rerank_proxy.settings import Settings
from rerank_proxy.sites import SearchRequest, Site, Topic


def shops_for(names: Sequence[str], sites: Mapping[str, Site], settings: Settings) -> list[Site]:
    """Those that are named, which is consent, or else all that are on."""
    if unknown := [name for name in names if name not in sites]:
        raise UserError(f"There is no site named {unknown[0]!r}. `rerank sites list` shows the names.")
    on = [name for name, site in sites.items() if settings.is_on(name, site.bundled)]
    return [sites[name] for name in sorted(set(names or on))]


def search_for(site: Site, words: str) -> SearchRequest | None:
    """A site's search for some words, if its profile tells all that such a request must hold."""
    search = search_by_words(site, " ".join(words.lower().split()))
    return search if search and search.topic.key == Topic.typed(words).key else None


def search_at_shop(site: Site, kept: ShopSearch) -> SearchRequest | None:
    """None if the site's profile does not take it for one of its searches."""
    try:
        return typed_search(site, typed_request(kept.address, kept.body or None))
    except UserError:
        return None


def title_of_shop(site: Site) -> str:
    return site.profile.about.title or site.name
