"""Categories and keywords are the same search, where the site shows that they are."""

import pytest

from rerank_proxy.fetch import search_by_words
from rerank_proxy.messages import Request, Response
from tests.support.learning import learn, variant
from tests.support.unlike_shops.base import WORDS
from tests.support.unlike_shops.ordinary import Ordinary

FORM = (
    '<form action="/"><input type="search" name="s"><input type="hidden" name="post_type" value="a"></form>'
)


def links(folder, *names):
    return "".join(f'<a href="/{folder}/{name}/">{name}</a>' for name in names)


def is_search(site, address):
    return site.read_request(Request(f"http://shop.test{address}")) is not None


async def test_categories_and_the_search_box_are_covered_but_not_the_front_page():
    site = (await learn(variant(Ordinary, controls=FORM + links("category", "tea", "rice", "oil")))).site
    assert is_search(site, "/category/nuts/") and is_search(site, "/?s=tea&post_type=a")
    assert not is_search(site, "/") and not is_search(site, "/item/1")


async def test_one_script_may_draw_every_page_of_the_shop():
    form = (
        '<form action="/index.php"><input name="keyword"><input type="hidden" name="main_page" value="find">'
    )
    shop = variant(Ordinary, controls=f"{form}</form>", examples=("/index.php?main_page=index&cPath=2",))
    site = (await learn(shop)).site
    searches = ["main_page=index&cPath=7&page=2", "main_page=find&keyword=tea"]
    others = ["main_page=index", "main_page=product_info&cPath=2&products_id=5", "main_page=shopping_cart"]
    assert [query for query in searches + others if is_search(site, f"/index.php?{query}")] == searches
    assert site.profile.search.page == "page={page}"


async def test_a_keyword_with_few_matches_may_word_its_total_in_another_way():
    def show(shop, rows, total):
        shop.more &= "s=" not in shop.request.url
        return Ordinary.show(shop, rows, total)

    def count(shop, total):
        return "Showing all" if "s=" in shop.request.url else Ordinary.count(shop, total)

    site = (await learn(variant(Ordinary, controls=FORM, show=show, count=count))).site
    assert is_search(site, "/?s=tea&post_type=a")


@pytest.mark.parametrize("address", ["/?s=kettle&post_type=a", "/category/tea/?min_price=500"])
async def test_a_place_may_say_in_its_own_words_that_nothing_matches(address):
    def bounds(_, params):
        is_stocked = params.get("s", "oak").title() in WORDS
        return params.get("min_price") if is_stocked else 1000, params.get("max_price")

    def show(shop, rows, total):
        page = Ordinary.show(shop, rows, total).replace('<p class="count">0 products</p>', "")
        return page.replace("No products found", "Nothing here") if address[:3] in shop.request.url else page

    controls = FORM + links("category", "tea", "rice", "oil")
    shop = variant(Ordinary, controls=controls, bounds=bounds, show=show)
    search = (await learn(shop)).site.read_request(Request(shop.origin + address))
    assert not search.read(search.query, await shop.send(search.request)).page.rows


async def test_the_name_around_the_words_for_no_matches_is_preferred():
    def show(shop, rows, total):
        sorry = '<p class="sorry">No products found</p>'
        return Ordinary.show(shop, rows, total).replace(sorry, f'<div class="no-results">{sorry}</div>')

    def bounds(_, params):
        return params.get("min_price"), params.get("max_price")

    site = (await learn(variant(Ordinary, bounds=bounds, show=show))).site
    assert site.profile.results.empty == ".no-results"


async def test_an_action_in_the_address_stays_out_of_the_profile():
    learnt = await learn(variant(Ordinary, examples=("/goods?add-to-cart=7",)))
    assert is_search(learnt.site, "/goods") and "add-to-cart" not in learnt.text


async def test_a_folder_of_other_pages_is_not_covered():
    def answer(shop, request):
        return Response(b"<html><p>Hi</p></html>") if "/c/" in request.url else Ordinary.answer(shop, request)

    site = (await learn(variant(Ordinary, controls=links("c", "a", "b", "d"), answer=answer))).site
    assert not is_search(site, "/c/a/")


async def test_a_link_that_might_do_something_is_never_followed():
    shop = variant(Ordinary, controls=links("account", "logout", "orders", "delete"))
    await learn(shop)
    assert not any("/account/" in request.url for request in shop.requests)


async def test_numbered_categories_are_listed_and_no_other_page_is():
    menu = "".join(
        f'<a href="/{path}">x</a>' for path in ("3-tea", "4-rice", "5-oil", "my-account", "7-tea.html")
    )
    site = (await learn(variant(Ordinary, controls=menu, examples=("/6-pets",)))).site
    assert all(is_search(site, path) for path in ("/3-tea", "/5-oil?page=2", "/6-pets"))
    assert not any(is_search(site, path) for path in ("/my-account", "/7-tea.html", "/9-terms"))


async def test_the_search_by_keyword_is_stored_without_the_forms_token():
    form = FORM.replace("</form>", '<input type="hidden" name="csrf" value="k3y"></form>')
    learnt = await learn(variant(Ordinary, controls=form))
    assert search_by_words(learnt.site, "oat milk").request.url == "http://shop.test/?s=oat+milk&post_type=a"
    assert "k3y" not in learnt.text


@pytest.mark.parametrize("heeds_words", [True, False])
async def test_the_usual_address_counts_only_if_other_words_empty_it(heeds_words):
    def bounds(_, params):
        return 1000 * (heeds_words and params.get("q", "oak").title() not in WORDS), None

    site = (await learn(variant(Ordinary, bounds=bounds))).site
    assert bool(search_by_words(site, "oak")) == heeds_words


@pytest.mark.parametrize(
    ("keys", "controls"),
    [
        (("pfrom", "pto"), "by Zen Cart"),
        (("price_from", "price_to"), FORM),
        (("cost_min", "cost_max"), FORM),
    ],
    ids=["the platform's", "a common one", "the search page's own"],
)
async def test_a_filter_that_only_the_search_has_is_that_variants_own(keys, controls):
    def bounds(_, params):
        low, high = map(params.get, keys) if {"keyword", "s"} & {*params} else (None, None)
        return (1000 if low and not high else low), high  # a lower bound alone finds nothing

    def show(shop, rows, total):
        form = '<form><input type="number" name="cost_min"><input type="number" name="cost_max"></form>'
        shop.controls = controls + form * ("cost_min" in keys and "post_type" in shop.request.url)
        return Ordinary.show(shop, rows, total)

    examples = ("/index.php?main_page=index&cPath=2",)
    learnt = await learn(variant(Ordinary, bounds=bounds, show=show, examples=examples))
    price = search_by_words(learnt.site, "oak").catalog["price"]
    assert (price.filter, price.low_stops, price.high_stops) == ("range", None, None)
    assert not learnt.site.profile.fields["price"].filter and "No filter" not in " ".join(learnt.notes)


async def test_a_short_category_gives_way_to_a_long_one_and_both_are_counted():
    def answer(shop, request):
        shop.stock = stock[:5] if "/few/" in request.url else stock
        return Ordinary.answer(shop, request)

    def count(shop, total):
        return f"Showing 1 to 12 of {total} results" if total > 12 else f"Showing all {total} results"

    menu = links("category", "tea", "rice", "oil")
    shop = variant(Ordinary, controls=menu, answer=answer, count=count, examples=("/few/",))
    stock = shop.stock
    site = (await learn(shop)).site
    assert (site.profile.search.page, site.profile.search.page_size) == ("page={page}", 12)
    searches = [site.read_request(Request(shop.origin + path)) for path in ("/few/", "/category/nuts/")]
    assert [each.read(each.query, shop.answer(each.request)).page.total for each in searches] == [5, 400]


async def test_the_element_around_the_rows_may_have_another_id_in_a_category():
    def show(shop, rows, total):
        name = "aisle" if "/category/" in shop.request.url else "found"
        return Ordinary.show(shop, rows, total).replace('class="grid"', f'id="{name}" class="grid"')

    shop = variant(Ordinary, controls=links("category", "tea", "rice", "oil"), show=show)
    search = (await learn(shop)).site.read_request(Request(f"{shop.origin}/category/nuts/"))
    assert len(search.read(search.query, shop.answer(search.request)).page.rows) == 12
