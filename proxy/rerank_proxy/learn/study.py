"""From examples to a draft, without sending anything."""

import dataclasses
import ipaddress
from collections.abc import Iterable, Sequence
from urllib.parse import urlsplit

from msgspec.structs import replace

from rerank_core import Span
from rerank_proxy.learn.answers.adverts import find_adverts, strays_on
from rerank_proxy.learn.answers.columns import Column, is_named
from rerank_proxy.learn.answers.signs import find_end
from rerank_proxy.learn.answers.tables import Table
from rerank_proxy.learn.answers.totals import find_total
from rerank_proxy.learn.choosing import SeenList, choose
from rerank_proxy.learn.draft import Draft, Examples, FieldGuess, search_for
from rerank_proxy.learn.errors import NotLearnt
from rerank_proxy.learn.leads import find_leads
from rerank_proxy.learn.naming import name_fields, with_values_still_read
from rerank_proxy.learn.platforms.lore import with_admissions
from rerank_proxy.learn.repair import inherit, profile_for
from rerank_proxy.learn.requests.analogy import by_analogy
from rerank_proxy.learn.requests.offers import OfferedChoice, boxes_on, linked_paths, offers_on
from rerank_proxy.learn.requests.orders import Orders, find_orders
from rerank_proxy.learn.requests.paging import find_paging, find_size
from rerank_proxy.learn.requests.ranges import RangeGuess, offered_ranges, start_of
from rerank_proxy.learn.requests.structure import (
    fits_a_template,
    host_of,
    template,
    terms_of,
    with_segments,
    with_siblings,
)
from rerank_proxy.learn.rereading.rare_rows import find_blanks
from rerank_proxy.messages import Request, Response
from rerank_proxy.sites import Limits, Profile, Site, TooComplex, Unrecognised
from rerank_proxy.sites.format.schema import ResultsSpec, SearchSpec
from rerank_proxy.sites.requests.form import Term
from rerank_proxy.sites.time_limit import within

_MOST_SECONDS = 20
_MOST_FILTERS = 9
_ON_THIS_COMPUTER = Limits(per_second=50, budget=300, per_day=100_000)


def study(
    exchanges: Iterable[tuple[Request, Response]], name: str, former: Site | None = None, drawn: str = ""
) -> Draft:
    """Guess a site's profile from recorded requests, among which is one search in several forms.

    `former` is the profile to be repaired, if there is one. `drawn` is the page as a tab shows it, which
    tells cents from dollars in JSON. Raises NotLearnt if no results are found.
    """
    try:
        return within(_MOST_SECONDS, _study, exchanges, name, former, drawn)
    except TooComplex as error:
        raise NotLearnt("how to read so complex a page", str(error)) from error


def _study(
    exchanges: Iterable[tuple[Request, Response]], name: str, former: Site | None, drawn: str
) -> Draft:
    found = choose(exchanges, drawn)
    tables, columns = found.tables, found.columns
    offers = offers_on(tables[0], found.spec)
    ranges = _all_ranges(found, offers)
    results = with_admissions(_results(found), tables[0])
    rows = [len(table) - sum(table.marks(str(results.promoted))) for table in tables]
    size, page_size = find_size(tables, found.spec, max(rows)) or ("", max(rows))
    spec = replace(found.spec, page_size=page_size, size=size)

    explained = [size, *(text for guess in ranges for text in guess.templates)]
    terms = [_own_terms(table, spec, explained) for table in tables]
    paging, *other_pagings = find_paging(tables, terms, spec)
    pages = [[term for term in own if paging.concerns(term)] for own in terms]
    terms = [[term for term in own if not paging.concerns(term)] for own in terms]
    orders = find_orders(tables, terms, offers, _current(columns))

    guesses = [_field(column, ranges, orders, terms_of(tables[0].answer.request, spec)) for column in columns]
    kept = inherit(guesses, profile_for(former, tables[0])) if former else {}
    if former:
        guesses, kept = with_values_still_read(guesses, kept, profile_for(former, tables[0]), tables)
    fields = name_fields(guesses, {guess.column: guess.stem for guess in ranges}, kept)
    spec = replace(spec, page=paging.template, first_page=paging.first_page)
    spec = replace(spec, default_sorts=orders.usual, other_sorts=orders.others)
    templates = [text for guess in guesses for text in (*guess.filter, *guess.sorts.values())]
    spec = with_segments(spec, (paging.template, *templates, *orders.unknown))
    spec = _for_other_categories(spec, found)
    locale = next(iter(fields.values())).column.locale
    total = find_total(tables, rows, [False] * len(tables), locale)
    results = replace(results, cursor=paging.cursor, total=total)
    hosts, limits = _reach(tables[0].answer.request, former)
    frame = Profile(name, hosts, spec, results, {}, locale=locale, limits=limits, texts={**found.texts})
    frame = replace(frame, page_hosts=former.profile.page_hosts if former else ())
    examples = Examples(bool(found.ranges), orders.is_shown, any(own != pages[0] for own in pages))
    price = fields["price"].column if "price" in fields else found.price
    leads = find_leads(tables[0], spec, offers, price, _current(columns))
    pagings = [each.template for each in other_pagings if not each.cursor]
    leads = dataclasses.replace(leads, pages=(*pagings, *leads.pages))
    draft = Draft(frame, fields, tables, examples, paging.is_offered, orders.unknown, former, leads=leads)
    find_blanks(draft, tables)
    _require_readable(draft)
    return draft


def _require_readable(draft: Draft) -> None:
    """The guesses were made with looser tools than those that will read the site from now on."""
    advice = "Show another search, or another view of the results."
    search = search_for(draft.profile, draft.tables[0])
    try:
        rows = search.read(search.query, draft.tables[0].answer.response).page.rows
    except Unrecognised as error:
        raise NotLearnt("how to read this page", f"{error} {advice}") from error
    if not any(name in draft.fields for row in rows for name in row.values):
        raise NotLearnt("any number in the rows", advice)


def limits_for(url: str) -> Limits:
    """A server on this computer has nobody else to serve."""
    host = urlsplit(url).hostname or ""
    try:
        is_local = host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        is_local = False
    return _ON_THIS_COMPUTER if is_local else Limits()


def _current(columns: Sequence[Column]) -> list[Column]:
    """No site offers to filter or sort by what things used to cost."""
    return [column for column in columns if not column.is_former]


def _reach(request: Request, former: Site | None) -> tuple[tuple[str, ...], Limits]:
    """The hosts and the limits. A repair keeps those that its user had."""
    if former and host_of(request) in former.profile.hosts:
        return former.profile.hosts, former.limits
    return (host_of(request),), former.limits if former else limits_for(request.url)


def _for_other_categories(spec: SearchSpec, found: SeenList) -> SearchSpec:
    table = found.tables[0]
    rows = table.listing.rows if table.is_html else found.markup and found.markup.rows
    tree = table.answer.tree
    if tree is None or not isinstance(rows, str):
        return spec
    return with_siblings(spec, linked_paths(table, tree.css("body")), linked_paths(table, tree.css(rows)))


def _results(found: SeenList) -> ResultsSpec:
    adverts = find_adverts(found.tables, [_strays(table, found) for table in found.tables])
    end = find_end(found.tables)
    return replace(found.results, promoted=adverts.promoted, unclear=adverts.unclear, end=end)


def _strays(table: Table, found: SeenList) -> list[bool]:
    own = set(terms_of(table.answer.request, found.spec))
    asked = [(guess.column, guess.shown) for guess in found.ranges if guess.shown]
    spans = {column: Span(shown.low, shown.high) for column, shown in asked if own >= set(shown.terms)}
    return strays_on(table, spans)


def _all_ranges(found: SeenList, offers: Sequence[OfferedChoice]) -> list[RangeGuess]:
    """Those that the examples show, then those that the page offers, then those that analogy suggests."""
    boxes = boxes_on(found.tables[0], found.spec)
    ranges = list(found.ranges)

    def add(guess: RangeGuess) -> None:
        taken = {start_of(text) for other in ranges for text in other.templates}
        if (
            all(other.column != guess.column for other in ranges)
            and start_of(guess.templates[0]) not in taken
        ):
            ranges.append(guess)

    for guess in offered_ranges(boxes, offers, _current(found.columns)):
        add(guess)
    # A form with a box for the known filter would have had boxes for the others.
    visible = {f"{box.key}=" for box in boxes}
    for known in [guess for guess in found.ranges if start_of(guess.templates[0]) not in visible]:
        for column in filter(is_named, _current(found.columns)):
            reworded = [by_analogy(text, known.column, column) or "" for text in known.templates]
            if all(reworded):
                add(RangeGuess(column, tuple(reworded), ""))
    return ranges[:_MOST_FILTERS]


def _own_terms(table: Table, spec: SearchSpec, explained: Sequence[str]) -> list[Term]:
    """A request's terms, less the explained ones and those of other searches in the same batch."""
    starts = tuple(start_of(text) for text in explained if len(start_of(text)) > 1)
    index = table.listing.rows.partition("[")[2].partition("]")[0]
    return [
        term
        for term in terms_of(table.answer.request, spec)
        if fits_a_template(term) and not template(*term).startswith(starts)
        if not index or next(filter(str.isdecimal, term.key.split(".")), index) == index
    ]


def _field(column: Column, ranges: Sequence[RangeGuess], orders: Orders, plain: Sequence[Term]) -> FieldGuess:
    sorts = {direction: text for (other, direction), text in orders.by_column.items() if other == column}
    guess = next((guess for guess in ranges if guess.column == column), None)
    if guess is None:
        return FieldGuess(column, sorts=sorts)
    # A plain search with an upper bound of 0 shows what the site writes for "no bound".
    uppers = {start_of(text) for text in guess.templates if "{max" in text and "{min" not in text}
    blanks = [value for key, value in plain if f"{key}=" in uppers and value in ("0", "-1", "null", "any")]
    shown = guess.shown.terms if guess.shown else ()
    opens = [mark for mark in ("*", "null") for term in shown if mark in term.value]
    return FieldGuess(column, guess.templates, sorts, (*opens[:1], "", *blanks), guess.shown is not None)
