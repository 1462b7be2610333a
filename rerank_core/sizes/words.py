"""The words of pack sizes, which are data: one file in `languages/` for each language.

Titles mix languages, and a site's locale may be unknown, so every language's words are always known. Only
those that a file lists as `local` are kept to sites in that language.
"""

import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Any, Generic, TypeVar

from rerank_core.sizes.digits import VULGAR
from rerank_core.sizes.scanner import Scanner
from rerank_core.sizes.units import PackUnit, pack_units, unit_symbols

Meaning = TypeVar("Meaning")


_SIGNS = str.maketrans(
    {"×": "x", "*": "x", "✕": "x", "–": "-", "—": "-", "‑": "-", "’": "'", "”": '"', "º": "°", "ß": "ss"}
    | {"·": ".", "™": " ", "®": " "}
    | {sign: " " + unicodedata.normalize("NFKD", sign).replace("⁄", "/") for sign in VULGAR}
)
_ACCENTS = re.compile("[\u0300-\u036f]")
# Dots, colons, apostrophes and hyphens part words, as in "fl. oz." and "6-pack", and mean nothing more.
_WORD = re.compile(r"[^\W\d_]+|[^\w\s.:'-]|(?<=\s)-")


def plain(text: str) -> str:
    """Without accents, and with one spelling of each sign. Case is kept, since it tells 5G from 5g."""
    if text.isascii():
        return text.replace("*", "x")
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text.translate(_SIGNS)))


def words_of(text: str) -> tuple[str, ...]:
    """The words and signs of a plain text, in lower case."""
    return tuple(_WORD.findall(text.lower()))


class Phrases(Generic[Meaning]):
    """Phrases of a few words, each with a meaning. Where several fit, the longest is taken."""

    def __init__(self, meanings: Mapping[tuple[str, ...], Meaning]) -> None:
        self._meanings = meanings
        self._lengths = sorted({len(phrase) for phrase in meanings}, reverse=True)
        self._firsts = frozenset(phrase[0] for phrase in meanings)
        self._lasts = frozenset(phrase[-1] for phrase in meanings)

    def split(self, words: tuple[str, ...]) -> tuple[Meaning | None, tuple[str, ...]]:
        """The meaning of the phrase that the words start with, and the words after it."""
        if words and words[0] in self._firsts:
            for length in self._lengths:
                if words[:length] in self._meanings:
                    return self._meanings[words[:length]], words[length:]
        return None, words

    def starting(self, words: tuple[str, ...]) -> Meaning | None:
        return self.split(words)[0]

    def ending(self, words: tuple[str, ...]) -> Meaning | None:
        if words and words[-1] in self._lasts:
            for length in self._lengths:
                if words[-length:] in self._meanings:
                    return self._meanings[words[-length:]]
        return None

    def within(self, words: tuple[str, ...]) -> Meaning | None:
        if not self._firsts.isdisjoint(words):
            for at, word in enumerate(words):
                if word in self._firsts and (meaning := self.starting(words[at:])):
                    return meaning
        return None

    def __contains__(self, words: tuple[str, ...]) -> bool:
        return words in self._meanings


class Vocabulary:
    """Each attribute is the key of the same name in the language files."""

    def __init__(self, language: str, country: str) -> None:
        self._language = language
        own = _files().get(language, {})
        self.is_american = country == "us"
        self.unit_first = bool(own.get("unit_first"))
        self.unit = pack_units(country)
        symbols = {plain(text): symbol.lower() for text, symbol in unit_symbols().items()}
        symbols |= {" ".join(phrase): symbol for phrase, symbol in self._table("units")}
        self.units = Scanner({text: symbol for text, symbol in symbols.items() if symbol in self.unit})
        self.counters = self._lists("pieces", "containers", "packs", "uses", "dozens")
        endings = _phrases(own["pieces"]) if own.get("compounds") else []
        self._piece_endings = tuple(word for word, *_ in endings if len(word) > 3)
        self.counters_before = self._lists("box_of", "pack_of")
        self.of, self.to = self._lists("of"), self._lists("to")
        self.each, self.total = self._lists("each"), self._lists("total")
        self.labels, self.other_units = self._lists("labels"), self._lists("other_units")
        self.not_after, self.not_before = self._lists("not_after"), self._lists("not_before")
        self.doubtful_after, self.supplies = self._lists("doubtful_after"), self._lists("supplies")
        self.nutrients, self.frozen = self._lists("nutrients"), self._lists("frozen")
        self.drinks, self.liquids = self._lists("drinks"), self._lists("drinks", "liquids")
        self.electronics, self.storage = self._lists("electronics", "graphics"), self._lists("storage")
        self.by_area, self.loose = self._lists("by_area"), self._lists("loose")
        self.sheets, self.rolled = self._lists("sheets"), self._lists("rolled")
        self.graphics = self._lists("graphics")
        self.beside_size = self._lists("beside_size", "pack_of", "box_of", "of")
        self.rated = {
            name: Phrases({phrase: key for phrase, key in self._table("rated") if key == name})
            for name in ("kg", "litre", "piece")
        }
        self.heaviest_piece = Phrases(
            {phrase: int(grams) / 1000 for phrase, grams in self._table("heaviest_piece")}
        )
        self.spelled = Phrases(
            {
                (*text.split(),): (text, figures)
                for file in _files().values()
                for text, figures in file["spelled"].items()
            }
        )

    def split_unit(self, words: tuple[str, ...]) -> tuple[PackUnit | None, tuple[str, ...]]:
        """The unit that the words start with, and the words after it."""
        text = " ".join(words)
        symbol, end = self.units.after(text)
        return self.unit.get(symbol), tuple(text[end:].split())

    def is_compound_piece(self, word: str) -> bool:
        """German and Dutch join words, so "Spülmaschinentabletten" are counted as "Tabletten" are."""
        return word.endswith(self._piece_endings)

    def _lists(self, *keys: str) -> Phrases[str]:
        """Each phrase means the key that lists it."""
        return Phrases(
            {
                phrase: key
                for key in keys
                for name, file in _files().items()
                for phrase in self._usable(name, file.get(key, ""))
            }
        )

    def _table(self, table: str) -> Iterator[tuple[tuple[str, ...], str]]:
        for name, file in _files().items():
            for key, listed in file.get(table, {}).items():
                yield from ((phrase, key) for phrase in self._usable(name, listed))

    def _usable(self, language: str, listed: str) -> Sequence[tuple[str, ...]]:
        foreign = () if language == self._language else _phrases(_files()[language].get("local", ""))
        return [phrase for phrase in _phrases(listed) if phrase not in foreign]


def _phrases(listed: str) -> list[tuple[str, ...]]:
    return [words_of(plain(phrase)) for phrase in listed.split(",") if phrase.strip()]


@cache
def _files() -> dict[str, dict[str, Any]]:
    found = sorted((files(__package__) / "languages").iterdir(), key=lambda file: file.name)
    return {file.name.removesuffix(".toml"): tomllib.loads(file.read_text("utf-8")) for file in found}


@cache
def vocabulary(locale: str) -> Vocabulary:
    language, *rest = re.split("[-_]", locale.lower())
    return Vocabulary(language, rest[-1] if rest else "")
