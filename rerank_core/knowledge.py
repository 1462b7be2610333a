"""What one search may rely on. An algorithm reads this, and nothing else, to choose its next queries."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf, isnan

import numpy as np
from numpy.typing import NDArray

from rerank_core.box import ONLY_MISSING, Box
from rerank_core.claims import Claim, unexplained, without
from rerank_core.derived import column_of, with_derived
from rerank_core.formula import Formula
from rerank_core.index.records import Answer, Complete, Seen
from rerank_core.index.rows import Mask, Numbers, Rows
from rerank_core.offers import IN_STOCK
from rerank_core.proof.absorb import Recorder
from rerank_core.proof.bounds import edge_of, has_bounds, possibly_inside, surely_inside, to_send, unsettled
from rerank_core.proof.frontier import Frontier
from rerank_core.proof.straddling import boxes_below, reaching_below
from rerank_core.proof.unread import Locator, Unread
from rerank_core.proof.walk import Walk
from rerank_core.query import Query, Row, Sort


@dataclass(frozen=True)
class KnownMatches:
    """Some known rows that match the search, the best first and the unranked (NaN) last.

    Last of the unranked come those that fail the condition, in the order that they would have had, and
    then those that the user hid and those that are sold out.
    """

    rows: Rows
    positions: NDArray[np.intp]
    scores: Numbers
    ruled_out: Mask

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, rank: int) -> Seen:
        return self.rows.listed[int(self.positions[rank])]

    @cached_property
    def ranked(self) -> int:
        """How many have a score."""
        return int(np.count_nonzero(~np.isnan(self.scores)))

    def column(self, name: str) -> Numbers:
        return self.rows.column(name)[self.positions]

    def inside(self, box: Box) -> Mask:
        return self.rows.inside(box)[self.positions]

    def score_at(self, place: int) -> float:
        """The score of the row in that place, from 1; infinite while fewer are known."""
        return float(self.scores[place - 1]) if place <= self.ranked else inf


class Knowledge:
    """A view of history for one formula and one set of the user's bounds. `update` brings it up to date."""

    def __init__(self, recorder: Recorder, formula: Formula, own: Box) -> None:
        self._recorder, self._trust, self.history = recorder, recorder.trust, recorder.history
        self.formula = formula
        self.own = own
        """The user's own bounds, as sent."""
        self.rivals: Sequence[float] = ()
        """The scores of rows on other sites that compete for the same places, the best first."""
        self._revision = self._retractions = -1
        self.update()

    def view(self, *, formula: Formula | None = None, own: Box | None = None) -> "Knowledge":
        """The same history under another formula or other bounds. The caller keeps it up to date."""
        return Knowledge(self._recorder, formula or self.formula, self.own if own is None else own)

    def update(self) -> None:
        if self._revision == self.history.revision:
            return
        if self._retractions != self.history.retractions:
            self._start_afresh()
        self._revision, self._retractions = self.history.revision, self.history.retractions
        self._sort_rows()
        self.is_unsettled = self._recorder.is_unsettled
        for complete in (*self.history.boxes, *boxes_below(self.own, self._trust)):
            if complete not in self._considered:
                self._considered.add(complete)
                self._consider(complete)

    # What an algorithm reads

    def threshold(self, wanted: int) -> float:
        """The score that an unknown row must beat to be among the rows wanted."""
        if not self.rivals:
            return self.matches.score_at(wanted)
        scores = sorted((*self.matches.scores[: min(wanted, self.matches.ranked)].tolist(), *self.rivals))
        return scores[wanted - 1] if wanted <= len(scores) else inf

    def open_boxes(self, threshold: float) -> list[Box]:
        """Disjoint boxes, the best first, outside which no unknown row scores below the threshold."""
        return self._unasked.below(threshold)

    def query_for(self, box: Box, sort: Sort | None = None, *, unfiltered: bool = False) -> Query:
        """Page 1 of the narrowest query that covers a box, with the user's bounds unless unfiltered."""
        return Query(to_send(box, Box() if unfiltered else self.own, self.catalog), sort)

    def reach(self, query: Query) -> Box:
        """What a whole answer to a query would cover."""
        edge = edge_of(query.box, self.own, self.catalog)
        inner = edge.box if edge else surely_inside(query.box, self.catalog)
        return reaching_below(inner, self.own, self.catalog)

    def walk(self, query: Query) -> Walk:
        """The fresh pages of a query that are in hand. It has none if the query is yet to be asked."""
        return Walk.of(
            query,
            self.history.answers,
            self.catalog,
            self.fresh_after,
            self._trust.has_second_way,
            self._guides,
        )

    def is_fresh(self, answer: Answer) -> bool:
        return answer.at >= self.fresh_after and not answer.withdrawn

    # What a search reads

    def is_asked_below(self, threshold: float) -> bool:
        return self._unasked.is_clear_below(threshold)

    def is_proven_below(self, threshold: float) -> bool:
        """Whether every match that scores below the threshold is known."""
        if self.fatal or self.is_unsettled or self.best_advert < threshold:
            return False
        if not self._unproven.is_clear_below(threshold):
            return False
        return all(row.places.is_clear_below(threshold) for row in self._unread)

    def unread_below(self, threshold: float) -> list[Unread]:
        """The matches that would rank if a value that we could not read is good, the most hopeful first."""
        rows = (row for row in self._unread if not row.places.is_clear_below(threshold))
        return sorted(rows, key=lambda row: row.places.floor())

    def untested_below(self, threshold: float) -> set[Claim]:
        """The claims on trial that a proof of all that scores below the threshold would rest on."""
        needed = self._unproven.below(threshold) if self._on_trial else []
        return {claim for box, claims in self._on_trial if any(map(box.overlaps, needed)) for claim in claims}

    def adverts_below(self, threshold: float) -> list[Row]:
        """The paid rows that would rank, the best first."""
        return [
            self._adverts[at].row
            for at in range(self._adverts.ranked)
            if self._adverts.scores[at] < threshold
        ]

    def _start_afresh(self) -> None:
        self.catalog = with_derived(self._trust.catalog, self.formula.fields)
        """The site as far as it is still trusted. The formula's sizes and words are fields with no filter."""
        self.fresh_after = self._trust.fresh_after
        domain = Box({field.name: field.span for field in self.catalog.fields})
        outer = possibly_inside(self.own, self.catalog)
        self._matchable = self._snapped(domain & outer)
        self.region = self._snapped(
            domain & reaching_below(outer, self.own, self.catalog) & self.formula.limits
        )
        """Where a match that passes the formula's condition can lie. It has a span for every field."""
        self._inner = surely_inside(self.own, self.catalog)
        self.covered: list[Box] = []
        """The boxes that need no more asking. It only grows, until `history.retractions` changes."""
        self._considered: set[Complete] = set()

        doubts, self._untested = self._trust.doubts, self._trust.untested
        self._guides = self._trust.guides(doubts)
        guiding = {Claim(sort.direction, sort.field) for sort in self._guides}
        self.guide = self.catalog
        """The catalog with the sorts that are only nearly right."""
        if guiding:
            self.guide = with_derived(without(self._trust.declared, doubts - guiding), self.formula.fields)
        self._on_trial: list[tuple[Box, frozenset[Claim]]] = []
        used = {"", *self.formula.fields, *self.own}
        self.fatal = frozenset(claim for claim in unexplained(doubts) if claim.field in used) | {
            # A row that passes the user's filter without showing a value lies outside every box.
            claim
            for claim in doubts
            if claim.kind == "blank"
            and claim.field in self.own.spans
            and self.formula.bounds(self.region.with_span(claim.field, ONLY_MISSING))
        }
        """The doubts that leave nothing proven, even if every row is seen."""
        self.obstacles = frozenset(filter(self._is_unavoidable, doubts))
        """The doubts that the queries cannot avoid. A box that rests on one guides, and proves nothing."""
        self._unasked = Frontier(self.region, self.formula, self.catalog)
        is_all_trusted = not self.obstacles and not self._untested
        self._unproven = (
            self._unasked if is_all_trusted else Frontier(self.region, self.formula, self.catalog)
        )

    def _is_unavoidable(self, claim: Claim) -> bool:
        field = self.catalog.by_name.get(claim.field)
        if field is None:
            return False
        if claim.kind in ("filter", "low filter", "overlap") and claim.field in self.own.spans:
            return True
        return (claim.kind == "low filter" and bool(field.filter)) or (
            claim.kind == "low sort" and "asc" in field.sorts
        )

    def _sort_rows(self) -> None:
        rows = self.history.rows
        bare_scores, ruled_out = self._score(rows)
        fresh = rows.times >= self.fresh_after
        matching = rows.inside(self._inner)
        near = rows.overlapping(Box({name: self._matchable[name] for name in self.own}))
        adverts = near & rows.adverts
        self._unsettled: list[tuple[Seen, Box]] = []
        for position in np.flatnonzero(near & ~matching & ~adverts).tolist():
            seen = rows.listed[position]
            bounds = unsettled(seen, self.own, self._inner)
            matching[position] = not bounds.spans
            if bounds.spans and fresh[position]:
                self._unsettled.append((seen, bounds))
        outside = self._returned_outside(near)
        matching, ruled_out = matching | outside, ruled_out | outside
        scores = np.where(ruled_out, np.nan, bare_scores)

        def ordered(mask: Mask) -> KnownMatches:
            positions = np.flatnonzero(mask)
            keys = (bare_scores, ruled_out & (rows.column(IN_STOCK) == 0), ruled_out)
            positions = positions[np.lexsort([key[positions] for key in keys])]
            return KnownMatches(rows, positions, scores[positions], ruled_out[positions])

        self._unscored = near & fresh & ~adverts & np.isnan(scores)
        vars(self).pop("_unread", None)
        matching &= ~adverts
        self._adverts = ordered(adverts & fresh)
        self.best_advert = self._adverts.score_at(1)
        self.matches = ordered(matching & fresh)
        self.stale = ordered(matching & ~fresh)
        """Rows that matched once. They show where to ask, and prove nothing."""

    @cached_property
    def _unread(self) -> list[Unread]:
        """The matches that lack a score because a value could not be read.

        They are worked out only once a proof is otherwise in reach.
        """
        rows, formula = self.history.rows, self.formula
        locator = Locator(self._trust, formula, self.catalog, self._matchable)
        columns = {name: column_of(rows, name, self._trust.declared) for name in formula.fields}
        unread = []
        for at in np.flatnonzero(self._unscored).tolist():
            seen = rows.listed[at]
            if not formula.leaves_out(seen.row) and locator.unread_names(seen):
                values = {name: float(each[at]) for name, each in columns.items() if not isnan(each[at])}
                unread.append(locator.locate(seen, values))
        return unread

    def _returned_outside(self, near: Mask) -> Mask:
        """Rows that the site returns under the user's bounds, though what they show lies outside them."""
        rows, outside = self.history.rows, np.zeros_like(near)
        for position in np.flatnonzero(~near & ~rows.adverts).tolist():
            seen = rows.listed[position]
            outside[position] = bool(seen.returned_under) and not unsettled(seen, self.own, self._inner).spans
        return outside

    def _score(self, rows: Rows) -> tuple[Numbers, Mask]:
        """The scores as if there were no condition, and the rows that are ruled out."""
        formula = self.formula
        columns = {name: column_of(rows, name, self._trust.declared) for name in formula.fields}
        ruled_out = ~np.broadcast_to(formula.passes(columns), len(rows))
        if formula.minds_stock:
            ruled_out |= rows.column(IN_STOCK) == 0
        scores = np.array(np.broadcast_to(formula.bare_scores(columns), len(rows)))
        hidden = [rows.position(row_id) for row_id in formula.hidden if row_id in rows]
        scores[hidden], ruled_out[hidden] = np.nan, True
        return scores, ruled_out

    def _consider(self, complete: Complete) -> None:
        if complete.at < self.fresh_after:
            return
        doubts = self._trust.doubts_on(complete)
        if not doubts <= self.obstacles:
            return
        box = self._usable_part(complete)
        if box.is_empty or not self.region.overlaps(box):
            return
        self.covered.append(box)
        self._unasked.cover(box)
        if doubts or self._unproven is self._unasked:
            return
        # The user's own bounds are no guess of ours: what the site returns under them is the search.
        untested = frozenset(
            claim
            for claim in complete.rests_on & self._untested
            if claim.kind not in ("filter", "low filter")
            or claim.field not in self.own.spans
            or not complete.outer[claim.field].covers(self._matchable[claim.field])
        )
        if untested:
            self._on_trial.append((box, untested))
        else:
            self._unproven.cover(box)

    def _usable_part(self, complete: Complete) -> Box:
        """A box, less any rim in which it holds a row that may or may not pass the user's bounds."""
        if complete.edge and has_bounds(self.own, complete.edge.bounds):
            box, tested = complete.edge.box, complete.edge.bounds
        else:
            box, tested = complete.box, Box()
        for seen, bounds in self._unsettled:
            if box.holds(seen.row.values) and not has_bounds(tested, bounds):
                box &= surely_inside(bounds, self.catalog)
        return self._snapped(box)

    def _snapped(self, box: Box) -> Box:
        return Box({name: self.catalog[name].snap(span) for name, span in box.spans.items()})
