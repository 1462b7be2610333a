"""Starts the proxy at login: one file, in the place where each desktop looks for such things."""

import os
import plistlib
import re
import sys
from pathlib import Path
from typing import NamedTuple

import platformdirs

from rerank_proxy.home import Home

_SERVE = ("-c", "from rerank_proxy.cli import main; main()", "serve")


class LoginItem(NamedTuple):
    path: Path
    content: bytes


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
    return LoginItem(platformdirs.user_config_path("autostart") / "rerank.desktop", entry.encode())


def _batch_file(home: Home) -> str:
    windowless = Path(sys.executable).with_name("pythonw.exe")
    words = " ".join(f'"{word}"' for word in (windowless, *_SERVE))
    lines = ("@echo off", "chcp 65001 >nul", f'set "RERANK_HOME={home.path}"', f'start "" {words}')
    return "".join(f"{line}\r\n".replace("%", "%%") for line in lines)


def _desktop_word(word: str) -> str:
    """Quoted as an argument, then escaped as a value, as the Desktop Entry specification has it."""
    quoted = '"' + re.sub(r'(["`$\\])', r"\\\1", word) + '"'
    return quoted.replace("\\", "\\\\").replace("\n", "\\n").replace("%", "%%")
