"""What every kind of answer offers: matches for selectors, its rows' sources, and a way to swap them."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from typing import Any, TypeVar

from selectolax.lexbor import LexborNode

from rerank_proxy.sites.answers.parsing.selectors import Selector
from rerank_proxy.sites.rewriting.keys import Keys
from rerank_proxy.sites.rewriting.notice import Notice
from rerank_proxy.sites.rewriting.rows import Holder, Replacements, Source
from rerank_proxy.sites.rewriting.surroundings import Surroundings

_Result = TypeVar("_Result")


class Document(ABC):
    row_count: int
    nodes: Sequence[LexborNode] = ()
    """The rows' elements, where rows are read from HTML."""
    items: Sequence[Any] = ()
    """The rows as elements, or as values of JSON."""
    around: Surroundings | None = None
    """What surrounds the rows' elements."""
    has_empty_list = False
    """The list of rows is there, with nothing in it. Only JSON can say so."""
    is_in_pieces = False
    """It holds only some parts of a page, so a sign that it lacks may be in another."""
    reports_errors = False

    def once(self, work: Callable[..., _Result], *args: Hashable) -> _Result:
        """`work(self, *args)`, which may depend on nothing else. The result is shared: do not change it."""
        if (work, args) not in self._worked_out:
            self._worked_out[work, args] = work(self, *args)
        result: _Result = self._worked_out[work, args]
        return result

    @functools.cached_property
    def _worked_out(self) -> dict[Hashable, Any]:
        return {}

    @abstractmethod
    def find(self, selector: Selector) -> list[Any]:
        """The matches in the whole answer."""

    def find_lazily(self, selector: Selector) -> Iterator[Any]:
        """Like `find`, for a caller that the first match may satisfy."""
        return iter(self.find(selector))

    @abstractmethod
    def column(self, selector: Selector, *, current_only: bool = False) -> list[list[Any]]:
        """The matches in each row. `current_only` leaves out what is struck through."""

    def firsts(self, selector: Selector, *, current_only: bool = False) -> list[list[Any]]:
        """Like `column`, but whatever follows a row's first match that is not blank may be left out."""
        return self.column(selector, current_only=current_only)

    def elements_if(self, needles: Sequence[str], css: str) -> Iterator[tuple[int, LexborNode]]:
        """The rows' elements that match, each with its row's position.

        Every match must hold one of the `needles` in its markup. Most rows hold none, and are not searched.
        """
        return iter(())

    @abstractmethod
    def sources(self, ids: Sequence[str]) -> list[Source]:
        """The source of each row, given the id of each."""

    @abstractmethod
    def holders(self, keys: Keys, policy: str) -> list[Holder]:
        """The texts outside the rows that may hold data about them, under a content security policy."""

    @abstractmethod
    def write(self, slots: Sequence[int], changes: Replacements | None, notice: Notice | None) -> str:
        """The answer with other rows in the places of some. With None, every row stays."""

    @property
    def left_open(self) -> Collection[int]:
        """The positions of rows whose markup has taken in what follows them, other rows perhaps."""
        return ()

    @property
    def base(self) -> str:
        """What relative links start from, where that is not the answer's own address."""
        return ""

    def tokens(self) -> dict[str, str]:
        """The hidden fields, meta tags and nonce outside the rows, where a name has only one value."""
        return {}
