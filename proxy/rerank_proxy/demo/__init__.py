"""A small shop of real diamonds to try Rerank on. The shop knows nothing of Rerank."""

from rerank_proxy.demo.shop import SEARCH_PATH, make_shop, running_shop, shop_profile

__all__ = ["SEARCH_PATH", "make_shop", "running_shop", "shop_profile"]
