import pytest

from tests.support.https import resolve_test_names


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch):
    """Whatever a browser asks of the proxy, no other name resolves."""
    resolve_test_names(monkeypatch)
