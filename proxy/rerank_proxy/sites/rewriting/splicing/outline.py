"""Where the tags stand in a page's text. NumPy finds them several times faster than a regular expression."""

import bisect

import numpy as np
from numpy.typing import NDArray

# What looks like a tag inside one of these, or inside a comment, is none.
_OPAQUE = (
    *("script", "style", "textarea", "title", "template", "iframe", "xmp"),
    *("noscript", "noembed", "noframes"),
)
_HEAD = 8
_LOWER = np.frombuffer(bytes(range(256)).lower(), np.uint8)
_ENDS_NAME = np.isin(np.arange(256), list(b" \t\n\r\f/>"))


class Outline:
    def __init__(self, text: str) -> None:
        self._text = text
        self._letters = np.frombuffer(
            text.encode("ascii", "replace") + bytes(_HEAD), np.uint8
        )  # one a letter
        self._brackets: NDArray[np.intp] = np.flatnonzero(self._letters == ord("<"))
        heads = np.ndarray(len(text), "<u8", self._letters, offset=1, strides=1)[self._brackets]
        self._heads = _LOWER[heads.view(np.uint8)].view("<u8")
        """The letters after each bracket as one number, so that one comparison finds a name."""
        self.unended = ""
        """The name of an element such as <iframe> that is never closed, and hides the rest of the page."""
        self._hide_opaque()

    def tags(self, name: str) -> list[int]:
        """Where each tag starts, for a name such as "li" or "/li"."""
        found = self._starting(name)
        positions: list[int] = found[_ENDS_NAME[self._letters[found + len(name) + 1]]].tolist()
        return positions

    def _starting(self, prefix: str) -> NDArray[np.intp]:
        letters = prefix.encode("ascii", "replace").lower()
        head = letters[:_HEAD]
        mask, wanted = np.uint64(256 ** len(head) - 1), np.uint64(int.from_bytes(head, "little"))
        found: NDArray[np.intp] = self._brackets[self._heads & mask == wanted]
        for offset, letter in enumerate(letters[_HEAD:], 1 + _HEAD):
            found = found[_LOWER[self._letters[found + offset]] == letter]
        return found

    def _hide_opaque(self) -> None:
        openings = [(start, name) for name in _OPAQUE for start in self.tags(name)]
        closings = {name: self.tags(f"/{name}") for name in {name for _, name in openings}}
        openings += [(start, "") for start in self._starting("!--").tolist()]
        is_tag, done = np.ones(len(self._brackets), bool), 0
        for start, name in sorted(openings):
            if start < done:
                continue
            if name:
                later = bisect.bisect(closings[name], start)
                done = closings[name][later] if later < len(closings[name]) else -1
            else:
                done = self._text.find("-->", start + 2)
            if done < 0:
                done, self.unended = len(self._text), name
            first, last = self._brackets.searchsorted([start + 1, done])
            is_tag[first:last] = False
        self._brackets, self._heads = self._brackets[is_tag], self._heads[is_tag]
