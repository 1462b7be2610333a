import pytest

from rerank_proxy.fetch.refusals import PAUSE_SECONDS, refusal, retry_after
from rerank_proxy.messages import Response

NOON = "Mon, 21 Dec 2026 12:00:00 GMT"


@pytest.mark.parametrize(
    ("value", "seconds"),
    [
        ("120", 120),
        ("Mon, 21 Dec 2026 12:05:00 GMT", 300),
        ("Monday, 21-Dec-26 12:05:00 GMT", 300),
        ("Mon Dec 21 12:05:00 2026", 300),
        ("Mon, 21 Dec 2026 11:00:00 GMT", 0),
        ("9" * 400, 366 * 24 * 3600),
        ("soon", None),
        ("-5", None),
    ],
)
def test_retry_after(value, seconds):
    assert retry_after(value, NOON) == seconds


@pytest.mark.parametrize(
    ("response", "seconds"),
    [
        (Response(b"", status=429), PAUSE_SECONDS),
        (Response(b"", status=403), PAUSE_SECONDS),
        (Response(b"", (("Retry-After", "30"),), 503), 30),
        (Response(b"", (("cf-mitigated", "challenge"),), 200), PAUSE_SECONDS),
        (Response(b"<div class=g-recaptcha>"), PAUSE_SECONDS),
        (Response(b"Oops", status=500), None),
        (Response(b"<meta name=robots><title>Dodge Challenger</title>"), None),
        (Response(b"<script src=recaptcha.js>" + b" " * 100_000), None),
    ],
)
def test_what_counts_as_a_refusal(response, seconds):
    refused = refusal(response)
    assert (refused and refused.seconds) == seconds
