"""The manual's examples run, its commands exist, and its links lead somewhere."""

import asyncio
import contextlib
import io
import re
import shlex
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from rerank_core import Catalog, Field, Search
from rerank_proxy.cli import main
from rerank_proxy.demo import running_shop, shop_profile
from rerank_proxy.home import Home, write_private
from rerank_proxy.settings import parse_settings
from rerank_proxy.sites import parse_site
from tests.support.table_site import TableSite, run

ROOT = Path(__file__).parent.parent
MANUAL = sorted([*ROOT.glob("docs/**/*.md"), *ROOT.glob("bench/*.md")])
PAGES = [*sorted(ROOT.glob("*.md")), *MANUAL]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def blocks(page, *languages):
    fenced = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    return [text for language, text in fenced if language in languages]


def commands(page):
    lines = "\n".join(blocks(page, "sh", "console")).replace("\\\n", " ")
    found = re.findall(r"^(?:\$ )?(?:\./dev )?rerank (.*)", lines, re.MULTILINE)
    return [shlex.split(line, comments=True) for line in found]


def test_the_library_examples_print_what_the_page_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, names = ROOT / "docs" / "reference" / "library.md", {}
    for code, expected in zip(blocks(page, "python"), blocks(page, "text"), strict=True):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(code, names)
        assert printed.getvalue() == expected


def test_the_example_algorithm_proves_a_ranking():
    names, price = {}, Field("price", filter="range", exact=True, always_present=True)
    exec(*blocks(ROOT / "CONTRIBUTING.md", "python"), names)
    site = TableSite(
        Catalog((price,), 5, paging="number"), {str(n): {"price": n * 7 % 40} for n in range(40)}
    )
    ranking = run(Search(site.catalog, "price", algorithm=names["FirstBox"]), site, wanted=3)
    assert ([ranked.score for ranked in ranking.rows], ranking.exact) == ([0, 1, 2], True)


async def test_the_examples_of_top_run_against_the_demo_shop(tmp_path):
    examples = [
        args for page in PAGES for args in commands(page) if args[0] == "top" and "/diamonds" in args[1]
    ]
    assert examples
    async with running_shop() as host:
        write_private(Home(tmp_path).sites / "shop.toml", shop_profile(host).encode())
        for _, url, *options in examples:
            args = ["top", re.sub(r"^https?://[^/]+", f"http://{host}", url), *options]
            done = await asyncio.to_thread(CliRunner().invoke, main, args, env={"RERANK_HOME": str(tmp_path)})
            assert "Proven: the best" in done.output


def test_the_example_profiles_and_settings_load():
    examples = [(page, text) for page in PAGES for text in blocks(page, "toml")]
    profiles = [
        parse_site(text, page.name) for page, text in examples if "[search]" in text and "hosts" in text
    ]
    settings = [parse_settings(text, page.name) for page, text in examples if page.name == "settings.md"]
    assert profiles
    assert settings


@every_page
def test_every_command_and_option_exists(page):
    quoted = re.findall(r"`rerank ([a-z][^`]*)`", page.read_text("utf-8"))
    for words in [*commands(page), *(text.replace("\\|", "|").split() for text in quoted)]:
        found = [main]
        while words and isinstance(found[0], click.Group) and not words[0].startswith("-"):
            found = [found[0].get_command(click.Context(main), name) for name in words.pop(0).split("|")]
            assert all(found), page
        options = {
            name
            for command in found
            for option in command.params
            for name in option.opts + option.secondary_opts
        }
        assert set(re.findall(r"(?<![\w-])--[a-z-]+", " ".join(words))) <= options | {"--help"}


@every_page
def test_every_link_leads_to_a_file_and_heading(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_the_readme_lists_every_page_of_the_manual():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in MANUAL if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []


def every_command(group, path):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            yield from every_command(command, f"{path} {name}")
        else:
            yield path, name, command


def test_the_reference_shows_every_command_and_option():
    reference = (ROOT / "docs" / "reference" / "commands.md").read_text("utf-8")
    flags = set(re.findall(r"--?[A-Za-z][a-z-]*", reference))
    for path, name, command in every_command(main, "rerank"):
        assert re.search(rf"`{path} (\w+\\\|)?{name}\b", reference), name
        options = [each for each in command.params if isinstance(each, click.Option) and not each.hidden]
        assert [option.opts for option in options if flags.isdisjoint(option.opts)] == [], name


def test_every_page_that_the_source_names_exists():
    folders = ("bench", "extension", "proxy", "rerank_core")
    sources = [path for folder in folders for path in (ROOT / folder).rglob("*")]
    texts = [path.read_text("utf-8") for path in sources if path.suffix in (".py", ".js", ".ts", ".toml")]
    named = {page for text in texts for page in re.findall(r"\bdocs/[\w/-]+\.md", text)}
    assert named
    assert [page for page in named if not (ROOT / page).exists()] == []
