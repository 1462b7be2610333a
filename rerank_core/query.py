"""What goes to a site, and what comes back."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from rerank_core.box import Box

Gap = Literal["none", "unread"]
"""Why a row lacks a value: the site says that it has none, or the caller failed to read it."""


class Sort(NamedTuple):
    field: str
    direction: Literal["asc", "desc"] = "asc"


@dataclass(frozen=True)
class Query:
    """One request, with its bounds exactly as they are sent. An infinite end is no bound."""

    box: Box = field(default_factory=Box)
    sort: Sort | str | None = None
    """None is the site's default order. A string names an order of the site's that is on no field."""
    page: int | None = 1
    """The page's number, from 1. None if the user's cursor or offset stands for no known page."""
    size: int | None = None
    """Rows to a page, where that differs from the catalog's."""
    cursor: str | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Row:
    id: str
    values: Mapping[str, float]
    """The row's values by field. A missing value has no entry."""
    highs: Mapping[str, float] = field(default_factory=dict)
    """Where the row shows a range such as "6 to 9": its high end. `values` has the low one."""
    title: str = ""
    link: str = ""
    markup: bytes = field(default=b"", repr=False, compare=False)
    """Whatever the caller needs to show the row again. It is stored, and never looked into."""
    texts: Mapping[str, str] = field(default_factory=dict)
    """Words beside the title, such as the brand or the seller. `has("…")` looks in these too."""
    sizes: Mapping[str, float] = field(default_factory=dict)
    """The pack's `kg`, `litre`, `piece` or `tb`, where the row shows it apart from its title."""
    gaps: Mapping[str, Gap] = field(default_factory=dict)
    """Why values are lacking, where the caller can tell."""
    usual_price: float | None = field(default=None, compare=False)
    """What the caller has seen it cost as a rule. It must stay the same for as long as the row is fresh."""


@dataclass(frozen=True)
class Page:
    """A recognised answer: its rows in the site's order, without adverts or marked padding."""

    rows: Sequence[Row]
    more: bool | None = None
    """Whether the site says that more rows follow. None if it has no way of saying."""
    total: int | None = None
    exact_total: bool = False
    cursor: str | None = None
    """What asks for the next page, on a site paged by cursor."""
    unclear: Sequence[Row] = ()
    """Paid rows that may be inserted adverts or real matches. One that would rank blocks the proof."""
    flawed: bool = False
    """Rows may be lacking: one had no id, say, or the site admits that it gave up early."""
    rough_total: bool = False
    """The site itself hedges the total, as in "100+" or "about 2,000"."""


@dataclass(frozen=True)
class Visitor:
    """For whom a site's answers were made, and how their values were read."""

    who: str = ""
    """A digest of what the headers say: language, cookies, account."""
    currencies: tuple[str, ...] = ()
    """Those that the rows show and the profile does not declare, in alphabetical order."""
    units: str = ""
    """A digest of the other such units."""
    revision: str = ""
    """A digest that changes when an answer shows that earlier ones were misread."""

    @property
    def key(self) -> str:
        """The visitor as one text. Stored history is filed under this, so it must never change."""
        key = self.who
        if self.currencies:
            key = hashlib.sha256(json.dumps([key, self.currencies]).encode()).hexdigest()[:32]
        return key + f"~{self.units}" * bool(self.units) + f"+{self.revision}" * bool(self.revision)


@dataclass(frozen=True)
class Scope:
    """Everything but ranges and choices that decides which rows match. Knowledge never crosses scopes."""

    site: str
    search: str = ""
    """A digest of what the address and body say: keywords, category, place."""
    visitor: Visitor = Visitor()
    label: str = field(default="", compare=False)
    """The search in words, for people. It holds nothing secret."""
    profile: str = ""
    """A digest of what is claimed about the site, so that a mended profile is trusted afresh."""
