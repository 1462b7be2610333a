"""The words in a class or a key, such as `minPrice_2`."""

import functools
import re

from rerank_proxy.sites.values.words import entries, table

NAME_PART = re.compile(r"[A-Z]+(?![^\W\dA-Z_])|[^\W\d_][^\W\dA-Z_]*|[<>]=?")


def name_parts(name: str) -> list[str]:
    """`minPrice_2` is min, price."""
    return [part.lower() for part in NAME_PART.findall(name)]


@functools.lru_cache(maxsize=16384)
def is_named(subject: str, name: str) -> bool:
    """Whether one of its words is listed for a subject in the `names` of words.toml."""
    return any(map(_pattern(subject).fullmatch, name_parts(name)))


@functools.lru_cache(maxsize=4096)
def names_a_price(name: str) -> bool:
    return is_named("price", name)


@functools.cache
def _pattern(subject: str) -> re.Pattern[str]:
    return re.compile("|".join(entry.replace("*", r"\w*") for entry in entries(table("names")[subject])))
