"""Keeps to a site's limits across tabs and processes, through one small file for each site.

The files are apart from the store, so that clearing history lifts no pause.
"""

import asyncio
import contextlib
import os
import time
from collections import Counter
from collections.abc import AsyncIterator, Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple, Protocol
from urllib.parse import quote

import filelock
import msgspec

from rerank_core.system import make_private_folder
from rerank_proxy.errors import Unwritable
from rerank_proxy.fetch.allowance import Allowance
from rerank_proxy.fetch.quotas import announced_quota
from rerank_proxy.fetch.refusals import Stopped
from rerank_proxy.home import note_saved, note_unsaved
from rerank_proxy.messages import Headers

_POLL_SECONDS = 0.02
_LOCK_SECONDS = 1
_USERS_SHARE = 1 / 3
_USUAL_QUOTA_SECONDS = 60
_SHORT_WAIT_SECONDS = 3


class Pace(Protocol):
    @property
    def per_second(self) -> float: ...
    @property
    def burst(self) -> int: ...
    @property
    def parallel(self) -> int: ...
    @property
    def per_day(self) -> int: ...


class Pause(NamedTuple):
    until: float
    reason: str
    stepped_aside: bool = False
    """The site refused the user's own request, so its traffic is left alone altogether."""

    def __str__(self) -> str:
        far = self.until - time.time() > 20 * 3600
        moment = time.strftime("%d %B, %H:%M" if far else "%H:%M", time.localtime(self.until + 59))
        return f"{self.reason}, so Rerank waits until {moment}"


class _Ledger(msgspec.Struct):
    owed: float = 0
    """Recent requests, which drain away at the site's rate. A burst may pile up, and no more."""
    owed_at: float = 0
    day: str = ""
    today: int = 0
    pause: Pause | None = None
    quota: int = 0
    """The most requests that the site has said it allows in one period."""
    spare: float = 0
    """How many of those may still be ours, before `quota_until`."""
    quota_until: float = 0
    edited_at: float = 0

    def move_to(self, now: float) -> None:
        """Date the ledger. If the clock has gone back, its waits move with it and so keep their length."""
        back, self.edited_at = max(0, self.edited_at - now), now
        self.quota_until -= back
        if self.pause:
            self.pause = self.pause._replace(until=self.pause.until - back)


class Pacer:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        # Where the disk fails, this process still keeps to the limits by itself.
        self._unsaved: dict[str, _Ledger] = {}
        self._in_flight: Counter[str] = Counter()

    def paused(self, site: str) -> Pause | None:
        ledger = self._read(site)
        if ledger.edited_at > time.time():
            with self._editing(site) as ledger:  # which moves it to the present
                pass
        return ledger.pause if ledger.pause and ledger.pause.until > time.time() else None

    def pause(self, site: str, pause: Pause) -> None:
        with self._editing(site) as ledger:
            old = ledger.pause if ledger.pause and ledger.pause.until > time.time() else pause
            ledger.pause = max(pause, old)._replace(stepped_aside=pause.stepped_aside or old.stepped_aside)

    def note_quota(self, site: str, headers: Headers, *, is_ours: bool = False) -> None:
        """Where an answer announces how many requests are left, keep a third of the quota for the user."""
        quota = announced_quota(headers)
        if quota.remaining is None:
            return
        with self._editing(site) as ledger:
            now, under_way = time.time(), self._in_flight[site] - is_ours
            ledger.quota = quota.limit or max(ledger.quota, quota.remaining + 1)
            spare = quota.remaining - under_way - _USERS_SHARE * ledger.quota
            # Answers overtake each other, so while others are under way this one may not be the latest word.
            ledger.spare = min(spare, ledger.spare) if under_way and now < ledger.quota_until else spare
            ledger.quota_until = now + (quota.renewed_in or _USUAL_QUOTA_SECONDS)

    @contextlib.asynccontextmanager
    async def turn(self, site: str, limits: Pace, allowance: Allowance) -> AsyncIterator[None]:
        """Wait until one request may go, and hold its place while it is under way. Raises Stopped."""
        while True:
            allowance.check()
            with self._place(site, limits.parallel) as has_place:
                delay = self._take(site, limits, allowance) if has_place else _POLL_SECONDS
                if not delay:
                    yield
                    return
            await asyncio.sleep(delay)

    def _take(self, site: str, limits: Pace, allowance: Allowance) -> float:
        """Count one request and return 0, or return how long to wait before trying again."""
        with self._editing(site) as ledger:
            now, today = time.time(), date.today().isoformat()
            if ledger.pause and ledger.pause.until > now:
                raise Stopped(str(ledger.pause))
            if ledger.day != today:
                ledger.day, ledger.today = today, 0 if today > ledger.day else ledger.today
            if ledger.today >= limits.per_day and not allowance.beyond_daily_cap:
                raise Stopped(f"today's limit of {limits.per_day:,} requests to this site is reached")
            if ledger.spare < 1 and (wait := ledger.quota_until - now) > 0:
                if wait > _SHORT_WAIT_SECONDS:
                    raise Stopped("the site allows only so many requests, and the rest are left to you")
                return wait
            drained = max(0, now - ledger.owed_at) * limits.per_second
            ledger.owed, ledger.owed_at = max(0, ledger.owed - drained), now
            if ledger.owed + 1 > limits.burst:
                return (ledger.owed + 1 - limits.burst) / limits.per_second
            ledger.owed += 1
            ledger.today += 1
            ledger.spare -= 1
            allowance.spend()
            return 0

    @contextlib.contextmanager
    def _place(self, site: str, parallel: int) -> Iterator[bool]:
        """One of a site's places is a file lock, which the system frees even if its holder is killed."""
        with contextlib.ExitStack() as held:
            has_place = self._in_flight[site] < parallel and any(
                self._lock(held, self._path(site, f"place{number}"), 0) for number in range(parallel)
            )
            self._in_flight[site] += has_place
            try:
                yield has_place
            finally:
                self._in_flight[site] -= has_place

    @contextlib.contextmanager
    def _editing(self, site: str) -> Iterator[_Ledger]:
        with contextlib.ExitStack() as held:
            self._lock(held, self._path(site, "lock"), _LOCK_SECONDS)
            ledger = self._read(site)
            ledger.move_to(time.time())
            held.callback(self._write, site, ledger)  # also where a request is refused
            yield ledger

    def _lock(self, held: contextlib.ExitStack, path: Path, seconds: float) -> bool:
        """False if another holds the lock. One that cannot be made at all holds nobody back."""
        try:
            make_private_folder(self._folder)
            held.enter_context(filelock.FileLock(path, mode=0o600).acquire(seconds, poll_interval=0.001))
        except filelock.Timeout:
            return False
        except OSError:
            pass
        return True

    def _read(self, site: str) -> _Ledger:
        try:
            saved = self._unsaved.get(site)
            return saved or msgspec.json.decode(self._path(site, "json").read_bytes(), type=_Ledger)
        except (OSError, msgspec.DecodeError):
            return _Ledger()

    def _write(self, site: str, ledger: _Ledger) -> None:
        # Not synced to the disk: this runs for every request, and losing it costs one burst at most.
        draft = self._path(site, "draft")
        try:
            make_private_folder(self._folder)
            with open(draft, "wb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
                file.write(msgspec.json.encode(ledger))
            draft.replace(self._path(site, "json"))
        except OSError as error:
            self._unsaved[site] = ledger
            loss = "Pauses and the count of requests last only until Rerank stops."
            note_unsaved(self._folder, Unwritable(self._folder, error), loss)
        else:
            self._unsaved.pop(site, None)
            note_saved(self._folder)

    def _path(self, site: str, kind: str) -> Path:
        return self._folder / f"{quote(site, safe='')}.{kind}"


class UnsavedPacer(Pacer):
    """Counts on from what the files say and obeys their pauses, but writes nothing."""

    def _lock(self, held: contextlib.ExitStack, path: Path, seconds: float) -> bool:
        return True

    def _read(self, site: str) -> _Ledger:
        saved = Pacer(self._folder)._read(site)
        ledger = self._unsaved.get(site, saved)
        ledger.pause = max(filter(None, (ledger.pause, saved.pause)), default=None)
        return ledger

    def _write(self, site: str, ledger: _Ledger) -> None:
        self._unsaved[site] = ledger
