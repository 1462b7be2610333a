import json

import pytest

from rerank_proxy.learn import NotLearnt, study
from rerank_proxy.messages import Request, Response
from tests.support.one_page import PRICES, found_in, page_of, values_of


@pytest.mark.parametrize(
    "offer",
    [
        lambda price, former: {"listPrice": former, "price": price},
        lambda price, former: {"price": former, "salePrice": price if price < former else None},
        lambda price, former: {"price": former, "special_price": price if price < former else 0},
        lambda price, former: {"pricing": {"value": price, "perUnit": {"price": price / 4}}},
        lambda price, former: {"skus": [{"price": 3 * price}, {"price": price}], "price": price},
        lambda price, former: {"lowestPrice" if price < former else "price": {"amount": price}},
        lambda price, former: {
            "parts": [{"type": "badge", "badge": 1}] * (price < former) + [{"type": "price", "price": price}]
        },
        lambda price, former: {"price": {"max": 2 * price, "min": price}},
        lambda price, former: {"prices": {"price": str(round(100 * price)), "currency_minor_unit": 2}},
        lambda price, former: {"price": {"net": price / 1.25, "gross": price}},
        lambda price, former: {
            "price": {
                "gross": {"base": former, "final": price},
                "net": {"base": former / 2, "final": price / 2},
            }
        },
        lambda price, former: {"price": {"incl": {"final": price}, "plain": {"final": price / 1.25}}},
        lambda price, former: {"price": {"final": price, "historical_lowest_price": price - 1}},
        lambda price, former: {"price": former, "discountPrice": price if price < former else None},
        lambda price, former: {"price": price, "discountPrice": price / 10},
        lambda price, former: {"price": former, "promotion": {"price": price} if price < former else None},
        lambda price, former: {"price": {"regular": former, "promo": price if price < former else 0}},
        lambda price, former: {
            "prices": [{"type": "regular", "amount": former}]
            + [{"type": "sale", "amount": price}] * (price < former)
        },
        lambda price, former: {"price": {"amount": round(100 * price), "divisor": 100}},
        lambda price, former: {"price": {"amount": round(100 * price), "precision": 2}},
        lambda price, former: {"price": price, "multiBuyPromotion": {"reward": round(0.8 * price, 2)}},
        lambda price, former: {"price_1": price, "price_2": price - 1, "priceLoyalty": price - 1},
        lambda price, former: {"price": price, "dealBadge": {"text": f"${0.8 * price:.2f} MIN 2"}},
        lambda price, former: {"price": round(100 * price), "size": f"500g (1 kg = ${2 * price:.2f})"},
        lambda price, former: {"prices": {"saleIso": round(100 * price), "sale": price}},
        lambda price, former: {"price": {"amountMicros": round(1e6 * price)}},
    ],
)
def test_the_price_in_json_is_known_by_its_keys(offer):
    rows = [
        {"id": f"T{number}", "name": f"Tea {number}"} | offer(price, price + 5 * (number % 3 == 0))
        for number, price in enumerate(PRICES)
    ]
    assert values_of(found_in(json.dumps({"hits": rows}))) == PRICES


def typed(kind, amount, crossed=False):
    return {
        "label": "",
        "icon": "",
        "symbol": "$",
        "crossed": crossed,
        "type": kind,
        "price": [f"{amount:.2f}"],
    }


PRICE_LISTS = {
    "types and flags": lambda price, card, former: (
        [typed("cmrPrice", card or 0)] * bool(card)
        + [typed("eventPrice" if former else "internetPrice", price)]
        + [typed("internetPrice", former or 0, crossed=True)] * bool(former)
    ),
    "types": lambda price, card, former: (
        [{"priceType": "cardPrice", "price": card}] * bool(card)
        + [{"priceType": "WAS", "price": former}] * bool(former)
        + [{"priceType": "WEB", "price": price}]
    ),
    "flags": lambda price, card, former: (
        [{"value": former, "isStrikethrough": True, "loyalty": False}] * bool(former)
        + [{"value": card, "isStrikethrough": False, "loyalty": True}] * bool(card)
        + [{"value": price, "isStrikethrough": False, "loyalty": False}]
    ),
    "flags that are absent unless they hold": lambda price, card, former: (
        [{"price": former, "crossed": True}] * bool(former)
        + [{"price": card, "members": True}] * bool(card)
        + [{"price": price}]
    ),
}


@pytest.mark.parametrize("kind", PRICE_LISTS)
@pytest.mark.parametrize("every", [1, 3])
def test_in_a_list_of_prices_types_and_flags_tell_which_everybody_pays(kind, every):
    cards = [round(0.9 * price, 2) if n % every == 0 else None for n, price in enumerate(PRICES)]
    rows = [
        {"id": f"T{n}", "name": f"Tea {n}", "prices": PRICE_LISTS[kind](price, card, n % 2 and price + 5)}
        for n, (price, card) in enumerate(zip(PRICES, cards, strict=True))
    ]
    draft = study([(Request("https://shop.test/search"), Response(json.dumps(rows).encode()))], "shop")
    assert [row.values.get("price") for row in draft.rows()] == PRICES
    assert [row.values.get("member_price") for row in draft.rows()] == cards


@pytest.mark.parametrize(
    ("written", "scale"), [("{:.2f}", 1), ("{:.0f}", 100)], ids=["cents", "no sign of cents"]
)
def test_whole_numbers_are_cents_if_the_page_has_them_with_a_decimal_mark(written, scale):
    rows = [{"id": f"T{number}", "price": round(100 * price)} for number, price in enumerate(PRICES)]
    offers = [{"price": written.format(price)} for price in PRICES]
    scripts = f'<script type="application/ld+json">{json.dumps(offers)}</script>'
    scripts += f"<script>window.app = {json.dumps({'items': rows})}</script>"
    assert values_of(found_in(page_of(scripts))) == pytest.approx([scale * price for price in PRICES])


def test_a_price_in_another_currency_than_most_is_left_out():
    rows = [
        {"id": f"T{number}", "price": {"amount": price, "currency": "ARS" if number % 3 else "USD"}}
        for number, price in enumerate(PRICES)
    ]
    wanted = [price if number % 3 else None for number, price in enumerate(PRICES)]
    draft = study([(Request("https://shop.test/search"), Response(json.dumps(rows).encode()))], "shop")
    assert [row.values.get("price") for row in draft.rows()] == wanted


def test_whole_numbers_are_cents_if_the_page_that_is_drawn_from_them_says_so():
    rows = [{"id": f"T{n}", "name": f"Tea {n}", "cost": round(100 * price)} for n, price in enumerate(PRICES)]
    drawn = page_of(" ".join(f"${price:.2f}" for price in PRICES))
    exchanges = [(Request("https://shop.test/api"), Response(json.dumps({"items": rows}).encode()))]
    assert [row.values["price"] for row in study(exchanges, "shop", drawn=drawn).rows()] == PRICES


@pytest.mark.parametrize(
    ("written", "scale"),
    [
        (lambda number: f"${number:,}", 1),
        (lambda number: f"${number:,}.00", 1),
        (lambda number: f"${number / 100:,.2f}", 0.01),
        (lambda number: f"{number / 100:,.2f} €".replace(",", "&nbsp;").replace(".", ","), 0.01),
        (lambda number: "", None),
    ],
    ids=["whole", "whole, with zero cents", "cents", "cents, with a space for thousands", "not drawn"],
)
def test_large_numbers_that_end_in_99_are_prices_only_as_the_page_writes_them(written, scale):
    numbers = [19_999 + 23_000 * n for n in range(12)]
    rows = [
        {"id": f"W{n}", "name": f"Watch {n}", "rating": 3 + n / 8, "price": number}
        for n, number in enumerate(numbers)
    ]
    exchanges = [(Request("https://example.com/api"), Response(json.dumps({"items": rows}).encode()))]
    draft = study(exchanges, "shop", drawn=page_of("".join(f"<p>{written(each)}</p>" for each in numbers)))
    wanted = [scale and scale * number for number in numbers]
    assert [row.values.get("price") for row in draft.rows()] == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("offer", "cause"),
    [
        (lambda n: {"price": 19_999 + 23_000 * n}, "whether a price of 19999 means 19,999 or 199.99"),
        (lambda n: {"shelfPrice": 9 + n, "tillPrice": 8 + n}, "which of a row's amounts is its price"),
        (
            lambda n: {"prices": [{"type": "A", "price": 8 + n}, {"type": "B", "price": 9 + n}]},
            "which of a row's amounts is its price",
        ),
    ],
)
def test_a_price_in_doubt_is_not_learnt_and_the_error_says_why(offer, cause):
    rows = [{"id": f"W{n}", "name": "Watch " + "ABCDEFGHIJKL"[n], **offer(n)} for n in range(12)]
    with pytest.raises(NotLearnt, match=cause):
        study([(Request("https://example.com/api"), Response(json.dumps({"items": rows}).encode()))], "shop")


@pytest.mark.parametrize(
    "listed",
    [
        lambda variants: variants,
        lambda variants: {
            "edges": [{"node": each | {"price": {"amount": each["price"]}}} for each in variants]
        },
    ],
    ids=["a list", "GraphQL"],
)
def test_a_row_with_only_its_variants_prices_has_the_range_of_those_for_sale(listed):
    def variants(price):
        offers = [("1 kg", 2 * price, True), ("Sample", 0, True), ("100 g", price / 2, False)]
        offers += [("2 kg", 5 * price, True), ("250 g", price, True)]
        return [{"title": name, "price": f"{each:.2f}", "available": can} for name, each, can in offers]

    rows = [
        {"id": f"T{n}", "name": f"Tea {n} 2 kg", "variants": listed(variants(price))}
        for n, price in enumerate(PRICES)
    ]
    draft = study([(Request("https://shop.test/search"), Response(json.dumps(rows).encode()))], "shop")
    found = [entry.row for entry in draft.results(0).entries]
    assert [row.values["price"] for row in found] == PRICES
    assert [row.highs["price"] for row in found] == pytest.approx([5 * price for price in PRICES])
    assert [row.sizes["kg"] for row in found] == pytest.approx([0.5] * len(PRICES))


def test_a_list_for_analytics_is_not_the_results():
    rows = [{"id": n, "title": f"Tea {n}", "price": price} for n, price in enumerate(PRICES)]
    tracked = [row | {"price": round(row["price"] / 1.21, 2), "quantity": 1} for row in rows]
    assert values_of(found_in(json.dumps({"gtag": {"items": tracked}, "goods": rows}))) == PRICES


def test_rows_may_stand_under_their_ids_and_the_price_with_tax_counts():
    rows = {
        str(700 + n): {
            "id": 700 + n,
            "title": f"Tea {n}",
            "price": {"price": price / 1.25, "price_incl": price},
        }
        for n, price in enumerate(PRICES)
    }
    assert values_of(found_in(json.dumps({"products": rows}))) == PRICES
