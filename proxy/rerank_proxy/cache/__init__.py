"""Opens the store in a user's home, under their size cap and retention period."""

import contextlib
from collections.abc import Iterator

from rerank_core.index.store import ScopeSummary, Store, StoreError, StoreLimits
from rerank_proxy.errors import UserError
from rerank_proxy.home import Home
from rerank_proxy.settings import Settings, SettingsFile

_DAY = 24 * 3600


@contextlib.contextmanager
def open_store(home: Home, settings: SettingsFile) -> Iterator[Store]:
    """A store that follows the settings as they change. Whatever it raises becomes a `UserError`."""
    with explained(), Store(home.store, limits=lambda: limits_of(settings.current)) as store:
        yield store


@contextlib.contextmanager
def explained() -> Iterator[None]:
    try:
        yield
    except StoreError as error:
        raise UserError(str(error)) from error


def limits_of(settings: Settings) -> StoreLimits:
    return StoreLimits(
        bytes=settings.cache_megabytes * 2**20,
        seconds=settings.retention_days * _DAY,
        keeps_prices=settings.keep_prices,
    )


def find_scope(store: Store, scope_id: str) -> ScopeSummary:
    """The scope that has an id, or whose id begins so."""
    found = [each for each in store.scopes() if scope_id and each.key.hex().startswith(scope_id.lower())]
    if not found:
        raise UserError(f"No stored search has the id {scope_id!r}. `rerank cache list` shows the ids.")
    if len(found) > 1:
        ids = ", ".join(each.key.hex() for each in found[:5])
        raise UserError(f"Several stored searches have an id that begins with {scope_id!r}: {ids}.")
    return found[0]
