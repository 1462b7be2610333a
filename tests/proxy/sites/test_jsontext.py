import json

import pytest

from rerank_proxy.sites.jsontext import MAX_DEPTH, load, load_at


def nested(depth, inside="1"):
    return '{"a":[' * (depth // 2) + inside + "]}" * (depth // 2)


@pytest.mark.parametrize("inside", ["1", json.dumps('\\"' + "[" * 500 + "]" * 500), '"\\\\", ""'])
def test_json_up_to_the_limit_is_read_whatever_its_strings_hold(inside):
    text = nested(MAX_DEPTH, inside)
    assert load(text) == json.loads(text)


@pytest.mark.parametrize("text", [nested(MAX_DEPTH, "[]"), nested(100_000), "[" * 100_000])
def test_deeper_json_is_refused_with_the_cause(text):
    for read in (load, lambda text: load_at(text, 0)):
        with pytest.raises(ValueError, match=f"more than {MAX_DEPTH} levels"):
            read(text)
