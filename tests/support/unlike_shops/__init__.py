"""Shops that have as little in common as possible, for the learner to meet for the first time."""

from tests.support.unlike_shops import apis, markets, stores
from tests.support.unlike_shops.base import Shop
from tests.support.unlike_shops.mixed import Mixed

__all__ = ["SHOPS", "Mixed", "Shop", "apis", "markets", "stores"]

SHOPS = [kind for kind in Shop.__subclasses__() if kind is not Mixed]
