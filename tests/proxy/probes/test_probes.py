"""The probes against a small site that can be made to break each claim in turn."""

import json
import random
from dataclasses import dataclass, field
from math import inf
from urllib.parse import parse_qsl, urlsplit

import pytest

from rerank_core.claims import Claim
from rerank_proxy.errors import SiteError
from rerank_proxy.messages import Response
from rerank_proxy.probes import key_of, probe
from tests.support.profiles import JSON, search

PRICE = {
    "value": "price",
    "range": [0, 1000],
    "step": 1,
    "bounds": "inclusive",
    "exact_values": True,
    "always_present": True,
    "sort": {"asc": "sort=asc", "desc": "sort=desc"},
}
PROFILE = {
    "price": PRICE,
    "search": {"page_size": 20, "size": "size={size}", "max_page_size": 50},
    "results": JSON | {"more": "more", "empty": "none", "total": "total", "exact_total": True},
    "fields": {"cut": {"type": "choice", "value": "cut", "values": ["A", "B"], "filter": "cut={value}"}},
}


@dataclass
class Shop:
    fault: str = ""
    asked: list = field(default_factory=list)

    def __post_init__(self):
        prices = random.Random(1).choices(range(10, 900), k=333)
        self.stock = [{"id": i, "price": price, "cut": "AB"[i % 3 > 0]} for i, price in enumerate(prices)]
        self.stock[3]["price"] = {"blank": None, "cents": 10.5, "dear": 1001}.get(self.fault, 500)
        if self.fault == "rare blank":
            self.stock[200]["price"] = None
        if self.fault == "one price":
            self.stock[:20] = [item | {"price": 400} for item in self.stock[:20]]

    def passes(self, item, asked):
        low, high = float(asked.get("min", -inf)), float(asked.get("max", inf))
        low, high = {
            "no min": (-inf, high),
            "no max": (low, inf),
            "one price": (low, inf),
            "in cents": (low / 100, high / 100),
            "exclusive": (low + 0.001, high - 0.001),
        }.get(self.fault, (low, high))
        in_range = (low, high) == (-inf, inf) or (item["price"] is not None and low <= item["price"] <= high)
        return in_range and (self.fault == "no cut" or asked.get("cut", item["cut"]) == item["cut"])

    def page(self, asked):
        found = [item for item in self.stock if self.passes(item, asked)]
        if self.fault == "page filters" and asked.get("page") == "2":
            found = found[200:]
        if "sort" in asked and (self.fault, asked["sort"]) != ("no desc", "desc"):
            found = sorted(found, key=lambda item: item["price"] or 500, reverse=asked["sort"] == "desc")
        size = min(int(asked.get("size", 20)), 30 if self.fault == "small pages" else 50)
        number = int(asked.get("page", 0 if self.fault == "from 0" else 1)) + (self.fault == "from 0")
        start = 0 if self.fault == "no paging" else (number - 1) * size
        items, more = found[start : start + size], len(found) > start + size
        if self.fault == "padding" and items and not more:
            items += [item for item in self.stock[100:105] if item not in found]
        return {
            "items": items,
            "total": len(found) + 2 * (self.fault == "high total" and bool(found)),
            "more": more and self.fault != "never more",
            "none": not found,
        }

    async def send(self, request):
        asked = dict(parse_qsl(urlsplit(request.url).query))
        self.asked.append(asked)
        if self.fault == "bad sorts" and "sort" in asked:
            raise SiteError("the site answered with an error (400)")
        if self.fault == "challenge" and len(self.asked) > 2:
            return Response(b"<title>Are you human?</title>")
        page = self.page(asked)
        return Response(json.dumps({} if self.fault == "no sign" and page["none"] else page).encode())


def keys(report, outcome):
    return {key_of(claim) for claim in report.reasons if report.outcome(claim) == outcome}


@pytest.mark.parametrize("fault", ["", "padding"])
async def test_every_true_claim_is_confirmed_in_few_requests(fault):
    shop = Shop(fault)
    report = await probe(search(**PROFILE), shop.send)
    assert set(map(report.outcome, report.reasons)) == {"holds"}
    assert (len(report.reasons), report.stopped) == (13, None)
    assert report.requests == len(shop.asked) <= 10


@pytest.mark.parametrize(
    ("fault", "failing"),
    [
        ("no min", {"fields.price.filter", "fields.price.bounds"}),
        ("no max", {"fields.price.filter", "fields.price.bounds"}),
        ("one price", {"fields.price.filter", "fields.price.bounds"}),
        ("in cents", {"fields.price.filter", "fields.price.bounds"}),
        ("exclusive", {"fields.price.bounds"}),
        ("no cut", {"fields.cut.filter"}),
        ("no desc", {"fields.price.sort.desc"}),
        ("bad sorts", {"fields.price.sort.asc", "fields.price.sort.desc"}),
        ("blank", {"fields.price.always_present"}),
        ("rare blank", {"fields.price.always_present"}),
        ("cents", {"fields.price.step"}),
        ("dear", {"fields.price.range"}),
        ("no paging", {"search.page"}),
        ("from 0", {"search.page"}),
        ("page filters", {"search.page"}),
        ("small pages", {"search.max_page_size"}),
        ("high total", {"results.exact_total"}),
        ("never more", {"results.more"}),
        ("no sign", {"results.empty"}),
    ],
)
async def test_each_false_claim_is_found_and_no_other_is_blamed(fault, failing):
    assert keys(await probe(search(**PROFILE), Shop(fault).send), "fails") == failing


async def test_cautious_claims_hold_on_a_site_with_exclusive_bounds_and_listed_steps():
    price = PRICE | {"bounds": "unknown", "stops": [100, 300, 500, 700]}
    report = await probe(search(**PROFILE | {"price": price}), Shop("exclusive").send)
    assert keys(report, "fails") == set() and "fields.price.filter" in keys(report, "holds")


@pytest.mark.parametrize(("fault", "outcome"), [("", "holds"), ("no max", "fails"), ("no min", "fails")])
async def test_bands_are_tested_as_they_are_listed(fault, outcome):
    shop, bands = Shop(fault), [[0, 300], [300, 600], [600, 1000]]
    report = await probe(search(**PROFILE | {"price": PRICE | {"bands": bands}}), shop.send)
    assert report.outcome(Claim("filter", "price")) == outcome
    assert all([int(asked["min"]), int(asked["max"])] in bands for asked in shop.asked if "min" in asked)


async def test_the_users_own_range_stays_on_the_probes():
    shop = Shop()
    report = await probe(search("/s?min=100&max=800&page=2", **PROFILE), shop.send)
    assert keys(report, "fails") == set()
    assert all(float(asked["min"]) >= 100 for asked in shop.asked)


@pytest.mark.parametrize("budget", range(1, 8))
async def test_the_budget_is_kept_and_what_it_does_not_reach_is_untested(budget):
    shop = Shop()
    report = await probe(search(**PROFILE), shop.send, budget=budget)
    assert len(shop.asked) == budget and "spent" in report.stopped
    assert keys(report, "fails") == set() and "fields.cut.filter" in keys(report, "untested")


async def test_a_site_that_stops_answering_is_left_alone_and_not_blamed():
    shop = Shop("challenge")
    report = await probe(search(**PROFILE), shop.send)
    assert (len(shop.asked), keys(report, "fails")) == (5, set())
    assert "not the JSON" in report.stopped


async def test_chosen_claims_with_the_first_page_in_hand_cost_only_their_own_requests():
    shop, found = Shop(), search(**PROFILE)
    known = [(found.query, found.read(found.query, await Shop().send(found.request)).page)]
    report = await probe(found, shop.send, claims=[Claim("bounds", "price")], known=known)
    assert (keys(report, "holds"), len(shop.asked)) == ({"fields.price.bounds"}, 1)
