"""An element's text, its relatives, and what the site calls it."""

from collections.abc import Iterator
from itertools import takewhile

from selectolax.lexbor import LexborNode

NAMING_ATTRIBUTES = (
    *("data-testid", "data-test-id", "data-test", "data-cy", "data-qa", "data-component-type"),
    *("itemprop", "data-field", "data-label", "data-role", "rel"),
)
UNSEEN = {"script", "style", "svg", "path", "noscript", "template", "option", "select"}


def text_of(node: LexborNode) -> str:
    return " ".join(node.text(separator=" ").split())


def own_text(node: LexborNode) -> str:
    return " ".join(node.text(deep=False, separator=" ").split())


def children(node: LexborNode) -> list[LexborNode]:
    return [child for child in node.iter() if child.is_element_node]


def ancestors(node: LexborNode) -> Iterator[LexborNode]:
    parent = node.parent
    while parent is not None and parent.is_element_node:
        yield parent
        parent = parent.parent


def names_of(node: LexborNode) -> list[str]:
    """What the site calls an element: its classes, and the like."""
    attributes = node.attributes
    named = (attributes.get(name) or "" for name in (*NAMING_ATTRIBUTES, "data-price-type"))
    return [*(attributes.get("class") or "").split(), *filter(None, named)]


def inside_row(node: LexborNode, row: LexborNode) -> list[LexborNode]:
    """An element and those around it, inside its row."""
    return list(takewhile(lambda each: each.mem_id != row.mem_id, (node, *ancestors(node))))


def label_of(chain: list[LexborNode]) -> tuple[str, ...]:
    """A cell's column heading, or the term that a definition follows."""
    cell = next((step for step in chain if step.tag in ("td", "dd")), None)
    if cell is None or cell.parent is None:
        return ()
    siblings = children(cell.parent)
    index = [sibling.mem_id for sibling in siblings].index(cell.mem_id)
    if cell.tag == "dd":
        return (text_of(siblings[index - 1]),) if index else ()
    grid = next((above for above in ancestors(cell) if above.tag == "table"), None)
    first = grid.css_first("tr") if grid else None
    headings = children(first) if first and first.css_first("th") else []
    return (text_of(headings[index]),) if len(headings) == len(siblings) else ()
