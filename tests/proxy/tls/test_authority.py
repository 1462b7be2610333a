import pytest
from cryptography import x509

from rerank_proxy.errors import UserError
from rerank_proxy.home import Home
from rerank_proxy.tls import Authority, certifiable_names, mitmproxy_options


@pytest.fixture
def authority(tmp_path):
    return Authority(Home(tmp_path))


def constraints(path):
    certificate = x509.load_pem_x509_certificate(path.read_bytes())
    return certificate.extensions.get_extension_for_class(x509.NameConstraints)


def test_with_no_site_on_it_can_vouch_for_nothing(authority):
    authority.cover(())
    for path in (authority.certificate_path, authority.key_path):
        extension = constraints(path)
        assert extension.critical
        assert [name.value for name in extension.value.permitted_subtrees] == ["rerank.invalid"]
        assert {str(name.value) for name in extension.value.excluded_subtrees} == {"0.0.0.0/0", "::/0"}


def test_it_is_reissued_only_for_a_new_name_and_keeps_its_key(authority):
    authority.cover({"a.test", "b.test"})
    first, key = authority.certificate_path.read_bytes(), authority.key_fingerprint()
    authority.cover({"a.test"})
    assert authority.certificate_path.read_bytes() == first
    authority.cover({"a.test", "c.test"})
    assert (authority.names(), authority.key_fingerprint()) == ({"a.test", "c.test"}, key)


def test_every_file_is_the_owners_and_the_certificate_holds_no_key(authority, tmp_path):
    mitmproxy_options(Home(tmp_path))
    authority.set_confirmed("a.test", True)
    assert all(path.stat().st_mode & 0o077 == 0 for path in [authority.folder, *authority.folder.iterdir()])
    assert b"PRIVATE" not in authority.certificate_path.read_bytes()


def test_a_damaged_key_is_explained_and_a_new_one_starts_untrusted(authority, tmp_path):
    authority.cover({"a.test"})
    authority.set_confirmed("a.test", True)
    authority.key_path.write_text("scribble")
    with pytest.raises(UserError, match="damaged"):
        mitmproxy_options(Home(tmp_path))
    authority.key_path.unlink()
    authority.cover({"a.test"})
    assert (authority.names(), authority.confirmed()) == ({"a.test"}, set())


def test_addresses_need_no_certificate():
    hosts = ["Shop.test:8443", "localhost", "127.0.0.1:80", "[::1]:80"]
    assert certifiable_names(hosts) == {"shop.test", "localhost"}
