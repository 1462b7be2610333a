"""Who signed the certificate that a client gets through the proxy shows whether it was decrypted."""

import asyncio
import ssl
import sys
from types import SimpleNamespace

import pytest
from aiohttp import web
from mitmproxy.options import Options
from mitmproxy.tools.dump import DumpMaster

from rerank_proxy.home import Home
from rerank_proxy.tls import Authority, TlsAddon, mitmproxy_options
from tests.support.https import SiteCertificate, resolve_test_names, serving


async def hello(request):
    return web.Response(text="hello")


@pytest.fixture
async def site(tmp_path, monkeypatch):
    resolve_test_names(monkeypatch)
    certificate = SiteCertificate(tmp_path / "public", "shop.test", "bank.test", "localhost")
    app = web.Application()
    app.router.add_get("/", hello)
    async with serving(app, certificate) as port:
        yield SimpleNamespace(port=port, certificate=certificate)


@pytest.fixture
async def proxy(tmp_path, site):
    home, hosts, started = Home(tmp_path / "home"), set(), asyncio.Event()
    options = Options(listen_host="127.0.0.1", listen_port=0, confdir=mitmproxy_options(home)["confdir"])
    options.ssl_verify_upstream_trusted_ca = str(site.certificate.trust_file)
    master = DumpMaster(options, with_termlog=False, with_dumper=False)
    master.addons.add(TlsAddon(home, lambda: hosts), SimpleNamespace(name="started", running=started.set))
    running = asyncio.create_task(master.run())
    await started.wait()
    server = master.addons.get("proxyserver")
    yield SimpleNamespace(port=server.listen_addrs()[0][1], hosts=hosts, authority=Authority(home))
    await server.servers.update([])
    master.shutdown()
    await running


async def connect(proxy, host, port, *trusted):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    for path in trusted:
        context.load_verify_locations(path)
    reader, writer = await asyncio.open_connection("127.0.0.1", proxy.port)
    writer.write(f"CONNECT {host}:{port} HTTP/1.1\r\n\r\n".encode())
    await reader.readuntil(b"\r\n\r\n")
    await writer.start_tls(context, server_hostname=host)
    writer.write(f"GET / HTTP/1.1\r\nHost: {host}:{port}\r\n\r\n".encode())
    assert (await reader.readuntil(b"\r\n\r\n")).startswith(b"HTTP/1.1 200")
    return reader, writer


async def is_decrypted(proxy, site, host):
    trusted = (site.certificate.trust_file, proxy.authority.certificate_path)
    _, writer = await connect(proxy, host, site.port, *trusted)
    certificate = writer.get_extra_info("ssl_object").getpeercert(binary_form=True)
    writer.close()
    return certificate != site.certificate.der


async def confirm(proxy, host):
    proxy.authority.cover({host} | proxy.authority.names())
    _, writer = await connect(proxy, f"rerank-check.{host}", 443, proxy.authority.certificate_path)
    writer.close()


async def test_nothing_is_decrypted_while_no_site_is_on(proxy, site):
    proxy.authority.set_confirmed("shop.test", True)
    assert not await is_decrypted(proxy, site, "shop.test")


async def test_a_host_is_decrypted_only_when_on_and_confirmed(proxy, site):
    proxy.hosts.add("shop.test")
    assert not await is_decrypted(proxy, site, "shop.test")
    await confirm(proxy, "shop.test")
    assert await is_decrypted(proxy, site, "shop.test")
    assert not await is_decrypted(proxy, site, "bank.test")
    proxy.hosts.clear()
    assert not await is_decrypted(proxy, site, "shop.test")


async def test_another_port_of_a_host_that_is_on_is_tunnelled(proxy, site):
    proxy.hosts.add(f"shop.test:{site.port + 1}")
    await confirm(proxy, "shop.test")
    assert not await is_decrypted(proxy, site, "shop.test")


async def test_an_older_certificate_keeps_its_hosts_and_confirms_no_new_one(proxy, site, tmp_path):
    proxy.hosts.add("shop.test")
    await confirm(proxy, "shop.test")
    older = tmp_path / "older.crt"
    older.write_bytes(proxy.authority.certificate_path.read_bytes())
    proxy.hosts.add("bank.test")
    proxy.authority.cover(proxy.hosts)
    with pytest.raises(ssl.SSLCertVerificationError, match="permitted subtree"):
        await connect(proxy, "rerank-check.bank.test", 443, older)
    assert proxy.authority.confirmed() == {"shop.test"}
    (await connect(proxy, "shop.test", site.port, older))[1].close()
    assert not await is_decrypted(proxy, site, "bank.test")


async def test_connections_do_not_outlast_turning_a_host_on_or_off(proxy, site):
    tunnelled, first = await connect(proxy, "shop.test", site.port, site.certificate.trust_file)
    proxy.hosts.add("shop.test")
    await confirm(proxy, "shop.test")
    assert await asyncio.wait_for(tunnelled.read(), 30) == b"hello"
    decrypted, second = await connect(proxy, "shop.test", site.port, proxy.authority.certificate_path)
    proxy.hosts.clear()
    assert await asyncio.wait_for(decrypted.read(), 30) == b"hello"
    first.close()
    second.close()


async def test_a_client_that_refuses_the_certificate_gets_the_sites_own_next_time(proxy, site):
    proxy.hosts.add("shop.test")
    await confirm(proxy, "shop.test")
    curl = ["curl", "-s", "--noproxy", "", "-x", f"127.0.0.1:{proxy.port}"]
    curl += ["--cacert", site.certificate.trust_file, f"https://shop.test:{site.port}/"]
    assert await (await asyncio.create_subprocess_exec(*curl)).wait() == 60
    async with asyncio.timeout(30):
        while proxy.authority.confirmed():
            await asyncio.sleep(0.02)
    assert not await is_decrypted(proxy, site, "shop.test")


async def test_it_works_as_a_mitmdump_script(site, tmp_path):
    home, script = Home(tmp_path / "home"), tmp_path / "script.py"
    script.write_text(
        "from pathlib import Path\nfrom rerank_proxy.home import Home\n"
        "from rerank_proxy.tls import TlsAddon\n"
        f"addons = [TlsAddon(Home(Path({str(home.path)!r})), lambda: {{'localhost'}})]\n"
    )
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-uc", "from mitmproxy.tools.main import mitmdump; mitmdump()", "-s", script),
        *("--listen-host", "127.0.0.1", "-p", "0", "--set", f"confdir={tmp_path / 'mitmproxy'}"),
        *("--set", f"ssl_verify_upstream_trusted_ca={site.certificate.trust_file}"),
        stdout=asyncio.subprocess.PIPE,
    )
    try:
        await process.stdout.readuntil(b"listening at 127.0.0.1:")
        port = int((await process.stdout.readline()).strip(b".\n"))
        proxy = SimpleNamespace(port=port, authority=Authority(home))
        assert not await is_decrypted(proxy, site, "localhost")
        await confirm(proxy, "localhost")
        assert await is_decrypted(proxy, site, "localhost")
    finally:
        process.kill()
        await process.wait()
