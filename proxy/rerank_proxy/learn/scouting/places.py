"""Whether the shop's categories and its search by keyword are the search that was learnt."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import NamedTuple
from urllib.parse import urljoin

from msgspec import structs, to_builtins

from rerank_core import Box, Query, Sort, Span
from rerank_core.proof.trials.guesses import mostly_sorted
from rerank_core.proof.trials.values import far_above
from rerank_proxy.fetch import typed_request
from rerank_proxy.learn.answers.signs import find_empty
from rerank_proxy.learn.confirming.proposals import settle
from rerank_proxy.learn.confirming.samples import NO_SUCH_WORD
from rerank_proxy.learn.confirming.scout import Scout
from rerank_proxy.learn.draft import Draft, search_for
from rerank_proxy.learn.errors import NotLearnt
from rerank_proxy.learn.platforms import common_spellings
from rerank_proxy.learn.requests.places import common_word, other_selectors, own_keyword_search
from rerank_proxy.learn.requests.structure import describe_requests
from rerank_proxy.learn.saving.widening import only_at, with_place
from rerank_proxy.learn.scouting import filters, grammar
from rerank_proxy.learn.study import study
from rerank_proxy.messages import Request
from rerank_proxy.sites import Profile, Site
from rerank_proxy.sites.format.schema import SearchSpec, listed
from rerank_proxy.sites.requests.keywords import KeywordSearch

_MOST_KEYWORD_SEARCHES = 3
_FILTER_KEYS = ("filter", "no_bound", "both_bounds", "range")


class OtherList(NamedTuple):
    """Another place at which the shop lists its products, and what is its own there."""

    place: SearchSpec
    rows: str = ""
    """A selector for the rows that serves here too."""
    empty: str = ""
    fields: dict[str, object] | None = None


async def find_places(scout: Scout, draft: Draft, profile: Profile) -> list[OtherList]:
    """A platform's own paths are taken on trust, since a page there that is no search is only left alone."""
    request, leads = scout.plain.answer.request, draft.leads
    trusted = draft.first_place, leads.paths and SearchSpec(leads.paths, 1)
    found = [OtherList(place) for place in trusted if place]
    for url, paths in leads.categories if request.method == "GET" else ():
        there, wider = replace(request, url=url), with_places(profile, found)
        place = structs.replace(describe_requests([there]), path=paths)
        known = (profile.search, *(each.place for each in found))
        if all(any(_covers(each, place, path) for each in known) for path in paths):
            continue
        if local := await _as_read_at(scout, only_at(wider, place), there):
            empty = await _empty_sign(scout, local, there, _beyond(scout, draft, local, there))
            found.append(OtherList(place, local.results.rows, empty))
    word, wider = common_word([row.title for row in draft.rows(0)]), with_places(profile, found)
    templates = dict.fromkeys(_keyword_searches(scout, draft, profile) if word else ())
    for template in list(templates)[:_MOST_KEYWORD_SEARCHES]:
        if keywords := await _try_keywords(scout, draft, wider, template, word):
            return [*found, keywords]
    return found


def with_places(profile: Profile, found: Iterable[OtherList]) -> Profile:
    for place, rows, empty, fields in found:
        signs = tuple(dict.fromkeys([*listed(profile.results.empty), *listed(empty)]))
        results = structs.replace(profile.results, empty=signs if len(signs) > 1 else "".join(signs))
        results = structs.replace(results, rows=rows or results.rows)
        search = structs.replace(profile.search, keywords=place.keywords, keywords_body=place.keywords_body)
        profile = with_place(structs.replace(profile, search=search, results=results), place, fields)
    return profile


def _keyword_searches(scout: Scout, draft: Draft, profile: Profile) -> Iterator[KeywordSearch]:
    """The search in hand with other words, then what the page offers, then what most shops take."""
    request = scout.plain.answer.request
    if draft.may_only_page:
        return  # the site might remember another search in the user's session
    yield from filter(None, [own_keyword_search(search_for(profile, scout.plain))])
    if request.method == "GET" and scout.plain.answer.tree:
        usual = [] if profile.search.words else [common_spellings().keywords]  # its parameter may be taken
        for address in (*draft.leads.keywords, *usual):
            yield KeywordSearch(urljoin(request.url, address))


async def _try_keywords(
    scout: Scout, draft: Draft, profile: Profile, template: KeywordSearch, word: str
) -> OtherList | None:
    """It is asked as it will be later, with nothing of the user's. Words that nothing has must empty it."""
    own = scout.plain.answer.request

    def request_for(words: str) -> Request:
        address, body = template.filled(words)
        typed = typed_request(address, body or None)
        return replace(own, url=typed.url) if scout.plain.answer.tree else replace(typed, carrier=own.carrier)

    there, home = request_for(word), search_for(profile, scout.plain)
    place = describe_requests([there]) if scout.plain.answer.tree else profile.search
    place = structs.replace(place, keywords=template.address, keywords_body=template.body)
    if home.topic.is_typed and home.recognise(there) and scout.plain.answer.tree:
        return OtherList(place)
    if (local := await _as_read_at(scout, only_at(profile, place), there)) is None:
        return None
    nothing = await scout.attempt(lambda: request_for(NO_SUCH_WORD))
    is_offered = any(template.address.endswith(address) for address in draft.leads.keywords)
    if nothing and not is_offered:
        return None
    empty = await _empty_sign(scout, local, there, request_for(NO_SUCH_WORD))
    return OtherList(place, local.results.rows, empty, await _own_filter(scout, draft, local, there))


async def _as_read_at(scout: Scout, profile: Profile, there: Request) -> Profile | None:
    """The profile, if it reads another place. The element around the rows may have another name there."""
    table = await scout.answer(profile, _cheapest_first(profile), there)
    for rows in () if table is None else (profile.results.rows, *other_selectors(scout.plain)):
        local = structs.replace(profile, results=structs.replace(profile.results, rows=rows))
        if await _is_the_same_search(scout, local, there):
            return local
    return None


async def _is_the_same_search(scout: Scout, profile: Profile, there: Request) -> bool:
    """It must be read in the same way and, if the search has a sort, obey that."""
    name, query = next(iter(profile.fields)), _cheapest_first(profile)
    page = await scout.page(profile, query, there)
    count = sum(name in row.values for row in page.rows) if page else 0
    if page is None or count < 2:
        return False
    # A shop may word its total in another way when all matches fit on one page.
    needs_total = profile.results.total and (page.total is not None or page.more is not False)
    if needs_total and (page.total or 0) < count:
        return False
    return not isinstance(query.sort, Sort) or count < 3 or mostly_sorted(query.sort, page)


async def _empty_sign(scout: Scout, profile: Profile, there: Request, nothing: Request | None) -> str:
    """Each place may have its own words for "no matches"."""
    empty = await scout.attempt(lambda: nothing) if nothing else None
    filled = await scout.answer(profile, _cheapest_first(profile), there)  # it is in hand
    if empty is None or len(empty) or filled is None or any(map(empty.has, listed(profile.results.empty))):
        return ""
    return find_empty(empty, [filled, *filter(len, scout.tables)])


def _beyond(scout: Scout, draft: Draft, profile: Profile, there: Request) -> Request | None:
    """A request that no row of a category matches, if a filter can make one."""
    name, guess = next(iter(draft.fields.items()))
    search = Site(profile, {}).read_request(there)
    if search is None or "min" not in guess.sides or not profile.fields[name].filter:
        return None
    return search.request_for(Query(Box({name: Span(low=far_above(guess.column.seen(scout.tables)))})))


async def _own_filter(
    scout: Scout, draft: Draft, profile: Profile, there: Request
) -> dict[str, object] | None:
    """Some shops filter their searches by keyword, and not their categories. That page has its own leads."""
    name = draft.price_name
    if name is None or profile.fields[name].filter or not scout.plain.answer.tree:
        return None
    if not (table := await scout.attempt(lambda: there)):
        return None
    local, tables = replace(draft.copy(), tables=[table], frame=profile), scout.tables
    with contextlib.suppress(NotLearnt):
        own = study([(there, table.answer.response)], profile.name)
        if guess := own.fields.get(own.price_name or ""):
            local.fields[name] = replace(
                local.fields[name], filter=guess.filter, no_bound=guess.no_bound, is_shown=False
            )
            local.leads = replace(draft.leads, filters=(*own.leads.filters, *draft.leads.filters))
    scout.tables = [table]
    for question in (filters.spellings, grammar.open_ends):
        local = await settle(question, scout, local)
    scout.tables = tables
    if not local.fields[name].sides or local.frame.search.words != profile.search.words or scout.is_spent:
        return None
    keys = to_builtins(local.profile.fields[name])
    return {name: {key: keys[key] for key in _FILTER_KEYS if key in keys}}


def _covers(known: SearchSpec, place: SearchSpec, path: str) -> bool:
    return known.when == place.when and any(fnmatchcase(path, each) for each in known.paths)


def _cheapest_first(profile: Profile) -> Query:
    name, spec = next(iter(profile.fields.items()))
    return Query(sort=Sort(name, "asc") if spec.sort.asc else None)
