"""The classes and styles that lay a row out by its place, such as "first", "odd" or style="clear:both".

They are learnt from the page's own rows. One belongs to the slot if its name says so, or if it recurs at a
fixed interval and the rows from other pages had it at just those places too.
"""

import functools
import itertools
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rerank_proxy.sites.rewriting.rows import Source
from rerank_proxy.sites.rewriting.tags import OPENING, attributes_of, with_attributes

_PLACE_WORDS = frozenset(["first", "last", "odd", "even", "alpha", "omega"])
_HAS_PLACE_WORD = re.compile("|".join(_PLACE_WORDS), re.IGNORECASE)
_OTHER_WORDS = frozenset(
    """is in of on the item product card tile cell child row col column line grid list result views
    mobile tablet desktop xs sm md lg xl""".split()  # noqa: SIM905
)
_LAYOUT_ATTRIBUTE = re.compile(r"style|data-(?:[\w-]+-)?(?:col|column|row|parity|first|last|delay)")
_OUTER_TAGS = 2
_LONGEST_INTERVAL = 12


class _Mark(NamedTuple):
    """One class, or one other attribute, of one of a row's outer elements."""

    depth: int
    attribute: str
    value: str

    @property
    def names_place(self) -> bool:
        if self.attribute != "class" or not _HAS_PLACE_WORD.search(self.value):
            return False
        words = set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.value).lower()))
        # In "product-card--first", what precedes the dashes names the card and may be anything.
        is_modifier = self.value.rpartition("--")[2] in _PLACE_WORDS
        return is_modifier or (bool(words & _PLACE_WORDS) and words <= _PLACE_WORDS | _OTHER_WORDS)


class SlotStyles:
    def __init__(self, own: Sequence[str], strangers: Sequence[Source]) -> None:
        self._count, self._marks = len(own), functools.cache(_marks)
        places: dict[_Mark, list[int]] = defaultdict(list)
        for position, html in enumerate(own):
            for mark in self._marks(html):
                places[mark].append(position)
        seen = [
            (each.position, set(self._marks(each.html))) for each in strangers if each.position is not None
        ]
        self._places: Mapping[_Mark, list[int]] = {
            mark: at for mark, at in places.items() if mark.names_place or self._is_regular(mark, at, seen)
        }

    def restyled(self, html: str, position: int) -> str:
        """A row with the marks of the slot at a position, in place of those that it came with."""
        has = self._marks(html)
        wanted = [mark for mark in has if not (mark in self._places or mark.names_place)]
        wanted += [mark for mark, at in self._places.items() if self._has(at, position)]
        if wanted == has:
            return html
        for depth, tag in reversed(list(enumerate(_outer_tags(html)))):
            changes: dict[str, str | None] = {}
            for name in {mark.attribute for mark in set(has) ^ set(wanted) if mark.depth == depth}:
                values = [mark.value for mark in wanted if mark[:2] == (depth, name)]
                changes[name] = " ".join(values if name == "class" else values[-1:]) if values else None
            if changes:
                html = html[: tag.start()] + with_attributes(tag[0], changes) + html[tag.end() :]
        return html

    def _has(self, places: Sequence[int], position: int) -> bool:
        """Whether a slot has a mark, also beyond the end of this page."""
        interval = self._interval(places)
        return (
            position % interval == places[-1] % interval
            if interval and position >= self._count
            else position in places
        )

    def _interval(self, places: Sequence[int]) -> int | None:
        interval = places[1] - places[0] if len(places) > 1 else 0
        is_steady = 1 < interval <= _LONGEST_INTERVAL and places[0] <= interval
        return (
            interval if is_steady and list(places) == list(range(places[0], self._count, interval)) else None
        )

    def _is_regular(self, mark: _Mark, places: Sequence[int], seen: Sequence[tuple[int, set[_Mark]]]) -> bool:
        if len(places) == self._count or any((mark in marks) != self._has(places, at) for at, marks in seen):
            return False
        confirmations = sum(mark in marks for _, marks in seen)
        if self._interval(places):
            return confirmations > 0 or len(places) >= 3
        return confirmations > 1 and list(places) == [0]


def _outer_tags(html: str) -> list[re.Match[str]]:
    return list(itertools.islice(OPENING.finditer(html), _OUTER_TAGS))


def _marks(html: str) -> list[_Mark]:
    marks = []
    for depth, tag in enumerate(_outer_tags(html)):
        for name, value in attributes_of(tag[0]).items():
            if name == "class":
                marks += [_Mark(depth, name, word) for word in dict.fromkeys(value.split())]
            elif _LAYOUT_ATTRIBUTE.fullmatch(name):
                marks.append(_Mark(depth, name, value))
    return marks
