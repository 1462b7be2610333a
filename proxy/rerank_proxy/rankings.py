"""Finds the formula that a user means."""

from collections.abc import Iterable

from rerank_core import Field, Formula, FormulaError
from rerank_proxy.errors import UserError
from rerank_proxy.settings import Settings
from rerank_proxy.sites import Site


def formula_for(text: str, site: Site, settings: Settings, fields: Iterable[Field]) -> Formula:
    """Text is a formula, or else the name of a saved or ready-made ranking."""
    fields = tuple(fields)
    named = {name.casefold(): formula for name, formula in (site.rankings | settings.rankings).items()}
    is_field = text.strip() in (field.name for field in fields)
    try:
        return Formula.parse(text if is_field else named.get(text.strip().casefold(), text), fields)
    except FormulaError as error:
        raise UserError(str(error)) from error
