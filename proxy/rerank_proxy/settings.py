"""The user's settings: one TOML file that the popup, the commands and a running proxy all share."""

import contextlib
import copy
import logging
import re
from collections.abc import Iterator, Mapping, MutableMapping
from pathlib import Path
from typing import Annotated, Any, TypeVar
from urllib.parse import urlsplit

import msgspec
import tomlkit
from msgspec import Meta, inspect
from tomlkit.exceptions import TOMLKitError

from rerank_core.offers import DEAL_NAMES
from rerank_core.sizes import SIZE_NAMES
from rerank_proxy.errors import Unwritable, UserError
from rerank_proxy.home import Home, decode_saved_text, locked, note_unsaved, write_together
from rerank_proxy.toml_mistakes import syntax_problem, value_problem

FORMAT = 2
LONGEST_NAME = 80
_NEW_FILE = (
    "# Rerank's settings. A running proxy sees changes at once, but for the ports and upstream_proxy.\n"
    f"format = {FORMAT}\n"
)

_BOUNDED = re.compile(r"\w+(?: / \w+)?")
_UNIT_PRICES = ("price / kg", "price / litre", "price / piece", "price / tb")

Port = Annotated[int, Meta(ge=1, le=65535)]
Count = Annotated[int, Meta(ge=0, le=10**9)]
Positive = Annotated[int, Meta(ge=1, le=10**9)]
Minutes = Annotated[float, Meta(ge=0, le=525_600)]
Name = Annotated[str, Meta(min_length=1, max_length=LONGEST_NAME)]
_Record = TypeVar("_Record", bound=msgspec.Struct)

log = logging.getLogger(__name__)


class Wishes(msgspec.Struct, omit_defaults=True, forbid_unknown_fields=True, kw_only=True):
    """What the user wishes for beside a ranking, in one search or in a whole shop."""

    require: list[str] = []
    """Each must be met, by any of the words that its commas part."""
    avoid: list[str] = []
    prefer: list[str] = []
    at_least: dict[str, float | str] = {}
    at_most: dict[str, float | str] = {}
    thing: str | None = None
    """What Best buy looks for, in place of the search's words. Empty: every kind."""
    bring_in: list[str] = []
    set_aside: list[str] = []
    measure: str | None = None
    deals: list[str] = []
    """The lower prices that the user can get in a shop: `member_price`, `multibuy_price` or both."""

    def __post_init__(self) -> None:
        if not set(self.deals) <= set(DEAL_NAMES):
            raise ValueError(f"deals are among {', '.join(DEAL_NAMES)}")
        if self.measure is not None and self.measure not in SIZE_NAMES:
            raise ValueError(f"measure is one of {', '.join(SIZE_NAMES)}")
        if not all(map(_BOUNDED.fullmatch, (*self.at_least, *self.at_most))):
            raise ValueError('a bound is on a field, or on one over another, as in "price / kg"')


class SiteSettings(msgspec.Struct, omit_defaults=True, forbid_unknown_fields=True, kw_only=True):
    """What the user chose for one site. None leaves a matter to the profile or the general setting."""

    enabled: bool | None = None
    formula: str | None = None
    freshness_minutes: Minutes | None = None
    per_second: Annotated[float, Meta(gt=0, le=10**6)] | None = None
    burst: Positive | None = None
    parallel: Positive | None = None
    budget: Count | None = None
    per_day: Count | None = None
    wishes: Wishes | None = None
    hidden: dict[str, str] = {}
    """The products that the user does not want to see: each one's title, by its id."""

    @property
    def limits(self) -> dict[str, float]:
        """The limits that are set here, to lay over the profile's."""
        names = ("per_second", "burst", "parallel", "budget", "per_day")
        return {name: value for name in names if (value := getattr(self, name)) is not None}


class Settings(msgspec.Struct, omit_defaults=True, forbid_unknown_fields=True, kw_only=True):
    format: int = FORMAT
    port: Port = 8642
    control_port: Port = 8643
    upstream_proxy: str | None = None
    cache_megabytes: Positive = 512
    retention_days: Annotated[float, Meta(gt=0, le=36_500)] = 30
    freshness_minutes: Minutes = 30
    keep_prices: bool = True
    watch_hours: Annotated[float, Meta(ge=1, le=8760)] = 24
    rankings: dict[Name, str] = {}
    """Saved formulas by name. Each is offered on every site that has its fields."""
    sites: dict[str, SiteSettings] = {}
    searches: dict[str, Wishes] = {}
    """By a search's words or category, in every shop."""
    wished_at: dict[str, str] = {}
    """For each of those: the shop where all its wishes were made, whose pages alone may show them."""

    def __post_init__(self) -> None:
        if self.upstream_proxy is not None and not _is_proxy_address(self.upstream_proxy):
            raise ValueError("upstream_proxy must look like http://proxy.example:3128")

    def site(self, name: str) -> SiteSettings:
        """A site's settings. Inside `editing()`, changes to them are saved."""
        return self.sites.setdefault(name, SiteSettings())

    def is_on(self, name: str, bundled: bool) -> bool:
        """Until the user says otherwise, their own profiles are on and the bundled ones off."""
        enabled = self.site(name).enabled
        return not bundled if enabled is None else enabled

    def freshness_seconds(self, name: str) -> float:
        minutes = self.site(name).freshness_minutes
        return 60 * (self.freshness_minutes if minutes is None else minutes)


def change(record: Settings | SiteSettings, values: Mapping[str, object]) -> None:
    """Set some keys. A number that is out of range raises UserError, which says what would do."""
    kinds = {field.name: field.type for field in msgspec.structs.fields(record)}
    for key, value in values.items():
        try:
            msgspec.convert(_as_written(value), kinds[key])
        except msgspec.ValidationError as error:
            if allowed := _range_in_words(kinds[key]):
                raise UserError(f"{key} must be {allowed}.") from error
        setattr(record, key, _as_written(value))


def _range_in_words(kind: object) -> str | None:
    """Such as "a whole number from 1 to 65,535", or None for what is no number."""
    info = inspect.type_info(kind)
    number = info.types[0] if isinstance(info, inspect.UnionType) else info
    if not isinstance(number, inspect.IntType | inspect.FloatType):
        return None
    noun = "a whole number" if isinstance(number, inspect.IntType) else "a number"
    lowest = f"from {number.ge:,.0f} to" if number.gt is None else f"above {number.gt:,.0f}, and at most"
    return f"{noun} {lowest} {number.le:,.0f}"


class SettingsFile:
    """The settings as they are on disk now, whichever process last changed them."""

    def __init__(self, home: Home) -> None:
        self.path = home.settings
        self.error: UserError | None = None
        """Why `current` still holds older settings than the file does."""
        self._settings: Settings | None = None
        self._stamp: tuple[int, int, int] | None = None
        self._waiting: str | None = None
        """The text that could not be written. It counts until the file changes."""

    @property
    def current(self) -> Settings:
        """A file that is bad from the start raises. One that goes bad later changes nothing."""
        stamp = self._read_stamp()
        if self._settings is None:
            self._settings = parse_settings(self._read_text(), str(self.path))
        elif stamp != self._stamp:
            try:
                self._settings, self.error = parse_settings(self._read_text(), str(self.path)), None
            except UserError as error:
                self.error = error
                log.warning("%s The last good settings stay in use.", error)
        self._stamp = stamp
        return self._settings

    @contextlib.contextmanager
    def editing(self, *, along_with: Mapping[Path, bytes] = {}, may_wait: bool = False) -> Iterator[Settings]:
        """Change the file all at once, keeping its comments. A bad file is never overwritten.

        The files `along_with` it are written too, or nothing is. With `may_wait`, a change that the disk
        refuses holds in this process, with a warning, and is saved with the next.
        """
        with locked(self.path.with_suffix(".lock")):
            text = self._read_text()
            settings = parse_settings(text, str(self.path))
            yield settings
            document = tomlkit.parse(text)
            _update(document, as_table(settings), defaults=msgspec.structs.asdict(Settings()))
            changed = tomlkit.dumps(document)
            checked = parse_settings(changed, "The new settings")
            self._write(changed, along_with, may_wait)
            self._settings, self._stamp, self.error = checked, self._read_stamp(), None

    def forget_hidden(self, site: str) -> None:
        """Forget the titles of the products that were hidden on a site."""
        if self.current.site(site).hidden:
            with self.editing() as settings:
                settings.site(site).hidden.clear()

    def _write(self, text: str, along_with: Mapping[Path, bytes], may_wait: bool) -> None:
        try:
            write_together({**along_with, self.path.resolve(): text.encode()})
        except Unwritable as error:
            if not may_wait:
                raise
            self._waiting = text
            note_unsaved(self.path, error, "Your latest choices last only until Rerank stops.")
        else:
            self._waiting = None

    def _read_stamp(self) -> tuple[int, int, int] | None:
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size, status.st_ino

    def _read_text(self) -> str:
        if self._waiting is not None and self._read_stamp() == self._stamp:
            return self._waiting
        self._waiting = None
        try:
            return decode_saved_text(self.path.read_bytes(), str(self.path))
        except FileNotFoundError:
            return _NEW_FILE
        except OSError as error:
            raise UserError(f"Cannot read {self.path}: {error.strerror}.") from error


class UnsavedSettings(SettingsFile):
    """Follows the saved settings until it is edited. From then on it is a copy of them in memory."""

    def __init__(self, saved: SettingsFile) -> None:
        self.path, self.error = saved.path, None
        self._saved, self._settings = saved, None

    @property
    def current(self) -> Settings:
        return self._settings or self._saved.current

    @contextlib.contextmanager
    def editing(self, *, along_with: Mapping[Path, bytes] = {}, may_wait: bool = False) -> Iterator[Settings]:
        settings = copy.deepcopy(self.current)
        yield settings
        self._settings = parse_settings(tomlkit.dumps(as_table(settings)), "The new settings")


def parse_settings(text: str, source: str) -> Settings:
    return from_table(parse_table(text, source), source)


def parse_table(text: str, source: str) -> dict[str, Any]:
    try:
        return tomlkit.parse(text).unwrap()
    except (TOMLKitError, RecursionError) as error:
        raise UserError(f"{source} is not valid TOML: {syntax_problem(text, error)}") from error


def from_table(data: Mapping[str, Any], source: str) -> Settings:
    if isinstance(version := data.get("format"), int) and version > FORMAT:
        raise UserError(
            f"{source} has format {version}, from a newer Rerank; this one reads format {FORMAT}. "
            "Upgrade Rerank."
        )
    try:
        for name, formula in data["rankings"].items() if isinstance(data.get("rankings"), dict) else ():
            if not isinstance(formula, str):
                cure = _misplaced({name: None}, "rankings.", name) or "write a formula, in quotes."
                raise ValueError(f"rankings.{name}: {cure}")
        for name, site in data["sites"].items() if isinstance(data.get("sites"), dict) else ():
            _convert(site, SiteSettings, f"sites.{name}.")
        for words, wishes in data["searches"].items() if isinstance(data.get("searches"), dict) else ():
            _convert(wishes, Wishes, f"searches.{words}.")
        _convert(data, Settings, "")
        return _convert(upgraded(data), Settings, "")
    except ValueError as error:
        raise UserError(f"{source}: {error}") from error


def upgraded(table: Mapping[str, Any]) -> dict[str, Any]:
    """Bring valid settings to the present format.

    Format 1 had no Best buy. A price per unit stood in for it, and stuck to the shop whatever was sought.
    """
    new = copy.deepcopy(dict(table))
    if new.get("format", FORMAT) < FORMAT:
        new["format"] = FORMAT
        for site in new.get("sites", {}).values():
            if site.get("formula") in _UNIT_PRICES:
                del site["formula"]
    return new


def _convert(data: object, kind: type[_Record], prefix: str) -> _Record:
    """Validate, with the key at fault written as it is in the file."""
    try:
        return msgspec.convert(data, kind)
    except msgspec.ValidationError as error:
        message, _, place = str(error).partition(" - at `")
        key, problem = value_problem(message, kind.__struct_fields__)
        if key:
            problem = _misplaced(data, prefix, key) or problem
        place = (prefix + (key or place.rpartition("$.")[2].rstrip("`"))).rstrip(".").replace("[...]", "")
        raise ValueError(f"{place}: {problem}" if place else problem) from error


def _misplaced(table: Any, prefix: str, key: str) -> str | None:
    """TOML's own traps: a dot starts a table, and a key belongs to the last heading above it."""
    if not prefix and key == "profiles":
        return "this file is an export. Import it on the options page."
    if not prefix:
        return (
            "this is set for one site, under [sites.NAME]." if key in SiteSettings.__struct_fields__ else None
        )
    if key in Settings.__struct_fields__:
        return "this holds for all sites. Move it above the first [heading]."
    if isinstance(table[key], dict):
        return 'there is no such key. Put a name with dots in quotes, as in [sites."shop.example"].'
    return None


def as_table(settings: Settings) -> dict[str, Any]:
    """The settings that differ from the defaults, as TOML can hold them."""
    data: dict[str, Any] = msgspec.to_builtins(settings)
    sites = {name: site for name, site in data.pop("sites", {}).items() if site}
    return {"format": FORMAT, **data, **({"sites": sites} if sites else {})}


def _update(table: MutableMapping[str, Any], wanted: Mapping[str, Any], defaults: Mapping[str, Any]) -> None:
    """Touch only what differs, so that the user's comments, order and spelt-out defaults survive."""
    for key in table.keys() - wanted.keys():
        if table[key] != defaults.get(key):
            del table[key]
    for key, value in wanted.items():
        if isinstance(value, dict) and key in table:
            _update(table[key], value, {})
        elif key not in table or table[key] != value:
            table[key] = _as_written(value)


def _as_written(value: object) -> object:
    """A whole number is written without its point."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _is_proxy_address(address: str) -> bool:
    try:
        parts = urlsplit(address)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
