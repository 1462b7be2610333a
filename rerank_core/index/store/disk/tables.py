"""The named LMDB databases, as one transaction sees them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from typing import Any

_AFTER_ANY_KEY = b"\xff" * 64


class DiskTable:
    """Bytes by bytes, in key order. Without a transaction it is empty, as in a store not yet written."""

    def __init__(self, transaction: Any = None, database: Any = None) -> None:
        self._transaction, self._database = transaction, database

    def get(self, key: bytes) -> bytes | None:
        return self._transaction.get(key, db=self._database) if self._transaction else None

    def put(self, key: bytes, value: bytes) -> None:
        if self.get(key) != value:  # writing the same bytes would still copy a page
            self._transaction.put(key, value, db=self._database)

    def delete(self, key: bytes) -> None:
        self._transaction.delete(key, db=self._database)

    def items(self, prefix: bytes = b"") -> Iterator[tuple[bytes, bytes]]:
        if self._transaction and (cursor := self._transaction.cursor(self._database)).set_range(prefix):
            for key, value in cursor:
                if not key.startswith(prefix):
                    return
                yield key, value

    def items_after(self, last: bytes) -> Iterator[tuple[bytes, bytes]]:
        """Those with later keys than this one, which need not be in the table."""
        if self._transaction and (cursor := self._transaction.cursor(self._database)).set_range(last + b"\0"):
            yield from cursor

    def items_from_last(self, prefix: bytes = b"") -> Iterator[tuple[bytes, bytes]]:
        if self._transaction:
            cursor = self._transaction.cursor(self._database)
            found = cursor.prev() if cursor.set_range(prefix + _AFTER_ANY_KEY) else cursor.last()
            while found and cursor.key().startswith(prefix):
                yield cursor.item()
                found = cursor.prev()

    def values(self, prefix: bytes = b"") -> list[bytes]:
        return [value for _, value in self.items(prefix)]

    def prefixes(self, length: int) -> Iterator[bytes]:
        """The distinct beginnings of the keys, found without reading every key."""
        if self._transaction:
            cursor = self._transaction.cursor(self._database)
            found = cursor.first()
            while found:
                yield (prefix := cursor.key()[:length])
                found = cursor.set_range(prefix + _AFTER_ANY_KEY)

    def delete_all(self, prefix: bytes) -> None:
        cursor = self._transaction.cursor(self._database)
        while cursor.set_range(prefix) and cursor.key().startswith(prefix):
            cursor.delete()

    def append(self, items: Iterable[tuple[bytes, bytes]]) -> None:
        """Add items that come in key order after all that is here. This fills each page."""
        self._transaction.cursor(self._database).putmulti(items, append=True)

    @property
    def count(self) -> int:
        return int(self._transaction.stat(self._database)["entries"]) if self._transaction else 0

    @property
    def bytes_used(self) -> int:
        if not self._transaction:
            return 0
        counts = self._transaction.stat(self._database)
        return int(
            counts["psize"] * (counts["branch_pages"] + counts["leaf_pages"] + counts["overflow_pages"])
        )


@dataclass(frozen=True)
class Tables:
    meta: DiskTable
    doubts: DiskTable
    requests: DiskTable
    ages: DiskTable
    uses: DiskTable
    prices: DiskTable
    price_names: DiskTable
    # The keys of these begin with a scope's key.
    scopes: DiskTable
    catalogs: DiskTable
    searches: DiskTable
    rows: DiskTable
    markup: DiskTable
    boxes: DiskTable
    answers: DiskTable

    @property
    def by_scope(self) -> tuple[DiskTable, ...]:
        return self.scopes, self.catalogs, self.searches, self.rows, self.markup, self.boxes, self.answers

    @property
    def price_bytes(self) -> int:
        return self.prices.bytes_used + self.price_names.bytes_used

    @property
    def bytes_used(self) -> int:
        """The size of the pages that hold data. The file also has free ones."""
        return sum(getattr(self, name).bytes_used for name in TABLE_NAMES)


TABLE_NAMES = tuple(each.name for each in fields(Tables))
