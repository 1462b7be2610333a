"""Who is given the token by the set-up page's routes. tests/e2e/test_stores.py has the real extension."""

import hashlib

import pytest
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from rerank_proxy.control.challenge import proof
from rerank_proxy.control.guard import SETUP_KEY, TOKEN, guarded_app
from rerank_proxy.control.setup import add_setup_routes, pairing


@pytest.fixture
async def client(aiohttp_client):
    app = guarded_app("the token")
    add_setup_routes(app)
    return await aiohttp_client(app)


async def terminal(client, method, path="", **body):
    headers = {"Authorization": f"Bearer {client.app[TOKEN]}"}
    return await (await client.request(method, f"/api/setup{path}", json=body, headers=headers)).json()


async def begin(client):
    await terminal(client, "POST", copies={}, at_login=False)


async def answer(client, number, accepted=True):
    return await terminal(client, "POST", "/pairing", number=number, accepted=accepted)


class Caller:
    """Knows the set-up page's address, and nothing else."""

    def __init__(self, client):
        self._client, self._key = client, ec.generate_private_key(ec.SECP256R1())
        self.point = self._key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
        self.digest = hashlib.sha256(self.point).hexdigest()

    async def post(self, step, **body):
        path = f"/setup/{self._client.app[SETUP_KEY]}/pairing/{step}"
        return await (await self._client.post(path, json=body)).json()

    async def introduce(self):
        point = bytes.fromhex((await self.post("offer", digest=self.digest))["key"])
        await self.post("reveal", key=self.point.hex())
        theirs = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), point)
        self._secret = self._key.exchange(ec.ECDH(), theirs).hex()
        digits = str(int(proof(self._secret, "number", self._client.port), 16))[-6:]
        return f"{digits[:3]} {digits[3:]}"

    async def outcome(self):
        return await self.post("outcome", digest=self.digest)

    def unseal(self, outcome, port=None):
        key = bytes.fromhex(proof(self._secret, "seal", port or self._client.port))
        return AESGCM(key).decrypt(bytes(12), bytes.fromhex(outcome["sealed"]), None).decode()


async def test_the_token_leaves_only_after_a_yes_in_the_terminal_and_opens_for_that_caller_and_port(client):
    await begin(client)
    other, caller = Caller(client), Caller(client)
    await other.introduce()
    number = await caller.introduce()
    assert (await terminal(client, "GET"))["number"] == number
    assert number not in await (await client.get(f"/setup/{client.app[SETUP_KEY]}/checklist")).text()
    assert (await client.post("/api/setup/pairing", json={"number": number, "accepted": True})).status == 401
    assert await caller.outcome() == {"sealed": None}

    assert await answer(client, number) == {}
    outcome = await caller.outcome()
    assert caller.unseal(outcome) == "the token"
    assert "replaced" in (await other.outcome())["error"]
    for who, port in ((other, None), (caller, client.port + 1)):
        with pytest.raises(InvalidTag):
            who.unseal(outcome, port)


async def test_a_yes_counts_neither_for_a_later_caller_nor_after_a_no_nor_for_ever(client, monkeypatch):
    await begin(client)
    first, later = Caller(client), Caller(client)
    shown, other = await first.introduce(), await later.introduce()
    assert "replaced" in (await answer(client, shown))["error"]
    assert await later.outcome() == {"sealed": None}

    await answer(client, other, accepted=False)
    assert "error" in await answer(client, other)
    assert "refused" in (await later.outcome())["error"]

    await answer(client, await first.introduce())
    await later.introduce()
    assert await later.outcome() == {"sealed": None}

    monkeypatch.setattr(pairing, "_SECONDS", 0)
    assert "expired" in (await answer(client, await first.introduce()))["error"]


async def test_a_caller_cannot_choose_its_number(client):
    caller = Caller(client)
    assert "too many" in (await caller.post("offer", digest=caller.digest))["error"]
    await begin(client)
    keys = {(await caller.post("offer", digest=caller.digest))["key"] for _ in range(pairing.TRIES)}
    assert len(keys) == pairing.TRIES
    assert "too many" in (await caller.post("offer", digest=caller.digest))["error"]
    for key in (Caller(client).point.hex(), "04" + "00" * 64, "", "no key"):
        assert "error" in await caller.post("reveal", key=key)
    assert (await terminal(client, "GET"))["number"] is None
