"""Rows put into the slots of one page, so that the page works as it did."""

import functools
from collections.abc import Sequence
from html import escape
from typing import NamedTuple
from urllib.parse import urlsplit

from rerank_proxy.sites.rewriting.controls import Controls, Doubts, Slot
from rerank_proxy.sites.rewriting.element_ids import ids_in, renamed, repeated, targets_in
from rerank_proxy.sites.rewriting.keys import Keys, holds_any
from rerank_proxy.sites.rewriting.page_data.page import Left, PageData
from rerank_proxy.sites.rewriting.rows import REDRAWN, Immovable, Move, Replacements, Source
from rerank_proxy.sites.rewriting.secrets.tokens import EMPTY
from rerank_proxy.sites.rewriting.slots.numbers import SlotNumbers
from rerank_proxy.sites.rewriting.slots.styles import SlotStyles
from rerank_proxy.sites.rewriting.surroundings import Surroundings
from rerank_proxy.sites.rewriting.wrappers import rekeyed_wrappers, splits_rows


class OwnPage(NamedTuple):
    """The page in hand, as the site sent it."""

    url: str
    rows: Sequence[Source]
    rows_before: int
    keys: Keys
    data: PageData
    around: Surroundings | None
    """None where the site's script draws the rows and their controls from JSON."""
    policy: str


class Moving:
    """One new order. Raises Immovable if the page cannot bear it."""

    def __init__(self, page: OwnPage, slots: Sequence[int], moves: Sequence[Move]) -> None:
        self._page, self._slots, self._moves = page, slots, moves
        # Each row is asked for these several times, and a search of its markup is slow.
        self._ids_in, self._targets_in = functools.cache(ids_in), functools.cache(targets_in)
        self._own = [row.html for row in page.rows]
        strangers = [move.source for move in moves if not move.is_own]
        self._styles = SlotStyles(self._own, strangers)
        self._json_numbers = SlotNumbers.in_data({slot: page.rows[slot].json for slot in slots})
        self._numbers = SlotNumbers(
            {slot: self._own[slot] for slot in slots if self._own[slot]},
            [each.html for each in strangers],
            page.keys.columns,
            page.rows_before,
        )

    def changes(self) -> Replacements:
        page, moves, rows = self._page, self._moves, self._in_slots
        if len(moves) == len(self._slots) and all(move.stays for move in moves):
            return Replacements(rows)
        holders, extras = page.data.written(self._slots, moves), ""
        if page.around and self._slots:
            self._refuse_if_unsafe(page.around)
            holders += rekeyed_wrappers(page.around, page.keys, self._slots, moves)
            rows, extras = self._with_working_controls(rows, page.around)
        rows = [Source(row.html.replace(EMPTY, ""), row.json.replace(EMPTY, "")) for row in rows]
        return Replacements(rows, holders, extras.replace(EMPTY, ""))

    @functools.cached_property
    def _in_slots(self) -> list[Source]:
        return [move.source if move.stays else self._in_slot(move) for move in self._moves]

    def _in_slot(self, move: Move) -> Source:
        html = self._numbers.renumbered(self._styles.restyled(move.source.html, move.to), move.to)
        return move.source._replace(
            html=html,
            json=self._json_numbers.renumbered(move.source.json, move.to),
            forms=self._numbers.renumbered(move.source.forms, move.to),
        )

    def _refuse_if_unsafe(self, around: Surroundings) -> None:
        data = self._page.data
        if around.streams_components:
            raise Immovable(REDRAWN)
        if data.draws_rows and (
            data.left_behind(only_framework=True)
            or any(data.lacks(move, self._slots) for move in self._moves)
        ):
            raise Immovable(REDRAWN)
        if splits_rows(around, self._page.keys):
            raise Immovable(
                "Each result has links or buttons outside results.rows, which cannot move with it."
            )

    def _with_working_controls(
        self, rows: Sequence[Source], around: Surroundings
    ) -> tuple[list[Source], str]:
        """The rows, and the hidden elements that the page needs besides."""
        staying = [html for position, html in enumerate(self._own) if position not in self._slots]
        staying += [row.html for row, move in zip(rows, self._moves, strict=True) if move.is_own]
        taken = set[str]().union(*map(self._ids_in, staying))
        of_own_rows = set[str]().union(*map(self._ids_in, self._own))
        if any(not of_own_rows.issuperset(self._ids_in(row.html)) for row in rows):
            taken |= around.element_ids - of_own_rows
        placed, forms = [], ""
        for index, (row, move) in enumerate(zip(rows, self._moves, strict=True)):
            html = row.html
            if not move.stays:
                html = self._made_safe(row, move, around)
                clashing = (
                    set() if move.is_own else taken.intersection(self._ids_in(html)) - self._repeated_ids
                )
                clashing = {id for id in clashing if not holds_any(id, [move.id])}  # those are its own
                names = {id: f"{id}-rerank-{index}" for id in (*clashing, *self._ids_in(row.forms))}
                html, forms = renamed(html, names), forms + renamed(row.forms, names)
            taken.update(self._ids_in(html))
            placed.append(row._replace(html=html))
        # A script that binds listeners by id would stop at the first element that it missed.
        stand_ins = "".join(f'<span id="{id}"></span>' for id in sorted(self._expected_ids - taken))
        return placed, f"<div hidden>{forms}{stand_ins}</div>" if forms or stand_ins else ""

    def _made_safe(self, row: Source, move: Move, around: Surroundings) -> str:
        page, inside = self._page, set(self._ids_in(row.html + row.forms))
        outside = set(self._targets_in(row.html)) - inside - self._shared_targets
        if move.is_own and outside:  # its own are still here, unless it now points at its slot's
            outside -= set(self._targets_in(move.source.html))
        # An id that the row has from its slot is bound to the row that stood there.
        is_unbound = not move.is_own or bool(
            self._expected_ids & inside - set(self._ids_in(move.source.html))
        )
        shares_wrapper = move.to > self._slots[-1] and bool(around.wrappers(self._slots[-1]))
        reads_html = not row.json  # or else the scripts' data is the row's JSON, which moves with it
        doubts = Doubts(
            all_scripts=reads_html and not move.is_own and self._is_unknown_to_scripts(move, around),
            by_element_id=bool(self._expected_ids) and is_unbound,
            by_place=reads_html and bool(shares_wrapper or self._left_behind or page.data.has_unnamed_list),
            lost_targets=outside | (set(self._ids_in(row.forms)) if EMPTY in row.forms else set()),
        )
        has_data = not reads_html or page.data.follows_places(self._slots)
        slot = Slot(
            self._own[min(move.to, self._slots[-1])], self._numbers, has_data, around.in_form, page.url
        )
        keys = [*page.keys.of(move.id, move.source.html), escape(urlsplit(move.link).path.strip("/"))]
        return Controls(row, keys, slot, doubts).made_safe(move.link)

    def _is_unknown_to_scripts(self, move: Move, around: Surroundings) -> bool:
        html = move.source.html
        lost_nonce = f' nonce="{EMPTY}"' in html and all(
            ' nonce="' in self._own[slot] for slot in self._slots
        )
        is_refused = ("<script" in html or ' onclick="' in html) and around.pins_scripts(self._page.policy)
        return (
            self._left_behind is Left.DATA
            or lost_nonce
            or is_refused
            or self._page.data.lacks(move, self._slots)
        )

    @functools.cached_property
    def _left_behind(self) -> Left:
        page = self._page
        if page.around and page.around.has_companions(page.keys):
            return Left.DATA
        return page.data.left_behind(self._bound_ids)

    @functools.cached_property
    def _expected_ids(self) -> set[str]:
        """The ids of elements that scripts spell out, or could make from the keys that stay behind."""
        columns = self._page.keys.columns
        return self._bound_ids | {
            id
            for slot in (self._slots if self._left_behind else ())
            for id in self._ids_in(self._own[slot])
            if holds_any(id, [column[slot] for column in columns])
        }

    @functools.cached_property
    def _repeated_ids(self) -> set[str]:
        """Those that the site itself gives to several rows."""
        return repeated(map(self._ids_in, self._own))

    @functools.cached_property
    def _shared_targets(self) -> set[str]:
        targets = [self._targets_in(html) for html in self._own]
        return repeated(targets) if len(targets) > 1 else set(targets[0])

    @functools.cached_property
    def _bound_ids(self) -> set[str]:
        """The ids of single rows' elements that the page's scripts spell out."""
        keys = {key for column in self._page.keys.columns for key in column}
        ids = {id for slot in self._slots for id in self._ids_in(self._own[slot])}
        return self._page.data.names(ids - self._repeated_ids - keys)
