"""Plain names for the fields: `price`, whether the parameter is `minPrice` or `price_from`."""

from collections.abc import Mapping, Sequence

from rerank_proxy.learn import words
from rerank_proxy.learn.columns import Column, interest
from rerank_proxy.learn.draft import FieldGuess
from rerank_proxy.learn.ranges import start_of
from rerank_proxy.sites import Site
from rerank_proxy.sites.profile import FieldSpec, listed

_MOST_FIELDS = 12
_MOST_UNEXPLAINED = 4
"""Of fields that have no filter, no sort, no unit and no usual name."""
_TAKEN_BY_FORMULAS = ("abs", "min", "max", "log", "sqrt", "default")


def name_fields(
    guesses: Sequence[FieldGuess], stems: Mapping[Column, str], former: Site | None
) -> dict[str, FieldGuess]:
    """The fields worth having, the most useful first. `stems` holds what their filters call them."""
    ordered = sorted(guesses, key=lambda guess: (not guess.is_shown, not guess.filter, not guess.sorts))
    kept = _former_names(ordered, former) if former else {}
    named: dict[str, FieldGuess] = {}
    unexplained = 0
    for guess in ordered:
        is_wanted = bool(guess.filter or guess.sorts or guess.column in kept)
        free = [
            name for name in _names(guess, stems) if name not in (*named, *kept.values(), *_TAKEN_BY_FORMULAS)
        ]
        is_second = not is_wanted and free[:1] != guess.column.names[:1]
        unexplained += not is_wanted and interest(guess.column) == 1
        if not is_wanted and named and (is_second or not free or len(named) >= _MOST_FIELDS):
            continue
        if is_wanted or not named or interest(guess.column) > 1 or unexplained <= _MOST_UNEXPLAINED:
            named[kept.get(guess.column) or next(iter(free), f"value_{len(named) + 1}")] = guess
    return named


def _names(guess: FieldGuess, stems: Mapping[Column, str]) -> list[str]:
    """A usual name wins, and then the filter's: a programmer chose it, where a class may be about layout."""
    stem, own = words.plain_name(stems.get(guess.column, "")), guess.column.names
    usual = [name for name in (stem, *own[:1]) if words.is_common_name(name)]
    is_known = stem in own or (
        len(stem) > 2 and not (own and guess.column.affinity(stem) == 0 and len(stem) < 5)
    )
    return list(dict.fromkeys([*usual, *[stem] * is_known, *own]))


def _former_names(guesses: Sequence[FieldGuess], former: Site) -> dict[Column, str]:
    """Formulas use the old names, so each goes to the column that is most like its old field."""
    fields = {name: spec for layout in former.layouts for name, spec in layout.profile.fields.items()}
    pairs = [
        (_likeness(guess, name, spec), guess.column, name)
        for guess in guesses
        for name, spec in fields.items()
        if spec.type == "number"
    ]
    kept: dict[Column, str] = {}
    for likeness, column, name in sorted(pairs, key=lambda pair: -pair[0]):
        if likeness >= 0.5 and column not in kept and name not in kept.values():
            kept[column] = name
    return kept


def _likeness(guess: FieldGuess, name: str, spec: FieldSpec) -> float:
    filters = {start_of(text) for text in listed(spec.filter)}
    sorts = {*listed(spec.sort.asc), *listed(spec.sort.desc)}
    said = (name, *listed(spec.value), *(words.split_side(text)[1] for text in filters))
    return (
        4 * any(start_of(text) in filters for text in guess.filter)
        + 2 * any(text in sorts for text in guess.sorts.values())
        + (guess.column.selector in listed(spec.value) and ":nth" not in guess.column.selector)
        + max(map(guess.column.affinity, said))
    )
