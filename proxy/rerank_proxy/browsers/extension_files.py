"""The extension's files: where they are, a copy that is already paired, and a zip to sign."""

import json
import shutil
import zipfile
from pathlib import Path

from rerank_proxy.home import write_private


def extension_folder() -> Path:
    """Inside the package when installed from a wheel, and at the top of a checkout."""
    package = Path(__file__).resolve().parent.parent
    shipped = package / "extension"
    return shipped if shipped.is_dir() else package.parent.parent / "extension"


def write_paired_copy(folder: Path, control_port: int, token: str) -> None:
    """The copy is for a profile that exists only to be reranked, so it need not ask for each site."""
    shutil.rmtree(folder, ignore_errors=True)
    files = _files()
    manifest = json.loads(files["manifest.json"])
    manifest["host_permissions"] = manifest.pop("optional_host_permissions")
    files["manifest.json"] = json.dumps(manifest, indent=2).encode()
    files["pairing.json"] = json.dumps({"port": control_port, "token": token, "managed": True}).encode()
    for name, content in files.items():
        write_private(folder / name, content)


def write_zip(path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in _files().items():
            archive.writestr(name, content)


def _files() -> dict[str, bytes]:
    folder = extension_folder()
    paths = sorted(path for path in folder.rglob("*") if path.is_file() and path.suffix != ".ts")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
