"""Why there is no plan."""

import math
from itertools import product

import pytest
from driver_examples import (
    DRIVING_BREAK,
    ELECTRIC,
    LONG_LEG,
    SHORT_SHIFT,
    THE_BREAK,
    WORKED,
    customer,
    example,
)
from random_instances import DRIVER_RULES, POLICIES, random_instance, random_instances
from small_instances import electric, fuel, instance_of, on_line, plan_of

from evrp_cli.formats.instance import load_instance
from evrp_cli.model.diagnosis import explain_failure
from evrp_cli.model.network import Site
from evrp_cli.model.obstacles import obstacles

DEPOT = on_line("d", 0)
INF = math.inf


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (instance_of([DEPOT, on_line("a", 1, demand_t=1.5)]), "too heavy: 1.5 t against a payload of 1 t"),
        (instance_of([DEPOT, on_line("a", 30)], fuel(max_km=50)), "too far: 60 km"),
        (instance_of([DEPOT, on_line("a", 30, latest_h=2)]), "window out of reach: it closes at 2 h"),
        (instance_of([on_line("d", 0, latest_h=9), on_line("a", 30, earliest_h=7)]), "back before 10 h"),
        (instance_of([DEPOT, on_line("a", 1)], km=[[0, INF], [1, 0]]), "no road from the depot"),
        (instance_of([DEPOT, on_line("a", 1)], km=[[0, 1], [INF, 0]]), "no road back to the depot"),
        (instance_of([DEPOT, on_line("s", 90), on_line("a", 150)], electric()), "at least 120 kWh"),
        (
            instance_of([DEPOT, on_line("s", 101), on_line("a", 102)], electric()),
            "the charger s cannot be reached: the way there takes at least 101 kWh",
        ),
        (instance_of([DEPOT, on_line("a", 48)], electric(reserve_kwh=5)), "95 kWh are usable"),
        (
            instance_of([DEPOT, on_line("a", 40, demand_t=1)], electric(kwh_per_km={"empty": 1, "full": 2})),
            "at least 120 kWh",
        ),
        (LONG_LEG, "the leg from depot to a takes 5 h against a break.after_driving_h of 4.5"),
        (SHORT_SHIFT, "at least 7.5 h there and back, with 0.5 h of breaks, against a max_shift_h of 7.25"),
        (example([customer("a", 1, service_h=7)], THE_BREAK), "7 h against a break.after_work_h of 6"),
        (example([customer("a", 270, service_h=4.5)], DRIVING_BREAK), "and the depot's latest_h of 20"),
        (example([customer("a", 150)], DRIVING_BREAK | {"latest_h": 11.5}), "the vehicle's latest_h of 11.5"),
        (example([customer("a", 60)], {"latest_h": 7.5}), "no route ends before 8 h"),
        (example([customer("a", 60, latest_h=9)], {"earliest_h": 9}), "as the vehicle's earliest_h is 9"),
        (example([customer("a", 1)], {"earliest_h": 21, "returns": False}), "the depot closes at 20 h"),
        (example([customer("a", 60, latest_h=7, parking_h=0.25)], {}), "no vehicle arrives before 7.25 h"),
    ],
)
def test_a_customer_that_no_vehicle_can_serve_is_named_with_the_reason(instance, reason):
    [line] = obstacles(instance, "van")
    assert "customer a " in line
    assert reason in line


def test_a_mixed_fleet_fails_only_if_every_type_does():
    vehicles = {"small": fuel(), "short": fuel(payload_t=3, max_km=10), "none": fuel(payload_t=3, count=0)}
    sites = [DEPOT, on_line("a", 20, demand_t=2), on_line("b", 20), on_line("c", 2, demand_t=2)]
    instance = instance_of(sites, vehicles=vehicles)
    [line] = obstacles(instance, "small+short+none")
    assert "customer a is too heavy" in line and "(small) and is too far" in line
    assert obstacles(instance, "none") == ["the fleet none has no vehicles: its count is 0"]


def test_total_demand_is_held_against_the_largest_vehicles_allowed():
    sites = [DEPOT, *(on_line(name, 1, demand_t=0.9) for name in "abce")]
    vehicles = {"van": fuel(), "truck": fuel(payload_t=2, count=1)}
    assert obstacles(instance_of(sites, vehicles=vehicles, max_vehicles=3), "van+truck") == []
    assert obstacles(instance_of(sites, vehicles=vehicles, max_vehicles=2), "van+truck") == [
        "the total demand of 3.6 t is above the fleet's payload of 3 t in 2 vehicles"
    ]


@pytest.mark.parametrize(
    ("instance", "route"),
    [
        (
            instance_of([DEPOT, on_line("s1", 100), on_line("s2", 200), on_line("a", 250)], electric()),
            "s1 s2 a s2 s1",
        ),
        (
            instance_of(
                [DEPOT, on_line("a", 0), on_line("b", 0, latest_h=1)],
                electric(max_km=3, battery_kwh=3),
                km=[[0, 1, INF], [500, 0, 1], [1, INF, 0]],
            ),
            "a b",
        ),
        (
            instance_of(
                [DEPOT, on_line("a", 1.4), on_line("b", 2.8, latest_h=0.2)],
                travel={"speed_kmh": 10, "rounding": "nearest"},
            ),
            "a b",
        ),
        (instance_of([DEPOT, on_line("a", 30, latest_h=1)], windows={"late_cost_per_h": 1}), "a"),
        (
            instance_of(
                [DEPOT, *(on_line(n, 1, demand_t=t) for n, t in zip("abc", (0.1, 0.2, 0.7), strict=True))],
                fuel(count=1),
            ),
            "a b c",
        ),
        (example([customer("a", 300), customer("b", 100), customer("c", 200)], DRIVING_BREAK), "b a c"),
        (
            example(
                [customer("a", 300), Site("s", "station", 150, 0, power_kw=50)],
                DRIVING_BREAK | {"battery_kwh": 200},
                ELECTRIC,
            ),
            "s a s",
        ),
        (example([customer("a", 60, latest_h=7, parking_h=1), customer("b", 60)], {}), "b a"),
    ],
    ids=[
        "chain of stations",
        "only through another customer",
        "rounding shortcut",
        "soft window",
        "full load",
        "breaks at other customers",
        "breaks at a charger",
        "parked for another order",
    ],
)
def test_a_solvable_instance_is_not_refused(instance, route):
    assert plan_of(instance, route).feasible
    assert obstacles(instance, "van") == []


@pytest.mark.parametrize("policy", [None, *POLICIES])
@pytest.mark.thorough("partial")
def test_no_customer_on_a_feasible_route_is_ever_named(policy, fewer):
    """Against every route of up to three stops. The van's reach is cut, so that many customers are named."""
    named = served = 0
    size = {"customers": 2, "stations": 1, "policy": policy}
    with_short_cuts = (random_instance(seed, short_cuts=True, **size) for seed in range(fewer(60)))
    for roomy in (*random_instances(fewer(30), **size), *with_short_cuts):
        cuts = {"max_km": 55} | ({"battery_kwh": 6} if policy else {})
        instance = roomy.model_copy(
            update={"vehicles": {"van": roomy.vehicles["van"].model_copy(update=cuts)}}
        )
        refused = {line.split()[1] for line in obstacles(instance, "van")}
        named += len(refused)
        for stops in (
            stops for length in (1, 2, 3) for stops in product(("c0", "c1", "s0", "depot"), repeat=length)
        ):
            if all(v.rule == "unserved" for v in plan_of(instance, " ".join(stops)).violations):
                served += 1
                assert not refused & set(stops)
    assert named > fewer(10) and served > fewer(10)


def test_no_customer_on_a_feasible_route_is_named_under_tight_terms_for_drivers():
    named = served = 0
    for seed in range(40):
        switches = {name: name != "couriers" for name in DRIVER_RULES} | {"short_cuts": seed % 4 == 0}
        roomy = random_instance(seed, 2, 1, "full" if seed % 2 else None, **switches)
        van = roomy.vehicles["van"]
        rule = van.break_rule.model_copy(update={"after_driving_h": 0.4 + seed / 40})
        van = van.model_copy(update={"break": rule, "max_shift_h": 2 + seed % 3, "latest_h": 3 + seed % 5})
        instance = roomy.model_copy(update={"vehicles": {"van": van}})
        refused = {line.split()[1] for line in obstacles(instance, "van")}
        named += len(refused)
        for stops in (stops for size in (1, 2, 3) for stops in product(("c0", "c1", "s0"), repeat=size)):
            if all(v.rule == "unserved" for v in plan_of(instance, " ".join(stops)).violations):
                served += 1
                assert not refused & set(stops), seed
    assert named > 10 and served > 10


def test_the_leg_that_is_named_may_lie_between_two_customers():
    instance = example([customer("a", 20), customer("b", 300), customer("c", 310)], DRIVING_BREAK)
    lines = obstacles(instance, "van")
    assert len(lines) == 2 and all("the leg from a to b takes 4.66667 h" in line for line in lines)


def test_an_order_with_a_couriers_price_is_no_obstacle():
    far = customer("far", 900, demand_t=5, courier_cost=0)
    assert obstacles(example([far], {"count": 0}), "van") == []
    own = [customer(name, 1, demand_t=0.6) for name in "ab"]
    assert obstacles(example([far, own[0]], {"count": 1}), "van") == []
    [line] = obstacles(example([far, *own], {"count": 1}), "van")
    assert "total demand of 1.2 t" in line and "only orders with no courier_cost" in line
    assert not any(obstacles(instance, "van") for instance, *_ in WORKED.values())


def test_the_papers_case_has_no_obstacle(paper_path):
    instance = load_instance(paper_path, {"vehicles.electric.battery_kwh": 17})
    assert obstacles(instance, "electric") == obstacles(instance, "fuel") == []


@pytest.mark.parametrize(
    ("values", "van", "limit"),
    [
        ({"demand_t": 0.6}, fuel(count=1), "payload"),
        ({"latest_h": 1}, fuel(count=1), "time window"),
        ({}, fuel(count=1, max_km=30), "daily distance"),
        ({}, fuel(count=1, **{"break": {"duration_h": 1, "after_driving_h": 1.5}}), "between breaks"),
        ({}, electric(count=1, battery_kwh=30, charging=None), "battery"),
    ],
)
def test_a_failed_search_names_who_is_left_over_and_the_limit_that_binds(values, van, limit):
    instance = instance_of([DEPOT, on_line("a", 10, **values), on_line("b", -10, **values)], van)
    left, fleet, cause = explain_failure(instance, plan_of(instance, "a"))
    assert left == "1 customer left over: b"
    assert "vehicles.van.count is 1" in fleet
    assert cause.startswith("customer b: in every route tried, it breaks") and limit in cause


def test_a_spare_vehicle_shows_that_the_count_does_not_bind():
    # The hour of charging makes the van late, which the bounds before the search do not see.
    sites = [DEPOT, on_line("a", 10), on_line("b", 70, latest_h=7.5), on_line("s", 60)]
    instance = instance_of(sites, electric(battery_kwh=60))
    lines = explain_failure(instance, plan_of(instance))
    assert "customer a: fits in a spare vehicle" in lines[1]
    assert "customer b: fails when tried alone" in lines[2] and "time-window" in lines[2]


def test_broken_rules_are_listed_and_a_feasible_plan_needs_no_explanation():
    instance = instance_of([DEPOT, *(on_line(n, 1, demand_t=0.6) for n in "ab")], max_vehicles=2)
    assert "over the payload" in explain_failure(instance, plan_of(instance, "a b"))[0]
    assert explain_failure(instance, plan_of(instance, "a", "b")) == []
