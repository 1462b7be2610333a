"""The grocery aisle's HTML."""

from collections.abc import Mapping, Sequence
from html import escape

from rerank_proxy.demo.groceries import BRANDS, DECOYS, SHELVES, SORTS, GroceryItem
from rerank_proxy.demo.layout import Aisle, range_fields
from rerank_proxy.demo.stock import Matches

AISLE = Aisle(
    "/groceries",
    "groceries",
    "Made-up groceries, nothing for sale",
    "The products, brands and reviews in this aisle are made up.",
    SORTS,
)
GREENS = AISLE._replace(shop="Greens", tagline="A second made-up shop, to compare with", has_diamonds=False)

BASKET_PATH = f"{AISLE.path}/basket"

_SHAPES = {"Coffee": "bag", "Rice": "bag", "Olive Oil": "bottle", "Hand Soap": "bottle"}


def search_page(aisle: Aisle, matches: Matches[GroceryItem], params: Mapping[str, str]) -> str:
    cards = "\n".join(_card(product) for product in matches.shown)
    nothing = "" if matches.shown else '<p class="none">Nothing matches. Try other words.</p>'
    title, noun = (
        params.get("q", "").strip().capitalize() or "Groceries",
        "product" + "s" * (matches.total != 1),
    )
    return aisle.page(
        title,
        f"""<main class="search">{_filters(params)}
<section><header><h1>{escape(title)}</h1><p class="total">{matches.total:,} {noun}</p>
{AISLE.sort_links(params)}</header>
<ol class="results groceries">
{cards}
</ol>{nothing}{AISLE.pager(matches, params)}</section></main>""",
    )


def item_page(aisle: Aisle, product: GroceryItem) -> str:
    return aisle.page(
        product.title,
        f"""<main class="item">{_picture(product)}<section><h1>{product.title}</h1>
{_rating(product)}{_cost(product)}{_buying(product)}{AISLE.home_link}</section></main>""",
    )


def basket_page(aisle: Aisle, products: Sequence[GroceryItem]) -> str:
    lines = "".join(f"<dt>{each.title}</dt><dd>£{each.price:.2f}</dd>" for each in products)
    total = f"<dt>Total</dt><dd><b>£{sum(each.price for each in products):.2f}</b></dd>"
    emptying = f'<form method="post" action="{BASKET_PATH}"><button>Empty the basket</button></form>'
    contents = f"<dl>{lines}{total}</dl>{emptying}" if products else "<p>It is empty.</p>"
    return aisle.page("Basket", f'<main class="basket"><h1>Basket</h1>{contents}{AISLE.home_link}</main>')


def _buying(product: GroceryItem) -> str:
    if not product.in_stock:
        return '<p class="stock">Sold out</p>'
    return (
        f'<form class="buy" method="post" action="{BASKET_PATH}">'
        f'<button name="add" value="{product.id}">Add to basket</button></form>'
    )


def _card(product: GroceryItem) -> str:
    return (
        f'<li data-id="{product.id}">{_picture(product)}'
        f'<h2><a href="{AISLE.path}/{product.id}">{product.title}</a></h2>'
        f"{_rating(product)}{_cost(product)}{_buying(product)}</li>"
    )


def _rating(product: GroceryItem) -> str:
    return (
        f'<p><span class="star">★</span> <span class="rating">{product.rating}</span>'
        f' · <span class="reviews">{product.reviews:,}</span> reviews</p>'
    )


def _cost(product: GroceryItem) -> str:
    former = f' <del class="former">£{product.former_price:.2f}</del>' if product.former_price else ""
    return f'<p class="cost"><b class="price">£{product.price:.2f}</b>{former}</p>'


def _picture(product: GroceryItem) -> str:
    """Larger packs are drawn a little larger."""
    scale = min(1, product.size / max((SHELVES | DECOYS)[product.shelf].sizes.values())) ** 0.17
    return (
        f'<svg class="brand-{BRANDS.index(product.brand)}" viewBox="-90 -50 180 100" aria-hidden="true">'
        f'<use href="#{_SHAPES.get(product.shelf, "box")}" transform="scale({scale:.2f})"/></svg>'
    )


def _filters(params: Mapping[str, str]) -> str:
    words = f'<label>Search<input type="search" name="q" value="{escape(params.get("q", ""))}"></label>'
    shelves = "".join(f'<a href="{AISLE.link({}, q=shelf.lower())}">{shelf}</a>' for shelf in SHELVES)
    form = AISLE.form(words + range_fields("price", "Price, £", params), params)
    return f'<aside>{form}<nav class="shelves" aria-label="Shelves">{shelves}</nav></aside>'
