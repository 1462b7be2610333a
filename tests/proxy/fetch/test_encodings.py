import gzip
import random
import zlib

import brotli
import pytest

from rerank_proxy.fetch import Unreadable, decompress, readable_encodings
from rerank_proxy.fetch.encodings import zstd
from rerank_proxy.messages import MAX_BODY_BYTES

PACKERS = {
    "gzip": lambda body: gzip.compress(body, 1),
    "deflate": lambda body: zlib.compress(body, 1),
    "br": lambda body: brotli.compress(body, quality=1),
    "zstd": zstd.compress,
}
BODY = random.Random(1).randbytes(500).hex().encode() * 300


@pytest.mark.parametrize("name", PACKERS)
def test_a_body_comes_back_whole_or_not_at_all(name):
    packed = PACKERS[name](BODY)
    assert decompress(packed, name.upper()) == BODY
    with pytest.raises(Unreadable, match="cut off"):
        decompress(packed[:-9], name)


@pytest.mark.parametrize("name", PACKERS)
def test_a_body_that_unpacks_past_the_limit_is_refused(name):
    with pytest.raises(Unreadable, match="16 MB"):
        decompress(PACKERS[name](bytes(MAX_BODY_BYTES + 1)), name)


def test_layers_members_and_headless_deflate():
    assert decompress(brotli.compress(gzip.compress(BODY)), "gzip, br") == BODY
    assert decompress(gzip.compress(b"one ") + gzip.compress(b"two"), "gzip") == b"one two"
    assert decompress(zlib.compress(BODY, wbits=-15), "deflate") == BODY


def test_only_encodings_that_we_can_undo_are_offered():
    assert readable_encodings("gzip, dcb, br;q=0.9, dcz") == "gzip, br;q=0.9"
    assert readable_encodings("*") == "identity"
    with pytest.raises(Unreadable, match="unknown"):
        decompress(b"x", "dcb")
