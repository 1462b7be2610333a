"""Firefox gets the proxy as preferences, the certificate by certutil, and the extension by its debugger."""

import asyncio
import contextlib
import hashlib
import json
import shutil
import sys
from pathlib import Path
from typing import Any

import platformdirs

from rerank_core.system import make_private_folder
from rerank_proxy.control.access import Ports
from rerank_proxy.home import write_private
from rerank_proxy.tls import Authority

_START_SECONDS = 60
_LONGEST_SOCKET_PATH = 100
_PRIVATE_WINDOWS = "internal:privateBrowsingAllowed"
_QUIET_START = {
    "browser.aboutwelcome.enabled": False,
    "browser.shell.checkDefaultBrowser": False,
    "browser.startup.homepage_override.mstone": "ignore",
    "datareporting.policy.firstRunURL": "",
}
# The debugger listens on a socket that only this user can open. Unlike WebDriver, pages cannot detect it.
_DEBUGGER = {
    "devtools.chrome.enabled": True,
    "devtools.debugger.remote-enabled": True,
    "devtools.debugger.prompt-connection": False,
}


class Firefox:
    def __init__(self, folder: Path, ports: Ports, authority: Authority) -> None:
        self._folder, self._ports, self._authority = folder, ports, authority
        self._profile = folder / "profile"
        self._socket = _socket_path(folder)
        self.load_steps = (
            "Open about:debugging, choose This Firefox, then Load Temporary Add-on, and pick\n"
            f"{folder / 'extension' / 'manifest.json'}"
        )
        self.trust_steps = (
            "Firefox must be told to trust Rerank's certificate. The popup shows how.\n"
            "To skip that step, install certutil (the package libnss3-tools, nss-tools or nss)."
        )

    def prepare(self) -> list[str]:
        """Write the profile's preferences, and give the browser's arguments."""
        proxy = {
            "type": 1,
            "http": "127.0.0.1",
            "http_port": self._ports.proxy,
            "ssl": "127.0.0.1",
            "ssl_port": self._ports.proxy,
            "allow_hijacking_localhost": True,
            "no_proxies_on": f"127.0.0.1:{self._ports.control}",
        }
        preferences = {f"network.proxy.{name}": value for name, value in proxy.items()}
        lines = (
            f"user_pref({json.dumps(name)}, {json.dumps(value)});\n"
            for name, value in (preferences | _QUIET_START | _DEBUGGER).items()
        )
        write_private(self._profile / "user.js", "".join(lines).encode())
        allow_private_windows(self._profile)  # so that the extension can keep them from the proxy
        arguments = ["--no-remote", "--profile", str(self._profile)]
        if sys.platform == "win32":
            # The program that we start there is only a launcher, and would end as soon as Firefox is up.
            return [*arguments, "--wait-for-browser"]
        make_private_folder(self._socket.parent)
        self._socket.unlink(missing_ok=True)
        return [*arguments, "--start-debugger-server", str(self._socket)]

    async def load_extension(self) -> None:
        """Raises OSError if Firefox will not."""
        if sys.platform == "win32":
            raise OSError("Firefox on Windows has no private debugging socket")
        async with asyncio.timeout(_START_SECONDS):
            while not self._socket.exists():
                await asyncio.sleep(0.1)
            reader, writer = await asyncio.open_unix_connection(self._socket)
            try:
                await _receive(reader, "root")  # its greeting
                root = await _request(reader, writer, to="root", type="getRoot")
                install = {"type": "installTemporaryAddon", "addonPath": str(self._folder / "extension")}
                await _request(reader, writer, to=root["addonsActor"], **install)
            finally:
                writer.close()

    async def trust_certificate(self) -> bool:
        """Add the newest certificate to this profile alone."""
        certutil = shutil.which("certutil") if sys.platform != "win32" else None  # Windows has a namesake
        if not certutil:
            return False
        process = await asyncio.create_subprocess_exec(
            *(certutil, "-A", "-d", f"sql:{self._profile}", "-n", "Rerank", "-t", "C,,", "-a"),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.DEVNULL,
            stderr=asyncio.subprocess.DEVNULL,
        )
        await process.communicate(self._authority.certificate_path.read_bytes())
        return process.returncode == 0


def allow_private_windows(profile: Path) -> None:
    """Do what "Run in Private Windows" does for Rerank's extension, before Firefox starts."""
    path, granted = profile / "extension-preferences.json", {}
    with contextlib.suppress(OSError, ValueError):
        granted = json.loads(path.read_bytes())
    ours = granted.setdefault("rerank@rerank.invalid", {"permissions": [], "origins": []})
    if _PRIVATE_WINDOWS not in ours["permissions"]:
        ours["permissions"].append(_PRIVATE_WINDOWS)
        write_private(path, json.dumps(granted).encode())


def _socket_path(folder: Path) -> Path:
    if len(bytes(folder / "debugger")) <= _LONGEST_SOCKET_PATH:
        return folder / "debugger"
    return platformdirs.user_cache_path("rerank") / hashlib.sha256(bytes(folder)).hexdigest()[:12]


async def _request(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, **packet: str) -> Any:
    body = json.dumps(packet).encode()
    writer.write(b"%d:%s" % (len(body), body))
    return await _receive(reader, packet["to"])


async def _receive(reader: asyncio.StreamReader, actor: str) -> Any:
    """The actor's next answer. A packet is its length, a colon and JSON; one with a type is only news."""
    while True:
        try:
            length = int((await reader.readuntil(b":"))[:-1])
            packet = json.loads(await reader.readexactly(length))
        except asyncio.IncompleteReadError as error:
            raise ConnectionError("Firefox closed its debugger") from error
        if "error" in packet:
            raise ConnectionError(packet.get("message", packet["error"]))
        if packet.get("from") == actor and "type" not in packet:
            return packet
