"""The kinds of product that a title mentions, and the part that each plays in it."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from rerank_core.kinds.language import Kind, Language, Rank, SmallWord, tokens_of

Part = Literal["name", "with", "for", "denied", "aside"]
"""The part that a kind plays in a title.

In "Tuna Salad with Egg for Dogs (Sugar Free, Keep in Fridge)": name, name, with, for, denied, aside.
"""

_BREAKS = frozenset(",;:|()[]-/")
_BRAND_REACH = 7  # words. A preposition or a comma that comes so early may belong to a brand.
_LIST_REACH = 5  # words. An "and" so soon after a comma makes a list of it: "Leek, Ham & Cheese Pie".


class TitleWord(NamedTuple):
    text: str
    meaning: Kind | SmallWord | Literal["break", "number"] | None
    tokens: int = 1


class KindMention(NamedTuple):
    kind: Kind
    part: Part
    rank: Rank
    """Its kind's, or higher where the grammar says that it is no mere flavour."""
    partners: tuple[Kind, ...]
    """The foods that an "and" joins it to, as in "Chicken & Rice"."""


def words_in(title: str, language: Language) -> list[TitleWord]:
    """Cut a title into words with their meanings. A phrase is one word, and a compound is several."""
    tokens, words, at = tokens_of(title), list[TitleWord](), 0
    while at < len(tokens):
        (meaning, length), token = language.phrase_at(tokens, at), tokens[at]
        if meaning:
            words.append(TitleWord(tokens[at + length - 1], meaning, length))
        elif token in _BREAKS:
            words.append(TitleWord(token, "break"))
        elif token[0].isdigit():
            words.append(TitleWord(token, "number"))
        else:
            *firsts, last = language.parts_of(token) or (None,)
            words += [
                TitleWord(token, kind, 0) for kind in firsts if kind and not _is_use(kind, last, language)
            ]
            words.append(TitleWord(token, last))
        at += length
    return words


def _is_use(kind: Kind, last: Kind | None, language: Language) -> bool:
    """Whether a compound's first part only says what a food is for or like: "Pizzakäse", "Bierschinken"."""
    if last is None or last in language.forms or language.has_trait(last, "textures"):
        return False
    is_telling = kind.group == "signs" or kind in language.traits["body"]
    return kind.rank >= Rank.DISH and kind.rank > last.rank > Rank.FLAVOUR and not is_telling


def mentions_in(words: Sequence[TitleWord], language: Language) -> Iterator[KindMention]:
    """Find the kinds among a title's words, each with the part that it plays.

    The name runs up to the first preposition or punctuation that follows a kind.
    """
    part: Part = "name"
    named: list[Kind] = []
    is_specification = False
    for at, (_, meaning, _) in enumerate(words):
        may_be_brand = not named and at <= _BRAND_REACH
        if meaning in ("with", "for") and part != "aside":
            part = "for" if meaning == "for" else "with"
        elif meaning == "break" and not _is_list_comma(words, at):
            goes_on = all(kind.rank == Rank.FLAVOUR for kind in named) if part == "name" else may_be_brand
            part = "name" if goes_on else "aside"
        elif meaning == "number":  # a device's figures bring its parts: "Laptop 16GB RAM"
            is_specification = language.is_head_last and any(kind.group == "goods" for kind in named)
        elif isinstance(meaning, Kind):
            own = part
            if _is_denied(words, at, meaning, language):
                own = "denied"
            elif named and _meaning_at(words, at - 1) == "number" and meaning in language.traits["counts"]:
                own = "aside"
            elif part == "name" and _is_made_of(words, at, meaning, named, language):
                own = "with"
            elif part == "with" and may_be_brand and meaning.group in ("dishes", "supplies"):
                own = "name"
            elif part == "name" and is_specification and meaning.group != "accessories":
                own = "aside"
            if own == "name" and meaning.group not in ("signs", "forms"):
                named.append(meaning)
            partners = _partners(words, at, meaning)
            is_head = language.plurals_are_heads and is_plural(words[at], language) and not partners
            yield KindMention(
                meaning, own, max(meaning.rank, Rank.DISH if is_head else Rank.FLAVOUR), partners
            )


def _meaning_at(words: Sequence[TitleWord], at: int) -> object:
    return words[at].meaning if 0 <= at < len(words) else "break"


def _is_ingredient(meaning: object) -> bool:
    return isinstance(meaning, Kind) and meaning.rank < Rank.DISH


def _is_made_of(
    words: Sequence[TitleWord], at: int, kind: Kind, named: Sequence[Kind], language: Language
) -> bool:
    """Whether a food is only what an earlier one is made of, as in "aceto di vino" and "refresco 8% zumo"."""
    if not language.is_head_last and _meaning_at(words, at - 1) == "number":
        return kind.rank == Rank.DISH and any(each.rank == Rank.DISH for each in named)
    other = _meaning_at(words, at - 2)
    if _meaning_at(words, at - 1) != "of" or not isinstance(other, Kind) or other.is_akin(kind):
        return False
    is_vague = other in language.forms or other in language.traits["broad"]
    return other.rank == Rank.STAPLE and kind.rank == Rank.DISH and not is_vague


def _is_list_comma(words: Sequence[TitleWord], at: int) -> bool:
    is_after_food = words[at].text == "," and _is_ingredient(_meaning_at(words, at - 1))
    return is_after_food and any(word.meaning == "and" for word in words[at + 1 : at + _LIST_REACH])


def _is_denied(words: Sequence[TitleWord], at: int, kind: Kind, language: Language) -> bool:
    """Whether the words beside a kind say that the product is something else.

    So it is in "sugar free" and "bacon flavour", and where it describes a noun that is not listed, as in
    "cheese savouries" and "bocaditos de atún".
    """
    before, after = _meaning_at(words, at - 1), _meaning_at(words, at + 1)
    if before == "not_after" or after == "not_before":
        return True
    if not (_is_ingredient(kind) or kind.is_durable):
        return False
    if language.is_head_last:
        rest = (
            word for word in words[at + 1 :] if word.meaning != "and" and not _is_ingredient(word.meaning)
        )
        noun = next(rest, TitleWord("", "break"))
        return language.plurals_are_heads and noun.meaning is None and is_plural(noun, language)
    is_first = not any(isinstance(word.meaning, Kind) for word in words[:at])
    return is_first and before == "of" and _meaning_at(words, at - 2) is None


def is_plural(word: TitleWord, language: Language) -> bool:
    if isinstance(word.meaning, Kind) and tokens_of(word.meaning.name)[-1] == word.text:
        return False
    return len(word.text) > 3 and bool(language.singulars(word.text)) and word.text[-2] not in "sui"


def _partners(words: Sequence[TitleWord], at: int, kind: Kind) -> tuple[Kind, ...]:
    joined = (_meaning_at(words, at + 2 * step) for step in (-1, 1) if _meaning_at(words, at + step) == "and")
    lowest = Rank.FLAVOUR if kind.rank <= Rank.STAPLE else Rank.STAPLE
    return tuple(
        other
        for other in joined
        if isinstance(other, Kind)
        and lowest <= other.rank < Rank.NOT_FOOD > kind.rank
        and not other.is_akin(kind)
    )
