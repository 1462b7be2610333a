"""Rankings by name: the ready-made, a profile's and the user's own."""

from rerank_proxy.rankings.choosing import chosen_formula, formula_for, named_rankings, with_wishes_of
from rerank_proxy.rankings.ready import every_ready_made, ready_made
from rerank_proxy.rankings.titles import conditions_of, name_of, title_of

__all__ = [
    "chosen_formula",
    "conditions_of",
    "every_ready_made",
    "formula_for",
    "name_of",
    "named_rankings",
    "ready_made",
    "title_of",
    "with_wishes_of",
]
