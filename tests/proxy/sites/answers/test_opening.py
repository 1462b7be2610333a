"""A page that comes again unchanged is parsed once, and is still read for whoever asked this time."""

import pytest

from rerank_proxy.sites.answers.parsing import html_document
from tests.support.profiles import answer, between, page, prices, read, row, search

SECRET = "5ecret5ecret5ecret"
PAGE = page(*(row(id, f"{id}0", f'<a href="/item?u={SECRET}">Item</a><i>{id}</i>') for id in (7, 8, 9)))


@pytest.fixture
def parsed(monkeypatch):
    read(page(row(1)))  # whatever an earlier test has left is gone
    texts, parse = [], html_document.parse_html
    monkeypatch.setattr(html_document, "parse_html", lambda text: texts.append(text) or parse(text))
    return texts


def reversed_page():
    results = read(PAGE)
    return results.rewrite(results.page.rows[::-1])


def test_a_reload_is_not_parsed_again_whatever_we_asked_between(parsed):
    first, ours = reversed_page(), page(row(2))
    answer(search(), ours, between(high=5))
    assert reversed_page() == first
    assert parsed == [PAGE, ours]


def test_other_bytes_and_another_profile_are_read_afresh():
    assert prices(read(PAGE)) == [70, 80, 90]
    assert prices(read(PAGE, price={"value": "i"})) == [7, 8, 9]
    assert prices(read(PAGE, results={"rows": "li + li"})) == [80, 90]
    assert prices(read(PAGE.replace("80", "81"), results={"rows": "li + li"})) == [81, 90]


def test_secrets_are_those_of_the_request_in_hand(parsed):
    assert SECRET.encode() in read(PAGE).page.rows[0].markup
    signed_in = answer(search(headers=[("Cookie", f"u={SECRET}")]), PAGE).page.rows[0]
    assert SECRET.encode() not in signed_in.markup and SECRET not in signed_in.link
    assert parsed == [PAGE]


def test_two_readers_never_share_a_tree(parsed):
    both = read(PAGE), read(PAGE)
    assert parsed == [PAGE] * len(both)


def test_a_very_large_page_is_not_kept(parsed):
    large = PAGE + " " * 1_500_000
    assert prices(read(large)) == prices(read(large))
    assert len(parsed) == 2
