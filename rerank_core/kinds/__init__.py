"""What kind of product a title names: tuna, and not cat food with tuna.

A dish outranks what it is made of, and anything that is not food outranks both: olive oil soap is soap. What
follows "with", "for" or "in" is not the product. A sort counts as its kind, as cheddar is cheese. A blend of
liquids is none of its parts, so orange and mango juice is no orange juice.

- `language`: each language's kinds of product and small words, which are data.
- `mentions`: the kinds that a title mentions, and the part that each plays there.
- `naming`: which of them the product is.
- `unlisted`: the same, for words that no list has.
- `things`: whether that is what somebody searched for.
"""

from rerank_core.kinds.things import IN_DOUBT, Thing, thing_named

__all__ = ["IN_DOUBT", "Thing", "thing_named"]
