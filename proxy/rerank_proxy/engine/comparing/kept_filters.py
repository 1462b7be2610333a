"""Turns the search on a user's page into one that a guest can repeat, with the shop's own filters."""

import re

from rerank_proxy.engine.comparing.shops import search_at_shop, search_for
from rerank_proxy.errors import UserError
from rerank_proxy.fetch.guests import session_cookies
from rerank_proxy.saved.searches import ShopSearch
from rerank_proxy.sites import SearchRequest, Site
from rerank_proxy.sites.requests.cookie_names import purpose_of
from rerank_proxy.sites.requests.form import Term
from rerank_proxy.sites.requests.scopes import telling_terms

_SHORTEST_SECRET = 10
_SESSION_IN_PATH = re.compile(r"(?i);\w*(?:sessionid|sid)=[^/?;]*")


def kept_filters(site: Site, search: SearchRequest) -> ShopSearch | None:
    """Its first page, without trackers or secrets. None if the words alone ask the same.

    Raises UserError if the filters cannot be kept, since a watch without them would tell of the wrong things.
    """
    plain = search_for(site, search.topic.words) if search.topic.is_typed else None
    first = search.recognise(search.first_page()) or search
    terms, secrets = _terms_of(first), _secrets_of(search)
    needed = {term.key for term in _terms_of(plain)} if plain else set()
    unwanted = {*terms} - {*telling_terms(terms, first.profile.search)}
    unwanted |= {term for term in first.unknown_terms if term.value in secrets or _is_token(term)}
    request = (first.without([term for term in unwanted if term.key not in needed]) or first).request
    body = request.body.decode(errors="replace") if request.method != "GET" else ""
    kept = ShopSearch(site.name, _SESSION_IN_PATH.sub("", request.url), body)
    again = search_at_shop(site, kept)
    if (
        again is None
        or again.query.box != search.query.box
        or any(each in kept.address + body for each in secrets)
    ):
        raise UserError("Rerank cannot repeat this search with its filters. Watch it without them.")
    is_plain = plain and (again.scope.search, again.query.box) == (plain.scope.search, plain.query.box)
    return None if is_plain else kept


def _terms_of(search: SearchRequest) -> list[Term]:
    return search.layout.form(search.request).terms()


def _secrets_of(search: SearchRequest) -> set[str]:
    """The values of the cookies that are named like a session's. Another may just remember a filter."""
    cookies = session_cookies(search.request).items()
    return {value for name, value in cookies if _is_token(Term(name, value))}


def _is_token(term: Term) -> bool:
    """A filter may be named like one, as `author` is, but then its value is seldom a long code."""
    is_code = len(term.value) >= _SHORTEST_SECRET and any(map(str.isdigit, term.value))
    return is_code and purpose_of(term.key) in ("account", "session", "token")
