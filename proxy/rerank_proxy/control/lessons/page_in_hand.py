"""The rows that a tab has already loaded, in the order of a ranking. Nothing here is ever called proven."""

import time
from collections.abc import Collection
from typing import Any

import numpy as np

from rerank_core import Formula, Page, Query, Row, Search
from rerank_core.derived import values_of
from rerank_proxy.control.records import chosen_name, parsed, ranking_records, row_kinds, row_record
from rerank_proxy.figures import Figures
from rerank_proxy.learn import Draft
from rerank_proxy.learn.answers.tables import ParsedAnswer, Table
from rerank_proxy.learn.draft import search_for
from rerank_proxy.messages import Request, Response
from rerank_proxy.rankings import Shelf, Tally, Wanted, choice_for, ready_made
from rerank_proxy.sites import Site
from rerank_proxy.sites.rewriting.markup import picture_of


class PageInHand:
    def __init__(self, url: str, draft: Draft) -> None:
        self.url, self.draft = url, draft
        search = search_for(draft.cautious_profile, draft.tables[0])
        self._rows = search.read(search.query, draft.tables[0].answer.response).page.rows
        self.catalog, self.topic, self._taken_at = search.catalog, search.topic, time.time()
        shorter = search.without(search.unknown_terms) if search.unknown_terms else None
        self.safe_url = shorter.request.url if shorter else url
        """Its address without the parameters that might act, as `?add=7` does."""
        self.needs_whole_url: bool | None = None if shorter else False
        """Whether the safe address gives another list. None until it has been tried."""
        first = next(iter(draft.fields))
        self.rankings = ready_made(self.catalog, self._rows) or {f"Lowest {first}": first}
        """By name, the one that suits these rows best first."""

    def fitting(self, text: str | None) -> str:
        """The user's ranking if these rows have what it needs, and else the best ready-made one."""
        return text if text and parsed(text, self.catalog.fields) else next(iter(self.rankings.values()))

    def harmless_address(self, site: Site) -> str | None:
        """Where the user's tab may load these rows again unasked, once the site is learnt.

        A parameter that the profile does not know must have been seen to choose rows, as a lone one has if
        the list was another without it.
        """
        search = site.read_request(Request(self.url))
        if search is None or len(search.unknown_terms) <= bool(self.needs_whole_url):
            return self.url
        return self.safe_url if self.needs_whole_url is False else None

    def has_rows_of(self, draft: Draft) -> bool:
        """Whether another draft is of the same list, and not of what stands there before a script has run."""
        own = {key for row in self._rows for key in (row.id, row.link, row.title) if key}
        rows = draft.rows(0)
        return sum(not own.isdisjoint((row.id, row.link, row.title)) for row in rows) > len(rows) / 2

    def is_given_by(self, request: Request, response: Response) -> bool:
        """Whether an answer has these very rows."""
        return self.ids_in(request, response) == self.draft.ids(self.draft.tables[0])

    def ids_in(self, request: Request, response: Response) -> list[str]:
        """The ids of the rows that an answer has in the same place as this page."""
        table = Table(self.draft.tables[0].listing, ParsedAnswer(request, response))
        return list(self.draft.ids(table)) if response.status == 200 else []

    def record(self, wanted: Wanted, hidden: Collection[str]) -> dict[str, Any]:
        choice = choice_for(wanted, Shelf(self.catalog, self.topic, self._rows))
        assert choice, "the ranking fits these rows"
        formula = choice.formula.hiding(hidden)
        rankings = ranking_records(self.rankings, wanted)
        search, figures = Search(self.catalog, formula), Figures(self.catalog, formula)
        search.feed(Query(), Page(self._rows, more=True))
        best = [ranked for ranked in search.ranking(len(self._rows)).rows if ranked.score is not None]
        scores = {ranked.row.id: ranked.score for ranked in best}
        matches = search.knowledge.matches
        places = {matches[at].row.id: at for at in range(len(matches))}
        rest = sorted(
            (row for row in self._rows if row.id not in scores), key=lambda row: places.get(row.id, 0)
        )
        rows = [
            {
                "id": row.id,
                "title": row.title,
                "link": row.link,
                "picture": picture_of(row.markup, self.url),
                "score": scores.get(row.id),
                "values": figures.values(row),
                "figure": figures.figure(row, scores.get(row.id)),
                "facts": figures.facts(row),
                "passes": self._passes(row, formula),
            }
            for row in (*(ranked.row for ranked in best), *rest)
        ]
        kinds = row_kinds(Tally(choice, self.topic, self.catalog, search.knowledge), places)
        return {
            "formula": formula.text,
            "ranking": chosen_name(rankings),
            "rankings": rankings,
            "taken_at": self._taken_at,
            "rows_selector": self.draft.rows_selector,
            "rows": [row_record(row, formula) | kinds.get(str(row["id"]), {}) for row in rows],
        }

    def _passes(self, row: Row, formula: Formula) -> bool:
        values = values_of(row, formula.fields, self.catalog)
        columns = {name: np.array(values.get(name), float) for name in formula.fields}
        return not formula.leaves_out(row) and bool(formula.passes(columns))
