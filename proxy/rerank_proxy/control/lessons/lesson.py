"""A lesson: Rerank learns a site from the user's own tab.

It is automatic when it begins from a page in hand, whose rows are ranked at once. Otherwise, or where that
fails, the user shows examples, corrects the guesses, and has them tested.
"""

import asyncio
import contextlib
import dataclasses
import functools
from collections.abc import Callable, Coroutine
from pathlib import Path
from typing import Any, Literal

import msgspec

from rerank_core import FormulaError
from rerank_proxy.control.lessons.aside import aside
from rerank_proxy.control.lessons.page_in_hand import PageInHand
from rerank_proxy.control.lessons.renaming import follow_renames, renamed_site
from rerank_proxy.control.lessons.session import safe_session
from rerank_proxy.control.lessons.traffic import Exchanges, Traffic, hostname
from rerank_proxy.control.records import parsed
from rerank_proxy.engine import Engine
from rerank_proxy.engine.fault_log import log_fault
from rerank_proxy.errors import SiteError, Unwritable, UserError
from rerank_proxy.fetch import typed_request
from rerank_proxy.learn import (
    Draft,
    NotLearnt,
    confirm,
    free_name,
    save_profile,
    study,
    widened,
    write_untested,
)
from rerank_proxy.messages import Response
from rerank_proxy.rankings import BEST_BUY, Wanted, as_stored, choose, parse_ranking
from rerank_proxy.sites import Site, parse_site

_FIRST_ADVICE = (
    "Show a list in which each result has a link and a price or size. "
    "If the page fetches it from another host, tick that one in Rerank's popup."
)
_DRAWN_BY_SCRIPT = (
    "This page draws its results with a script, and Rerank has not seen the request behind them. Reload it. "
    "If it fetches them from another host, tick that one in Rerank's popup."
)

Correction = Callable[[Draft], None]


class Lesson:
    def __init__(self, engine: Engine, page_host: str, former: Site | None) -> None:
        """`page_host` is the tab's, as `host` or `host:port`. `former` is a profile to repair."""
        self.page_host, self.former = page_host, former
        self.name = former.name if former else free_name(hostname(f"//{page_host}") or "", engine.sites())
        self.traffic = Traffic(engine, self.name, page_host)
        self.stage: Literal["watching", "testing", "done"] = "watching"
        self.draft: Draft | None = None
        self.notes: list[str] = []
        """What is lacking, or what went wrong, in sentences."""
        self.is_automatic = False
        self.page: dict[str, Any] | None = None
        """The page in hand, ranked."""
        self._in_hand: PageInHand | None = None
        self._untested: str | None = None
        """The profile that stands in until the site has been asked."""
        self._engine = engine
        self._studied: Exchanges = []
        self._corrections: list[Correction] = []
        self._task: asyncio.Task[None] | None = None
        self._turn = asyncio.Lock()
        self._drawn = ""
        """The page as the tab showed it."""

    @property
    def is_busy(self) -> bool:
        return self._task is not None and not self._task.done()

    @property
    def has_lapsed(self) -> bool:
        """A recording ends by itself, so a lesson that was walked away from decrypts nothing for long."""
        return self.stage == "watching" and not self.traffic.hosts <= self._engine.hosts()

    @property
    def harmless_address(self) -> str | None:
        site = self._engine.sites().get(self.name) if self.stage == "done" else None
        return self._in_hand.harmless_address(site) if self._in_hand and site else None

    async def take_page(self, url: str, html: str) -> None:
        """Rank what a tab shows, save enough to read it again, and begin to learn the rest."""
        self.is_automatic = True  # at once, so that the tab waits for this and shows no guide
        request, self._drawn = typed_request(url), html
        body = Response(html.encode(), (("Content-Type", "text/html; charset=utf-8"),))
        async with self._turn:
            try:
                draft = await asyncio.to_thread(self._corrected_draft, [(request, body)])
            except NotLearnt as lack:
                self.notes, self.is_automatic = [f"Not found yet: {lack.part}. {_FIRST_ADVICE}"], False
                return
            self._in_hand = await asyncio.to_thread(PageInHand, request.url, draft)
            wider = None if self.former else widened(self._engine.sites().values(), draft)
            try:
                self._save_first_profile(draft, wider)
            except Unwritable as error:
                self.notes = [f"{error.cause} So only this page is ranked, and the site cannot be learnt."]
                self.is_automatic = False
                self._choose(self._in_hand.fitting(None), save=False)
                return
            # A known site's ranking may need fields that this one page does not show, and is not to be lost.
            own = self._engine.settings.current.site(self.name).formula
            text, may_replace = self._in_hand.fitting(own), not own or self._untested is not None
            self._choose(text, save=may_replace and text != (own or BEST_BUY))
            if not wider:
                self.stage, self.traffic.wants_page = "testing", self._in_hand.safe_url
                self._begin(self._learn_the_rest(self._in_hand))

    def _save_first_profile(self, draft: Draft, wider: str | None) -> None:
        if wider:
            save_profile(self._engine.home, wider)
            self.name, self.stage = parse_site(wider, "The widened profile").name, "done"
            self._forget()
        elif not self.former:
            self._untested = write_untested(draft.cautious_profile)
            save_profile(self._engine.home, self._untested)

    def rank_by(self, text: str) -> None:
        if self._in_hand is None:
            raise UserError("Rerank no longer has this page. Rank it again from the toolbar button.")
        try:
            parse_ranking(text, self._in_hand.catalog.fields)
        except FormulaError as error:
            raise UserError(str(error)) from error
        self._choose(text)

    def catch_up(self) -> None:
        """Begin to study whatever has been recorded since the last look."""
        is_idle = self.stage == "watching" and not (self.is_busy or self.is_automatic)
        if is_idle and (seen := self.traffic.exchanges()) != self._studied:
            self._studied = seen
            self._begin(self._study(seen))

    async def correct(self, correction: Correction) -> None:
        async with self._turn:
            await asyncio.to_thread(correction, self._open_draft())
            self._corrections.append(correction)

    async def finish(self) -> None:
        async with self._turn:
            draft = self._open_draft()
            self.stage = "testing"
            self.traffic.renew_allowance()
            self._begin(self._test(draft))

    def end(self) -> None:
        if self._task:
            self._task.cancel()
        self._forget()

    def _open_draft(self) -> Draft:
        if self.draft is None or self.stage != "watching":
            raise UserError("There is no draft to change. Search the site first.")
        return self.draft

    def _begin(self, work: Coroutine[Any, Any, None]) -> None:
        self._task = asyncio.create_task(self._explaining(work))

    async def _explaining(self, work: Coroutine[Any, Any, None]) -> None:
        self.notes = []
        try:
            await work
        except (SiteError, UserError) as error:
            self.notes = [str(error)]
        except Exception as error:
            log_fault("Learning a site", error)
            self.notes = ["Rerank met an error of its own on this site. Another example may get past it."]
        if self.stage == "testing" and asyncio.current_task() is self._task:
            self.stage, self.is_automatic, self._studied = "watching", False, self.traffic.exchanges()

    def _choose(self, text: str, *, save: bool = True) -> None:
        assert self._in_hand, "a ranking is chosen for a page"
        with self._engine.settings.editing(may_wait=True) as settings:
            chosen, topic = settings.site(self.name), self._in_hand.topic
            chosen.enabled = True
            if save:
                choose(settings, self.name, topic, text)
            wanted = Wanted.of(settings, self.name, topic)
        wanted = wanted if save else wanted._replace(ranking=as_stored(text))
        self.page = {"name": self.name} | self._in_hand.record(wanted, chosen.hidden)

    async def _learn_the_rest(self, page: PageInHand) -> None:
        """Scripts have changed what the tab shows, and our queries will get the page as the site sends it."""
        exchange = await self.traffic.page_as_sent(page)
        draft = None
        with contextlib.suppress(NotLearnt):
            draft = await asyncio.to_thread(self._corrected_draft, [exchange])
        if draft is None or not page.has_rows_of(draft):
            site = self._engine.sites().get(self.name)
            self._drop_if_untested(site.path if site else None)
            draft = await self._draft_of_the_script(page, exchange[1])
        self.draft = draft
        await self._test(draft)

    async def _draft_of_the_script(self, page: PageInHand, as_sent: Response) -> Draft:
        """A script fetched the rows before Rerank was watching. So the tab reloads, to show how."""
        async with contextlib.aclosing(self.traffic.after_reloading(as_sent)) as recordings:
            async for exchanges in recordings:
                with contextlib.suppress(NotLearnt):
                    draft = await asyncio.to_thread(self._corrected_draft, exchanges)
                    if page.has_rows_of(draft):
                        return draft
        raise SiteError(_DRAWN_BY_SCRIPT)

    def _drop_if_untested(self, path: Path | None) -> None:
        """Delete the profile that stood in. It is of no use to keep, unless the user has edited it."""
        if self._untested and path and path.read_bytes() == self._untested.encode():
            path.unlink()

    async def _study(self, exchanges: Exchanges) -> None:
        async with self._turn:
            try:
                self.draft = await asyncio.to_thread(self._corrected_draft, exchanges)
            except NotLearnt as lack:
                self.notes = [f"Not found yet: {lack.part}. {_FIRST_ADVICE}"]

    def _corrected_draft(self, exchanges: Exchanges) -> Draft:
        draft = study(exchanges, self.name, self.former, self._drawn)
        for correction in self._corrections:
            with contextlib.suppress(UserError):  # the new draft may have come to the same by itself
                correction(draft)
        if self.page_host not in draft.frame.hosts:
            draft.frame = msgspec.structs.replace(draft.frame, page_hosts=(self.page_host,))
        return draft

    async def _test(self, draft: Draft) -> None:
        engine = self._engine
        draft = dataclasses.replace(draft, former=draft.former and renamed_site(draft.former, draft.renames))
        draft, send = await safe_session(draft, functools.partial(self.traffic.send, draft))
        learnt = await aside(functools.partial(confirm, draft, budget=self.traffic.allowance.left), send)
        former = save_profile(engine.home, learnt.text).former
        sites = engine.sites().values()
        with engine.settings.editing(may_wait=True) as settings:
            if self.former or self._untested:
                follow_renames(settings, self.name, draft.renames, sites)
            chosen = settings.site(self.name)
            chosen.enabled = True
            if self._untested and not parsed(chosen.formula or BEST_BUY, learnt.site.fields):
                chosen.formula = learnt.site.fields[0].name
        self._drop_if_untested(former)
        kept = [f"The old profile is kept as {former.name}."] if former and former.exists() else []
        self.stage, self.notes = "done", [*learnt.notes, *kept]
        self._forget()

    def _forget(self) -> None:
        self.traffic.stop_watching()
        self.draft, self._studied = None, []
