"""What shop platforms and hosted search services have in common, as one small data file each.

A file only suggests. Shops change and switch off what their platform offers, so the site is always asked.
"""

import datetime
import functools
import re
import tomllib
from collections.abc import Iterator, Sequence
from importlib.resources import files

import msgspec

from rerank_proxy.learn.answers.tables import ParsedAnswer
from rerank_proxy.sites.format.schema import TomlTable
from rerank_proxy.sites.requests.form import PATH_KEYS, Term

_BLANK = re.compile(r"<(\w+)>")
_KEY = re.compile(r"(?:^|&)(?=[^&=\s]+=)")


class Platform(TomlTable, frozen=True):
    """Templates are written as in a profile. `<price>` is the price's key in a JSON row."""

    name: str
    evidence: str
    date: datetime.date
    signs: tuple[str, ...] = ()
    """Texts of which the address or the answer holds one. Without any, the file is for every site."""
    beside: tuple[str, ...] = ()
    """For a search that is posted: its parameters go wherever one of these stands."""
    filters: tuple[tuple[str, ...], ...] = ()
    """Ways to spell the filter on price."""
    words: dict[str, str] = msgspec.field(default_factory=dict)
    blanks: dict[str, str] = msgspec.field(default_factory=dict)
    """Selectors for the parts of a filter that differ from shop to shop, such as `<label>`."""
    sorts: tuple[str, ...] = ()
    """Orders by price. Which way each goes is seen from its answer."""
    pages: tuple[str, ...] = ()
    """Ways to name a page. A shop of this platform that takes one takes all."""
    sizes: dict[str, int] = msgspec.field(default_factory=dict)
    """Templates for the page size, each with the largest worth asking for."""
    depth: int | None = None
    strict: str = ""
    zero_is_no_price: bool = False
    price_high: str = ""
    """In a JSON row, the price of the dearest variant."""
    paths: tuple[str, ...] = ()
    """Where else the platform shows the same search."""
    keywords: str = ""
    """The address of a search for `{words}`."""
    price_words: dict[str, str] = msgspec.field(default_factory=dict)
    """By language, the `<word>` by which a filter names the price. `<sign>` is that of the currency."""
    cautions: dict[str, str | bool] = msgspec.field(default_factory=dict)
    """Keys of the price's field that outrank what a few requests seem to show."""
    admissions: dict[str, str] = msgspec.field(default_factory=dict)
    """Keys of `[results]` for signs that a usual answer lacks. They start from the object with the list."""
    unfiltered_above: int | None = None
    """A list with more rows than this has no filter, and so says nothing of the shop's other lists."""

    def placed(self, template: str, terms: Sequence[Term]) -> str:
        """A template with its keys moved to where this request keeps its parameters."""
        known = (term.key for term in terms if term.key.rpartition(".")[2] in self.beside)
        prefix = next((key[: key.rfind(".") + 1] for key in known if key not in PATH_KEYS), "")
        return _KEY.sub(lambda start: start[0] + prefix, template)


@functools.cache
def every_platform() -> tuple[Platform, ...]:
    sources = sorted((file for file in files(__name__).iterdir() if file.name.endswith(".toml")), key=str)
    return tuple(msgspec.convert(tomllib.loads(file.read_text("utf-8")), Platform) for file in sources)


def platforms_of(answer: ParsedAnswer) -> Iterator[Platform]:
    for platform in every_platform():
        if any(sign in answer.request.url or sign in answer.text for sign in platform.signs):
            yield platform


def common_spellings() -> Platform:
    return next(platform for platform in every_platform() if not platform.signs)


def filled(template: str, values: dict[str, str]) -> str | None:
    """A template without its `<blanks>`. None if one has no value that a template could hold."""
    wanted = [values.get(name, "") for name in _BLANK.findall(template)]
    if not all(value and not re.search(r"[{}&=]", value) for value in wanted):
        return None
    return _BLANK.sub(lambda blank: values[blank[1]], template)
