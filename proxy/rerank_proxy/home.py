"""Where Rerank keeps a user's files, and how it reads and writes them.

A write that fails leaves the old file whole. What the user asked to have saved goes through `write_private`,
which raises. What Rerank keeps for itself goes through `write_or_hold`, so a full disk never stops a ranking.
"""

import codecs
import contextlib
import functools
import hashlib
import logging
import os
import sys
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import filelock
import platformdirs

from rerank_core.system import make_private_folder, replace_file
from rerank_proxy.errors import Unwritable, UserError
from rerank_proxy.windows import is_store_python

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOCK_SECONDS = 10

_held: dict[Path, bytes] = {}
"""What this process would have written to each file, had the disk allowed."""
_unsaved: dict[Path, str] = {}
"""For each file whose last write failed: why, and what the user loses by that."""

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Home:
    path: Path

    @classmethod
    def default(cls) -> "Home":
        chosen = os.environ.get("RERANK_HOME", "").strip().strip('"')  # `set` on Windows keeps the quotes
        return cls(Path(chosen).expanduser().absolute() if chosen else _usual_folder())

    @property
    def sites(self) -> Path:
        return self.path / "sites"

    @property
    def settings(self) -> Path:
        return self.path / "settings.toml"

    @property
    def shopping_list(self) -> Path:
        return self.path / "list.toml"

    @property
    def alerts(self) -> Path:
        return self.path / "alerts.json"

    @property
    def notify_address(self) -> Path:
        return self.path / "notify-address"

    @property
    def store(self) -> Path:
        return self.path / "history"

    @property
    def pacing(self) -> Path:
        return self.path / "pacing"

    @property
    def certificates(self) -> Path:
        return self.path / "certificates"

    @property
    def unsaved(self) -> list[str]:
        """What this process is failing to keep here, in sentences for the user."""
        return [warning for path, warning in list(_unsaved.items()) if path.is_relative_to(self.path)]

    def spare(self) -> Path:
        """A private folder for this home, as a rule in memory until logout. Raises OSError."""
        return _runtime_folder() / hashlib.sha256(bytes(self.path)).hexdigest()[:16]


def _usual_folder() -> Path:
    """The system's place for a program's data, unless browsers could not read the extension there.

    The Microsoft Store's Python has a private AppData, which is also deleted with it. So its home is outside,
    where a later Python finds it too. A home that is in the private one already stays, under its true name.
    """
    usual = platformdirs.user_data_path("rerank")
    if sys.platform != "win32":
        return usual
    outside = Path.home() / ".rerank"
    if outside.exists() or (is_store_python() and not usual.exists()):
        return outside
    return usual.resolve() if is_store_python() else usual


@functools.cache
def _runtime_folder() -> Path:
    with warnings.catch_warnings(action="ignore"):  # that the system names none, so that another is taken
        return platformdirs.user_runtime_path("rerank")


def write_private(path: Path, content: bytes) -> None:
    """Replace a file all at once, so that a crash or a full disk leaves the old one whole."""
    write_together({path: content})


def write_together(files: Mapping[Path, bytes]) -> None:
    """Replace all of these files, or raise Unwritable and replace none.

    Every one is on the disk as a draft before the first takes its place.
    """
    drafts: dict[Path, Path] = {}
    try:
        with contextlib.ExitStack() as tidy, contextlib.ExitStack() as undo:
            for path, content in files.items():
                drafts[path] = tidy.enter_context(_drafted(path, content))
            for number, path in enumerate(files, 1):
                if number < len(files) and path.exists():
                    undo.callback(replace_file, tidy.enter_context(_drafted(path, path.read_bytes())), path)
                elif number < len(files):
                    undo.callback(path.unlink, missing_ok=True)
                replace_file(drafts[path], path)
            undo.pop_all()
    except OSError as error:
        raise Unwritable(path, error) from error
    for path in files:
        note_saved(path)


@contextlib.contextmanager
def _drafted(path: Path, content: bytes) -> Iterator[Path]:
    make_private_folder(path.parent)
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        yield Path(name)
    finally:
        Path(name).unlink(missing_ok=True)


def write_or_hold(path: Path, content: bytes, loss: str) -> bool:
    """Write a file, or else hold its content for `read_held`. Returns whether it was written.

    `loss` is a sentence on what a failure costs the user, who is told once.
    """
    with contextlib.suppress(OSError):
        if path.read_bytes() == content:
            note_saved(path)
            return True
    try:
        write_private(path, content)
    except Unwritable as error:
        _held[path] = content
        note_unsaved(path, error, loss)
        return False
    return True


def read_held(path: Path) -> bytes:
    """Read what `write_or_hold` was last given for a file, or else the file. Raises OSError."""
    held = _held.get(path)
    return path.read_bytes() if held is None else held


def note_unsaved(path: Path, error: Unwritable, loss: str) -> None:
    """Warn once. The warning stands in `Home.unsaved` until that file is written."""
    is_new, _unsaved[path] = path not in _unsaved, f"{error.cause} {loss}"
    if is_new:
        log.warning("%s", _unsaved[path])


def note_saved(path: Path) -> None:
    """Take back the warning about a file, and forget what was held for it."""
    for known in [each for each in list(_unsaved) if each.resolve() == path.resolve()]:
        _held.pop(known, None)
        _unsaved.pop(known, None)


@contextlib.contextmanager
def locked(path: Path, seconds: float = _LOCK_SECONDS) -> Iterator[None]:
    """Hold a lock file. Where none can be made, go on without: a write there will fail and say why."""
    with contextlib.ExitStack() as stack:
        try:
            make_private_folder(path.parent)
            stack.enter_context(filelock.FileLock(path, timeout=seconds, mode=0o600))
        except filelock.Timeout as error:
            raise UserError(f"Another program is holding {path}. Try again.") from error
        except OSError:
            pass
        yield


def saved_encoding(content: bytes) -> str:
    """UTF-16 or UTF-32 where a mark or the first letter shows it, and otherwise UTF-8."""
    unmarked = "utf-16-be" if content[:1] == b"\0" else "utf-16-le" if content[1:2] == b"\0" else "utf-8-sig"
    return next((name for mark, name in _MARKS if content.startswith(mark)), unmarked)


def decode_saved_text(content: bytes, source: str) -> str:
    """Text as editors save it: UTF-8 or UTF-16, with or without a mark, with any line ending."""
    try:
        text = content.decode(saved_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UserError(f"{source}: line {line} is not Unicode text. Save the file as UTF-8.") from error
    return text.replace("\r\n", "\n").replace("\r", "\n")
