"""Chooses the session in which a site is learnt. Nothing is known yet of what its searches do to the user's.

So a guest asks, and a new one each time, since the site may remember a guess. Where a guest is shown no list,
the user's session may turn pages and no more, and only if the examples left it as it was.
"""

from dataclasses import replace

from rerank_proxy.errors import SiteError
from rerank_proxy.fetch import Missing
from rerank_proxy.fetch.guests import Guest, Send, bears_token, renews_session, session_cookies
from rerank_proxy.learn import Draft
from rerank_proxy.learn.answers.tables import ParsedAnswer, Table
from rerank_proxy.learn.leads import Leads
from rerank_proxy.messages import Fetched, Request

_NOT_SAFE = (
    "This site shows its products only to you, and asking for more could disturb your basket or sign-in. "
    "So Rerank can rank only the page that you are on."
)


def as_new_guest(send: Send) -> Send:
    async def send_without_session(request: Request) -> Fetched:
        return await Guest(send).send(request)

    return send_without_session


async def safe_session(draft: Draft, send: Send) -> tuple[Draft, Send]:
    """What to test, and how to ask. Raises SiteError if no way is safe."""
    plain = draft.tables[0].answer.request
    if not session_cookies(plain) and not bears_token(plain):
        return draft, as_new_guest(send)
    if not bears_token(plain) and (seen := await _as_a_guest_sees_it(draft, as_new_guest(send))):
        return seen, as_new_guest(send)
    if any(renews_session(each.answer.request, each.answer.response.headers) for each in draft.tables):
        raise SiteError(_NOT_SAFE)
    # An app that signs its calls states the whole search in each, so there is nothing to remember.
    is_app = bears_token(plain) and not draft.tables[0].answer.tree
    return draft if is_app else _only_paging(draft), send


async def _as_a_guest_sees_it(draft: Draft, send: Send) -> Draft | None:
    """The draft with a guest's answers as its examples, where those differ. None if a guest gets no list."""
    tables: list[Table] = []
    for own in draft.tables:
        try:
            response = await send(own.answer.request)
        except Missing as missing:
            response = missing.response
        table = Table(own.listing, ParsedAnswer(own.answer.request, response))
        if not tables and set(draft.ids(table)).isdisjoint(draft.ids(own)):
            return None
        if not tables and _content(draft, table) == _content(draft, own):
            return draft
        tables.append(table)
    return replace(draft, tables=tables)


def _content(draft: Draft, table: Table) -> list[object]:
    return [draft.ids(table), *(guess.amounts(table) for guess in draft.fields.values())]


def _only_paging(draft: Draft) -> Draft:
    """The draft with no guess that the site might remember."""
    fields = {
        name: replace(guess, filter=(), sorts={}, bands=(), codes=()) for name, guess in draft.fields.items()
    }
    leads = Leads(price=draft.leads.price, pages=draft.leads.pages, page_synonyms=draft.leads.page_synonyms)
    draft = replace(draft, fields=fields, leads=leads, may_only_page=True)
    draft.change_search(size="")
    return draft
