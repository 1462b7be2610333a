"""The other addresses of one search: a shop's categories, and its search by keyword."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple
from urllib.parse import quote, unquote, urlencode, urljoin, urlsplit

from rerank_proxy.learn import vocabulary
from rerank_proxy.learn.answers import css
from rerank_proxy.learn.answers.tables import Table
from rerank_proxy.learn.requests.offers import linked_addresses
from rerank_proxy.learn.requests.structure import CATEGORY_KEY, as_pattern, describe_requests, last_name
from rerank_proxy.messages import Request
from rerank_proxy.sites import SearchRequest
from rerank_proxy.sites.format.schema import listed
from rerank_proxy.sites.requests.cookie_names import purpose_of
from rerank_proxy.sites.requests.keywords import WORDS, KeywordSearch

_FEWEST_CATEGORIES = 3
_MOST_FAMILIES = 2
_MOST_PATHS = 60
_CATEGORY = re.compile(r"(?i)[ck]at[eé]gor|collection|[ck]atalog|department|aisle|/(?:c|cat|shop)$")
_NUMBERED = re.compile(r"(?:/[a-z]{2})?/(?:\d+-[^/.]+|[^/.]+-c-?\d+)(?:\.html|/)?")
_LIKE_A_SECRET = re.compile(r"(?=[a-zA-Z_-]*\d)[\w-]{20,}")
_SEARCH_ACTION = re.compile(r'"(?:urlTemplate|target)"\s*:\s*"([^"{]+)\{search_term(?:_string)?}([^"{]*)"')
_MARK = "rerankwords"


class ListAddress(NamedTuple):
    url: str
    """A page there, to try."""
    paths: tuple[str, ...]
    """Its own and those of its siblings."""


def category_places(table: Table, titles: list[str]) -> list[ListAddress]:
    """Families of addresses that the page links to, and that its rows do not lead to.

    A link may also sign the user out. So one is tried only if it is named or numbered as categories are, or
    is named after the goods.
    """
    tree, goods = table.answer.tree, set(_words(" ".join(titles)))
    if tree is None:
        return []
    items = set(map(_family, linked_addresses(table, tree.css(table.listing.rows))))
    families = defaultdict(list)
    for url in sorted(linked_addresses(table, tree.css("body")), key=lambda url: (url.count("/"), url)):
        if (family := _family(url)) and family not in items:
            families[family].append(url)
    places = []
    for family, urls in sorted(families.items(), key=lambda entry: -len(entry[1])):
        paths = list(dict.fromkeys(unquote(urlsplit(url).path) for url in urls))
        is_folder, is_many = family.startswith("/"), len(urls) >= _FEWEST_CATEGORIES
        if is_folder and not _CATEGORY.search(family):
            urls = [url for url in urls if is_many and _is_named_after(urlsplit(url).path, family, goods)]
        # A pattern for numbered paths would take in other pages too, so those are listed one by one.
        patterns = [f"{as_pattern(family)}/*"] if is_folder else map(as_pattern, paths[:_MOST_PATHS])
        places += [ListAddress(url, tuple(patterns)) for url in urls[:1] if is_folder or is_many]
    return places[:_MOST_FAMILIES]


def keyword_addresses(table: Table) -> Iterator[str]:
    """Where the page's search boxes lead, and the search that it declares, each with `{words}` in it."""
    tree, here = table.answer.tree, table.answer.request.url
    for form in tree.css("form[action]") if tree else ():
        boxes = form.css("input[name]:is([type=search], [type=text], :not([type]))")
        if len(boxes) != 1 or (form.attributes.get("method") or "get").lower() != "get":
            continue
        name = boxes[0].attributes["name"] or ""
        if vocabulary.KEYWORDS.fullmatch(name) or boxes[0].attributes.get("type") == "search":
            hidden = (node.attributes for node in form.css("input[type=hidden][name][value]"))
            pairs = {each["name"] or "": each["value"] or "" for each in hidden}
            fixed = urlencode([pair for pair in pairs.items() if not _is_secret(*pair)])
            for path in _own_path(here, form.attributes["action"] or ""):
                yield f"{path}?{quote(name)}={WORDS}" + f"&{fixed}" * bool(fixed)
    if tree and (declared := _SEARCH_ACTION.search(table.answer.text)):
        address = f"{declared[1]}{WORDS}{declared[2]}".replace("\\/", "/").replace("\\u0026", "&")
        yield from (
            f"{path}?{address.partition('?')[2]}" for path in _own_path(here, address) if "?" in address
        )


def own_keyword_search(search: SearchRequest) -> KeywordSearch | None:
    """A search with room for other words, and without its category. None if it may hold a secret."""
    search = search.plain()
    form, is_page = search.layout.form(search.request), search.profile.results.has_html_rows
    words = [term for term in form.terms() if term.key in listed(search.profile.search.text)]
    if not words or (is_page and not search.topic.is_typed):
        return None
    others = [term for term in search.unknown_terms if is_page or CATEGORY_KEY.search(last_name(term.key))]
    form.replace([*words, *others], [(words[0].key, _MARK)])
    request = form.request()
    address, body = request.url, request.body.decode(errors="replace")
    if body[:1] not in ("", "{", "[") or "@" in urlsplit(address).netloc:
        return None
    if any(_is_secret(last_name(key), value) for key, value in form.terms()):
        return None
    return KeywordSearch(address.replace(_MARK, WORDS), body.replace(_MARK, WORDS))


def other_lists(
    here: str,
    paths: Iterable[str],
    categories: Iterable[ListAddress],
    keywords: Sequence[str],
    titles: list[str],
) -> list[str]:
    """Addresses of the shop's other lists, those that are likely to be long first."""
    searches = [
        KeywordSearch(each).filled(word).address for each in keywords[:1] if (word := common_word(titles))
    ]
    whole = [path for path in paths if "*" not in path]
    return [urljoin(here, each) for each in (*whole, *(place.url for place in categories), *searches)]


def other_selectors(table: Table) -> list[str]:
    """More ways to select a page's very rows, by the other names of the element that holds them."""
    _, is_held, row = table.listing.rows.rpartition(" > ")
    holder = table.rows[0].parent if table.is_html and is_held else None
    ways = (
        [f"{own} > {row}" for own in (*css.own_selectors(holder), *css.weak_anchors(holder))]
        if holder
        else []
    )
    ids = [node.mem_id for node in table.rows] if ways else []
    return [
        way for way in ways if way != table.listing.rows and [n.mem_id for n in table.tree.css(way)] == ids
    ]


def common_word(titles: list[str]) -> str:
    """A keyword that surely has matches."""
    words = Counter(word for title in titles for word in _words(title))
    return max(words, key=words.__getitem__, default="")


def _is_secret(name: str, value: str) -> bool:
    is_named_so = purpose_of(name) in ("session", "token", "account") or re.search(r"(?i)api.?key", name)
    return bool((value and is_named_so) or _LIKE_A_SECRET.search(value))


def _own_path(here: str, address: str) -> list[str]:
    """The path that an address leads to, unless it is on another host."""
    try:
        there = urlsplit(urljoin(here, address))
    except ValueError:
        return []
    return [there.path or "/"] * (there.netloc == urlsplit(here).netloc)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]{4,}", text.lower())


def _is_named_after(path: str, folder: str, goods: set[str]) -> bool:
    words = _words(unquote(path).removeprefix(folder))
    return bool(words) and goods.issuperset(words)


def _family(url: str) -> str:
    """What sibling categories share: a parameter of one script, a numbered shape, or a folder."""
    path, spec = unquote(urlsplit(url).path), describe_requests([Request(url)])
    if spec.when:
        return f"?{spec.when}" * ("{any}" in spec.when and not spec.text)
    if _NUMBERED.fullmatch(path):
        return f"numbered{path.count('/')}{path.endswith('.html')}"
    # A language may come first, as in /en/category/tea.
    found = re.match(r"(?:/[a-z]{2}(?:[-_][A-Za-z]{2})?(?=/[^/]+/[^/]))?/[^/]+(?=/[^/])", path)
    return found[0] if found else ""
