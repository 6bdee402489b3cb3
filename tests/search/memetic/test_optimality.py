"""The memetic search against enumeration with the plain evaluator."""

from collections import Counter
from itertools import combinations, pairwise, permutations, product

import pytest
from random_instances import DAY_RULES, POLICIES, ROUND_RULES, day_switches, random_instance, round_switches

from evrp_cli.model.charging import chargers
from evrp_cli.model.evaluate import evaluate, evaluate_route, with_policy_charging
from evrp_cli.model.plan import Route
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings

MOST_STOPS = 2


def routes_through(instance, name, depot, order):
    vehicle, sites = instance.vehicles[name], instance.network.sites
    by_rule = vehicle.drive == "electric" and vehicle.charging.policy == "when-needed"
    places = {sites[number].id for number in chargers(instance, vehicle) if not by_rule}
    places |= set() if vehicle.reload_h is None else {depot}
    for count in range(MOST_STOPS + 1):
        for positions in combinations(range(len(order) + count), count):
            for chosen in product(sorted(places), repeat=count):
                stops = list(order)
                for position, place in zip(positions, chosen, strict=True):
                    stops.insert(position, place)
                # The rule makes no stop on the way out, and the search no empty trip to get around that.
                empty_trip = any(a == b == depot for a, b in pairwise([depot, *stops, depot]))
                if not (by_rule and empty_trip):
                    yield with_policy_charging(instance, Route(name, tuple(stops), depot=depot))


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [items[:1], *rest]
        for at, group in enumerate(rest):
            yield [*rest[:at], items[:1] + group, *rest[at + 1 :]]


def brute_force(instance, fleet):
    """The best plan with at most MOST_STOPS freely placed stops and reloads a route, or None."""
    starts = [
        (name, instance.network.sites[depot].id)
        for name in instance.fleet_types(fleet)
        for depot in instance.depots_of(instance.vehicles[name])
    ]
    customers = tuple(instance.network.sites[number].id for number in instance.network.customers)
    cheapest = {}
    for start, size in product(starts, range(1, len(customers) + 1)):
        for group in combinations(customers, size):
            routes = (
                route for order in permutations(group) for route in routes_through(instance, *start, order)
            )
            feasible = [c for c in (evaluate_route(instance, route) for route in routes) if not c.violations]
            if feasible:
                cheapest[start, group] = min(feasible, key=lambda costed: costed.costs.total).route
    plans = [
        evaluate(instance, fleet, [cheapest[key] for key in zip(types, groups, strict=True)])
        for groups in partitions(customers)
        for types in product(starts, repeat=len(groups))
        if all(key in cheapest for key in zip(types, groups, strict=True))
    ]
    return min((plan for plan in plans if plan.feasible), key=lambda plan: plan.rank, default=None)


def compare(seed, policy, mixed, matrices, rules=None, customers=None):
    """Checks one instance, and says what its optimum is like."""
    customers = customers or {None: 5, "when-needed": 5, "full": 4, "partial": 3}[policy]
    switches = (rules or day_switches(seed)) | {"distance_matrix": matrices, "time_matrix": matrices}
    instance = random_instance(seed, customers, policy=policy, mixed=mixed, **switches)
    fleet = "van+truck" if mixed else "van"
    optimum = brute_force(instance, fleet)
    found = evaluate(instance, fleet, run_search(instance, fleet, SolverSettings(), seed).routes)
    if optimum is None:
        return "none"
    assert found.feasible, seed
    assert found.rank[:2] <= optimum.rank[:2], seed
    if found.rank[:2] == optimum.rank[:2]:
        assert found.total_cost <= optimum.total_cost + 1e-3, seed
    stops = [stop for route in optimum.routes for stop in route.stops_on_the_way]
    return "charges" if any(stop.kind != "customer" for stop in stops) else "direct"


@pytest.mark.parametrize("matrices", [False, True], ids=["coordinates", "asymmetric"])
@pytest.mark.parametrize("mixed", [False, True], ids=["one-type", "mixed"])
@pytest.mark.parametrize("policy", [None, *POLICIES])
@pytest.mark.slow
def test_search_finds_the_enumerated_optimum(policy, mixed, matrices):
    outcomes = Counter(compare(seed, policy, mixed, matrices) for seed in range(9))
    assert outcomes["none"] <= 5
    assert outcomes["charges"] > 0 or policy is None


@pytest.mark.parametrize("rule", DAY_RULES)
@pytest.mark.slow
def test_search_finds_the_optimum_under_each_rule_of_a_real_day_alone(rule):
    rules = {name: name == rule for name in DAY_RULES} | {"driver_cost": True, "charging_power": True}
    outcomes = Counter(compare(seed, "partial", False, False, rules) for seed in (4, 5))
    assert outcomes["charges"] > 0


@pytest.mark.parametrize("policy", [None, *POLICIES])
@pytest.mark.slow
def test_search_finds_the_optimum_with_depots_trips_and_loads(policy):
    """The seeds are those for which `round_switches` turns rules on."""
    outcomes = Counter(
        compare(
            seed,
            policy,
            seed % 2,
            seed % 5 == 0,
            day_switches(seed) | round_switches(seed),
            3 if policy in ("full", "partial") else 4,
        )
        for seed in (3, 4, 5, 9, 10, 11, 15, 16)
    )
    assert outcomes["none"] <= 4
    assert outcomes["charges"] > 0


@pytest.mark.parametrize("rule", ROUND_RULES)
@pytest.mark.slow
def test_search_finds_the_optimum_under_each_rule_of_rounds_alone(rule):
    rules = dict.fromkeys(DAY_RULES, False) | {rule: True, "driver_cost": True}
    assert compare(4, "full", True, False, rules, customers=3) != "none"
