"""Where a parsed page's elements stand in its text.

A parser tells no positions, but the nth <li> in the tree is the nth in the text.
"""

import bisect
import functools

from selectolax.lexbor import LexborHTMLParser, LexborNode

from rerank_proxy.sites.rewriting.splicing.outline import Outline
from rerank_proxy.sites.rewriting.surroundings import ancestors


class Doubtful(Exception):
    """The markup is too sloppy to tell."""


class Cuts:
    def __init__(self, text: str, tree: LexborHTMLParser) -> None:
        self.text, self.tree = text, tree
        self._kinds: dict[str, _Tags] = {}

    def start(self, node: LexborNode) -> int:
        return self._like(node).start(node)

    def closing(self, node: LexborNode) -> int:
        """The start of the first closing tag by which as many of its kind have closed as have opened."""
        return self._like(node).closing(node)

    def whole(self, node: LexborNode) -> tuple[int, int]:
        end = self.text.find(">", self.closing(node)) + 1
        if not end:
            raise Doubtful
        return self.start(node), end

    def leaves_open(self, tag: str) -> bool:
        """Whether the text opens more elements of a kind than it closes."""
        return len(self._outline.tags(tag)) > len(self._outline.tags(f"/{tag}"))

    @property
    def unended(self) -> str:
        return self._outline.unended

    def _like(self, node: LexborNode) -> "_Tags":
        tag = node.tag or ""
        if tag not in self._kinds:
            # A page has only one body, which spares a walk through the tree.
            nodes = [node] if tag == "body" else self.tree.tags(tag)
            self._kinds[tag] = _Tags(nodes, self._outline.tags(tag), self._outline.tags(f"/{tag}"))
        return self._kinds[tag]

    @functools.cached_property
    def _outline(self) -> Outline:
        return Outline(self.text)


class _Tags:
    """The elements of one kind, and where such tags open and close."""

    def __init__(self, nodes: list[LexborNode], openings: list[int], closings: list[int]) -> None:
        self._nodes, self._openings, self._closings = nodes, openings, closings
        self._indexes = {node.mem_id: index for index, node in enumerate(nodes)}

    def start(self, node: LexborNode) -> int:
        return self._openings[self._index(node)]

    def closing(self, node: LexborNode) -> int:
        index, openings, closings = self._index(node), self._openings, self._closings
        for closing in range(bisect.bisect(closings, openings[index]), len(closings)):
            index += 1
            if index == len(openings) or closings[closing] < openings[index]:
                if self._has_spare_closing(node, closing, index):
                    break
                return closings[closing]
        raise Doubtful

    def _index(self, node: LexborNode) -> int:
        if len(self._nodes) != len(self._openings):
            raise Doubtful
        return self._indexes[node.mem_id]

    def _has_spare_closing(self, node: LexborNode, closing: int, following: int) -> bool:
        """More close before the next one opens than the tree allows, so one is none: title="</li>", say."""
        is_last = following == len(self._openings)
        end = len(self._closings) if is_last else bisect.bisect(self._closings, self._openings[following])
        if end - closing == 1:
            return False
        return end - closing > _depth(node) - (0 if is_last else _depth(self._nodes[following]) - 1)


def _depth(node: LexborNode) -> int:
    """How many elements of its kind are open inside it, itself included."""
    return 1 + sum(above.tag == node.tag for above in ancestors(node))
