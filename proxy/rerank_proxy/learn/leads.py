"""What else might work on a site: the guesses that only asking can choose among."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from babel.numbers import get_currency_symbol

from rerank_proxy.learn import vocabulary
from rerank_proxy.learn.answers import css
from rerank_proxy.learn.answers.columns import Column
from rerank_proxy.learn.answers.tables import Table
from rerank_proxy.learn.platforms import Platform, filled, platforms_of
from rerank_proxy.learn.requests.bands import offered_bands
from rerank_proxy.learn.requests.offers import OfferedChoice
from rerank_proxy.learn.requests.places import ListAddress, category_places, keyword_addresses
from rerank_proxy.learn.requests.ranges import Spelling
from rerank_proxy.learn.requests.structure import last_name, template, terms_of
from rerank_proxy.sites.answers.parsing.elements import text_of
from rerank_proxy.sites.format.schema import SearchSpec
from rerank_proxy.sites.values.text import plain

_LARGEST_PAGE = 250
"""A larger one would take a shop longer to draw than the requests that it saves."""


@dataclass(frozen=True)
class Leads:
    """Each list has its likeliest first: what the page offers, then what its platform would."""

    price: Column | None = None
    rivals: tuple[Column, ...] = ()
    """Other amounts in a row, one of which may be the price after all."""
    filters: tuple[Spelling, ...] = ()
    sorts: tuple[str, ...] = ()
    pages: tuple[str, ...] = ()
    sizes: tuple[tuple[str, int], ...] = ()
    depths: tuple[int, ...] = ()
    strict: str = ""
    zero_is_no_price: bool = False
    price_highs: tuple[str, ...] = ()
    paths: tuple[str, ...] = ()
    categories: tuple[ListAddress, ...] = ()
    keywords: tuple[str, ...] = ()
    page_synonyms: tuple[str, ...] = ()
    """The platform takes each of these for the page's number."""


def find_leads(
    table: Table,
    spec: SearchSpec,
    offers: Sequence[OfferedChoice],
    price: Column | None,
    columns: Sequence[Column],
) -> Leads:
    platforms, terms = list(platforms_of(table.answer)), terms_of(table.answer.request, spec)
    filters: list[Spelling] = []
    if price:
        offered = offered_bands(offers, price, price.locale)
        usual = [each for platform in platforms for each in _filters(platform, table, spec, price)]
        filters = [*offered[:-1], *usual, *offered[-1:]]
    sizes = {each.placed(text, terms): size for each in platforms for text, size in each.sizes.items()}
    titles = [max(map(text_of, row.css("a")), key=len, default="") for row in table.rows if table.is_html]
    if menu := _unnamed_size_menu(table):
        sizes = dict.fromkeys(sizes, menu)
    return Leads(
        price,
        tuple(column for column in columns if price and column != price and _is_like(column, price)),
        tuple(filters),
        sorts=tuple(each.placed(text, terms) for each in platforms for text in each.sorts),
        pages=tuple(each.placed(text, terms) for each in platforms for text in each.pages),
        sizes=tuple(dict.fromkeys([*_offered_sizes(offers, len(table)), *sizes.items()])),
        depths=tuple(each.depth for each in platforms if each.depth),
        strict=next((each.placed(each.strict, terms) for each in platforms if each.strict), ""),
        zero_is_no_price=any(each.zero_is_no_price for each in platforms),
        price_highs=tuple(each.price_high for each in platforms if each.price_high),
        paths=tuple(path for each in platforms for path in each.paths if table.answer.tree),
        categories=tuple(category_places(table, titles)) if table.is_html else (),
        keywords=(*keyword_addresses(table), *(each.keywords for each in platforms if each.keywords)),
        page_synonyms=next((each.pages for each in platforms if len(each.pages) > 1), ()),
    )


def _is_like(column: Column, price: Column) -> bool:
    return (bool(price.unit) and column.unit == price.unit) or any("price" in name for name in column.names)


def _filters(platform: Platform, table: Table, spec: SearchSpec, price: Column) -> Iterator[Spelling]:
    terms = terms_of(table.answer.request, spec)
    found = {name: table.find(selector) for name, selector in platform.blanks.items() if table.is_html}
    words = tuple(
        (platform.placed(f"{key}=", terms).removesuffix("="), joint) for key, joint in platform.words.items()
    )
    language = next(iter(table.find("html::attr(lang)") if table.is_html else ()), "")[:2].lower()
    known = {
        "price": price.selector or "price",
        "word": platform.price_words.get(language, ""),
        "sign": get_currency_symbol(price.unit, price.locale.replace("-", "_") or "en"),
    }
    # A page may have a slider for each of several fields.
    for texts in list(zip(*found.values(), strict=False))[:2] or [()]:
        values = known | dict(zip(found, map(plain, texts), strict=False))
        for spelling in platform.filters:
            templates = [filled(platform.placed(text, terms), values) or "" for text in spelling]
            if all(templates):
                yield Spelling(tuple(templates), words=words)


def _offered_sizes(offers: Sequence[OfferedChoice], rows: int) -> list[tuple[str, int]]:
    """The largest number on offer for each parameter that may be the page's size, and not a shoe's."""
    sizes: defaultdict[str, list[int]] = defaultdict(list)
    for key, value in (term for offer in offers for term in offer.terms):
        if vocabulary.PAGE_SIZE.search(last_name(key)) and value.isdecimal() and len(value) < 4:
            sizes[template(key, "{size}")] += [int(value)] * (int(value) <= _LARGEST_PAGE)
    likeliest = sorted(sizes, key=lambda text: rows not in sizes[text])
    return [(text, max(sizes[text])) for text in likeliest if max(sizes[text], default=0) > rows]


def _unnamed_size_menu(table: Table) -> int | None:
    """A menu that a script reads shows the sizes that the shop allows, though not how to ask for one."""
    for menu in table.answer.tree.css("select:not([name])") if table.answer.tree else ():
        texts = [text_of(option) for option in menu.css("option")]
        sizes = [int(text) for text in texts if text.isdecimal() and len(text) < 4]
        if sizes and vocabulary.PAGE_SIZE.search(css.describe(menu)):
            return max((size for size in sizes if size <= _LARGEST_PAGE), default=None)
    return None
