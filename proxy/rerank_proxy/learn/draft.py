"""A draft: everything that the examples suggest, for a person to correct and for the site to confirm."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, NamedTuple

from msgspec import structs

from rerank_core import Span
from rerank_core.order import Direction
from rerank_core.proof.trials.values import far_above
from rerank_proxy.errors import UserError
from rerank_proxy.learn.answers.columns import Column
from rerank_proxy.learn.answers.identity import ids_of
from rerank_proxy.learn.answers.tables import Table
from rerank_proxy.learn.answers.totals import total_on
from rerank_proxy.learn.leads import Leads
from rerank_proxy.learn.pointing import column_showing
from rerank_proxy.learn.reserved import ROLES, objection_to
from rerank_proxy.sites import Profile, Results, SearchRequest, Site
from rerank_proxy.sites.answers.parsing.selectors import parse_selector
from rerank_proxy.sites.format.schema import FieldSpec, SearchSpec, SortSpec
from rerank_proxy.sites.values.fitting import Amount
from rerank_proxy.sites.values.text import plain

_FINEST_DECIMALS = 4


@dataclass
class FieldGuess:
    column: Column
    filter: tuple[str, ...] = ()
    sorts: dict[Direction, str] = field(default_factory=dict)
    no_bound: tuple[str, ...] = ("",)
    is_shown: bool = False
    """An example uses its filter."""
    bands: tuple[tuple[float, float], ...] = ()
    codes: tuple[str, ...] = ()
    alias: str = ""
    """What the user calls it, if its own name gives it a role."""
    missing: tuple[float, ...] = ()
    has_whole_bounds: bool = False
    """Its filter cuts a bound such as 9.99 to a whole number."""
    needs_both_bounds: bool = False

    @property
    def sides(self) -> list[str]:
        """The bounds that its filter takes, unless that is one of bands."""
        return [side for side in ("min", "max") if f"{{{side}" in "".join(self.filter) and not self.bands]

    def amounts(self, table: Table) -> list[Amount | None]:
        """Unlike the column's own, these have no blanks."""
        return [None if each and each.low in self.missing else each for each in self.column.amounts(table)]

    def fits(self, table: Table, span: Span) -> list[bool | None]:
        """For each row, whether it belongs in a range. One that shows "6 to 9" does wherever they overlap."""
        return [
            amount and amount.low <= span.high and (amount.high or amount.low) >= span.low
            for amount in self.amounts(table)
        ]

    def spec(self, tables: Sequence[Table], locale: str) -> FieldSpec:
        """The assumed claims about it."""
        column, seen = self.column, self.column.seen(tables)
        far = far_above(seen)
        return structs.replace(
            column.spec(locale),
            missing=self.missing,
            step=None if self.has_whole_bounds else step_of(seen),
            both_bounds=self.needs_both_bounds,
            range=(0 if min(seen, default=0) >= 0 else -far, far) if self.needs_both_bounds else None,
            filter=self.filter,
            no_bound=self.no_bound,
            bands=self.bands,
            codes=self.codes,
            alias=self.alias,
            sort=SortSpec(self.sorts.get("asc", ""), self.sorts.get("desc", "")),
        )


class DraftRow(NamedTuple):
    """A row as the draft reads it."""

    id: str
    title: str
    link: str
    values: dict[str, float]
    texts: dict[str, str]
    """What each value was read from."""


class Examples(NamedTuple):
    """What the user has shown besides a plain search."""

    range: bool
    sort: bool
    page: bool


@dataclass
class Draft:
    frame: Profile
    """The profile without its fields."""
    fields: dict[str, FieldGuess]
    tables: list[Table]
    """The examples, the plainest first."""
    examples: Examples
    paging_is_offered: bool
    unknown_orders: tuple[str, ...]
    former: Site | None = None
    """The profile that this one is to replace."""
    renames: dict[str, str] = field(default_factory=dict)
    """By each name that formulas can no longer use, the one that has taken its place."""
    leads: Leads = field(default_factory=Leads)
    may_only_page: bool = False
    """It is tested in the user's session, where a filter, order or page size might stick."""
    larger_page: tuple[str, int] | None = None
    """The template for a page's size, and the largest that works. The other claims are tested without it."""
    first_place: SearchSpec | None = None
    """Where the user's own page is, if another of the shop's lists is studied in its stead."""

    def copy(self) -> "Draft":
        """One to change while the site is asked, so that this one can be tried again."""
        fields = {name: replace(guess, sorts=dict(guess.sorts)) for name, guess in self.fields.items()}
        return replace(self, fields=fields, tables=list(self.tables))

    def change_search(self, **keys: Any) -> None:
        self.frame = structs.replace(self.frame, search=structs.replace(self.frame.search, **keys))

    def set_price(self, column: Column) -> None:
        """Read the price from another place in the rows."""
        name = self.price_name
        assert name, "only a price has rivals"
        self.fields = {
            other: guess for other, guess in self.fields.items() if guess.column != column or other == name
        }
        column = replace(column, name=self.fields[name].column.name)
        self.fields[name].column, self.leads = column, replace(self.leads, price=column)

    def ids(self, table: Table) -> list[str]:
        return ids_of(table, str(self.frame.results.id))

    def paid(self, table: Table) -> list[bool]:
        """For each row, whether it is marked as an advert."""
        return table.marks(str(self.frame.results.promoted or self.frame.results.unclear))

    @property
    def total(self) -> int | None:
        return total_on(self.tables[0], self.frame.results.total, self.frame.locale)

    @property
    def price_name(self) -> str | None:
        """What the price is called, since the user may have renamed it."""
        return next((name for name, guess in self.fields.items() if guess.column == self.leads.price), None)

    @property
    def profile(self) -> Profile:
        """Every guess as if it were true. It must not be used to prove anything."""
        specs = {name: guess.spec(self.tables, self.frame.locale) for name, guess in self.fields.items()}
        return structs.replace(self.frame, fields=specs)

    @property
    def cautious_profile(self) -> Profile:
        """Enough to read a page, and no claim at all. With no sign of a last page, it proves nothing."""
        frame = self.frame
        search = structs.replace(frame.search, page="", size="", default_sorts="", other_sorts="")
        fields = {
            name: structs.replace(spec, step=None, filter="", no_bound=("",), sort=SortSpec())
            for name, spec in self.profile.fields.items()
        }
        results = structs.replace(frame.results, more="", cursor="", total="", exact_total=False)
        return structs.replace(frame, search=search, results=results, fields=fields)

    def results(self, example: int = -1) -> Results:
        """One example, by default the last, as a saved profile would read it."""
        table = self.tables[example]
        search = search_for(self.profile, table)
        return search.read(search.query, table.answer.response)

    def rows(self, example: int = -1) -> list[DraftRow]:
        table, entries = self.tables[example], self.results(example).entries
        cells = {name: guess.column.cells(table) for name, guess in self.fields.items()}
        return [
            DraftRow(
                row.id,
                row.title,
                row.link,
                dict(row.values),
                {
                    name: plain((cells[name][position] or [row.values[name]])[0])
                    for name in cells
                    if name in row.values
                },
            )
            for position, (row, kind) in enumerate(entries)
            if kind != "promoted"
        ]

    @property
    def rows_selector(self) -> str | None:
        """CSS for the rows in the page. None where a script draws them from JSON."""
        results = self.frame.results
        if results.format == "html":
            return results.rows
        return results.markup.rows if results.markup else None

    @property
    def value_selectors(self) -> dict[str, str]:
        """CSS for each field's element within a row, for the fields that have one."""
        paths = {name: parse_selector(guess.column.selector).path for name, guess in self.fields.items()}
        return {name: path for name, path in paths.items() if path and self.frame.results.format == "html"}

    @property
    def shown_names(self) -> dict[str, str]:
        """What the user calls each field."""
        return {name: guess.alias or name for name, guess in self.fields.items()}

    def rename(self, old: str, new: str) -> None:
        """A field with a role keeps it under the new name, unless that is the name of another role."""
        name = self._field_called(old)
        old, guess = self.shown_names[name], self.fields[name]
        if new == old:
            return
        self._make_room_for(new, guess)
        keeps_role = name in ROLES and new not in ROLES
        guess.alias = new if keeps_role else ""
        self._move(name, name if keeps_role else new)
        is_first_rename = old not in self.renames and old not in self.renames.values()
        self.renames = {first: new if last == old else last for first, last in self.renames.items()}
        if is_first_rename and old not in ROLES:
            self.renames[old] = new

    def remove(self, name: str) -> None:
        key = self._field_called(name)
        if len(self.fields) == 1:
            raise UserError(f"{name} is the only field, and a site needs one to be ranked by.")
        del self.fields[key]

    def add_field(self, name: str, text: str, row_id: str | None = None) -> None:
        """Add the value that shows as `text`, in the row with that id if it is known."""
        column = column_showing(" ".join(text.split()), row_id, self.tables, self.frame)
        for other, guess in self.fields.items():
            if all(guess.column.values(table) == column.values(table) for table in self.tables):
                raise UserError(f"That value is read already, as {self.shown_names[other]}.")
        added = FieldGuess(replace(column, hints=(*column.hints, name)))
        self._make_room_for(name, added)
        self.fields[name] = added

    def _field_called(self, name: str) -> str:
        for key, shown in self.shown_names.items():
            if name in (key, shown):
                return key
        raise UserError(f"There is no field {name!r}. There are: {', '.join(self.shown_names.values())}.")

    def _make_room_for(self, name: str, taker: FieldGuess) -> None:
        """A field that the user calls otherwise gives up its role to one that takes the role's name."""
        if objection := objection_to(name):
            raise UserError(objection)
        if name in self.shown_names.values():
            raise UserError(f"There is a field named {name} already.")
        if (holder := self.fields.get(name, taker)) is not taker:
            self._move(name, holder.alias)
            holder.alias = ""

    def _move(self, old: str, new: str) -> None:
        self.fields = {new if name == old else name: guess for name, guess in self.fields.items()}


def search_for(profile: Profile, table: Table) -> SearchRequest:
    search = Site(profile, {}).read_request(table.answer.request)
    if search is None:
        raise UserError("The examples are too large, or too unlike each other, to be one search.")
    return search


def step_of(values: Sequence[float]) -> float | None:
    """The power of ten that every value is a multiple of. None for values as fine as measurements."""
    exponents = (
        Decimal(repr(value)).normalize().as_tuple().exponent for value in values if math.isfinite(value)
    )
    decimals = max((-int(exponent) for exponent in exponents), default=0)
    return None if decimals > _FINEST_DECIMALS else round(10 ** -max(decimals, 0), _FINEST_DECIMALS)
