"""Why a search is not proven, as a clause for the user. It blames nothing without evidence."""

from collections.abc import Iterable

from rerank_core.claims import worth_telling
from rerank_core.derived import is_derived
from rerank_core.knowledge import Knowledge
from rerank_core.proof.trust import Trust


def obstacle_to(knowledge: Knowledge, trust: Trust, wanted: int) -> str:
    threshold = knowledge.threshold(wanted)
    if knowledge.fatal:
        return _joined(claim.when_broken for claim in sorted(knowledge.fatal))
    if knowledge.is_unsettled:
        return "two of the site's answers contradict each other, and the cause is not yet known"
    if not knowledge.is_asked_below(threshold):
        return _why_unseen(knowledge, trust)
    if knowledge.best_advert < threshold:
        return (
            "a sponsored or suggested result scores better, and Rerank cannot tell whether it is a real match"
        )
    if unread := knowledge.unread_below(threshold):
        lacking = _joined((name for row in unread for name in row.names), " or ")
        rows = "1 result" if len(unread) == 1 else f"{len(unread):,} results"
        return f"Rerank cannot read the {lacking} of {rows} that may be better"
    if untested := knowledge.untested_below(threshold):
        return _joined(claim.when_untested for claim in sorted(untested))
    names = {claim.field for claim in knowledge.obstacles}
    doubts = (claim for claim in worth_telling(trust.doubts) if claim.field in names)
    return _joined(claim.when_broken for claim in doubts) or "the cause is unknown"


def _why_unseen(knowledge: Knowledge, trust: Trust) -> str:
    """Why the rows that could be better cannot all be seen."""
    answers, names, declared = list(trust.fresh_answers()), knowledge.formula.fields, trust.declared
    limiting: tuple[str, ...] = ("obeys", "filter keeps", "orders", "sort keeps", "low filter", "low sort")
    limiting += ("near filter", "near sort")
    if doubts := [
        claim
        for claim in trust.doubts
        if claim.kind == "depth" or (claim.kind in limiting and claim.field in names)
    ]:
        return _joined(claim.when_broken for claim in sorted(doubts))
    for walk in (trust.walk(answer.query) for answer in answers if answer.query.page == 2):
        if walk.wraps:
            return f"the site's pages start again from the top after {walk.count} results"
        if walk.pages and walk.is_sound and not walk.is_whole and not walk.next_query:
            return f"the site's list stops after {walk.count} results, and there may be more"
    if any(answer.flawed and not answer.is_unanswered for answer in answers):
        return "some of the site's rows could not be read"
    if any(answer.is_unanswered for answer in answers):
        return "the site answered some searches with another page than a list of their matches"
    if answers and all(answer.more is None and answer.total is None for answer in answers):
        return "the site does not say whether more results follow"
    unfiltered = [name for name in names if not knowledge.catalog[name].filter]
    if unfiltered:
        words = ("what the titles say" if is_derived(name, declared) else name for name in unfiltered)
        return f"the site cannot filter by {_joined(words, ' or ')}, and too many rows match to see all"
    return "too many rows are alike for the site's filters to tell them apart"


def _joined(clauses: Iterable[str], between: str = "; ") -> str:
    return between.join(dict.fromkeys(clauses))
