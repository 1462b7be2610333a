"""An HTML page, or a fragment of one, with its rows."""

import functools
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from html import escape
from typing import Any

from selectolax.lexbor import LexborHTMLParser, LexborNode

from rerank_proxy.sites.answers.parsing.documents import Document
from rerank_proxy.sites.answers.parsing.selectors import Selector
from rerank_proxy.sites.answers.parsing.trial import parse_html
from rerank_proxy.sites.answers.parsing.visible_text import matched_text, matched_texts
from rerank_proxy.sites.rewriting.keys import Keys
from rerank_proxy.sites.rewriting.notice import Notice
from rerank_proxy.sites.rewriting.rows import LEFT_OPEN, Holder, Immovable, Replacements, Source, deal
from rerank_proxy.sites.rewriting.splicing.cuts import Cuts
from rerank_proxy.sites.rewriting.splicing.edits import Edit, edited
from rerank_proxy.sites.rewriting.splicing.left_open import rows_left_open
from rerank_proxy.sites.rewriting.surroundings import Surroundings, ancestors

_WHOLE_PAGE = re.compile(r"<(?:!doctype|html|head|body|title)[\s>]", re.IGNORECASE)
_BODY = re.compile(r"<body[\s>]", re.IGNORECASE)
_ENDING = re.compile(r"</(?:html|body)\s*>", re.IGNORECASE)
_TABLE_PARTS = ("tbody", "thead", "tfoot", "tr")
_LARGE_ROW = 4000  # characters


class HtmlDocument(Document):
    def __init__(self, text: str, rows: str, *, is_hydrated: bool = False) -> None:
        self._text, self._is_hydrated = text, is_hydrated
        # A fragment, as infinite scroll fetches it, must go back without a page around it.
        self._wrapper: str | None = None
        if not _WHOLE_PAGE.search(text, 0, 20_000):
            self._wrapper = "tbody" if text.lstrip()[:3].lower() == "<tr" else "body"
        self.tree = self._parse()
        self._cuts = Cuts(text, self.tree)
        self.nodes, self._list = _outermost(self.tree.css(rows) if rows else [])
        self._positions = {row.mem_id: position for position, row in enumerate(self.nodes)}
        self._unstruck = set(self._positions)
        self.items, self.row_count = self.nodes, len(self.nodes)
        self.around: Surroundings = Surroundings(
            text, self.tree, self.nodes, functools.partial(_position_in, self._positions)
        )

    @property
    def is_cut_off(self) -> bool:
        """A parser mends a page that stops short, and would hide that its last rows and pager are gone."""
        text = self._text
        if _ENDING.search(text, max(0, len(text) - 1000)) or _ENDING.search(text):
            return False
        if _BODY.search(text) or text.rfind("<") > text.rfind(">"):
            return True
        tag = self._list.tag if self._list else None
        if tag is None or tag in ("body", "tbody"):
            tag = "table"
        return len(re.findall(rf"(?i)<{tag}[\s>]", text)) > len(re.findall(rf"(?i)</{tag}\s*>", text))

    def find(self, selector: Selector) -> list[Any]:
        nodes = self.tree.css(selector.path or "html")
        return [value for node in nodes if (value := matched_text(node, selector)) is not None]

    def find_lazily(self, selector: Selector) -> Iterator[Any]:
        if first := self.tree.css_first(selector.path or "html"):
            if (value := matched_text(first, selector)) is not None:
                yield value
            yield from self.find(selector)[value is not None :]

    def column(self, selector: Selector, *, current_only: bool = False) -> list[list[Any]]:
        found: list[list[Any]] = [[] for _ in self.nodes]
        for position, node in self._matches(selector.path):
            found[position] += matched_texts([node], selector, current_only, self._unstruck)
        return found

    def firsts(self, selector: Selector, *, current_only: bool = False) -> list[list[Any]]:
        """In large rows, stopping at the first match saves most of the search."""
        if not selector.path or len(self._text) < _LARGE_ROW * self.row_count:
            return self.column(selector, current_only=current_only)
        found = []
        for row in self.nodes:
            first = row.css_first(selector.path)
            values = matched_texts([first], selector, current_only, self._unstruck) if first else []
            if first and not (values and values[0].strip()):
                values = matched_texts(row.css(selector.path), selector, current_only, self._unstruck)
            found.append(values)
        return found

    def elements_if(self, needles: Sequence[str], css: str) -> Iterator[tuple[int, LexborNode]]:
        for position, html in enumerate(self._row_html):
            if any(map(html.__contains__, needles)):
                yield from ((position, node) for node in self.nodes[position].css(css))

    def sources(self, ids: Sequence[str]) -> list[Source]:
        rows = zip(self._row_html, ids, self.around.forms_of(self._row_html), strict=True)
        return [
            Source() if position in self.left_open else Source(html=_with_id(html, id), forms=forms)
            for position, (html, id, forms) in enumerate(rows)
        ]

    @functools.cached_property
    def left_open(self) -> Collection[int]:
        return rows_left_open(self._cuts, self.nodes, self._row_html)

    def holders(self, keys: Keys, policy: str) -> list[Holder]:
        return self.around.holders(keys, policy)

    @property
    def base(self) -> str:
        base = self.tree.head and self.tree.head.css_first("base[href]")
        return (base and base.attributes["href"]) or ""

    def tokens(self) -> dict[str, str]:
        return self.around.tokens()

    def write(self, slots: Sequence[int], changes: Replacements | None, notice: Notice | None) -> str:
        edits = self._notice_edits(notice.html) if notice else []
        if changes is None:
            return edited(self._cuts, edits, self._parse, self._wrapper)
        if self.left_open:
            raise Immovable(LEFT_OPEN)
        if changes.rows and not slots:
            raise Immovable("The page has no row whose place the ranked rows could take.")
        for slot, dealt in zip(slots, deal(changes.rows, len(slots)), strict=True):
            html = "".join(row.html for row in dealt)
            edits.append(Edit(self.nodes[slot], "instead", html, former=self._row_html[slot]))
        for holder, text in changes.holders:
            if holder.node:
                edits.append(
                    Edit(
                        holder.node, "attribute" if holder.attribute else "all inside", text, holder.attribute
                    )
                )
        if changes.extras and self.tree.body and not self._wrapper:
            edits.append(Edit(self.tree.body, "first inside", changes.extras))
        html = edited(self._cuts, edits, self._parse, self._wrapper)
        return html + changes.extras if self._wrapper else html

    def _notice_edits(self, html: str) -> list[Edit]:
        """The notice goes before the list, since a list or a table may hold nothing but its items."""
        node, body = self._list, self.tree.body
        if body and not self._wrapper and (self._is_hydrated or self.around.has_framework):
            return [Edit(body, "first inside", html)]  # among the app's own elements it would fail hydration
        while node and node.tag in _TABLE_PARTS:
            node = node.parent
        if node and node.tag not in ("body", "html") and self._wrapper != "tbody":
            return [Edit(node, "before", html)]
        if self._wrapper or not body:
            return []
        if self.nodes and self.nodes[0].parent == body:
            return [Edit(self.nodes[0], "before", html)]
        return [Edit(body, "first inside", html)]

    def _parse(self) -> LexborHTMLParser:
        opening = {None: "", "body": "<body>", "tbody": "<body><table><tbody>"}[self._wrapper]
        return parse_html(opening + self._text)

    @functools.cached_property
    def _row_html(self) -> list[str]:
        return [row.html or "" for row in self.nodes]

    def _matches(self, path: str) -> Iterator[tuple[int, LexborNode]]:
        """Each match with the position of its row. One search of the list is quicker than one a row."""
        for node in self._list.css(path) if path and self._list else self.nodes:
            if (position := _position_in(self._positions, node)) is not None:
                yield position, node


def _position_in(rows: Mapping[int, int], node: LexborNode | None) -> int | None:
    """The position of the row that holds a node."""
    while node is not None and node.mem_id not in rows:
        node = node.parent
    return None if node is None else rows[node.mem_id]


def _outermost(matches: list[LexborNode]) -> tuple[list[LexborNode], LexborNode | None]:
    """The matches that are not inside another, and the smallest element that holds them all."""
    unique = {node.mem_id: node for node in matches}
    parents = {parent.mem_id: parent for node in matches if (parent := node.parent)}
    if len(parents) <= 1:
        return list(unique.values()), next(iter(parents.values()), None)
    chains = {identity: [above.mem_id for above in ancestors(node)] for identity, node in unique.items()}
    rows = [node for identity, node in unique.items() if unique.keys().isdisjoint(chains[identity])]
    shared = set.intersection(*(set(chains[row.mem_id]) for row in rows))
    return rows, next(above for above in ancestors(rows[0]) if above.mem_id in shared)


def _with_id(html: str, id: str) -> str:
    """The id goes last in the opening tag, so that the site's own attributes stay as they were."""
    tag = re.match(r'<[^\s>]+(?: [^\s=>]+(?:="[^"]*")?)*', html)
    end = tag.end() if tag else 0
    return f'{html[:end]} data-rerank-id="{escape(id)}"{html[end:]}' if tag and id else html
