import re
from pathlib import Path

import pytest

from rerank_proxy.sites.format.schema import TomlTable

REFERENCE = (Path(__file__).parents[4] / "docs" / "reference" / "profiles.md").read_text("utf-8")
PROFILE_TABLES = [table for table in TomlTable.__subclasses__() if table.__module__ == TomlTable.__module__]


@pytest.mark.parametrize("table", PROFILE_TABLES)
def test_every_key_is_in_the_reference(table):
    documented = {
        word for code in re.findall(r"`([\w.\[\]]+)`", REFERENCE) for word in re.findall(r"\w+", code)
    }
    assert set(table.__struct_fields__) - documented == set()
