"""Another list of a shop that is known needs no learning: its profile only gains a path."""

from collections.abc import Iterable, Mapping
from itertools import chain, count
from typing import Any
from urllib.parse import urlsplit

import tomlkit
from msgspec.structs import replace

from rerank_core import Page, Sort
from rerank_proxy.home import decode_saved_text, write_together
from rerank_proxy.learn.answers.tables import Listing, ParsedAnswer, Table
from rerank_proxy.learn.answers.totals import is_called_a_total
from rerank_proxy.learn.draft import Draft
from rerank_proxy.learn.requests.offers import offers_on
from rerank_proxy.learn.requests.structure import describe_requests, is_one_script, with_segments
from rerank_proxy.messages import Request, Response
from rerank_proxy.sites import Profile, SearchRequest, Site, Unrecognised, parse_site
from rerank_proxy.sites.format.schema import SearchSpec, listed
from rerank_proxy.sites.requests.cookie_names import purpose_of

_A_PRODUCT = 'meta[property="og:type"][content="product"]'


def widened(sites: Iterable[Site], draft: Draft) -> str | None:
    """The profile of one of the user's sites, with the draft's paths added, if it reads the same there."""
    own = (site for site in sites if site.path and not site.bundled)
    return next((_edited(site, draft.frame.search) for site in own if reads_alike(site.profile, draft)), None)


def may_take_in(site: Site, request: Request) -> bool:
    """Whether a page could be a new list of the site's, as far as its address tells."""
    place, address = describe_requests([request]), urlsplit(request.url)
    is_personal = purpose_of(f"{address.path}?{place.when}") in ("account", "basket")
    is_vague = is_one_script(request) and not place.when  # every page of the shop has that path
    is_drawn = site.profile.results.format == "html" or site.profile.results.markup
    return bool(is_drawn and not (site.bundled or is_personal or is_vague or site.read_request(request)))


def take_in(site: Site, request: Request, response: Response) -> bool:
    """Add a page's path to the site's file, if that page by itself shows that it is one of its lists.

    Nobody has said that it is. A product, a basket and the front page may show cards of the same design, and
    none of them is to be ranked or asked for again.
    """
    if not (site.path and may_take_in(site, request)):
        return False
    place = describe_requests([request])
    search, page = _read(site.profile, place, ParsedAnswer(request, response))
    if not (search and page and _is_a_list(search, page, response)):
        return False
    text = _edited(site, place)
    parse_site(text, "The widened profile")
    write_together({site.path: text.encode()})
    return True


def reads_alike(profile: Profile, draft: Draft) -> bool:
    """Whether a profile finds the same prices on a draft's page as the draft does."""
    _, page = _read(profile, draft.frame.search, draft.tables[0].answer)
    name, theirs = draft.price_name or next(iter(draft.fields)), page.rows if page else ()
    prices = [[row.values.get(name) for row in rows] for rows in (theirs, draft.results(0).page.rows)]
    # Where a value that every product has is nowhere, this is another kind of list with a similar look.
    expected = (key for key, field in profile.fields.items() if field.always_present)
    return prices[0] == prices[1] and all(any(key in row.values for row in theirs) for key in expected)


def only_at(profile: Profile, place: SearchSpec) -> Profile:
    """The profile as it would be at another place."""
    search = replace(profile.search, path=_paths(profile, place), other_paths="", when=place.when)
    return replace(profile, search=replace(search, text=_united(listed(search.text), listed(place.text))))


def with_place(profile: Profile, place: SearchSpec, fields: Mapping[str, Any] | None = None) -> Profile:
    """The profile with more paths. Those that need other terms or `fields` than its own become a variant."""
    spec, paths = profile.search, _paths(profile, place)
    if not set(listed(place.text)) <= set(listed(spec.text)):
        spec = replace(spec, text=_united(listed(spec.text), listed(place.text)))
    if place.when == spec.when and not fields:
        others = _united(listed(spec.other_paths), (path for path in paths if path not in spec.paths))
        return replace(profile, search=replace(spec, other_paths=others or ""))
    name = _variant_for(profile, place, is_new=bool(fields))
    variant = profile.variants.get(name) or {"search": {"path": paths, "when": place.when}}
    own = variant["search"]
    if others := _united(
        listed(own.get("other_paths", "")), (each for each in paths if each not in own["path"])
    ):
        variant = variant | {"search": own | {"other_paths": others}}
    variant = variant | ({"fields": fields} if fields else {})
    return replace(profile, search=spec, variants=profile.variants | {name: variant})


def _paths(profile: Profile, place: SearchSpec) -> tuple[str, ...]:
    """A place's paths, each with room for the segments that the profile's queries add."""
    templates = [each.text for each in Site(profile, {}).layouts[0].ours]
    roomy = (SearchSpec(path, 1) for path in place.paths if path[0] != "!" and "*" not in path)
    return _united(place.paths, (path for each in roomy for path in with_segments(each, templates).paths))


def _variant_for(profile: Profile, place: SearchSpec, *, is_new: bool) -> str:
    """The name of the variant that differs only by needing the same terms, or else a new one."""
    for name, keys in {} if is_new else profile.variants.items():
        if (
            keys.keys() == {"search"}
            and "path" in keys["search"]
            and keys["search"].get("when") == place.when
        ):
            return name
    stem = "keywords" if place.text else "categories"
    names = chain([stem], (f"{stem}_{number}" for number in count(2)))
    return next(name for name in names if name not in profile.variants)


def _read(
    profile: Profile, place: SearchSpec, answer: ParsedAnswer
) -> tuple[SearchRequest | None, Page | None]:
    search = Site(only_at(profile, place), {}).read_request(answer.request)
    try:
        return search, search.read(search.query, answer.response).page if search else None
    except Unrecognised:
        return search, None


def _is_a_list(search: SearchRequest, page: Page, response: Response) -> bool:
    """It offers the profile's sort for its own address, or counts its rows where the profile's lists do."""
    profile, name = search.profile, next(iter(search.profile.fields))
    rows = profile.results.markup.rows if profile.results.markup else profile.results.rows
    table = Table(Listing(rows, "html"), ParsedAnswer(search.request, response))
    if 2 * sum(name in row.values for row in page.rows) <= len(page.rows) or table.has(_A_PRODUCT):
        return False
    orders = (search.layout.sorting.read(offer.terms)[0] for offer in offers_on(table, profile.search))
    if any(isinstance(order, Sort) for order in orders):
        return True
    total, size = page.total or 0, search.query.size or profile.search.page_size
    left = total - ((search.query.page or 1) - 1) * size
    fits = len(page.rows) + len(page.unclear) >= min(left, size) >= len(page.rows)
    goes_on = bool(page.more) and left > size
    return fits and (goes_on or is_called_a_total(total, table, profile.locale))


def _united(first: Iterable[str], second: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*first, *second]))


def _edited(site: Site, place: SearchSpec) -> str:
    """Only the places change, so the user's own comments and edits stay."""
    assert site.path, "it is one of the user's own"
    document = tomlkit.parse(decode_saved_text(site.path.read_bytes(), str(site.path)))
    old, new = site.profile, with_place(site.profile, place)
    for key in ("other_paths", "text"):
        if getattr(new.search, key) != getattr(old.search, key):
            document.setdefault("search", {})[key] = list(getattr(new.search, key))
    for name, keys in new.variants.items():
        if keys != old.variants.get(name):
            variant = document.setdefault("variants", tomlkit.table(True)).setdefault(name, {})
            variant.setdefault("search", {}).update(keys["search"])
    return tomlkit.dumps(document)
