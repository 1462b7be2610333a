"""How many requests one piece of work may still send."""

from dataclasses import dataclass

from rerank_proxy.fetch.refusals import Stopped

BUDGET_SPENT = "the request budget ran out"


@dataclass
class Allowance:
    left: int
    sent: int = 0
    """Every attempt counts, retries included."""
    beyond_daily_cap: bool = False
    stopped_because: str | None = None

    def stop(self, reason: str) -> None:
        """Send nothing more, not even what is already waiting its turn. The first reason stands."""
        self.stopped_because = self.stopped_because or reason

    def check(self) -> None:
        if self.stopped_because:
            raise Stopped(self.stopped_because)
        if self.left < 1:
            raise Stopped(BUDGET_SPENT)

    def spend(self) -> None:
        self.left -= 1
        self.sent += 1
