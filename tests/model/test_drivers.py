"""Breaks, pay, working hours, parking and couriers in the evaluator, on examples worked out by hand."""

import pickle

import pytest
from driver_examples import (
    DRIVING_BREAK,
    ELECTRIC,
    LONG_LEG,
    SHORT_SHIFT,
    STATION,
    THE_BREAK,
    WORKED,
    customer,
    example,
)
from pydantic import TypeAdapter
from random_instances import PHYSICS

from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.plan import Break, Costs, Route


def plan_of(instance, *routes, by_courier=None, **stated):
    return evaluate(
        instance, "van", [Route("van", tuple(ids.split()), **stated) for ids in routes], by_courier
    )


def broken(plan):
    return [(violation.rule, violation.stop) for violation in plan.violations]


@pytest.mark.parametrize("name", WORKED)
def test_worked_example(name):
    instance, routes, cost = WORKED[name]
    plan = plan_of(instance, *routes)
    assert (broken(plan), plan.total_cost) == ([], pytest.approx(cost))


def test_a_break_counts_towards_the_shift():
    assert broken(plan_of(SHORT_SHIFT, "a")) == [("max-shift", "depot")]


def test_no_break_is_taken_on_the_road():
    plan = plan_of(LONG_LEG, "a")
    assert broken(plan) == [("break", "a"), ("break", "depot")]
    assert plan.violations[0].message == "drives 5 h without a break of 0.75 h; break.after_driving_h is 4.5"


def test_a_break_on_arriving_lasts_until_the_service_starts():
    """Reached at 8:00 for a window from 10:00. The 5.5 h after that need no second break."""
    instance = example([customer("a", 120, service_h=3.5, earliest_h=10)], THE_BREAK)
    stop = plan_of(instance, "a").routes[0].stops[1]
    assert (stop.break_start_h, stop.arrival_h, stop.break_h, stop.departure_h) == (8, 8.5, 2, 13.5)


def test_a_break_on_arriving_can_miss_the_window():
    instance = example([customer("a", 120, service_h=3, latest_h=8.25)], THE_BREAK)
    assert broken(plan_of(instance, "a", breaks=(Break(1, False, 0.5),))) == [("time-window", "a")]
    assert plan_of(instance, "a").routes[0].stops[1].break_periods == [(11, 11.5)]


def test_a_long_service_has_a_break_on_either_side():
    plan = plan_of(example([customer("a", 120, service_h=5)], THE_BREAK), "a")
    assert (plan.feasible, plan.routes[0].stops[1].break_periods) == (True, [(8, 8.5), (13.5, 14)])


@pytest.mark.parametrize(("hours", "rules"), [(0.25, [("break", "depot")]), (1.0, [])])
def test_a_stated_break_keeps_its_length_and_counts_only_if_long_enough(hours, rules):
    plan = plan_of(WORKED["a paid break"][0], "a", breaks=(Break(1, True, hours),))
    assert (broken(plan), plan.total_cost) == (rules, 30 * (7 + hours))


def test_charging_moves_to_the_stop_that_is_the_break():
    """Without a break, the fast station would give 6 of the missing 8 kWh."""
    stations = [STATION._replace(id="fast", x=30, power_kw=60), STATION._replace(x=70)]
    plan = plan_of(example([customer("a", 120, service_h=3), *stations], THE_BREAK, ELECTRIC), "fast a s")
    assert plan.total_cost == pytest.approx(30 * 7.5)
    assert [stop.charged_kwh for stop in plan.routes[0].stops] == pytest.approx([0, 0, 0, 8, 0])


def test_loading_comes_on_top_of_a_break_and_charging_runs_beside_both():
    """Two trips of 4 h use 24 kWh each. The 8 that are missing take 0.8 h, within 0.4 + 0.5."""
    drive = ELECTRIC | {"charging": {"policy": "partial", "power_kw": 10}}
    sites = [customer(name, 60, service_h=2, demand_t=1) for name in "ab"]
    plan = plan_of(example(sites, THE_BREAK | {"reload_h": 0.4}, drive), "a depot b")
    assert (broken(plan), plan.total_cost) == ([], pytest.approx(30 * 8.9))
    assert plan.routes[0].stops[2].break_h == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("service_h", "hours", "is_needless"), [(2, 0.5, True), (3, 0.5, False), (3, 0.75, True)]
)
def test_under_an_early_cost_a_break_must_be_needed(service_h, hours, is_needless):
    sites = [customer("a", 120, service_h=service_h, earliest_h=12)]
    instance = example(sites, THE_BREAK, windows={"early": "serve", "early_cost_per_h": 100})
    plan = plan_of(instance, "a", breaks=(Break(1, False, hours),))
    assert broken(plan) == [("needless-stop", "a")] * is_needless
    assert plan_of(instance, "a").break_h == 0.5 * (service_h == 3)


def test_working_hours_lie_within_the_depots():
    sites = [customer("a", 60)]
    assert plan_of(example(sites, {"earliest_h": 9}), "a").routes[0].stops[0].departure_h == 9
    assert plan_of(example(sites, {"earliest_h": 4}), "a").routes[0].stops[0].departure_h == 6
    assert broken(plan_of(example(sites, {"latest_h": 7.5}), "a")) == [("closing-time", "depot")]
    assert plan_of(example(sites, {"latest_h": 7.5, "returns": False}), "a").feasible
    early = plan_of(example(sites, {"earliest_h": 9, "departure": "best"}), "a", departure_h=8)
    assert broken(early) == [("opening-time", "depot")]


def test_parking_is_driving_time_but_uses_no_energy():
    drive = ELECTRIC | {"kwh_per_km": None, "physics": PHYSICS, "battery_kwh": 99, "charging": None}
    plain, parked = (
        plan_of(example([customer("a", 130, parking_h=hours)], DRIVING_BREAK, drive), "a")
        for hours in (0, 0.25)
    )
    assert parked.routes[0].consumed == plain.routes[0].consumed
    assert (plain.break_h, parked.break_h) == (0, pytest.approx(0.75))


def test_a_stated_list_of_couriers_must_match_the_routes():
    instance = example([customer("a", 10), customer("b", 90, courier_cost=50)], {})
    assert plan_of(instance, "a").by_courier == ["b"]
    assert broken(plan_of(instance, "a", by_courier=[])) == [("unserved", "b")]
    assert broken(plan_of(instance, "a b", by_courier=["b"])) == [("served-twice", "b")]
    assert broken(plan_of(instance, "b", by_courier=["a"])) == [("unserved", "a")]


def test_costs_unpack_as_six_and_keep_the_couriers_part():
    costs = plan_of(WORKED["a courier"][0], "a").costs
    assert (tuple(costs), costs.courier, costs.total) == ((0, 20, 0, 0, 0, 0), 50, 70)
    stored = TypeAdapter(Costs)
    copies = costs._replace(carbon=0.0), pickle.loads(pickle.dumps(costs))
    assert {*copies, stored.validate_json(stored.dump_json(costs))} == {costs}
    assert costs != costs._replace(courier=0.0) == stored.validate_json("[0, 20, 0, 0, 0, 0]")
