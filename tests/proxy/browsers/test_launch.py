"""With stand-ins for the browsers that are not installed here. tests/e2e drives the real ones."""

import asyncio

import pytest
from click.testing import CliRunner

from rerank_proxy.browsers import Browser, browse, choose_browser, find_browsers, launch, running_browser
from rerank_proxy.cli import main
from rerank_proxy.control.access import Ports
from rerank_proxy.errors import UserError
from rerank_proxy.home import Home
from rerank_proxy.server import running_proxy


def program(path, script):
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o700)
    return str(path)


def test_chrome_is_the_last_choice_and_can_still_be_chosen(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    chrome, _ = program(tmp_path / "google-chrome", ""), program(tmp_path / "firefox-esr", "")
    names = [browser.name for browser in find_browsers()]
    assert names.index("firefox") < names.index("chrome")
    assert choose_browser("Chrome") == Browser("chrome", chrome)
    with pytest.raises(UserError, match=r"no browser 'netscape'.*firefox"):
        choose_browser("netscape")


async def test_a_browser_that_ignores_the_extension_gets_the_user_told_what_to_click(tmp_path, monkeypatch):
    monkeypatch.setattr(launch, "_GREETING_SECONDS", 0)
    home, said = Home(tmp_path / "home"), asyncio.Queue()
    chrome = Browser("chrome", program(tmp_path / "chrome", "exec sleep 600"))
    async with (
        running_proxy(home) as proxy,
        running_browser(home, Ports(proxy.port, proxy.control_port), chrome, [], said.put_nowait) as process,
    ):
        assert "Load unpacked" in await asyncio.wait_for(said.get(), 60)
    assert process.returncode is not None


async def test_a_browser_that_fails_is_reported(tmp_path):
    home, broken = Home(tmp_path / "home"), Browser("edge", program(tmp_path / "edge", "exit 3"))
    async with running_proxy(home) as proxy:
        with pytest.raises(UserError, match="Edge ended with status 3"):
            await browse(home, Ports(proxy.port, proxy.control_port), broken, None, print)


def test_the_command_opens_the_address_and_ends_with_the_browser(tmp_path):
    browser = program(tmp_path / "browser", f'printf "%s\\n" "$@" > {tmp_path / "arguments"}')
    environment = {"RERANK_HOME": str(tmp_path / "home"), "DISPLAY": ":0"}
    result = CliRunner(env=environment).invoke(main, ["browse", "shop.test/diamonds", "--browser", browser])
    assert result.exit_code == 0
    assert (tmp_path / "arguments").read_text().splitlines()[-1] == "https://shop.test/diamonds"
    assert CliRunner(env=environment).invoke(main, ["browse", "file:///etc"]).exit_code == 2
