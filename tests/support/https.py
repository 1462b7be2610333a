"""HTTPS sites on loopback, under names that no DNS knows."""

import contextlib
import socket
import ssl
from pathlib import Path

from aiohttp import web
from cryptography import x509
from mitmproxy import certs

from rerank_proxy.home import Home
from rerank_proxy.tls import Authority


class SiteCertificate:
    """Stands in for a public authority, and the certificate that it gave to some `.test` names."""

    def __init__(self, folder: Path, *names: str):
        self.authority = Authority(Home(folder))
        self.authority.cover(names)
        self.trust_file = self.authority.certificate_path
        store = certs.CertStore.from_store(self.authority.folder, "mitmproxy", 2048)
        leaf = store.get_cert(names[0], [x509.DNSName(name) for name in names]).cert
        self.der = ssl.PEM_cert_to_DER_cert(leaf.to_pem().decode())
        (folder / "site.pem").write_bytes(leaf.to_pem())
        self.context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        self.context.load_cert_chain(folder / "site.pem", self.authority.key_path)


@contextlib.asynccontextmanager
async def serving(app, certificate=None):
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1)
    await runner.setup()
    try:
        await web.TCPSite(runner, "127.0.0.1", 0, ssl_context=certificate and certificate.context).start()
        yield runner.addresses[0][1]
    finally:
        await runner.cleanup()


def resolve_test_names(monkeypatch):
    """In this process `.test` is loopback, and no other name resolves."""
    resolve = socket.getaddrinfo

    def on_loopback(host, *args, **kwargs):
        if host not in ("127.0.0.1", "localhost") and not host.endswith(".test"):
            raise socket.gaierror(socket.EAI_NONAME, "tests reach only loopback")
        return resolve("127.0.0.1", *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", on_loopback)
