"""How likely an unseen row is to be among the best, given its value of one field.

Rows that are near each other in price tend to be alike in size, rating and the rest. So the nearest known
rows lend their other values to the unseen ones. The rows imagined in this way are ranked together with the
known ones, and the *merit* of a score is how near the top that puts it. Merit decides where to ask. The
*chance* of beating the rows in hand decides whether to go on asking.

Lenders alone would keep the search wherever it began: the rim of what has been read always looks a little
better than prices of which nothing is known. So a place where few rows have been seen gets the *benefit* of
the doubt: its rows differ more from each other than their lenders do, and its merit counts for more. One
page there takes that away again. Prices that the formula makes hopeless stay so.

Only rows that pass the condition lend, and each place counts by the share of its rows that may pass.
"""

import numpy as np
from numpy.typing import NDArray

from rerank_core.index.rows import Numbers
from rerank_core.planner.find.passing import chance_to_pass
from rerank_core.planner.find.rounding import steady
from rerank_core.planner.find.survey import Survey

PLACES = 48  # at which rows are imagined
LENDERS = 128  # known rows, for each place
NEARNESS = 0.5  # a lender this far away counts half, in the log odds of its rank
STEEPNESS = 1.3  # a row that ranks twice as low as the last one wanted has the merit 1 / (1 + 2 ** this)
OPENNESS = 6.0  # the weight that lenders have between them however far away they are
CURIOSITY = 3.0  # lenders of average merit, which speak for places where few rows are known
FAVOURED = 0.4  # the weight of a lender from the site's own order, which may favour good rows
WIDENING = 0.5  # where no row has been seen, imagined values lie this much further from their mean
SCOUTING = 1.5  # and merit is this much higher, for what a page there would tell of its neighbours
EVIDENT = 24  # rows: more show a growth no more surely, since it may bend beyond them


class Promise:
    def __init__(self, survey: Survey, wanted: int, daring: float = 0) -> None:
        """Imagine the unseen rows. `daring` runs from 0, for no benefit of the doubt, to 1, for all of it."""
        self._survey, self.wanted, self.daring = survey, wanted, daring
        self._open = np.array(survey.open_ranks).T
        starts, ends = survey.spread.unseen_below(self._open)
        before = np.concatenate([[0], np.cumsum(ends - starts)])
        self._closed = starts - before[:-1]  # the unseen rows below each open range that do not count

        # Places part the unseen rows of the open ranges, more finely towards both ends.
        self._cuts = before[-1] * (1 - np.cos(np.linspace(0, np.pi, PLACES + 1))) / 2
        middles, unseen = (self._cuts[:-1] + self._cuts[1:]) / 2, np.diff(self._cuts)
        parts = np.minimum(before.searchsorted(middles, "right"), len(starts)) - 1
        self.ranks = survey.spread.rank_past(middles + self._closed[parts])
        """Where the places lie."""

        lenders, passing = _lenders(self.ranks, survey)
        benefits = daring * survey.spread.strangeness(self.ranks) if daring else np.zeros(PLACES)
        scores, weights = _imagined(self.ranks, lenders, survey, WIDENING * benefits)
        doubt = CURIOSITY / (weights.sum(axis=1) + CURIOSITY)
        weights *= (passing * doubt / CURIOSITY)[:, None]
        self._known = known = np.sort(
            np.concatenate([survey.knowledge.matches.scores, survey.knowledge.rivals])
        )
        pooled = np.concatenate([known, scores.ravel()])
        rows = np.concatenate([np.ones(len(known)), (weights * unseen[:, None]).ravel()])
        order = np.argsort(pooled)
        self._scores, self._ahead = pooled[order], np.concatenate([[0], np.cumsum(rows[order])])

        unknown = passing * doubt * wanted / max(survey.spread.rows, wanted)
        judged = np.empty((2, len(pooled)))
        judged[:, order] = self.merit_of(self._scores), self.chance_of(self._scores)  # quicker in order
        self.merits, self.chances = (weights * judged[:, len(known) :].reshape(2, *scores.shape)).sum(
            axis=2
        ) + unknown
        """What to expect of an unseen row at each place."""
        self.merits *= 1 + SCOUTING * benefits

    def chance_of(self, scores: Numbers) -> Numbers:
        """The chance of each score: near 1 if it beats the last row wanted, and falling fast below it."""
        ahead = self._known.searchsorted(scores, "right")
        chance: Numbers = np.where(np.isnan(scores), 0, 1 / (1 + (ahead / self.wanted) ** 2))
        return chance

    def merit_of(self, scores: Numbers) -> Numbers:
        """The merit of each score: near 1 among the best, and fading, as a near miss hints at hits."""
        ahead = self._ahead[self._scores.searchsorted(scores, "right")]  # a tie with the last is no gain
        merit: Numbers = np.where(np.isnan(scores), 0, 1 / (1 + (ahead / self.wanted) ** STEEPNESS))
        return merit

    def between(self, ranks: Numbers, direction: int) -> Numbers:
        """The summed merit, and chance, of the unseen rows in open ranges between each pair of ranks."""
        ends = (
            self._survey.spread.unseen_below(np.clip(ranks[..., None], *self._open), direction) - self._closed
        )
        sums = (np.append(0, np.cumsum(np.diff(self._cuts) * each)) for each in (self.merits, self.chances))
        return np.array([np.diff(np.interp(ends, self._cuts, each), axis=0)[0].sum(axis=1) for each in sums])


def _lenders(ranks: Numbers, survey: Survey) -> tuple[NDArray[np.intp], Numbers]:
    """The known rows that pass the condition, in the field's order, and the share that does at each rank."""
    matches, spread = survey.knowledge.matches, survey.spread
    known = np.flatnonzero(survey.is_inside)
    known = known[np.lexsort((matches.positions[known], survey.values[known]))]
    passes = ~matches.ruled_out[known]
    if passes.all() or not passes.any():
        return known, np.ones(len(ranks))
    theirs, ours = spread.warp(survey.values[known]), spread.warp(spread.value_at(ranks))
    return known[passes], chance_to_pass(theirs, passes, ours)


def _imagined(
    ranks: Numbers, lenders: NDArray[np.intp], survey: Survey, widening: Numbers
) -> tuple[Numbers, Numbers]:
    """For each rank and each of its lenders: the score of the row imagined there, and the lender's weight."""
    spread, knowledge = survey.spread, survey.knowledge
    theirs, ours = survey.values[lenders], spread.value_at(ranks)
    their_odds, our_odds = _log_odds(spread.rank_of(theirs), survey), _log_odds(ranks, survey)
    count = min(LENDERS, len(lenders))
    starts = np.clip(their_odds.searchsorted(our_odds, "right") - count // 2, 0, len(lenders) - count)
    near = starts[:, None] + np.arange(count)
    weights = 1 / (1 + ((their_odds[near] - our_odds[:, None]) / NEARNESS) ** 2) + OPENNESS / count
    if not survey.is_plain.all():
        weights *= np.where(survey.is_plain[lenders], FAVOURED, 1)[near]

    warped = spread.warp(theirs)
    moves = spread.warp(ours)[:, None] - warped[near]
    columns = {survey.field.name: ours[:, None]}
    for field in (knowledge.catalog[name] for name in knowledge.formula.fields if name not in columns):
        lent = knowledge.matches.column(field.name)[lenders]
        values = lent[near]
        if not field.choices:
            shifts = _growth(warped, lent) * moves
            if widening.any():
                shifts += widening[:, None] * _deviations(lent, near, shifts, weights)
            values = values * steady(np.exp(np.clip(shifts, -20, 20)))
        if field.discrete:
            values = np.round(np.round(values / field.step) * field.step, 9)
        columns[field.name] = np.clip(values, field.low, field.high)
    return np.broadcast_to(knowledge.formula.scores(columns), near.shape), weights


def _deviations(lent: Numbers, near: NDArray[np.intp], shifts: Numbers, weights: Numbers) -> Numbers:
    """How far each imagined value lies from the mean at its place, in logarithms. 0 if it has none."""
    is_usable = lent > 0
    logs, usable = np.log(np.where(is_usable, lent, 1))[near] + shifts, is_usable[near]
    weights = weights * usable
    means = (weights * logs).sum(axis=1) / (weights.sum(axis=1) + 1e-12)
    deviations: Numbers = (logs - means[:, None]) * usable
    return deviations


def _growth(along: Numbers, values: Numbers) -> float:
    """How fast a value grows along the field, as a power: dear packs are large.

    A link that may be chance counts less. A sure one counts in full however loose it is, or else every
    price far from the known rows would seem worse than it is.
    """
    usable = values > 0
    if np.count_nonzero(usable) < 3:
        return 0.0
    x, y = along[usable], np.log(values[usable])
    x, y = x - x.mean(), y - y.mean()
    xx, xy, yy = x @ x + 1e-9, x @ y, y @ y + 1e-9
    explained = xy**2 / (xx * yy)
    evidence = explained * min(len(x), EVIDENT)
    return float(xy / xx * evidence / (evidence + 1 - explained))


def _log_odds(ranks: Numbers, survey: Survey) -> Numbers:
    """Put ranks on a scale that stretches both ends, where rows differ most from page to page."""
    margin = survey.catalog.page_size / 2
    odds: Numbers = np.log((ranks + margin) / (survey.spread.rows - ranks + margin))
    return odds
