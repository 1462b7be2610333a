"""What the popup does with a draft: show it, and let the user correct it."""

import json

import pytest
from selectolax.lexbor import LexborHTMLParser

from rerank_proxy.errors import UserError
from rerank_proxy.learn import Examples, NotLearnt, confirm, study
from rerank_proxy.messages import Request, Response
from tests.support.learning import shown_by
from tests.support.unlike_shops import apis, markets, stores
from tests.support.unlike_shops.base import MENU, document


async def test_the_selectors_lead_to_the_values_that_were_read():
    shop = markets.GermanCars()
    exchanges = await shown_by(shop)
    draft = study(exchanges, "shop")
    cars = LexborHTMLParser(exchanges[-1][1].body).css(draft.rows_selector)
    stock = {item["id"]: item for item in shop.stock}
    assert len(cars) == shop.size
    for row, car in zip(draft.rows(), cars, strict=True):
        assert row.values == {name: stock[row.id][name] for name in ("price", "mileage", "power")}
        assert row.texts["price"].split() == car.css_first(draft.value_selectors["price"]).text().split()


async def test_it_tells_which_examples_it_has():
    exchanges = await shown_by(apis.Attributes())
    assert study(exchanges[:1], "shop").examples == Examples(range=False, sort=False, page=False)
    assert study(exchanges, "shop").examples == Examples(range=True, sort=True, page=False)
    assert study(await shown_by(apis.ScriptState()), "shop").examples.page


async def test_the_search_is_found_among_an_apps_other_requests():
    shop = apis.PostedCursor()
    plain, ranged = await shown_by(shop)
    picks = json.dumps([{"id": n, "name": f"Pick {n}", "price": n * 7.5, "rating": n % 5} for n in range(40)])
    earlier = Request(plain[0].url, "POST", body=plain[0].body.replace(b"kettle", b"ke"))
    noise = [
        (Request(f"{shop.origin}/"), Response(document(f"<ul>{MENU}</ul>").encode())),
        (Request(f"{shop.origin}/api/picks?user=4"), Response(picks.encode())),
        (Request(f"{shop.origin}/api/events", "POST", body=b'{"seen": 3}'), Response(b'{"ok": true}')),
        (Request(f"{shop.origin}/logo.png"), Response(bytes(range(256)))),
        (Request(f"{shop.origin}/api/search", "OPTIONS"), Response(b"", status=204)),
        (earlier, await shop.send(earlier)),
    ]
    draft = study([*noise[:3], ranged, *noise[3:], plain], "shop")
    assert [table.answer.request for table in draft.tables] == [plain[0], ranged[0]]
    assert draft.rows_selector is None and draft.rows()[0].title


async def test_a_batch_of_answers_is_not_taken_for_the_rows():
    class Batched(apis.SearchWords):
        examples = ("/search/code?q=tetris", "/search/code?q=tetris+stars:0..9000")  # the same first page

        def show(self, rows, total):
            extra = [super().show(rows[5:7], total)] * (":" in self.params["q"])
            return {"results": [super().show(rows, total), *extra]}

    assert study(await shown_by(Batched()), "shop").frame.results.rows == "results[0].items"


async def test_a_renamed_field_keeps_its_filter():
    shop = markets.GermanCars()
    draft = study(await shown_by(shop), "shop")
    draft.rename("mileage", "km")
    assert (await confirm(draft, shop.send)).site.profile.fields["km"].filter == (
        "km_von={min}",
        "km_bis={max}",
    )


@pytest.mark.parametrize(
    "kind, name, shown", [(markets.GermanCars, "power", "{:.0f} kW"), (apis.PostedCursor, "rating", "★ {}")]
)
@pytest.mark.parametrize("knows_the_row", [True, False])
async def test_a_clicked_value_becomes_a_field(kind, name, shown, knows_the_row):
    shop = kind()
    draft = study(await shown_by(shop), "shop")
    before = draft.rows()
    draft.remove(name)
    draft.add_field("mine", shown.format(before[3].values[name]), before[3].id if knows_the_row else None)
    assert [row.values["mine"] for row in draft.rows()] == [row.values[name] for row in before]
    assert "mine" in (await confirm(draft, shop.send)).site.profile.fields


@pytest.mark.parametrize(
    "edit, message",
    [
        (lambda draft: draft.rename("price", "two words"), "letters, digits"),
        (lambda draft: draft.rename("price", "weight"), "named weight already"),
        (lambda draft: draft.rename("cost", "x"), "There are: price, weight"),
        (lambda draft: draft.add_field("x", "Sold out"), "holds no number. Click the value itself"),
        (lambda draft: draft.add_field("x", "987654321"), "No row has"),
        (lambda draft: draft.add_field("x", draft.rows()[0].texts["price"]), "read already, as price"),
    ],
)
async def test_a_bad_edit_says_why_and_changes_nothing(edit, message):
    draft = study(await shown_by(stores.Cards()), "shop")
    with pytest.raises(UserError, match=message):
        edit(draft)
    assert list(draft.fields) == ["price", "weight", "former_price"]


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"\xff\xfe\0",
        b"[]",
        b"null",
        b"[" * 500,
        b'{"a": [[], []]}',
        document("<div id=app></div>").encode(),
    ],
)
def test_an_answer_without_results_says_what_would_help(body):
    with pytest.raises(NotLearnt, match=r"the list of results\. Show a search"):
        study([(Request("http://shop.test/"), Response(body))], "shop")


async def test_parameters_that_no_template_could_hold_are_left_alone():
    shop = markets.PlainTable()
    shop.examples = [f"{path}&sort={{x}}&=5&order=a%26b%3Dc" for path in shop.examples]
    assert (await confirm(study(await shown_by(shop), "shop"), shop.send)).site.profile.fields["rent"].filter


async def test_other_categories_of_the_site_are_covered_but_its_item_pages_are_not():
    shop = markets.Hydrated()
    site = (await confirm(study(await shown_by(shop), "shop"), shop.send)).site
    assert site.may_be_search("GET", f"{shop.origin}/homes/leeds")
    assert not site.may_be_search("GET", f"{shop.origin}/home/123456")
