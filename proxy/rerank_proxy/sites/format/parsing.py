"""TOML text as a profile, with each mistake explained to someone who writes TOML."""

import tomllib
from typing import Any, TypeVar, get_args

import msgspec

from rerank_proxy.sites.errors import Mistake, ProfileError
from rerank_proxy.sites.format import schema
from rerank_proxy.sites.format.schema import FieldSpec, Profile
from rerank_proxy.toml_mistakes import syntax_problem, value_problem

MAX_VARIANTS = 32

_Record = TypeVar("_Record")
_SITE_WIDE = ("name", "version", "about", "limits", "variants")
_TABLES: dict[str, type[schema.TomlTable]] = {
    "about": schema.About,
    "search": schema.SearchSpec,
    "results": schema.ResultsSpec,
    "markup": schema.MarkupSpec,
    "limits": schema.Limits,
    "sort": schema.SortSpec,
}


def parse_profile(text: str, source: str) -> tuple[Profile, dict[str, Profile]]:
    """A profile and its variants by name. `source` names the text in messages."""
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ProfileError(source, "", f"this is not TOML: {syntax_problem(text, error)}") from error
    if not table:
        raise ProfileError(source, "", "the file is empty.")
    try:
        version = table.get("version")
        if isinstance(version, int) and version > schema.VERSION:
            raise Mistake("version", f"this Rerank reads format {schema.VERSION}, not {version}. Upgrade it.")
        profile = _profile(table, "")
        if len(profile.variants) > MAX_VARIANTS:
            raise Mistake("variants", f"there may be {MAX_VARIANTS} at most. Split the profile.")
        variants = {name: _variant(table, name, changes) for name, changes in profile.variants.items()}
    except Mistake as mistake:
        raise ProfileError(source, mistake.key, mistake.problem) from mistake
    return profile, variants


def _variant(table: dict[str, Any], name: str, changes: dict[str, Any]) -> Profile:
    for key in _SITE_WIDE:
        if key in changes:
            raise Mistake(f"variants.{name}.{key}", "this holds for the whole site. Move it to the top.")
    if isinstance(search := changes.get("search"), dict) and "path" in search:
        changes = changes | {
            "search": {"other_paths": ""} | search
        }  # those belong to the path that it replaces
    return _profile(_merged(table, changes) | {"variants": {}}, f"variants.{name}.")


def _merged(table: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(table)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(table.get(key), dict)
        merged[key] = _merged(table[key], value) if both_tables else value
    return merged


def _profile(table: dict[str, Any], prefix: str) -> Profile:
    # Fields are converted one by one, since msgspec's messages leave out a dictionary's keys.
    fields = table.get("fields")
    if isinstance(fields, dict):
        specs = {name: _convert(spec, FieldSpec, f"{prefix}fields.{name}.") for name, spec in fields.items()}
        table = table | {"fields": specs}
    return _convert(table, Profile, prefix)


def _convert(table: Any, kind: type[_Record], prefix: str) -> _Record:
    try:
        return msgspec.convert(table, kind)
    except msgspec.ValidationError as error:
        message, _, place = str(error).partition(" - at `$")
        place = place.strip(".`").replace("[...]", "")
        holder = _TABLES.get(place.rpartition(".")[2], kind)
        key, problem = value_problem(message, getattr(holder, "__struct_fields__", ()))
        if message.startswith("Invalid enum value"):
            table_name, _, name = place.rpartition(".")
            allowed = get_args(_TABLES.get(table_name, kind).__annotations__[name])
            problem = f"write one of these: {', '.join(map(str, allowed))}."
        raise Mistake(".".join(filter(None, (prefix.rstrip("."), place, key))), problem) from error
