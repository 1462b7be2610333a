"""A JSON answer with its rows, alone or embedded in a page that also shows them as HTML."""

import functools
import heapq
import re
import secrets
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from selectolax.lexbor import LexborNode

from rerank_proxy.sites import jsontext
from rerank_proxy.sites.answers.parsing.documents import Document
from rerank_proxy.sites.answers.parsing.html_document import HtmlDocument
from rerank_proxy.sites.answers.parsing.selectors import Selector, json_path, parse_selector
from rerank_proxy.sites.errors import Unrecognised
from rerank_proxy.sites.format.schema import ResultsSpec, listed
from rerank_proxy.sites.rewriting.keys import Keys
from rerank_proxy.sites.rewriting.notice import Notice
from rerank_proxy.sites.rewriting.rows import REDRAWN, Holder, Immovable, Replacements, Source, deal
from rerank_proxy.sites.values.text import plain

_JSON = "the answer's JSON"
# Without digits, so that a mark cannot be taken for a row's id.
_TO_LETTERS = str.maketrans("0123456789", "abcdefghij")
_MARK = secrets.token_hex(12).translate(_TO_LETTERS)
_MOST_PIECES = 24

Place = tuple[Any, str | int]
"""An object or a list within JSON, and a key of it."""


class JsonDocument(Document):
    def __init__(self, root: Any, rows: str, *, ascii_only: bool) -> None:
        self._root, self._ascii_only = root, ascii_only
        select = json_path(rows)
        found = select(root)
        self._rows: list[Any] = found if isinstance(found, list) else []
        if not all(isinstance(row, dict | list) for row in self._rows):
            raise Unrecognised(f"results.rows ({rows}) finds something other than a list of rows.")
        # A plain path gives the answer's own list each time; a filter or a projection builds a new one.
        self._is_own_list = isinstance(found, list) and select(root) is found
        self.items, self.row_count = self._rows, len(self._rows)
        self.has_empty_list = self._is_own_list and not found
        self.reports_errors = _reports_errors(root)

    def find(self, selector: Selector) -> list[Any]:
        return _matches(json_path(selector.path)(self._root))

    def column(self, selector: Selector, *, current_only: bool = False) -> list[list[Any]]:
        select = json_path(selector.path)
        return [_matches(select(row)) for row in self._rows]

    def sources(self, ids: Sequence[str]) -> list[Source]:
        return [Source(json=jsontext.dump(row)) for row in self._rows]

    def holders(self, keys: Keys, policy: str) -> list[Holder]:
        try:
            return [Holder(_JSON, self._outline)]
        except Immovable:
            return []

    def write(self, slots: Sequence[int], changes: Replacements | None, notice: Notice | None) -> str:
        if changes is None:
            return jsontext.dump(self._root, ascii_only=self._ascii_only)
        if changes.rows and not slots and not self._is_own_list:
            raise Immovable("The answer has no row whose place the ranked rows could take.")
        new = [row.json for row in changes.rows]
        dealt = dict(zip(slots, deal(new, len(slots)), strict=True)) if slots else {self.row_count: new}
        fillings = {
            _letters(position): ",".join(dealt[position]) if position in dealt else jsontext.dump(row)
            for position, row in enumerate(self._rows)
        } | {_letters(self.row_count): ",".join(dealt.get(self.row_count, ()))}
        unused = "|".join(name for name, json in fillings.items() if not json) or "none"
        text = _json_after(changes, self._outline)
        text = re.sub(rf'"{_MARK}(?:{unused})",', "", text)
        text = re.sub(rf'"{_MARK}([a-j]+)"', lambda found: fillings[found[1]] or "\0", text)
        text = text.replace(",\0", "").replace("\0", "")
        return jsontext.escape_non_ascii(text) if self._ascii_only else text

    @functools.cached_property
    def _outline(self) -> str:
        """The answer with a mark in place of each row. A list of nothing but rows ends in one more."""
        marks = {id(row): _MARK + _letters(position) for position, row in enumerate(self._rows)}
        lists = [(holder, holder.copy()) for holder in self._lists]
        try:
            for holder, items in lists:
                holder[:] = [marks.get(id(item), item) for item in items]
                holder += [_MARK + _letters(self.row_count)] if self._is_own_list else []
            return jsontext.dump(self._root)
        finally:
            for holder, items in lists:
                holder[:] = items

    @functools.cached_property
    def _lists(self) -> list[list[Any]]:
        """The lists in the answer that hold the rows."""
        if self._is_own_list:
            return [self._rows]
        unplaced = {id(row) for row in self._rows}
        lists, waiting = [], [self._root]
        for value in waiting:
            if not unplaced:
                break
            items = value.values() if isinstance(value, dict) else value
            if isinstance(value, list) and not unplaced.isdisjoint(map(id, items)):
                lists.append(value)
                unplaced.difference_update(map(id, items))
            waiting += [item for item in items if isinstance(item, dict | list)]
        if unplaced:
            raise Immovable("results.rows must select whole items of the answer's lists, to reorder them.")
        return lists


class WrappedDocument(HtmlDocument):
    """JSON that carries its rows as HTML, as "load more" buttons often fetch. The rest is read as JSON."""

    is_cut_off = False  # or it would not have been JSON

    def __init__(self, root: Any, place: Place, rows: str, *, ascii_only: bool) -> None:
        self._root, self._ascii_only = root, ascii_only
        holder, key = place
        html = holder[key]
        super().__init__(html, rows)
        holder[key] = _MARK
        self._outline = jsontext.dump(root)
        holder[key] = html
        self.has_empty_list, self.reports_errors = not html.strip(), _reports_errors(root)

    @classmethod
    def named_by(cls, root: Any, spec: ResultsSpec, *, ascii_only: bool) -> "WrappedDocument":
        """The one whose HTML is where the profile says."""
        path, _, key = spec.html.rpartition(".")
        holder = json_path(path)(root) if path else root
        if not (isinstance(holder, dict) and isinstance(holder.get(key), str)):
            raise Unrecognised(f"The answer has no text at results.html ({spec.html}).")
        return cls(root, (holder, key), spec.rows, ascii_only=ascii_only)

    def find(self, selector: Selector) -> list[Any]:
        return _matches(json_path(selector.path)(self._root))

    def find_lazily(self, selector: Selector) -> Iterator[Any]:
        return iter(self.find(selector))

    def holders(self, keys: Keys, policy: str) -> list[Holder]:
        return [*super().holders(keys, policy), Holder(_JSON, self._outline, is_spare=self.is_in_pieces)]

    def write(self, slots: Sequence[int], changes: Replacements | None, notice: Notice | None) -> str:
        html = jsontext.dump(super().write(slots, changes, None))
        text = (_json_after(changes, self._outline) if changes else self._outline).replace(f'"{_MARK}"', html)
        return jsontext.escape_non_ascii(text) if self._ascii_only else text


class PiecesDocument(WrappedDocument):
    """JSON that holds rendered pieces of a page, as a pager fetches it. The page's own profile reads it.

    The list is the piece whose rows take the most room, since a menu's items may match too. The total and the
    other signs may be in any.
    """

    is_in_pieces = True

    def __init__(self, root: Any, selectors: Sequence[str], *, ascii_only: bool) -> None:
        """`selectors` find the rows, the strictest first: a piece lacks the elements around it."""
        places = heapq.nlargest(_MOST_PIECES, _markup_in(root), key=lambda place: len(place[0][place[1]]))
        if not places:
            raise Unrecognised("The answer is JSON with no HTML in it, and the profile expects HTML.")
        self._pieces = [HtmlDocument(holder[key], "") for holder, key in places]
        # Bare tag names would find a menu's items where the list is empty.
        for rows in (selectors[0], *(each for each in selectors[1:] if re.search(r"[.#\[]", each))):
            sizes = [sum(len(row.html or "") for row in piece.tree.css(rows)) for piece in self._pieces]
            if any(sizes):
                break
        super().__init__(root, places[sizes.index(max(sizes))], rows, ascii_only=ascii_only)

    def find(self, selector: Selector) -> list[Any]:
        return [value for piece in self._pieces for value in piece.find(selector)]


class EmbeddedDocument(JsonDocument):
    """Values are read from the JSON. Both copies of the rows change, or hydration would undo the work."""

    def __init__(self, text: str, spec: ResultsSpec, *, ascii_only: bool) -> None:
        self._spec = spec
        self._page = HtmlDocument(text, spec.markup.rows if spec.markup else "", is_hydrated=True)
        self._html_positions: dict[int, int] = {}
        self._script, content = self._find_script()
        try:
            root, start, end = _read_script(content, spec.script_after)
        except ValueError as error:
            raise Unrecognised(f"The JSON in {spec.script} cannot be read: {error}.") from error
        self._before, self._after, self._is_fixed = content[:start], content[end:], False
        super().__init__(root, spec.rows, ascii_only=ascii_only)

    def sources(self, ids: Sequence[str]) -> list[Source]:
        self._html_positions = self._pair(ids)
        id_at = {in_html: ids[position] for position, in_html in self._html_positions.items()}
        shown = self._page.sources([id_at.get(in_html, "") for in_html in range(self._page.row_count)])
        is_row_for_row = self._html_positions == {i: i for i in range(max(len(ids), len(shown)))}
        if is_row_for_row and not self._page.around.has_framework:
            self.around = self._page.around
        return [
            shown[self._html_positions[position]]._replace(json=source.json)
            if position in self._html_positions
            else source
            for position, source in enumerate(super().sources(ids))
        ]

    @property
    def base(self) -> str:
        return self._page.base

    def tokens(self) -> dict[str, str]:
        return self._page.tokens()

    def holders(self, keys: Keys, policy: str) -> list[Holder]:
        others = []
        for holder in self._page.holders(keys, policy):
            if holder.node and holder.node.mem_id == self._script.mem_id:
                self._is_fixed = holder.is_fixed
            else:
                others.append(holder)
        return [*super().holders(keys, policy), *others]

    def write(self, slots: Sequence[int], changes: Replacements | None, notice: Notice | None) -> str:
        if changes is None:
            return self._page.write((), None, notice)
        if self._page.around.streams_components:
            raise Immovable(REDRAWN)
        if self._is_fixed:
            raise Immovable(
                "The page's security policy forbids any change to the script that holds its rows."
            )
        data = super().write(slots, changes, None).replace("<", "\\u003c")  # a title cannot end the script
        script = Holder("", "", self._script), self._before + data + self._after
        shown = sorted(self._html_positions[slot] for slot in slots if slot in self._html_positions)
        if slots and self._page.row_count and not shown:
            raise Immovable("The rows in the page's markup cannot be paired with those in its data.")
        # A page may render only its first rows on the server, and leave the rest to its script.
        rows = changes.rows if shown and len(shown) == len(slots) else changes.rows[: len(shown)]
        return self._page.write(shown, Replacements(rows, [*changes.holders, script], changes.extras), notice)

    def _find_script(self) -> tuple[LexborNode, str]:
        for script in self._page.tree.css(self._spec.script):
            content = script.text()
            if self._spec.script_after in content:
                return script, content
        raise Unrecognised(f"The page has no results.script ({self._spec.script}).")

    def _pair(self, ids: Sequence[str]) -> dict[int, int]:
        """For each row of the data, its position in the markup."""
        selectors = [
            parse_selector(text) for text in listed(self._spec.markup.id if self._spec.markup else "")
        ]
        if not selectors:
            return {i: i for i in range(len(ids))} if len(ids) == self._page.row_count else {}
        waiting = defaultdict(list)
        columns = [
            [selector.refine(found) for found in self._page.column(selector)] for selector in selectors
        ]
        for in_html, candidates in enumerate(zip(*columns, strict=True)):
            waiting[next((plain(found[0]) for found in candidates if found), "")].append(in_html)
        return {position: waiting[id].pop(0) for position, id in enumerate(ids) if id and waiting[id]}


def _markup_in(value: Any, levels: int = 2) -> Iterator[Place]:
    """Where texts of HTML stand near the top. Those further down are a product's, which its seller wrote."""
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        if isinstance(value[key], str) and "</" in value[key]:
            yield value, key
        elif levels > 1:
            yield from _markup_in(value[key], levels - 1)


def _letters(position: int) -> str:
    return str(position).translate(_TO_LETTERS)


def _json_after(changes: Replacements, before: str) -> str:
    return next((text for holder, text in changes.holders if holder.label == _JSON), before)


def _read_script(content: str, after: str) -> tuple[Any, int, int]:
    """The JSON in a script, and where it starts and ends."""
    if not after:
        return jsontext.load(content), 0, len(content)
    opening = re.compile(r"[\[{]").search(content, content.index(after) + len(after))
    if not opening:
        raise ValueError(f"none follows {after!r}")
    root, end = jsontext.load_at(content, opening.start())
    return root, opening.start(), end


def _reports_errors(root: Any) -> bool:
    return isinstance(root, dict) and bool(root.get("errors") or root.get("error"))


def _matches(found: Any) -> list[Any]:
    items = found if isinstance(found, list) else [found]
    return [item for item in items if item is not None and item is not False and item not in ("", {}, [])]
