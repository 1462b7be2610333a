import pytest
from aiohttp import web

from rerank_proxy.errors import SiteError
from rerank_proxy.fetch import Allowance, Fetcher
from rerank_proxy.home import Home
from rerank_proxy.messages import Request
from rerank_proxy.settings import SettingsFile
from rerank_proxy.sites import Limits
from tests.support.https import SiteCertificate, resolve_test_names, serving


def echoing(**headers):
    async def echo(request):
        return web.json_response([request.raw_path, request.headers.getall("Cookie", [])], headers=headers)

    app = web.Application()
    app.router.add_get("/", echo)
    return app


@pytest.fixture
async def fetcher(tmp_path):
    async with Fetcher(Home(tmp_path), SettingsFile(Home(tmp_path))) as fetcher:
        yield fetcher


async def test_the_address_goes_verbatim_with_the_users_cookies_and_no_others(fetcher):
    async with serving(echoing(**{"Set-Cookie": "ours=1"})) as port:
        request = Request(
            f"http://localhost:{port}/?a=%2c&b=[1]", headers=(("cookie", "a=1"), ("cookie", "b=2"))
        )
        for _ in range(2):
            assert (await fetcher.send("shop", Limits(), request)).body == b'["/?a=%2c&b=[1]", ["a=1; b=2"]]'


async def test_an_unknown_certificate_is_refused_without_a_retry(fetcher, tmp_path, monkeypatch):
    resolve_test_names(monkeypatch)
    allowance = Allowance(5)
    async with serving(echoing(), SiteCertificate(tmp_path / "site", "shop.test")) as port:
        with pytest.raises(SiteError, match="certificate"):
            await fetcher.send("shop", Limits(), Request(f"https://shop.test:{port}/"), allowance)
    assert allowance.sent == 1


async def test_a_page_that_rerank_has_reordered_is_not_taken_for_the_sites(fetcher):
    async with serving(echoing(**{"Rerank-Status": "exact"})) as port:
        with pytest.raises(SiteError, match="Rerank itself"):
            await fetcher.send("shop", Limits(), Request(f"http://127.0.0.1:{port}/"))
