"""Sorts: which terms ask for an order, on which column, and which way."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rerank_core.order import Direction, breaks, trend
from rerank_proxy.learn import vocabulary
from rerank_proxy.learn.answers import css
from rerank_proxy.learn.answers.columns import Column
from rerank_proxy.learn.answers.tables import Table
from rerank_proxy.learn.requests.analogy import by_analogy
from rerank_proxy.learn.requests.offers import OfferedChoice
from rerank_proxy.learn.requests.structure import joined, last_name, template
from rerank_proxy.sites.answers.parsing.elements import ancestors
from rerank_proxy.sites.requests.form import PATH_KEYS, Term

Order = tuple[Column, Direction]


class Orders(NamedTuple):
    by_column: dict[Order, str]
    usual: tuple[str, ...]
    """What asks for the order that a visitor gets unasked."""
    unknown: tuple[str, ...]
    """Orders on offer whose words say nothing that we understand."""
    others: tuple[str, ...]
    """Templates for any order at all."""
    is_shown: bool


def find_orders(
    tables: Sequence[Table],
    terms: Sequence[Sequence[Term]],
    offers: Sequence[OfferedChoice],
    columns: Sequence[Column],
) -> Orders:
    """`terms` holds, for each table, those that are no filter and no paging. The plain table is first."""
    shown = _shown_orders(tables, terms, columns)
    sorts = list(_sort_offers(offers, columns))
    found = dict(shown)
    for offer in sorts:
        if order := _order_meant(offer, columns):
            found.setdefault(order, joined(offer.terms))
    for order, text in _by_analogy(found, sorts, columns):
        if text not in found.values():
            found.setdefault(order, text)
    plain = joined(term for term in terms[0] if _names_an_order(term) and term.value)
    usual = [
        joined(offer.terms)
        for offer in sorts
        if vocabulary.USUAL_ORDER.search(offer.label) or (offer.is_chosen and not plain)
    ]
    usual += [plain] * (bool(plain) and plain not in found.values())
    unknown = [text for offer in sorts if (text := joined(offer.terms)) not in (*found.values(), *usual)]
    every = [*(term for own in terms for term in own), *(term for offer in sorts for term in offer.terms)]
    keys = sorted({term.key for term in every if _names_an_order(term)} - set(PATH_KEYS))
    others = [template(key, "{any}") for key in keys]
    return Orders(
        found, tuple(dict.fromkeys(usual)), tuple(dict.fromkeys(unknown)), tuple(others), bool(shown)
    )


def _shown_orders(
    tables: Sequence[Table], terms: Sequence[Sequence[Term]], columns: Sequence[Column]
) -> dict[Order, str]:
    shown: dict[Order, str] = {}
    for table, own in zip(tables, terms, strict=True):
        new = [term for term in own if term not in terms[0] and term.value]
        named = _with_subject([term for term in own if _names_an_order(term) and term.value], new, columns)
        order = order_of(table, columns, joined(named or new))
        if order and (named or (0 < len(new) <= 2 and order != order_of(tables[0], columns, ""))):
            shown.setdefault(order, joined(named or new))
    return shown


def _names_an_order(term: Term) -> bool:
    name = term.value if term.key in PATH_KEYS else term.key.removeprefix("body.")
    return bool(vocabulary.SORT.search(name) or vocabulary.SORT.search(last_name(name)))


def _with_subject(
    named: Sequence[Term], terms: Sequence[Term], columns: Sequence[Column]
) -> tuple[Term, ...]:
    """In `by=rent&dir=asc` only the second term is named for an order, but the first belongs to it."""
    subjects = [term for term in terms if named and any(_affinity(column, term.value) for column in columns)]
    return tuple(dict.fromkeys([*subjects, *named]))


def order_of(table: Table, columns: Sequence[Column], text: str) -> Order | None:
    """The column that the rows are in order of, but for an advert or two."""
    fitting = []
    for column in columns:
        values, affinity = column.seen([table]), _affinity(column, text)
        steps = breaks(values, "asc"), breaks(values, "desc")
        said = vocabulary.direction_of(text) or ("desc" if "=-" in text else "asc")
        if direction := (trend(values) if any(steps) else said) if affinity > 0.4 else trend(values, 4):
            fitting.append((affinity, -min(steps), sum(steps), column, direction))
    return max(fitting, key=lambda entry: entry[:3])[3:] if fitting else None


def _affinity(column: Column, text: str) -> float:
    """Whether the text names the column, whatever else it says."""
    said = set(vocabulary.telling_words(text))
    scores = [0.9**index for index, name in enumerate(column.names[:3]) if set(name.split("_")) <= said]
    is_about_money = {"cheapest", "cheap", "expensive", "günstigste", "goedkoopste"} & said
    return max(scores, default=float(bool(is_about_money) and column.names[:1] == ["price"]))


def _sort_offers(offers: Sequence[OfferedChoice], columns: Sequence[Column]) -> Iterator[OfferedChoice]:
    """Options count with their whole menu: one that says "low to high" shows what the others are."""
    keys = {
        term.key
        for offer in offers
        for term in offer.terms[:1]
        if vocabulary.direction_of(offer.label) and any(_affinity(column, offer.label) for column in columns)
        if len(offer.terms) == 1 and offer.node.tag != "a" and not vocabulary.split_side(term.key)[0]
    }
    for offer in offers:
        terms = tuple(term for term in offer.terms if _names_an_order(term) or term.key in keys)
        terms = _with_subject(terms, offer.terms, columns)
        if not terms and len(offer.terms) == 1 and offer.node.tag == "a":
            is_labelled = vocabulary.direction_of(offer.label) and any(
                _affinity(c, offer.label) for c in columns
            )
            is_placed = any(
                vocabulary.SORT.search(css.describe(above)) for above in list(ancestors(offer.node))[:2]
            )
            terms = offer.terms if is_labelled or is_placed else ()
        if terms:
            yield offer._replace(terms=terms)


def _order_meant(offer: OfferedChoice, columns: Sequence[Column]) -> Order | None:
    values = " ".join(term.value for term in offer.terms)
    column = max(
        columns, key=lambda column: max(_affinity(column, values), 0.95 * _affinity(column, offer.label))
    )
    if not _affinity(column, values) and not _affinity(column, offer.label):
        return None
    flags = [term for term in offer.terms if term.value in ("0", "1", "true", "false") and "desc" in term.key]
    if flags:
        return column, "desc" if flags[0].value in ("1", "true") else "asc"
    said = (
        vocabulary.direction_of(values)
        or vocabulary.direction_of(offer.label)
        or vocabulary.direction_of(joined(offer.terms))
    )
    return column, said or ("desc" if values.startswith("-") else "asc")


def _by_analogy(
    found: dict[Order, str], offers: Sequence[OfferedChoice], columns: Sequence[Column]
) -> list[tuple[Order, str]]:
    """The other direction, and other columns. A page that offers sorts is taken to offer every column's."""
    both = dict(found)
    for (column, direction), text in found.items():
        other: Direction = "desc" if direction == "asc" else "asc"
        models = [by_analogy(model, known, column) for (known, way), model in found.items() if way == other]
        key, _, value = text.partition("=")
        keys = [
            term.key for offer in offers for term in offer.terms if vocabulary.direction_of(term.key) == other
        ]
        guesses = [
            vocabulary.other_direction(text),
            *models,
            *(f"{key}={value}" for key in keys if "&" not in value),
        ]
        if re.fullmatch(r"-?[^\W\d]\w*", value) and _affinity(column, value):
            guesses.append(f"{key}={value[1:]}" if value[0] == "-" else f"{key}=-{value}")
        if opposite := next(filter(None, guesses), None):
            both.setdefault((column, other), opposite)
    extended = list(both.items())
    for (known, direction), text in [] if offers else both.items():
        extended += [((c, direction), reworded) for c in columns if (reworded := by_analogy(text, known, c))]
    return extended
