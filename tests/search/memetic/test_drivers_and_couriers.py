"""The search under breaks, guaranteed pay, overtime, working hours, parking and couriers."""

import random

import pytest
from driver_examples import ELECTRIC, LONG_LEG, SHORT_SHIFT, STATION, THE_BREAK, WORKED, customer, example
from enumeration import brute_force
from random_instances import DRIVER_RULES, POLICIES, random_instance, with_driver_rules

from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.network import Site
from evrp_cli.search.arrays import packing
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings


def solved(instance, fleet="van", seed=1, **settings):
    return evaluate(instance, fleet, run_search(instance, fleet, SolverSettings(**settings), seed).routes)


def is_enumerated_optimum(instance, fleet, seed):
    """False if there is no plan to compare with."""
    if (optimum := brute_force(instance, fleet)) is None:
        return False
    found = solved(instance, fleet, seed)
    assert found.rank[:2] <= optimum.rank[:2], seed
    assert found.rank[:2] < optimum.rank[:2] or found.total_cost <= optimum.total_cost + 1e-3, seed
    return True


@pytest.mark.parametrize("name", WORKED)
def test_worked_example(name):
    instance, routes, cost = WORKED[name]
    plan = solved(instance)
    assert (plan.feasible, plan.vehicles, plan.total_cost) == (True, len(routes), pytest.approx(cost))
    assert all(stop.charged_kwh > 0 for stop in plan.stops() if stop.kind == "station")


@pytest.mark.parametrize("instance", [SHORT_SHIFT, LONG_LEG], ids=["short shift", "long leg"])
def test_worked_example_without_a_plan(instance):
    assert [violation.rule for violation in solved(instance).violations] == ["unserved"]


def test_a_slower_station_is_chosen_where_its_stop_can_be_the_break(monkeypatch):
    """7 h of work lack 8 kWh. The fast station is passed after 0.5 and 6.5 h, too early and too late."""
    monkeypatch.setattr(packing, "EXHAUSTIVE_CUSTOMERS", 0)
    stations = [STATION._replace(id="fast", x=45, power_kw=100), STATION._replace(x=70)]
    instance = example([customer("a", 120, service_h=3), *stations], THE_BREAK, ELECTRIC)
    plan = solved(instance)
    assert plan.total_cost == pytest.approx(30 * 7.5)
    assert [stop.id for stop in plan.stops() if stop.break_h] == ["s"]


def test_a_station_is_visited_only_to_break_a_long_leg(monkeypatch):
    monkeypatch.setattr(packing, "EXHAUSTIVE_CUSTOMERS", 0)
    rule = {"break": {"duration_h": 0.5, "after_driving_h": 1.5}, "battery_kwh": 99}
    plan = solved(example([customer("a", 120), STATION], rule, ELECTRIC))
    assert (plan.feasible, plan.routes[0].route.stops) == (True, ("s", "a", "s"))


def test_a_route_is_opened_for_orders_that_pay_for_it_only_together():
    """Twenty orders at 15 each, against a van at 200 and 40 km."""
    orders = [customer(f"c{number}", 20, courier_cost=15) for number in range(20)]
    van = {"driver_cost_per_h": 0, "cost_per_km": 1}
    assert solved(example(orders, van | {"fixed_cost": 200})).total_cost == pytest.approx(240)
    by_courier = solved(example(orders, van | {"fixed_cost": 300}))
    assert (by_courier.feasible, by_courier.vehicles, by_courier.total_cost) == (True, 0, 300)


def scattered(count, **columns):
    rng = random.Random(1)
    return [
        Site(f"c{n}", "customer", rng.randint(-50, 50), rng.randint(-50, 50), **columns) for n in range(count)
    ]


@pytest.mark.parametrize("seed", range(3))
def test_fewest_vehicles_come_first_however_dear_the_couriers(seed):
    """The eight orders without a courier fill two vans."""
    orders = scattered(20, demand_t=0.25, courier_cost=1000)
    orders[:8] = [order._replace(courier_cost=None) for order in orders[:8]]
    assert solved(example(orders, {}, objective="vehicles-then-cost"), seed=seed).rank[:2] == (0, 2)


@pytest.mark.parametrize("seed", range(3))
def test_under_a_cap_a_route_serves_part_of_a_cluster(seed):
    """Twelve orders in a row, 10 km apart. All are worth serving, but 30 kg allow only 150 km."""
    orders = [customer(f"c{n}", 10 * n, courier_cost=1000, courier_kg=0) for n in range(1, 13)]
    instance = example(orders, {"l_per_km": 0.1, "kg_per_l": 2}, carbon={"cap_kg": 30})
    plan = solved(instance, seed=seed, effort=0.2)
    assert (plan.feasible, plan.total_cost) == (True, pytest.approx(5 * 1000 + 140 / 2))


@pytest.mark.parametrize(
    ("rule", "key"),
    [
        *(("breaks", "van.break"), ("guaranteed_pay", "min_paid_h"), ("overtime", "overtime_after_h")),
        *(("working_hours", "latest_h"), ("parking", "parking_h"), ("couriers", "courier_cost")),
    ],
)
def test_the_papers_algorithm_refuses_each_rule_by_name(rule, key):
    with pytest.raises(InputError, match=key):
        solved(random_instance(1, 4, others=False, **{rule: True}), algorithm="paper-ga")


@pytest.mark.parametrize("rule", DRIVER_RULES)
@pytest.mark.slow
def test_the_optimum_is_found_under_each_rule_alone(rule):
    switches = {"others": False, "windows": True, "service_times": True, "driver_cost": True, rule: True}
    instances = (random_instance(seed, 4, **switches) for seed in range(4))
    assert sum(is_enumerated_optimum(instance, "van", 1) for instance in instances) >= 3


@pytest.mark.parametrize("policy", [None, *POLICIES])
@pytest.mark.slow
@pytest.mark.thorough("None")
def test_the_optimum_is_found_among_other_rules(policy, fewer):
    customers, solvable = {None: 4, "when-needed": 3, "full": 3, "partial": 2}[policy], 0
    for seed in range(fewer(12)):
        instance = with_driver_rules(seed, customers, 2, policy, seed % 2)
        solvable += is_enumerated_optimum(instance, "van+truck" if seed % 2 else "van", seed)
    assert solvable >= fewer(8)


@pytest.mark.parametrize("policy", [None, *POLICIES])
def test_the_searchs_cost_of_a_larger_plan_is_the_evaluators(policy):
    complete = 0
    for seed in range(12):
        instance, fleet = (
            with_driver_rules(seed, 20, 4, policy, True, max_vehicles=False, count=False, early_cost=False),
            "van+truck",
        )
        result = run_search(instance, fleet, SolverSettings(iterations=400), seed)
        plan = evaluate(instance, fleet, result.routes)
        assert {violation.rule for violation in plan.violations} <= {"unserved"}, seed
        if plan.feasible:
            complete += 1
            # Its schedules may be local optima.
            assert -1e-3 <= result.history[-1][1] - plan.gross_cost <= 0.01 * plan.gross_cost, seed
    assert complete >= 6
