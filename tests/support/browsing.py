"""A home, a real proxy and the demo shop over HTTPS, for real browsers to visit."""

import asyncio
import contextlib
import inspect
import json
import shutil
import subprocess

import pytest
from aiohttp import web

from rerank_proxy.browsers.extension_files import (
    everyday_copies,
    extension_folder,
    write_everyday_copies,
    write_store_package,
)
from rerank_proxy.control.access import Access, Ports
from rerank_proxy.demo import make_shop, shop_profile
from rerank_proxy.demo.stock import load_stock
from rerank_proxy.home import Home, write_private
from rerank_proxy.server import running_proxy
from rerank_proxy.settings import SettingsFile
from tests.support.https import SiteCertificate, resolve_test_names, serving

PATIENCE = 90
"""Seconds. Nothing waits this long unless the machine is very busy or the test is failing."""
PAGE_SIZE = 24


class World:
    def __init__(self, folder, route):
        """On the browser route Rerank does not trust the shop's certificate, so only a tab can reach it."""
        self.folder, self.route = folder, route
        self.home = Home(folder / "home")
        self.settings = SettingsFile(self.home)
        self.certificate = SiteCertificate(folder / "public", "shop.test", "api.shop.test", "bank.test")
        self.ports = Ports(0, 0)
        self.searches = []
        self.is_from_store = False
        """Whether an everyday browser gets its store's package, which is not paired."""
        self.intercept = None
        """An async function of (request, handler) that stands in front of the shop's searches."""
        self._proxy = contextlib.AsyncExitStack()

    @classmethod
    @contextlib.asynccontextmanager
    async def open(cls, folder, route="proxy"):
        world, shop = cls(folder, route), make_shop()
        shop.middlewares.append(world._watch)
        async with contextlib.AsyncExitStack() as stack:
            resolve_test_names(stack.enter_context(pytest.MonkeyPatch.context()))
            world.shop_port = await stack.enter_async_context(serving(shop, world.certificate))
            stack.push_async_callback(world.stop_proxy)
            write_private(world.profile_path, shop_profile(f"shop.test:{world.shop_port}").encode())
            world.choose(enabled=False)
            await world.start_proxy()
            yield world

    @property
    def profile_path(self):
        return self.home.sites / "diamonds.toml"

    def url(self, query="cut=Ideal", host="shop.test"):
        return f"https://{host}:{self.shop_port}/diamonds?{query}"

    def choose(self, **changes):
        with self.settings.editing() as settings:
            for key, value in changes.items():
                setattr(settings.site("diamonds"), key, value)

    @property
    def formula(self):
        return self.settings.current.site("diamonds").formula

    async def start_proxy(self, wait=PATIENCE):
        """On the same ports as before, if it has run before."""
        options = {"ssl_verify_upstream_trusted_ca": str(self.certificate.trust_file)}
        options = options if self.route == "proxy" else {}
        ports = {"port": self.ports.proxy, "control_port": self.ports.control}
        starting = running_proxy(self.home, **ports, wait=wait, mitm_options=options)
        self.proxy = await self._proxy.enter_async_context(starting)
        self.ports = Ports(self.proxy.port, self.proxy.control_port)

    async def stop_proxy(self):
        await self._proxy.aclose()

    @web.middleware
    async def _watch(self, request, handler):
        if request.path != "/diamonds":
            return await handler(request)
        self.searches.append(request.query_string)
        return await (self.intercept(request, handler) if self.intercept else handler(request))


def scores_of(ids, formula):
    """Python works these out, not Rerank."""
    code = compile(formula, "formula", "eval")
    return [round(eval(code, {}, load_stock().by_id[int(id)]._asdict()), 9) for id in ids]


def best_scores(formula, page=1, cut="Ideal"):
    ids = [diamond.id for diamond in load_stock().diamonds if diamond.cut == cut]
    return sorted(scores_of(ids, formula))[(page - 1) * PAGE_SIZE : page * PAGE_SIZE]


def sites_own_ids(page=1, cut="Ideal"):
    return [str(diamond.id) for diamond in load_stock().search({"cut": cut, "page": str(page)}).shown]


def allowed_extension(world, family=None):
    """As shipped, or as `rerank setup` or a store gives it to a family, and allowed on the shop: no test can
    click the browser's question."""
    folder = world.folder / "extension"
    write_everyday_copies(world.home, world.ports.control, Access(world.home).token())
    source = everyday_copies(world.home)[family] if family else extension_folder()
    if world.is_from_store:
        write_store_package(source := world.folder / "package.zip", family)
    if source.is_dir():
        shutil.copytree(source, folder, dirs_exist_ok=True)
    else:
        shutil.unpack_archive(source, folder, "zip")
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["host_permissions"].append("*://*.shop.test/*")
    (folder / "manifest.json").write_text(json.dumps(manifest))
    return folder


def trust(database, certificate_path, name):
    """What importing a certificate in a browser's settings does."""
    database.mkdir(parents=True, exist_ok=True)
    command = [shutil.which("certutil"), "-A", "-d", f"sql:{database}", "-n", name, "-t", "C,,"]
    subprocess.run([*command, "-i", certificate_path], check=True, stdin=subprocess.DEVNULL)


async def until(condition):
    """Wait for a function, async or not, to give something true, and give that."""
    async with asyncio.timeout(PATIENCE):
        while True:
            value = condition()
            if value := await value if inspect.isawaitable(value) else value:
                return value
            await asyncio.sleep(0.05)
