"""The short texts of an answer's rows, found once for all that look for a word in them."""

from typing import Any

from rerank_proxy.sites.answers.parsing.documents import Document
from rerank_proxy.sites.answers.parsing.json_leaves import leaves_in
from rerank_proxy.sites.values.names import names_a_price
from rerank_proxy.sites.values.text import JOINT

_DEEPEST_KEY = 4
_PLAIN = frozenset((str, int, float, bool))


def row_texts(document: Document) -> list[list[str]]:
    """Each row's pieces of text, the hidden ones too. Call it through `Document.once`."""
    if document.nodes:
        return [row.text(separator=JOINT).split(JOINT) for row in document.nodes]
    return [[value for _, value in each if type(value) is str] for each in document.once(row_members)]


def row_members(document: Document) -> list[list[tuple[str, Any]]]:
    """Each JSON row's plain values with their keys. Call it through `Document.once`.

    Lists within a row are left out, since they hold its variants or other products. A list of prices is not,
    and its values have all their keys as one. Nor is a list of one offer, as schema.org has it.
    """
    rows = (row[0] if isinstance(row, list) and row else row for row in document.items)
    return [_members(row, _DEEPEST_KEY) if type(row) is dict else [] for row in rows]


def row_keys(document: Document) -> set[str]:
    """The keys of all rows' members, so that each is judged once. Call it through `Document.once`."""
    return set().union(*map(dict, document.once(row_members)))


def _members(value: dict[str, Any], depth: int) -> list[tuple[str, Any]]:
    found: list[tuple[str, Any]] = []
    for member in value.items():
        key, inner = member
        if type(inner) in _PLAIN:
            found.append(member)
        elif type(inner) is dict and depth > 1:
            found += _members(inner, depth - 1)
        elif key == "offers" and type(inner) is list and len(inner) == 1 and type(inner[0]) is dict:
            found += _members(inner[0], 1)
        elif type(inner) is list and names_a_price(key):
            leaves = leaves_in({key: inner})
            found += [(" ".join(leaf.keys), leaf.value) for leaf in leaves if leaf.value is not None]
    return found
