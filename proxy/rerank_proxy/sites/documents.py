"""What every kind of answer offers: matches for selectors, its rows' sources, and a way to swap them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, NamedTuple

from rerank_proxy.sites.selectors import Selector


@dataclass(frozen=True)
class Notice:
    """One line for the user, above the list."""

    text: str
    view: str = ""

    @property
    def html(self) -> str:
        # No style and no script, so that no content security policy can object.
        return f'<p data-rerank-notice data-rerank-view="{escape(self.view)}">{escape(self.text)}</p>'


class Source(NamedTuple):
    """A row as the site wrote it: in HTML, in JSON, or in both."""

    html: str = ""
    json: str = ""


class Document(ABC):
    row_count: int
    has_empty_list = False
    """The list of rows is there, with nothing in it. Only JSON can say so."""
    reports_errors = False

    @abstractmethod
    def find(self, selector: Selector) -> list[Any]:
        """The matches in the whole answer."""

    @abstractmethod
    def column(self, selector: Selector, *, current_only: bool = False) -> list[list[Any]]:
        """The matches in each row. `current_only` leaves out what is struck through."""

    def firsts(self, selector: Selector, *, current_only: bool = False) -> list[list[Any]]:
        """Like `column`, but whatever follows a row's first match that is not blank may be left out."""
        return self.column(selector, current_only=current_only)

    @abstractmethod
    def sources(self, ids: Sequence[str]) -> list[Source]:
        """The source of each row, given the id of each."""

    @abstractmethod
    def write(self, slots: Sequence[int], rows: Sequence[Source] | None, notice: Notice | None) -> str:
        """The answer with other rows in the places of some. With None, every row stays."""

    @property
    def base(self) -> str:
        """What relative links start from, where that is not the answer's own address."""
        return ""

    def tokens(self) -> dict[str, str]:
        """The form tokens that stand outside the rows, by name."""
        return {}


def deal(rows: Sequence[Any], slots: int) -> list[Sequence[Any]]:
    """The rows for each slot: one each while they last, and any left over in the last."""
    return [rows[index : index + 1] if index < slots - 1 else rows[index:] for index in range(slots)]
