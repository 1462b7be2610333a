"""Numbers and dates as people type them, which a formula reads otherwise or not at all.

Where the text is a valid formula it keeps its meaning, and gets a warning. Where it is not, the error says
what to write.
"""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence

from rerank_core.formula.conditions import COMPARISONS
from rerank_core.formula.tokens import Token

_DATE = re.compile(r"\d{4}([-/])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2\d{4}")
_RANGE = re.compile(r"([\d.]+)-([\d.]+)")
_LIKE_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d(\d0|99)")
_WORDS = ("where", "and", "or")


def warnings_about(tokens: Sequence[Token], dates: Collection[str]) -> Iterator[str]:
    """Warn where a valid formula may not mean what was typed. `dates` names the fields that hold one."""
    for index, token in enumerate(tokens):
        if comma := split_number(tokens, index):
            yield f"{comma} If they are two, put a space after the comma."
        elif token.kind == "number" and _LIKE_THOUSANDS.fullmatch(token.text):
            whole = token.text.replace(".", "")
            yield f"The point in {token.text} is a decimal point. For thousands, write {whole}."
        elif token.text in COMPARISONS and (figures := _figures_from(tokens, index + 1)):
            compared = tokens[index - 1].text
            if _DATE.fullmatch(figures):
                yield f'{figures} is read as arithmetic. Write a date in quotes, as in "2024-12-31".'
            elif compared in dates and re.fullmatch(r"20\d\d|19\d\d", figures):
                yield f'{compared} counts days, so {figures} is no year. Write "{figures}-01-01", in quotes.'
            elif token.text == "=" and (ends := _RANGE.fullmatch(figures)):
                yield f"{figures} is a subtraction. For a range, write {ends[1]} <= {compared} <= {ends[2]}."


def split_number(tokens: Sequence[Token], index: int) -> str | None:
    """What to say if the token there is a comma with digits close on both sides."""
    if tokens[index].text != "," or not index:
        return None
    left, comma, right = tokens[index - 1 : index + 2]
    is_close = left.end == comma.position and comma.end == right.position
    if not (is_close and left.kind == right.kind == "number") or "." in left.text + right.text[:1]:
        return None
    is_thousands = left.text != "0" and len(right.text.partition(".")[0]) == 3
    if "." in right.text and not is_thousands:
        return None
    meant = left.text + ("" if is_thousands else ".") + right.text
    return f"The comma in {left.text},{right.text} makes two values of it. For one number, write {meant}."


def advice_at(tokens: Sequence[Token], index: int) -> str | None:
    """What to write in place of a token that is not expected there, if it is part of an everyday number."""
    token, before = tokens[index], tokens[max(0, index - 1)]
    if token.kind == "sign" and unicodedata.category(token.text[0]) == "Sc":
        return f"Leave out the {token.text}: numbers are in the site's own currency."
    if token.text == ";":
        return "Values are separated by commas, and decimals take a point, as in max(rating, 0.5)."
    if token.text == "=" and not index:
        return "Leave out the = at the start."
    if before.kind != "number" or not index:
        return None
    if token.text == "%":
        return "Write a percentage as a factor: 20% of the price is 0.2 * price."
    if token.kind == "number" or token.text[:1] in ("'", "’"):
        return 'Write a number without separators, as in 1200000.5, and a date as in "2024-12-31".'
    if token.kind == "name" and token.text.lower() not in _WORDS:
        return f"Expected an operator, such as * or +, before {token.text!r}. A number takes no unit."
    return split_number(tokens, index)


def _figures_from(tokens: Sequence[Token], index: int) -> str:
    """The run of numbers, dashes and slashes that starts at a token, up to the first space."""
    figures, end = "", tokens[index].position
    for token in tokens[index:]:
        if token.position != end or not (token.kind == "number" or token.text in ("-", "/")):
            break
        figures, end = figures + token.text, token.end
    return figures
