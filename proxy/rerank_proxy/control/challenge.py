"""How each end of a connection shows that it knows the token, without sending it.

`extension/lib/challenge.js` is the other end.
"""

import hmac
import secrets
from typing import Literal

PROBE_PATH, LINK_PATH = "/api/proof", "/api/link"
"""These two routes need no secret: they are where the challenges are put."""

Step = Literal["probe", "rerank", "extension", "number", "seal"]


def new_nonce() -> str:
    return secrets.token_hex(16)


def proof(token: str, step: Step, port: int, *nonces: str) -> str:
    """Sign a challenge. The step keeps a proof from being sent back, and the port from being passed on."""
    signed = " ".join((step, str(port), *nonces))
    return hmac.new(token.encode(), signed.encode(errors="replace"), "sha256").hexdigest()


def is_same(given: str, secret: str) -> bool:
    """Compare in constant time."""
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())
