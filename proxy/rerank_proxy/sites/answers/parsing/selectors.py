"""Selectors: CSS or JMESPath, with a few endings that say which part of a match is wanted."""

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qs

from rerank_proxy.sites import patterns
from rerank_proxy.sites.errors import Unrecognised
from rerank_proxy.sites.values.text import as_text, plain

_SYNTAX = re.compile(
    r"""(?P<path>.*?)
    (?: ::attr\((?P<attribute>[^()\s]+)\) | ::(?P<own_text>text) | ::header\((?P<header>[\w-]+)\) )?
    (?: ::re\((?P<pattern>.+?)\) )?
    (?: ::param\((?P<parameter>[^()]+)\) )?""",
    re.VERBOSE | re.DOTALL,
)
_DOTTED = re.compile(r"[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*", re.ASCII)
_LOOKUP = re.compile(rf"({_DOTTED.pattern})\[\?(\w+) == '([^'\\]*)'\]\.(\w+)(\[\])?", re.ASCII)


@dataclass(frozen=True)
class Selector:
    path: str
    attribute: str | None = None
    own_text: bool = False
    header: str | None = None
    parameter: str | None = None
    pattern: str | None = None

    @property
    def is_whole_text(self) -> bool:
        return not (self.attribute or self.own_text)

    def refine(self, found: list[Any]) -> list[Any]:
        """What is left of some matches after `::re` and `::param`."""
        if self.pattern:
            matches = (patterns.search(self.pattern, plain(item)) for item in found)
            found = [next((part for part in match.groups() if part), match[0]) for match in matches if match]
        if self.parameter:
            queries = (as_text(item).partition("?")[2].partition("#")[0] for item in found)
            found = [value for query in queries for value in parse_qs(query).get(self.parameter, [])]
        return found


@functools.lru_cache(maxsize=1024)
def parse_selector(text: str) -> Selector:
    parts = _SYNTAX.fullmatch(text.strip())
    assert parts, "every ending is optional"
    return Selector(
        parts["path"].strip(),
        parts["attribute"],
        bool(parts["own_text"]),
        parts["header"],
        parts["parameter"],
        parts["pattern"],
    )


@functools.lru_cache(maxsize=1024)
def json_path(path: str) -> Callable[[Any], Any]:
    """A JMESPath expression as a function. Raises ValueError for a malformed one.

    Two common forms bypass the library. Without the dotted one, reading a saved answer takes up to 15% more
    processor time, and without the look-up by name up to 30% more.
    """
    if _DOTTED.fullmatch(path):
        return functools.partial(_follow, path.split("."))
    if lookup := _LOOKUP.fullmatch(path):
        return functools.partial(_look_up, lookup[1].split("."), *lookup.groups()[1:])
    import jmespath
    from jmespath.exceptions import JMESPathError
    from jmespath.visitor import TreeInterpreter

    try:
        expression = jmespath.compile(path or "@")
    except (JMESPathError, RecursionError) as error:
        raise ValueError(f"{path!r} is not a JMESPath expression: {str(error).splitlines()[0]}") from error

    interpreter = TreeInterpreter()  # `expression.search` would make a new one for every row

    def search(value: Any) -> Any:
        try:
            return interpreter.visit(expression.parsed, value)
        except (JMESPathError, TypeError, RecursionError) as error:
            raise Unrecognised(f"The answer has another shape than {path!r} expects.") from error

    return search


def _look_up(names: list[str], key: str, wanted: str, member: str, flatten: str | None, value: Any) -> Any:
    """The values that an expression such as `attributes[?name == 'price'].value` gives."""
    items = _follow(names, value)
    if not isinstance(items, list):
        return None
    found = [item.get(member) for item in items if isinstance(item, dict) and item.get(key) == wanted]
    if flatten:
        found = [each for item in found for each in (item if isinstance(item, list) else [item])]
    return [item for item in found if item is not None]


def _follow(names: list[str], value: Any) -> Any:
    for name in names:
        value = value.get(name) if isinstance(value, dict) else None
    return value
