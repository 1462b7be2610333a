"""Each platform's file, against a shop that shows none of its controls and takes only its spellings."""

import re

import pytest

from rerank_proxy.learn.platforms import every_platform
from tests.support.learning import learn_and_rank, variant
from tests.support.unlike_shops.ordinary import HostedSearch, Ordinary

SIGNS = {
    "Shopify": '<img src="//cdn.shopify.com/a">',
    "WooCommerce": '<hr class="woocommerce-page">',
    "Magento": "<hr data-mage-init>",
    "PrestaShop": '<hr class="faceted-slider" data-slider-label="Prix" data-slider-unit="€">',
    "Shopware": '<hr class="cms-element-product-listing">',
    "BigCommerce": '<img src="//cdn11.bigcommerce.com/s-1">',
    "Salesforce": '<img src="/on/demandware.static/a">',
}
# The lower and the upper bound, the sort with its two values, and the page.
SPELLINGS = {
    "Shopify": "filter.v.price.gte filter.v.price.lte sort_by price-ascending price-descending page",
    "WooCommerce": "min_price max_price orderby price price-desc paged",
    "Magento": "price price product_list_dir asc desc p",
    "PrestaShop": "q q order product.price.asc product.price.desc page",
    "Shopware": "min-price max-price order price-asc price-desc p",
    "BigCommerce": "min_price max_price sort priceasc pricedesc page",
    "Salesforce": "pmin pmax srule price-low-to-high price-high-to-low page",
}


@pytest.mark.parametrize("name", SIGNS)
async def test_a_platforms_spellings_are_put_to_the_site(name):
    low, high, key, asc, desc, page = SPELLINGS[name].split()

    def bounds(_, params):
        if low != high:
            return params.get(low), params.get(high)
        return re.fullmatch(r"(?:Prix-€-)?([\d.]*)-([\d.]*)", params.get(low, "-")).groups()

    shop = variant(
        Ordinary,
        controls=SIGNS[name],
        page_key=page,
        bounds=bounds,
        order=lambda _, params: {asc: "price", desc: "-price"}.get(params.get(key)),
    )
    price = (await learn_and_rank(shop)).fields["price"]
    assert price.filter[0].startswith(low) and asc in price.sort.asc and desc in price.sort.desc


async def test_opencart_sorts_by_two_terms_that_only_its_menu_would_show():
    def order(_, params):
        return params.get("sort") == "p.price" and {"ASC": "price", "DESC": "-price"}[params["order"]]

    shop = variant(Ordinary, controls='<a href="/index.php?route=common/home">Home</a>', order=order)
    sorts = (await learn_and_rank(shop)).fields["price"].sort
    assert (sorts.asc, sorts.desc) == ("sort=p.price&order=ASC", "sort=p.price&order=DESC")


async def test_a_shop_that_has_switched_its_platforms_features_off_is_not_said_to_have_them():
    price = (await learn_and_rank(variant(Ordinary, controls=SIGNS["Shopify"]))).fields["price"]
    assert not price.filter and not price.sort.asc


async def test_a_hosted_search_is_learnt_from_its_one_request():
    profile = await learn_and_rank(HostedSearch())
    search = profile.search
    assert (search.first_page, search.max_page_size, search.depth) == (0, 200, 1000)
    assert search.strict == "body.requests.0.params.removeWordsIfNoResults=none"
    assert profile.fields["price"].filter[0] == "body.requests.0.params.filters=price >= {min}"


def test_every_file_gives_its_evidence_and_only_one_is_for_any_site():
    assert all(platform.evidence for platform in every_platform())
    assert sum(not platform.signs for platform in every_platform()) == 1


async def test_a_list_that_is_cheapest_first_anyway_confirms_no_sort():
    shop = variant(Ordinary, controls=SIGNS["Shopify"], order=lambda *_: "price")
    assert not (await learn_and_rank(shop)).fields["price"].sort.asc
