"""A saved search, and the file that holds those on the shopping list."""

import contextlib
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated, Any

import msgspec
import tomlkit

from rerank_proxy.errors import UserError
from rerank_proxy.home import Home, decode_saved_text, locked, write_private
from rerank_proxy.saved.quantities import WantedAmount
from rerank_proxy.settings import parse_table
from rerank_proxy.sites import Topic

FORMAT = 1
LONGEST_WORDS = 80
MOST_THINGS = 100
_HEADING = "# Rerank's shopping list. `rerank list` and Rerank's page write this file anew at each change.\n"


class ShopSearch(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A search as one shop is asked it: in a category, or with the shop's own filters."""

    site: str
    address: str
    body: str = ""
    """It is posted, if there is one."""


class SavedSearch(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """Words, and where and how to rank their matches. The settings hold the wishes for those words."""

    words: str
    amount: str = ""
    """A `WantedAmount`. With none, one pack of the usual size is wanted."""
    by: Annotated[str, msgspec.Meta(min_length=1)] | None = None
    """A formula or a ranking's name. None is Best buy."""
    sites: tuple[str, ...] = ()
    """With none, every shop that is on."""
    ticked: bool = False
    """It has been bought. It stays on the list, and is not priced."""
    watched: bool = False
    """Rerank checks it unasked, and gives alerts."""
    below: float | None = None
    """A score to be told of, if it is watched."""
    narrowed: tuple[ShopSearch, ...] = ()
    """What these shops are asked in place of the words."""

    def __post_init__(self) -> None:
        if len(self.words) > LONGEST_WORDS:
            raise ValueError(f"a search has {LONGEST_WORDS} letters at most")
        if not self.topic.key:
            raise ValueError("there are no words to search for")
        if self.below is not None and not (self.watched and math.isfinite(self.below)):
            raise ValueError("`below` is a number, and needs `watched = true`")
        if self.amount:
            WantedAmount.parse(self.amount)

    def __str__(self) -> str:
        shops = f"at {' or '.join(self.sites)}" if self.sites else ""
        filters = self.narrowed and f"with your filters at {' and '.join(one.site for one in self.narrowed)}"
        ranking, ticked = self.by and f"by {self.by}", "ticked off" * self.ticked
        parts = self.words, self.amount, ranking, shops, filters or "", ticked
        watch = "watched" * self.watched + (
            "" if self.below is None else f" for a score below {self.below:g}"
        )
        return ", ".join(filter(None, (*parts, watch)))

    def narrowed_at(self, site: str) -> ShopSearch | None:
        return next((each for each in self.narrowed if each.site == site), None)

    @property
    def topic(self) -> Topic:
        return Topic.typed(self.words)

    @property
    def quantity(self) -> WantedAmount | None:
        return WantedAmount.parse(self.amount) if self.amount else None


class ListFile:
    """The list as it is on disk now, whichever process last changed it."""

    def __init__(self, home: Home) -> None:
        self.path = home.shopping_list

    def read(self) -> list[SavedSearch]:
        try:
            text = decode_saved_text(self.path.read_bytes(), str(self.path))
        except FileNotFoundError:
            return []
        except OSError as error:
            raise UserError(f"Cannot read {self.path}: {error.strerror}.") from error
        return things_in(parse_table(text, str(self.path)), str(self.path))

    def locked(self) -> contextlib.AbstractContextManager[None]:
        return locked(self.path.with_suffix(".lock"))

    @contextlib.contextmanager
    def editing(self) -> Iterator[list[SavedSearch]]:
        """Change the list all at once. A file that cannot be read is never overwritten."""
        with self.locked():
            things = self.read()
            yield things
            write_private(self.path, list_text(things))


class _List(msgspec.Struct, forbid_unknown_fields=True):
    format: int = FORMAT
    things: list[SavedSearch] = []


def things_in(table: Any, source: str) -> list[SavedSearch]:
    """Check a list as TOML holds it."""
    if isinstance(table, dict) and isinstance(version := table.get("format"), int) and version > FORMAT:
        raise UserError(
            f"{source} has format {version}, from a newer Rerank; this one reads format {FORMAT}. "
            "Upgrade Rerank."
        )
    try:
        return with_added([], msgspec.convert(table, _List).things)
    except msgspec.ValidationError as error:
        raise UserError(f"{source}: {str(error).replace('$.', '')}") from error


def list_table(things: Sequence[SavedSearch]) -> dict[str, Any]:
    return {"format": FORMAT, "things": msgspec.to_builtins(list(things))}


def list_text(things: Sequence[SavedSearch]) -> bytes:
    return (_HEADING + tomlkit.dumps(list_table(things))).encode()


def with_added(things: Iterable[SavedSearch], more: Iterable[SavedSearch]) -> list[SavedSearch]:
    """A thing with the same words as an earlier one takes its place."""
    joined = list({thing.topic.key: thing for thing in (*things, *more)}.values())
    if len(joined) > MOST_THINGS:
        raise UserError(f"A list holds {MOST_THINGS} things at most. Remove some first.")
    return joined


def place_of(words: str, things: Sequence[SavedSearch]) -> int:
    keys = [thing.topic.key for thing in things]
    if Topic.typed(words).key not in keys:
        raise UserError(f"“{words}” is not on the list.")
    return keys.index(Topic.typed(words).key)
