"""Windows, by imitation. Each test makes this system misbehave as Windows is documented to."""

import asyncio
import re
import select
import shlex
import socket
import subprocess
import sys
from asyncio.proactor_events import BaseProactorEventLoop
from pathlib import Path

import platformdirs
import pytest

from rerank_proxy import autostart, home, windows
from rerank_proxy.autostart import login_item
from rerank_proxy.browsers import firefox
from rerank_proxy.browsers.extension_files import everyday_copies, write_everyday_copies
from rerank_proxy.control import access
from rerank_proxy.control.access import Access, Ports
from rerank_proxy.errors import UserError
from rerank_proxy.home import Home, write_private
from rerank_proxy.tls import Authority
from tests.support.commands import rerank

STORE_PYTHON = r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.13_x64__qbz5n2kfra8p0"


class _WindowsSys:
    """`sys` for our own modules alone, since the standard library would reach for parts that are not here."""

    platform = "win32"

    def __getattr__(self, name):
        return getattr(sys, name)


@pytest.fixture(autouse=True)
def system(monkeypatch, tmp_path):
    system = _WindowsSys()
    for module in (windows, home, access, firefox):
        monkeypatch.setattr(module, "sys", system)
    monkeypatch.delenv("RERANK_HOME", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("APPDATA", str(tmp_path / "AppData/Roaming"))
    monkeypatch.setattr(platformdirs, "user_data_path", lambda name: tmp_path / "AppData/Local" / name)
    return system


def test_the_firefox_that_we_wait_for_lasts_as_long_as_its_window(tmp_path):
    launcher = 'case " $* " in *-wait-for-browser\\ *) echo window closed;; *) echo launcher left;; esac'
    arguments = firefox.Firefox(tmp_path, Ports(1, 2), Authority(Home(tmp_path))).prepare()
    assert subprocess.check_output(["sh", "-c", launcher, "firefox", *arguments]) == b"window closed\n"


# The Microsoft Store's Python


@pytest.fixture
def private_copy(system, tmp_path):
    """Where the Store's Python really writes. A link stands for the redirection, which only Python sees."""
    system.base_prefix = STORE_PYTHON
    return tmp_path / "AppData/Local/Packages/Python/LocalCache"


def test_browsers_can_read_the_extension_that_the_stores_python_writes(private_copy, system, tmp_path):
    chosen = Home.default()
    write_everyday_copies(chosen, 1, "secret")
    assert all(copy.exists() and "AppData" not in copy.parts for copy in everyday_copies(chosen).values())
    system.base_prefix = r"C:\Python314"
    assert Home.default() == chosen


def test_a_home_in_the_private_copy_is_kept_under_its_true_name(private_copy, tmp_path):
    write_private(private_copy / "Local/rerank/settings.toml", b"port = 9000")
    (tmp_path / "AppData/Local/rerank").symlink_to(private_copy / "Local/rerank")
    assert Home.default().path == private_copy / "Local/rerank"


def test_any_other_python_keeps_its_home_in_appdata(tmp_path):
    assert Home.default().path == tmp_path / "AppData/Local/rerank"


@pytest.mark.parametrize("shell_is_redirected", [False, True])
def test_the_login_item_reaches_the_real_startup_folder_or_says_why_not(
    private_copy, monkeypatch, shell_is_redirected
):
    def redirected(path, content):
        write_private(private_copy / path.name, content)
        path.parent.mkdir(parents=True)
        path.symlink_to(private_copy / path.name)

    def shell(command, env, **options):
        verb, _, source, target = (re.sub(r"%(\w+)%", lambda v: env[v[1]], w) for w in shlex.split(command))
        if verb == "move" and not shell_is_redirected:
            Path(source).replace(target)

    monkeypatch.setattr(autostart, "write_private", redirected)
    monkeypatch.setattr(subprocess, "run", shell)
    item = login_item(Home.default(), "win32")
    if shell_is_redirected:
        with pytest.raises(UserError, match=r"Microsoft Store.*python\.org"):
            item.switch(True)
    else:
        item.switch(True)
    assert (item.is_in_place(), item.path.is_symlink()) == (not shell_is_redirected, False)


# A refused connection


def test_finding_that_rerank_has_stopped_does_not_wait_for_the_refusal(tmp_path, monkeypatch):
    waited = []

    def refuse_slowly(self, address):
        waited.append(min(2, self.gettimeout()))
        raise ConnectionRefusedError if self.gettimeout() >= 2 else TimeoutError

    stopped = Access(Home(tmp_path))
    stopped.publish(Ports(1, 2))
    monkeypatch.setattr(socket.socket, "connect", refuse_slowly)
    assert stopped.running() is None
    assert 0 < sum(waited) <= 0.25


def test_a_busy_rerank_still_has_its_time_to_answer(tmp_path, monkeypatch):
    patience = []
    monkeypatch.setattr(Access, "_is_rerank", lambda _, link: patience.append(link.sock.gettimeout()))
    with socket.create_server(("127.0.0.1", 0)) as busy, pytest.raises(ConnectionError):
        Access(Home(tmp_path)).call(busy.getsockname()[1], "GET", "/api/state")
    assert patience == [10]


# A reset during accept


class _Proactor:
    """Windows' completion port, as far as a server needs it. Its first accepts fail with `failures`."""

    def __init__(self, failures):
        self._failures, self._waiting = failures, {}

    def set_loop(self, loop):
        self._loop = loop

    def accept(self, listener):
        def finish():
            client = listener.accept()
            if self._failures:
                client[0].close()
                raise self._failures.pop()
            return client

        return self._when_readable(listener, finish)

    def recv(self, connection, size):
        return self._when_readable(connection, lambda: connection.recv(size))

    def recv_into(self, connection, buffer):
        return self._when_readable(connection, lambda: connection.recv_into(buffer))

    def _when_readable(self, connection, finish):
        self._waiting[connection] = self._loop.create_future(), finish
        return self._waiting[connection][0]

    def select(self, timeout):
        live = [
            each for each, (future, _) in self._waiting.items() if not future.done() and each.fileno() > 0
        ]
        for ready in select.select(live, [], [], timeout)[0]:
            future, finish = self._waiting.pop(ready)
            try:
                future.set_result(finish())
            except OSError as error:
                future.set_exception(error)
        return []

    def _stop_serving(self, listener):
        pass

    def close(self):
        pass


class _ProactorLoop(BaseProactorEventLoop):
    """asyncio's own loop for Windows, which has the fault."""

    def run_forever(self):
        self.call_soon(self._loop_self_reading)
        super().run_forever()


def _error(winerror):
    error = OSError(22, "The client has left")
    error.winerror = winerror
    return error


async def _serves_a_client_after(count):
    """Whether a client is served after so many others."""
    served = asyncio.Event()

    class Serving(asyncio.Protocol):
        def connection_made(self, transport):
            served.set()
            transport.close()

    listener = socket.create_server(("127.0.0.1", 0))
    server = await asyncio.get_running_loop().create_server(Serving, sock=listener)
    clients = [socket.create_connection(listener.getsockname()) for _ in range(count + 1)]
    while not served.is_set() and listener.fileno() != -1:
        await asyncio.sleep(0.001)
    server.close()
    for client in clients:
        client.close()
    return served.is_set()


def test_a_port_stays_open_after_clients_reset_during_accept(monkeypatch):
    with asyncio.Runner(loop_factory=lambda: _ProactorLoop(_Proactor([_error(64)]))) as unmended:
        has_fault = not unmended.run(_serves_a_client_after(1))
    assert has_fault or sys.version_info >= (3, 14), "the imitation no longer shows the fault"

    failures = [_error(64), _error(1236), ConnectionResetError()]
    monkeypatch.setattr(asyncio, "IocpProactor", lambda: _Proactor(failures), raising=False)
    monkeypatch.setattr(asyncio, "ProactorEventLoop", _ProactorLoop, raising=False)
    assert windows.run_server(_serves_a_client_after(3))

    failures.append(_error(10022))  # the listener itself is at fault, and trying again would spin
    assert not windows.run_server(_serves_a_client_after(1))


# pythonw.exe


async def test_the_login_item_leaves_rerank_running_and_no_console_open(tmp_path):
    chosen = Home(tmp_path / "home")
    with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as other:
        ports = f"port = {one.getsockname()[1]}\ncontrol_port = {other.getsockname()[1]}\n"
        write_private(chosen.settings, ports.encode())
    batch = login_item(chosen, "win32").content.decode()
    assert "pythonw" not in batch
    variables = dict(re.findall(r'set "(\w+)=(.*)"', batch))
    command = shlex.split(batch.splitlines()[-1].removeprefix('start "" /min'))
    console = await asyncio.create_subprocess_exec(*command, env=variables | {"HOME": str(tmp_path)})
    try:
        assert await console.wait() == 0
        assert Access(chosen).running()
    finally:
        await rerank(chosen, "stop")
