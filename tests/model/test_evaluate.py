"""Costs and broken rules on instances where a km takes 0.1 h and 1 kWh."""

import math

import pytest
from small_instances import broken_rules, electric, fuel, instance_of, on_line, plan_of

from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.network import Site
from evrp_cli.model.plan import Route

DEPOT = on_line("d", 0)
PAIR = [DEPOT, on_line("a", 10, demand_t=0.5), on_line("b", 20, demand_t=0.5)]
FAR = [DEPOT, on_line("s", 50), on_line("a", 80)]
PARTIAL = {"policy": "partial", "power_kw": 10}
WHEN_NEEDED = {"policy": "when-needed", "time_h": 1}
ONE_WAY = [[0, 1, 1], [1, 0, math.inf], [1, 1, 0]]


@pytest.mark.parametrize(
    ("instance", "routes", "broken"),
    [
        (instance_of(PAIR), ["a"], ("unserved", None, "b")),
        (instance_of(PAIR), ["a b", "b"], ("served-twice", 2, "b")),
        (instance_of(PAIR, fuel(count=1)), ["a", "b"], ("vehicle-count", 2, None)),
        (instance_of(PAIR, max_vehicles=1), ["a", "b"], ("max-vehicles", 2, None)),
        (instance_of(PAIR, fuel(payload_t=0.9)), ["a b"], ("payload", 1, "d")),
        (instance_of(PAIR, fuel(max_km=39)), ["a", "b"], ("max-km", 2, "d")),
        (instance_of(PAIR, km=ONE_WAY), ["a b"], ("no-road", 1, "b")),
        (instance_of([DEPOT, on_line("a", 10, latest_h=0.9)]), ["a"], ("time-window", 1, "a")),
        (instance_of([on_line("d", 0, latest_h=1.9), on_line("a", 10)]), ["a"], ("closing-time", 1, "d")),
        (instance_of(FAR, electric()), ["a"], ("battery", 1, "d")),
        (instance_of(FAR, electric(reserve_kwh=41)), ["s a s"], ("battery", 1, "s")),
        (instance_of(FAR), ["s a"], ("not-a-charger", 1, "s")),
        (
            instance_of(PAIR, electric(charging={"time_h": 1, "at_depot": False})),
            ["a d b"],
            ("not-a-charger", 1, "d"),
        ),
        (instance_of(PAIR, electric(charging=WHEN_NEEDED)), ["a d b"], ("charging-policy", 1, "d")),
        (
            instance_of(PAIR, electric(), windows={"early_cost_per_h": 1}),
            ["a d b"],
            ("needless-stop", 1, "d"),
        ),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_a_broken_rule_is_named_with_its_route_and_stop(instance, routes, broken):
    assert broken_rules(plan_of(instance, *routes)) == [broken]


def test_stated_amounts_must_fit_the_battery_and_the_policy():
    # The van reaches the station with 50 kWh, and needs 60 to be back there.
    partial = instance_of(FAR, electric(charging=PARTIAL))
    assert plan_of(partial, "s a s", charges=(10, 0, 50)).feasible
    assert broken_rules(plan_of(partial, "s a s", charges=(51, 0, 50))) == [("overcharge", 1, "s")]
    assert broken_rules(plan_of(partial, "s a s", charges=(9, 0, 51))) == [("battery", 1, "s")]
    full = instance_of(FAR, electric())
    assert broken_rules(plan_of(full, "s a s", charges=(50, 0, 10))) == [("charging-policy", 1, "s")]


def test_a_type_outside_the_fleet_may_not_drive():
    instance = instance_of(PAIR, vehicles={"van": fuel(), "truck": fuel()})
    plan = evaluate(instance, "van", [Route("truck", ("a", "b"))])
    assert broken_rules(plan) == [("vehicle-count", 1, None)]


def test_each_cost_part():
    # Litres: 10 km full at 0.3, 10 km half full at 0.2, 20 km empty at 0.1, so 7; that is 14 kg.
    van = fuel(fixed_cost=100, l_per_km={"empty": 0.1, "full": 0.3}, price_per_l=3, kg_per_l=2)
    sites = [DEPOT, PAIR[1]._replace(earliest_h=2), PAIR[2]._replace(latest_h=2.5)]
    windows = {"early_cost_per_h": 4, "late_cost_per_h": 6}
    carbon = {"price_per_kg": 0.5, "quota_kg": 20}
    plan = plan_of(instance_of(sites, van | {"driver_cost_per_h": 7}, windows=windows, carbon=carbon), "a b")
    # An hour early at a, so half an hour late at b and back after 5 h.
    assert tuple(plan.costs) == pytest.approx((100, 40, 21, 4 + 3, -3, 35))


@pytest.mark.parametrize(("early", "back_h"), [("wait", 4), ("serve", 2)])
def test_an_early_vehicle_waits_or_serves(early, back_h):
    windows = {"early": early, "early_cost_per_h": 5}
    plan = plan_of(instance_of([DEPOT, on_line("a", 10, earliest_h=3)], windows=windows), "a")
    assert (plan.costs.penalty, plan.routes[0].stops[-1].arrival_h) == (10, back_h)


@pytest.mark.parametrize(("station_kw", "hours"), [(5, 10.25), (50, 5.25), (None, 5.25)])
def test_the_lower_of_station_and_vehicle_power_applies_after_the_setup(station_kw, hours):
    sites = [DEPOT, on_line("s", 50, power_kw=station_kw), on_line("a", 60)]
    van = electric(charging={"power_kw": 10, "setup_h": 0.25})
    stop = plan_of(instance_of(sites, van), "s a").routes[0].stops[1]
    assert stop.departure_h - stop.arrival_h == pytest.approx(hours)


def test_drag_uses_each_legs_own_speed():
    # 0.5 x 1 x 1 x 2 x v^2 newtons: 100 N at 36 km/h and 400 N at 72, over 36 km each, is 1 + 4 kWh.
    physics = {"mass_kg": 1, "efficiency": 1, "rolling_resistance": 0, "air_density": 1}
    van = electric(kwh_per_km=None, physics=physics | {"drag_coefficient": 1, "frontal_area_m2": 2})
    instance = instance_of([DEPOT, on_line("a", 36)], van, hours=[[0, 1], [0.5, 0]])
    assert plan_of(instance, "a").routes[0].consumed == pytest.approx(5)


def test_a_degree_of_latitude_is_111_km_times_the_detour():
    sites = [Site("d", "depot", lat=50, lon=10), Site("a", "customer", lat=51, lon=10)]
    plan = plan_of(instance_of(sites, travel={"speed_kmh": 50, "detour_factor": 1.5}), "a")
    assert plan.distance_km == pytest.approx(2 * 1.5 * 111.195, abs=0.01)


@pytest.mark.parametrize("order", ["a b c", "c b a", "b c a"])
def test_loads_that_sum_to_exactly_the_payload_fit(order):
    loads = {"a": 0.1, "b": 0.2, "c": 0.7}
    sites = [DEPOT, *(on_line(name, 5, demand_t=load) for name, load in loads.items())]
    plan = plan_of(instance_of(sites), order)
    assert (plan.violations, plan.distance_km) == ((), 10)


def test_a_customer_at_the_depot_with_no_demand_costs_only_the_vehicle():
    plan = plan_of(instance_of([DEPOT, on_line("a", 0)], electric(fixed_cost=9, charging=None)), "a")
    assert (plan.violations, plan.total_cost) == ((), 9)
