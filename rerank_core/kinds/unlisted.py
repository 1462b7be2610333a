"""Words that no list has, such as "trampoline". Only their place in a title tells whether they name it."""

from collections.abc import Sequence
from itertools import takewhile

from rerank_core.kinds.language import Kind, Language, Rank
from rerank_core.kinds.mentions import TitleWord, is_plural, words_in
from rerank_core.kinds.naming import Naming

_ENDS_OF_A_NAME = ("break", "number", "with", "for")


def is_named_by(tokens: Sequence[str], title: str, naming: Naming) -> bool | None:
    """Whether the product is what the words say, and nothing that goes with it. None if it lacks them."""
    language = naming.language
    words = words_in(title, language)
    at = _place_of(tokens, words, language)
    if at is None:
        return None
    before = words[:at]
    after = list(takewhile(lambda word: word.meaning not in ("break", "with", "for"), words[at:]))
    if naming.kind in language.signed - language.traits["broad"] or any(
        word.meaning == "for" for word in before
    ):
        return False
    if language.is_head_last and not any(word.meaning == "with" for word in before):
        describes = language.plurals_are_heads and not is_plural(after[0], language)
        nouns = (word for word in after[1:] if word.meaning is None and is_plural(word, language))
        return not any(map(_is_product, after)) and not (describes and any(nouns))
    return not any(map(_is_product, before))


def ends_name(tokens: Sequence[str], title: str, language: Language) -> bool:
    """Whether the words close a name that has other words, and no other kind of product."""
    words = words_in(title, language)
    at = _place_of(tokens, words, language)
    if at is None or at < len(tokens) or any(isinstance(word.meaning, Kind) for word in words[: at + 1]):
        return False
    return at + 1 == len(words) or words[at + 1].meaning in _ENDS_OF_A_NAME


def _place_of(tokens: Sequence[str], words: Sequence[TitleWord], language: Language) -> int | None:
    """Where the last of the words stands, in the singular or the plural, or in a compound."""
    stems = (tokens[-1], *language.singulars(tokens[-1])) if tokens else ()
    for at, word in enumerate(words):
        if word.meaning in _ENDS_OF_A_NAME:
            continue
        forms = (word.text, *language.singulars(word.text))
        if any(stem in forms or (language.has_compounds and stem in word.text) for stem in stems):
            return at
    return None


def _is_product(word: TitleWord) -> bool:
    return (
        isinstance(word.meaning, Kind) and word.meaning.rank > Rank.FLAVOUR and word.meaning.group != "forms"
    )
