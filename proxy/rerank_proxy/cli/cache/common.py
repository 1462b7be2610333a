"""What the `rerank cache` commands share: the store, ways to name a search, and tables."""

import contextlib
import json
from collections.abc import Iterator

import click

from rerank_core.index.store import ScopeSummary, Snapshot, Store
from rerank_proxy.cache import find_scope, open_store
from rerank_proxy.cache.review import catalog_of
from rerank_proxy.cli.terminal import warn
from rerank_proxy.errors import UserError
from rerank_proxy.home import Home
from rerank_proxy.settings import Settings, SettingsFile

NOTHING_YET = "Nothing is stored yet. Search a site that is turned on, or try `rerank top`."

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
site_option = click.option("--site", metavar="NAME", help="Only this site.")
scope_option = click.option(
    "--scope", "scope_id", metavar="ID", help="A search's id, from `rerank cache list`."
)


@contextlib.contextmanager
def opened() -> Iterator[tuple[Store, SettingsFile]]:
    """The user's store, without what has outlived the retention period."""
    home = Home.default()
    settings = SettingsFile(home)
    with open_store(home, settings) as store:
        while not store.sweep(seconds=1):
            pass
        yield store, settings


def site_scopes(store: Store, site: str | None, most: int | None = None) -> list[ScopeSummary]:
    """A site's stored searches, or everyone's. A name with neither history nor a profile is a slip."""
    summaries = store.scopes(site, most=most)
    if site is not None and not summaries:
        from rerank_proxy.sites import load_sites

        if site not in load_sites(Home.default().sites)[0]:
            names = sorted({summary.scope.site for summary in store.scopes()})
            others = f" There is history for: {', '.join(names)}." if names else ""
            raise UserError(f"Nothing is stored for a site named {site!r}.{others}")
    return summaries


def named_scopes(store: Store, search: str | None, scope_id: str | None) -> list[ScopeSummary]:
    """At least one, the latest first: the one with an id, an address's latest, a site's, or else all."""
    if scope_id is not None:
        return [find_scope(store, scope_id)]
    if search is not None and "/" in search:
        return [_latest_at(store, search)]
    if summaries := store.scopes(search):
        return summaries
    if search is None:
        raise UserError(NOTHING_YET)
    return [find_scope(store, search)]


def _latest_at(store: Store, url: str) -> ScopeSummary:
    from rerank_proxy.engine.ranking.standalone import search_at
    from rerank_proxy.sites import load_sites

    scope = search_at(url, *load_sites(Home.default().sites)).scope
    if summaries := store.scopes(scope.site, scope.search):
        return summaries[0]
    raise UserError("Nothing is stored for that address. `rerank cache list` shows what is.")


def formula_meant(text: str, snapshot: Snapshot, settings: Settings) -> str:
    """A ranking may be named, as long as its site still has a profile."""
    from rerank_proxy.rankings import formula_for, stored_shelf
    from rerank_proxy.sites import load_sites

    site = load_sites(Home.default().sites)[0].get(snapshot.summary.scope.site)
    if site is None:
        return text
    formula = formula_for(text, site, settings, stored_shelf(snapshot, catalog_of(snapshot)))
    warn(formula.warnings)
    return formula.text


def echo_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2))
