"""Finds the formula that a user means."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping

from rerank_core import Catalog, Field, Formula, FormulaError
from rerank_core.formula.phrases import is_phrase_name
from rerank_proxy.errors import UserError
from rerank_proxy.formatting import unquoted
from rerank_proxy.rankings.ready import every_ready_made
from rerank_proxy.rankings.titles import PREFERENCE
from rerank_proxy.settings import Settings
from rerank_proxy.sites import Site

_WHERE = re.compile(r"(?i)(\swhere\s)")
_PLAIN_WORDS = re.compile(r"\w+(?: \w+)+")


def named_rankings(site: Site, settings: Settings, fields: Iterable[Field]) -> dict[str, str]:
    """Every ranking that has a name here. Of two with one name, the user's wins, and then the profile's."""
    return every_ready_made(Catalog(tuple(fields), page_size=1)) | site.rankings | settings.rankings


def formula_for(text: str, site: Site, settings: Settings, fields: Iterable[Field]) -> Formula:
    """Text is a formula, or else a ranking's name, which a condition may follow."""
    text, fields = unquoted(text), tuple(fields)
    named = named_rankings(site, settings, fields)
    text = _without_name(text, named, fields)
    try:
        formula = Formula.parse(text, fields)
    except FormulaError as error:
        raise UserError(_mistaken_name(text, error.position, named) or str(error)) from error
    return formula.hiding(settings.site(site.name).hidden)


def chosen_formula(settings: Settings, site_name: str, fields: Iterable[Field]) -> Formula | None:
    """The site's ranking, without the products that the user hid. Raises FormulaError if it does not fit."""
    chosen = settings.site(site_name)
    return Formula.parse(chosen.formula, fields).hiding(chosen.hidden) if chosen.formula else None


def with_wishes_of(old: Formula | None, new: Formula) -> str:
    """A change of ranking keeps the user's conditions and preferred words, unless it brings its own."""
    if old is None or new.has_condition or any(map(is_phrase_name, new.fields)):
        return new.text
    text = new.text
    if preferred := PREFERENCE.search(old.text):
        # The factor must lower the score, be that above or below zero.
        text = f"({text}) * (1 {'+' if text.startswith('-') else '-'} {preferred['term']})"
    return f"{text} where {old.condition_text}" if old.has_condition else text


def _without_name(text: str, named: Mapping[str, str], fields: Iterable[Field]) -> str:
    formulas = {_folded(name): formula for name, formula in named.items()}
    field_names = {field.name for field in fields}
    for name, *rest in ([text], _WHERE.split(text, maxsplit=1)):
        if name.strip() not in field_names and (formula := formulas.get(_folded(name))):
            return "".join([formula, *rest])
    return text


def _mistaken_name(text: str, fault_at: int, names: Collection[str]) -> str | None:
    """Plain words with no sign between them, such as "price per kg", were meant as a name."""
    name = _WHERE.split(text, maxsplit=1)[0]
    if not names or fault_at >= len(name) or not _PLAIN_WORDS.fullmatch(_folded(name)):
        return None
    words = set(_folded(name).split())
    near = [each for each in names if words <= set(_folded(each).split())]
    hint = f"Did you mean {near[0]!r}?" if len(near) == 1 else f"These are: {', '.join(map(repr, names))}."
    return f"{name.strip()!r} is neither a formula nor the name of a ranking. {hint}"


def _folded(name: str) -> str:
    """So that "lowest price  per m2" finds its ranking."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
