"""Each bundled profile: a search as the site spells it, and a small page in the site's manner."""

import json
from dataclasses import dataclass
from math import inf
from pathlib import Path
from urllib.parse import unquote_plus

import pytest

from rerank_core import Box, Query, Sort, Span
from rerank_proxy.messages import Request, Response
from rerank_proxy.sites import load_site
from rerank_proxy.sites.loading import BUNDLED

PAGES = Path(__file__).with_name("pages")
ROOT = Path(__file__).parents[3]
NEW_YEAR_2020 = 18262


@dataclass
class Case:
    url: str
    asked: dict
    ours: str
    """What `OUR_QUERY` changes the address to, or for a POST, the body."""
    total: int
    more: bool | None
    rows: dict
    """By id: the values of a row that is ranked, or the kind of one that is not."""
    body: str = ""
    field: str = "price"


def our_query(field, sortable):
    sort = Sort(field) if sortable else None
    return Query(Box({field: Span(50000, 100000)}), sort, page=2, cursor="v1:1")


CASES = {
    "amazon": Case(
        "https://www.amazon.com/s?k=kettle&rh=n%3A42%2Cp_36%3A1500-",
        {"price": (15, inf)},
        "https://www.amazon.com/s?k=kettle&rh=n:42,p_36:5000000-10000000&s=price-asc-rank&page=2",
        2000,
        True,
        {"AD1": "promoted", "K1": {"price": 1021.59, "rating": 4.5, "reviews": 12345}, "K2": {}},
    ),
    "autoscout24": Case(
        "https://www.autoscout24.de/lst/fiat?priceto=30000&fregfrom=2018&sort=standard&desc=0&powertype=kw",
        {"price": (-inf, 30000), "year": (2018, inf)},
        "https://www.autoscout24.de/lst/fiat?priceto=100000&sort=price&desc=0&powertype=kw&pricefrom=50000&page=2",
        41,
        True,
        {
            "paid": "unclear",
            "one": {"price": 12500, "mileage": 64000, "year": 2019, "power": 51},
            "two": {"price": 15900},
            "far": "padding",
        },
    ),
    "bluenile": Case(
        "https://www.bluenile.com/service-api/bn-product-api/diamond/v/2/",
        {"color": (0, 2)},
        '{"query":"{searchByIDs}","variables":{"sort":"PriceAsc","page":{"number":2,"size":8},'
        '"price":{"from":50000,"to":100000}}}',
        2,
        None,
        {
            "1": {"price": 4100, "carat": 1.01, "depth": 61.5, "table": 57, "color": 1, "clarity": 4},
            "2": {"price": 900, "carat": 0.5},
        },
        '{"query":"{searchByIDs}","variables":{"sort":null,"color":{"from":1,"to":3},"page":{"number":1,"size":8}}}',
    ),
    "ebay": Case(
        "https://www.ebay.com/sch/i.html?_nkw=teapot&_udhi=840%2C000&_sop=12",
        {"price": (-inf, 840000)},
        "https://www.ebay.com/sch/i.html?_nkw=teapot&_udhi=100000&_sop=12&_udlo=50000&_pgn=2&_ipg=240",
        2,
        False,
        {"11": {"price": 12.5, "shipping": 4.25}, "12": {"price": 6.95, "shipping": 0}, "13": "padding"},
    ),
    "github": Case(
        "https://api.github.com/search/repositories?q=tetris+stars:>9+language:c",
        {"stars": (10, inf)},
        "https://api.github.com/search/repositories?q=tetris stars:50000..100000 language:c"
        "&sort=stars&order=asc&page=2&per_page=100",
        2,
        False,
        {
            "1": {"stars": 120, "forks": 7, "size": 300, "open_issues": 0, "created": NEW_YEAR_2020},
            "2": {"stars": 0, "forks": 0, "size": 5, "open_issues": 3}
            | {"created": NEW_YEAR_2020 + 1, "pushed": NEW_YEAR_2020 + 2},
        },
        field="stars",
    ),
    "kleinanzeigen": Case(
        "https://www.kleinanzeigen.de/s-autos/bayern/panda/k0c216l5510+autos.km_i:%2C90000+autos.typ_s:kombi",
        {"mileage": (-inf, 90000)},
        "https://www.kleinanzeigen.de/s-autos/bayern/preis:50000:100000/seite:2/panda/k0c216l5510"
        " autos.typ_s:kombi",
        1040,
        True,
        {"1": "promoted", "2": {"price": 12500, "mileage": 64000, "year": 2019}, "3": {}, "4": {"price": 0}},
    ),
    "marktplaats": Case(
        "https://www.marktplaats.nl/lrp/api/search?query=fiets&attributeRanges[]=PriceCents:null:5000&offset=0",
        {"price": (-inf, 50)},
        "https://www.marktplaats.nl/lrp/api/search?query=fiets&attributeRanges[]=PriceCents:5000000:10000000"
        "&offset=100&sortBy=PRICE&sortOrder=INCREASING&limit=100",
        3,
        None,
        {
            "a1": "promoted",
            "m1": {"price": 21.59, "mileage": 64000, "year": 2019},
            "m2": {},
            "m3": {"price": 0},
            "m4": "padding",
        },
    ),
    "mercari": Case(
        "https://api.mercari.jp/v2/entities:search",
        {"price": (-inf, 5000)},
        '{"pageSize":120,"pageToken":"v1:1","searchCondition":'
        '{"sort":"SORT_PRICE","order":"ORDER_ASC","priceMin":50000,"priceMax":100000}}',
        240,
        True,
        {"m1": {"price": 3500, "created": NEW_YEAR_2020, "updated": NEW_YEAR_2020 + 1}, "m2": {}},
        '{"pageSize":120,"pageToken":"","searchCondition":'
        '{"sort":"SORT_SCORE","order":"ORDER_DESC","priceMin":0,"priceMax":5000}}',
    ),
    "rightmove": Case(
        "https://www.rightmove.co.uk/property-for-sale/find.html?locationIdentifier=R%5E1&sortType=2&minBedrooms=2",
        {"rooms": (2, inf)},
        "https://www.rightmove.co.uk/property-for-sale/find.html?locationIdentifier=R^1&sortType=1"
        "&minPrice=50000&maxPrice=100000&index=24",
        1204,
        True,
        {
            "1": "promoted",
            "2": {"price": 450000, "rooms": 3, "area": 1250},
            "3": {"rooms": 0, "area": pytest.approx(968.75, abs=0.01)},
        },
    ),
    "willhaben": Case(
        "https://www.willhaben.at/iad/immobilien/mietwohnungen/wien?ESTATE_SIZE/LIVING_AREA_FROM=50&sort=1",
        {"area": (50, inf)},
        "https://www.willhaben.at/iad/immobilien/mietwohnungen/wien?sort=3&PRICE_FROM=50000&PRICE_TO=100000"
        "&page=2&rows=30",
        2,
        None,
        {"1": {"price": 949.99, "area": 60, "rooms": 2.5}, "2": {"price": 1200}},
    ),
}


def search_of(name):
    case = CASES[name]
    request = Request(case.url, "POST" if case.body else "GET", body=case.body.encode())
    return load_site(BUNDLED / f"{name}.toml").read_request(request)


def test_every_bundled_profile_has_a_case_and_a_page_and_is_in_the_docs():
    names = {path.stem for path in BUNDLED.iterdir()}
    assert names == set(CASES) == {path.stem for path in PAGES.iterdir()}
    table = (ROOT / "docs" / "reference" / "sites.md").read_text("utf-8")
    assert [name for name in names if f"| `{name}` |" not in table] == []


@pytest.mark.parametrize("name", CASES)
def test_it_says_what_it_rests_on(name):
    site = load_site(BUNDLED / f"{name}.toml")
    assert (site.name, bool(site.rankings), bool(site.profile.about.title)) == (name, True, True)
    assert str(site.profile.about.date) in site.caveat and "Not tried on the live site." in site.caveat


@pytest.mark.parametrize("name", CASES)
def test_its_requests(name):
    case, search = CASES[name], search_of(name)
    assert search.query.box == Box({field: Span(*ends) for field, ends in case.asked.items()})
    assert (search.query.sort, search.query.page) == (None, 1)
    request = search.request_for(our_query(case.field, "asc" in search.catalog[case.field].sorts))
    if case.body:
        assert (request.url, json.loads(request.body)) == (case.url, json.loads(case.ours))
    else:
        assert unquote_plus(request.url) == case.ours
    assert search.recognise(request).scope == search.scope


@pytest.mark.parametrize("name", CASES)
def test_its_page(name):
    case, search = CASES[name], search_of(name)
    [path] = PAGES.glob(f"{name}.*")
    results = search.read(search.query, Response(path.read_bytes()))
    page = results.page
    others = {row.id: kind for row, kind in results.entries if kind != "match"}
    assert others | {row.id: row.values for row in page.rows} == case.rows
    assert (page.total, page.more, page.flawed) == (case.total, case.more, False)

    turned = search.read(search.query, Response(results.rewrite(page.rows[::-1])))
    assert turned.page.rows[0] == page.rows[-1] and {row.id for row, _ in turned.entries} == set(case.rows)


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("amazon", '<div class="s-main-slot"><div><b>No results for </b>kettle.</div></div>'),
        ("ebay", '<h1 class="srp-controls__count-heading">0 results for teapot 2</h1>'),
        ("kleinanzeigen", '<span class="breadcrump-summary">Es wurden keine Ergebnisse gefunden.</span>'),
        ("marktplaats", '{"listings": [], "totalResultCount": 0}'),
        ("mercari", '{"items": [], "meta": {"nextPageToken": "", "numFound": "0"}}'),
    ],
)
def test_a_search_without_matches(name, body):
    search = search_of(name)
    page = search.read(search.query, Response(body.encode())).page
    assert (list(page.rows), page.more) == ([], False)


@pytest.mark.parametrize(
    ("name", "url", "variant"),
    [
        ("amazon", "https://www.amazon.de/s?k=kessel", "euro"),
        ("autoscout24", "https://www.autoscout24.at/_next/data/build-1/lst/fiat.json", "data"),
        ("kleinanzeigen", "https://www.kleinanzeigen.de/s-wohnung-mieten/berlin/c203l3331", "flats"),
        ("kleinanzeigen", "https://www.kleinanzeigen.de/s-fahrrad/k0", ""),
        ("kleinanzeigen", "https://www.kleinanzeigen.de/s-anzeige/c3-picasso/1-216-2", None),
        ("rightmove", "https://www.rightmove.co.uk/property-to-rent/find.html?maxPrice=900", "rent"),
        ("rightmove", "https://www.rightmove.co.uk/properties/1", None),
        ("willhaben", "https://www.willhaben.at/iad/immobilien/d/mietwohnungen/wien/altbau-1/", None),
    ],
)
def test_other_countries_and_categories(name, url, variant):
    search = load_site(BUNDLED / f"{name}.toml").read_request(Request(url))
    assert (search and search.layout.name) == variant


@pytest.mark.parametrize(
    "path", sorted((ROOT / "examples" / "profiles").iterdir()), ids=lambda path: path.stem
)
def test_an_example_loads(path):
    assert load_site(path).name == path.stem
