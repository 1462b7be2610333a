import json
import zipfile
from importlib import metadata
from pathlib import Path

from click.testing import CliRunner

from rerank_proxy.browsers.extension_files import write_paired_copy
from rerank_proxy.cli import main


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
