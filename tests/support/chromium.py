"""Real Chromium with the real extension, either as `rerank browse` opens it or as an everyday browser."""

import contextlib
import os
from pathlib import Path
from unittest import mock

from playwright.async_api import Error, async_playwright, expect

from rerank_proxy.browsers import choose_browser, running_browser
from rerank_proxy.browsers.launch import browser_folder
from tests.support.browsing import PATIENCE, allowed_extension, trust, until

_AXE = Path(__file__).parents[2] / "node_modules/axe-core/axe.min.js"
OFFLINE = [
    "--headless",
    "--disable-back-forward-cache",  # so that going back asks the proxy
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# Some time after its start, Chromium would ask the proxy for models of its own.
_NO_MODELS = "--disable-features=OptimizationHints,OptimizationGuideModelDownloading"

expect.set_options(timeout=1000 * PATIENCE)


class Chromium:
    def __init__(self, context, tab, worker):
        self.context, self.tab, self.worker = context, tab, worker
        self.bar = tab.get_by_role("region", name="Rerank")
        self.own_list = tab.get_by_role("dialog", name="Rerank’s list")

    @classmethod
    async def attach(cls, context):
        context.set_default_timeout(1000 * PATIENCE)
        ours = await until(lambda: [each for each in context.service_workers if "background/" in each.url])
        await until(lambda: ours[0].evaluate("Boolean(globalThis.chrome?.storage)"))
        return cls(context, await context.new_page(), ours[0])

    def address_of(self, path):
        return self.worker.url.partition("background/")[0] + path

    async def popup(self):
        """It opens while the site's tab is the active one, then gets a window, so that both are painted."""
        page = await self.context.new_page()
        await page.set_viewport_size({"width": 400, "height": 600})
        await self.tab.bring_to_front()
        await page.goto(self.address_of("popup/popup.html"))
        await page.locator("#content > *").wait_for(state="attached")
        await page.evaluate("chrome.tabs.getCurrent().then(({id}) => chrome.windows.create({tabId: id}))")
        return page

    async def options(self):
        page = await self.context.new_page()
        await page.goto(self.address_of("options/options.html"))
        return page

    async def ids(self):
        return await self.tab.locator("[data-id]").evaluate_all("rows => rows.map(row => row.dataset.id)")

    async def badge(self):
        return await self.worker.evaluate(
            "url => chrome.tabs.query({url}).then(([tab]) => chrome.action.getBadgeText({tabId: tab.id}))",
            self.tab.url,
        )

    async def link(self):
        """What the extension believes of the proxy."""
        return await self.worker.evaluate("chrome.storage.session.get('link').then(({link}) => link ?? {})")

    @contextlib.asynccontextmanager
    async def loading(self):
        """The tab loads a page because of what is done inside."""
        async with self.tab.expect_event("load"):
            yield

    async def press(self, name):
        await self.bar.get_by_role("button", name=name).click()

    async def reload_by(self, name):
        async with self.loading():
            await self.press(name)

    async def listed_ids(self):
        """What Rerank's own list shows, by the end of each link."""
        return await self.own_list.get_by_role("link").evaluate_all(
            "links => links.map(link => link.href.split('/').pop())"
        )


@contextlib.asynccontextmanager
async def own_browser(world, *arguments):
    """Trusts the shop's own certificate as if it were public, by a database in a home of its own."""
    browser, said = choose_browser("chromium"), []
    port_file = browser_folder(world.home, browser) / "profile/DevToolsActivePort"
    arguments = [*OFFLINE, _NO_MODELS, "--remote-debugging-port=0", *(arguments or ["about:blank"])]
    async with async_playwright() as playwright, contextlib.AsyncExitStack() as stack:
        with mock.patch.dict(os.environ, _environment(world), clear=True):
            starting = running_browser(world.home, world.ports, browser, arguments, said.append)
            await stack.enter_async_context(starting)
        port = (await until(lambda: port_file.exists() and port_file.read_text().split()))[0]

        async def connected():
            """Playwright can hang if it attaches to a tab just as that begins a new page."""
            with contextlib.suppress(Error):
                return await playwright.chromium.connect_over_cdp(f"http://127.0.0.1:{port}", timeout=15_000)

        remote = await until(connected)
        yield await Chromium.attach(remote.contexts[0])


@contextlib.asynccontextmanager
async def everyday_browser(world, *arguments, environment=None, is_paired=False):
    extension = allowed_extension(world, "chromium" if is_paired else None)
    async with async_playwright() as playwright:
        context = await playwright.chromium.launch_persistent_context(
            world.folder / "everyday",
            executable_path=choose_browser("chromium").executable,
            ignore_default_args=["--disable-extensions"],
            args=[*OFFLINE, f"--load-extension={extension}", *arguments],
            env=_environment(world) | (environment or {}),
        )
        try:
            yield await Chromium.attach(context)
        finally:
            await context.close()


def certificate_database(world):
    return world.folder / "user/.pki/nssdb"


async def serious_violations(page, selector="html"):
    """What axe-core finds, in light and in dark."""
    await page.evaluate(_AXE.read_text())
    found = []
    for scheme in ("dark", "light"):
        await page.emulate_media(color_scheme=scheme)
        report = await page.evaluate("selector => axe.run(selector)", selector)
        assert report["passes"]
        serious = (each for each in report["violations"] if each["impact"] in ("serious", "critical"))
        found += [(scheme, each["id"], [node["html"] for node in each["nodes"]]) for each in serious]
    return found


def _environment(world):
    trust(certificate_database(world), world.certificate.trust_file, "public")
    kept = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
    return kept | {"HOME": str(world.folder / "user")}
