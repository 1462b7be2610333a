"""What `rerank sites on` and `rerank sites off` share."""

from collections.abc import Sequence

from rerank_proxy.errors import UserError
from rerank_proxy.home import Home
from rerank_proxy.settings import SettingsFile
from rerank_proxy.sites import Site, load_sites


def switch_sites(names: Sequence[str], *, enabled: bool) -> list[Site]:
    """Changes all of the sites, or none."""
    home = Home.default()
    sites, errors = load_sites(home.sites)
    for name in names:
        if name not in sites:
            known = f"There is no site {name!r}. There are: {', '.join(sorted(sites))}."
            raise UserError("\n".join([known, *map(str, errors)]))
    with SettingsFile(home).editing() as settings:
        for name in names:
            settings.site(name).enabled = enabled
    return [sites[name] for name in names]
