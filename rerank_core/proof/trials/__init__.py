"""Queries that are asked to test the site, and not to find rows.

A trial reads the answers in hand, and raises `Unasked` for those that it still needs. It keeps no state, so
it goes on where an earlier run left off. Its answers are absorbed like any others, which is where most
broken claims come to light. So a trial mostly has to choose answers that could contradict one another, and
to say when enough of them have agreed.

Each claim has one trial. A brief inquiry, which tries a whole profile, ends it at the first answer that
could have refuted the claim. A proof needs the claim to hold for many rows, by a second way of asking.

- `filters`, `sorts`: whether the site obeys them, and loses no row.
- `ranges`: which end of a row's range the site goes by.
- `pages`, `values`: the claims that a proof checks on every page, so that only a brief inquiry tries them.
- `guesses`: whether an answer heeds its query at all, which chooses among guesses.
- `causes`, `nearby`: whether a broken filter or sort leaves the field's values in the clear.
- `gaps`: paid rows, lists that may be capped, and queries that the site would not answer.
- `wording`: what an answer showed, for a person.
"""
