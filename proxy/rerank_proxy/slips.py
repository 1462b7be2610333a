"""What is valid in a user's files, and still does not do what was meant. Each is only a warning."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from rerank_core import Field, FormulaError
from rerank_proxy.home import Home
from rerank_proxy.rankings import parse_ranking
from rerank_proxy.settings import Settings, SiteSettings
from rerank_proxy.sites import Site

_FREE_TEXT = frozenset({"about", "rankings", "variants", "words", "values", "codes", "script_after"})
_IN_QUOTES_OR_PATTERN = re.compile(r"""(?s)"[^"]*"|'[^']*'|::re\(.*""")
_PASTED = re.compile(r"[“”„‘’\u00a0\u00ad\u2000-\u200f\u202f\ufeff]")
_SENT_TO_THE_SITE = re.compile(r"search\.|fields\.\w+\.(filter$|sort\.)")


class Slip(NamedTuple):
    """A warning, with the site or the saved ranking that it is about, if any."""

    text: str
    file: Path | None = None
    site: str | None = None
    ranking: str | None = None

    def __str__(self) -> str:
        return f"{self.file}: {self.text}" if self.file else self.text


def slips_in(home: Home, settings: Settings, sites: Mapping[str, Site]) -> list[str]:
    """Each slip as a line for a terminal."""
    return list(map(str, find_slips(home, settings, sites)))


def find_slips(home: Home, settings: Settings, sites: Mapping[str, Site]) -> Iterator[Slip]:
    """Look through the settings and the user's own profiles."""
    yield from _in_settings(home, settings, sites)
    for path in sorted(home.path.glob("settings.toml.*")):
        if path.suffix.lower() in (".txt", ".rtf", ".toml"):
            yield Slip(f"{path} is not read. Settings belong in {home.settings.name}.")
    yield from (slip for site in sites.values() if not site.bundled for slip in _in_profile(site))


def slips_in_profile(site: Site) -> list[str]:
    return list(map(str, _in_profile(site)))


def _in_profile(site: Site) -> list[Slip]:
    found = []
    for layout in reversed(site.layouts):
        for key, text in _texts(msgspec.to_builtins(layout.profile)):
            if odd := _PASTED.search(_IN_QUOTES_OR_PATTERN.sub("", text)):
                found.append(f"{key} holds {odd[0]!r}, as pasted text does. Type plain quotes and spaces.")
            elif _SENT_TO_THE_SITE.match(key) and re.search(r"^\s|\s$|^[\w.]+ = ", text):
                found.append(f"{key} is {text!r}, and its spaces count. Remove them.")
    for name, text in site.rankings.items():
        found += [f"rankings.{name}: {warning}" for warning in _warnings(text, site.fields)]
    return [Slip(text, site.path, site.name) for text in dict.fromkeys(found)]


def _in_settings(home: Home, settings: Settings, sites: Mapping[str, Site]) -> Iterator[Slip]:
    by_folded = {name.casefold(): name for name in sites}
    # The settings of a site that was removed are kept on purpose, and a broken profile has its own error.
    with_files = {path.name.partition(".toml")[0] for path in home.sites.glob("*.toml*")}
    for name, chosen in settings.sites.items():
        if name in sites:
            for warning in _warnings(chosen.formula or "", sites[name].fields):
                yield Slip(f"the formula of {name}: {warning}", home.settings, site=name)
        elif chosen != SiteSettings() and (name.casefold() in by_folded or name not in with_files):
            near = difflib.get_close_matches(name.casefold(), by_folded, 1)
            cure = f"Did you mean {by_folded[near[0]]}?" if near else "`rerank sites list` shows the names."
            yield Slip(f"[sites.{name}] has no effect, since no site has that name. {cure}", home.settings)
    fields = [field for site in sites.values() for field in site.fields]
    for name, text in settings.rankings.items():
        try:
            problems = parse_ranking(text, fields).warnings
        except FormulaError as error:
            problems = (f"it fits no site. {error.message}",)
        for problem in problems:
            yield Slip(f"the ranking {name!r}: {problem}", home.settings, ranking=name)


def _warnings(text: str, fields: Iterable[Field]) -> tuple[str, ...]:
    """A formula that cannot be read is reported wherever it is used."""
    try:
        return parse_ranking(text, fields).warnings
    except FormulaError:
        return ()


def _texts(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, str):
        yield key, value
    elif isinstance(value, dict):
        for name, inner in value.items():
            if name not in _FREE_TEXT:
                yield from _texts(inner, f"{key}.{name}".removeprefix("."))
    elif isinstance(value, list | tuple):
        for inner in value:
            yield from _texts(inner, key)
