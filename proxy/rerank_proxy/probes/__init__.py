"""Tests what a profile claims about a site by asking the site, in as few requests as will do.

The trials are the core's, in their brief form: a claim holds if an answer could have refuted it and did not.
Anything less is "untested". This package only knows a profile's keys, and does the asking.
"""

from collections.abc import Collection, Iterable

from rerank_core.claims import Claim
from rerank_core.query import Page, Query
from rerank_proxy.messages import Request, Response
from rerank_proxy.probes.asker import CountedAsker, GiveUp, Send
from rerank_proxy.probes.prober import Prober
from rerank_proxy.sites.search import SearchRequest

__all__ = ["CountedAsker", "GiveUp", "Prober", "Send", "claims_of", "key_of", "probe"]

_KEYS = {
    "paging": "search.page",
    "size": "search.max_page_size",
    "more": "results.more",
    "total": "results.exact_total",
    "empty": "results.empty",
    "asc": "sort.asc",
    "desc": "sort.desc",
    "present": "always_present",
}


def key_of(claim: Claim) -> str:
    """Where the profile makes a claim."""
    key = _KEYS.get(claim.kind, claim.kind)
    return f"fields.{claim.field}.{key}" if claim.field else key


def claims_of(search: SearchRequest, among: Collection[Claim] | None = None) -> list[Claim]:
    """Everything that the profile claims and that answers could bear out."""
    profile = search.layout.profile
    made: dict[Claim, object] = {
        Claim("paging"): search.catalog.paging,
        Claim("size"): search.catalog.page_size > profile.search.page_size,
        Claim("more"): profile.results.more or profile.results.cursor,
        Claim("total"): profile.results.exact_total,
        Claim("empty"): True,
    }
    for field in search.catalog.fields:
        name, spec = field.name, profile.fields[field.name]
        made |= {
            Claim("filter", name): spec.filter,
            Claim("bounds", name): field.filter in ("range", "bands") and field.exact,
            Claim("asc", name): spec.sort.asc,
            Claim("desc", name): spec.sort.desc,
            Claim("present", name): field.always_present,
            Claim("step", name): spec.step,
            Claim("range", name): spec.range,
        }
    return [claim for claim, is_made in made.items() if is_made and (among is None or claim in among)]


async def probe(
    search: SearchRequest,
    send: Send,
    *,
    budget: int = 25,
    claims: Collection[Claim] | None = None,
    known: Iterable[tuple[Query, Page]] = (),
) -> Prober:
    """Test some claims, or all of them, around one search that has several pages of matches.

    `known` holds answers to this search that are in hand. Raises SiteError if its own page cannot be had.
    """

    def count_rows(_: Request, response: Response) -> int:
        return len(search.read(search.query, response).page.rows)

    asker = CountedAsker(search.request, count_rows, send, budget)
    return await Prober(search, asker, claims_of(search, claims)).run(known)
