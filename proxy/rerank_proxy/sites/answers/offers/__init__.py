"""The one reader, from a row to an offer: its price, its other prices, and whether it can be bought.

`markup` and `data` list a row's amounts as candidates with named features, and decide nothing. The weights
in `values/amounts/` say what each feature means for each role, and `reader` gives the roles by those sums
alone. The learner fits selectors to what the reader finds. In a search they are the fast path, and a row that
they miss comes here.
"""
