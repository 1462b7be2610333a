"""The shop's diamonds, and the searches that it can answer over them."""

import csv
import functools
import gzip
import math
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import resources
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

PAGE_SIZE = 24
RANGES = ("price", "carat", "depth", "table")
GRADES = {  # each from worst to best
    "cut": ("Fair", "Good", "Very Good", "Premium", "Ideal"),
    "color": ("J", "I", "H", "G", "F", "E", "D"),
    "clarity": ("I1", "SI2", "SI1", "VS2", "VS1", "VVS2", "VVS1", "IF"),
}
SORTS = {
    "featured": "Featured",
    "price-asc": "Lowest price",
    "price-desc": "Highest price",
    "carat-asc": "Smallest",
    "carat-desc": "Largest",
}

Item = TypeVar("Item")


class Diamond(NamedTuple):
    id: int
    carat: float
    cut: str
    color: str
    clarity: str
    depth: float
    table: float
    price: int
    x: float
    y: float
    z: float


class BadSearch(ValueError):
    """A parameter has a value that the shop's own form could not have sent."""


@dataclass(frozen=True)
class Matches(Generic[Item]):
    shown: list[Item]
    total: int
    page: int

    @property
    def pages(self) -> int:
        return math.ceil(self.total / PAGE_SIZE)


class DiamondStock:
    def __init__(self, diamonds: list[Diamond]) -> None:
        # The table comes in runs of price. A shop's "featured" order has nothing to do with value.
        self.diamonds = sorted(diamonds, key=lambda diamond: (diamond.id * 2654435761) % 2**32)
        self.by_id = {diamond.id: diamond for diamond in diamonds}
        self._columns: dict[str, NDArray[Any]] = {
            name: np.array([getattr(diamond, name) for diamond in self.diamonds])
            for name in (*RANGES, *GRADES)
        }

    def search(self, params: Mapping[str, str]) -> Matches[Diamond]:
        rows = self._sorted(self._matching(params), params.get("sort") or "featured")
        page, shown = one_page(params)
        return Matches([self.diamonds[row] for row in rows[shown]], len(rows), page)

    def _matching(self, params: Mapping[str, str]) -> NDArray[np.intp]:
        keep = np.ones(len(self.diamonds), bool)
        for name in RANGES:
            keep &= self._columns[name] >= number_in(params, f"{name}_min", -math.inf)
            keep &= self._columns[name] <= number_in(params, f"{name}_max", math.inf)
        for name in GRADES:
            if params.get(name):
                keep &= self._columns[name] == params[name]
        return np.flatnonzero(keep)

    def _sorted(self, rows: NDArray[np.intp], sort: str) -> NDArray[np.intp]:
        if sort not in SORTS:
            raise BadSearch(f"There is no order called {sort!r}.")
        if sort == "featured":
            return rows
        name, direction = sort.split("-")
        keys = self._columns[name][rows]
        order: NDArray[np.intp] = np.argsort(keys if direction == "asc" else -keys, kind="stable")
        return rows[order]


def one_page(params: Mapping[str, str]) -> tuple[int, slice]:
    """The number of the page that is asked for, and which of the matches it shows."""
    page = number_in(params, "page", 1)
    if page < 1 or page != int(page):
        raise BadSearch("The page must be a whole number from 1.")
    return int(page), slice((int(page) - 1) * PAGE_SIZE, int(page) * PAGE_SIZE)


def number_in(params: Mapping[str, str], name: str, default: float) -> float:
    if not params.get(name):
        return default
    try:
        value = float(params[name])
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise BadSearch(f"{name} must be a number, not {params[name]!r}.")
    return value


@functools.cache
def load_stock() -> DiamondStock:
    packed = resources.files(__package__).joinpath("diamonds.csv.gz").read_bytes()
    _header, *rows = csv.reader(gzip.decompress(packed).decode().splitlines())
    kinds = list(Diamond.__annotations__.values())
    return DiamondStock(
        [Diamond._make(kind(text) for kind, text in zip(kinds, row, strict=True)) for row in rows]
    )
