"""What a page offers to do next: its links, menus and input boxes, as the terms that they would send."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple
from urllib.parse import unquote, urljoin, urlsplit

from selectolax.lexbor import LexborNode

from rerank_proxy.learn.answers.tables import Table
from rerank_proxy.learn.requests.structure import fits_a_template, terms_of
from rerank_proxy.messages import Request
from rerank_proxy.sites.answers.parsing.elements import ancestors, own_text, text_of
from rerank_proxy.sites.format.schema import SearchSpec
from rerank_proxy.sites.requests.form import Term

_MOST_LINKS = 1500
_ADDRESS_STARTS = ("/", "?", "http")
_SCRIPTED = '[data-url], [data-href], input[value*="?"]'
"""Controls that a script follows as if they were links."""


class OfferedChoice(NamedTuple):
    terms: tuple[Term, ...]
    """Those that the present request lacks."""
    label: str
    node: LexborNode
    is_chosen: bool = False


class InputBox(NamedTuple):
    """Somewhere to type or pick a value."""

    key: str
    label: str


def added_terms(request: Request, address: str, spec: SearchSpec) -> tuple[Term, ...]:
    """What a link adds to a search. Nothing, if it leads somewhere else."""
    try:
        url = urljoin(request.url, address)
        here, there = urlsplit(request.url), urlsplit(url)
    except ValueError:
        return ()
    own, theirs = terms_of(request, spec), terms_of(replace(request, url=url), spec)
    # A segment with a number in it may be a page or a filter, which a link is free to change.
    path = [term for term in own if term.key == "/" and not any(map(str.isdigit, term.value))]
    if here.hostname != there.hostname or any(term not in theirs for term in path):
        return ()
    added = tuple(term for term in theirs if term not in own and term.value)
    return added if sum(term.key == "/" for term in added) <= 1 else ()


def offers_on(table: Table, spec: SearchSpec) -> list[OfferedChoice]:
    tree, request = table.answer.tree, table.answer.request
    if tree is None:
        return []
    offers = []
    for node in tree.css("a[href], link[rel=next][href]")[:_MOST_LINKS]:
        if terms := added_terms(request, node.attributes.get("href") or "", spec):
            offers.append(OfferedChoice(terms, f"{text_of(node)} {_spoken(node)}".strip(), node))
    for menu in tree.css("select"):
        offers += _options(menu, request, spec)
    for node in tree.css(_SCRIPTED)[:_MOST_LINKS]:
        addresses = [text for text in node.attributes.values() if text and text.startswith(_ADDRESS_STARTS)]
        if addresses and (terms := added_terms(request, addresses[0], spec)):
            label = text_of(node) or _label(node) or text_of(node.parent or node)
            offers.append(OfferedChoice(terms, label[:200], node))
    for node in tree.css("input:is([type=radio], [type=checkbox])[name][value]"):
        term = Term(_key(node, spec), node.attributes["value"] or "")
        offers.append(OfferedChoice((term,), _label(node), node, "checked" in node.attributes))
    return [offer for offer in offers if all(map(fits_a_template, offer.terms))]


def linked_addresses(table: Table, nodes: Iterable[LexborNode]) -> set[str]:
    """Where on the same host the links within some elements lead."""
    here, urls = table.answer.request.url, set()
    for link in (link for node in nodes for link in node.css("a[href]")[:_MOST_LINKS]):
        with contextlib.suppress(ValueError):
            there = urlsplit(urljoin(here, link.attributes["href"] or ""))
            if there.netloc == urlsplit(here).netloc:
                urls.add(there._replace(fragment="").geturl())
    return urls - {here}


def linked_paths(table: Table, nodes: Iterable[LexborNode]) -> set[str]:
    """The other paths among those."""
    paths = {urlsplit(url).path for url in linked_addresses(table, nodes)}
    return set(map(unquote, paths - {urlsplit(table.answer.request.url).path}))


def boxes_on(table: Table, spec: SearchSpec) -> list[InputBox]:
    tree = table.answer.tree
    nodes = tree.css("input[name]:not([type=checkbox], [type=radio]), select[name]") if tree else []
    boxes = (InputBox(_key(node, spec), _label(node)) for node in nodes)
    return [box for box in boxes if fits_a_template(Term(box.key, ""))]


def _options(menu: LexborNode, request: Request, spec: SearchSpec) -> Iterator[OfferedChoice]:
    options = menu.css("option")[:40]
    chosen = next((option for option in options if "selected" in option.attributes), None)
    for option in options:
        value = option.attributes.get("value", text_of(option)) or ""
        if value.startswith(_ADDRESS_STARTS):
            terms = added_terms(request, value, spec)
        else:
            terms = (Term(_key(menu, spec), value),) if value and menu.attributes.get("name") else ()
        if terms:
            yield OfferedChoice(terms, text_of(option), menu, option.mem_id == (chosen or options[0]).mem_id)


def _key(node: LexborNode, spec: SearchSpec) -> str:
    return "body." * (spec.method == "POST") + (node.attributes.get("name") or "")


def _spoken(node: LexborNode) -> str:
    return " ".join(filter(None, map(node.attributes.get, ("aria-label", "title", "placeholder", "rel"))))


def _label(node: LexborNode) -> str:
    labels = [_spoken(node)]
    for above in list(ancestors(node))[:2]:
        label = above if above.tag == "label" else above.css_first("legend")
        if label and above.tag in ("label", "fieldset"):
            is_ticked = label is above and node.attributes.get("type") in ("checkbox", "radio")
            labels.append(text_of(label) if is_ticked else own_text(label))
    # A label follows what is ticked, and comes before what is typed in.
    way = "next" if node.attributes.get("type") in ("checkbox", "radio") else "prev"
    beside = getattr(node, way)
    while beside is not None and not beside.is_element_node:
        beside = getattr(beside, way)
    if beside is not None and beside.tag == "label":
        labels.append(text_of(beside))
    return " ".join(filter(None, labels))[:80]
