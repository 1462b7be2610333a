"""Shops that have as little in common as possible, for the learner to meet for the first time."""

from tests.support.unlike_shops import apis, markets, stores
from tests.support.unlike_shops.base import Shop

__all__ = ["SHOPS", "Shop", "apis", "markets", "stores"]

SHOPS = Shop.__subclasses__()
