import pytest

from tests.support.profiles import answer, page, read, read_json, row, search


def stock(results):
    return [each.values.get("in_stock") for each in results.page.rows]


def among_others(inside="", attributes=""):
    return stock(read(page(row(0, "$1", inside, attributes), *(row(n, "$2") for n in range(1, 6)))))


@pytest.mark.parametrize(
    ("inside", "attributes", "wanted"),
    [
        ("<p>Out of stock</p>", "", 0),
        ("<button disabled> SOLD OUT! </button>", "", 0),
        ("<p>$0.00 Sold Out</p>", "", 0),
        ("<p>Rupture de stock</p>", "", 0),
        ("<p>Hors stock</p>", "", 0),
        ("<p>Ce produit n'est plus en stock</p>", "", 0),
        ("<p>Sorry, this item is currently out of stock.</p>", "", 0),
        ("<p>Leider zur Zeit nicht lieferbar</p>", "", 0),
        ("<p>Producto temporalmente sin existencias</p>", "", 0),
        ("<p>Articolo al momento non disponibile</p>", "", 0),
        ("<p>Dit product is tijdelijk niet op voorraad</p>", "", 0),
        ("<p>Plus que 2 en stock</p>", "", 1),
        ("<p>This product</p>", "", None),
        ("<p>Not available in stores</p>", "", None),
        ("<p>Only 3 left</p>", "", 1),
        ("", ' class="product outofstock purchasable"', 0),
        ('<div class="price--sold-out"></div>', "", 0),
        ('<link itemprop="availability" href="https://schema.org/OutOfStock">', "", 0),
        ("<p>Sold out</p>", ' class="product instock"', 1),
        ("<p>Sold out</p><p>In stock</p>", "", None),
        ("<p hidden>Sold out</p>", "", None),
        ('<p style="visibility: hidden">Sold out</p>', "", None),
        ('<p class="hidden badge">Sold out</p>', "", None),
        ('<p class="hidden md:block">Sold out</p>', "", 0),
        ("<h2>Sold Out: a novel</h2>", "", None),
        ("<p>Delivery unavailable</p>", "", None),
        ('<div class="swatches"><i class="sold-out">XL</i></div>', "", None),
        ("<select><option>Sold out</option></select>", "", None),
        ('<i class="hide-if-sold-out"></i>', "", None),
    ],
)
def test_a_row_says_whether_it_can_be_bought(inside, attributes, wanted):
    assert among_others(inside, attributes) == [wanted, *[None] * 5]


def test_a_badge_that_every_row_has_means_nothing_on_any_page():
    shop, badge = search(), '<i class="badge--sold-out">Sold out</i>'
    gone = f'<b class="price--sold-out"></b>{badge}'
    assert stock(answer(shop, page(row(0, "$1", gone), *(row(n, "$2", badge) for n in range(1, 6))))) == [
        0,
        *[None] * 5,
    ]
    assert stock(answer(shop, page(row(7, "$1", badge)))) == [None]


def test_a_later_page_may_be_sold_out_altogether():
    shop = search()
    answer(shop, page(*(row(n, "$2") for n in range(6))))
    assert stock(answer(shop, page(*(row(n, "$2", "<p>Sold out</p>") for n in range(6, 12))))) == [0] * 6


@pytest.mark.parametrize(
    ("keys", "wanted"),
    [
        ({"inStock": False}, 0),
        ({"is_in_stock": True}, 1),
        ({"is_in_stock": False, "is_purchasable": True}, 0),
        ({"soldOut": True}, 0),
        ({"can_buy": False}, 0),
        ({"can_buy": True}, None),
        ({"inventory": {"stockStatus": "OUT_OF_STOCK"}}, 0),
        ({"stock": 0}, 0),
        ({"offers": [{"availability": "https://schema.org/OutOfStock"}]}, 0),
        ({"offers": [{"availability": "OutOfStock"}, {"availability": "InStock"}]}, None),
        ({"stock": -1}, None),
        ({"pickupAvailable": False}, None),
        ({"variants": [{"available": False}]}, None),
    ],
)
def test_json_says_it_by_its_keys(keys, wanted):
    assert stock(read_json({"items": [{"id": 1, "price": 2, **keys}]})) == [wanted]


def test_a_search_with_few_matches_is_not_sold_out_by_its_themes_badges():
    assert stock(read(page(*(row(n, "$2", "<i>Sold out</i>") for n in range(2))))) == [None, None]
