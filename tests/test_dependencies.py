"""A library may change its private parts in any release, so pip must not go past the one that we tested."""

import re
import tomllib
from pathlib import Path

from rerank_proxy.doctor import NEWEST_MITMPROXY

ROOT = Path(__file__).parents[1]
DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
BOUNDS = {re.split("[><=]", each)[0]: re.findall(r",<([\d.]+)", each) for each in DEPENDENCIES}


def libraries_with_private_imports():
    for path in (*ROOT.glob("rerank_core/**/*.py"), *ROOT.glob("proxy/**/*.py")):
        yield from re.findall(r"(?m)^ *(?:from|import) (\w+).*[ .]_[a-z]", path.read_text("utf-8"))


def test_each_library_whose_private_parts_we_use_has_a_highest_version():
    used = {*libraries_with_private_imports(), "aiohttp"} & BOUNDS.keys()  # aiohttp's are attributes
    assert "mitmproxy" in used
    assert [name for name in used if not BOUNDS[name]] == []


def test_the_doctor_advises_the_highest_mitmproxy_that_pip_allows():
    major, minor = NEWEST_MITMPROXY
    assert BOUNDS["mitmproxy"] == [f"{major}.{minor + 1}"]
