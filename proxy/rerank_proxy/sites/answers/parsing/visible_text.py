"""An element's text as a person sees it: without a struck-through price, or a sentence that repeats one.

Style sheets are not at hand. So besides the markup that usually strikes or hides, it goes by content: a
sentence that only repeats amounts which stand elsewhere in the element explains them, and is none itself.
"""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Collection
from typing import Literal

from selectolax.lexbor import LexborNode

from rerank_proxy.sites.answers.parsing.selectors import Selector
from rerank_proxy.sites.values.amounts.roles import MAX_TEXT, has_money, has_unknown_words, is_basis
from rerank_proxy.sites.values.text import JOINT, STRUCK
from rerank_proxy.sites.values.words import entries, table, words_in

Look = Literal["shown", "struck", "spoken", "undisplayed", "unspoken", "raised"]
"""Spoken text is for screen readers only, and unspoken text is kept from them. Raised text may be cents."""

_STRIKING_TAGS = ("s", "del", "strike")
_LOOKS_OF_TAGS: dict[str | None, Look] = {"sup": "raised", **dict.fromkeys(_STRIKING_TAGS, "struck")}
_UNREAD_TAGS = ("script", "style", "template")
_INLINE_TAGS = ("span", "b", "strong", "em", "ins", "bdi")
_UNDISPLAYED = re.compile(r"display: *none|visibility: *hidden", re.IGNORECASE)
# A class such as `has-old-price` is on what holds both prices, and `hover:line-through` strikes nothing yet.
_NOT_ITSELF = re.compile(r"(?<![a-z])(?:has|with|no|not)(?![a-z])|:")
_SHOWN_WHEN_WIDE = re.compile(r":(?:block|inline|flex|grid|table|not-sr)|\bd-(?:sm|md|lg|x+l)-(?!none)")
_NUMBER = re.compile(r"\d+(?:(?:[.,']|\s(?=\d{3}(?!\d)))\d+)*")
_BARE_NUMBER = re.compile(r"[\d.,]*")
_LACKS_CENTS = re.compile(r"(?<![.,]\d)\d([.,]?)$")
_CENTS = re.compile(r"[.,]\d\d(?:\s?\D{1,3})?")
_NO_DIGIT = re.compile(r"\D")
_LABELS = ("former", "regular", "current", "price", "from", "to", "filler")
_MOST_PIECES = 100
_MOST_NUMBERS = 12
_MOST_STEPS = 4
_LONGEST_BASIS = 30
_LONGEST_CLASSES = 4000


def is_hidden(node: LexborNode) -> bool:
    """Whether its own markup keeps it off a wide screen."""
    return _look_of(node) == "undisplayed"


def is_struck_within(node: LexborNode, clear: set[int]) -> bool:
    """Whether a node, or something around it, is struck through.

    The search ends at an element in `clear`, such as the row, and adds those that it finds to be so.
    """
    above: LexborNode | None = node
    passed = []
    while above is not None and above.mem_id not in clear:
        if _look_of(above) == "struck":
            return True
        passed.append(above.mem_id)
        above = above.parent
    clear.update(passed)
    return False


def striking_classes(node: LexborNode, clear: set[int]) -> set[str]:
    """The classes for which a node seems struck through. None if it plainly is, as inside `<s>`.

    A name is only a guess at a style sheet: many shops call the price of an unreduced row `original-price`.
    """
    names: set[str] = set()
    above: LexborNode | None = node
    while above is not None and above.mem_id not in clear:
        if _look_of(above) == "struck":
            classes, style = (above.attributes.get(name) or "" for name in ("class", "style"))
            if above.tag in _STRIKING_TAGS or "line-through" in f"{classes} {style}":
                return set()
            names.update(name for name in classes.split() if _look_of_classes(name) == "struck")
        above = above.parent
    return names


def current_text(node: LexborNode) -> str:
    """The node itself is read even if it is hidden: a selector has named it."""
    only = node.first_child
    if only is None or (only.next is None and only.is_text_node):
        return node.text()
    text = _Text(node, ())
    if text.hidden and not any(map(str.isdecimal, shown := text.joined())):
        # Hidden text that has nothing to repeat is all that there is, as beside a row of stars.
        also: list[Look] = ["spoken"] if any(map(str.isalpha, shown)) else ["spoken", "undisplayed"]
        text = _Text(node, also)
    return text.joined()


def amount_text(node: LexborNode) -> str:
    """Its current text, with what belongs to its amount though it stands outside: cents, and a basis."""
    text = _with_cents(node)
    basis = "" if _BARE_NUMBER.fullmatch(text) else _basis_after(node)
    return f"{text} {basis}" if basis and has_money(text) else text


def _with_cents(node: LexborNode) -> str:
    """Its current text, with the cents that follow in an element of their own: `<b>$4.</b><i>19</i>`.

    The decimal mark may stand in either.
    """
    text = current_text(node)
    if not (ending := _LACKS_CENTS.search(text.rstrip()[-4:])):
        return text
    following = node.next
    if following is not None and not following.text().strip():
        following = following.next
    cents = following.text().strip() if following else ""
    return text.rstrip() + cents if _CENTS.fullmatch(ending[1] + cents) else text


class _Text:
    def __init__(self, node: LexborNode, also: Collection[Look]) -> None:
        """`also` are the kinds of hidden text to read as if they were shown."""
        self.hidden = False
        self._pieces: list[str] = []
        self._spans: list[tuple[int, int]] = []
        """The pieces of each element and text, the inner ones first."""
        self._struck: list[str] = []
        self._has_unspoken = False
        self._spoken: dict[int, str] = {}
        self._collect(node, also)
        if len(self._pieces) <= _MOST_PIECES:
            self._drop_explanations()
            self._add_spoken()

    def joined(self) -> str:
        return JOINT.join(self._pieces)

    def _collect(self, node: LexborNode, also: Collection[Look]) -> None:
        pieces = self._pieces
        waiting: list[LexborNode | int] = [*reversed(list(node.iter(include_text=True)))]
        while waiting:
            child = waiting.pop()
            if isinstance(child, int):  # the end of the element that started there
                self._spans.append((child, len(pieces)))
            elif child.is_text_node:
                self._spans.append((len(pieces), len(pieces) + 1))
                pieces.append(child.text_content or "")
            elif child.is_element_node and child.tag not in _UNREAD_TAGS:
                look = _look_of(child)
                if look == "struck":
                    self._struck.append(child.text())
                    pieces.append(STRUCK)
                elif look in ("spoken", "undisplayed") and look not in also:
                    self.hidden = True
                    if look == "spoken":
                        self._spoken[len(pieces)] = child.text(separator=JOINT)
                    pieces.append("")
                else:
                    self._has_unspoken |= look == "unspoken"
                    if look == "raised":
                        self._close_up()
                    waiting += [len(pieces), *reversed(list(child.iter(include_text=True)))]
                    pieces += " " * (child.tag == "br")

    def _close_up(self) -> None:
        """Raised digits belong to the number before them, whatever space the source has between."""
        for position in range(len(self._pieces) - 1, -1, -1)[:4]:
            self._pieces[position] = self._pieces[position].rstrip(" \t\r\n\xa0")
            if self._pieces[position]:
                return

    def _drop_explanations(self) -> None:
        pieces = self._pieces
        numbers = [_numbers(piece) for piece in pieces]
        counts = Counter(itertools.chain(*numbers, *map(_numbers, self._struck)))
        if not len(counts) < counts.total() <= _MOST_NUMBERS:
            return
        for start, end in self._spans[:_MOST_PIECES]:
            own = Counter(itertools.chain(*numbers[start:end]))
            # One repeated number is too little to go by: the words may be its basis.
            is_enough = len(own) > 1 or (own and (self._struck or self._has_unspoken))
            is_repeat = is_enough and all(counts[number] > count for number, count in own.items())
            if is_repeat and has_unknown_words(" ".join(" ".join(pieces[start:end]).split())):
                counts -= own
                numbers[start:end] = [[]] * (end - start)
                pieces[start:end] = [" " if piece != STRUCK else piece for piece in pieces[start:end]]

    def _add_spoken(self) -> None:
        """It stays where it gives an amount's role, or a number that only a picture shows."""
        if not self._spoken:
            return
        shown = self.joined()
        is_priced = has_money(shown)
        known = {*_numbers(shown), *_numbers(shown.replace(JOINT, "")), *_numbers(" ".join(self._struck))}
        for position, text in self._spoken.items():
            if numbers := _numbers(text):
                stays = not is_priced and numbers[0] not in known
            else:
                stays = len(text) < MAX_TEXT and all(w.is_mark or w.means(*_LABELS) for w in words_in(text))
            self._pieces[position] = f" {text} " if stays else " "


def _numbers(text: str) -> list[str]:
    """Their digits alone."""
    return [_NO_DIGIT.sub("", number) for number in _NUMBER.findall(text.replace(JOINT, "|"))]


def _look_of(node: LexborNode) -> Look:
    attributes = node.attributes
    by_tag = _LOOKS_OF_TAGS.get(node.tag, "shown")
    if not attributes or by_tag == "struck":
        return by_tag
    style = attributes.get("style") or ""
    by_class = _look_of_classes((attributes.get("class") or "")[:_LONGEST_CLASSES])
    if "line-through" in style or by_class == "struck":
        return "struck"
    if "hidden" in attributes or (style and _UNDISPLAYED.search(style)):
        return "undisplayed"
    look = by_tag if by_class == "shown" else by_class
    return "unspoken" if look == "shown" and attributes.get("aria-hidden") == "true" else look


@functools.lru_cache(maxsize=1024)
def _look_of_classes(classes: str) -> Look:
    names = [name for name in classes.split() if not _NOT_ITSELF.search(name)]
    looks = [look for look, pattern in _class_patterns().items() if any(map(pattern.search, names))]
    is_shown_when_wide = _SHOWN_WHEN_WIDE.search(classes)
    return next((look for look in looks if look == "struck" or not is_shown_when_wide), "shown")


@functools.cache
def _class_patterns() -> dict[Look, re.Pattern[str]]:
    parts = {
        name: "|".join(entry.replace("-", "[-_]?") for entry in entries(listed))
        for name, listed in table("classes").items()
    }
    former_price = rf"(?<![a-z])(?:{parts['former']})[-_]*price|price[-_]*(?:{parts['former']})(?![a-z])"
    patterns: dict[Look, str] = {
        "struck": rf"{parts['struck']}|{former_price}|^(?:old|was)$",
        "spoken": parts["for_screen_readers"],
        "undisplayed": rf"^(?:{parts['not_displayed']})$",
        "raised": rf"(?<![a-z])(?:{parts['cents']})$",
    }
    return {look: re.compile(pattern, re.IGNORECASE) for look, pattern in patterns.items()}


def matched_texts(
    nodes: list[LexborNode], selector: Selector, current_only: bool, clear: set[int]
) -> list[str]:
    """What a selector's matches hold. `clear` is as for `is_struck_within`."""
    texts = []
    for node in nodes:
        if current_only and is_struck_within(node, clear) and not _is_asked_for(node, selector, clear):
            continue
        if current_only and selector.is_whole_text:
            texts.append(_with_cents(node) if selector.pattern or selector.parameter else amount_text(node))
        elif (matched := matched_text(node, selector)) is not None:
            texts.append(matched)
    return texts


def _is_asked_for(node: LexborNode, selector: Selector, clear: set[int]) -> bool:
    """Whether the selector names the very classes that would strike its match."""
    named = re.findall(r'(?:\.|class\*=")([\w-]+)', re.sub(r"\([^()]*\)", "", selector.path))
    asked = tuple(name for name in named if _look_of_classes(name) == "struck")
    classes = striking_classes(node, clear) if asked else ()
    return bool(classes) and all(name.startswith(asked) for name in classes)


def _basis_after(node: LexborNode) -> str:
    """A "/m²" or "per week" right after a price belongs to it, though it has an element of its own."""
    for _ in range(_MOST_STEPS):
        following = node.next
        if following is None:
            if node.parent is None or node.parent.tag not in _INLINE_TAGS:
                break
            node = node.parent
        elif text := following.text(separator=" ").strip():
            is_shown = following.is_text_node or _look_of(following) in ("shown", "unspoken", "raised")
            return text if len(text) <= _LONGEST_BASIS and is_basis(text) and is_shown else ""
        else:
            node = following
    return ""


def matched_text(node: LexborNode, selector: Selector) -> str | None:
    if selector.attribute:
        attributes = node.attrs
        return (attributes[selector.attribute] or "") if selector.attribute in attributes else None
    return node.text(deep=not selector.own_text, separator=JOINT)
