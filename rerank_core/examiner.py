"""The one loop that tests claims: name the queries that a trial needs, audit their answers, keep a verdict.

Learning a site and checking a profile try every claim briefly. A search tries a claim thoroughly, and only
once a proof would rest on it. Whatever may be wrong is asked about at once.
"""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from rerank_core.claims import Claim, ClaimKind, unexplained
from rerank_core.index.records import Verdict
from rerank_core.knowledge import Knowledge
from rerank_core.proof.absorb import Recorder
from rerank_core.proof.trials import filters, gaps, pages, ranges, sorts, values
from rerank_core.proof.trials.causes import cause_of
from rerank_core.proof.trials.inquiry import Inquiry, Refuted, Unanswered, Unasked, Untested
from rerank_core.proof.trials.unread import ask_after_unread
from rerank_core.query import Query, Sort

Step = Callable[[Inquiry], object]

TRIALS: dict[ClaimKind, Callable[[Inquiry, str], str | bool]] = {
    "filter": filters.filter_holds,
    "bounds": filters.bounds_are_included,
    "paging": pages.pages_turn,
    "more": pages.more_is_shown,
    "empty": pages.empty_is_known,
    "total": pages.total_is_exact,
    "size": pages.size_is_granted,
    "present": values.every_row_has_it,
    "asc": lambda inquiry, name: sorts.sort_holds(inquiry, Sort(name, "asc")),
    "desc": lambda inquiry, name: sorts.sort_holds(inquiry, Sort(name, "desc")),
    "step": values.values_fit,
    "range": values.values_fit,
    "low sort": ranges.sort_takes_low_end,
    "low filter": ranges.filter_tests_low_end,
    "overlap": ranges.filter_leaves_no_gaps,
}
"""Each says whether its claim holds, and may say why. A profile is worth most with the first of these."""

# A sort is the cheaper to try, and its first page may make the filter needless.
_BEFORE_A_PROOF: tuple[ClaimKind, ...] = ("asc", "desc", "low sort", "filter", "low filter", "overlap")


class Examiner:
    """It does no I/O. The caller sends the queries that it names, and gives their pages to the recorder."""

    def __init__(self, recorder: Recorder, brief_around: Query | None = None) -> None:
        """With `brief_around`, the trials are brief ones, and compare their answers with that query's."""
        self.recorder, self._plain = recorder, brief_around
        self.reasons: dict[Claim, str] = {}
        """What bore out each claim, what broke it, or why neither happened, where a trial has said."""
        self.failures: dict[Query, str] = {}
        """The errors that count against the claims whose trials asked these queries."""

    def queries_for(self, claims: Iterable[Claim]) -> Iterator[list[Query]]:
        """Batches of queries that the trials of some claims still need."""
        doubts = self.recorder.trust.doubts
        return self._needed(partial(_try, claim=claim) for claim in claims if claim not in doubts)

    def queries_for_proof(self, knowledge: Knowledge, wanted: int, budget: int) -> Iterator[list[Query]]:
        """Batches of queries that the proof of the rows wanted needs, the most urgent first."""
        if again := self.recorder.to_ask_again:
            yield again
        yield from self._needed(self._steps_to_proof(knowledge, wanted, budget))

    def conclude(self, claims: Iterable[Claim]) -> None:
        """Keep the verdict of each trial whose answers are in hand, and each doubt's cause if it shows."""
        trust, history, now = self.recorder.trust, self.recorder.history, self.recorder.now
        for claim in (claim for claim in claims if claim not in trust.doubts):
            try:
                if (evidence := _try(self._inquiry(), claim)) and claim not in trust.doubts:
                    history.put_verdict(Verdict("held", claim), now)
                    self.reasons[claim] = evidence if isinstance(evidence, str) else ""
            except Refuted as error:
                self.refute(claim, str(error))
            except Unanswered as error:
                if error.query in self.failures:
                    self.refute(claim, self.failures[error.query])
            except Untested as error:
                self.reasons[claim] = str(error)
            except Unasked:
                continue
        for claim in unexplained(trust.doubts):
            with contextlib.suppress(Unasked):
                if cause := cause_of(self._inquiry(), claim):
                    history.doubt(cause, now)
                    self.reasons[claim] = ": ".join(
                        filter(None, (self.reasons.get(claim), cause.when_broken))
                    )

    def refute(self, claim: Claim, reason: str) -> None:
        self.recorder.history.doubt(claim, self.recorder.now)
        self.reasons[claim] = reason

    def before_proof(self, claims: Iterable[Claim]) -> list[Claim]:
        """Those of some claims that are worth a trial, the cheapest first.

        A hand-written profile that says that nobody knows about its ranges is taken at its word.
        """
        declared, doubts = self.recorder.trust.declared, self.recorder.trust.doubts
        return [
            claim
            for kind in _BEFORE_A_PROOF
            for claim in sorted(claims)
            if claim.kind == kind
            and claim not in doubts
            and (declared.learnt or declared[claim.field].price_ranges != "unknown")
        ]

    def _needed(self, steps: Iterable[Step]) -> Iterator[list[Query]]:
        for step in steps:
            try:
                with contextlib.suppress(Refuted, Unanswered, Untested):
                    step(self._inquiry())
            except Unasked as unasked:
                yield unasked.queries

    def _steps_to_proof(self, knowledge: Knowledge, wanted: int, budget: int) -> Iterator[Step]:
        threshold = knowledge.threshold(wanted)
        if knowledge.is_proven_below(threshold):
            return
        for claim in sorted(knowledge.fatal):
            yield partial(cause_of, claim=claim)
        if knowledge.fatal:
            return
        is_asked = knowledge.is_asked_below(threshold)
        if not is_asked:
            yield gaps.widen_unanswered
            yield gaps.look_behind_caps
        is_near = knowledge.is_asked_below(knowledge.threshold(1))
        tried = self.before_proof(knowledge.untested_below(threshold) if is_near else ())
        for claim in tried:
            yield partial(_try, claim=claim)
        if not is_asked:
            return
        if paid := knowledge.adverts_below(threshold):
            yield partial(gaps.ask_after_paid, paid=paid, names=knowledge.formula.fields)
            yield gaps.widen_unanswered
        if tried or any(claim.kind in _BEFORE_A_PROOF for claim in knowledge.obstacles):
            orders = [Sort(each.field, way) for each in tried for way in ("asc", "desc") if each.kind == way]
            yield partial(gaps.walk_everything, budget=budget, sorts=orders)
        if unread := knowledge.unread_below(threshold):
            yield partial(ask_after_unread, rows=unread, formula=knowledge.formula, threshold=threshold)
            yield gaps.widen_unanswered

    def _inquiry(self) -> Inquiry:
        return Inquiry(self.recorder.settler, self.recorder.now, self._plain)


def _try(inquiry: Inquiry, claim: Claim) -> str | bool:
    return TRIALS[claim.kind](inquiry, claim.field)
