"""How a program of the same user finds a running proxy, makes sure that it is Rerank, and talks to it."""

import contextlib
import json
import os
import re
import secrets
import sys
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any

import msgspec

from rerank_proxy.control.challenge import PROBE_PATH, is_same, new_nonce, proof
from rerank_proxy.errors import Unwritable, UserError
from rerank_proxy.home import Home, locked, read_held, write_or_hold, write_private

_TOKEN_BYTES = 24
_MOST_PROOF_BYTES = 1000
_ANSWER_SECONDS = 10
# The system accepts a connection at once, however busy its listener is. Windows takes 2 s to refuse one.
_WINDOWS_CONNECT_SECONDS = 0.25
_SOCKETS = Path("/proc/net/tcp")


class Ports(msgspec.Struct, frozen=True):
    proxy: int
    control: int


class _Published(Ports, frozen=True):
    answers_challenges: bool = False


class _Proof(msgspec.Struct):
    proof: str


@dataclass(frozen=True)
class Access:
    home: Home

    def token(self) -> str:
        """The secret that outlasts restarts, so that a browser is paired once. Delete its file to revoke."""
        path = self.home.path / "token"
        if (token := self._known_token()) and path.exists():
            return token
        with locked(path.with_suffix(".lock")):
            token = self._known_token() or secrets.token_hex(_TOKEN_BYTES)
            self._write("token", token.encode(), "A browser that is paired now may need pairing again.")
        return token

    def pairing_code(self, control_port: int) -> str:
        """All that the extension needs, as one word to paste."""
        return f"{control_port}-{self.token()}"

    def note_greeting(self) -> None:
        """An extension has just shown the token."""
        with contextlib.suppress(OSError):  # only advice depends on it
            (self.home.path / "paired").touch(mode=0o600)

    def last_greeting(self) -> float | None:
        path = self.home.path / "paired"
        return path.stat().st_mtime if path.exists() else None

    def publish(self, ports: Ports) -> None:
        published = _Published(ports.proxy, ports.control, answers_challenges=True)
        loss = "Programs that look there may not find Rerank's ports."
        self._write("ports.json", msgspec.json.encode(published), loss)

    def running(self) -> Ports | None:
        """The ports of this home's proxy, if it answers. What a killed one published misleads nobody."""
        if not (published := self._published()):
            return None
        try:
            self.call(published.control, "GET", "/api/state")
        except (OSError, ValueError):
            return None
        return Ports(published.proxy, published.control)

    def call(self, control_port: int, method: str, path: str, body: object = None) -> Any:
        """Ask the control API, and block. Raises OSError if nothing answers, or a stranger has the port."""
        patience = _WINDOWS_CONNECT_SECONDS if sys.platform == "win32" else _ANSWER_SECONDS
        connection = HTTPConnection("127.0.0.1", control_port, timeout=patience)
        try:
            connection.connect()
            connection.sock.settimeout(_ANSWER_SECONDS)
            connection.auto_open = False  # the token goes over the connection that was tested, or none
            if not self._is_rerank(connection):
                raise HTTPException
            content = None if body is None else json.dumps(body)
            connection.request(method, path, content, {"Authorization": f"Bearer {self._known_token()}"})
            response = connection.getresponse()
            if response.status == 400 and response.getheader("Content-Type") == "application/json":
                raise ConnectionError(json.load(response).get("error"))
            if response.status != 200:
                raise ConnectionError(f"Port {control_port} answered with status {response.status}.")
            return json.load(response)
        except (HTTPException, msgspec.DecodeError) as error:
            raise ConnectionError(f"Port {control_port} is not Rerank's.") from error
        finally:
            connection.close()

    def _known_token(self) -> str | None:
        token = re.fullmatch(rb"[0-9a-f]{32,}", self._read("token").strip())
        return token[0].decode() if token else None

    def _is_rerank(self, connection: HTTPConnection) -> bool:
        nonce = new_nonce()
        connection.request("GET", f"{PROBE_PATH}?nonce={nonce}")
        response = connection.getresponse()
        answer, published = response.read(_MOST_PROOF_BYTES), self._published()
        if response.status == 401 and published and not published.answers_challenges:
            return _is_users_own(connection)  # a Rerank that has been running since before an upgrade
        given = msgspec.json.decode(answer, type=_Proof).proof
        return is_same(given, proof(self._known_token() or self.token(), "probe", connection.port, nonce))

    def _published(self) -> _Published | None:
        try:
            return msgspec.json.decode(self._read("ports.json"), type=_Published)
        except (OSError, msgspec.DecodeError):
            return None

    def _write(self, name: str, content: bytes, loss: str) -> None:
        """If the home refuses it, commands such as `rerank stop` find it in the spare folder."""
        is_saved = write_or_hold(self.home.path / name, content, loss)
        with contextlib.suppress(Unwritable, OSError):
            if is_saved:
                (self.home.spare() / name).unlink(missing_ok=True)
            else:
                write_private(self.home.spare() / name, content)

    def _read(self, name: str) -> bytes:
        """The spare copy comes first: there is one only if it is the newer."""
        with contextlib.suppress(OSError):
            return (self.home.spare() / name).read_bytes()
        with contextlib.suppress(FileNotFoundError, NotADirectoryError, IsADirectoryError):
            return read_held(self.home.path / name)
        return b""


def _is_users_own(connection: HTTPConnection) -> bool:
    """Whether the other end is a program of this user's, which could read the token anyway."""
    if sys.platform != "linux" or not _SOCKETS.exists():
        raise UserError(
            f"An older Rerank seems to be running on port {connection.port}. Stop it with Ctrl-C in its "
            "terminal, or log out and in, and try again."
        )
    if connection.sock is None:
        return False
    ends = rf"\w+:{connection.port:04X} \w+:{connection.sock.getsockname()[1]:04X}"
    owners = re.findall(rf": {ends} 01 \S+ \S+ \S+ +(\d+)", _SOCKETS.read_text())
    return set(owners) == {str(os.getuid())}
