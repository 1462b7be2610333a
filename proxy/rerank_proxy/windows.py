"""The ways round what Windows does differently. On any other system, each does the usual thing."""

import asyncio
import contextlib
import os
import socket
import subprocess
import sys
from collections.abc import Awaitable, Callable, Coroutine
from pathlib import Path
from typing import Any, TypeVar

from rerank_proxy.errors import UserError

_Result = TypeVar("_Result")

# ERROR_NETNAME_DELETED, ERROR_CONNECTION_ABORTED and WSAENOTCONN. Python makes no ConnectionError of these.
_CLIENT_LEFT = (64, 1236, 10057)


def run_server(main: Coroutine[Any, Any, _Result]) -> _Result:
    """Do as `asyncio.run` does, in a loop whose ports stay open whatever a client does.

    On Windows, asyncio closes a listening socket for good if one client resets while it is being accepted.
    """
    with asyncio.Runner(loop_factory=_proactor_loop if sys.platform == "win32" else None) as runner:
        return runner.run(main)


def _proactor_loop() -> asyncio.AbstractEventLoop:
    on_windows: Any = asyncio
    proactor = on_windows.IocpProactor()
    accept = proactor.accept
    proactor.accept = lambda listener: asyncio.create_task(_next_client(accept, listener))
    loop: asyncio.AbstractEventLoop = on_windows.ProactorEventLoop(proactor)
    return loop


async def _next_client(
    accept: Callable[[socket.socket], Awaitable[_Result]], listener: socket.socket
) -> _Result:
    while True:
        try:
            return await accept(listener)
        except OSError as error:
            has_left = isinstance(error, ConnectionError) or getattr(error, "winerror", 0) in _CLIENT_LEFT
            if not has_left or listener.fileno() == -1:
                raise


def is_store_python() -> bool:
    """Whether this Python is the Microsoft Store's.

    What that one creates under AppData goes to a private copy of the folder, where other programs do not
    look. `Path.resolve` gives a file's true place.
    """
    return sys.platform == "win32" and "windowsapps" in sys.base_prefix.lower()


def show_to_other_programs(path: Path) -> None:
    """Move a file out of the Store Python's private AppData, to the place where it was meant to be."""
    if not is_store_python() or not _is_private_copy(true_place := path.resolve()):
        return
    # The shell is no part of the Store's package, so its writes are not redirected. As variables, the two
    # names are not read for its special characters.
    names = {"RERANK_FROM": str(true_place), "RERANK_TO": str(path)}
    with contextlib.suppress(OSError):
        move = 'move /y "%RERANK_FROM%" "%RERANK_TO%"'
        subprocess.run(move, shell=True, env=os.environ | names, capture_output=True)
    if _is_private_copy(path.resolve()):
        path.unlink()
        raise UserError(
            f"The Microsoft Store's Python cannot write {path}. Install Rerank with a Python from python.org."
        )


def _is_private_copy(path: Path) -> bool:
    return "LocalCache" in path.parts
