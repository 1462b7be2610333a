"""Some weeks of made-up visits to the demo's grocer, so that a newcomer sees charts and an alert."""

import random
import time
from collections.abc import Iterator

from rerank_core.index.prices import Product, Sighting
from rerank_proxy.demo import groceries
from rerank_proxy.demo.groceries import load_greens, load_groceries
from rerank_proxy.demo.shop import GROCERY_PATH
from rerank_proxy.demo.stage import GROCERY_SITE, Demo
from rerank_proxy.engine.watching.watcher import Watcher, best_of
from rerank_proxy.saved.searches import ListFile, SavedSearch, with_added

_DAYS_AGO = (63, 56, 49, 21, 14, 7)
_SHELVES = ("Coffee", "Olive Oil")
_WATCHED = SavedSearch("olive oil", "1 l", watched=True, below=5.5)
_HONEST_DISCOUNTS = 0.7
_BEST_BEFORE = (1.3, 1.3, 1.12, 1.3, 1.35, 1.35)  # times today's


async def invent_past(demo: Demo) -> None:
    services, now = demo.proxy.engine.services, time.time()
    times = [now - days * 86400 for days in _DAYS_AGO]
    aisle = demo.shop_url.rpartition("/")[0] + GROCERY_PATH
    shelved = (each for each in load_groceries().values() if each.shelf in _SHELVES)
    await services.work(
        services.store.note_prices, [seen for each in shelved for seen in _past(each, times, aisle)]
    )

    # The watch is checked for real. Its earlier checks are made up, as dearer than the best of today.
    oils = (
        each
        for shop in (load_groceries(), load_greens())
        for each in shop.values()
        if each.shelf == "Olive Oil"
    )
    best, search = (
        min(each.price / each.size for each in oils),
        best_of(_WATCHED, ("GBP", "price / litre", "")),
    )
    earlier = [
        Sighting(search, at, round(best * more, 2)) for at, more in zip(times, _BEST_BEFORE, strict=True)
    ]
    await services.work(services.store.note_prices, earlier)
    with ListFile(demo.home).editing() as things:
        things[:] = with_added(things, [_WATCHED])
    await Watcher(services, demo.proxy.engine.sites).check([_WATCHED])


def _past(product: groceries.GroceryItem, times: list[float], aisle: str) -> Iterator[Sighting]:
    """Most prices have held still. Some have just fallen or risen, and a few packs have shrunk."""
    luck = random.Random(product.id)
    factor, larger = luck.choices([(1, 1), (1.25, 1), (0.9, 1), (1, 1.1)], [6, 3, 1, 1])[0]
    if product.former_price and luck.random() < _HONEST_DISCOUNTS:
        factor = product.former_price / product.price
    on_offer, measure = luck.randrange(2 * len(times)), groceries.SHELVES[product.shelf].unit
    for visit, at in enumerate(times):
        yield Sighting(
            Product(GROCERY_SITE, str(product.id), "GBP"),
            at,
            round(product.price * factor * (0.85 if visit == on_offer and factor != 1 else 1), 2),
            product.title if larger == 1 else f"{product.title}, in its former pack",
            f"{aisle}/{product.id}",
            size=(measure, round(product.size * larger, 6)),
        )
