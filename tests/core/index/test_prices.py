"""The rules by which sightings become a trail."""

import random
from itertools import groupby
from statistics import median_low

import pytest

from rerank_core.index.prices import Trail, day_of, with_corrections
from rerank_core.index.store import Store
from tests.support.trails import COFFEE, DAY, NOON, seen, trail_of


def prices(trail):
    return [step.price for step in trail.steps]


@pytest.mark.parametrize("seed", range(10))
def test_a_trail_holds_each_change_and_the_usual_price_is_the_median_of_earlier_days(seed):
    luck = random.Random(seed)
    visits = [(day, luck.choice([4, 4, 4, 3, 5.5])) for day in sorted(luck.choices(range(-250, 1), k=60))]
    trail = trail_of(*(seen(day, price) for day, price in visits))
    assert prices(trail) == [price for price, _ in groupby(price for _, price in visits)]
    earlier = {day: price for day, price in visits if -180 <= day < 0}
    assert trail.usual_price(day_of(NOON)) == median_low(earlier.values())


def test_stock_and_size_are_changes_but_a_size_that_goes_unread_is_none():
    half, less = ("kg", 0.5), ("kg", 0.4)
    trail = trail_of(
        *(seen(-5, 4), seen(-4, 4, size=half), seen(-3, 4)),
        *(seen(-2, 4, size=half, sold_out=True), seen(-1, 4, size=less)),
    )
    steps = [(step.sold_out, step.size, len(step.days)) for step in trail.steps]
    assert steps == [(False, half, 3), (True, half, 1), (False, less, 1)]
    assert trail.usual_price(day_of(NOON)) is None, "a smaller pack has no usual price yet"


def test_a_revision_takes_back_this_visit_alone():
    before = trail_of(seen(-9, 5), seen(-7, 4))
    for misread in (9, 4):
        assert before.after(seen(0, misread)).after(seen(0, None, revision="a")).steps == before.steps
        assert prices(before.after(seen(0, misread)).after(seen(0, 3, revision="a"))) == [5, 4, 3]


def test_a_reading_that_was_revised_is_not_trusted_again_at_once():
    assert [prices(trail_of(seen(ago, 4, revision="a"), seen(0, 9))) for ago in (-7, -30)] == [[4], [4, 9]]


@pytest.mark.parametrize(
    ("then", "expected"),
    [
        (seen(0, 4, reading="new"), [5, 4]),
        (seen(0, 3, reading="new"), [5, 4, 3]),
        (seen(-7, 3, profile="new", reading="old"), [5, 4, 3]),
        (seen(-7, 3, reading="new"), [3]),
        (seen(0, 0.04, reading="new"), [0.04]),
        (seen(0, 4.5, reading="new", lookalikes=(4.004,)), [4.5]),
    ],
)
def test_another_reading_continues_the_trail_unless_it_shows_a_misreading(then, expected):
    assert prices(trail_of(seen(-9, 5), seen(-7, 4, reading="old"), then)) == expected


def test_a_profile_that_is_broken_and_mended_loses_nothing():
    before = seen(-9, 5), seen(-7, 4, reading="old")
    assert prices(trail_of(*before, seen(-7, 400, reading="bad"), seen(0, 3, reading="mended"))) == [5, 4, 3]


def test_a_new_reading_corrects_the_kind_of_row_on_which_it_mostly_differs():
    def page(trails, *rows):
        sightings = [seen(0, price, reading="new", kind=kind) for price, kind in rows]
        return [*map(Trail.after, trails, with_corrections(sightings, trails))]

    old, plain, reduced = trail_of(seen(-30, 5, reading="old")), (), ("former_price",)
    first = page([old] * 5, (5, plain), (5, plain), (6, plain), (4, reduced), (3, reduced))
    assert [*map(prices, first)] == [[5], [5], [5, 6], [4], [3]]
    later = page([first[0], old, first[3], old], (5, plain), (7, plain), (4, reduced), (2, reduced))
    assert [*map(prices, later)] == [[5], [5, 7], [4], [2]], "rows that were judged before have their say"


@pytest.mark.parametrize(
    ("visits", "public", "own"),
    [
        ("-7 5 guest, 0 4 session, 0 5 witness", [5], [4]),
        ("-7 5 guest, 0 4 session, 0 4 witness, 0 5 guest", [5, 4, 5], []),
        ("-7 5 guest, 0 6 session, 0 5.5 witness", [5, 5.5], [6]),
        ("-7 4 session, 0 3.6 session, 0 4.5 witness", [4.5], [4, 3.6]),
        ("-7 5 session, 0 4 session, 0 5 witness", [5], [4]),
        ("0 4 session, 0 5 guest", [5], [4]),
        ("0 4 session, 0 3 guest", [4, 3], []),
        ("-14 5 guest, -7 4 session, 0 5 guest", [5, 4, 5], []),
        ("-28 5 guest, -21 4 session, -14 5 guest, -7 4 session, 0 5 guest", [5], [4]),
    ],
)
def test_a_price_that_goes_with_the_visitor_is_no_change(tmp_path, visits, public, own):
    store, parts = Store(tmp_path), map(str.split, visits.split(", "))
    store.note_prices(seen(int(day), float(price), seen_by=who) for day, price, who in parts)
    assert [*map(prices, store.trails([COFFEE, COFFEE._replace(signed_in=True)]))] == [public, own]


def test_a_clock_that_was_ahead_leaves_no_visit_in_the_future():
    trail = trail_of(seen(-3, 5), seen(400, 4), seen(0, 3), seen(1, 3))
    assert [day - day_of(NOON) for step in trail.steps for day in step.days] == [-3, 0, 0, 1]


def test_cutting_leaves_no_earlier_visit():
    trail = trail_of(seen(-9, 5), seen(-7, 4), seen(-3, 4)).since(NOON - 5 * DAY)
    assert trail.visits() == [(day_of(NOON) - 3, 4)]
    assert trail.steps[0].time >= NOON - 5 * DAY
    assert Trail(COFFEE).since(0).steps == ()
