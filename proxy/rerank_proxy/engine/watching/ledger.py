"""The file of alerts. An alert and the note that it was told are one write, so no crash repeats it."""

import contextlib
import time
from collections.abc import Iterable, Iterator
from functools import lru_cache
from math import inf
from typing import Literal

import msgspec

from rerank_core.index.store import Store
from rerank_proxy.engine.comparing.report import ShopProduct
from rerank_proxy.formatting import age_text
from rerank_proxy.home import Home, locked, write_private
from rerank_proxy.saved.searches import SavedSearch

AlertKind = Literal["below", "lowest", "back"]

_MOST_ALERTS = 100
_ALERT_SECONDS = 30 * 24 * 3600


class Alert(msgspec.Struct):
    kind: AlertKind
    words: str
    row: ShopProduct
    heading: str
    text: str
    time: float
    is_shown: bool = False
    """A browser has taken it for a notification."""


class Watch(msgspec.Struct):
    """What the checks of one search have found so far."""

    checked: float = 0
    trouble: str | None = None
    """Why the latest check is not the whole truth."""
    failures: int = 0
    """In a row."""
    best: ShopProduct | None = None
    basis: tuple[str, ...] = ()
    """The currency and the formula. Scores on another basis do not compare."""
    told: Alert | None = None
    """The latest alert of a score below the mark, for as long as the best stays below."""
    lowest: float | None = None
    days: list[int] = []
    """Those of the whole checks since the basis last changed."""
    sold_out: list[tuple[str, str]] = []
    """By shop and id."""
    readings: dict[str, str] = {}
    """By shop, a digest of how its prices were last read."""
    rereadings: int = 0
    """How often one of those has changed. Earlier scores may then have been misread."""

    @property
    def standing(self) -> str:
        if not self.checked:
            return "Not checked yet."
        age = age_text(time.time() - self.checked)
        if self.trouble:
            return f"The check {age} failed: {self.trouble}."
        found = f"{self.best.figure} at {self.best.shop}" if self.best else "no match"
        return f"Checked {age}: {found}."


class Ledger(msgspec.Struct):
    watches: dict[str, Watch] = {}
    """By the key of their words."""
    alerts: list[Alert] = []
    """The oldest first."""
    sending_trouble: str | None = None


def read_ledger(home: Home) -> Ledger:
    """One that is missing or damaged is empty. It holds nothing that the user wrote."""
    try:
        return msgspec.json.decode(home.alerts.read_bytes(), type=Ledger)
    except (OSError, msgspec.DecodeError, UnicodeDecodeError):
        return Ledger()


def has_unshown_alerts(home: Home) -> bool:
    """It is asked every second, so the file is read only when it has changed."""
    try:
        status = home.alerts.stat()
    except OSError:
        return False
    return _has_unshown_alerts(home, (status.st_mtime_ns, status.st_size, status.st_ino))


@lru_cache(maxsize=1)
def _has_unshown_alerts(home: Home, _version: object) -> bool:
    return not all(alert.is_shown for alert in read_ledger(home).alerts)


def watches_of(home: Home, things: Iterable[SavedSearch]) -> dict[SavedSearch, Watch]:
    """For those that are watched."""
    watches = read_ledger(home).watches
    return {thing: watches.get(thing.topic.key, Watch()) for thing in things if thing.watched}


@contextlib.contextmanager
def editing_ledger(home: Home) -> Iterator[Ledger]:
    with locked(home.alerts.with_suffix(".lock")):
        ledger = read_ledger(home)
        yield ledger
        recent = [alert for alert in ledger.alerts if alert.time > time.time() - _ALERT_SECONDS]
        ledger.alerts = recent[-_MOST_ALERTS:]
        write_private(home.alerts, msgspec.json.encode(ledger))


def clear_history(home: Home, store: Store, site: str | None, before: float = inf) -> None:
    """Clear the store, and with it what the checks saw: at one site or at all, before a time."""

    def goes(row: ShopProduct | None) -> bool:
        return row is not None and site in (None, row.site) and row.seen < before

    store.clear(site, before)
    if home.alerts.exists():
        with editing_ledger(home) as ledger:
            ledger.alerts = [alert for alert in ledger.alerts if not goes(alert.row)]
            for key, watch in ledger.watches.items():
                watch.sold_out = [each for each in watch.sold_out if site not in (None, each[0])]
                if goes(watch.best) or (watch.told and goes(watch.told.row)):
                    ledger.watches[key] = Watch()
