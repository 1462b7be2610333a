"""History on disk, in LMDB with msgpack values. `docs/internals/store-format.md` describes every record.

Two rules keep a stored proof true. A scope's rows, boxes and answers change together or not at all.
And whatever removes a row removes every box that held it and every answer that named it.

- `disk`: the lock, transactions, and what is done with a damaged or a newer file.
- `codec`: each record as plain msgpack.
- `histories`, `markup`, `notes`, `prices`: reading and writing the tables.
- `summary`: one small record for each scope, and the lists of those by age and by use.
- `eviction`, `price_eviction`: the size cap, the retention period and clearing.
- `check`: a full reading, in search of faults.
- `store`: the public face, which keeps histories in memory and outlives a failing disk.
- `unsaved`: the same with no disk.
"""

from rerank_core.index.store.check import Findings, check_store
from rerank_core.index.store.disk.file import FORMAT
from rerank_core.index.store.errors import DamagedStoreError, NewerFormatError, StoreError
from rerank_core.index.store.eviction import StoreLimits
from rerank_core.index.store.notes import Notes, PastSearch, SentRequest
from rerank_core.index.store.store import Snapshot, Store
from rerank_core.index.store.summary import ScopeSummary

__all__ = [
    "FORMAT",
    "DamagedStoreError",
    "Findings",
    "NewerFormatError",
    "Notes",
    "PastSearch",
    "ScopeSummary",
    "SentRequest",
    "Snapshot",
    "Store",
    "StoreError",
    "StoreLimits",
    "check_store",
]
