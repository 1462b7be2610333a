"""The stores' packages in real browsers, from pairing to a ranked page."""

import asyncio
import contextlib
import json
import os
import pty
import re

import pytest
from aiohttp import web
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from playwright.async_api import expect

from rerank_proxy.control.access import Access, Ports
from rerank_proxy.home import write_private
from tests.support.browsing import World, best_scores, scores_of, until
from tests.support.chromium import everyday_browser, serious_violations
from tests.support.commands import SCRIPTS
from tests.support.firefox import UUID
from tests.support.link import stranger
from tests.support.routes import BAR, button, everyday_firefox

pytestmark = pytest.mark.extended

NUMBER = r"\b\d{3} \d{3}\b"
KEPT_PAIRING = "chrome.storage.local.get('pairing').then(({pairing}) => pairing ?? null)"


@pytest.fixture
async def world(tmp_path):
    """Rerank does not trust the shop's certificate, so only the browser route can rank it."""
    async with World.open(tmp_path, route="browser") as world:
        world.is_from_store = True
        world.choose(enabled=True, formula="price / carat")
        yield world


class Terminal:
    """`rerank setup`, as a person sees it."""

    def __init__(self, screen):
        self._screen, self._shown = screen, b""

    @classmethod
    @contextlib.asynccontextmanager
    async def open(cls, world):
        screen, device = pty.openpty()
        os.set_blocking(screen, False)
        command = (SCRIPTS / "rerank", "setup", "--no-browser", "--no-autostart")
        variables = {"RERANK_HOME": str(world.home.path), "XDG_CONFIG_HOME": str(world.folder)}
        process = await asyncio.create_subprocess_exec(
            *command, stdin=device, stdout=device, env=os.environ | variables | {"HOME": str(world.folder)}
        )
        try:
            yield cls(screen)
            assert await process.wait() == 0
        finally:
            with contextlib.suppress(ProcessLookupError):
                process.kill()
            os.close(screen)
            os.close(device)

    async def shows(self, pattern):
        def found():
            with contextlib.suppress(BlockingIOError):
                self._shown += os.read(self._screen, 10_000)
            return re.search(pattern, self._shown.decode(errors="replace"))

        return (await until(found))[0]

    def answer(self, text):
        os.write(self._screen, f"{text}\n".encode())


async def setup_page(world):
    """Its address, from a run of `rerank setup` that is no longer waiting."""
    call, prepared = Access(world.home).call, {"copies": {}, "at_login": False}
    return (await asyncio.to_thread(call, world.ports.control, "POST", "/api/setup", prepared))["url"]


async def pairing_tab(browser, url):
    before = set(browser.context.pages)
    await browser.tab.goto(url)
    return (await until(lambda: [tab for tab in set(browser.context.pages) - before if "pair" in tab.url]))[0]


async def posing_as_rerank(request):
    key = ec.generate_private_key(ec.SECP256R1()).public_key()
    point = key.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint).hex()
    response = web.json_response({"proof": "00", "version": 1, "key": point, "sealed": "00" * 64})
    response.set_cookie("session", "of-another-local-program")
    return response


@contextlib.asynccontextmanager
async def tunnel_to(port):
    """A proxy that leads to the shop, whatever it is asked for. Yields its port."""

    async def copy(reader, writer):
        with contextlib.suppress(ConnectionError), contextlib.closing(writer):
            while chunk := await reader.read(65_536):
                writer.write(chunk)

    async def connect(reader, writer):
        with contextlib.suppress(asyncio.IncompleteReadError, ConnectionError):
            await reader.readuntil(b"\r\n\r\n")
            from_shop, to_shop = await asyncio.open_connection("127.0.0.1", port)
            writer.write(b"HTTP/1.1 200 OK\r\n\r\n")
            await asyncio.gather(copy(reader, to_shop), copy(from_shop, writer))

    with contextlib.closing(await asyncio.start_server(connect, "127.0.0.1")) as server:
        yield server.sockets[0].getsockname()[1]


async def give_containers_a_proxy(firefox, folder, port):
    """Install an add-on that does so, and wait until it listens."""
    manifest = {
        "manifest_version": 2,
        "name": "Containers",
        "version": "1",
        "background": {"scripts": ["b.js"]},
    }
    script = f"""
        const proxy = {{type: "http", host: "127.0.0.1", port: {port}}};
        const choose = ({{cookieStoreId}}) => cookieStoreId.includes("container") ? proxy : undefined;
        browser.proxy.onRequest.addListener(choose, {{urls: ["https://shop.test/*"]}});
        browser.tabs.create({{url: "about:blank#listening", active: false}});"""
    manifest["permissions"] = ["proxy", "https://shop.test/*"]
    write_private(folder / "manifest.json", json.dumps(manifest).encode())
    write_private(folder / "b.js", script.encode())
    await firefox.send("webExtension.install", extensionData={"type": "path", "path": str(folder)})
    await until(lambda: tab_at(firefox, "#listening"))


async def tab_at(firefox, part):
    tabs = (await firefox.send("browsingContext.getTree"))["contexts"]
    return next((tab["context"] for tab in tabs if part in tab["url"]), None)


async def test_chromiums_package_pairs_only_with_the_users_rerank_and_ranks(world, unused_tcp_port):
    async with everyday_browser(world, is_paired=True) as browser:
        assert await browser.worker.evaluate("typeof chrome.proxy") == "undefined"
        tab = await pairing_tab(browser, await setup_page(world))
        await expect(tab.locator("#number")).to_be_visible()
        assert await serious_violations(tab) == []
        await tab.get_by_role("button", name="Yes, pair").click()
        async with Terminal.open(world) as terminal:
            assert await terminal.shows(NUMBER) == await tab.locator("#number").inner_text()
            terminal.answer("")
            await expect(tab.get_by_role("heading", name="Not paired")).to_be_visible()
            assert await tab.evaluate(KEPT_PAIRING) is None
            tab = await pairing_tab(browser, await terminal.shows(r"http://\S+/(?=\s)"))
            await terminal.shows(await tab.locator("#number").inner_text())
            terminal.answer("y")
        assert await tab.evaluate(KEPT_PAIRING) is None
        await tab.get_by_role("button", name="Yes, pair").click()
        await expect(tab.get_by_role("heading", name="Paired", exact=True)).to_be_visible()
        await expect(browser.tab.get_by_text("Added and paired")).to_be_visible()

        await browser.tab.goto(world.url())
        await expect(browser.bar).to_contain_text("The best 24 of all")
        assert scores_of(await browser.ids(), world.formula) == best_scores(world.formula)
        options = await browser.options()
        await expect(options.get_by_role("heading", name="Saved rankings")).to_be_visible()
        await expect(options.get_by_text("The other way")).to_have_count(0)

        paired = await options.evaluate(KEPT_PAIRING)
        await world.stop_proxy()
        await until(
            lambda: options.evaluate("chrome.storage.session.get('link').then(({link}) => !link.state)")
        )
        async with stranger(unused_tcp_port, answer=posing_as_rerank) as heard:
            tab = await pairing_tab(browser, f"http://127.0.0.1:{unused_tcp_port}/setup/key/")
            await expect(tab.get_by_text("It replaces the present one")).to_be_visible()
        sent = [request for request in heard if re.match(r"\w+ \S*/(api|pairing)/", request)]
        assert [re.split("[ ?]", request)[1].split("/")[-1] for request in sent] == [
            "proof",
            "offer",
            "reveal",
        ]
        assert not re.search(f"(?i)cookie|{paired['token']}", "".join(sent))
        assert await options.evaluate(KEPT_PAIRING) == paired

        world.ports = Ports(0, 0)
        await world.start_proxy()
        await browser.tab.goto(await setup_page(world))
        await expect(browser.tab.get_by_text("Added and paired")).to_be_visible()
        assert await options.evaluate(KEPT_PAIRING) == paired | {"port": world.ports.control}


async def test_firefoxs_package_pairs_and_ranks_and_never_goes_round_a_containers_proxy(world):
    async with tunnel_to(world.shop_port) as tunnel, everyday_firefox(world) as firefox:
        popup = await firefox.popup()
        await firefox.wait_for_text("rerank setup", "document.body", popup)
        assert await firefox.evaluate("typeof chrome.proxy", popup) == "undefined"
        await firefox.close(popup)
        await firefox.goto(await setup_page(world))
        tab = await until(lambda: tab_at(firefox, f"{UUID}/options/pair"))
        async with Terminal.open(world) as terminal:
            await firefox.wait_for_text(await terminal.shows(NUMBER), "document.body", tab)
            await firefox.click(button("Yes, pair"), tab)
            terminal.answer("y")
        await firefox.wait_for_text("Paired", "document.body", tab)
        await firefox.close(tab)
        await firefox.wait_for_text("Added and paired", "document.body")

        await firefox.goto(world.url())
        await firefox.wait_for_text("The best 24 of all", BAR)
        assert scores_of(await firefox.ids(), world.formula) == best_scores(world.formula)

        await give_containers_a_proxy(firefox, world.folder / "containers", tunnel)
        container = await firefox.send("browser.createUserContext")
        tab = (await firefox.send("browsingContext.create", type="tab", **container))["context"]
        await firefox.goto(world.url("cut=Good"), tab)
        await firefox.wait_for_text("Keep searching", BAR, tab)
        assert "cannot follow" in str(world.proxy.engine.latest_view(world.url("cut=Good")).status())
        assert [search for search in world.searches if "Good" in search] == ["cut=Good"]
