"""Lower envelopes and where two of them cross."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evrp_cli.study.analysis.envelope import Line, lower_envelope
from evrp_cli.study.analysis.prices.break_even import break_even

lines = st.lists(st.builds(Line, st.integers(0, 30), st.integers(0, 10)), min_size=1, max_size=8)
PRICES = [step / 7 for step in range(250)]


def cheapest(plans, price):
    return min(line.at(price) for line in plans)


def test_the_cleaner_fleet_is_named_first_whatever_the_order():
    found = break_even(("fuel", [Line(70, 25)]), ("electric", [Line(110, 5)]), price=0)
    assert (found.fleet, found.against, found.price_per_kg) == ("electric", "fuel", 2)
    assert found.cost_per_tonne_avoided == 2000


def test_a_fleet_that_changes_its_plan_moves_the_crossing():
    # Fuel's second plan takes over at a price of 1 and meets electric at (110 - 80) / (15 - 5).
    found = break_even(("electric", [Line(110, 5)]), ("fuel", [Line(70, 25), Line(80, 15)]), price=0)
    assert (found.price_per_kg, found.cost_per_tonne_avoided) == (3, 2000)


@pytest.mark.parametrize(
    ("ours", "outcome", "per_tonne"),
    [([Line(60, 5)], "always", -500), ([Line(80, 25)], "never", None), ([], "no-plan", None)],
)
def test_there_may_be_no_break_even(ours, outcome, per_tonne):
    found = break_even(("ours", ours), ("fuel", [Line(70, 25)]), price=0)
    assert (found.outcome, found.price_per_kg, found.cost_per_tonne_avoided) == (outcome, None, per_tonne)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(lines)
def test_the_envelope_holds_the_cheapest_line_at_every_price(plans):
    hull = [plans[position] for position in lower_envelope(plans)]
    assert [cheapest(hull, p) for p in PRICES] == pytest.approx([cheapest(plans, p) for p in PRICES])


@settings(derandomize=True, deadline=None, max_examples=200)
@given(lines, lines)
def test_the_fleet_is_dearer_just_below_the_price_and_never_above_it(a, b):
    found = break_even(("a", a), ("b", b), price=0)
    ours, theirs = (a, b) if found.fleet == "a" else (b, a)

    def extra(price):
        return cheapest(ours, price) - cheapest(theirs, price)

    if found.outcome == "never":
        assert extra(1e6) > 0
        return
    start = found.price_per_kg or 0
    assert all(extra(start + price) < 1e-9 for price in PRICES)
    assert found.outcome == "always" or extra(start - 1e-6) > 0
