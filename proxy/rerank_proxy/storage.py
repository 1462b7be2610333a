"""Opens the store in a user's home, under their size cap and retention period."""

import contextlib
from collections.abc import Iterator

from rerank_core.index.store import Limits, Store, StoreError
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


def limits_of(settings: Settings) -> Limits:
    return Limits(bytes=settings.cache_megabytes * 2**20, seconds=settings.retention_days * _DAY)
