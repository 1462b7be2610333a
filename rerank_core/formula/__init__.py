"""Formulas: what the user wants, as a score for each row. The lowest score comes first."""

from rerank_core.formula.errors import FormulaError
from rerank_core.formula.formula import Formula

__all__ = ["Formula", "FormulaError"]
