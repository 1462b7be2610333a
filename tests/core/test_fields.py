from math import inf, nextafter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rerank_core import Catalog, Field, Span


@settings(derandomize=True, database=None)
@given(st.sampled_from([1, 0.1, 0.01, 0.5, 0.25, 5, 1e-6]), st.integers(-(10**7), 10**7))
def test_neighbours_on_the_grid_are_the_floats_that_a_page_would_give(step, count):
    field = Field("x", step=step, discrete=True)
    before, value, after = (float(f"{(count + offset) * step:.6f}") for offset in (-1, 0, 1))
    assert field.floor(value) == field.ceil(value) == value
    assert (field.below(value), field.above(value)) == (before, after)
    assert (field.shift(value, -1), field.shift(value, 1)) == (before, after)
    assert field.snap(Span(nextafter(before, inf), nextafter(after, -inf))) == Span(value, value)


def test_a_field_that_is_not_discrete_leaves_no_gap():
    assert Field("x").above(3) == nextafter(3, inf)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Field("x", step=0), "step"),
        (lambda: Field("x", 5, 1), "range"),
        (lambda: Catalog((), page_size=0), "page size"),
        (lambda: Catalog((Field("x"), Field("x")), page_size=1), "same name"),
    ],
)
def test_nonsense_is_refused_with_its_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
