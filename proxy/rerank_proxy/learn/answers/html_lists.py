"""Everything in a page's markup that could be its list of results, and how much each looks like one."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import islice
from statistics import fmean
from typing import NamedTuple

from selectolax.lexbor import LexborHTMLParser, LexborNode

from rerank_proxy.learn import vocabulary
from rerank_proxy.learn.answers import css
from rerank_proxy.learn.answers.tables import SAMPLE, SHORTLIST, Listing
from rerank_proxy.sites.answers.parsing.elements import ancestors, children, inside_row, text_of
from rerank_proxy.sites.answers.parsing.visible_text import is_hidden
from rerank_proxy.sites.values.money import money_count
from rerank_proxy.sites.values.words import phrases, spaced

_NEVER_ROWS = {"script", "style", "option", "br", "meta", "link", "th", "path", "input", "head", "body"}
_SIDELINES = {"nav", "aside", "footer", "header", "select", "svg", "thead"}
_DEEPEST_GRID = 3  # elements between a list and its rows, the row included
_LONGEST_ROW = 8000  # characters
_ID_ATTRIBUTE = re.compile(r"data-(?:[a-z]+-)?(?:id|sku|pid)")


class _Group(NamedTuple):
    """Like siblings, or cousins as in a grid of lines and columns."""

    own: str
    """What each of them matches."""
    nodes: list[LexborNode]
    depth: int


class _Row:
    """What one element has of the things that a result has."""

    def __init__(self, node: LexborNode) -> None:
        self.node, self.text = node, _text_without_pop_up(node)
        self.numbers = len(re.findall(r"\d[\d.,]*", self.text)) if len(self.text) <= _LONGEST_ROW else 0
        self.prices = money_count(self.text) if self.numbers else 0

    @cached_property
    def link(self) -> str:
        anchor = self.node.css_first(css.LINK)
        return (anchor and anchor.attributes["href"]) or ""

    @cached_property
    def merit(self) -> float:
        """A result has a few numbers, some words and a link. A menu entry has less, a section far more."""
        if not self.numbers:
            return 0
        nodes = self.node.traverse(include_text=True)
        parts = sum(1 for node in nodes if node.is_text_node and node.text().strip())
        merit = min(self.numbers, 4) / 2 + min(parts, 6) / 2 + min(len(self.text), 120) / 60
        merit += 3 * bool(self.prices) + (self.node.css_first("img") is not None)
        return merit * (1 if self.link or self.node.tag == "tr" else 0.6) * min(1, 12 / max(self.prices, 1))

    @cached_property
    def parts(self) -> set[str]:
        """Selectors for what it holds."""
        inner = self.node.css("*")[1:200]
        return {selector for node in inner for selector in (css.tag_of(node), *css.anchors(node))}


def _text_without_pop_up(node: LexborNode) -> str:
    """A card may carry its product's whole page along, for a quick view."""
    text = text_of(node)
    for script in node.css("script, style") if "{" in text else ():
        text = text.replace(text_of(script), "", 1)
    if len(text) <= _LONGEST_ROW:
        return text
    card = next(map(text_of, children(node)), "")
    return card if money_count(card) else text


def html_lists(tree: LexborHTMLParser) -> Iterator[tuple[Listing, float]]:
    known: dict[int, _Row] = {}

    def rows_of(nodes: Sequence[LexborNode]) -> list[_Row]:
        return [known.get(node.mem_id) or known.setdefault(node.mem_id, _Row(node)) for node in nodes]

    groups = [(group, rows_of(group.nodes[:SAMPLE])) for group in _groups(tree)]
    groups = [(group, rows) for group, rows in groups if any(row.numbers for row in rows)]
    holders = {holder for group, rows in groups if group.depth == 1 for holder in _holders(rows)}
    scored = sorted(((_score(group, rows, holders), group) for group, rows in groups), key=_best_first)
    wider = [each for _, group in scored[:SHORTLIST] for each in _widened(group)]
    scored = scored[:60] + [
        (0.99 * _score(group, rows_of(group.nodes[:SAMPLE]), holders), group) for group in wider
    ]
    placed = sorted(((score * _setting(group), group) for score, group in scored), key=_best_first)
    for score, group in placed[:SHORTLIST]:
        if selector := css.selector_for_all(tree, group.nodes, group.own, group.depth):
            yield Listing(selector + _test_for_results(rows_of(group.nodes)), "html"), score


def _best_first(scored: tuple[float, _Group]) -> float:
    return -scored[0]


def _groups(tree: LexborHTMLParser) -> Iterator[_Group]:
    """Each set of elements once, under its best selector."""
    groups: defaultdict[tuple[int, tuple[str, ...], str], list[LexborNode]] = defaultdict(list)
    lineages: dict[int, list[tuple[int, tuple[str, ...]]]] = {tree.body.mem_id: []} if tree.body else {}
    for node in tree.css("body *"):
        parent = node.parent
        if node.tag in _NEVER_ROWS or parent is None:
            continue
        # Each ancestor near enough to be its list, with the kinds of element in between.
        lineage = [(parent.mem_id, ()), *lineages.get(parent.mem_id, ())]
        kind = css.signature(node)
        lineages[node.mem_id] = [(above, (*between, kind)) for above, between in lineage[: _DEEPEST_GRID - 1]]
        if node.tag == "td" and not node.css_first("a img"):
            continue  # a cell is a row only where a table lays out cards
        for own in _own_selectors(node, parent):
            for above, between in lineage:
                groups[above, between, own].append(node)

    best: dict[tuple[int, ...], _Group] = {}
    repeated = (group for group in groups.items() if len(group[1]) > 1)
    for (_, between, own), nodes in sorted(repeated, key=lambda group: _preference(group[0][2])):
        lines = len({parent.mem_id for node in nodes if (parent := node.parent)})
        if not between or (1 < lines < len(nodes) and _are_alike(nodes)):
            best.setdefault(tuple(node.mem_id for node in nodes), _Group(own, nodes, len(between) + 1))
    yield from best.values()


def _widened(group: _Group) -> Iterator[_Group]:
    """With the like rows in a later batch's wrapper, or in like sections or lines further out."""
    if group.depth > 1 or group.own == css.tag_of(group.nodes[0]):
        return
    for steps, above in enumerate(islice(ancestors(group.nodes[0]), _DEEPEST_GRID + 2)):
        nodes = [node for node in above.css(group.own) if node.mem_id != above.mem_id]
        if len(nodes) > len(group.nodes):
            is_flat = all(len(node.css(group.own)) == 1 for node in nodes)
            are_alike = set(map(css.signature, nodes)) == set(map(css.signature, group.nodes))
            if is_flat and are_alike and (not steps or len({_path(node, above) for node in nodes}) == 1):
                yield _Group(group.own, nodes, css.ANY_DEPTH)
            return


def _path(node: LexborNode, top: LexborNode) -> tuple[str, ...]:
    return tuple(map(css.signature, inside_row(node, top)[1:]))


def _are_alike(nodes: Sequence[LexborNode]) -> bool:
    """The parts of each card are cousins too, but of several kinds."""
    # A card's own class may name its category, so its parts are compared too.
    insides = [css.kind_of(parts[-1]) for node in nodes if (parts := children(node))]
    kinds = (Counter(map(css.kind_of, nodes)), Counter(insides))
    return any(max(each.values()) >= 0.8 * each.total() for each in kinds if each)


def _own_selectors(node: LexborNode, parent: LexborNode) -> list[str]:
    tag = css.tag_of(node)
    owns = [tag + anchor for anchor in css.anchors(node)]
    owns += [f"{tag}[{name}]" for name in node.attributes if _ID_ATTRIBUTE.fullmatch(name)]
    is_under_headings = tag == "tr" and parent.css_first("th") and node.css_first("td")
    return [*owns, *["tr:has(td)"] * bool(is_under_headings), tag]


@lru_cache(maxsize=4096)
def _preference(own: str) -> tuple[bool, bool, bool, bool]:
    is_bare = re.fullmatch(r"[\w*-]+", own) is not None
    return (
        is_bare,
        own.endswith("]") and "=" not in own,
        not vocabulary.RESULTS.search(own),
        "[data" not in own,
    )


def _holders(rows: Sequence[_Row]) -> Iterator[int]:
    """If these are several products, the elements around them. None of those is one product."""
    if len({row.link for row in rows if row.prices and row.link and row.node.css_first("img")}) > 2:
        yield from (above.mem_id for above in ancestors(rows[0].node))


def _score(group: _Group, rows: Sequence[_Row], holders: set[int]) -> float:
    merits = [row.merit * (0.3 if row.node.mem_id in holders else 1) for row in rows]
    kinds = {css.kind_of(row.node) for row in rows if row.prices}
    is_uniform = len(kinds) == 1 and sum(bool(row.prices) for row in rows) > 0.8 * len(rows)
    # Among priced rows of one kind, an element of another kind that has no price is a footer or a banner.
    real = [
        merit
        for merit, row in zip(merits, rows, strict=True)
        if merit >= max(merits) / 3 and (not is_uniform or css.kind_of(row.node) in kinds)
    ] or [0.0]
    # Dividers and headings among the rows cost a little; leaving real rows out costs more.
    share = len(real) / len(merits)
    count, priced = share * len(group.nodes), sum(bool(row.prices) for row in rows) > len(real) / 2
    # Beyond a usual page, a list without prices is as likely a menu.
    size = math.sqrt(min(count, 120 if priced else 30)) + min(count, 200) / 400
    is_ragged = group.depth > 1 and not _is_even(group.nodes)
    named = 1 if vocabulary.RESULTS.search(group.own) else 0.95
    are_sections = sum(row.node.mem_id in holders for row in rows) > sum(bool(row.prices) for row in rows) / 3
    shape = 0.4 if are_sections else 0.9 if is_ragged else 1
    return float(fmean(real) * size * share**0.15 * named * shape)


def _is_even(nodes: Sequence[LexborNode]) -> bool:
    """A grid's lines are all as long, but for the last. Two different lists rarely are."""
    *full, last = Counter((node.parent or node).mem_id for node in nodes).values()
    return len(set(full)) == 1 and last <= full[0] <= 6


def _setting(group: _Group) -> float:
    """A list in several parts is judged by the worst placed of them."""
    firsts = {(node.parent or node).mem_id: node for node in reversed(group.nodes)}
    return min(map(_setting_of, list(firsts.values())[:8]))


def _setting_of(row: LexborNode) -> float:
    """Less than 1 for a list in a margin, a carousel or under a heading such as "You may also like"."""
    above = list(ancestors(row))
    if any(node.tag in _SIDELINES for node in above):
        return 0.3
    labels = [css.describe(node) for node in (row, *above[:4]) if node.tag not in ("body", "html")]
    for node in above[:2]:
        headings = [child for child in children(node)[:2] if child.tag in ("h2", "h3", "h4", "header")]
        labels += [text_of(heading)[:80] for heading in headings]
    # What holds both the facets and the results is often named after the facets.
    is_product = money_count(text_of(row)[:_LONGEST_ROW]) and row.css_first("img")
    elsewhere = vocabulary.OTHER_GOODS if is_product else vocabulary.NOT_RESULTS
    if any(map(elsewhere.search, labels)):
        return 0.4
    if any(is_hidden(node) for node in above if node.tag not in ("body", "html")):
        return 0.7
    return 1.15 if any(vocabulary.RESULTS.search(label) for label in labels[:3]) else 1


def _test_for_results(rows: Sequence[_Row]) -> str:
    """An ending for the selector that leaves out banners and blanks. A result without a price stays."""
    priced = [row for row in rows if row.prices]
    if len(priced) in (0, len(rows)) or len(priced) < min(len(rows) / 2, 8):
        return ""
    counts = Counter(part for row in priced for part in row.parts)
    usual = {part for part, count in counts.items() if count >= 0.8 * len(priced)}
    odd = [
        row for row in rows if not row.prices and (not row.text or len(row.parts & usual) < len(usual) / 2)
    ]
    odd = [
        row for row in odd if not (row.link and any(map(spaced(row.text).__contains__, phrases("no_price"))))
    ]
    results = [row for row in rows if row not in odd]
    telling = set.intersection(*(row.parts for row in results)).difference(*(row.parts for row in odd))
    if not odd or not telling:
        return ""
    # On another page a result may lack its price, but hardly its title.
    return f":has({min(telling, key=lambda part: ('pri' in part, not vocabulary.TITLE.search(part), part))})"
