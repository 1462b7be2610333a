"""Which of the kinds in a title the product is.

It is the kind of the highest rank in the product's name: a pizza with tuna is a pizza, in any word order.
Among equals it is the grammatical head, which is the last in English, German and Dutch, and else the first.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from rerank_core.kinds.language import Kind, Language, Rank
from rerank_core.kinds.mentions import KindMention, mentions_in, words_in
from rerank_core.sizes import read_sizes

_LEVELS = re.compile(r"[>›»|/]")


@dataclass(frozen=True)
class Naming:
    language: Language
    known_words: int
    """How many of the title's words the language has. A preposition counts twice, since none is borrowed."""
    mentioned: frozenset[Kind]
    """Every kind in the title, with all that they are sorts of."""
    kind: Kind | None = None
    """What the product is. None if the title does not say."""
    additions: tuple[Kind, ...] = ()
    """Foods that make another thing of it, as almonds do of milk."""
    blend: frozenset[Kind] = frozenset()
    """What a liquid is mixed of, as in "Orange & Mango Juice"."""

    @property
    def label(self) -> str:
        """The kind in words, or nothing."""
        if self.kind is None:
            return ""
        names = [*(each.name for each in self.additions[:1]), self.kind.name]
        return " ".join(names if self.language.is_head_last else names[::-1])


@lru_cache(maxsize=2**15)
def naming_of(title: str, category: str, language: Language) -> Naming:
    """Work out what a product is from its title.

    `category` is the shop's own for the product, perhaps with its parents, as in "Pets > Cat food".
    """
    words = words_in(title, language)
    mentions = list(mentions_in(words, language))
    naming = Naming(
        language,
        sum(word.tokens for word in words if word.meaning not in (None, "break", "number"))
        + sum(word.meaning in ("with", "for", "of") for word in words),
        frozenset(kind for mention in mentions for kind in mention.kind.lineage),
    )
    name = [each for each in mentions if each.part == "name" and each.kind.group != "signs"]
    sizes = read_sizes(title, language.code) if name else {}
    head = _head(_without_describers(name, sizes.get("kg"), language), language)
    if signed := _signed_kind(head, mentions, language):
        naming = replace(naming, kind=signed)
    elif head and language.has_trait(head.kind, "dry") and sizes.keys() & {"kg", "litre"} == {"litre"}:
        naming = replace(naming, kind=next(iter(language.traits["drink"])), additions=(head.kind,))
    elif head:
        naming = replace(naming, kind=head.kind, additions=_additions(head, mentions, language))
        if language.has_trait(head.kind, "litre") and any(word.meaning == "and" for word in words):
            naming = replace(naming, blend=_ingredients(name, head))
    return _in_category(naming, category) if category else naming


def _without_describers(
    name: Sequence[KindMention], kg: float | None, language: Language
) -> Sequence[KindMention]:
    """Leave out the kinds that would outrank a food, and only describe it.

    Such are a part of the body beside a solid food, as in "Hand Tossed Pizza", and a device before a food
    that is sold by the gram, as in "Toaster Waffles".
    """
    foods = [at for at, each in enumerate(name) if Rank.FLAVOUR < each.kind.rank < Rank.NOT_FOOD]
    if not foods:
        return name
    is_solid = not any(language.has_trait(name[at].kind, "textures") for at in foods)
    is_packet = language.is_head_last and kg is not None and kg < 1
    return [
        each
        for at, each in enumerate(name)
        if not (is_solid and each.kind in language.traits["body"])
        and not (is_packet and each.kind.is_durable and at < foods[-1])
    ]


def _head(name: Sequence[KindMention], language: Language) -> KindMention | None:
    head, is_descriptive = None, True
    for mention in name if language.is_head_last else name[::-1]:
        if head is None or (is_descriptive and mention.kind not in language.forms):
            # Such a word describes whatever comes after it: "Bottle Opener", "Filter Coffee".
            head, is_descriptive = mention, mention.kind.group in ("forms", "accessories")
        elif _displaces(mention, head, language):
            head, is_descriptive = mention, mention.kind.group == "accessories"
    if head is None:
        return None
    # "Cheddar Cheese" is cheddar.
    sorts = (each.kind for each in name if head.kind in each.kind.lineage)
    return head._replace(kind=max(sorts, key=lambda kind: len(kind.lineage)))


def _displaces(mention: KindMention, other: KindMention, language: Language) -> bool:
    """Whether a kind is the product, and not another that stands further from the head."""
    kind = mention.kind
    if kind in language.forms:  # "Dishwasher Tablets" and "Chilli Beans", but not "Coffee Beans"
        is_vague = other.kind.rank == Rank.FLAVOUR or other.kind.group == "forms"
        return other.kind.is_durable or (is_vague and kind.rank < Rank.NOT_FOOD)
    if kind in language.traits["broad"] and other.kind.rank >= kind.rank:  # "Cola Drink", "Tuna Fish"
        return other.kind.is_durable
    if kind in language.traits["shapes"] and other.kind.rank == Rank.FILLING:  # "Chocolate Bar"
        return False
    if kind.rank == Rank.STAPLE and language.has_trait(other.kind, "uses"):  # "Sandwich Ham"
        return not mention.partners
    return mention.rank >= other.kind.rank


def _signed_kind(
    head: KindMention | None, mentions: Sequence[KindMention], language: Language
) -> Kind | None:
    """The kind that a sign such as "kitten" makes of any food."""
    signed = [each.kind.parent for each in mentions if each.kind.group == "signs" and each.kind.parent]
    is_food = head is None or head.kind.rank < Rank.NOT_FOOD or head.kind.group == "forms"
    if not is_food or (head and head.kind in language.signed - language.traits["broad"]):
        return None
    return min(signed, key=lambda kind: kind in language.traits["broad"], default=None)


def _additions(head: KindMention, mentions: Sequence[KindMention], language: Language) -> tuple[Kind, ...]:
    is_plain, is_staple = language.has_trait(head.kind, "plain"), head.kind.rank == Rank.STAPLE
    others = (
        each.kind
        for each in mentions
        if each.part in ("name", "with")
        and each.kind.rank < Rank.NOT_FOOD
        and (is_plain or (is_staple and _make_a_meal(head.kind, each.kind, language)))
        and each.kind not in language.forms
        and not each.kind.is_akin(head.kind)
    )
    is_imitated = any(language.is_sort_of(head.kind, kind) for kind in language.traits["imitated"])
    marks = (each.kind for each in mentions if is_imitated and each.kind in language.traits["imitation"])
    additions = dict.fromkeys((*marks, *head.partners, *others))
    return tuple(kind for kind in additions if not language.has_trait(kind, "seasoning"))


def _ingredients(name: Sequence[KindMention], head: KindMention) -> frozenset[Kind]:
    return frozenset(
        each.kind for each in name if each.kind.rank < Rank.DISH and not each.kind.is_akin(head.kind)
    )


def _make_a_meal(staple: Kind, other: Kind, language: Language) -> bool:
    """Whether two foods together are a meal, as tuna with rice is, and pasta in sauce."""
    is_side = language.has_trait(staple, "sides")
    return language.has_trait(other, "sides") or (
        is_side and other.rank == Rank.DISH and not language.has_trait(other, "uses")
    )


def _in_category(naming: Naming, category: str) -> Naming:
    """Let the shop's category name the product where the title does not.

    It overrules the title only if it holds just one kind of product. Most hold several, whatever their name:
    honey stands under "Jam", and tomatoes under "Salad".
    """
    language, own = naming.language, naming.kind
    levels = [level for level in _LEVELS.split(category)[::-1] if level.strip()]
    kinds = [_only_kind_under(level, language) for level in levels]
    for kind in kinds:
        if kind and language.has_trait(kind, "decisive") and (own is None or own.rank < Rank.DISH):
            return replace(naming, kind=kind, additions=())
    kind = kinds[0] if kinds else None
    if kind is None or language.has_trait(kind, "broad"):
        return naming
    if own is None or (own.rank == Rank.FLAVOUR and kind.rank == Rank.STAPLE):
        return replace(naming, kind=kind, additions=())
    return naming


def _only_kind_under(heading: str, language: Language) -> Kind | None:
    """The one kind that a heading names, as "Cat food & treats" does. None for "Pizza & pasta"."""
    shelf = naming_of(heading, "", language)
    is_list = any(word.meaning in ("and", "break") for word in words_in(heading, language))
    is_alone = shelf.kind is not None and shelf.mentioned == set(shelf.kind.lineage) and not is_list
    return shelf.kind if is_alone or shelf.kind in language.signed else None
