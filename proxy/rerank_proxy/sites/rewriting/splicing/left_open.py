"""Rows that leave an element open, such as a <table>, and so take in what follows them.

Later rows are then hidden from the profile's selector, and moving the row would move the page's footer.
"""

import itertools
import re
from collections.abc import Sequence
from html import unescape

from selectolax.lexbor import LexborNode

from rerank_proxy.sites.rewriting.splicing.cuts import Cuts, Doubtful

# A parser opens these again after the element that left them open.
_FORMATTING = frozenset("a b big code em font i nobr s small strike strong tt u".split())  # noqa: SIM905
_TAG = re.compile(r"<[a-zA-Z/][^>]*+")
_NO_WORD = re.compile(r"\W+")


def rows_left_open(cuts: Cuts, rows: Sequence[LexborNode], html: Sequence[str]) -> set[int]:
    """Their positions. `html` is each row as the parser writes it."""
    found = {
        at
        for at, (row, following) in enumerate(itertools.zip_longest(rows, rows[1:]))
        if _runs_on(cuts, row, html[at], following) or _wraps_the_next(row)
    }
    if rows and _holds_the_rest(cuts, rows, html[-1]):
        found.add(len(rows) - 1)
    return found


def _runs_on(cuts: Cuts, row: LexborNode, html: str, following: LexborNode | None) -> bool:
    """Whether a row holds words from beyond its closing tag. A parser adds elements, but never words."""
    try:
        start, end = cuts.whole(row)
        if following and end <= cuts.start(following) and not cuts.text[end : cuts.start(following)].strip():
            return False
    except Doubtful:
        return False
    cut = cuts.text[start:end]
    return cut != html and _openings(html) != _openings(cut) and _letters(html) > _letters(cut)


def _openings(html: str) -> int:
    return html.count("<") - html.count("</")


def _letters(html: str) -> int:
    return len(_NO_WORD.sub("", _TAG.sub("", unescape(html))))


def _wraps_the_next(row: LexborNode) -> bool:
    """Whether a row's open <b>, say, has come to stand around the rows after it."""
    after = row.next
    return after is not None and after.tag in _FORMATTING and bool(_twins_in(after, row))


def _holds_the_rest(cuts: Cuts, rows: Sequence[LexborNode], html: str) -> bool:
    """Whether an element in the last row has taken the closing tag of that row, or of the list."""
    first, last = rows[0], rows[-1]
    if not cuts.leaves_open(last.tag or ""):
        return False
    if cuts.unended and f"<{cuts.unended}" in html:
        return True
    if last.attributes and _twins_in(last, last) and (len(rows) == 1 or not _twins_in(first, first)):
        return True
    holder = last.parent
    if holder is None or holder.tag not in ("ol", "ul") or last.css_first(holder.tag) is None:
        return False
    try:
        cuts.closing(holder)
    except Doubtful:
        return cuts.leaves_open(holder.tag)
    return False


def _twins_in(node: LexborNode, row: LexborNode) -> list[LexborNode]:
    """The elements inside a node that open just as a row does, but for the values of their attributes."""
    tag, attributes = row.tag, row.attributes
    return [
        each
        for each in node.traverse()
        if each.tag == tag
        and each.mem_id != node.mem_id
        and each.attributes.keys() == attributes.keys()
        and each.attributes.get("class") == attributes.get("class")
    ]
