"""A site's orders, both ways: the one that a request asks for, and the terms that ask for one."""

from collections.abc import Sequence

from rerank_core.query import Sort
from rerank_proxy.sites.carriers import Scalar
from rerank_proxy.sites.form import Term
from rerank_proxy.sites.profile import Profile, Texts, listed
from rerank_proxy.sites.templates import Template, concerned, parse_templates


class Sorting:
    def __init__(self, profile: Profile) -> None:
        def parse(texts: Texts, *names: str) -> list[tuple[Template, ...]]:
            return [parse_templates(text, profile.search, names) for text in listed(texts)]

        # Defaults come first: a site's default order may also be a sort on a field.
        self._spellings: dict[Sort | None, list[tuple[Template, ...]]] = {
            None: parse(profile.search.default_sorts)
        }
        for name, spec in profile.fields.items():
            self._spellings[Sort(name, "asc")] = parse(spec.sort.asc)
            self._spellings[Sort(name, "desc")] = parse(spec.sort.desc)
        every = [*self._spellings.values(), parse(profile.search.other_sorts, "any")]
        self.templates = [template for spellings in every for spelling in spellings for template in spelling]

    def read(self, terms: Sequence[Term]) -> tuple[Sort | str | None, list[Term]]:
        """The order, and the terms that state it."""
        own = concerned(self.templates, terms)
        stated = [term for term in own if term.value]
        if not stated:
            return None, own
        for sort, spellings in self._spellings.items():
            if any(_spells(spelling, stated) for spelling in spellings):
                return sort, own
        return "&".join(f"{key}={value}" for key, value in sorted(stated)), own

    def write(self, sort: Sort | str | None) -> list[tuple[str, Scalar]]:
        spellings = [] if isinstance(sort, str) else self._spellings.get(sort, [])
        if sort is not None and not spellings:
            raise ValueError(f"the site has no such order: {sort}")
        return [template.write({}) for template in spellings[0]] if spellings else []


def _spells(spelling: Sequence[Template], terms: Sequence[Term]) -> bool:
    return len(spelling) == len(terms) and all(
        any(template.read(term) is not None for term in terms) for template in spelling
    )
