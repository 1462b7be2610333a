"""What a site's rows hold, and what its search form can do. Every default is the cautious one."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Literal

from rerank_core.box import Span


@dataclass(frozen=True)
class Field:
    """One value that rows show. All values are numbers: a date is its days since 1970-01-01."""

    name: str
    low: float = -math.inf
    high: float = math.inf
    step: float = 1.0
    """Bounds that we send are multiples of this."""
    discrete: bool = False
    """Every value is a multiple of `step` too, so nothing lies between two neighbours."""
    filter: Literal["range", "value", "bands"] | None = None
    """What the site can be asked for: a range, one value at a time, one of some listed ranges, or nothing."""
    low_stops: tuple[float, ...] | None = None
    """The only lower bounds that the filter accepts, ascending. None: any. Empty: it has none."""
    high_stops: tuple[float, ...] | None = None
    exact: bool = False
    """The filter includes its bounds, and tests the very value shown."""
    always_present: bool = False
    sorts: tuple[Literal["asc", "desc"], ...] = ()
    price_ranges: Literal["none", "low", "unknown"] = "none"
    """For rows that show "6 to 9": there are none, filter and sort test the low end, or nobody knows."""
    choices: tuple[str, ...] = ()
    """For a choice, its values in order. A row holds the position, from 0."""
    is_date: bool = False
    unit: str = ""
    """A currency's code or a measure, such as "GBP" or "m²". It is only for showing values."""
    bands: tuple[tuple[float, float], ...] = ()
    """For a filter of bands: the only (low, high) pairs that it accepts. An open end is infinite."""
    alias: str = ""
    """A second name by which a formula may call it."""

    def __post_init__(self) -> None:
        if not 0 < self.step < math.inf:
            raise ValueError(f"field {self.name!r}: the step must be above 0, not {self.step}")
        if not self.low <= self.high:
            raise ValueError(f"field {self.name!r}: the range {self.low} to {self.high} is empty")
        if self.filter == "bands" and not (self.bands and all(low <= high for low, high in self.bands)):
            raise ValueError(f"field {self.name!r}: a filter of bands needs pairs of a low and a high bound")

    @classmethod
    def choice(
        cls,
        name: str,
        values: Iterable[str],
        *,
        filter: Literal["range", "value"] | None = None,
        always_present: bool = False,
    ) -> "Field":
        """A field that holds one of some listed values."""
        choices = tuple(values)
        return cls(
            name,
            low=0,
            high=len(choices) - 1,
            discrete=True,
            filter=filter,
            exact=True,
            always_present=always_present,
            choices=choices,
        )

    @cached_property
    def span(self) -> Span:
        """Every value that a row can have."""
        return self.snap(Span(self.low, self.high, missing=not self.always_present))

    @cached_property
    def _decimals(self) -> int:
        return max(0, -int(Decimal(repr(self.step)).as_tuple().exponent))

    def multiple(self, steps: int) -> float:
        """The value of so many steps, as the very float that reading the number from a page would give."""
        return round(steps * self.step, self._decimals)

    def shift(self, value: float, steps: int) -> float:
        """A value moved by whole steps, without the floating-point dust that 0.1 + 0.2 leaves."""
        return round(value + steps * self.step, self._decimals + 6)

    def floor(self, value: float) -> float:
        """The multiple of the step at or below a value, to the last bit: "just under 3" must give 2."""
        steps = value / self.step
        if not abs(steps) < 2**50:  # infinite, or so large that floats no longer tell steps apart
            return value
        nearest = self.multiple(round(steps))
        return nearest if nearest <= value else self.multiple(round(steps) - 1)

    def ceil(self, value: float) -> float:
        return -self.floor(-value) + 0.0

    def above(self, value: float) -> float:
        """The lowest value above this one that a row can have."""
        if not math.isfinite(value):
            return value
        just_above = math.nextafter(value, math.inf)
        return self.ceil(just_above) if self.discrete else just_above

    def below(self, value: float) -> float:
        return -self.above(-value) + 0.0

    def snap(self, span: Span) -> Span:
        """A span without the ends where no row can be."""
        return Span(self.ceil(span.low), self.floor(span.high), span.missing) if self.discrete else span


@dataclass(frozen=True)
class Catalog:
    """A site's search, as a ranking algorithm sees it."""

    fields: tuple[Field, ...]
    page_size: int
    """The rows in a full answer to one of our own queries."""
    paging: Literal["number", "cursor"] | None = None
    """With "number" any page can be asked for; with "cursor", only the one after a page in hand."""
    depth: int | None = None
    """The site shows no more than this many rows of one search, however many match."""
    locale: str = ""
    """How the titles write their numbers and units, as in "de_DE"."""
    learnt: bool = False
    """Its claims are guesses. A proof rests on none until a second way of asking has borne it out."""
    words: str = ""
    """What the user typed. A site may match it more loosely where a filter leaves no true match."""

    def __post_init__(self) -> None:
        if self.page_size < 1:
            raise ValueError(f"the page size must be at least 1, not {self.page_size}")
        if len(self.by_name) < len(self.fields):
            raise ValueError("two fields have the same name")

    @cached_property
    def by_name(self) -> dict[str, Field]:
        return {field.name: field for field in self.fields}

    def __getitem__(self, name: str) -> Field:
        return self.by_name[name]
