"""A page with some of its parts replaced.

Writing a parsed page out again can change it: a form that wraps a table's rows loses its fields, say. So
the parts are cut from the site's own text. Where sloppy markup makes that doubtful, the mended tree is
written out instead.
"""

import re
import secrets
from collections.abc import Callable, Sequence
from html import escape
from typing import Literal, NamedTuple

from selectolax.lexbor import LexborHTMLParser, LexborNode

from rerank_proxy.sites.rewriting.splicing.cuts import Cuts, Doubtful
from rerank_proxy.sites.rewriting.surroundings import ancestors

_OPENING_TAG = re.compile(r"""(?:[^>=]++|=\s*+(?:"[^"]*+"|'[^']*+')?+)*+>""")
_ATTRIBUTE = re.compile(r"""(?<![^\s=>"'])([^\s=>"']++)\s*=\s*("[^"]*"|'[^']*')""")
_DOCTYPE = re.compile(r"<!doctype[^<>]*>", re.IGNORECASE)


class Edit(NamedTuple):
    node: LexborNode
    where: Literal["instead", "before", "first inside", "all inside", "attribute"]
    text: str
    """Markup, or an attribute's plain value."""
    attribute: str = ""
    former: str = ""
    """For "instead", the node as the parser writes it."""


def edited(
    cuts: Cuts,
    edits: Sequence[Edit],
    parse: Callable[[], LexborHTMLParser],
    wrapper: str | None,
) -> str:
    """`parse` makes another tree of the page. `wrapper` is the element that it puts around a fragment."""
    try:
        return _edit_text(cuts, edits)
    except Doubtful:
        return _edit_tree(cuts.text, cuts.tree, parse(), edits, wrapper)


def _edit_text(cuts: Cuts, edits: Sequence[Edit]) -> str:
    text, spans = cuts.text, [_span(cuts, edit) for edit in edits]
    pieces, done = [], 0
    for (start, end), edit in sorted(zip(spans, edits, strict=True), key=lambda both: both[0]):
        if start < done:
            raise Doubtful
        pieces += [text[done:start], _written(edit)]
        done = end
    return "".join([*pieces, text[done:]])


def _written(edit: Edit) -> str:
    return escape(edit.text) if edit.where == "attribute" else edit.text


def _span(cuts: Cuts, edit: Edit) -> tuple[int, int]:
    text, start = cuts.text, cuts.start(edit.node)
    if edit.where == "before":
        return start, start
    opening = _OPENING_TAG.match(text, start)
    if not opening:
        raise Doubtful
    if edit.where == "first inside":
        return opening.end(), opening.end()
    if edit.where == "attribute":
        for found in _ATTRIBUTE.finditer(text, start, opening.end()):
            if found[1].lower() == edit.attribute:
                return found.start(2) + 1, found.end(2) - 1
        raise Doubtful
    if edit.where == "all inside":
        return opening.end(), cuts.closing(edit.node)
    start, end = cuts.whole(edit.node)
    if not _is_just(edit, text[start:end]):
        raise Doubtful
    return start, end


def _is_just(edit: Edit, cut: str) -> bool:
    """Whether a cut opens as many elements as its node holds, and closes none of those around it."""
    if cut == edit.former:
        return True
    spare = cut.count("</") - edit.former.count("</")
    if cut.count("<") - spare != edit.former.count("<"):
        return False
    around = {f"</{above.tag}>" for above in ancestors(edit.node)} if spare > 0 else ()
    return all(cut.lower().count(closing) <= edit.former.count(closing) for closing in around)


def _edit_tree(
    text: str, tree: LexborHTMLParser, copy: LexborHTMLParser, edits: Sequence[Edit], wrapper: str | None
) -> str:
    twins = {
        node.mem_id: twin
        for tag in {edit.node.tag or "" for edit in edits}
        for node, twin in zip(tree.tags(tag), copy.tags(tag), strict=True)
    }
    marker = secrets.token_hex(12)
    for index, edit in enumerate(edits):
        _mark(edit._replace(node=twins[edit.node.mem_id]), f"{marker}{index}{marker}")
    if wrapper:
        holder = copy.css_first(wrapper)
        html = (holder and holder.inner_html) or ""
    else:
        html = copy.html or ""
        # Serialising shortens an old doctype, which would switch the browser's layout mode.
        if doctype := _DOCTYPE.search(text, 0, 20_000):
            html = _DOCTYPE.sub(lambda _: doctype[0], html, count=1)
    pieces = html.split(marker)
    pieces[1::2] = [_written(edits[int(index)]) for index in pieces[1::2]]
    return "".join(pieces)


def _mark(edit: Edit, mark: str) -> None:
    node = edit.node
    if edit.where == "instead":
        node.replace_with(mark)
    elif edit.where == "attribute":
        node.attrs[edit.attribute] = mark
    elif edit.where == "before":
        node.insert_before(mark)
    elif edit.where == "first inside" and node.first_child:
        node.first_child.insert_before(mark)
    else:
        for child in list(node.iter(include_text=True)):
            child.decompose()
        node.insert_child(mark)
