"""Sites as data: a profile turns a request into a query, an answer into a page, and both back again."""

from rerank_proxy.sites.documents import Notice
from rerank_proxy.sites.errors import ProfileError, Unrecognised
from rerank_proxy.sites.loading import find_site, load_site, load_sites, parse_site
from rerank_proxy.sites.profile import Limits, Profile
from rerank_proxy.sites.request import SearchRequest
from rerank_proxy.sites.results import Results
from rerank_proxy.sites.site import Site

__all__ = [
    "Limits",
    "Notice",
    "Profile",
    "ProfileError",
    "Results",
    "SearchRequest",
    "Site",
    "Unrecognised",
    "find_site",
    "load_site",
    "load_sites",
    "parse_site",
]
