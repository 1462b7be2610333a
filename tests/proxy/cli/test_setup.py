"""`rerank setup` and `rerank stop` as processes. tests/e2e follows the page in real browsers."""

import asyncio
import json
import os
import pty
import signal
import socket

import pytest

from rerank_proxy.autostart import login_item
from rerank_proxy.browsers.extension_files import everyday_copies
from rerank_proxy.control.access import Access
from rerank_proxy.home import Home, write_private
from rerank_proxy.server import running_proxy
from tests.support.commands import finish, rerank, start

NO_TERMINAL = {"stdin": asyncio.subprocess.DEVNULL}


@pytest.fixture
async def home(tmp_path, monkeypatch):
    """Both of its ports are taken."""
    for name in ("HOME", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    home = Home(tmp_path / "my home é")
    with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as other:
        ports = f"port = {one.getsockname()[1]}\ncontrol_port = {other.getsockname()[1]}\n"
        write_private(home.settings, ports.encode())
        yield home
    await rerank(home, "stop")


async def test_rerank_outlives_the_terminal_until_it_is_stopped(home, tmp_path):
    browser, opened, access = tmp_path / "browser", tmp_path / "opened", Access(home)
    browser.write_text(f'#!/bin/sh\necho "$1" > {opened}\n')
    browser.chmod(0o700)
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"\n")
    desktop = {"BROWSER": str(browser), "DISPLAY": ":0"}
    process = await start(home, "setup", env=desktop, stdin=terminal, start_new_session=True)
    done = await finish(process)
    os.close(keyboard)
    os.close(terminal)
    with pytest.raises(ProcessLookupError):  # nothing is left for a closing terminal to end
        os.killpg(process.pid, signal.SIGHUP)
    assert (done.code, "whenever you log in?" in done.out) == (0, True)
    assert login_item(home).is_in_place()
    assert opened.read_text() in done.out
    assert access.token() not in done.out
    assert "`rerank stop` stops it" in (home.path / "serve.log").read_text()
    pairing = json.loads((everyday_copies(home)["chromium"] / "pairing.json").read_text())
    assert pairing == {"port": access.running().control, "token": access.token()}

    again = await rerank(home, "setup", "--no-browser", "--no-autostart")
    assert "already running" in again.out
    assert not login_item(home).path.exists()
    assert "has stopped" in (await rerank(home, "stop")).out
    assert access.running() is None


async def test_a_start_that_fails_names_the_cause(home):
    home.settings.write_text("port = ")
    done = await rerank(home, "setup", "--no-browser", **NO_TERMINAL)
    assert (done.code, "did not start" in done.err, "settings.toml" in done.err) == (2, True, True)
    assert not login_item(home).path.exists()


async def test_rerank_inside_another_program_is_not_stopped(home):
    async with running_proxy(home):
        done = await rerank(home, "stop")
    assert (done.code, "inside another program" in done.err) == (1, True)
