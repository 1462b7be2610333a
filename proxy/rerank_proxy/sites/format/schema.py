"""The profile format, key for key. Every default is the cautious one.

docs/reference/profiles.md explains each key.
"""

import datetime
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

VERSION = 1

Texts = str | tuple[str, ...]
"""One text, or a list of them."""
Count = Annotated[int, Meta(ge=1)]
Positive = Annotated[float, Meta(gt=0, le=1e15)]


def listed(texts: Texts) -> tuple[str, ...]:
    """A key that takes one text or a list, as a list. An empty text stands for none."""
    if isinstance(texts, str):
        return (texts,) if texts else ()
    return texts


class TomlTable(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A TOML table. A misspelt key is an error, since ignoring it would silently drop a claim."""


class About(TomlTable, frozen=True):
    title: str = ""
    evidence: str = ""
    """What the profile was built from."""
    date: datetime.date | None = None
    tried_live: bool = False
    terms: str = ""
    """What the site says about such use."""
    learnt: bool | None = None
    """Rerank guessed the claims, so each is tested on first use. None: as `evidence` tells."""


class SearchSpec(TomlTable, frozen=True):
    path: Texts
    page_size: Count
    method: Literal["GET", "POST"] = "GET"
    when: str = ""
    """Parameters without which a request to that path is not a search."""
    text: Texts = ""
    """The parameters that hold the user's keywords. They alone are stored readably."""
    page: str = ""
    first_page: Literal[0, 1] = 1
    size: str = ""
    max_page_size: Count | None = None
    depth: Count | None = None
    default_sorts: Texts = ""
    other_sorts: Texts = ""
    words: dict[str, str] = {}
    """Parameters that hold a list of terms, each with its separator."""
    json: Texts = ""
    """Query or form parameters that hold JSON, as GraphQL's `variables` does."""
    segments_after: str = "/"
    segments_before: str = ""
    """A regular expression for the end of the path that new segments must precede."""
    extra: str = ""
    """Parameters for our own queries, which change no match."""
    strict: str = ""
    """Parameters that turn loose matching off. The user's own request gets them too."""
    ignore: Texts = ""
    cookies: tuple[str, ...] | None = None
    """The cookies that change results. None: any may, except those of well-known trackers."""
    headers: Texts = ""
    other_pages: Texts = ""
    """Other terms by which the site names a page. They are read, and left out of our own queries."""
    other_paths: Texts = ""
    """More paths at which the same list was found. Unlike a change to `path`, one more keeps history."""
    keywords: str = ""
    """The whole address of a search for `{words}`."""
    keywords_body: str = ""
    """The JSON that is posted to that address, where the site searches by POST."""

    @property
    def paths(self) -> tuple[str, ...]:
        return (*listed(self.path), *listed(self.other_paths))


class MarkupSpec(TomlTable, frozen=True):
    """Where rows that are read from embedded JSON also stand as HTML."""

    rows: str
    id: Texts = ""


class ResultsSpec(TomlTable, frozen=True):
    rows: str
    id: Texts
    format: Literal["html", "json"] = "html"
    script: str = ""
    """For JSON that is embedded in an HTML page: the element that holds it."""
    script_after: str = ""
    markup: MarkupSpec | None = None
    html: str = ""
    """For JSON that carries its rows as a text of HTML: the dotted path to that text."""
    title: Texts = ""
    link: Texts = ""
    link_format: str = "{value}"
    more: Texts = ""
    empty: Texts = ""
    cursor: Texts = ""
    total: Texts = ""
    exact_total: bool = False
    estimate: Texts = ""
    """There when the site admits that its total is only an estimate."""
    promoted: Texts = ""
    unclear: Texts = ""
    padding: Texts = ""
    incomplete: Texts = ""
    end: Texts = ""

    @property
    def has_html_rows(self) -> bool:
        return self.format == "html" or bool(self.html)


class Limits(TomlTable, frozen=True):
    per_second: Positive = 2
    burst: Count = 6
    parallel: Count = 3
    budget: Annotated[int, Meta(ge=0)] = 40
    per_day: Annotated[int, Meta(ge=0)] = 1000


class SortSpec(TomlTable, frozen=True):
    asc: Texts = ""
    desc: Texts = ""


class FieldSpec(TomlTable, frozen=True):
    value: Texts
    """An empty list stands for the price that the reader of offers finds in each row."""
    type: Literal["number", "date", "choice"] = "number"
    locale: str = ""
    unit: str = ""
    scale: Positive = 1
    """What a number on the page is multiplied by: 0.01 for cents."""
    missing: tuple[float, ...] = ()
    range: tuple[float | datetime.date, float | datetime.date] | None = None
    step: Positive | None = None
    values: tuple[str, ...] = ()
    codes: tuple[str, ...] = ()
    """How the filter spells each of `values` or `bands`."""
    filter: Texts = ""
    filter_locale: str = ""
    no_bound: tuple[str, ...] = ("",)
    both_bounds: bool = False
    upper_only: bool = False
    """The filter mishandles lower bounds, so the only one that is sent is the user's own."""
    stops: tuple[float, ...] | None = None
    bounds: Literal["inclusive", "exclusive", "unknown"] = "unknown"
    exact_values: bool = False
    always_present: bool = False
    price_ranges: Literal["none", "low", "unknown"] = "none"
    sort: SortSpec = SortSpec()
    bands: tuple[tuple[float, float], ...] = ()
    """The only pairs of bounds that the filter accepts."""
    former: bool = False
    """The value is a former price, so text that is struck through counts."""
    alias: str = ""
    """The user's own name for a value whose usual one gives it a role, as `price` does."""


class Profile(TomlTable, frozen=True):
    name: str
    hosts: tuple[str, ...]
    search: SearchSpec
    results: ResultsSpec
    fields: dict[str, FieldSpec]
    version: Count = VERSION
    page_hosts: tuple[str, ...] = ()
    """Other hosts whose pages search this one, as an app searches its API."""
    locale: str = "en_US"
    about: About = About()
    limits: Limits = Limits()
    rankings: dict[str, str] = {}
    texts: dict[str, Texts] = {}
    """Selectors for words beside the title, such as the brand or the seller."""
    variants: dict[str, dict[str, Any]] = {}
    """Other countries, categories or formats of the site. Each holds the keys that differ."""

    @property
    def is_learnt(self) -> bool:
        """Profiles that were learnt before `about.learnt` existed are known by their evidence."""
        about = self.about
        return about.evidence == "a search on the site itself" if about.learnt is None else about.learnt
