"""The kinds of product and the small words of each language, from its file in `languages/`.

`en.toml` explains the keys.
"""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, Literal

from rerank_core.sizes.words import plain

SmallWord = Literal["and", "with", "of", "for", "not_after", "not_before", "ignored"]

_TOKEN = re.compile(r"[^\W\d_]+|\d+(?:[.,]\d+)*[^\W_]*|[&+,;:|()\[\]]|(?<=\s)[-/](?=\s)")
_LIGATURES = str.maketrans({"œ": "oe", "æ": "ae"})
_LIST_PART = re.compile(r"[()]|[^,()]+")
_SHORTEST_PART = 4  # letters. A shorter end of a compound counts only after a known word.


class Rank(IntEnum):
    """How strong a kind's claim is to be the product.

    Of two kinds in one name, the higher is the product, and the lower is what it is made with.
    """

    FLAVOUR = 0
    STAPLE = 1
    FILLING = 2
    DISH = 3
    NOT_FOOD = 4


_RANKS = {"flavours": Rank.FLAVOUR, "staples": Rank.STAPLE, "fillings": Rank.FILLING, "dishes": Rank.DISH}


@dataclass(eq=False)
class Kind:
    name: str
    group: str
    """The list that it stands in, such as "staples"."""
    parent: "Kind | None" = None
    """What it is a sort of: cheese, for cheddar."""

    @property
    def rank(self) -> Rank:
        return _RANKS.get(self.group, Rank.NOT_FOOD)

    @property
    def is_durable(self) -> bool:
        return self.group in ("goods", "accessories")

    @property
    def lineage(self) -> tuple["Kind", ...]:
        """This kind, and all that it is a sort of."""
        return (self, *self.parent.lineage) if self.parent else (self,)

    def is_akin(self, other: "Kind") -> bool:
        return self.lineage[-1] is other.lineage[-1]


def tokens_of(text: str) -> tuple[str, ...]:
    """The words, numbers and punctuation of a text, in lower case and without accents."""
    return tuple(_TOKEN.findall(plain(text).lower().translate(_LIGATURES)))


class Language:
    def __init__(self, code: str, data: Mapping[str, Any]) -> None:
        self.code = code
        self.is_head_last: bool = data["head"] == "last"
        self.plurals_are_heads: bool = data.get("plurals_are_heads", False)
        self._endings: Mapping[str, Sequence[str]] = data["plurals"]
        self._links: Sequence[str] = data.get("compound_links", ())
        self.has_compounds = bool(self._links)
        self._meanings: dict[tuple[str, ...], Kind | SmallWord] = {}
        for role, phrases in data["words"].items():
            self._meanings |= dict.fromkeys(map(tokens_of, phrases.split(",")), role)
        listed = {group: list(self._add_kinds(text, group)) for group, text in data["kinds"].items()}
        self.forms = frozenset(listed["forms"])
        self.signed = frozenset(map(self._kind, data["signs"]))
        for name, signs in data["signs"].items():
            self._add_kind(signs.replace(",", "/"), "signs", self._kind(name))
        self._beginnings = {phrase[:end] for phrase in self._meanings for end in range(1, len(phrase))}
        self.aisles = {self._kind(name): self._kinds(names) for name, names in data["aisles"].items()}
        self.traits = {trait: self._kinds(names) for trait, names in data["traits"].items()}
        self.singulars = lru_cache(2**14)(self._singulars)
        self.parts_of = lru_cache(2**14)(self._parts_of)

    def has_trait(self, kind: Kind, trait: str) -> bool:
        return not self.traits[trait].isdisjoint(kind.lineage)

    def is_sort_of(self, kind: Kind, wider: Kind) -> bool:
        """Whether it is that kind or one of its sorts, or stands in the aisle of that name."""
        return wider in kind.lineage or not self.aisles.get(wider, frozenset()).isdisjoint(kind.lineage)

    def phrase_at(self, tokens: Sequence[str], start: int) -> tuple[Kind | SmallWord | None, int]:
        """The meaning of the longest phrase that starts there, and how many tokens it has."""
        found: tuple[Kind | SmallWord | None, int] = None, 1
        begun: list[tuple[str, ...]] = [()]
        for length, token in enumerate(tokens[start:], 1):
            phrases = [(*before, word) for before in begun for word in (token, *self.singulars(token))]
            for phrase in phrases:
                meaning = self._meanings.get(phrase)
                if isinstance(meaning, Kind) or meaning == "ignored" or (meaning and phrase[-1] == token):
                    found = meaning, length
                    break
            if not (begun := [phrase for phrase in phrases if phrase in self._beginnings]):
                break
        return found

    def _singulars(self, word: str) -> tuple[str, ...]:
        """What the word would be in the singular, if it is a plural."""
        return tuple(
            word.removesuffix(plural) + ending
            for plural, endings in self._endings.items()
            if word.endswith(plural) and len(word) > len(plural) + 1
            for ending in endings
        )

    def _parts_of(self, word: str) -> tuple[Kind, ...]:
        """The kinds that a compound is made of, in order. None unless it ends in one."""
        for cut in range(2, len(word) - 1) if self._links else ():
            last, _ = self.phrase_at([word[cut:]], 0)
            if last == "ignored" and len(word) - cut >= _SHORTEST_PART:
                break
            if isinstance(last, Kind):
                before = self._first_parts(word[:cut])
                if before or len(word) - cut >= _SHORTEST_PART + last.is_durable:
                    return (*before, last)
        return ()

    def _first_parts(self, start: str) -> tuple[Kind, ...]:
        stems = [start.removesuffix(link) for link in self._links if start.endswith(link)]
        for stem in (start, *stems, f"{start}e"):
            if isinstance(kind := self.phrase_at([stem], 0)[0], Kind):
                return (kind,)
        return self.parts_of(start)

    def _add_kinds(self, text: str, group: str) -> Iterator[Kind]:
        """Read a list such as "cheese (brie, cheddar), fridge/refrigerator"."""
        parents: list[Kind | None] = [None]
        latest = None
        for part in filter(None, map(str.strip, _LIST_PART.findall(text))):
            if part == "(":
                parents.append(latest)
            elif part == ")":
                parents.pop()
            else:
                latest = self._add_kind(part, group, parents[-1])
                yield latest

    def _add_kind(self, names: str, group: str, parent: Kind | None) -> Kind:
        """Enter a kind under each of its names. A name that is listed twice keeps its first meaning."""
        first, *others = (" ".join(name.split()) for name in names.split("/"))
        known = self._meanings.get(tokens_of(first))
        kind = known if isinstance(known, Kind) else Kind(first, group, parent)
        for name in (first, *others):
            self._meanings.setdefault(tokens_of(name), kind)
        return kind

    def _kinds(self, names: str) -> frozenset[Kind]:
        return frozenset(map(self._kind, names.split(",")))

    def _kind(self, name: str) -> Kind:
        kind = self._meanings.get(tokens_of(name))
        if not isinstance(kind, Kind):
            raise ValueError(f"{self.code}.toml: {name.strip()!r} is not listed as a kind")
        return kind


@cache
def languages() -> tuple[Language, ...]:
    """Load every language. English comes first, so it wins where nothing tells the language."""
    paths = {path.name.removesuffix(".toml"): path for path in (files(__package__) / "languages").iterdir()}
    codes = sorted(paths, key=lambda code: (code != "en", code))
    return tuple(Language(code, tomllib.loads(paths[code].read_text("utf-8"))) for code in codes)
