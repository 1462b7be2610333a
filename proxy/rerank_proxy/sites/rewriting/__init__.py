"""Moves rows between pages, so that each keeps working on the page that it comes to.

Ranked rows take the places of the rankable rows. The rest of an HTML page stays byte for byte, in its own
charset, unless its markup is too broken to cut. JSON keeps its values but not its spacing.

- A row takes along its entry in the page's data, and any form outside it that serves it alone.
- It leaves behind its secrets, and the classes and numbers that belong to its place in the list.
- Its links lose our ranges, order and page, and an element's id that would clash is renamed.

`Immovable` is raised, and the extension shows its own list, in these cases:

- A framework will draw the rows again from data that cannot follow them, as Next.js's app router does.
- Each result has links or buttons outside the profile's `results.rows`.
- A control must open its row's page, and the row has no link.
- A row leaves an element open. Its page may then hide other rows, and proves nothing.

`markup` packs a row for the store, and unpacks it. `moving` puts rows into the slots of the page in hand,
with the help of `slots`, `page_data` and `controls`. `splicing` writes the result into the site's own text.
"""
