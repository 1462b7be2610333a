"""A page with gaps where its rows stood.

Writing a parsed page out again can change it: a form that wraps a table's rows loses its fields, say. So
the gaps are cut from the site's own text. A parser tells no positions, but the nth <li> in the tree is the
nth in the text. Where sloppy markup makes that count doubtful, the mended tree is written out instead.
"""

import functools
import re
import secrets
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from selectolax.lexbor import LexborHTMLParser, LexborNode

_OPAQUE = "script|style|textarea|title|noscript|template|iframe|xmp"
_OPENING_TAG = re.compile(r"""(?:[^>=]++|=\s*+(?:"[^"]*+"|'[^']*+')?+)*+>""")
_DOCTYPE = re.compile(r"<!doctype[^>]*>", re.IGNORECASE)


class Gap(NamedTuple):
    name: str
    node: LexborNode
    where: Literal["instead", "before", "first inside", "all inside"]
    html: str = ""
    """What stands there unless something else is put in."""


class Frame:
    def __init__(self, text: str, tree: LexborHTMLParser, gaps: Sequence[Gap], wrapper: str | None) -> None:
        """`wrapper` is the element that was put around a fragment to parse it."""
        try:
            self._pieces, self._former = _cut_text(text, tree, gaps)
        except _Doubtful:
            self._pieces = _cut_tree(text, tree, gaps, wrapper)
            self._former = {gap.name: gap.html for gap in gaps}

    def fill(self, fillings: Mapping[str, str]) -> str:
        """The pieces are text, with the name of a gap between each two."""
        gaps = {**self._former, **fillings}
        return "".join(gaps[piece] if index % 2 else piece for index, piece in enumerate(self._pieces))


class _Doubtful(Exception):
    pass


class _Place(NamedTuple):
    start: int
    end: int | None = None
    """None for an element that has no closing tag."""


def _cut_text(text: str, tree: LexborHTMLParser, gaps: Sequence[Gap]) -> tuple[list[str], dict[str, str]]:
    places = {tag: _places(text, tree, tag) for tag in {gap.node.tag or "" for gap in gaps}}
    spans = [(*_span(text, gap, places[gap.node.tag or ""][gap.node.mem_id]), gap.name) for gap in gaps]
    pieces, former, done = [], {}, 0
    for start, end, name in sorted(spans):
        if start < done:
            raise _Doubtful
        pieces += [text[done:start], name]
        former[name], done = text[start:end], end
    return [*pieces, text[done:]], former


def _span(text: str, gap: Gap, place: _Place) -> tuple[int, int]:
    if gap.where == "before":
        return place.start, place.start
    opening = _OPENING_TAG.match(text, place.start)
    if opening and gap.where == "first inside":
        return opening.end(), opening.end()
    if not opening or place.end is None:
        raise _Doubtful
    if gap.where == "all inside":
        return opening.end(), text.rindex("<", 0, place.end)
    if _opening_tags(text[place.start : place.end]) != _opening_tags(gap.html):
        raise _Doubtful
    return place.start, place.end


def _opening_tags(html: str) -> int:
    return html.count("<") - html.count("</")


def _places(text: str, tree: LexborHTMLParser, tag: str) -> dict[int, _Place]:
    """Where each element with that tag stands in the text."""
    nodes = tree.tags(tag)
    places: list[_Place] = []
    unclosed: list[int] = []
    for token in _tokens(tag).finditer(text):
        if token["opaque"]:
            places += [_Place(*token.span())] if token["opaque"].lower() == tag else []
        elif token["opening"]:
            unclosed.append(len(places))
            places.append(_Place(token.start()))
        elif token["closing"] and unclosed:
            index = unclosed.pop()
            places[index] = _Place(places[index].start, token.end())
    if len(places) != len(nodes):
        raise _Doubtful
    return {node.mem_id: place for node, place in zip(nodes, places, strict=True)}


@functools.lru_cache(maxsize=32)
def _tokens(tag: str) -> re.Pattern[str]:
    """An element's tags, and the stretches in which what looks like a tag is none."""
    name = re.escape(tag)
    return re.compile(
        rf"""<(?: (?P<opaque>{_OPAQUE})[\s>] (?:[^<]++|<(?!/(?P=opaque)[\s>]))*+ [^>]*+>?
                | (?P<opening>{name})(?=[\s/>]) | (?P<closing>/{name})\s*> | !--(?:>|.*?(?:-->|\Z)) )""",
        re.VERBOSE | re.IGNORECASE | re.DOTALL,
    )


def _cut_tree(text: str, tree: LexborHTMLParser, gaps: Sequence[Gap], wrapper: str | None) -> list[str]:
    marker = secrets.token_hex(12)
    for gap in gaps:
        _mark(gap, f"{marker}{gap.name}{marker}")
    if wrapper:
        holder = tree.css_first(wrapper)
        return ((holder and holder.inner_html) or "").split(marker)
    html = tree.html or ""
    # Serialising shortens an old doctype, which would switch the browser's layout mode.
    if doctype := _DOCTYPE.search(text, 0, 20_000):
        html = _DOCTYPE.sub(lambda _: doctype[0], html, count=1)
    return html.split(marker)


def _mark(gap: Gap, mark: str) -> None:
    node = gap.node
    if gap.where == "instead":
        node.replace_with(mark)
    elif gap.where == "before":
        node.insert_before(mark)
    elif gap.where == "first inside" and node.first_child:
        node.first_child.insert_before(mark)
    else:
        for child in list(node.iter(include_text=True)):
            child.decompose()
        node.insert_child(mark)
