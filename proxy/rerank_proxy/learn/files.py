"""Putting a profile among the user's own, without ever losing the one that was there."""

import itertools
import re
from pathlib import Path
from typing import NamedTuple

from rerank_proxy.errors import UserError
from rerank_proxy.home import Home, write_private
from rerank_proxy.sites import Site, load_sites, parse_site


class Saved(NamedTuple):
    path: Path
    former: Path | None
    """Where the file that it replaced is kept."""


def require_site_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}", name):
        raise UserError(
            f'{name!r} cannot be a site\'s name. Use letters, digits and hyphens, as in "my-shop".'
        )


def site_named(home: Home, name: str) -> Site | None:
    return load_sites(home.sites)[0].get(name)


def save_profile(home: Home, text: str) -> Saved:
    """The name, and so the file, is the one in the text. Raises ProfileError for a bad one."""
    name = parse_site(text, "The profile").name
    earlier = site_named(home, name)
    path = earlier.path if earlier and earlier.path and not earlier.bundled else _free_path(home, name)
    former = None
    if path.exists() and path.read_bytes() != text.encode():
        copies = (path.with_name(f"{path.name}.old-{number}") for number in itertools.count(1))
        former = next(copy for copy in copies if not copy.exists())
        write_private(former, path.read_bytes())
    write_private(path, text.encode())
    return Saved(path, former)


def _free_path(home: Home, name: str) -> Path:
    """NAME.toml, unless that file holds some other site."""
    taken = {site.path for site in load_sites(home.sites)[0].values()}
    stems = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
    return next(path for stem in stems if (path := home.sites / f"{stem}.toml") not in taken)
