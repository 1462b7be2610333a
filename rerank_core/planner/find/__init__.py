"""Finds the best rows where filters cannot corner them, because a field of the formula has none.

Such a site can only be read page by page, in a few orders. So this chooses among pages.

- `listings`: the orders in which the site lists its matches, and the pages in hand.
- `spread`: how many rows are still unseen, along a field that the site sorts or filters by.
- `passing`: how likely a row there is to pass the condition.
- `promise`: how likely a row there is to be among the best.
- `offers`: the pages that could be asked for, and what each is likely to bring.
- `route`: the fewest pages that would make a proof.
- `rounding`: what keeps the choice the same on every processor.
- `finder`: which to ask for, and when to stop.
"""
