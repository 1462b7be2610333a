"""Sizes that a row shows apart from its title."""

import pytest

from rerank_core.derived import sizes_of
from tests.support.profiles import page, read, read_json, row


def sizes(title, price, inside, locale="en_GB"):
    html = page(row(1, price, f"<h2>{title}</h2>{inside}"))
    return sizes_of(read(html, locale=locale).page.rows[0], locale)


@pytest.mark.parametrize(
    ("title", "price", "inside", "wanted"),
    [
        ("Cheese", "£3.00", "<p>£1.20/100g</p>", {"kg": 0.25}),
        ("Cheese", "£3.00", "<p><b>£12.00</b> <i>per kg</i></p>", {"kg": 0.25}),
        ("Cheese", "£3.00", "<p>£12<sup>00</sup><i>/kg</i></p>", {"kg": 0.25}),
        ("Juice", "£1.20", "<p>(8p/100ml)</p>", {"litre": 1.412}),  # 8p is rough, so the least that fits
        ("Eggs", "£3.00", "<p>£0.25 each</p>", {"piece": 12}),
        ("Beans x3 200g", "£1.80", "<p>£3.00/kg</p>", {"kg": 0.6, "piece": 3}),
        ("Tea 227g", "£2.00", "<p>£0.88/100g</p>", {"kg": 0.227}),
        ("Oats", "£2.00", "<p><del>£8.00/kg</del> £4.00/kg</p>", {"kg": 0.5}),
        ("Oats", "£2.00", "<p>£4.00/kg</p><p>With a card</p><p>£3.00/kg</p>", {"kg": 0.5}),
        ("Oats", "£2.00", "<p>750 g</p>", {"kg": 0.75}),
        ("Cola", "£4.00", "<p>6 x 330ml</p>", {"litre": 1.98, "piece": 6}),
        ("Oats 500 g", "£2.00", "<dl><dt>Size</dt><dd>2 x 500 g</dd></dl>", {"kg": 1, "piece": 2}),
    ],
)
def test_a_unit_price_or_a_size_of_its_own_gives_the_size(title, price, inside, wanted):
    assert sizes(title, price, inside) == pytest.approx(wanted)


def test_in_other_languages():
    assert sizes("Reis", "1,99 €", "<p>1 kg = 3,98 €</p>", "de_DE") == {"kg": 0.5}
    assert sizes("Riz", "2,00 €", "<p>4,00 € le kilo</p>", "fr_FR") == {"kg": 0.5}
    assert sizes("Wein", "6,00 €", "<p><b>Inhalt:</b> 0,75 Liter</p>", "de_DE") == {"litre": 0.75}
    assert sizes("Nuts", "$4.00", "<p>(25.0 ¢/oz)</p>", "en_US") == {"kg": pytest.approx(0.4536)}


@pytest.mark.parametrize(
    "inside",
    [
        "<p>£4.00 each</p>",
        "<p>£3.50 each if you buy three</p>",
        "<p>330ml</p>",
        "<p>1 piece</p>",
        "<p>12 pieces left</p>",
        "<p>Delivery £1.00 per kg</p>",
        "<p><b>Maximum load:</b> <i>20 kg</i></p>",
        "<select><option>5 kg</option></select>",
        "<ul><li>1 kg</li><li>5 kg</li></ul>",
        "<p>£9.99/month</p>",
        "<p><i>Goes with our T-shirt</i> <b>£9</b></p>",
    ],
)
def test_other_texts_leave_the_titles_size_alone(inside):
    assert sizes("Cola 6 x 330ml", "£4.00", inside) == {"litre": 1.98, "piece": 6}


def test_in_json():
    items = [
        {"id": 1, "price": 3, "pricing": {"base": "£1.20/100g"}},
        {"id": 2, "price": 3, "packSize": "750 ml", "weight": "2 kg", "variants": [{"size": "5 l"}]},
        {"id": 3, "pricing": {"base": "£1.20/100g"}},
    ]
    assert [each.sizes for each in read_json({"items": items}).page.rows] == [
        {"kg": 0.25},
        {"litre": 0.75},
        {},
    ]


def test_pints_that_cost_pounds_are_british():
    sizes = [read(page(row(1, price, "<h2>Milk 4 pints</h2>"))).page.rows[0] for price in ("£1.65", "$1.65")]
    assert [round(sizes_of(each, "en_US")["litre"], 2) for each in sizes] == [2.27, 1.89]


def test_a_price_by_the_pound_is_for_a_pound_whatever_the_case_weighs():
    found = read(page(row(1, "$0.59/lb", "<h2>Bananas, 40 lb</h2>"))).page.rows[0]
    assert sizes_of(found, "en_US")["kg"] == pytest.approx(0.4536, rel=0.001)


@pytest.mark.parametrize(
    ("title", "multiplier", "wanted"),
    [
        ("Cat food 12 x 100 g", 12, {"kg": 0.1, "piece": 1}),
        ("Ham 2.5 kg", 2.5, {"kg": 1}),
        ("Cat food 100 g", 12, {"kg": 0.1}),
        ("Cat food 12 x 100 g", 1, {"kg": 1.2, "piece": 12}),
    ],
)
def test_a_price_for_one_unit_of_a_pack_buys_only_that_unit(title, multiplier, wanted):
    item = {"id": 1, "name": title, "price": 3, "sku": {"unitMultiplier": multiplier}}
    assert sizes_of(read_json({"items": [item]}).page.rows[0], "en_US") == pytest.approx(wanted)
