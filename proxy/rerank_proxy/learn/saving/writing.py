"""A learnt profile as tidy TOML, with the evidence for each claim beside it."""

import datetime
import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import msgspec
import tomlkit

from rerank_proxy.probes import Prober, key_of
from rerank_proxy.sites import Profile

_WIDTH = 100
_MEANINGS = {
    "hosts": "Rerank decrypts these hosts, and no others for this site.",
    "locale": "How the page writes numbers.",
    "search.words": "These parameters hold several conditions, joined like this.",
    "search.default_sorts": "Orders that your own ranking replaces.",
    "search.other_pages": "The shop's platform also names a page like this.",
    "search.other_paths": "The same list was found here. Rerank adds to these as you browse.",
    "search.max_page_size": "Page 2 was seen to follow page 1 at this size.",
    "search.depth": "The site was not seen to show more rows of one search than this.",
    "results.script": "The rows are read from this JSON, which the page's script draws them from.",
    "results.promoted": "Adverts: these were seen to ignore a filter.",
    "results.unclear": "Marked as paid. If they are never real matches, rename this key to promoted.",
    "range": "Every value seen lies in this range.",
    "bands": "The site lists these ranges, and was not seen to take any other.",
    "missing": "The site writes this where there is no value.",
    "search.strict": "This turns loose matching off.",
    "both_bounds": "The site wants both bounds, so the ends of the range stand for none.",
    "upper_only": "The shop's platform loses rows under a lower bound.",
    "always_present": "A bound far above every value left the total as it was.",
}


def write_untested(profile: Profile) -> str:
    note = "So far only one page has been read, so it claims nothing and no ranking is proven."
    return write_profile(profile, None, [note])


def write_profile(profile: Profile, report: Prober | None, notes: Sequence[str]) -> str:
    evidence = {
        key_of(claim): f"Tested: {reason}."
        for claim, reason in (report.reasons if report else {}).items()
        if report and report.holds(claim) and claim.kind not in ("step", "range", "bounds", "present")
    }
    table = msgspec.to_builtins(profile)
    table["about"] = {
        "evidence": "a search on the site itself" if report else "one of its pages",
        "date": datetime.date.today(),
        "tried_live": True,
        "learnt": True,
    }
    lines = _comment(
        "Learnt by Rerank. It claims only what the site confirmed. Edit it freely, and test your changes "
        f"with `rerank sites check {profile.name} URL`."
    )
    lines += [line for note in notes for line in _comment(note)]
    top = {
        "name": profile.name,
        "hosts": profile.hosts,
        "page_hosts": profile.page_hosts,
        "locale": profile.locale,
    }
    lines += ["", *_entries(top, "", evidence)]
    sections = {key: table.get(key) for key in ("about", "search", "results", "limits", "rankings", "texts")}
    sections |= {f"fields.{_key(name)}": spec for name, spec in table["fields"].items()}
    sections |= {f"variants.{_key(name)}": keys for name, keys in profile.variants.items()}
    for title, entries in sections.items():
        if entries:
            lines += ["", f"[{title}]", *_entries(entries, f"{title}.", evidence)]
    return "\n".join(lines) + "\n"


def _entries(table: Mapping[str, Any], prefix: str, evidence: Mapping[str, str]) -> Iterator[str]:
    for key, value in table.items():
        if prefix.startswith("variants.") and isinstance(value, dict):
            yield from (f"{key}.{_key(inner)} = {_value(item)}" for inner, item in value.items())
        elif isinstance(value, dict) and key in ("sort", "markup"):
            inner = _entries(value, f"{prefix}{key}.", evidence)
            yield from (line if line.startswith("#") else f"{key}.{line}" for line in inner)
        elif value not in ("", [], (), {}) and (key, value) not in (("no_bound", ("",)), ("scale", 1)):
            is_field = prefix.startswith("fields.")
            yield from _comment(
                evidence.get(prefix + key) or _MEANINGS.get(key if is_field else prefix + key, "")
            )
            yield f"{_key(key)} = {_value(value)}"


def _comment(text: str) -> list[str]:
    """A site's own words may be in it, and must not end the line."""
    plain = "".join(char if char.isprintable() else " " for char in text)
    return textwrap.wrap(plain, _WIDTH, initial_indent="# ", subsequent_indent="# ")


def _key(name: str) -> str:
    return tomlkit.key(name).as_string()


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_key(key)} = {_value(item)}' for key, item in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str) and {'"', "\\"} & set(value) and "'" not in value and value.isprintable():
        return f"'{value}'"
    is_whole = isinstance(value, float) and math.isfinite(value) and value.is_integer()
    return tomlkit.item(int(value) if is_whole else value).as_string()
