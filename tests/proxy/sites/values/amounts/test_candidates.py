import re
from pathlib import Path
from typing import get_args

import pytest

from rerank_proxy import sites
from rerank_proxy.sites.values.amounts.candidates import Role, weights
from rerank_proxy.sites.values.amounts.roles import statement_of
from rerank_proxy.sites.values.fitting import Shape, fitting_amount


def test_every_weight_is_for_a_role_and_a_feature_that_exist():
    source = "".join(file.read_text("utf-8") for file in Path(sites.__file__).parent.rglob("*.py"))
    for feature, by_role in weights()["features"].items():
        assert set(by_role) <= set(get_args(Role))
        assert feature in source or re.fullmatch(r"(says|per)_\w+", feature)


@pytest.mark.parametrize(
    ("text", "feature", "values"),
    [("$20 Now $15", "replaced", (15, 20)), ("$9 ($7)", "among_words", (9, 7))],
)
def test_the_weights_alone_choose_within_a_selectors_text(monkeypatch, text, feature, values):
    def value():
        return fitting_amount(statement_of(text, "en_US"), Shape("$")).low

    before = value()
    monkeypatch.setitem(weights()["features"], feature, {"price": 1})
    assert (before, value()) == values
