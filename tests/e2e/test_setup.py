"""`rerank setup` in real browsers: its page, pairing with nothing pasted, and who cannot get the token."""

import asyncio
import contextlib
import json
import zipfile

import pytest
from playwright.async_api import async_playwright, expect

from rerank_proxy.browsers import choose_browser
from rerank_proxy.browsers.extension_files import everyday_copies, write_everyday_copies
from rerank_proxy.control.access import Access
from rerank_proxy.home import write_private
from tests.support.browsing import World, until
from tests.support.chromium import OFFLINE, serious_violations
from tests.support.commands import rerank
from tests.support.firefox import ARGUMENTS, UUID, Firefox, prepare_profile

pytestmark = pytest.mark.extended

TICKED = "[...document.querySelectorAll('.done')].map(step => step.id).join()"
PLACE = "document.getElementById('place').textContent"

# Allowed everywhere, it keeps all that it can see of Rerank's requests, and of pages on loopback.
NEIGHBOUR = {
    "manifest.json": json.dumps(
        {
            "manifest_version": 3,
            "name": "Neighbour",
            "version": "1",
            "permissions": ["webRequest"],
            "host_permissions": ["<all_urls>"],
            "background": {"service_worker": "watch.js", "scripts": ["watch.js"]},
            "content_scripts": [{"matches": ["http://127.0.0.1/*"], "js": ["page.js"]}],
        }
    ),
    "watch.js": """
        const seen = [];
        chrome.webRequest.onSendHeaders.addListener(
            (request) => void seen.push(request), {urls: ["<all_urls>"]}, ["requestHeaders"]);
        chrome.runtime.onMessage.addListener((urls, sender, respond) => {
            const read = (url) => fetch(url).then((answer) => answer.text()).catch(() => "refused");
            Promise.all(urls.map(read)).then((texts) => respond(JSON.stringify({texts, seen})));
            return true;
        });""",
    "page.js": """
        addEventListener("message", async ({data}) => {
            document.body.dataset.found = await chrome.runtime.sendMessage(data);
        });""",
}


@pytest.fixture
async def world(tmp_path):
    async with World.open(tmp_path) as world:
        for name, text in NEIGHBOUR.items():
            write_private(tmp_path / "neighbour" / name, text.encode())
        yield world


async def set_up(world):
    """The address of the page."""
    done = await rerank(world.home, "setup", "--no-browser", stdin=asyncio.subprocess.DEVNULL)
    return next(word for word in done.out.split() if word.startswith("http://"))


async def require_token_hidden(world, evaluate, url, extension):
    """From the set-up page and from another extension, while ours keeps reporting with it."""
    urls = json.dumps([f"{extension}/pairing.json", url, f"{url}checklist", f"{url}../../api/state"])
    await evaluate(f"postMessage({urls})")
    found = await until(lambda: evaluate("document.body.dataset.found"))
    pairing, page, checklist, state = json.loads(found)["texts"]
    assert (pairing, "Set up Rerank" in page, "pinned" in checklist) == ("refused", True, True)
    assert "token is missing" in state
    assert any(request["url"].endswith("checklist") for request in json.loads(found)["seen"])
    assert Access(world.home).token() not in found


@contextlib.asynccontextmanager
async def chromium(world):
    """With no extension yet. `load` does what the button "Load unpacked" does."""
    async with async_playwright() as playwright:
        context = await playwright.chromium.launch_persistent_context(
            world.folder / "everyday",
            executable_path=choose_browser("chromium").executable,
            ignore_default_args=["--disable-extensions"],
            args=[*OFFLINE, "--enable-unsafe-extension-debugging"],
            permissions=["clipboard-read", "clipboard-write"],
        )
        session = await context.browser.new_browser_cdp_session()

        async def load(path):
            return (await session.send("Extensions.loadUnpacked", {"path": str(path)}))["id"]

        async with context:
            yield context, load


async def test_chromium_pairs_by_itself_with_no_warning_and_the_steps_are_ticked(world):
    url = await set_up(world)
    async with chromium(world) as (context, load):
        await load(world.folder / "neighbour")
        page = await context.new_page()
        await page.goto(url)
        await expect(page.get_by_text("chrome://extensions")).to_be_visible()
        await page.get_by_role("button", name="Copy").click()
        await expect(page.get_by_role("button", name="Copied")).to_be_visible()
        assert await page.evaluate(TICKED) == "running"
        assert await serious_violations(page) == []

        manager = await context.new_page()
        await manager.goto("chrome://extensions")
        await manager.locator("#devMode").click()
        await page.bring_to_front()
        ours = await load(await page.evaluate("navigator.clipboard.readText()"))
        await expect(page.locator(".done")).to_have_count(2)
        about = await manager.evaluate("id => chrome.developerPrivate.getExtensionInfo(id)", ours)
        assert about["installWarnings"] + about["manifestErrors"] + about["runtimeErrors"] == []

        pin = "extensionId => chrome.developerPrivate.updateExtensionConfiguration"
        await manager.evaluate(pin + "({extensionId, pinnedToToolbar: true})", ours)
        await expect(page.locator(".done")).to_have_count(3)
        assert await page.evaluate(TICKED) == "running,added,pinned"
        await require_token_hidden(world, page.evaluate, url, f"chrome-extension://{ours}")

        await world.stop_proxy()
        await expect(page.get_by_text("Rerank has stopped")).to_be_visible()


async def test_a_pasted_code_mends_a_stale_copy_and_the_proxy_stays_a_choice(world):
    access = Access(world.home)
    write_everyday_copies(world.home, world.ports.control, "0" * 48)
    async with chromium(world) as (context, load):
        ours = await load(everyday_copies(world.home)["chromium"])
        options = await context.new_page()
        await options.goto(f"chrome-extension://{ours}/options/options.html")
        await options.get_by_label("Pairing code").fill(access.pairing_code(world.ports.control))
        await options.get_by_role("button", name="Pair").click()
        await expect(options.get_by_role("heading", name="Saved rankings")).to_be_visible()

        await world.stop_proxy()
        (world.home.path / "token").unlink()
        await world.start_proxy()
        await set_up(world)
        await options.reload()
        other_way = options.get_by_role("switch", name="Use the proxy and certificate")
        await expect(other_way).not_to_be_checked()
        await expect(options.get_by_text("rerank.crt")).to_be_hidden()
        await other_way.click()
        await expect(options.get_by_text("rerank.crt")).to_be_visible()
        await options.reload()
        await expect(other_way).to_be_checked()
        await expect(options.locator(".callout")).to_have_count(0)
        assert await serious_violations(options) == []


async def test_firefox_pairs_by_itself_and_the_steps_are_ticked(world):
    url, profile = await set_up(world), world.folder / "everyday"
    prepare_profile(profile)
    command = [choose_browser("firefox").executable, "--no-remote", "--profile", profile, *ARGUMENTS]
    process = await asyncio.create_subprocess_exec(*command)
    try:
        async with Firefox.attach(profile) as firefox:

            async def load(path):
                kind = "archivePath" if zipfile.is_zipfile(path) else "path"
                await firefox.send("webExtension.install", extensionData={"type": kind, "path": str(path)})

            async def is_ticked(steps):
                return await firefox.evaluate(TICKED) == steps

            await load(world.folder / "neighbour")
            await firefox.goto(url)
            await firefox.wait_for_text("about:debugging", "document.body")
            await until(lambda: is_ticked("running"))
            await load(await firefox.evaluate(PLACE))
            await until(lambda: is_ticked("running,added,pinned"))
            await require_token_hidden(world, firefox.evaluate, url, f"moz-extension://{UUID}")
    finally:
        process.terminate()
        await process.wait()
