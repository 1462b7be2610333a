"""What both packages need of the computer that they run on."""

import contextlib
import sys
import time
from pathlib import Path

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

__all__ = ["make_private_folder", "replace_file", "zstd"]

_WAITS_FOR_A_READER = (0.01, 0.03, 0.1, 0.3)


def make_private_folder(path: Path) -> None:
    """Create a folder, and any that it lacks above it, for the owner alone."""
    for folder in reversed([path, *path.parents]):
        if not folder.exists():
            folder.mkdir(mode=0o700, exist_ok=True)


def replace_file(draft: Path, path: Path) -> None:
    """Move a draft into a file's place, and on Windows try again for a while if that is refused.

    Windows refuses while another program has either file open, as a virus scanner has for a moment.
    """
    for seconds in _WAITS_FOR_A_READER if sys.platform == "win32" else ():
        with contextlib.suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(seconds)
    draft.replace(path)
