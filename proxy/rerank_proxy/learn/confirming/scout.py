"""The answers that learning gets, as tables. Those to right guesses are kept as further examples."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from urllib.parse import urljoin

from rerank_core import Page, Query
from rerank_proxy.errors import SiteError
from rerank_proxy.fetch import refusal
from rerank_proxy.learn.answers.tables import ParsedAnswer, Table
from rerank_proxy.learn.requests.structure import host_of, terms_of
from rerank_proxy.messages import Request, Response, header
from rerank_proxy.probes.asker import CountedAsker, GiveUp, Send, key_for
from rerank_proxy.sites import Profile, Site, Unrecognised


class Scout(CountedAsker):
    patience = 4  # many guesses are wrong

    def __init__(self, examples: Sequence[Table], send: Send, budget: int) -> None:
        super().__init__(examples[0].answer.request, self._read, send, budget)
        self.begin_with(examples)
        self.signed: tuple[Profile, list[Table], Profile] | None = None
        """The last profile that was given its signs, the answers that those came from, and the result."""

    def begin_with(self, examples: Sequence[Table]) -> None:
        self.tables = list(examples)
        """The answers to learn from, the plainest first. Those to wrong guesses are not among them."""
        self._read_as = {key_for(table.answer.request): table for table in examples}
        self._answers = {key: table.answer.response for key, table in self._read_as.items()}

    @property
    def plain(self) -> Table:
        return self.tables[0]

    def keep(self, table: Table) -> None:
        if table not in self.tables:
            self.tables.append(table)

    def make_plain(self, table: Table) -> None:
        self.tables = [table, *(other for other in self.tables if other is not table)]

    async def send(self, request: Request) -> Response:
        self.keep(table := await self._remembered(request))
        return table.answer.response

    async def attempt(self, request: Callable[[], Request]) -> Table | None:
        """The answer to a guess, which is not kept. None if it could not be written, sent or answered."""
        try:
            return await self._remembered(request())
        except (SiteError, GiveUp, ValueError):
            return None

    async def answer(self, profile: Profile, query: Query, start: Request | None = None) -> Table | None:
        """An attempt at a query of the plain search, or of another, as a profile writes it."""
        search = Site(profile, {}).read_request(start or self.plain.answer.request)
        return await self.attempt(lambda: search.request_for(query)) if search else None

    async def page(self, profile: Profile, query: Query, start: Request | None = None) -> Page | None:
        """The same, as the profile reads it."""
        search = Site(profile, {}).read_request(start or self.plain.answer.request)
        table = await self.answer(profile, query, start)
        with contextlib.suppress(Unrecognised):
            return search.read(query, table.answer.response).page if search and table is not None else None
        return None

    async def _remembered(self, request: Request) -> Table:
        """Only a redirect that tidies the address is followed. Any other leads to another question."""
        response = await super().send(request)
        if moved := _tidied(request, response):
            response = await super().send(moved)
        if (key := key_for(request)) not in self._read_as:
            self._read_as[key] = self._as_table(request, response)
        return self._read_as[key]

    def _read(self, request: Request, response: Response) -> int:
        if _tidied(request, response):
            return 0
        table = self._as_table(request, response)
        self._read_as.setdefault(key_for(request), table)
        return len(table)

    def _as_table(self, request: Request, response: Response) -> Table:
        table = Table(self.plain.listing, ParsedAnswer(request, response))
        # Some sites send "no matches" as a 404.
        if response.status != 200 and (response.status != 404 or len(table)):
            raise Unrecognised(f"the site answered with status {response.status}")
        # A shop's every page may mention a captcha, for its login form. Only a new mention counts.
        if not len(table) and not refusal(self.plain.answer.response) and (refused := refusal(response)):
            raise refused
        return table


def _tidied(request: Request, response: Response) -> Request | None:
    location = header(response.headers, "Location") if 300 <= response.status < 400 else None
    with contextlib.suppress(ValueError):
        moved = replace(request, url=urljoin(request.url, location))
        is_the_same = host_of(moved) == host_of(request) and {*terms_of(moved)} == {*terms_of(request)}
        return moved if location and request.method == "GET" and is_the_same else None
    return None
