"""Page numbers, offsets, cursors and page sizes, both ways."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

from rerank_core.query import Query
from rerank_proxy.sites.format.schema import SearchSpec, listed
from rerank_proxy.sites.requests.form import PATH_KEYS, Term
from rerank_proxy.sites.requests.parts import Scalar
from rerank_proxy.sites.requests.templates import Template, concerned

Change = tuple[Sequence[Term], list[tuple[str, Scalar]]]
"""The terms to take out of a request, and those to put in."""

_LATER_PAGE = re.compile(
    r"""(?:.*[.\[])?_?(?:
        (?:(?:current_?)?page(?:d|_?n(?:o|r|um|umber)|_?index)?|pg|pagina|seite)]?=(?![01]$)\d+
        | (?:offset|skip|start_?(?:index|row))]?=[1-9]\d*
        | (?:cursor|page_?token)]?=(?!null$|\*$).+
    )""",
    re.IGNORECASE | re.VERBOSE,
)
"""A parameter that plainly asks for a later page, on any site."""
_ENDS_IN_NUMBER = re.compile(r"\d(\.\w+)?/?$")


class PagePosition(NamedTuple):
    """Which part of its results a request asks for."""

    page: int | None
    size: int
    cursor: str | None
    page_terms: Sequence[Term]
    size_terms: Sequence[Term]


class Paging:
    def __init__(self, spec: SearchSpec) -> None:
        self._spec = spec
        self._page = Template(spec.page, spec, ("page", "offset", "cursor")) if spec.page else None
        self._size = Template(spec.size, spec, ("size",)) if spec.size else None
        others = [Template(text, spec, ("page",)) for text in listed(spec.other_pages) if self._page]
        self._pages = [template for template in (self._page, *others) if template]
        self.templates = [template for template in (*self._pages, self._size) if template]
        self._counts = self._page.blanks[0].name if self._page and self._page.blanks else None
        self.own_size = spec.max_page_size or spec.page_size
        """The page size of our own queries."""

    @property
    def kind(self) -> Literal["number", "cursor"] | None:
        if self._counts is None:
            return None
        return "cursor" if self._counts == "cursor" else "number"

    def read(self, terms: Sequence[Term]) -> PagePosition:
        page_terms, page_text = self._find_page(terms)
        size_terms, size_text = _find(self._size, terms)
        size = _whole(size_text) if size_text else self._spec.page_size
        if self._counts == "cursor" and page_text:
            return PagePosition(None, size or self._spec.page_size, page_text, page_terms, size_terms)
        if page_terms and not self._page:
            return PagePosition(None, size or self._spec.page_size, None, page_terms, size_terms)
        page = self._page_number(page_text, size or self._spec.page_size)
        # A site may quietly cut a size that is too large, and then pages do not lie where we would think.
        if page != 1 and (not size or size > (self._spec.max_page_size or size)):
            page = None
        return PagePosition(page, size or self._spec.page_size, None, page_terms, size_terms)

    def write(self, query: Query, place: PagePosition) -> list[Change]:
        size = query.size or self.own_size
        changes: list[Change] = []
        if self._page:
            changes.append((place.page_terms, self._page_terms(self._page, query, size, place)))
        elif query.page == 1:
            changes.append((place.page_terms, []))
        elif query.page or not place.page_terms:
            raise ValueError("the site has no paging")
        if self._size:
            changes.append((place.size_terms, [self._size.write({"size": Decimal(size)})]))
        return changes

    def _find_page(self, terms: Sequence[Term]) -> tuple[list[Term], str]:
        """The terms that name a page, and what they say.

        A site may have pages that its profile does not know of, and a later one must not pass for the first.
        """
        if not self._page:
            return [term for term in terms if _LATER_PAGE.fullmatch(f"{term.key}={term.value}")], ""
        # A form keeps its page's path and sends new parameters, so a parameter outranks the path.
        found = [_find(template, terms) for template in self._pages]
        in_parameters = {text for own, text in found if own and own[0].key not in PATH_KEYS}
        texts = in_parameters or {text for own, text in found if own}
        return [term for own, _ in found for term in own], " ".join(sorted(texts))

    def _page_number(self, text: str, size: int) -> int | None:
        if not text:
            return 1
        number = _whole(text)
        if number is None:
            return None
        if self._counts == "offset":
            return None if number % size else number // size + 1
        return number - self._spec.first_page + 1 if number >= self._spec.first_page else None

    def _page_terms(
        self, template: Template, query: Query, size: int, place: PagePosition
    ) -> list[tuple[str, Scalar]]:
        if self._counts == "cursor":
            if query.cursor:
                return [template.write({"cursor": query.cursor})]
            if query.page != 1:
                raise ValueError("a later page needs the cursor of the one before it")
            return list(place.page_terms) if place.cursor is None else []
        if query.page is None:
            return list(place.page_terms)
        if query.page == 1 and (not place.page_terms or template.key == "/"):
            return []
        number, offset = query.page - 1 + self._spec.first_page, (query.page - 1) * size
        return [template.write({"page": Decimal(number), "offset": Decimal(offset)})]


def has_unexplained_number(path: str, unknown: Sequence[Term]) -> bool:
    """Whether an address has a number that could be a page's, an offset or part of a cursor."""
    return bool(_ENDS_IN_NUMBER.search(path)) or any(re.search("[1-9]", term.value) for term in unknown)


def _find(template: Template | None, terms: Sequence[Term]) -> tuple[list[Term], str]:
    """A template's terms, and the text in its blank. Terms that disagree give a text that is no number."""
    if template is None:
        return [], ""
    own = concerned([template], terms)
    texts = {next(iter((template.read(term) or {"": term.value}).values())) for term in own}
    return own, " ".join(sorted(texts))


def _whole(text: str) -> int | None:
    return int(text) if text.isascii() and text.isdecimal() and len(text) < 10 else None
