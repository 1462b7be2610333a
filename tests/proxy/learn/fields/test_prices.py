import json

import pytest

from tests.support.one_page import PRICES, card, found_in, page_of, values_of


def shop(usual, sale=None, head=""):
    """Every third row is on sale. The blanks are the price, a higher amount and a lower one."""

    def markup(number, price):
        amounts = {"price": price, "high": price * 1.2, "low": price / 4, "monthly": price / 12}
        texts = {name: f"{amount:.2f}" for name, amount in amounts.items()}
        units, cents = texts["price"].split(".")
        return (sale if sale and number % 3 == 0 else usual).format(**texts, units=units, cents=cents)

    return found_in(page_of("".join(card(n, markup(n, price)) for n, price in enumerate(PRICES)), head))


@pytest.mark.parametrize(
    ("usual", "sale"),
    [
        ("<p><b>${price}</b></p>", "<p><del>${high}</del><b>${price}</b></p>"),
        ('<p><i class="x">${price}</i></p>', '<p><i class="x y">${high}</i> <i class="x">${price}</i></p>'),
        (
            '<p class="regular-price">${price}</p>',
            '<div><p class="regular-price">${high}</p><p class="now">${price}</p></div>',
        ),
        ('<p class="u"><b>${low}</b> / 100 g</p><p class="p">${price}</p>', None),
        ('<p class="unit-price">${low}</p><p class="price">${price}</p>', None),
        ('<p class="price-excluding-tax">${low}</p><p class="price-including-tax">${price}</p>', None),
        (
            '<p class="a">Delivery ${low}</p><p class="b">${price}</p><p class="c">or ${low} per month</p>',
            None,
        ),
        ('<p class="price"><b>${price}</b></p><p class="price-x">4 rate da <b>${low}</b></p>', None),
        ("<p><i>Orders must come to at least $3</i><b>${price} hodie</b></p>", None),
        ('<p class="tag"><b>{units}</b><span><sup>{cents}</sup> €</span></p>', None),
        ('<p class="cost"><b>${price}</b> <small>${low}/ct</small></p>', None),
        ('<p itemprop="price">{price}</p>', None),
        ('<p class="price">{price}</p>', '<p class="price">{price}</p><p>${low} with a loan</p>'),
        (
            '<p class="b">${price}</p>',
            '<div class="club"><img src="/c.png"><i>${low}</i></div><p class="b">${price}</p>',
        ),
        ('<p><b class="a">${low} with code TEA</b><b class="b">${price}</b></p>', None),
        ('<p><b class="loyalty-price">${low}</b><b class="price">${price}</b></p>', None),
        ('<p><b class="klarna">${low}</b><b class="b">${price}</b></p>', None),
        ('<p class="price with-list-price">${price}</p><p class="a">${low}</p>', None),
        ('<p class="price"><b class="price-whole">{units}</b><i class="price-end">{cents}</i></p>', None),
        ('<p class="sum">{price}</p><p class="offer">${monthly} per month</p>', None),
        ('<p class="original-price">${price}</p>', None),
        (
            '<p class="old-price"><b class="price">${price}</b></p>',
            '<p class="old-price"><b class="price">${high}</b></p>'
            '<p class="new"><b class="price">${price}</b></p>',
        ),
        ('<p class="tag tag--strike-highlight"><b>${price}</b></p>', None),
        (
            '<p><b class="a">${price}</b></p>',
            '<p><b class="compare-price">${price}</b><b class="a">${high}</b></p>',
        ),
        ('<p class="price"><b>{price} zł</b><i>16</i></p>', None),
        (
            '<b class="price web">${price}</b>',
            '<b class="price till">${high}</b><b class="price web">${price}</b>',
        ),
        ('<div><p class="a">${price}</p><p class="b">Hoardings <b>${low}</b></p></div>', None),
        ('<p><b class="a">£{price} pcm</b><b class="b">£{low} pw</b></p>', None),
        ('<p class="a"><b>£{low}</b> <i>ex VAT</i></p><p class="b"><b>£{price}</b></p>', None),
        ('<p><b class="sum">£{price}</b> <small>incl. VAT (<b class="sum">£{low}</b> ex.)</small></p>', None),
        ('<p class="mt-5">${price}+</p>', '<div class="mt-5"><p>${high}</p><p>${price}+</p></div>'),
    ],
    ids=[
        "struck",
        "struck by a style sheet that is elsewhere",
        "a sale in an element of its own",
        "a unit price with its basis beside it",
        "a unit price known by its class",
        "before tax",
        "delivery and instalments",
        "instalments in an unknown language",
        "a notice with an amount",
        "raised cents",
        "a price per something unknown",
        "no currency",
        "a currency only on something else",
        "a club price apart from the price",
        "a price that takes a code",
        "a price for members, known by its class",
        "an instalment known by its lender",
        "a class that says what else there is",
        "no currency, and the cents apart",
        "a currency only on the instalment",
        "called original, with no other beside it",
        "called old, and mostly alone",
        "a class that says how a sale would look",
        "called former, and lower than the price",
        "a bare percentage after the currency",
        "two of one kind, loose in the card",
        "a small amount with an unknown label",
        "one rent by the month and by the week",
        "before tax, with the label apart",
        "before tax, in brackets",
        "two bare amounts where other rows have one",
    ],
)
def test_the_price_is_the_amount_that_a_shopper_pays(usual, sale):
    assert values_of(shop(usual, sale)) == PRICES


@pytest.mark.parametrize(
    "odd",
    [
        '<p>Sold out</p><div class="quick-view"><p class="{}">${{price}}</p></div>',
        '<p class="{}">${{low}} a month</p>',
        '<p class="{}"><s>${{high}}</s> Sold out</p>',
        '<p class="{}"><b class="price-was">${{high}}</b> See price in cart</p>',
    ],
    ids=["only in a pop-up", "only by the month", "only struck", "only a former one"],
)
def test_a_row_with_another_kind_of_price_than_the_rest_has_none(odd):
    found = shop('<p class="price">${price}</p>', odd.format("price small"))
    assert values_of(found) == [price if number % 3 else None for number, price in enumerate(PRICES)]


def test_a_saving_is_not_the_price_of_a_row_that_shows_no_other_amount():
    saving = '<div class="overlay"><h3>Compare</h3><p class="save-total">${low} in all!</p></div>'
    found = shop(saving + '<p class="price">${price}</p>', saving + "<p>Sold out</p>")
    assert values_of(found) == [price if number % 3 else None for number, price in enumerate(PRICES)]


def test_a_card_s_icon_marks_its_price_where_every_amount_has_room_for_one():
    line = '<li><div class="loyalty-icon-box">{}<span class="sum {}">${{{}}}</span></div></li>'
    usual = line.format("", "", "price") + line.format("", "crossed", "high")
    for_members = line.format('<i class="loyalty-icon"></i>', "", "low")
    assert values_of(shop(f"<ol>{usual}</ol>", f"<ol>{for_members}{usual}</ol>")) == PRICES


def test_a_reduction_that_many_rows_share_is_no_notice():
    reduced = '<p class="price"><span>Regular price</span> <s>$11.00</s> <span>Sale price</span> $6.00</p>'
    assert values_of(shop('<p class="price">${price}</p>', reduced)) == [
        price if number % 3 else 6 for number, price in enumerate(PRICES)
    ]


@pytest.mark.parametrize("written", ["{},-", "{} ₸", "KSh {}", "{}.000 ₫"])
def test_whole_amounts_as_other_countries_write_them(written):
    rows = (
        card(n, f"<p><b>{written.format(20 + n * n)}</b></p>", f"<i>{3 + n / 8:.1f}</i>") for n in range(12)
    )
    scale = 1000 if ".000" in written else 1
    assert values_of(found_in(page_of("".join(rows)))) == [scale * (20 + n * n) for n in range(12)]


@pytest.mark.parametrize(
    ("markup", "price"),
    [("<i>Save $50</i><p><b>$99</b><b>$49</b></p>", 49), ("<p><b>$29.99</b><b>$2.99</b></p>", 2.99)],
    ids=["more saved than paid", "nine tenths off"],
)
def test_a_deep_reduction_is_still_the_price(markup, price):
    assert values_of(shop("<p><b>${price}</b></p>", markup))[:2] == [price, PRICES[1]]


def test_a_struck_price_is_the_former_price():
    found = shop('<p class="price">${price}</p>', '<p class="price"><s>${high}</s> ${price}</p>')
    assert values_of(found, "former_price") == [
        round(1.2 * price, 2) if number % 3 == 0 else None for number, price in enumerate(PRICES)
    ]


@pytest.mark.parametrize(("stated", "factor"), [("high", 1.2), ("price", 1)])
def test_structured_data_decides_between_two_amounts_that_look_alike(stated, factor):
    products = [
        {"url": f"/tea/{n}", "offers": {"price": f"{factor * price:.2f}"}} for n, price in enumerate(PRICES)
    ]
    head = f'<script type="application/ld+json">{json.dumps({"itemListElement": products})}</script>'
    found = shop('<p class="a">${high}</p><p class="b">${price}</p>', head=head)
    assert values_of(found) == [round(factor * price, 2) for price in PRICES]


def test_a_price_before_tax_is_not_taken_where_it_happens_to_be_the_same():
    found = shop('<p class="price">${price} <span class="price-tax">Ex Tax: ${price}</span></p>')
    assert ["tax" in column.selector for column in found.columns if column.name == "price"] == [False]


@pytest.mark.parametrize(
    ("usual", "sale"),
    [
        ('<p><b class="v">${units}.</b><i class="d">{cents}</i> <u>${low} per kg</u></p>', None),
        ('<p><b class="sum">${price}</b></p>', '<a>Add 2 for ${high}</a><p><b class="sum">${price}</b></p>'),
        (
            '<div><div><b class="big">${price}</b></div></div>',
            '<div><p>A partir de 6 unid.</p><div><b class="big">${low}</b><i>${price}</i></div></div>',
        ),
        ('<div class="sum"><p> {units} </p><p> € </p><p> .{cents} </p></div>', None),
        ("<p><b>${price}</b></p>", '<div><a href="/beef">Shin of beef, lb</a><p><b>${price}</b></p></div>'),
    ],
    ids=[
        "cents after the point",
        "a multi-buy",
        "a price for six",
        "cents after the sign",
        "a unit in the title",
    ],
)
def test_what_no_selector_can_express_is_left_to_the_reader(usual, sale):
    assert values_of(shop(usual, sale)) == PRICES


def test_a_price_with_tax_outranks_the_bare_one_before_it():
    rows = (
        card(n, f"<p><b>${price / 1.1:.2f}</b><b>VAT ${price:.2f}</b></p>") for n, price in enumerate(PRICES)
    )
    assert values_of(found_in(page_of("".join(rows)))) == PRICES


def test_pence_count_in_pounds():
    rows = (card(n, f"<b>{f'£{price:.2f}' if n % 4 else '85p'}</b>") for n, price in enumerate(PRICES))
    assert values_of(found_in(page_of("".join(rows))))[:2] == [0.85, PRICES[1]]


def test_a_class_that_names_the_card_on_both_prices_leaves_it_to_their_words():
    plain = '<p><b class="retail-price">${price}</b></p>'
    both = (
        '<div><p><b class="offer--with-nectar">${low}</b> <i>with Nectar</i></p>'
        '<p><b class="retail-price retail-price--with-nectar">${price}</b></p></div>'
    )
    assert values_of(shop(plain, both)) == PRICES


def test_cents_that_bring_their_own_decimal_mark_belong_to_the_number_before():
    markup = (
        '<p><b itemprop="price">{units}</b> <i>.{cents}</i> <u>q / piece</u></p>'
        '<p><b class="alt" itemprop="price">1</b> <i>.{cents}</i> <u>q / kg</u></p>'
    )
    assert values_of(shop(markup)) == PRICES


def test_a_sold_out_row_is_no_banner_though_it_lacks_most_of_a_card():
    basket = (
        '<p class="price">${}</p><form class="buy"><input class="n"><button class="add">Add</button></form>'
    )
    cards = [card(n, basket.format(price)) for n, price in enumerate(PRICES)]
    gone = '<div class="card" data-ref="99"><a href="/tea/99">Tea</a> <em>This one is out of stock</em></div>'
    assert values_of(found_in(page_of("".join([*cards, gone])))) == [*PRICES, None]
