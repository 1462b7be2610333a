import json
import re
import zipfile
from importlib import metadata, resources
from pathlib import Path

from click.testing import CliRunner

from rerank_proxy.browsers.extension_files import (
    everyday_copies,
    extension_folder,
    refresh_everyday_copies,
    write_everyday_copies,
    write_paired_copy,
)
from rerank_proxy.cli import main
from rerank_proxy.home import Home


def test_the_command_prints_the_folder_of_this_version():
    folder = Path(CliRunner().invoke(main, ["extension"]).output.strip())
    assert json.loads((folder / "manifest.json").read_text())["version"] == metadata.version("rerank")


def test_the_zip_holds_the_extension_and_no_secret(tmp_path):
    assert CliRunner().invoke(main, ["extension", "--zip", str(tmp_path / "out.zip")]).exit_code == 0
    names = zipfile.ZipFile(tmp_path / "out.zip").namelist()
    assert {"manifest.json", "background/main.js"} <= set(names)
    assert "pairing.json" not in names


def test_a_paired_copy_keeps_its_token_from_other_users_and_from_pages(tmp_path):
    write_paired_copy(tmp_path / "copy", 8643, "secret")
    assert (tmp_path / "copy/pairing.json").stat().st_mode & 0o077 == 0
    assert "web_accessible_resources" not in json.loads((tmp_path / "copy/manifest.json").read_text())


def test_a_copy_that_loads_as_the_browser_starts_cannot_cost_it_the_first_page(tmp_path):
    write_paired_copy(tmp_path, 8643, "secret")
    assert "webRequest" not in json.loads((tmp_path / "manifest.json").read_text())["permissions"]


def test_everyday_copies_ask_for_each_site_and_follow_a_new_port(tmp_path):
    home = Home(tmp_path)
    chromium, firefox = everyday_copies(home).values()
    refresh_everyday_copies(home, 1, "secret")
    assert not chromium.exists()

    write_everyday_copies(home, 1, "secret")
    (chromium / "of-an-older-release.js").touch()
    untouched = (chromium / "manifest.json").stat().st_ino
    refresh_everyday_copies(home, 2, "secret")
    assert not (chromium / "of-an-older-release.js").exists()
    assert (chromium / "manifest.json").stat().st_ino == untouched
    assert firefox.stat().st_mode & 0o077 == 0
    for copy in (chromium, zipfile.Path(firefox)):
        assert json.loads((copy / "pairing.json").read_text()) == {"port": 2, "token": "secret"}
        manifest = json.loads((copy / "manifest.json").read_text())
        assert manifest["host_permissions"] == ["http://127.0.0.1/*"]
        assert manifest["version"].startswith(f"{metadata.version('rerank')}."), "browsers cache by version"
        assert not {"web_accessible_resources", "externally_connectable"} & manifest.keys()
        assert ("webRequestFilterResponse" in manifest["permissions"]) == (copy is not chromium)


def test_the_setup_page_names_the_lowest_versions_that_the_manifest_does():
    manifest = json.loads((extension_folder() / "manifest.json").read_text())
    gecko = manifest["browser_specific_settings"]["gecko"]
    lowest = {manifest["minimum_chrome_version"], gecko["strict_min_version"].partition(".")[0]}
    page = resources.files("rerank_proxy.control.setup") / "page"
    assert set(re.findall(r"lowest: (\d+)", (page / "page.js").read_text("utf-8"))) == lowest
    assert set(re.findall(r"(?:Edge|Firefox) (\d+)", (page / "index.html").read_text("utf-8"))) == lowest


def store_package(family, folder):
    path = folder / f"{family}.zip"
    assert CliRunner().invoke(main, ["extension", "--zip", str(path), "--store", family]).exit_code == 0
    package = zipfile.Path(path)
    assert not (package / "pairing.json").exists()
    return json.loads((package / "manifest.json").read_text())


def test_a_stores_package_has_no_key_or_permission_that_its_browser_does_not_need(tmp_path):
    chromium, firefox = store_package("chromium", tmp_path), store_package("firefox", tmp_path)
    assert chromium.keys() - firefox.keys() == {"minimum_chrome_version"}
    assert firefox.keys() - chromium.keys() == {"browser_specific_settings"}
    assert chromium["background"].keys() ^ firefox["background"].keys() == {"service_worker", "scripts"}
    assert "default_area" not in chromium["action"]
    assert chromium["version"] == firefox["version"] == metadata.version("rerank")
    assert len(chromium["description"]) <= 132
    only_firefoxs = {"webRequestBlocking", "webRequestFilterResponse"}
    assert set(chromium["permissions"]) == set(firefox["permissions"]) - only_firefoxs
    assert "proxy" not in firefox["permissions"]
    assert CliRunner().invoke(main, ["extension", "--store", "firefox"]).exit_code == 2


def test_the_stores_are_given_a_reason_for_each_permission_and_kind_of_data(tmp_path, pytestconfig):
    manifest = store_package("firefox", tmp_path)
    data = manifest["browser_specific_settings"]["gecko"]["data_collection_permissions"]["required"]
    hosts = manifest["host_permissions"] + manifest["optional_host_permissions"]
    explained = re.findall(r"(?m)^\| `(.*?)` \|", (pytestconfig.rootpath / "STORES.md").read_text("utf-8"))
    assert explained == manifest["permissions"] + hosts + data
