"""Gives the token to an extension that came without it, as a store's does, once the user has agreed.

Other extensions can read the set-up page, and other users may see its address. So the address lets a caller
only ask. Both ends then agree a secret (ECDH), and each shows a number that is made from it and the port: the
extension on a page of its own, and Rerank in the terminal of `rerank setup`. The token leaves, sealed with
that secret, only after a yes in the terminal. The extension takes it only after a yes on its own page.

A program in between cannot make the two numbers the same, except by a chance of one in a million a try. The
caller is bound to its key by a digest before it sees ours, and ours is given before we see the caller's.
`extension/lib/introduction.js` is the other end.
"""

import hashlib
import time
from dataclasses import dataclass, field

import msgspec
from aiohttp import web
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from rerank_proxy.control.challenge import proof
from rerank_proxy.control.context import read_body
from rerank_proxy.control.guard import TOKEN, own_port, reply
from rerank_proxy.errors import UserError

TRIES = 10
"""For each run of `rerank setup`."""

_SECONDS = 300
_OVER = "That request to pair has been refused or replaced, or has expired. Run `rerank setup` again."


class _Digest(msgspec.Struct):
    digest: str


class _PublicKey(msgspec.Struct):
    key: str


class _Verdict(msgspec.Struct):
    number: str
    accepted: bool


@dataclass
class _Attempt:
    digest: str
    expires: float
    our_key: ec.EllipticCurvePrivateKey = field(
        default_factory=lambda: ec.generate_private_key(ec.SECP256R1())
    )
    number: str | None = None
    seal: bytes = b""
    is_accepted: bool = False


class Pairing:
    """Only the latest attempt stands, so the user is never shown two numbers."""

    def __init__(self) -> None:
        self._latest: _Attempt | None = None
        self._tries_left = 0

    def allow_tries(self) -> None:
        self._tries_left = TRIES

    @property
    def waiting_number(self) -> str | None:
        """The number about which the user has yet to be asked."""
        attempt = self._standing()
        return attempt.number if attempt and not attempt.is_accepted else None

    async def offer(self, request: web.Request) -> web.Response:
        """Take the digest of the caller's key, and give our own key."""
        digest = (await read_body(request, _Digest)).digest
        if not self._tries_left:
            raise UserError("There have been too many requests to pair. Run `rerank setup` again.")
        self._tries_left -= 1
        self._latest = _Attempt(digest, time.monotonic() + _SECONDS)
        ours = self._latest.our_key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
        return reply({"key": ours.hex()})

    async def reveal(self, request: web.Request) -> web.Response:
        """Take the key of which we have the digest."""
        try:
            point = bytes.fromhex((await read_body(request, _PublicKey)).key)
            theirs = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), point)
        except ValueError as error:
            raise UserError("That is not a public key on the curve P-256.") from error
        attempt, port = self._attempt_with(hashlib.sha256(point).hexdigest()), own_port(request)
        secret = attempt.our_key.exchange(ec.ECDH(), theirs).hex()
        digits = f"{int(proof(secret, 'number', port), 16) % 10**6:06}"
        attempt.number, attempt.seal = (
            f"{digits[:3]} {digits[3:]}",
            bytes.fromhex(proof(secret, "seal", port)),
        )
        return reply({})

    async def decide(self, request: web.Request) -> web.Response:
        """Take the user's answer. It names the number, since another caller may have asked meanwhile."""
        verdict = await read_body(request, _Verdict)
        if self._latest and verdict.number == self.waiting_number:
            self._latest.is_accepted = verdict.accepted
            self._latest = self._latest if verdict.accepted else None
        elif verdict.accepted:
            raise UserError(_OVER)
        return reply({})

    async def outcome(self, request: web.Request) -> web.Response:
        """Give the sealed token, or null while the user has not answered."""
        attempt = self._attempt_with((await read_body(request, _Digest)).digest)
        if not attempt.is_accepted:
            return reply({"sealed": None})
        # The key seals nothing else, so the nonce can be zero.
        sealed = AESGCM(attempt.seal).encrypt(bytes(12), request.app[TOKEN].encode(), None)
        return reply({"sealed": sealed.hex()})

    def _standing(self) -> _Attempt | None:
        return self._latest if self._latest and time.monotonic() < self._latest.expires else None

    def _attempt_with(self, digest: str) -> _Attempt:
        if (attempt := self._standing()) and attempt.digest == digest:
            return attempt
        raise UserError(_OVER)
