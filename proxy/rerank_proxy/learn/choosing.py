"""Which of the recorded requests are the search, and which of their lists is its results."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from urllib.parse import urlsplit

from rerank_proxy.learn.errors import NotLearnt
from rerank_proxy.learn.reading.columns import Column, find_columns
from rerank_proxy.learn.reading.identity import find_id, ids_of
from rerank_proxy.learn.reading.lists import candidate_lists
from rerank_proxy.learn.reading.sheets import Answer, Listing, Sheet
from rerank_proxy.learn.reading.twins import find_markup
from rerank_proxy.learn.spelling.ranges import RangeGuess, shown_ranges
from rerank_proxy.learn.spelling.wording import describe_requests, host_of, last_name, terms_of
from rerank_proxy.messages import Request, Response
from rerank_proxy.sites.profile import MarkupSpec, SearchSpec

_MOST_EXAMPLES = 8
_MOST_TRIES = 5


@dataclass(frozen=True)
class Found:
    """One list, read in every example."""

    sheets: list[Sheet]
    """The plainest search comes first."""
    spec: SearchSpec
    id: str
    columns: list[Column]
    ranges: list[RangeGuess]
    markup: MarkupSpec | None = None


def choose(exchanges: Iterable[tuple[Request, Response]]) -> Found:
    """The list that a range filter is seen to narrow. Failing that, the one that looks most like results."""
    options = [option for answers in _searches(exchanges) for option in _lists_in(answers)]
    options.sort(key=lambda option: -option[0])
    lists = [sheets for _, sheets in options]
    best: Found | None = None
    failure = NotLearnt(
        "the list of results",
        "Show a search that has many matches. If the page draws them with a script, use "
        '"Add this site" in the extension, which sees the requests behind the page.',
    )
    for position, sheets in enumerate(lists[:_MOST_TRIES]):
        try:
            found = _read(sheets)
        except NotLearnt as error:
            failure = failure if position else error
            continue
        if found.ranges or not position:  # a lesser list needs a filter's evidence
            best = found
        if found.ranges or all(len(others) == 1 for others in lists):
            break
    if best is None:
        raise failure
    return _with_twin(best, lists)


def _searches(exchanges: Iterable[tuple[Request, Response]]) -> list[list[Answer]]:
    """The answers, grouped by the address that gave them. A request that was repeated counts once."""
    groups: defaultdict[tuple[str, ...], dict[tuple[str, bytes], Answer]] = defaultdict(dict)
    for request, response in exchanges:
        terms = terms_of(request)
        is_repeatable = request.method == "GET" or (request.method == "POST" and terms)
        if response.status != 200 or not is_repeatable or any(_is_mutation(value) for _, value in terms):
            continue
        operation = [value for key, value in terms if last_name(key) == "operationName"]
        section = urlsplit(request.url).path.strip("/").partition("/")[0]
        kind = "json" if response.body.lstrip()[:1] in (b"{", b"[") else "html"
        group = groups[request.method, host_of(request), section, kind, *operation]
        group[request.url, request.body] = Answer(request, response)
    return [list(group.values()) for group in groups.values()]


def _is_mutation(value: str) -> bool:
    return re.match(r"\s*mutation\b.*\{", value, re.DOTALL) is not None


def _lists_in(answers: Sequence[Answer]) -> Iterator[tuple[float, list[Sheet]]]:
    answers = list(dict.fromkeys([*answers[:2], *answers[2 - _MOST_EXAMPLES :]]))
    scores: dict[Listing, float] = {}
    for answer in dict.fromkeys([*answers[:2], *answers[-2:]]):
        for listing, score in candidate_lists(answer).items():
            scores[listing] = max(score, scores.get(listing, 0))
    for listing in sorted(scores, key=lambda listing: -scores[listing])[: 2 * _MOST_TRIES]:
        sheets = [sheet for answer in answers if len(sheet := Sheet(listing, answer))]
        if max(map(len, sheets), default=0) > 1:
            # Results change from one example to the next. Menus and most recommendations do not.
            versions = len({sheet.content for sheet in sheets})
            yield scores[listing] * (0.5 if versions == 1 else 1) * min(versions, 4) ** 0.2, sheets


def _read(sheets: list[Sheet]) -> Found:
    sheets = _one_search(sheets)
    id = find_id(sheets)
    if id is None:
        raise NotLearnt(
            "what tells one row from another", "Show a view in which each result has its own link."
        )
    sheets = _without_spacers(sheets, id)
    ids = {digits for sheet in sheets for text in ids_of(sheet, id) for digits in re.findall(r"\d+", text)}
    columns = [column for column in find_columns(sheets) if not _is_the_id(column, sheets, ids)]
    if not columns:
        raise NotLearnt("any number in the rows", "Show a view in which each result has its price or size.")
    spec = describe_requests([sheet.answer.request for sheet in sheets])
    return Found(sheets, spec, id, columns, shown_ranges(sheets, columns, spec))


def _one_search(sheets: list[Sheet]) -> list[Sheet]:
    """The examples with the keywords that were used most, the plainest first."""
    spec = describe_requests([sheet.answer.request for sheet in sheets])
    terms = {sheet: terms_of(sheet.answer.request, spec) for sheet in sheets}
    keywords = {
        sheet: tuple(value for key, value in own if key in spec.text and not re.search(r"[:=<>]", value))
        for sheet, own in terms.items()
    }
    usual, count = Counter(reversed(keywords.values())).most_common(1)[0]
    kept = [sheet for sheet in sheets if set(usual) <= set(keywords[sheet]) or count == 1]
    plainest = min(kept, key=lambda sheet: sum(bool(value) for _, value in terms[sheet]))
    return [plainest, *(sheet for sheet in kept if sheet is not plainest)]


def _without_spacers(sheets: list[Sheet], id: str) -> list[Sheet]:
    """Dividers and empty advert slots stand among the rows, and are known by having no id."""
    if not sheets[0].is_html or all(all(ids_of(sheet, id)) for sheet in sheets):
        return sheets
    path, _, ending = id.partition("::")
    attribute = ending.removeprefix("attr(").partition(")")[0]
    test = f":has({path})" if path else f'[{attribute}]:not([{attribute}=""])'
    listing = replace(sheets[0].listing, rows=sheets[0].listing.rows + test)
    return [Sheet(listing, sheet.answer) for sheet in sheets]


def _is_the_id(column: Column, sheets: Sequence[Sheet], ids: set[str]) -> bool:
    columns = [column.seen([sheet]) for sheet in sheets]
    is_distinct = all(len(set(values)) >= 0.9 * len(values) for values in columns)
    return is_distinct and all(
        f"{value:.0f}" in ids and value % 1 == 0 for values in columns for value in values
    )


def _with_twin(best: Found, lists: Sequence[list[Sheet]]) -> Found:
    """Where a script would draw the rows again from embedded JSON, the JSON is read and both are changed."""
    if best.sheets[0].answer.tree is None:
        return best
    answer = best.sheets[0].answer
    others = [sheets for sheets in lists if sheets[0].is_html != best.sheets[0].is_html]
    for sheets in islice((sheets for sheets in others if any(s.answer is answer for s in sheets)), 3):
        if not best.sheets[0].is_html:
            if markup := find_markup(best.sheets, best.id, sheets):
                return replace(best, markup=markup)
            continue
        id = find_id(sheets)
        if id and (markup := find_markup(sheets, id, best.sheets)):
            try:
                data = _read(sheets)
            except NotLearnt:
                continue
            if len(data.ranges) >= len(best.ranges):
                return replace(data, markup=markup)
    return best
