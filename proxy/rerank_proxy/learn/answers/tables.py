"""An answer, a guess at where its rows are, and the two together: a table that selectors can be tried on.

Selectors are run by the very readers that a profile uses, so what works here works there.
"""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, Literal

from selectolax.lexbor import LexborHTMLParser, LexborNode

from rerank_proxy.learn.answers import css
from rerank_proxy.messages import Request, Response, header
from rerank_proxy.sites import Unrecognised, jsontext
from rerank_proxy.sites.answers.offers.prices import Offers
from rerank_proxy.sites.answers.parsing.charset import decode
from rerank_proxy.sites.answers.parsing.documents import Document
from rerank_proxy.sites.answers.parsing.elements import text_of
from rerank_proxy.sites.answers.parsing.html_document import HtmlDocument
from rerank_proxy.sites.answers.parsing.json_document import JsonDocument
from rerank_proxy.sites.answers.parsing.selectors import Selector, json_path, parse_selector
from rerank_proxy.sites.answers.parsing.streamed import assembled
from rerank_proxy.sites.answers.parsing.visible_text import is_struck_within, matched_texts
from rerank_proxy.sites.format.schema import FieldSpec
from rerank_proxy.sites.values.fitting import Amount
from rerank_proxy.sites.values.reader import ValueReader

SAMPLE = 60
"""Guesses are made from this many rows of an answer, and then tried on them all."""
SHORTLIST = 4
"""So many lists of each kind are looked into."""

_BEFORE_JSON = re.compile(r"""[=,(]\s*(?=[\[{]\s*["{])""")
_VARIABLE = re.compile(
    r"""(?:(?:var|let|const) )?[\w$.]{3,60}(?:\[["'][\w$]+["']\])?\s*=\Z"""
    r"""|[\w$.]{3,60}\((?:\s*["'][\w$#.-]{1,40}["']\s*,)?\Z"""
)
_LONGEST_VARIABLE = 120
_TRACKING = re.compile(
    r"(?i)(?:analytics|data_?layer|utag_data)(?:\.\w+)* ?[=(]|\b(?:gtag|fbq|ga|track\w*|push|publish)\("
)


class ParsedAnswer:
    """A request and its response, parsed once."""

    def __init__(self, request: Request, response: Response, drawn: str = "") -> None:
        self.request, self.response = request, response
        self.drawn = drawn
        """The page as a tab showed it, if that is known."""

    @cached_property
    def text(self) -> str:
        try:
            return assembled(decode(self.response)[0])
        except Unrecognised:
            return ""

    @cached_property
    def tree(self) -> LexborHTMLParser | None:
        is_html = self.text.lstrip().startswith("<")
        return HtmlDocument(self.text, "").tree if is_html else None

    @cached_property
    def roots(self) -> dict[tuple[str, str], Any]:
        """Each piece of JSON, under the profile's `script` and `script_after` for it."""
        if self.tree:
            return dict(reversed(list(_embedded(self.tree))))
        try:
            return {("", ""): jsontext.load(self.text)}
        except ValueError:
            return {}

    @property
    def language(self) -> str:
        root = self.tree and self.tree.css_first("html")
        declared = root.attributes.get("lang") if root else None
        return declared or header(self.response.headers, "Content-Language") or ""


@dataclass(frozen=True)
class Listing:
    """Where a site's rows are, in the profile's terms."""

    rows: str
    format: Literal["html", "json"]
    script: str = ""
    script_after: str = ""


class _Page(HtmlDocument):
    """Hundreds of selectors are tried on it. Most find the same few elements, so each is read once."""

    def __init__(self, text: str, rows: str) -> None:
        super().__init__(text, rows)
        self._found: dict[str, list[tuple[int, LexborNode]]] = {}
        self._texts: dict[Hashable, list[str]] = {}

    def column(self, selector: Selector, *, current_only: bool = False) -> list[list[Any]]:
        if selector.path not in self._found:
            self._found[selector.path] = list(self._matches(selector.path))
        is_refined = bool(selector.pattern or selector.parameter)
        way = selector.attribute, selector.own_text, is_refined, current_only
        column: list[list[Any]] = [[] for _ in self.nodes]
        for position, node in self._found[selector.path]:
            # Whether a struck element is read depends on the classes that its selector names.
            is_struck = current_only and is_struck_within(node, self._unstruck)
            if (key := (node.mem_id, way, is_struck and selector.path)) not in self._texts:
                self._texts[key] = matched_texts([node], selector, current_only, self._unstruck)
            column[position] += self._texts[key]
        return column


class Table:
    def __init__(self, listing: Listing, answer: ParsedAnswer) -> None:
        self.listing, self.answer = listing, answer
        self.is_html = listing.format == "html"
        self.root = None if self.is_html else answer.roots.get((listing.script, listing.script_after))
        self.rows: list[Any] = []
        self._document: Document
        self._cells: dict[tuple[str, bool], list[list[Any]]] = {}
        self._readings: dict[Hashable, tuple[list[Amount | None], str]] = {}
        self._offers: dict[str, Offers] = {}
        if self.is_html:
            self._document = page = _Page(answer.text, listing.rows)
            self.tree = page.tree
            self.rows = page.tree.css(listing.rows)
        else:
            try:
                self._document = JsonDocument(self.root, listing.rows, ascii_only=False)
            except Unrecognised:
                self._document = JsonDocument([], "@", ascii_only=False)
            self.rows = json_path(listing.rows)(self.root) if self._document.row_count else []

    def __len__(self) -> int:
        return self._document.row_count

    def cells(self, selector: str, *, current_only: bool = False) -> list[list[Any]]:
        """What a selector finds in each row."""
        if (selector, current_only) not in self._cells:
            parsed = parse_selector(selector)
            try:
                column = list(map(parsed.refine, self._document.column(parsed, current_only=current_only)))
            except Unrecognised:
                column = [[]] * len(self)
            self._cells[selector, current_only] = column
        return self._cells[selector, current_only]

    def read(self, cells: list[list[Any]], spec: FieldSpec) -> tuple[list[Amount | None], str]:
        """As a profile with a locale of its own would. Many selectors find the very same cells."""
        reader = ValueReader(spec, spec.locale)
        key = repr(cells), spec.locale, spec.unit, spec.scale, reader.wants_current
        if key not in self._readings:
            self._readings[key] = reader.read(cells, "")
        return self._readings[key]

    def offers(self, locale: str) -> Offers:
        """What the reader of offers makes of the rows."""
        return self._offers.setdefault(locale, Offers(self._document, locale))

    def find(self, selector: str) -> list[Any]:
        """What a selector finds in the whole answer."""
        parsed = parse_selector(selector)
        if parsed.header:
            value = header(self.answer.response.headers, parsed.header)
            return parsed.refine([value] if value else [])
        return parsed.refine(self._document.find(parsed))

    def marks(self, selector: str) -> list[bool]:
        """For each row, whether a selector finds anything in it."""
        cells = self.cells(selector) if selector else [[]] * len(self)
        return [any(item != 0 for item in found) for found in cells]

    @property
    def content(self) -> str:
        return " ".join(text_of(row) if self.is_html else str(row) for row in self.rows[:SAMPLE])

    def has(self, selector: str) -> bool:
        return any(found != 0 for found in self.find(selector))


def _embedded(tree: LexborHTMLParser) -> Iterator[tuple[tuple[str, str], Any]]:
    earlier = ""
    for script in tree.css("script"):
        kind, text = script.attributes.get("type") or "", script.text()
        before, earlier = len(earlier), earlier + text
        if "ld+json" in kind or len(text) < 20:
            continue  # linked data is for search engines: no page is drawn from it
        try:
            if "json" in kind:
                own = [f"script{way}" for way in css.own_selectors(script) if way[0] in "#["]
                yield (
                    (next(iter(own), None) or next(css.first_match_selectors(tree, script)), ""),
                    (jsontext.load(text)),
                )
        except (ValueError, StopIteration):
            continue
        for variable, start in islice(_assignments(text), 20) if "json" not in kind else ():
            if earlier.find(variable[0]) < before + variable.start():
                continue  # a profile finds its JSON after the first such text
            if _TRACKING.search(text, max(0, variable.start() - _LONGEST_VARIABLE), variable.end()):
                continue  # no page is drawn from it, and its prices may be net or in cents
            try:
                yield ("script", variable[0]), jsontext.load_at(text, start)[0]
            except ValueError:
                continue


def _assignments(script: str) -> Iterator[tuple[re.Match[str], int]]:
    """Each `name =` or `call(` with the start of its JSON. Seeking names first would try every word."""
    for sign in _BEFORE_JSON.finditer(script):
        if sign[0][0] == "," and script[sign.start() - 1] not in "\"'":
            continue  # within JSON
        if variable := _VARIABLE.search(script, max(0, sign.start() - _LONGEST_VARIABLE), sign.start() + 1):
            yield variable, sign.end()
