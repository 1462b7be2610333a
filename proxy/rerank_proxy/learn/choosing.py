"""Which of the recorded requests are the search, and which of their lists is its results."""

import contextlib
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from urllib.parse import urlsplit

from rerank_proxy.learn.answers.columns import Column, Values
from rerank_proxy.learn.answers.html_lists import html_lists
from rerank_proxy.learn.answers.identity import find_id, ids_of
from rerank_proxy.learn.answers.json_lists import json_lists
from rerank_proxy.learn.answers.paired_markup import could_draw, find_markup
from rerank_proxy.learn.answers.tables import SAMPLE, Listing, ParsedAnswer, Table
from rerank_proxy.learn.errors import NotLearnt
from rerank_proxy.learn.fields import find_link, find_numbers, find_texts, find_title
from rerank_proxy.learn.requests.ranges import RangeGuess, shown_ranges
from rerank_proxy.learn.requests.structure import describe_requests, host_of, last_name, terms_of
from rerank_proxy.messages import Request, Response
from rerank_proxy.sites import TooComplex
from rerank_proxy.sites.format.schema import MarkupSpec, ResultsSpec, SearchSpec
from rerank_proxy.sites.values.money import money_count

_MOST_EXAMPLES = 8
_MOST_TRIES = 5


@dataclass(frozen=True)
class SeenList:
    """One list, read in every example."""

    tables: list[Table]
    """The plainest search comes first."""
    spec: SearchSpec
    id: str
    columns: list[Column]
    ranges: list[RangeGuess]
    title: str
    markup: MarkupSpec | None = None

    @property
    def results(self) -> ResultsSpec:
        """Where the rows are, and their ids, titles and links."""
        first, listing = self.tables[0], self.tables[0].listing
        where = listing.rows, self.id, listing.format, listing.script, listing.script_after, self.markup
        return ResultsSpec(*where, title=self.title, link=find_link(first, self.title))

    @property
    def texts(self) -> dict[str, str]:
        return find_texts(self.tables[0], self.title)

    @property
    def price(self) -> Column | None:
        return next((column for column in self.columns if column.name in ("price", "rent")), None)


def choose(exchanges: Iterable[tuple[Request, Response]], drawn: str = "") -> SeenList:
    """The list that a range filter is seen to narrow. Failing that, the one that looks most like results."""
    options = _options(_searches(exchanges, drawn))
    options.sort(key=lambda option: -option[0])
    lists = [tables for _, tables in options]
    best: SeenList | None = None
    failure = NotLearnt(
        "the list of results",
        "Show a search that has many matches. If the page draws them with a script, use "
        '"Add this site" in the extension, which sees the requests behind the page.',
    )
    for position, tables in enumerate(lists[:_MOST_TRIES]):
        try:
            found = _read(tables)
        except NotLearnt as error:
            failure = failure if position else error
            continue
        is_rival = best is None and options[position][0] >= 0.6 * options[0][0]
        if found.ranges or is_rival:  # a far lesser list needs a filter's evidence
            best = found
        if found.ranges or all(len(others) == 1 for others in lists):
            break
    if best is None:
        raise failure
    return _as_the_page_is_drawn(best, lists)


def _searches(exchanges: Iterable[tuple[Request, Response]], drawn: str) -> list[list[ParsedAnswer]]:
    """The answers, grouped by the address that gave them. A request that was repeated counts once."""
    groups: defaultdict[tuple[str, ...], dict[tuple[str, bytes], ParsedAnswer]] = defaultdict(dict)
    for request, response in exchanges:
        terms = terms_of(request)
        is_repeatable = request.method == "GET" or (request.method == "POST" and terms)
        if response.status != 200 or not is_repeatable or any(_is_mutation(value) for _, value in terms):
            continue
        operation = [value for key, value in terms if last_name(key) == "operationName"]
        section = urlsplit(request.url).path.strip("/").partition("/")[0]
        kind = "json" if response.body.lstrip()[:1] in (b"{", b"[") else "html"
        group = groups[request.method, host_of(request), section, kind, *operation]
        group[request.url, request.body] = ParsedAnswer(request, response, drawn)
    return [list(group.values()) for group in groups.values()]


def _options(searches: Sequence[Sequence[ParsedAnswer]]) -> list[tuple[float, list[Table]]]:
    """One page that is too complex does not spoil the others. It is named if nothing else is found."""
    options, excess = [], None
    for answers in searches:
        try:
            options += list(_lists_in(answers))
        except TooComplex as error:
            excess = error
    if excess and not options:
        raise excess
    return options


def _is_mutation(value: str) -> bool:
    return re.match(r"\s*mutation\b.*\{", value, re.DOTALL) is not None


def _lists_in(answers: Sequence[ParsedAnswer]) -> Iterator[tuple[float, list[Table]]]:
    answers = list(dict.fromkeys([*answers[:2], *answers[2 - _MOST_EXAMPLES :]]))
    scores: dict[Listing, float] = {}
    for answer in dict.fromkeys([*answers[:2], *answers[-2:]]):
        for listing, score in (*json_lists(answer), *(html_lists(answer.tree) if answer.tree else ())):
            if score > scores.get(listing, 0):
                scores[listing] = score
    if any(listing.format == "html" and _shows_prices(Table(listing, answers[0])) for listing in scores):
        # What is displayed is trusted before what is embedded, which may be for a map or for analytics.
        scores = {listing: score / (2 if listing.script else 1) for listing, score in scores.items()}
    for listing in sorted(scores, key=lambda listing: -scores[listing])[: 2 * _MOST_TRIES]:
        tables = [table for answer in answers if len(table := Table(listing, answer))]
        if max(map(len, tables), default=0) > 1:
            # Results change from one example to the next. Menus and most recommendations do not.
            versions = len({table.content for table in tables})
            yield scores[listing] * (0.5 if versions == 1 else 1) * min(versions, 4) ** 0.2, tables


def _shows_prices(table: Table) -> bool:
    return sum(bool(money_count(row.text(separator=" ")[:4000])) for row in table.rows[:SAMPLE]) >= 3


def _read(tables: list[Table], displayed: Values | None = None) -> SeenList:
    tables = _one_search(tables)
    id = find_id(tables)
    if id is None:
        raise NotLearnt(
            "what tells one row from another", "Show a view in which each result has its own link."
        )
    tables = _without_spacers(tables, id)
    ids = {digits for table in tables for text in ids_of(table, id) for digits in re.findall(r"\d+", text)}
    title = find_title(tables[0])
    numbers, doubt = find_numbers(tables, title, displayed)
    columns = [column for column in numbers if column.name or not _is_the_id(column, tables, ids)]
    if not columns:
        raise doubt or NotLearnt(
            "any number in the rows", "Show a view in which each result has its price or size."
        )
    spec = describe_requests([table.answer.request for table in tables])
    return SeenList(tables, spec, id, columns, shown_ranges(tables, columns, spec), title)


def _one_search(tables: list[Table]) -> list[Table]:
    """The examples with the keywords that were used most, the plainest first."""
    spec = describe_requests([table.answer.request for table in tables])
    terms = {table: terms_of(table.answer.request, spec) for table in tables}
    keywords = {
        table: tuple(value for key, value in own if key in spec.text and not re.search(r"[:=<>]", value))
        for table, own in terms.items()
    }
    usual, count = Counter(reversed(keywords.values())).most_common(1)[0]
    kept = [table for table in tables if set(usual) <= set(keywords[table]) or count == 1]
    plainest = min(kept, key=lambda table: sum(bool(value) for _, value in terms[table]))
    return [plainest, *(table for table in kept if table is not plainest)]


def _without_spacers(tables: list[Table], id: str) -> list[Table]:
    """Dividers and empty advert slots stand among the rows, and are known by having no id."""
    if all(all(ids_of(table, id)) for table in tables):
        return tables
    if not tables[0].is_html:
        listing = tables[0].listing
        if not re.fullmatch(r"[\w.]+", id) or not re.fullmatch(r"[\w.]+|@", listing.rows):
            return tables
        return [Table(replace(listing, rows=f"{listing.rows}[?{id}]"), table.answer) for table in tables]
    path, _, ending = id.partition("::")
    attribute = ending.removeprefix("attr(").partition(")")[0]
    test = f":has({path})" if path else f'[{attribute}]:not([{attribute}=""])'
    listing = replace(tables[0].listing, rows=tables[0].listing.rows + test)
    return [Table(listing, table.answer) for table in tables]


def _is_the_id(column: Column, tables: Sequence[Table], ids: set[str]) -> bool:
    columns = [column.seen([table]) for table in tables]
    is_distinct = all(len(set(values)) >= 0.9 * len(values) for values in columns)
    return is_distinct and all(
        f"{value:.0f}" in ids and value % 1 == 0 for values in columns for value in values
    )


def _as_the_page_is_drawn(best: SeenList, lists: Sequence[list[Table]]) -> SeenList:
    """Where a script would draw the rows again from embedded JSON, the JSON is read and both are changed."""
    first = best.tables[0]
    if first.answer.tree is None:
        return best
    others = (tables for tables in lists if tables[0].is_html != first.is_html)
    for tables in islice(
        (tables for tables in others if any(each.answer is first.answer for each in tables)), 3
    ):
        data, shown = (tables, best.tables) if first.is_html else (best.tables, tables)
        id = find_id(data)
        if id and (markup := find_markup(data, id, shown)):
            with contextlib.suppress(NotLearnt):
                return _data_or_markup(data, id, markup, best if first.is_html else _read(shown))
            if not first.is_html:
                return replace(best, markup=markup)
    return best


def _data_or_markup(data: list[Table], id: str, markup: MarkupSpec, shown: SeenList) -> SeenList:
    """The JSON, if it has the rows and prices that are displayed.

    Rows that are kept under their ids have no order, so a script only looks them up for the markup's.
    """
    page = shown.tables[0]
    rows = next((table for table in data if table.answer is page.answer), None)
    if rows is None or rows.listing.rows.endswith(".*") or not could_draw(rows, page, shown.title):
        return shown
    displayed = None
    if shown.price:
        ids = ids_of(rows, id)
        prices = dict(
            zip(ids_of(page, str(markup.id)) if markup.id else ids, shown.price.values(page), strict=True)
        )
        displayed = [prices.get(each) for each in ids]
    found = _read([rows, *(table for table in data if table is not rows)], displayed)
    is_as_good = len(found.ranges) >= len(shown.ranges) and (found.price or not shown.price)
    return replace(found, markup=markup) if is_as_good else shown
