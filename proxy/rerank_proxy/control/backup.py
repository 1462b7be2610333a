"""One file with all that a user has chosen and taught: the settings, their own sites' profiles and the list.

It is the settings as TOML, with each profile's text under `[profiles]` and the shopping list under `[list]`.
An import lays it over what is there, key by key and thing by thing, so it removes nothing.
"""

import contextlib
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import msgspec
import tomlkit

from rerank_proxy.errors import UserError
from rerank_proxy.formatting import counted
from rerank_proxy.home import Home, decode_saved_text
from rerank_proxy.learn import files_to_save
from rerank_proxy.rankings.wishes import listed
from rerank_proxy.saved.searches import ListFile, SavedSearch, list_table, list_text, things_in, with_added
from rerank_proxy.settings import Settings, SettingsFile, Wishes, as_table, from_table, parse_table, upgraded
from rerank_proxy.sites import Site, load_sites, parse_site

_LOCAL = frozenset({"port", "control_port", "upstream_proxy", "wished_at"})
"""Settings that belong to one computer, or may hold a password. They are neither exported nor imported."""
_HEADING = "# Rerank's settings and sites. To restore them, choose Import on the options page.\n"
_LABELS = {
    "freshness_minutes": "minutes that results stay fresh",
    "retention_days": "days to keep history",
    "cache_megabytes": "megabytes of history",
    "enabled": "switch",
    "formula": "ranking",
    "budget": "extra requests for a page",
    "per_day": "extra requests a day",
    "per_second": "requests a second",
    "parallel": "requests at once",
    "burst": "requests in a burst",
}


class ImportChanges(msgspec.Struct):
    """What an import would do, in lines for the user."""

    adds: list[str] = []
    replaces: list[str] = []
    hosts: list[str] = []
    """Those of the file's sites that will be on. A browser must allow Rerank there."""


@dataclass(frozen=True)
class Backup:
    source: str
    table: dict[str, Any]
    """The settings that the file names."""
    profiles: dict[Site, str]
    things: list[SavedSearch]

    def changes(
        self, settings: Settings, sites: Mapping[str, Site], listed: Sequence[SavedSearch] = ()
    ) -> ImportChanges:
        changes, new, after = ImportChanges(), self._new_profiles(sites), self._laid_over(settings)
        for site in new:
            hosts = ", ".join(site.page_hosts)
            if site.name in sites:
                changes.replaces.append(f"How {site.name} is read, on {hosts}. The old profile is kept.")
            else:
                changes.adds.append(f"The site {site.name}. Rerank will read your searches on {hosts}.")
        for label, old, value in _differences(settings, self.table):
            if old is None:
                changes.adds.append(f"{label}: {_shown(value)}")
            else:
                changes.replaces.append(f"{label}: {_shown(old)} becomes {_shown(value)}")
        now = {thing.topic.key: thing for thing in listed}
        for thing in self.things:
            if (before := now.get(thing.topic.key)) is None:
                changes.adds.append(f"On the list: {thing}")
            elif before != thing:
                changes.replaces.append(f"On the list: {before} becomes {thing}")
        named = {*self.table.get("sites", ()), *(site.name for site in self.profiles)}
        for name, site in {**sites, **{site.name: site for site in new}}.items():
            if name in named and after.is_on(name, site.bundled):
                changes.hosts += site.page_hosts
        return changes

    def restore(self, home: Home, file: SettingsFile) -> None:
        """Import all of it, or raise UserError and change nothing."""
        texts = [self.profiles[site] for site in self._new_profiles(load_sites(home.sites)[0])]
        files, list_file = dict(files_to_save(home, texts)), ListFile(home)
        with list_file.locked() if self.things else contextlib.nullcontext():
            if self.things:
                files[list_file.path] = list_text(with_added(list_file.read(), self.things))
            with file.editing(along_with=files) as settings:
                for key, value in msgspec.structs.asdict(self._laid_over(settings)).items():
                    setattr(settings, key, value)
                for words in self.table.get("searches", ()):
                    settings.wished_at.pop(words, None)

    def _laid_over(self, settings: Settings) -> Settings:
        return from_table(_merged(as_table(settings), self.table), self.source)

    def _new_profiles(self, sites: Mapping[str, Site]) -> list[Site]:
        """One that differs only in its comments or spacing is no reason to replace the user's file."""
        own = {name: tomllib.loads(_text_of(site)) for name, site in sites.items() if not site.bundled}
        return [site for site, text in self.profiles.items() if own.get(site.name) != tomllib.loads(text)]


def export(settings: Settings, sites: Iterable[Site], things: Sequence[SavedSearch] = ()) -> str:
    table = {key: value for key, value in as_table(settings).items() if key not in _LOCAL}
    if things:
        table["list"] = list_table(things)
    if profiles := {site.name: _readable(_text_of(site)) for site in sites if not site.bundled}:
        table["profiles"] = profiles
    return _HEADING + tomlkit.dumps(table)


def read(text: str, source: str) -> Backup:
    """Check every part of an export, or of a settings file. A UserError names the part at fault."""
    table = parse_table(text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), source)
    if not table:
        raise UserError(f"{source} is empty. Nothing was imported.")
    if {"name", "hosts"} <= table.keys():
        raise UserError(f"{source} is one site's profile. Add it with `rerank sites import`.")
    texts = table.pop("profiles", {})
    things = things_in(table.pop("list", {}), f"{source}, in the list")
    from_table(table, source)
    if not isinstance(texts, dict) or not all(isinstance(each, str) for each in texts.values()):
        raise UserError(f"{source}: profiles: write each site's profile as one text, as an export does.")
    profiles = {}
    for name, profile in texts.items():
        site = parse_site(profile, f"{source}, in the profile of {name}")
        if site.name != name:
            raise UserError(f"{source}: the profile of {name} calls its site {site.name}. Use one name.")
        profiles[site] = profile.removeprefix("\ufeff")
    shared = {key: value for key, value in upgraded(table).items() if key not in _LOCAL}
    return Backup(source, shared, profiles, things)


def _text_of(site: Site) -> str:
    assert site.path, "one of the user's sites came from a file"
    return decode_saved_text(site.path.read_bytes(), str(site.path))


def _readable(text: str) -> object:
    """The text line by line as it stands, unless it holds what TOML's literal strings cannot."""
    spelt = f"'''\n{text}'''"
    try:
        is_faithful = tomllib.loads(f"text = {spelt}") == {"text": text}
    except tomllib.TOMLDecodeError:
        is_faithful = False
    return tomlkit.value(spelt) if is_faithful else text


def _merged(table: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    return dict(table) | {
        key: _merged(table.get(key, {}), value) if isinstance(value, dict) else value
        for key, value in over.items()
    }


def _differences(settings: Settings, table: Mapping[str, Any]) -> Iterator[tuple[str, object, object]]:
    """Each setting that the table would change: its label, its value now if it has one, and the new one."""
    now = msgspec.structs.asdict(Settings()) | as_table(settings)
    for key, value in table.items():
        if key == "sites":
            for name, chosen in value.items():
                yield from _site_differences(name, now["sites"].get(name, {}), chosen)
        elif key == "searches":
            for words, wishes in value.items():
                yield from _wish_differences(f"Wishes for “{words}”", now[key].get(words), wishes)
        elif isinstance(value, dict):
            for name, inner in value.items():
                if inner != (old := now[key].get(name)):
                    yield f"Saved {key.removesuffix('s')} “{name}”", old, inner
        elif value != now[key]:
            yield _LABELS.get(key, key).capitalize(), now[key], value


def _site_differences(
    name: str, now: Mapping[str, Any], chosen: Mapping[str, Any]
) -> Iterator[tuple[str, object, object]]:
    for key, value in chosen.items():
        if key == "hidden":
            if more := len(value.keys() - now.get(key, {}).keys()):
                yield name, None, counted(more, "hidden product")
        elif key == "wishes":
            yield from _wish_differences(f"{name}, wishes", now.get(key), value)
        elif _merged(now, {key: value})[key] != now.get(key):
            yield f"{name}, {_LABELS.get(key, key)}", now.get(key), _merged(now, {key: value})[key]


def _wish_differences(
    label: str, now: Mapping[str, Any] | None, wished: Mapping[str, Any]
) -> Iterator[tuple[str, object, object]]:
    old, new = (
        ", ".join(wish.text for wish in listed(msgspec.convert(table, Wishes)))
        for table in (now or {}, _merged(now or {}, wished))
    )
    if old != new:
        yield label, old or None, new or "none"


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:.12g}" if isinstance(value, float) else str(value)
