"""What a row may say of its offer on any site, though no catalog lists it."""

from rerank_core.query import Row

IN_STOCK = "in_stock"
FORMER_PRICE = "former_price"
DEAL_NAMES = ("member_price", "multibuy_price")
"""Lower prices that not everybody pays. No filter or sort on `price` says anything of them."""
OFFER_NAMES = (IN_STOCK, *DEAL_NAMES)
USUAL_PRICE = "usual_price"
"""What a row costs as a rule. It comes from earlier visits, so no site can filter or sort by it."""


def is_sold_out(row: Row) -> bool:
    return row.values.get(IN_STOCK) == 0
