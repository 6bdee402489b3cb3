"""Departures, shifts, congestion, prices and curves, on days small enough to work out on paper.

One van at 60 km/h, a depot that is open from 6:00 to 20:00, and no cost but those named.
"""

import pytest
from small_instances import broken_rules, electric, fuel, instance_of, on_line, plan_of

from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.obstacles import obstacles
from evrp_cli.model.plan import Route
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings

RUSH_HOUR = [{"from_h": 7, "to_h": 9, "speed_share": 0.5}]
TAPERING = {"default": [{"up_to": 0.5, "kw": 60}, {"up_to": 1, "kw": 20}]}


def day(sites, van, opens=6, congestion=(), **settings):
    depot = on_line("d", 0, earliest_h=opens, latest_h=20)
    travel = {"speed_kmh": 60, "congestion": congestion}
    return instance_of([depot, *sites], van | {"cost_per_km": 0}, travel=travel, **settings)


def small_van(policy, charging=(), **changes):
    """100 km on a full battery."""
    charging = {"policy": policy, "at_depot": False, **dict(charging)}
    return electric(battery_kwh=20, kwh_per_km=0.2, charging=charging, **changes)


def afternoon_call(**van):
    return day([on_line("a", 30, earliest_h=14, latest_h=15)], fuel(driver_cost_per_h=30, **van))


def priced_station(van, price=0.7, **settings):
    station = on_line("s", 50, power_kw=60, price_per_kwh=price, session_fee=1)
    return day([on_line("a", 75), station], van, **settings)


def solved(instance):
    plan = evaluate(instance, "van", run_search(instance, "van", SolverSettings(), 1).routes)
    assert plan.feasible
    return plan


def visits(plan):
    return [(stop.id, pytest.approx(stop.charged_kwh)) for stop in plan.routes[0].stops[1:-1]]


def test_the_best_departure_pays_no_waiting():
    # Out at 6:00 and back at 14:30 is 8.5 h; out at 13:30 is the earliest way to make it 1 h.
    assert solved(afternoon_call()).total_cost == pytest.approx(255)
    plan = solved(afternoon_call(departure="best"))
    assert (plan.total_cost, plan.routes[0].stops[0].departure_h, plan.waiting_h) == pytest.approx(
        (30, 13.5, 0)
    )


def test_a_shift_of_eight_hours_cannot_start_at_the_opening():
    instance = afternoon_call(max_shift_h=8)
    assert broken_rules(plan_of(instance, "a")) == [("max-shift", 1, "d")]
    [reason] = obstacles(instance, "van")
    assert "8.5 h" in reason and "max_shift_h" in reason and "departure: best" in reason
    assert solved(afternoon_call(max_shift_h=8, departure="best")).total_cost == pytest.approx(30)


@pytest.mark.parametrize(
    ("departure", "times", "cost"), [("opening", [6.5, 8, 9.5], 90), ("best", [9, 10, 11], 60)]
)
def test_a_leg_advances_at_the_speed_of_the_moment(departure, times, cost):
    # From 6:30: 30 km by 7:00 and 30 more by 8:00; home, 30 km by 9:00 and 30 more by 9:30.
    plan = solved(day([on_line("a", 60)], fuel(driver_cost_per_h=30, departure=departure), 6.5, RUSH_HOUR))
    assert [stop.arrival_h for stop in plan.routes[0].stops] == pytest.approx(times)
    assert plan.total_cost == pytest.approx(cost)


@pytest.mark.parametrize("policy", ["partial", "full"])
def test_a_station_bills_its_own_price_with_the_losses_and_a_fee(policy):
    # 30 kWh in all: 10 at 0.70 and 20 at 0.20, over 0.9, and one fee.
    van = small_van(policy, price_per_kwh=0.2, charging_efficiency=0.9, grid_kg_per_kwh=0.3)
    plan = solved(priced_station(van))
    assert plan.total_cost == pytest.approx((7 + 4) / 0.9 + 1)
    assert (plan.bought_away_kwh, plan.charging_h, plan.emissions_kg) == pytest.approx((10 / 0.9, 1 / 6, 10))
    assert policy == "partial" or visits(plan) == [("s", 10), ("a", 0)]


@pytest.mark.parametrize(
    ("policy", "stops", "cost"), [("partial", [("a", 0), ("s", 10)], 80), ("full", [("s", 10), ("a", 0)], 90)]
)
def test_a_curve_makes_it_quicker_to_charge_from_empty(policy, stops, cost):
    # 2.5 h of driving, and 10 kWh in 10 minutes from empty or in 30 from half full.
    van = small_van(policy, {"curves": TAPERING}, driver_cost_per_h=30)
    plan = solved(day([on_line("a", 75), on_line("s", 50)], van))
    assert (visits(plan), plan.total_cost) == (stops, pytest.approx(cost))


def test_the_lowest_of_curve_and_charger_counts():
    # From empty to full: 10 kWh at the charger's 40 kW, then 10 at the curve's 20.
    instance = day([on_line("a", 75), on_line("s", 50, power_kw=40)], small_van("full", {"curves": TAPERING}))
    assert plan_of(instance, "a s").charging_h == pytest.approx(0.25 + 0.5)


def test_a_stop_that_charges_nothing_pays_no_fee():
    plan = plan_of(priced_station(small_van("partial")), "s a s")
    assert sorted(stop.charged_kwh for stop in plan.routes[0].stops[1:4:2]) == pytest.approx([0, 10])
    assert plan.total_cost == pytest.approx(7 + 1)


def test_start_charge_and_top_bound_the_battery():
    # It reaches the station with 2 kWh, and again with 6; each time `full` stops at 16.
    instance = priced_station(small_van("full", {"up_to": 0.8}, start_kwh=12))
    assert visits(plan_of(instance, "s a s")) == [("s", 14), ("a", 0), ("s", 10)]
    assert broken_rules(plan_of(instance, "s a s", charges=(15, 0, 9))) == [("overcharge", 1, "s")]


def test_a_stop_for_cheaper_energy_is_not_needless():
    def plan_at(price):
        sites = [on_line("a", 40), on_line("s", 30, power_kw=60, price_per_kwh=price)]
        return day(sites, small_van("partial", price_per_kwh=0.5), windows={"early_cost_per_h": 1})

    assert broken_rules(plan_of(plan_at(0.5), "a s")) == [("needless-stop", 1, "s")]
    # It fills up on the way home: 10 of its 16 kWh at 0.1, and the other 6 at 0.5.
    assert solved(plan_at(0.1)).total_cost == pytest.approx(1 + 3)


def test_a_stated_departure_is_kept_under_best_alone():
    def checked(departure_h, **van):
        return evaluate(afternoon_call(**van), "van", [Route("van", ("a",), departure_h=departure_h)])

    assert checked(12, departure="best").total_cost == pytest.approx(75)
    assert checked(12).total_cost == pytest.approx(255)
    assert broken_rules(checked(5, departure="best")) == [("opening-time", 1, "d")]
    assert broken_rules(checked(15, departure="best")) == [("time-window", 1, "a")]


def test_missing_amounts_are_chosen_around_the_stated_ones():
    plan = plan_of(priced_station(small_van("partial")), "s a s", charges=(4, 0, None))
    assert visits(plan) == [("s", 4), ("a", 0), ("s", 6)]
