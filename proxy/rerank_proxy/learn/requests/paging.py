"""Paging: which term asks for a later page, and whether it counts pages, counts rows or is a cursor."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from selectolax.lexbor import LexborNode

from rerank_proxy.learn import vocabulary
from rerank_proxy.learn.answers import css
from rerank_proxy.learn.answers.places import json_leaves
from rerank_proxy.learn.answers.signs import NEXT_IN_HEADER, next_selectors
from rerank_proxy.learn.answers.tables import Table
from rerank_proxy.learn.requests.offers import added_terms, offers_on
from rerank_proxy.learn.requests.structure import is_route, last_name, template, terms_of
from rerank_proxy.sites.answers.parsing.elements import own_text, text_of
from rerank_proxy.sites.format.schema import SearchSpec, listed
from rerank_proxy.sites.requests.form import PATH_KEYS, Term

_COUNTER = re.compile(r"(?P<head>\D*)(?P<number>\d{1,7})(?P<tail>\D*)")


class PagingGuess(NamedTuple):
    template: str
    first_page: Literal[0, 1] = 1
    cursor: str = ""
    """The selector of the next page's cursor."""
    is_offered: bool = True
    """The site or the user showed it. Otherwise it is only what many sites do."""

    def concerns(self, term: Term) -> bool:
        return template(*term).startswith(self.template.partition("{")[0])


def find_size(tables: Sequence[Table], spec: SearchSpec, rows: int) -> tuple[str, int] | None:
    """The template for the page size and its value, if a request names about as many rows as came."""
    for table in tables:
        for key, value in terms_of(table.answer.request, spec):
            is_size = (
                vocabulary.PAGE_SIZE.search(last_name(key)) and not vocabulary.split_side(last_name(key))[0]
            )
            if (
                is_size
                and value.isdecimal()
                and int(value) > 1
                and 0 <= max(rows, len(table)) - int(value) <= 5
            ):
                return template(key, "{size}"), int(value)
    return None


def find_paging(
    tables: Sequence[Table], terms: Sequence[Sequence[Term]], spec: SearchSpec
) -> list[PagingGuess]:
    """The likeliest first. `terms` holds, for each table, those that are no filter and no page size."""
    guesses = (*_from_next_links(tables, spec), *_from_cursors(tables, terms), *_from_examples(terms, spec))
    if guesses:
        return list(dict.fromkeys(guesses))
    in_body = [term.key for term in terms[0] if term.key.startswith("body.")]
    beside = min(in_body, key=lambda key: key.count("."), default="")
    return [
        PagingGuess(
            beside.removesuffix("[]").removesuffix(last_name(beside)) + "page={page}", is_offered=False
        )
    ]


def _name(term: Term) -> str:
    return re.sub(r"[\W\d_]+", "", term.value) if term.key in PATH_KEYS else last_name(term.key)


def _is_paging_name(term: Term) -> bool:
    name = _name(term)
    is_size = vocabulary.PAGE_SIZE.search(name) and not vocabulary.OFFSET.search(name)
    return not is_size and bool(
        vocabulary.PAGE.search(name) or vocabulary.OFFSET.search(name) or vocabulary.CURSOR.search(name)
    )


def _from_next_links(tables: Sequence[Table], spec: SearchSpec) -> Iterator[PagingGuess]:
    steps = [(table, *step) for table in tables for step in _nearest_steps(table, spec)]
    for table, term, selector in steps:
        on_first = {
            later.value
            for other, later, _ in steps
            if _name(later) == _name(term) and not _own_counter(other, term, spec)
        }
        counted = _counting(term, _own_counter(table, term, spec), spec.page_size)
        if counted and len(on_first) <= 1 and not vocabulary.CURSOR.search(_name(term)):
            yield counted
        elif selector and term.key not in PATH_KEYS:
            yield PagingGuess(template(term.key, "{cursor}"), cursor=f"{selector}::param({term.key})")
        elif counted:
            yield counted


def _nearest_steps(table: Table, spec: SearchSpec) -> list[tuple[Term, str]]:
    """A pager may also lead to the next five pages, or to the last one, in much the same words."""
    steps = [(term, selector) for term, selector in _next_steps(table, spec) if not is_route(term)]
    single = {term for term, _ in steps if _counting(term, _own_counter(table, term, spec), spec.page_size)}
    names = set(map(_name, single))
    return [(term, selector) for term, selector in steps if term in single or _name(term) not in names]


def _own_counter(table: Table, like: Term, spec: SearchSpec) -> int | None:
    own = [term for term in terms_of(table.answer.request, spec) if _name(term) == _name(like)]
    counter = _COUNTER.fullmatch(own[0].value) if own else None
    return int(counter["number"]) if counter else None


def _next_steps(table: Table, spec: SearchSpec) -> Iterator[tuple[Term, str]]:
    """The term by which each "next" link differs from this request, and a selector for its address."""
    request = table.answer.request
    links = [(added_terms(request, url, spec), NEXT_IN_HEADER) for url in table.find(NEXT_IN_HEADER)]
    offers = [offer for offer in offers_on(table, spec) if offer.node.tag in ("a", "link")]
    for offer in offers:
        if vocabulary.NEXT.search(re.split(r"\d", offer.label)[0]) or vocabulary.NEXT.search(
            css.describe(offer.node)
        ):
            links.append((offer.terms, _address_of(offer.node) if table.is_html else ""))
    numbered = [offer.terms for offer in offers if text_of(offer.node) == "2"]
    links += [(added, "") for added in numbered if any(map(_is_paging_name, added))]
    for place, value in json_leaves(table.root) if isinstance(table.root, dict) else ():
        if isinstance(value, str) and "?" in value and vocabulary.NEXT.search(" ".join(place.hints[:2])):
            links.append((added_terms(request, value, spec), place.selector))
    # A link that changes the words leads to another search, as a broken `?q=tea?page=2` does.
    no_steps = ("/", *listed(spec.text))
    for added, selector in links:
        named = [term for term in added if _is_paging_name(term)]
        for term in (named or [term for term in added if len(added) == 1 and term.key not in no_steps])[:1]:
            yield term, selector


def _address_of(link: LexborNode) -> str:
    ways = [way for way in next_selectors(link) if "::" not in way]
    if words_on_it := re.search(r'[^\s\d"\\]+(?: [^\W\d]+)?', own_text(link)):
        ways.append(css.containing("a", words_on_it[0]))
    return f"{ways[0]}::attr(href)" if ways else ""


def _counting(term: Term, present: int | None, size: int) -> PagingGuess | None:
    """The paging that leads from the present number to the term's in one page."""
    counter = _COUNTER.fullmatch(term.value)
    if counter is None:
        return None
    number = int(counter["number"])
    text = template(term.key, f"{counter['head']}{{}}{counter['tail']}")
    if number - (present or 0) == size:
        return PagingGuess(text.replace("{}", "{offset}"))
    if number == 1 and not present:
        return PagingGuess(text.replace("{}", "{page}"), first_page=0)
    return PagingGuess(text.replace("{}", "{page}")) if number == (present or 1) + 1 else None


def _from_cursors(tables: Sequence[Table], terms: Sequence[Sequence[Term]]) -> Iterator[PagingGuess]:
    """JSON that hands out a token, which a request has or has room for."""
    every = [term for own in terms for term in own]
    for table in tables:
        tokens = [
            (place.selector, str(value))
            for place, value in (json_leaves(table.root) if isinstance(table.root, dict) else ())
            if value and not isinstance(value, bool) and not place.selector.startswith(table.listing.rows)
            if vocabulary.CURSOR.search(place.hints[0])
            and not re.search("(?i)prev|start|csrf", place.hints[0])
        ]
        for selector, token in tokens:
            used = [term for term in every if term.value == token and not token.isdecimal()]
            vacant = [term for term in every if not term.value and vocabulary.CURSOR.search(_name(term))]
            for term in used or vacant:
                yield PagingGuess(template(term.key, "{cursor}"), cursor=selector)


def _from_examples(terms: Sequence[Sequence[Term]], spec: SearchSpec) -> Iterator[PagingGuess]:
    for term in (term for own in terms for term in own if _is_paging_name(term)):
        if counter := _COUNTER.fullmatch(term.value):
            text = template(term.key, f"{counter['head']}{{}}{counter['tail']}")
            number = int(counter["number"])
            if vocabulary.OFFSET.search(_name(term)) and number % spec.page_size == 0:
                yield PagingGuess(text.replace("{}", "{offset}"))
            elif vocabulary.PAGE.search(_name(term)):
                from_zero = any(other.key == term.key and other.value == "0" for other in terms[0])
                yield PagingGuess(text.replace("{}", "{page}"), first_page=0 if from_zero else 1)
