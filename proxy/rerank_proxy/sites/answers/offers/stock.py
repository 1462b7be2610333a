"""Whether each row says that it can be bought.

Many themes put a "Sold out" badge into every card and leave it to a style sheet to show. So a sign that
nearly every row of a search's first page has is idle, and is ignored for the whole search.
"""

import functools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from selectolax.lexbor import LexborNode

from rerank_proxy.sites.answers.offers.phrases import any_of, outline, outlines
from rerank_proxy.sites.answers.offers.texts import row_keys, row_members, row_texts
from rerank_proxy.sites.answers.parsing.documents import Document
from rerank_proxy.sites.answers.parsing.elements import UNSEEN, inside_row
from rerank_proxy.sites.answers.parsing.visible_text import is_hidden
from rerank_proxy.sites.values.names import is_named, name_parts

Signs = dict[str, bool]
"""What a row has, each with whether it means that the row can be bought."""

_LONGEST_PHRASE = 60
_NAMED = "[class*=stock i], [class*=sold i], [class*=unavail i], [itemprop=availability]"
_NEEDLES = ("stock", "Stock", "old-out", "old_out", "oldout", "oldOut", "navail", "availability")
_STOCK_KEY = re.compile(r"(?i)stock|avail|sold_?out|purchas|buy|sellable|orderable")
_STATE_KEY = re.compile(r"(?:stock|availability)(?:status|state|level|text|label)?")
_COUNT_KEY = re.compile(r"stock(?:quantity|qty|count|level)?|quantityavailable|availablequantity")
_LOOKS = re.compile(
    r"^a-|text|font|scheme|accent|background|^(?:color|size)-\w+$"
)  # `font-size-sm` is no size to choose
_AMOUNT = re.compile(r"[$£€] ?\d[\d.,]*|(?<![\d.,])\d[\d.,]* ?€")  # as in "$9.00 Sold out"
_NEGATIONS = ("not", "no", "hide", "if", "show")
_ROW = "row "


def stock_signs(document: Document, idle: frozenset[str]) -> list[Signs]:
    """Texts and classes that are known to be `idle` are not looked for. Call it through `Document.once`."""
    if not document.nodes:
        names = {key: name for key in document.once(row_keys) if (name := _stock_key(key))}
        return [dict(_in_data(members, names)) for members in document.once(row_members)]
    signs: list[Signs] = [{} for _ in document.nodes]
    texts = document.once(row_texts)
    said = {text for text in set().union(*texts) if len(text) < 400 and _meaning_of_text(text) is not None}
    said = {text for text in said if outline(text) not in idle}
    for row, own, found in zip(document.nodes, texts, signs, strict=True) if said else ():
        if not said.isdisjoint(own):
            found.update(_in_texts(row, said))
    for position, node in document.elements_if(_NEEDLES, _NAMED):
        signs[position].update(_in_names(document.nodes[position], node, idle))
    return signs


def idle_signs(signs: Sequence[Signs]) -> frozenset[str]:
    """What is said of the whole row, by its own class or by a key, is never idle."""
    counts = Counter(
        sign for each in signs for sign, can in each.items() if not can and not sign.startswith(_ROW)
    )
    return frozenset(sign for sign, count in counts.items() if count >= 0.9 * len(signs))


def in_stock(signs: Signs, idle: frozenset[str]) -> float | None:
    """1 or 0.

    None if the row does not say, or says both. What is said of the whole row outranks a part of it.
    """
    said = {can for sign, can in signs.items() if sign.startswith(_ROW)}
    said = said or {can for sign, can in signs.items() if sign not in idle}
    return float(said.pop()) if len(said) == 1 else None


def _in_texts(row: LexborNode, said: set[str]) -> Iterator[tuple[str, bool]]:
    for node in row.traverse(include_text=True):
        if (text := node.text_content) in said and node.parent and _is_about_the_row(node.parent, row):
            yield outline(text or ""), bool(_meaning_of_text(text))


def _in_names(row: LexborNode, node: LexborNode, idle: frozenset[str]) -> Iterator[tuple[str, bool]]:
    attributes = node.attributes
    if attributes.get("itemprop") == "availability":
        names = [(attributes.get("href") or attributes.get("content") or "").rpartition("/")[2]]
    else:
        names = (attributes.get("class") or "").split()
    meant = [
        (name, can) for name in names if name not in idle and (can := _meaning_of_class(name)) is not None
    ]
    if meant and _is_about_the_row(node, row):
        yield from ((_ROW * (node.mem_id == row.mem_id) + name, can) for name, can in meant)


def _is_about_the_row(node: LexborNode, row: LexborNode) -> bool:
    """It is shown, and is no part of the choice of a size or a colour."""
    return not any(
        step.tag in UNSEEN
        or step.tag == "label"
        or is_hidden(step)
        or _is_a_choice(step.attributes.get("class") or "")
        for step in inside_row(node, row)
    )


@functools.lru_cache(maxsize=4096)
def _is_a_choice(classes: str) -> bool:
    return any(is_named("variant", name) and not _LOOKS.search(name) for name in classes[:1000].split())


def _in_data(members: Sequence[tuple[str, Any]], names: dict[str, str]) -> Iterator[tuple[str, bool]]:
    for key, value in members:
        if key in names:
            name = names[key]
            if isinstance(value, str):
                can = _meaning_of_state(value) if _STATE_KEY.fullmatch(name) else None
            elif name in outlines("stock", "names_for_sale"):
                can = None if value else False
            elif isinstance(value, bool) or name == "instock":
                meant = _meaning_of_name(name)
                can = None if meant is None else meant == bool(value)
            else:
                can = value > 0 if _COUNT_KEY.fullmatch(name) and value >= 0 else None
            if can is not None:
                yield _ROW + key, can


@functools.lru_cache(maxsize=4096)
def _stock_key(key: str) -> str:
    return "".join(part for part in name_parts(key) if part != "is") if _STOCK_KEY.search(key) else ""


@functools.lru_cache(maxsize=16384)
def _meaning_of_text(text: str) -> bool | None:
    text = _AMOUNT.sub("", text).strip().strip(".!-– ")
    if not 1 < len(text) <= _LONGEST_PHRASE:
        return None
    return _meanings().get(_without_padding(outline(text)))


@functools.cache
def _meanings() -> dict[str, bool]:
    subjects = {"in": True, "out": False}
    return {_without_padding(each): can for name, can in subjects.items() for each in outlines("stock", name)}


def _without_padding(phrase: str) -> str:
    return " ".join(any_of("stock", "padding").sub("", phrase.replace(",", "")).split())


@functools.lru_cache(maxsize=4096)
def _meaning_of_class(name: str) -> bool | None:
    """By its last words, as in `price--sold-out`. A colon makes it a rule for some state."""
    parts = name_parts(name)
    for start in range(max(0, len(parts) - 3), len(parts)) if ":" not in name else ():
        ending = "".join(parts[start:])
        if ending not in ("available", "availability") and (can := _meaning_of_name(ending)) is not None:
            return None if any(part in _NEGATIONS for part in parts[:start]) else can
    return None


def _meaning_of_state(state: str) -> bool | None:
    """Such as "OUT_OF_STOCK", "Sold out" or schema.org's address for it."""
    can = False if outline(state) in outlines("stock", "states_out") else _meaning_of_text(state)
    return _meaning_of_name("".join(name_parts(state.rpartition("/")[2]))) if can is None else can


def _meaning_of_name(name: str) -> bool | None:
    return (
        True
        if name in outlines("stock", "names_in")
        else False
        if name in outlines("stock", "names_out")
        else None
    )
