"""Moving rows between pages. docs/pages.md has the rules.

`markup` packs a row for the store, and unpacks it. `moving` puts rows into the slots of the page in hand,
with the help of `slots`, `page_data` and `controls`. `splicing` writes the result into the site's own text.
"""
