"""What stands around a page's rows, and may belong to them: tokens, scripts, forms and wrappers."""

import functools
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from html import escape

from selectolax.lexbor import LexborHTMLParser, LexborNode

from rerank_proxy.sites.rewriting.element_ids import repeated
from rerank_proxy.sites.rewriting.keys import Keys, holds_any, sample
from rerank_proxy.sites.rewriting.rows import Holder

# How frameworks hand the browser the data from which they will draw the page again.
_FRAMEWORK = re.compile(
    r"__next_f\b|__NEXT_DATA__|__NUXT|__remixContext|__reactRouterContext|__sveltekit|\bng-state\b|qwik/json"
    r"|__(?:APOLLO|INITIAL|PRELOADED)_STATE__"
)
_FRAMEWORK_ATTRIBUTES = ("props", "data-page", "data-react-props")
_HASH = re.compile(r"(?:^|[;,])\s*+(?:script|default)-src[^;,]*'sha\d+-")
_FORM_POINTER = re.compile(r' form="([^"]+)"')
_NAME_BACKWARDS = re.compile(r"""["']=([\w-]+)\s""")
_NO_DATA = re.compile(r"href|src|srcset|class|style|d|points|content|aria-.*")
_MOST_ATTRIBUTES = 60


class Surroundings:
    def __init__(
        self,
        text: str,
        tree: LexborHTMLParser,
        rows: Sequence[LexborNode],
        row_of: Callable[[LexborNode], int | None],
    ) -> None:
        self._text, self._tree, self.rows, self._row_of = text, tree, rows, row_of

    def tokens(self) -> dict[str, str]:
        """The hidden fields, meta tags and nonce, where a name has only one value."""
        values = defaultdict(set)
        for node in self._unseen:
            attributes = node.attributes
            if node.tag == "script" and "nonce" not in attributes:
                continue
            name = "nonce" if "nonce" in attributes else attributes["name"] or ""
            value = attributes.get("nonce") or attributes.get("value") or attributes.get("content")
            if value and "\\" not in value:
                values[name].add(escape(value))
        return {name: found.pop() for name, found in values.items() if len(found) == 1}

    def pins_scripts(self, policy: str) -> bool:
        """Whether the content security policy, in a header or in the page, allows scripts by their hashes."""
        tags = self._tree.head.css("meta[http-equiv]") if self._tree.head else []
        return any(
            _HASH.search(each or "") for each in (policy, *(tag.attributes.get("content") for tag in tags))
        )

    def holders(self, keys: Keys, policy: str) -> list[Holder]:
        """Every inline script, and the attributes that name several rows."""
        holders, is_pinned = [], self.pins_scripts(policy)
        for node, label, text in self._scripts:
            is_fixed = is_pinned and "json" not in label and "nonce" not in node.attributes
            holders.append(Holder(label, text, node, "", is_fixed, _draws_rows(label, text)))
        for name in self._attributes_with(keys):
            for node in self._outside(f"[{name}]"):
                text = node.attributes[name] or ""
                if sum(holds_any(text, [key]) for key in keys.samples) >= min(2, keys.row_count):
                    label = f"{name} {node.attributes.get('name') or ''}"
                    holders.append(Holder(label, text, node, name, draws_rows=name in _FRAMEWORK_ATTRIBUTES))
        return holders

    @functools.cached_property
    def has_framework(self) -> bool:
        return any(_draws_rows(label, text) for _, label, text in self._scripts)

    @property
    def streams_components(self) -> bool:
        """Next.js's app router sends the whole page a second time, as a tree that React then insists on."""
        return any("self.__next_f" in text[:100] for _, _, text in self._scripts)

    @functools.cached_property
    def in_form(self) -> bool:
        return bool(self.rows) and any(each.tag == "form" for each in ancestors(self.rows[0]))

    def forms_of(self, rows: Sequence[str]) -> list[str]:
        """For each row's markup, the forms outside it that no other row uses."""
        pointers = [dict.fromkeys(_FORM_POINTER.findall(html)) for html in rows]
        if not any(pointers):
            return [""] * len(rows)
        forms = {escape(node.id or ""): node for node in self._outside("form[id]")}
        shared = repeated(pointers) | {escape(each.id or "") for each in ancestors(self.rows[0])}
        return [
            "".join(forms[id].html or "" for id in ids if id in forms and id not in shared)
            for ids in pointers
        ]

    @functools.cached_property
    def element_ids(self) -> set[str]:
        """Those of the whole page, as markup has them."""
        return {escape(node.id or "") for node in self._tree.css("[id]")}

    def has_companions(self, keys: Keys) -> bool:
        """Whether rows have elements elsewhere that a script may look up by key, such as a dialog each."""
        wrappers = {each.mem_id for at in sample(range(len(self.rows))) for each in self.wrappers(at)}
        nodes = (node for node in self._may_be_companions if node.mem_id not in wrappers)
        text = " ".join(value or "" for node in nodes for value in node.attributes.values())
        return any(
            all(len(key) >= 3 and holds_any(text, [key]) for key in sample(column)) for column in keys.columns
        )

    def wrappers(self, position: int) -> list[LexborNode]:
        """The elements around one row that hold no other."""
        others = [self.rows[at] for at in (position - 1, position + 1) if 0 <= at < len(self.rows)]
        shared = {each.mem_id for row in others for each in ancestors(row)}
        return [each for each in ancestors(self.rows[position]) if others and each.mem_id not in shared]

    @functools.cached_property
    def _may_be_companions(self) -> list[LexborNode]:
        return self._outside("script[type*=json], template, dialog, [hidden], [id][class*=modal], input[id]")

    @functools.cached_property
    def _unseen(self) -> list[LexborNode]:
        """The scripts and whatever may hold a token, found in one walk through the tree."""
        return self._outside("script, meta[name], input[type=hidden][name], style[nonce]")

    @functools.cached_property
    def _scripts(self) -> list[tuple[LexborNode, str, str]]:
        scripts = []
        for node in self._unseen:
            if node.tag == "script" and (text := node.text()):
                attributes = node.attributes
                label = f"{attributes.get('id') or ''} {attributes.get('type') or ''}"
                scripts.append((node, re.sub(r"\d", "", label), text))
        return scripts

    def _attributes_with(self, keys: Keys) -> list[str]:
        """The names of attributes that seem to hold two rows' keys. Text is quicker to search."""
        text, names = self._text, []
        for one, other in (sample(column)[:2] for column in keys.columns if len(column) > 1):
            at = text.find(one) if one and other else -1
            for _ in range(_MOST_ATTRIBUTES):
                if at < 0:
                    break
                tag = text.rfind("<", 0, at)
                start = max(text.rfind('="', tag, at), text.rfind("='", tag, at))
                end = text.find(text[start + 1], start + 2)
                if tag >= 0 and start >= 0 and at < end and other in text[start:end]:
                    name = _NAME_BACKWARDS.match(text[max(0, start - 60) : start + 2][::-1])
                    names.append(name[1][::-1].lower() if name else "")
                at = text.find(one, max(at + 1, end))
        return [name for name in dict.fromkeys(names) if name[:1].isalpha() and not _NO_DATA.fullmatch(name)]

    def _outside(self, selector: str) -> list[LexborNode]:
        return [node for node in self._tree.css(selector) if self._row_of(node) is None]


def ancestors(node: LexborNode) -> Iterator[LexborNode]:
    parent = node.parent
    while parent is not None:
        yield parent
        parent = parent.parent


def _draws_rows(label: str, text: str) -> bool:
    return bool(_FRAMEWORK.search(f"{label} {text[:200]}"))
