"""A control in a moved row acts on that row. Where that is not certain, it becomes a link to the row's page.

The link needs no script, and has none of the control's classes or attributes, so no listener of the site's
takes it for a control. The control itself stays, hidden, for scripts that look it up or count its kind.

The link is marked `data-rerank-opens`. A control becomes one in these cases:

- It has lost a token.
- The page's scripts have data on its row that cannot travel, or did not come with the row.
- Listeners are bound by the ids of elements, and its own is not among them.
- It knows only its place in the list, and no data that travels explains that number.
- It points at an element outside the row, such as a dialog, that is missing or is another row's.
"""

import functools
import re
from collections.abc import Collection, Iterator, Sequence
from html import escape, unescape
from typing import NamedTuple

from rerank_proxy.sites.rewriting.element_ids import targets_in
from rerank_proxy.sites.rewriting.keys import holds_any
from rerank_proxy.sites.rewriting.rows import Immovable, Source
from rerank_proxy.sites.rewriting.secrets.destinations import leaves
from rerank_proxy.sites.rewriting.secrets.tokens import EMPTY
from rerank_proxy.sites.rewriting.slots.numbers import SlotNumbers
from rerank_proxy.sites.rewriting.tags import Element, attributes_of, elements_of, with_attributes

_HANDLER = (
    r"(?:on|@|v-on:|x-on:|ng-|data-wp-on--)(?:click|mousedown|mouseup|pointerdown|pointerup|submit)[\w.]*"
)
_MAY_BE_CONTROL = re.compile(
    rf' {_HANDLER}=| role="button"| hx-(?:get|post)=| class="[^"]*(?:\bbtn\b|\bbutton\b|add-?_?to)'
)
_NATIVE = ("a", "button", "input", "label")
_CONTROL_TAG = re.compile(r"<(?:a|button|input|select|form) ")
_DATA = re.compile(r' data-[\w-]+="[^"]*"')
_LOOK = "display:inline-block;padding:.5em 1em;border:1px solid;border-radius:.3em;text-decoration:none"
_SENT = re.compile(r' (?:action|formaction|name|value)="[^"]*"')
_ONLY_DESCRIBES = re.compile(r' (?:aria-[\w-]+|data-rerank-id|title|alt|style)="[^"]*"')


class Doubts(NamedTuple):
    """Why a row's controls may no longer work."""

    all_scripts: bool
    """Even a script that is told the row's key may not know the row."""
    by_element_id: bool
    """Listeners are bound by the ids of elements, and this row's are not among those."""
    by_place: bool
    """A script that is not told the row's key may find another row's data."""
    lost_targets: Collection[str]
    """Elements outside the row that are missing here, or are another row's."""


class Slot(NamedTuple):
    """Where a row now stands."""

    html: str
    """The row that stood there."""
    numbers: SlotNumbers
    has_data: bool
    """Whether a script that knows only the slot's number will find the new row's data."""
    in_form: bool
    """Whether a form stands around all the rows."""
    url: str


class Controls:
    """The controls of one row, already in its new slot."""

    def __init__(self, row: Source, keys: Sequence[str], slot: Slot, doubts: Doubts) -> None:
        self._html, self._forms, self._keys = row.html, row.forms, keys
        self._slot, self._numbers, self._doubts = slot, slot.numbers, doubts

    def made_safe(self, link: str) -> str:
        """The row's markup, given the address of its page."""
        if not (any(self._doubts) or EMPTY in self._html or self._leans_on_a_number()):
            return self._html
        pieces, done = [], 0
        for control, holds_others in self._controls():
            if control.start >= done and not self._works(control):
                if not link:
                    raise Immovable(
                        "A row's buttons would not work here, and it has no page to open instead."
                    )
                end, html = self._opening_page(control, link, holds_others)
                pieces += [self._html[done : control.start], html]
                done = end
        return "".join([*pieces, self._html[done:]])

    def _controls(self) -> Iterator[tuple[Element, bool]]:
        controls = [element for element in elements_of(self._html) if _is_control(element)]
        for control, following in zip(controls, [*controls[1:], None], strict=False):
            holds_others = control.parent is None or bool(following and following.start < control.end)
            # A wrapper or a caption that is only styled as a button is none.
            is_part = holds_others or any(each.name in ("a", "button") for each in control.ancestors())
            if not is_part or control.name in _NATIVE or re.search(f" {_HANDLER}=", control.opening):
                yield control, holds_others

    def _works(self, control: Element) -> bool:
        opening, attributes = control.opening, attributes_of(control.opening)
        if any(target in self._doubts.lost_targets for target in targets_in(opening)):
            return False
        if control.name == "label" or "popovertarget" in attributes or attributes.get("type") == "reset":
            return True
        if control.name == "a" and (address := attributes.get("href", "")) and not _is_for_script(address):
            if EMPTY in address:
                return leaves(address.replace(EMPTY, ""), self._slot.url)
            if not (_looks_like_control(opening) and f' href="{address}"' in self._slot.html):
                return self._sends_own(f' href="{address}"')
        if _submits(control, attributes) and (sent := self._sent_by(control, attributes)):
            # A button that is named after its place asks the server about the row that it sent there.
            if EMPTY in sent or self._numbers.has_place(f' name="{attributes.get("name", "")}"'):
                return False
            if self._has_key(sent) or any(each not in self._slot.html for each in _SENT.findall(sent)):
                return self._sends_own(sent)
            if self._numbers.has_place(sent):
                return False
        return self._script_works(control)

    def _sends_own(self, sent: str) -> bool:
        """Whether what goes to the site names this row, and not merely a place."""
        if self._has_key(sent):
            return True
        if self._numbers.has_place(sent):
            return sent not in self._slot.html
        return not self._numbers.has_doubt(sent) or self._numbers.without(sent) not in self._numbers.without(
            self._slot.html
        )

    def _script_works(self, control: Element) -> bool:
        opening, doubts = control.opening, self._doubts
        if doubts.all_scripts or EMPTY in opening or (doubts.by_element_id and ' id="' in opening):
            return False
        told = _ONLY_DESCRIBES.sub("", opening)
        if self._has_key(told):
            return True
        if doubts.by_element_id or doubts.by_place or self._is_unexplained(told):
            return False
        around = _ONLY_DESCRIBES.sub("", "".join(each.opening for each in control.ancestors()))
        return self._has_key(around) or not self._is_unexplained("".join(_DATA.findall(around)))

    def _is_unexplained(self, text: str) -> bool:
        return self._numbers.has_doubt(text) or (not self._slot.has_data and self._numbers.has_place(text))

    def _leans_on_a_number(self) -> bool:
        """Whether some tag counts the row's place without naming the row. Most rows need no closer look."""
        html = self._html
        spans = {(html.rfind("<", 0, at), html.find(">", at)) for at in self._numbers.positions_in(html)}
        tags = (html[start:end] for start, end in spans)
        root_has_key = self._has_key(_ONLY_DESCRIBES.sub("", html[: html.find(">")]))
        return any(
            ' name="' in tag or not self._has_key(_ONLY_DESCRIBES.sub("", tag))
            for tag in tags
            if not root_has_key or _CONTROL_TAG.match(tag) or _looks_like_control(tag)
        )

    def _has_key(self, text: str) -> bool:
        return holds_any(self._numbers.without(text), self._keys)

    def _sent_by(self, button: Element, attributes: dict[str, str]) -> str:
        """The markup that decides what a button submits, or "" if it has no form."""
        form = next((each for each in button.ancestors() if each.name == "form"), None)
        if form and "form" not in attributes:
            return self._html[form.start : form.end]
        if self._slot.in_form or "form" in attributes:
            fields = re.findall(r"<(?:input|select|form) [^>]*>?", self._html + self._forms)
            return button.opening + "".join(fields)
        return ""

    def _opening_page(self, control: Element, link: str, holds_others: bool) -> tuple[int, str]:
        """What takes a control's place, and where the text that it replaces ends."""
        attributes, address = attributes_of(control.opening), escape(link)
        is_link = control.name == "a" and not _looks_like_control(control.opening)
        if holds_others or (is_link and not _is_for_script(attributes.get("href", ""))):
            changes: dict[str, str | None] = {
                name: None for name in attributes if re.fullmatch(_HANDLER, name)
            }
            changes |= {"href": address} if control.name == "a" else {}
            return control.inside_start, with_attributes(control.opening, changes)
        inside = self._html[control.inside_start : control.inside_end]
        if control.name == "input":
            inside = escape(unescape(attributes.get("value") or attributes.get("alt", "")))
        closing = self._html[control.inside_end : control.end]
        silenced = with_attributes(control.opening, {"disabled": "", "value": None})
        unseen = f'<span hidden="">{silenced}{closing}</span>'
        words = " ".join(re.sub(r"<[^>]*>?", " ", inside).split())
        words = words or attributes.get("aria-label") or attributes.get("title") or "→"
        if "hidden" in attributes:
            return control.end, unseen
        if any(each.name == "a" for each in control.ancestors()):
            return control.end, f"{unseen}<span>{words}</span>"
        return control.end, f'{unseen}<a href="{address}" data-rerank-opens="" style="{_LOOK}">{words}</a>'


def _is_control(element: Element) -> bool:
    if element.name == "input":
        return attributes_of(element.opening).get("type", "").lower() in ("submit", "button", "image")
    if element.name == "a" and element.inside_end == element.inside_start:
        return ' href="' in element.opening
    return element.name in _NATIVE or (element.name != "form" and _looks_like_control(element.opening))


@functools.lru_cache(maxsize=1024)  # most tags are the same in every row
def _looks_like_control(opening: str) -> bool:
    return bool(_MAY_BE_CONTROL.search(opening))


def _is_for_script(address: str) -> bool:
    return not address or address.lstrip().lower().startswith(("#", "javascript:"))


def _submits(control: Element, attributes: dict[str, str]) -> bool:
    return control.name in ("button", "input") and attributes.get("type", "").lower() != "button"
