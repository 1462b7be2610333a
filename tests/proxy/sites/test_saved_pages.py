"""The bundled profiles against pages saved from the real sites, which cannot be part of the project."""

import gzip
import json
import re
from pathlib import Path

import pytest
from selectolax.lexbor import LexborHTMLParser

from rerank_proxy.messages import Response
from rerank_proxy.sites import Notice, load_site
from rerank_proxy.sites.loading import BUNDLED

SAVED = Path(__file__).parents[4] / "shared" / "sites"
pytestmark = pytest.mark.skipif(not SAVED.is_dir(), reason="the saved pages in ../shared/sites are not here")

# Our name for each of the model-labelled values.
NAMES = {
    "amazon": {"price": "price_usd", "rating": "rating", "reviews": "rating_count"},
    "autoscout24": {
        "price": "price_eur",
        "mileage": "mileage_km",
        "year": "first_registration_year",
        "power": "power_kw",
    },
    "ebay": {"price": "price_min_idr", "shipping": "shipping_idr"},
    "github": {"stars": "stars", "forks": "forks", "size": "size_kb", "open_issues": "open_issues"},
    "kleinanzeigen": {"price": "price_eur", "mileage": "mileage_km", "year": "first_registration_year"},
    "marktplaats": {"price": "price_eur"},
    "mercari": {"price": "price_jpy"},
    "rightmove": {"price": "price_gbp", "rooms": "bedrooms", "bathrooms": "bathrooms", "area": "size_sqft"},
    "willhaben": {"price": "price_eur", "area": "living_area_m2", "rooms": "rooms"},
}


def saved(name):
    [path] = (SAVED / name).glob("page.*.gz")
    return gzip.decompress(path.read_bytes())


def read(name, body):
    return load_site(BUNDLED / f"{name}.toml").read_saved(Response(body))


def expected_kind(name, row, is_promoted):
    """The label "promoted" also covers paid rows that are real matches."""
    if row.get("beyond_requested_limit"):
        return "padding"
    if not is_promoted or name == "ebay" or row.get("priority_product") == "DAGTOPPER":
        return "match"
    return "unclear" if name == "autoscout24" else "promoted"


def expected_entries(name, labels):
    entries = {}
    for group in ("organic_rows", "promoted_rows"):
        for row in labels[group]:
            if row.get("price_cents") or row.get("price_type") == "FREE":
                row["price_eur"] = row["price_cents"] / 100
            values = {ours: row.get(theirs) for ours, theirs in NAMES[name].items()}
            entries[row["position"]] = row["id"], expected_kind(name, row, group == "promoted_rows"), values
    return [entries[position] for position in sorted(entries)]


def test_every_bundled_profile_with_a_saved_page_is_covered():
    assert set(NAMES) == {path.stem for path in BUNDLED.iterdir() if any((SAVED / path.stem).glob("page.*"))}


@pytest.mark.parametrize("name", NAMES)
def test_it_reads_the_page_as_labelled(name):
    labels, results = json.loads((SAVED / name / "expected.json").read_text()), read(name, saved(name))
    got = [
        (row.id, kind, {field: row.values.get(field) for field in NAMES[name]})
        for row, kind in results.entries
    ]
    assert got == expected_entries(name, labels)
    assert results.page.total == labels["total_count"]
    assert not (results.page.exact_total and labels["total_is_rounded"])
    assert all(row.title and row.link.startswith("https://") for row in results.page.rows)
    assert not results.page.flawed


def test_price_ranges_on_ebay():
    labels = json.loads((SAVED / "ebay" / "expected.json").read_text())
    rows = labels["organic_rows"] + labels["promoted_rows"]
    ranges = {row["id"]: row["price_max_idr"] for row in rows if row["price_max_idr"] > row["price_min_idr"]}
    assert {
        row.id: row.highs["price"] for row in read("ebay", saved("ebay")).page.rows if row.highs
    } == ranges


def without_rows(value, ids):
    """JSON in which each of some rows is replaced by a mark."""
    if isinstance(value, list):
        is_row = [isinstance(item, dict) and str(item.get("id", item.get("itemId"))) in ids for item in value]
        return ["row" if row else without_rows(item, ids) for item, row in zip(value, is_row, strict=True)]
    return {key: without_rows(item, ids) for key, item in value.items()} if isinstance(value, dict) else value


def frame(body, name, ids):
    """All of an answer that is not a ranked row."""
    if body.startswith(b"{"):
        return without_rows(json.loads(body), ids)
    spec, tree, data = load_site(BUNDLED / f"{name}.toml").profile.results, LexborHTMLParser(body), None
    if spec.script:
        data = without_rows(json.loads(tree.css_first(spec.script).text()), ids)
        tree.css_first(spec.script).remove()
    rows = spec.markup.rows if spec.markup else spec.rows
    for node in tree.css(rows)[::-1] if spec.markup or not spec.script else ():
        if not node.css_matches(".AdHolder, .is-topad") and re.search("|".join(ids), node.html):
            node.replace_with("row")
    return re.sub(r"<div [^>]*propertyCard-vrt-\d+[^>]*>.*?row</div>", "row", tree.html), data


@pytest.mark.parametrize("name", NAMES)
def test_rewriting_changes_only_the_rows(name):
    body = saved(name)
    before = read(name, body)
    after_body = before.rewrite(before.page.rows[::-1])
    after = read(name, after_body)
    assert list(after.page.rows) == list(before.page.rows[::-1])
    assert [entry for entry in after.entries if entry.kind != "match"] == [
        entry for entry in before.entries if entry.kind != "match"
    ]
    ids = {row.id for row in before.page.rows}
    assert frame(after_body, name, ids) == frame(body, name, ids)


@pytest.mark.parametrize("name", ["amazon", "ebay", "kleinanzeigen"])
def test_a_notice_changes_no_other_byte(name):
    notice = Notice("Ranked")
    assert read(name, saved(name)).annotate(notice).replace(notice.html.encode(), b"") == saved(name)


@pytest.mark.parametrize("name", ["autoscout24", "rightmove"])
def test_markup_and_data_stay_in_step(name):
    results = read(name, saved(name))
    rows = results.page.rows[::-1]
    shown = LexborHTMLParser(results.rewrite(rows)).css("[data-rerank-id]")
    assert [node.attributes["data-rerank-id"] for node in shown] == [row.id for row in rows]
    assert all(row.id in node.inner_html for row, node in zip(rows, shown, strict=True))
