"""Runs Rerank without a terminal: now, or at each login by a file where the desktop looks for such things."""

import contextlib
import io
import os
import plistlib
import re
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import platformdirs

from rerank_core.system import make_private_folder
from rerank_proxy.control.access import Access, Ports
from rerank_proxy.errors import UserError
from rerank_proxy.home import Home, locked, write_private
from rerank_proxy.windows import show_to_other_programs

# Without -P, a file such as click.py in the working folder would be imported in place of the real one.
_RERANK = ("-P", "-c", "from rerank_proxy.cli import main; main()")
_SERVE = (*_RERANK, "serve", "--unattended")
_START_SECONDS = 120
_LOG = "serve.log"


class LoginItem(NamedTuple):
    path: Path
    content: bytes

    def is_in_place(self) -> bool:
        return self.path.is_file() and self.path.read_bytes() == self.content

    def switch(self, on: bool) -> None:
        if on:
            write_private(self.path, self.content)
            show_to_other_programs(self.path)
        else:
            self.path.unlink(missing_ok=True)


class _Log(io.FileIO):
    """Drops what the disk has no room for, since a message is no reason to stop."""

    def write(self, content: Any) -> int:
        with contextlib.suppress(OSError):
            return super().write(content)
        return len(content)


def open_log(home: Home) -> TextIO:
    """For what an unattended Rerank would say in a terminal. Emptied in place: Windows locks an open file."""
    try:
        make_private_folder(home.path)
        file = _Log(home.path / _LOG, "w", opener=lambda path, flags: os.open(path, flags, 0o600))
    except OSError:
        file = _Log(os.devnull, "w")
    return io.TextIOWrapper(file, "utf-8", "replace", line_buffering=True)


def start_in_background(home: Home) -> tuple[Ports, bool]:
    """The ports of this home's Rerank, once it answers, and whether it had to be started."""
    access = Access(home)
    with locked(home.path / "start.lock", 2 * _START_SECONDS):
        if ports := access.running():
            return ports, False
        open_log(home).close()
        process, deadline = _detached(home), time.monotonic() + _START_SECONDS
        while not (ports := access.running()):
            if process.poll() is not None or time.monotonic() > deadline:
                process.kill()
                raise UserError(f"Rerank did not start. {_last_words(home)}")
            time.sleep(0.1)
    return ports, True


def _detached(home: Home) -> subprocess.Popen[bytes]:
    """Closing the terminal does not end it, and nor does Ctrl-C there."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    return subprocess.Popen(
        [sys.executable, *_SERVE],
        cwd=Path(home.path.anchor),  # a folder that is in use cannot be deleted or ejected
        env=os.environ | {"RERANK_HOME": str(home.path)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=flags,
    )


def _last_words(home: Home) -> str:
    log = home.path / _LOG
    said = log.read_text("utf-8", "replace").strip() if os.access(log, os.W_OK) else ""
    return said.removeprefix("Error: ") or "`rerank serve` shows why."


def login_item(home: Home, platform: str = sys.platform) -> LoginItem:
    """It names this very Python and this home, since a login has neither our PATH nor our variables."""
    if platform == "darwin":
        agent = {
            "Label": "rerank.serve",
            "ProgramArguments": [sys.executable, *_SERVE],
            "EnvironmentVariables": {"RERANK_HOME": str(home.path)},
            "RunAtLoad": True,
        }
        return LoginItem(Path.home() / "Library/LaunchAgents/rerank.serve.plist", plistlib.dumps(agent))
    if platform == "win32":
        startup = Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/Startup")
        return LoginItem(startup / "Rerank.cmd", _batch_file(home).encode())
    command = " ".join(map(_desktop_word, ("env", f"RERANK_HOME={home.path}", sys.executable, *_SERVE)))
    entry = f"[Desktop Entry]\nType=Application\nName=Rerank\nExec={command}\nTerminal=false\n"
    return LoginItem(platformdirs.user_config_path("autostart") / "rerank.desktop", os.fsencode(entry))


def _batch_file(home: Home) -> str:
    """It starts Rerank as `rerank setup` does, and ends.

    `pythonw.exe` will not do: in some environments it opens a console, and closing that would end Rerank.
    """
    words = " ".join(f'"{word}"' for word in (sys.executable, *_RERANK, "serve", "--detach"))
    lines = ("@echo off", "chcp 65001 >nul", f'set "RERANK_HOME={home.path}"', f'start "" /min {words}')
    return "".join(f"{line}\r\n".replace("%", "%%") for line in lines)


def _desktop_word(word: str) -> str:
    """Quoted as an argument, then escaped as a value, as the Desktop Entry specification has it."""
    quoted = '"' + re.sub(r'(["`$\\])', r"\\\1", word) + '"'
    return quoted.replace("\\", "\\\\").replace("\n", "\\n").replace("%", "%%")
