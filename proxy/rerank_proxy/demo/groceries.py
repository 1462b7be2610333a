"""The grocery aisle's made-up products, and its search. As in most shops, price is the only filter."""

import functools
import math
import random
from collections.abc import Mapping
from typing import NamedTuple

from rerank_proxy.demo.stock import BadSearch, Matches, number_in, one_page

SORTS = {"featured": "Featured", "price-asc": "Lowest price", "price-desc": "Highest price"}
BRANDS = ("Alder Mill", "Bramble Hill", "Copper Gate", "Dunlin", "Elm Row", "Foxglove", "Larkspur No. 5")


class ShelfPlan(NamedTuple):
    products: int
    kinds: tuple[str, ...]
    sizes: Mapping[str, float]
    """Each as titles write it, and in the shelf's unit."""
    unit: str
    usual_price: float
    """For one of that unit."""


SHELVES = {
    "Coffee": ShelfPlan(
        360,
        ("Espresso", "Dark Roast", "House Blend", "Decaf", "Breakfast", "Mountain", "Organic", "Swiss Decaf"),
        {"227g": 0.227, "250 g": 0.25, "500g": 0.5, "1 kg": 1, "2 x 500 g": 1, "6x250g": 1.5, "3 x 1 kg": 3},
        "kg",
        22,
    ),
    "Rice": ShelfPlan(
        80,
        ("Basmati", "Jasmine", "Brown", "Risotto", "Long Grain"),
        {"500 g": 0.5, "1kg": 1, "4 x 125g": 0.5, "2 kg": 2, "5kg": 5},
        "kg",
        3.6,
    ),
    "Olive Oil": ShelfPlan(
        80,
        ("Extra Virgin", "Mild", "Early Harvest", "Unfiltered"),
        {"250ml": 0.25, "50cl": 0.5, "750 ml": 0.75, "1 Litre": 1, "2 x 1L": 2, "3L": 3},
        "litre",
        13,
    ),
    "Tea": ShelfPlan(
        80,
        ("Earl Grey", "Assam", "Green", "Peppermint", "Decaf"),
        {"20 Bags": 20, "40 Bags": 40, "x80": 80, "2 x 80 Bags": 160, "240 Bags": 240},
        "piece",
        0.06,
    ),
}
# What a search for those words also finds. Each is cheaper by the kilo, the litre or the piece.
DECOYS = {
    "Coffee Whitener": ShelfPlan(10, ("Light", "Original"), {"200g": 0.2, "450g": 0.45, "1 kg": 1}, "kg", 6),
    "Cake": ShelfPlan(14, ("Coffee & Walnut", "Iced Coffee Sponge"), {"380g": 0.38, "750g": 0.75}, "kg", 8),
    "Biscuits": ShelfPlan(12, ("Coffee Cream", "Rich Tea"), {"200g": 0.2, "2 x 300g": 0.6}, "kg", 4),
    "Rice Pudding": ShelfPlan(10, ("Creamed", "Low Fat"), {"400g": 0.4, "4 x 400g": 1.6}, "kg", 1.5),
    "in Olive Oil": ShelfPlan(14, ("Tuna", "Sardines"), {"120g": 0.12, "4 x 145g": 0.58}, "kg", 9),
    "Hand Soap": ShelfPlan(6, ("Olive Oil",), {"500ml": 0.5, "1 Litre": 1}, "litre", 3),
    "Tea Lights": ShelfPlan(6, ("Unscented",), {"x50": 50, "x100": 100}, "piece", 0.025),
}
_SACK = "Dunlin Long Grain Rice 20kg"
_AT_GREENS = {"Rice": 0.75, "Coffee": 1.2, "Olive Oil": 0.85}  # times the price
_SHARE_AT_GREENS = 0.7
_SOLD_OUT = 3  # of the rice that would be best


class GroceryItem(NamedTuple):
    id: int
    title: str
    brand: str
    shelf: str
    size: float
    """In its shelf's unit. The shop shows it only within the title."""
    price: float
    former_price: float | None
    rating: float
    reviews: int
    in_stock: bool = True


@functools.cache
def load_groceries() -> dict[int, GroceryItem]:
    """By id, in the shop's "featured" order."""
    luck, products = random.Random(15), list[GroceryItem]()
    for name, shelf in (SHELVES | DECOYS).items():
        choices = [(brand, kind, size) for brand in BRANDS for kind in shelf.kinds for size in shelf.sizes]
        for brand, kind, size in luck.sample(choices, shelf.products):
            amount = shelf.sizes[size]
            bulk_discount = (amount / min(shelf.sizes.values())) ** -0.08
            price = _shop_price(amount * shelf.usual_price * bulk_discount * luck.lognormvariate(0, 0.22))
            former = _shop_price(price * luck.uniform(1.15, 1.6)) if luck.random() < 0.15 else None
            rating, reviews = round(luck.triangular(2.8, 5, 4.5), 1), round(math.exp(luck.uniform(0.5, 7)))
            title = f"{brand} {kind} {name} {size}"
            products.append(
                GroceryItem(1001 + len(products), title, brand, name, amount, price, former, rating, reviews)
            )
    rice = sorted(
        (each for each in products if each.shelf == "Rice"), key=lambda each: each.price / each.size
    )
    products = [each._replace(in_stock=each not in rice[:_SOLD_OUT]) for each in products]
    products.append(GroceryItem(1001 + len(products), _SACK, "Dunlin", "Rice", 20, 27.99, None, 4.4, 61))
    luck.shuffle(products)
    return {product.id: product for product in products}


@functools.cache
def load_greens() -> dict[int, GroceryItem]:
    """The second shop has most of the same products, no tea, and prices of its own."""
    luck = random.Random(29)
    return {
        each.id: each._replace(
            price=_shop_price(each.price * _AT_GREENS.get(each.shelf, 1) * luck.uniform(0.9, 1.1)),
            former_price=None,
        )
        for each in sorted(load_groceries().values())
        if each.shelf != "Tea" and luck.random() < _SHARE_AT_GREENS
    }


def search_groceries(
    params: Mapping[str, str], products: Mapping[int, GroceryItem] | None = None
) -> Matches[GroceryItem]:
    """Among these products, or else the first shop's."""
    low, high = number_in(params, "price_min", 0), number_in(params, "price_max", math.inf)
    words, sort = params.get("q", "").lower().split(), params.get("sort") or "featured"
    if sort not in SORTS:
        raise BadSearch(f"There is no order called {sort!r}.")
    found = [
        product
        for product in (products or load_groceries()).values()
        if low <= product.price <= high and all(word in product.title.lower() for word in words)
    ]
    if sort != "featured":
        found.sort(key=lambda product: product.price, reverse=sort == "price-desc")
    page, shown = one_page(params)
    return Matches(found[shown], len(found), page)


def _shop_price(amount: float) -> float:
    """It ends in a nine."""
    return round(math.ceil(amount * 10) / 10 - 0.01, 2)
