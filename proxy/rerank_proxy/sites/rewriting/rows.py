"""A row as the site wrote it, and which rows go into which slot."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from selectolax.lexbor import LexborNode

from rerank_proxy.sites.errors import Unrecognised

REDRAWN = "The page's script draws the rows itself, and would undo another order."
LEFT_OPEN = "A result's markup leaves an element open, so it cannot be told from what follows it."


class Immovable(Unrecognised):
    """The rows can be read, but the page would break, or undo the order, if they were moved."""


class Source(NamedTuple):
    """A row as the site wrote it: in HTML, in JSON, or in both. In neither, if its end cannot be told."""

    html: str = ""
    json: str = ""
    data: Mapping[str, str] = {}
    """Its entry in each table of the page's data."""
    forms: str = ""
    """The forms outside it that serve it alone."""
    position: int | None = None
    """Among the rows of its own page."""


class Move(NamedTuple):
    """A row on its way into a slot."""

    source: Source
    id: str
    link: str
    to: int
    """The position that it takes. Rows beyond the last slot count on from there."""
    is_own: bool
    """Whether this page came with it."""

    @property
    def stays(self) -> bool:
        return self.is_own and self.source.position == self.to


class Holder(NamedTuple):
    """A text outside the rows that may hold data about them: a script, an attribute, or JSON."""

    label: str
    """The same on each page of a search."""
    text: str
    node: LexborNode | None = None
    attribute: str = ""
    is_fixed: bool = False
    """The page's content security policy knows it by its hash, so it must not change."""
    draws_rows: bool = False
    """A framework will draw the rows again from it."""
    is_spare: bool = False
    """The same rows work without it on other pages, so no control is taken to depend on it."""


class Replacements(NamedTuple):
    """What an answer is to have in place of what it has."""

    rows: Sequence[Source]
    holders: Sequence[tuple[Holder, str]] = ()
    """Each with its new text."""
    extras: str = ""
    """Hidden markup that the rows need, for anywhere in the page."""


def deal(rows: Sequence[Any], slots: int) -> list[Sequence[Any]]:
    """The rows for each slot: one each while they last, and any left over in the last."""
    return [rows[index : index + 1] if index < slots - 1 else rows[index:] for index in range(slots)]
