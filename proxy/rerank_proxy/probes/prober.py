"""Sends what the core's examiner wants asked of a site, and reports its verdicts."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from math import inf
from typing import Literal

from rerank_core.claims import Claim, without
from rerank_core.examiner import TRIALS, Examiner
from rerank_core.index.history import History
from rerank_core.proof.absorb import Recorder
from rerank_core.proof.audit import audit
from rerank_core.proof.trials.inquiry import Untested
from rerank_core.proof.trials.wording import breach
from rerank_core.proof.trust import Trust
from rerank_core.query import Page, Query
from rerank_proxy.errors import SiteError
from rerank_proxy.probes.asker import CountedAsker, GiveUp
from rerank_proxy.sites.search import SearchRequest

_MOST_HEARINGS = 6


class Prober:
    """One brief test of some claims around one search. Once it has run, it is the report."""

    def __init__(self, search: SearchRequest, asker: CountedAsker, claims: Collection[Claim]) -> None:
        self.search, self._asker, self._claims = search, asker, claims
        self.plain = replace(search.query, page=1, cursor=None)
        self.trust = Trust(History(), search.catalog, search.query.box, 0, inf)
        self._recorder = Recorder(self.trust, frozenset())
        self._examiner = Examiner(self._recorder, brief_around=self.plain)
        self.offenders = self._recorder.settler.offenders
        self.pages: dict[Query, Page] = {}
        self.stopped: str | None = None
        """Why the asking ended early, if it did."""
        self._failed: list[Query] = []
        """The queries that have failed since the last answer that could be read."""

    @property
    def requests(self) -> int:
        return self._asker.requests

    @property
    def reasons(self) -> dict[Claim, str]:
        """For each claim: what bore it out, what broke it, or why neither happened."""
        said, untested = self._examiner.reasons, self.stopped or str(Untested())
        return {
            claim: said.get(claim) or (claim.when_broken if claim in self.trust.doubts else untested)
            for claim in self._claims
        }

    def outcome(self, claim: Claim) -> Literal["holds", "fails", "untested"]:
        history = self.trust.history
        return "fails" if claim in history.doubts else "holds" if history.has_held(claim) else "untested"

    def holds(self, claim: Claim) -> bool:
        return self.outcome(claim) == "holds"

    async def run(self, known: Iterable[tuple[Query, Page]]) -> "Prober":
        """Each verdict is reached only at the end, since any answer may bear on any claim."""
        pages, examiner = dict(known), self._examiner
        try:
            first = pages.pop(self.plain, None) or await self._fetch(self.search, self.plain)
        except GiveUp as reason:
            raise SiteError(f"The search itself cannot be read: {reason}.") from reason
        for query, page in ((self.plain, first), *pages.items()):
            self._enter(query, page)
        try:
            for claim in sorted(self._claims, key=self._urgency):
                while queries := next(examiner.queries_for([claim]), None):
                    await self._ask(queries[0])
                if claim.kind == "paging":
                    await self._ask_for_page_one()
        except GiveUp as reason:
            self.stopped = str(reason)
        if self._failed and (
            self._asker.stopped_by or (len(self._failed) > 1 and not await self._asker.make_sure_of_site())
        ):
            self.stopped = self.stopped or examiner.failures[self._failed[0]]
            for query in self._failed:  # the site is at fault, and not the claims
                del examiner.failures[query]
        examiner.conclude(self._claims)
        return self

    def _urgency(self, claim: Claim) -> tuple[object, ...]:
        """The budget may not reach the last."""
        catalog = self.search.catalog
        is_choice = claim.kind == "filter" and catalog[claim.field].filter == "value"
        kind = list(TRIALS).index("asc" if claim.kind == "desc" else claim.kind)
        return is_choice, kind, ["", *catalog.by_name].index(claim.field)

    async def _ask(self, query: Query) -> None:
        try:
            self._enter(query, await self._fetch(self.search, query))
        except SiteError as error:
            self._failed.append(query)
            self._examiner.failures[query] = str(error)
            self._enter(query, Page([], flawed=True))

    async def _ask_for_page_one(self) -> None:
        """If pages count from 0, what we take for page 2 is the third, and only asking for "1" shows it."""
        search, second = self.search, replace(self.plain, page=2)
        if "{page}" not in search.profile.search.page or not self.pages.get(second, Page([])).rows:
            return
        turned = search.recognise(search.request_for(second))
        if turned and turned.request_for(self.plain) != search.request_for(self.plain):
            try:
                one = {row.id for row in (await self._fetch(turned, self.plain)).rows}
            except SiteError:
                one = set()
            if not any(row.id in one for row in self.pages[self.plain].rows):
                self._examiner.refute(Claim("paging"), "page 1 is not the first. Check search.first_page")

    async def _fetch(self, search: SearchRequest, query: Query) -> Page:
        request = search.request if query == search.query else search.request_for(query)
        page = search.read(query, await self._asker.send(request)).page
        self._failed.clear()
        return page

    def _enter(self, query: Query, page: Page) -> None:
        """A dispute is settled by hearing the same answers again, since a probe is over in seconds."""
        recorder, trust, reasons = self._recorder, self.trust, self._examiner.reasons
        self.pages[query] = page
        # A row that lies less than a step outside its bounds breaks only the claim that they are exact.
        loosened = without(trust.catalog, {Claim("bounds", name) for name in query.box})
        strict, loose = (audit(query, page, trust.declared, each, 0) for each in (trust.catalog, loosened))
        for claim in strict.broken.keys() - loose.broken.keys():
            recorder.settler.doubt(Claim("bounds", claim.field), strict.broken[claim], 1)
        for _ in range(_MOST_HEARINGS if query.page else 0):
            recorder.absorb(query, self.pages[query], 1)
            for claim, rows in self.offenders.items():
                if rows and claim not in reasons and (field := trust.declared.by_name.get(claim.field)):
                    reasons[claim] = breach(claim, field, rows, query, self.pages[query])
            if not (again := recorder.settler.to_ask):
                return
            query = again[0]
