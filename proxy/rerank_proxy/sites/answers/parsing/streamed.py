"""A page that React has streamed, put together as its scripts would.

The server sends a placeholder for a part that is not ready. The part follows in a hidden block, with a script
that moves it into place. Where the page is split differs from load to load, and may be in the middle of a
card.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from selectolax.lexbor import LexborNode

from rerank_proxy.sites.answers.parsing.html_document import HtmlDocument
from rerank_proxy.sites.answers.parsing.selectors import Selector
from rerank_proxy.sites.rewriting.notice import Notice
from rerank_proxy.sites.rewriting.rows import REDRAWN, Immovable, Replacements

_MOVE = re.compile(r'\$R([SCR])\("([\w-]{0,40}[SPB]:\w{1,8})","([\w-]{0,40}[SPB]:\w{1,8})"')
_MOST_MOVES = 1000


def assembled(text: str) -> str:
    """The page with every part in its place. Any other text is returned as it is."""
    moves = _MOVE.findall(text)[:_MOST_MOVES] if "$R" in text else []
    if not moves:
        return text
    tree = HtmlDocument(text, "").tree
    for kind, first, second in moves:
        ids = (first, second) if kind == "S" else (second, first)
        part, place = (tree.css_first(f'[id="{id}"]') for id in ids)
        if part is None or place is None or part.css_first(f'[id="{ids[1]}"]'):
            continue
        for child in list(part.iter(include_text=True)):
            place.insert_before(child)
        for node in (*(_fallback_after(place) if kind != "S" else ()), place, part):
            node.decompose()
    return tree.html or text


def _fallback_after(place: LexborNode) -> list[LexborNode]:
    """What is shown while the part is awaited.

    Comments mark its end, and those of the fallbacks within it.
    """
    nodes: list[LexborNode] = []
    depth, node = 0, place.next
    while node is not None:
        mark = (node.html or "") if node.is_comment_node else ""
        depth += mark.startswith("<!--$") - (mark == "<!--/$-->")
        if depth < 0:
            return nodes
        nodes.append(node)
        node = node.next
    return []


class StreamedDocument(HtmlDocument):
    """It is read as it will be drawn. Its rows cannot move, since the scripts look for their parts."""

    def __init__(self, sent: HtmlDocument, text: str, rows: str) -> None:
        super().__init__(text, rows)
        self._sent = sent

    @property
    def is_cut_off(self) -> bool:
        return self._sent.is_cut_off

    def write(self, slots: Sequence[int], changes: Replacements | None, notice: Notice | None) -> str:
        if changes is not None:
            raise Immovable(REDRAWN)
        return self._sent.write(slots, None, notice)


class _WholeRows(HtmlDocument):
    """Its rows stand whole in what was sent, and can move. Its total and other signs are read as drawn."""

    drawn: HtmlDocument

    def find(self, selector: Selector) -> list[Any]:
        return self.drawn.find(selector)

    def find_lazily(self, selector: Selector) -> Iterator[Any]:
        return self.drawn.find_lazily(selector)


def open_page(text: str, rows: str) -> HtmlDocument:
    """A page whose streamed parts lie outside its rows is an ordinary one."""
    if (whole := assembled(text)) is text:
        return HtmlDocument(text, rows)
    sent = _WholeRows(text, rows, is_hydrated=True)
    drawn = sent.drawn = StreamedDocument(sent, whole, rows)
    return sent if [row.html for row in sent.nodes] == [row.html for row in drawn.nodes] else drawn
