"""The histories that are in memory: those that someone holds, and the latest few besides."""

from collections import OrderedDict
from dataclasses import dataclass
from weakref import WeakKeyDictionary, WeakValueDictionary

from rerank_core.index.history import History
from rerank_core.index.store.summary import ScopeSummary
from rerank_core.query import Scope

# A row takes about a kilobyte, and the rest is counted in rows.
_MOST_ROWS = 40_000
_ROW_BYTES = 1000
_ROWS_PER_HISTORY = 20
_ROWS_PER_ANSWER = 4


@dataclass
class _Recent:
    history: History
    weight: int


class Memory:
    def __init__(self) -> None:
        self._held: WeakValueDictionary[Scope, History] = WeakValueDictionary()
        self._recent: OrderedDict[Scope, _Recent] = OrderedDict()
        self._weight = 0
        self.loaded_at: WeakKeyDictionary[History, ScopeSummary] = WeakKeyDictionary()
        """The stored state that each history's `changes` start from."""

    def find(self, scope: Scope) -> History | None:
        return self._held.get(scope)

    def keep(self, scope: Scope, history: History) -> None:
        """Note that a history was just used, and let go of the least recent if that makes too many rows."""
        self._held[scope] = history
        if before := self._recent.pop(scope, None):
            self._weight -= before.weight
        self._recent[scope] = _Recent(history, _weight(history))
        self._weight += self._recent[scope].weight
        while self._weight > _MOST_ROWS and len(self._recent) > 1:
            self._weight -= self._recent.popitem(last=False)[1].weight


def _weight(history: History) -> int:
    unsaved = (history.rows.get(row_id) for row_id in history.changes.rows)
    markup = sum(len(seen.row.markup) for seen in unsaved if seen)
    others = _ROWS_PER_ANSWER * (len(history.answers) + len(history.boxes))
    return _ROWS_PER_HISTORY + len(history.rows) + others + markup // _ROW_BYTES
