"""Every list in an answer's JSON that could be its results, and how much each looks like them."""

import math
import re
from collections.abc import Iterator
from statistics import fmean
from typing import Any

from rerank_proxy.learn import vocabulary
from rerank_proxy.learn.answers.tables import SAMPLE, SHORTLIST, Listing, ParsedAnswer
from rerank_proxy.sites.answers.parsing.json_leaves import json_step
from rerank_proxy.sites.values.names import name_parts

_LARGEST_BATCH = 8
_TRACKING = re.compile(r"(?i)gtag|gtm|analytics|data_?layer|tracking")  # its prices may be net
_NOT_RESULTS = re.compile(r"(?i)filter|option|categor|variant|variation|image|swatch")


def json_lists(answer: ParsedAnswer) -> list[tuple[Listing, float]]:
    found = [
        (Listing(path or "@", "json", *script), _score(path, rows))
        for script, root in answer.roots.items()
        for path, rows in _lists(root, "")
        if not _TRACKING.search(path)
    ]
    return sorted(found, key=lambda pair: -pair[1])[:SHORTLIST]


def _lists(value: Any, path: str) -> Iterator[tuple[str, list[Any]]]:
    if isinstance(value, dict):
        if (
            path
            and len(value) > 2
            and all(key.isdecimal() and isinstance(item, dict) for key, item in value.items())
        ):
            yield f"{path}.*", list(value.values())  # rows under their ids
            return
        for key, item in value.items():
            yield from _lists(item, json_step(path, key))
    elif isinstance(value, list) and value:
        if all(isinstance(item, dict | list) for item in value) and not _is_a_batch(value):
            yield path, value
        yield from _grouped(value, path)
        for index, item in enumerate(value[:4]):
            yield from _lists(item, json_step(path, index))


def _grouped(groups: list[Any], path: str) -> Iterator[tuple[str, list[Any]]]:
    """Results under headings, as one list."""
    if len(groups) < 2 or not all(isinstance(group, dict) and _is_heading(group) for group in groups):
        return
    for key in groups[0]:
        lists = [group.get(key) for group in groups]
        if all(isinstance(rows, list) and all(isinstance(row, dict) for row in rows) for rows in lists):
            rows = [row for rows in lists for row in rows]
            if len(rows) > len(groups):
                yield f"{json_step(f'{path}[]', key)}[]", rows


def _is_heading(group: dict[str, Any]) -> bool:
    """What has a price of its own is a product, and what has no name is one answer of a batch."""
    texts = (key for key, value in group.items() if isinstance(value, str))
    return any(
        "label" in name_parts(key) or vocabulary.TITLE.search(key) for key in texts
    ) and not _has_price(group)


def _has_price(item: dict[str, Any]) -> bool:
    return any("price" in vocabulary.telling_words(key) for key in item)


def _is_a_batch(items: list[Any]) -> bool:
    """A few answers in one, as when an app asks for results and facets together. One holds as long a list."""

    def longest(value: Any) -> int:
        if isinstance(value, dict):
            return max(map(longest, value.values()), default=0)
        return len(value) if isinstance(value, list) and value and isinstance(value[0], dict) else 0

    is_products = any(isinstance(item, dict) and _has_price(item) for item in items)
    return (
        not is_products
        and len(items) <= _LARGEST_BATCH
        and any(longest(item) >= max(2, len(items)) for item in items)
    )


def _score(path: str, rows: list[Any]) -> float:
    merit = fmean(_richness(row) for row in rows[:SAMPLE])
    *holders, name = path.split(".")
    is_apart = vocabulary.NOT_RESULTS.search(path) or _NOT_RESULTS.search(name)
    setting = 0.25 if is_apart else 0.7 if _NOT_RESULTS.search(" ".join(holders)) else 1
    named = 1.3 if vocabulary.RESULTS.search(name) else 1
    # More rows are better up to a usual page. Beyond that a list is as likely a lookup table.
    size = math.sqrt(min(len(rows), 30)) + min(len(rows), 200) / 400
    return merit * size * setting * named * 0.7 ** len(re.findall(r"\[\d", path))


def _richness(row: Any) -> float:
    leaves = list(_leaves(row, ""))
    numbers = sum(bool(re.search(r"\d", str(value)[:30])) for _, value in leaves)
    if not numbers:
        return 0
    measured = any(vocabulary.is_common_name(word) for key, _ in leaves[:200] for word in name_parts(key))
    return min(len(leaves), 16) / 4 + min(numbers, 6) / 2 + 2 * measured


def _leaves(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _leaves(item, name)
    elif isinstance(value, list):
        for item in value[:20]:
            yield from _leaves(item, key)
    else:
        yield key, value
