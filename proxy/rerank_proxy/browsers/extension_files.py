"""The extension's files: where they are, copies that are already paired, and zips to sign or to submit.

A copy is paired by a file inside it. Browsers show an extension's files to that extension alone, so the token
passes through no page.
"""

import contextlib
import io
import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

from rerank_proxy.browsers.find import readable_folder
from rerank_proxy.errors import UserError
from rerank_proxy.home import Home, write_private

Files = dict[str, bytes]

_PAGE_WORLD = "content/page-world/"
_FIREFOX_PERMISSIONS = ("webRequestBlocking", "webRequestFilterResponse")


def extension_folder() -> Path:
    """Inside the package when installed from a wheel, and at the top of a checkout."""
    package = Path(__file__).resolve().parent.parent
    shipped = package / "extension"
    return shipped if shipped.is_dir() else package.parent.parent / "extension"


def everyday_copies(home: Home) -> dict[str, Path]:
    """What each family of browsers loads. A sandboxed Firefox is handed only the one file that is picked."""
    return {
        "chromium": readable_folder(home, "chromium") / "everyday-extension",
        "firefox": readable_folder(home, "firefox") / "rerank.xpi",
    }


def write_everyday_copies(home: Home, control_port: int, token: str) -> None:
    copies, pairing = everyday_copies(home), {"port": control_port, "token": token}
    _write_folder(copies["chromium"], _paired_files("chromium", pairing))
    _write_if_changed(copies["firefox"], _zipped(_paired_files("firefox", pairing)))


def refresh_everyday_copies(home: Home, control_port: int, token: str) -> None:
    """If there are copies, they follow an upgrade, a new token and another port."""
    if any(path.exists() for path in everyday_copies(home).values()):
        with contextlib.suppress(UserError, OSError):  # Windows locks a file that Firefox has loaded
            write_everyday_copies(home, control_port, token)


def write_paired_copy(folder: Path, control_port: int, token: str, family: str = "chromium") -> None:
    """The copy is for a profile that exists only to be reranked, so it need not ask for each site."""
    _write_folder(folder, _paired_files(family, {"port": control_port, "token": token, "managed": True}))


def write_zip(path: Path) -> None:
    """Pack the extension as it is shipped, for both families and both routes."""
    path.write_bytes(_zipped(_files()))


def write_store_package(path: Path, family: str) -> None:
    """Pack the extension for a family's store, with only what the browser route needs there."""
    files = _files()
    manifest = _manifest_for(family, files)
    manifest["permissions"].remove("proxy")
    if family == "firefox":  # it rewrites answers on their way in, and never runs these
        files = {name: content for name, content in files.items() if not name.startswith(_PAGE_WORLD)}
    path.write_bytes(_zipped(files | {"manifest.json": _as_json(manifest)}))


def _manifest_for(family: str, files: Files) -> Any:
    """The shipped manifest suits both families, but each warns of the other's keys. A copy drops those."""
    manifest = json.loads(files["manifest.json"])
    if family == "firefox":
        del manifest["background"]["service_worker"], manifest["minimum_chrome_version"]
    else:
        del manifest["background"]["scripts"], manifest["browser_specific_settings"]
        del manifest["action"]["default_area"]
        manifest["permissions"] = [
            each for each in manifest["permissions"] if each not in _FIREFOX_PERMISSIONS
        ]
    return manifest


def _paired_files(family: str, pairing: dict[str, Any]) -> Files:
    files = _files()
    manifest = _manifest_for(family, files)
    files |= _outdate_stored_copies(manifest, zlib.crc32(b"".join(files.values())))
    if pairing.get("managed"):
        manifest["host_permissions"] = manifest.pop("optional_host_permissions")
        # It has the proxy. And Chromium drops the page that it is opening when an extension with these loads.
        manifest["permissions"] = [each for each in manifest["permissions"] if "Request" not in each]
    return files | {"manifest.json": _as_json(manifest), "pairing.json": _as_json(pairing)}


def _as_json(value: object) -> bytes:
    return json.dumps(value, indent=2).encode()


def _outdate_stored_copies(manifest: Any, checksum: int) -> Files:
    """Make the version and the worker's name change with the files, and return any file that this needs.

    Firefox keeps its own copy of a manifest until the version changes, and Chromium its copy of a worker
    until the name does. After an upgrade, a restarted browser would still run the old ones.
    """
    release, worker = manifest["version"], f"background/start-{checksum:08x}.js"
    manifest["version"] = f"{release}.{checksum % 2**16}"
    if "service_worker" not in manifest["background"]:
        return {}
    manifest["version_name"], manifest["background"]["service_worker"] = release, worker
    return {worker: b'import "./main.js";\n'}


def _files() -> Files:
    folder = extension_folder()
    paths = sorted(path for path in folder.rglob("*") if path.is_file() and path.suffix != ".ts")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def _zipped(files: Files) -> bytes:
    """Without dates, so that the same files give the same bytes."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _write_folder(folder: Path, files: Files) -> None:
    """In place, since a browser may be running from it."""
    for name, content in files.items():
        _write_if_changed(folder / name, content)
    for path in list(folder.rglob("*")):
        if path.is_file() and path.relative_to(folder).as_posix() not in files:
            path.unlink()


def _write_if_changed(path: Path, content: bytes) -> None:
    if not path.is_file() or path.read_bytes() != content:
        write_private(path, content)
