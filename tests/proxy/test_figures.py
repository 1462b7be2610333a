import pytest

from rerank_core import Catalog, Field, Formula, Row
from rerank_proxy.figures import Figures

ROW = Row(
    "a",
    {"price": 6.56, "former_price": 8.2, "rating": 4.7, "reviews": 1900, "area": 40, "year": 2019, "cut": 1},
    title="Alder Beans 2 x 250 g",
)


def figures(text, unit="GBP", locale="en_GB"):
    plain = map(Field, ("former_price", "shipping", "rating", "reviews", "year"))
    fields = (
        Field("price", unit=unit),
        Field("area", unit="m²"),
        Field.choice("cut", ["Fair", "Good"]),
        *plain,
    )
    return Figures(Catalog(fields, 1, locale=locale), Formula.parse(text, fields))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("price / kg", "£13.12/kg"),
        ('(price / kg) * (1 - 0.2 * has("alder")) where rating >= 4', "£13.12/kg"),
        ('price / kg - 3 * has("alder")', "£13.12/kg"),
        ("price", "£6.56"),
        ("price + default(shipping, 2)", "£8.56 in all"),
        ("price / area", "£0.16/m²"),
        ("price / reviews", "£0.0035/reviews"),
        ("-kg", "500 g"),
        ("-area", "area 40 m²"),
        ("-(rating * reviews + 70) / (reviews + 20)", "4.7 ★ (1,900)"),
        ("price / default(former_price, price)", "20% off"),
        ("price - 800 * year - cut", "£6.56 · year 2019 · cut Good"),
    ],
)
def test_a_figure_is_written_as_a_shopper_would(formula, expected):
    assert figures(formula).figure(ROW, 1) == expected


@pytest.mark.parametrize(
    ("unit", "locale", "price", "expected"),
    [
        ("EUR", "de_DE", 1234.5, "1.234,50 €"),
        ("$", "en_CA", 5, "$5.00"),
        ("kr", "da_DK", 19.5, "19,50 kr"),
        ("JPY", "en_US", 980, "¥980"),
        ("USD", "en_US", 250000, "$250,000"),
        ("", "", 5, "5.00"),
    ],
)
def test_money_is_in_the_sites_currency_and_manner(unit, locale, price, expected):
    figure = figures("price", unit, locale).figure(Row("a", {"price": price}), price)
    assert figure.replace("\xa0", " ") == expected


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("price / litre", "No volume found"),
        ("price + shipping", "No shipping found"),
        ("price / kg", "Weight unsure"),
        ("price / kg where rating > 4.8", "£13.12/kg"),
    ],
)
def test_a_row_without_a_score_says_why(formula, expected):
    assert figures(formula).figure(ROW, None) == expected


def test_large_prices_per_unit_are_all_written_without_cents():
    rows = [Row("a", {"price": price, "area": 7}) for price in (9560, 9800)]
    assert [figures("price / area").figure(row, 1) for row in rows] == ["£1,366/m²", "£1,400/m²"]


def test_facts_hold_every_value_and_size():
    facts = figures("price").facts(ROW)
    assert (facts["price"], facts["former_price"], facts["kg"]) == ("£6.56", "£8.20", "500 g")


def test_a_range_of_prices_keeps_both_ends():
    assert figures("price").facts(Row("a", {"price": 15}, {"price": 30}))["price"] == "£15.00 – £30.00"


def test_the_figure_names_the_deal_that_it_is_for():
    row = Row("a", {"price": 6.0, "member_price": 5.0, "multibuy_price": 4.0}, title="Beans 500 g")
    plain = figures("price / kg")
    members = Figures(plain._catalog, plain.formula.paying(["member_price"]))
    assert (plain.figure(row, 12), members.figure(row, 10)) == ("£12.00/kg", "£10.00/kg, member price")


def test_what_is_sold_out_says_so():
    row = Row("a", {"price": 6.0, "in_stock": 0.0})
    assert figures("price").figure(row, None) == "Sold out"
    assert figures("price where in_stock = 0").figure(row, 6) == "£6.00, sold out"


@pytest.mark.parametrize("locale", ["de_DE", "de-DE", "de-de"])
def test_a_locale_may_be_written_as_pages_write_it(locale):
    german = figures("price / kg", "EUR", locale)
    assert (german.figure(ROW, 13.12), german.text("rating", 4.7)) == ("13,12\xa0€/kg", "4,7 ★")
