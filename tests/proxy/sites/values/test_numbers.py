import math
from decimal import Decimal

import pytest
from babel.numbers import format_currency, format_decimal
from hypothesis import example, given, settings
from hypothesis import strategies as st

from rerank_proxy.sites.values.numbers import Amount, read_amount, read_count
from rerank_proxy.sites.values.text import JOINT

LOCALES = ["en_US", "de_DE", "de_AT", "fr_FR", "nl_NL", "sv_SE", "en_IN", "ja_JP", "pt_BR", "pl_PL"]


@pytest.mark.parametrize(
    ("text", "locale", "value", "unit"),
    [
        ("1 298,00 €", "fr_FR", 1298, "EUR"),
        ("1\u202f298,00\xa0€", "fr_FR", 1298, "EUR"),
        ("CHF 1'049.95", "de_CH", 1049.95, "CHF"),
        ("1'000'000.50", "de_CH", 1_000_000.5, ""),
        ("Fr. 1’049.–", "de_CH", 1049, "CHF"),
        ("1.198,- kr", "da_DK", 1198, "kr"),
        ("1 198:-", "sv_SE", 1198, ""),
        ("79€95", "fr_FR", 79.95, "EUR"),
        ("1 079€95", "fr_FR", 1079.95, "EUR"),
        (f"79{JOINT}€{JOINT}95", "fr_FR", 79.95, "EUR"),
        (f"${JOINT}79{JOINT}95", "en_US", 79.95, "$"),
        (f"€ 23.980{JOINT}1", "de_DE", 23980, "EUR"),
        ("€ 23.980¹", "de_DE", 23980, "EUR"),
        ("12.500 € VB", "de_DE", 12500, "EUR"),
        ("1.2k", "en_US", 1200, ""),
        ("(84.7K)", "en_US", 84700, ""),
        ("£1.2m", "en_GB", 1_200_000, "GBP"),
        ("1,5 Mio. €", "de_DE", 1_500_000, "EUR"),
        ("1.2万円", "ja_JP", 12000, "JPY"),
        ("￥１，２００", "ja_JP", 1200, "¥"),
        ("₹1,23,456", "en_IN", 123456, "INR"),
        ("Rp1.614.898", "id_ID", 1614898, "IDR"),
        ("US $12.50", "en_US", 12.5, "USD"),
        ("$12.50 CAD", "en_US", 12.5, "CAD"),
        ("+IDR358,999.20 delivery", "en_US", 358999.2, "IDR"),
        ("12 km", "en_US", 12, "km"),
        ("12km", "en_US", 12, "km"),
        ("140 kW (190 PS)", "de_DE", 140, "kW"),
        ("39,18\xa0m²", "de_DE", 39.18, "m²"),
        ("5,060 sq. ft.", "en_GB", 5060, "ft²"),
        ("4.4 out of 5 stars", "en_US", 4.4, ""),
        ("-12", "en_US", -12, ""),
        ("\u221212,5", "de_DE", -12.5, ""),
        ("-$5.00", "en_US", -5, "$"),
        ("$.99", "en_US", 0.99, "$"),
        ("No.5", "en_US", 5, ""),
        ("1e-05", "en_US", 0.00001, ""),
        ("12.5", "de_DE", 12.5, ""),
        ("0.125", "de_DE", 0.125, ""),
        ("Free shipping", "en_US", 0, ""),
        ("Free delivery in 2-4 days", "en_US", 0, ""),
        ("Zu verschenken", "de_DE", 0, ""),
        ("Livraison gratuite", "fr_FR", 0, ""),
        ("送料無料", "ja_JP", 0, ""),
        ("$4.99, free returns", "en_US", 4.99, "$"),
        ("40% off $12.00", "en_US", 12, "$"),
        ("Was $20, now $15", "en_US", 15, "$"),
        ("$9.00 Save: 10% off", "en_US", 9, "$"),
        ("9,00 € Sie sparen: 10 %", "de_DE", 9, "EUR"),
        ("$9 $5 off 10% off", "en_US", 9, "$"),
        ("Save $5 $15", "en_US", 15, "$"),
        ("12,99 € 3 Stück", "de_DE", 12.99, "EUR"),
    ],
)
def test_values_as_sites_write_them(text, locale, value, unit):
    assert read_amount(text, locale) == Amount(value, None, unit)


@pytest.mark.parametrize(
    ("text", "locale"),
    [
        ("40% off", "en_US"),
        ("-40 %", "de_DE"),
        ("$5 off", "en_US"),
        ("Price on request", "en_US"),
        ("VB", "de_DE"),
        ("", "en_US"),
        ("\xa0", "en_US"),
        ("-", "en_US"),
        ("NaN", "en_US"),
        ("inf", "en_US"),
        ("up to $50", "en_US"),
        ("Free shipping over $35", "en_US"),
        ("Call us toll-free", "en_US"),
        ("06/2019", "de_DE"),
        ("2019-06-01", "en_US"),
        ("12,5", "en_US"),
        ("1.234,56", "en_US"),
        ("1,234.56", "de_DE"),
        ("1.2.3", "en_US"),
        ("5-10k", "en_US"),
        ("1万2000円", "ja_JP"),
        ("9" * 400, "en_US"),
    ],
)
def test_what_is_not_a_value_is_missing_and_not_zero(text, locale):
    assert read_amount(text, locale) is None


@pytest.mark.parametrize(
    ("text", "locale", "amount"),
    [
        ("£6.95 - £9.95", "en_GB", (6.95, 9.95, "GBP")),
        ("£6.95-£9.95", "en_GB", (6.95, 9.95, "GBP")),
        ("6,95–9,95 €", "de_DE", (6.95, 9.95, "EUR")),
        ("EUR 6,95 bis EUR 9,95", "de_DE", (6.95, 9.95, "EUR")),
        (f"$6.95{JOINT} to {JOINT}$9.95", "en_US", (6.95, 9.95, "$")),
        ("500-600 sq ft", "en_GB", (500, 600, "ft²")),
        ("from $5", "en_US", (5, math.inf, "$")),
    ],
)
def test_a_range_keeps_both_ends(text, locale, amount):
    assert read_amount(text, locale) == amount


def test_a_percentage_is_a_value_where_one_is_asked_for():
    assert read_amount("61.5%", "en_US", percent=True) == Amount(61.5, None, "%")


@pytest.mark.parametrize(
    ("text", "locale", "count"),
    [
        ("2,093 results", "en_US", (2093, True)),
        ("2.093 Treffer für c++", "de_DE", (2093, True)),
        ("10,000+ rows", "en_US", (10000, False)),
        ("About 500 results", "en_US", (500, False)),
        ("mehr als 100.000 Ergebnisse", "de_DE", (100000, False)),
        ("1.2k results", "en_US", (1200, False)),
        ("Showing 1–30 of 2,093", "en_US", (2093, True)),
        ("1 to 16 of over 2,000", "en_US", (2000, False)),
        ("1–30", "en_US", None),
        ("0 results", "en_US", (0, True)),
        ("No results", "en_US", None),
        ("2.5 results", "en_US", None),
    ],
)
def test_totals(text, locale, count):
    assert read_count(text, locale) == count


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.integers(0, 10**11), st.sampled_from(LOCALES), st.sampled_from([None, "EUR", "USD", "CHF", "GBP"]))
def test_whatever_babel_writes_is_read_back(cents, locale, currency):
    number = Decimal(cents) / 100
    text = (
        format_currency(number, currency, locale=locale)
        if currency
        else format_decimal(number, locale=locale)
    )
    assert read_amount(text, locale)[:2] == (float(number), None)


PIECES = [*"0179.,' -–+%€$kM万/:e²١\xa0\ud800", JOINT, "000", " to ", "from ", "free", "kr", "Mio", "was "]


@settings(max_examples=800, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(), st.sampled_from(LOCALES[:2]))
@example(".000 000", "de_DE")
@example(",0.000", "en_US")
def test_any_text_gives_a_finite_value_or_none(text, locale):
    amount, count = read_amount(text, locale), read_count(text, locale)
    assert amount is None or (math.isfinite(amount.low) and (amount.high is None or amount.high > amount.low))
    assert count is None or count[0] >= 0
