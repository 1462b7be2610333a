"""Row markup. A site's rows are much alike, so each is compressed against a sample of its scope's rows."""

from collections.abc import Iterable, Mapping
from itertools import islice

from rerank_core.index.store.codec import digest, pack, read_bytes, unpack
from rerank_core.index.store.disk.tables import DiskTable
from rerank_core.index.store.errors import DamagedStoreError
from rerank_core.system import zstd

_SAMPLE_ROWS = 3
_SAMPLE_BYTES = 128 * 1024
# It keeps a sample from being too short for Zstandard, or from looking like a trained dictionary.
_SAMPLE_START = bytes(8)
_OPTIONS: Mapping[int, int] = {
    zstd.CompressionParameter.compression_level: 6,
    zstd.CompressionParameter.checksum_flag: True,
}


class StoredMarkup:
    """One scope's markup. The sample is filed under the scope's own key, and each row under a longer one."""

    def __init__(self, table: DiskTable, scope_key: bytes) -> None:
        self._table, self._key = table, scope_key

    def get(self, ids: Iterable[str]) -> dict[str, bytes]:
        found = {row_id: packed for row_id in ids if (packed := self._table.get(self._key + digest(row_id)))}
        if not found:
            return {}
        sample = self._sample()
        return {row_id: _expanded(unpack(packed, read_bytes), sample) for row_id, packed in found.items()}

    def put(self, markup: Mapping[str, bytes]) -> None:
        if not markup:
            return
        if self._table.get(self._key) is None:
            content = b"".join(islice(markup.values(), _SAMPLE_ROWS))[:_SAMPLE_BYTES]
            frame = zstd.compress(_SAMPLE_START + content, options=_OPTIONS)
            self._table.put(self._key, pack((list(islice(markup, _SAMPLE_ROWS)), frame)))
        compressor = zstd.ZstdCompressor(options=_OPTIONS, zstd_dict=self._sample())
        for row_id, content in markup.items():
            frame = compressor.compress(content, zstd.ZstdCompressor.FLUSH_FRAME)
            self._table.put(self._key + digest(row_id), pack(frame))

    def delete(self, row_id: str) -> None:
        self._table.delete(self._key + digest(row_id))

    def resample(self, ids: Iterable[str]) -> None:
        """Keep these rows alone, against a sample of the first of them. The old sample may hold others."""
        kept = self.get(ids)
        self._table.delete_all(self._key)
        self.put(kept)

    def has_others_than(self, ids: Iterable[str]) -> bool:
        return len(self.get(ids)) < sum(key != self._key for key, _ in self._table.items(self._key))

    @property
    def sampled_ids(self) -> frozenset[str]:
        packed = self._table.get(self._key)
        return unpack(packed, lambda plain: frozenset(plain[0])) if packed else frozenset()

    def _sample(self) -> zstd.ZstdDict:
        frame = unpack(self._table.get(self._key) or b"", lambda plain: read_bytes(plain[1]))
        return zstd.ZstdDict(_expanded(frame), is_raw=True)


def _expanded(frame: bytes, sample: zstd.ZstdDict | None = None) -> bytes:
    try:
        return zstd.decompress(frame, zstd_dict=sample)
    except zstd.ZstdError as error:
        raise DamagedStoreError("a row's markup is unreadable") from error
