"""A tab shows a page, and then whatever "load more" adds to it. Each is a part; one status covers all."""

from collections.abc import Sequence
from dataclasses import dataclass

import msgspec

from rerank_proxy.engine.pages.budgets import BackgroundRun
from rerank_proxy.engine.pages.order.pinning import PinnedPage, PinnedRow, Pins, Standing
from rerank_proxy.engine.pages.order.room import Room
from rerank_proxy.engine.pages.shown import Shown
from rerank_proxy.engine.pages.status import State, ViewStatus
from rerank_proxy.engine.ranking.run import Run
from rerank_proxy.fetch import BUDGET_SPENT, Pause

_PLAIN_REASONS = {BUDGET_SPENT: "Rerank has asked the site as often as it may for one page"}


@dataclass(eq=False)
class Part:
    view_id: str
    page: int
    room: Room
    run: Run
    pins: Pins
    pinned: PinnedPage | None = None
    """None if too little is known to fill it."""
    is_waiting: bool = True
    """For the search, before it is filled."""
    shown: Shown | None = None
    moved: bool = False
    """Its rows were written into the site's answer."""
    background: BackgroundRun | None = None
    earlier_requests: int = 0
    held_back: str | None = None
    """Why it has little or nothing to spend."""
    offers_better: bool = True
    """False once accepting better rows has failed to bring them."""

    @property
    def rows(self) -> list[PinnedRow]:
        return self.pinned.rows if self.pinned else []

    def better_rows(self, run: Run) -> set[str]:
        if self.pinned is None:
            return set()
        return Standing(self.pins, self.page, [self.pinned], run.progress, run.formula.hidden).better_rows


def ranked_status(plain: ViewStatus, parts: Sequence[Part], pause: Pause | None) -> ViewStatus:
    """Without the rows."""
    first, last = parts[0], parts[-1]
    # The last part wants the most rows, so its run can judge them all.
    progress, pages = last.run.progress, [part.pinned for part in parts if part.pinned]
    standing = Standing(last.pins, first.page, pages, progress, last.run.formula.hidden) if pages else None
    state, reason = _state(plain, last, standing, pause)
    better_rows = (
        len(standing.better_rows) if standing else len(progress.ranking.rows[: progress.ranking.exact])
    )
    rows, offset = [row for part in parts for row in part.rows], last.pins.offset(first.page)
    unranked = progress.count_unranked(plain.total if plain.exact_total else None)
    written = next((at for at, part in enumerate(parts) if not part.moved), len(parts))
    reached = offset + len(rows)
    return msgspec.structs.replace(
        plain,
        state=state,
        reason=reason,
        proven=standing.proven if standing else 0,
        shown=len(rows),
        unranked=unranked,
        scoreless=unranked or sum(row.score is None and not row.ruled_out for row in rows),
        looked_at=progress.looked_at,
        requests=sum(part.earlier_requests for part in parts)
        + sum(run.allowance.sent for run in {part.run for part in parts}),
        better_rows=better_rows if first.offers_better else 0,
        late_rows=standing.late_rows if standing else 0,
        can_continue=state == "partial" and progress.wants_more,
        doubts=progress.doubts,
        offset=offset,
        parts=[len(part.rows) for part in parts if part.pinned],
        moved=first.moved,
        in_page=sum(len(part.rows) for part in parts[:written]),
        has_more=bool(rows) and (reached < progress.looked_at or not last.room.is_last),
    )


def _state(
    plain: ViewStatus, last: Part, standing: Standing | None, pause: Pause | None
) -> tuple[State, str | None]:
    run, is_exact = last.run, standing is not None and standing.is_exact
    reason = (last.held_back if run.reason == BUDGET_SPENT else None) or run.reason or last.held_back
    reason = _PLAIN_REASONS.get(reason or "", reason)
    is_running = last.background and not last.background.task.done()
    if plain.loading_more or last.is_waiting or (is_running and not is_exact):
        return "searching", "the search is still going on"
    if is_exact:
        return "exact", None
    if standing is None and run.progress.ranking.exact:
        return "partial", "the ranking is ready now"
    if standing is None:
        return "partial", f"it lies too deep to rank{f' ({reason})' if reason else ''}"
    if run.progress.ranking.exact:
        return "partial", "better products turned up after a page was shown"
    return ("paused", str(pause)) if pause else ("partial", reason)
