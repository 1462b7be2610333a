import pytest

from rerank_core.sizes import Scanner, unit_symbols

UNITS = Scanner(unit_symbols(), exact={"m"})


@pytest.mark.parametrize(
    ("text", "found"),
    [
        (" Kilos of rice", ("kg", 6)),
        ("fl-oz", ("fl oz", 5)),
        ("Fl. Oz.", ("fl oz", 6)),
        ("sq ft", ("ft²", 5)),
        ("clx3", ("cl", 2)),
        ("g入り", ("g", 1)),
        (" m", ("m", 2)),
        (" M", ("", 0)),
        (" grapes", ("", 0)),
        ("-lb bag", ("lb", 3)),
        (" - lb", ("", 0)),
    ],
)
def test_the_unit_after_a_number(text, found):
    assert UNITS.after(text) == found


@pytest.mark.parametrize(("text", "unit"), [("Riso gr. ", "g"), ("Olio ML ", "ml"), ("Hamburg ", "")])
def test_the_unit_before_a_number(text, unit):
    assert UNITS.before(text, 0, len(text))[0] == unit


@pytest.mark.parametrize("is_prose", [False, True])
@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("6x33clx3", [("6", ""), ("33", "cl"), ("3", "")]),
        ("7 1/2 fl. oz. (.2 l)", [("7 1/2", "fl oz"), (".2", "l")]),
        ("1 000 g or 1,250.5kg", [("1 000", "g"), ("1,250.5", "kg")]),
        ("6/15 oz", [("6", ""), ("15", "oz")]),
        ("No.5", [("5", "")]),
    ],
)
def test_titles_and_values_have_the_same_numbers_and_units(text, found, is_prose):
    assert [(each.digits, each.unit) for each in UNITS.quantities(text, is_prose=is_prose)] == found


def test_in_prose_a_space_parts_two_numbers():
    assert [each.digits for each in UNITS.quantities("3 500 g", is_prose=True)] == ["3", "500"]
    assert [each.digits for each in UNITS.quantities("3 500 g")] == ["3 500"]
