"""A formula's text as numbers, names, quoted texts and signs."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from rerank_core.formula.errors import FormulaError

MAX_LENGTH = 1000

# Phones and word processors curl quotes, each language in its own way.
_TOKEN = re.compile(
    r"""(?P<number> (?:[0-9]+\.?[0-9]*|\.[0-9]+) (?:[eE][-+]?[0-9]+)? )
    | (?P<name> [^\W\d][\w\u0300-\u036f]* )
    | (?P<quoted> "[^"]*" | [“”„][^“”"]*[“”"] | «[^»]*» | '[^']*' | [‘’‚][^‘’]*[‘’] )
    | (?P<sign> \*\* | [<>=!]= | <> | =[<>] | \S )""",
    re.VERBOSE,
)
# What phones, word processors and other languages put in place of our signs.
_OTHER_SIGNS = {
    "−": "-",
    "–": "-",
    "—": "-",
    "‐": "-",
    "‑": "-",
    "∗": "*",
    "⋅": "*",
    "∕": "/",
    "⁄": "/",
    "、": ",",
    "×": "*",
    "·": "*",
    "÷": "/",
    "**": "^",
    "≤": "<=",
    "=<": "<=",
    "≥": ">=",
    "=>": ">=",
    "==": "=",
    "≠": "!=",
    "<>": "!=",
}
# Keyboards for Chinese and Japanese type wide signs and digits. Copied text brings unseen letters.
_PLAIN = {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F) if not chr(code).isalpha()}
_PLAIN |= dict.fromkeys(
    [0xAD, *range(0x200B, 0x2010), *range(0x202A, 0x202F), *range(0x2060, 0x206A), 0xFEFF], " "
)


class Token(NamedTuple):
    kind: str | None
    text: str
    position: int

    @property
    def end(self) -> int:
        return self.position + len(self.text)


def tokens_of(text: str) -> list[Token]:
    """Cut a formula's text into tokens. The last is of the kind "end"."""
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"A formula may be at most {MAX_LENGTH} characters long.", text, MAX_LENGTH)
    tokens = [_token(match, text) for match in _TOKEN.finditer(text.translate(_PLAIN))]
    return [*tokens, Token("end", "", len(text))]


def renamed(text: str, names: Mapping[str, str]) -> str:
    """A formula with new names for some fields. Words in quotes stay as they are."""
    return _TOKEN.sub(lambda token: names.get(token[0], token[0]) if token["name"] else token[0], text)


def _token(match: re.Match[str], typed: str) -> Token:
    is_words = match.lastgroup in ("name", "quoted")
    text = typed[match.start() : match.end()] if is_words else _OTHER_SIGNS.get(match[0], match[0])
    return Token(match.lastgroup, text, match.start())
