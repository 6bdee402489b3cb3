"""The memetic search against enumeration with the plain evaluator."""

from collections import Counter
from itertools import combinations, permutations, product

import pytest
from random_instances import DAY_RULES, POLICIES, day_switches, random_instance

from evrp_cli.model.charging import chargers
from evrp_cli.model.evaluate import evaluate, evaluate_route, with_policy_charging
from evrp_cli.model.plan import Route
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings

MOST_STOPS = 2


def routes_through(instance, name, order):
    vehicle = instance.vehicles[name]
    stations = [instance.network.sites[number].id for number in chargers(instance, vehicle)]
    yield with_policy_charging(instance, Route(name, order))
    if stations and vehicle.charging.policy != "when-needed":
        for count in range(1, MOST_STOPS + 1):
            for positions in combinations(range(len(order) + count), count):
                for chosen in product(stations, repeat=count):
                    stops = list(order)
                    for position, station in zip(positions, chosen, strict=True):
                        stops.insert(position, station)
                    yield Route(name, tuple(stops))


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [items[:1], *rest]
        for at, group in enumerate(rest):
            yield [*rest[:at], items[:1] + group, *rest[at + 1 :]]


def brute_force(instance, fleet):
    """The best plan with at most MOST_STOPS freely placed stops a route, or None."""
    names = instance.fleet_types(fleet)
    customers = tuple(instance.network.sites[number].id for number in instance.network.customers)
    cheapest = {}
    for name, size in product(names, range(1, len(customers) + 1)):
        for group in combinations(customers, size):
            routes = (
                route for order in permutations(group) for route in routes_through(instance, name, order)
            )
            feasible = [c for c in (evaluate_route(instance, route) for route in routes) if not c.violations]
            if feasible:
                cheapest[name, group] = min(feasible, key=lambda costed: costed.costs.total).route
    plans = [
        evaluate(instance, fleet, [cheapest[key] for key in zip(types, groups, strict=True)])
        for groups in partitions(customers)
        for types in product(names, repeat=len(groups))
        if all(key in cheapest for key in zip(types, groups, strict=True))
    ]
    return min((plan for plan in plans if plan.feasible), key=lambda plan: plan.rank, default=None)


def compare(seed, policy, mixed, matrices, rules=None):
    """Checks one instance, and says what its optimum is like."""
    customers = {None: 5, "when-needed": 5, "full": 4, "partial": 3}[policy]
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
    return "charges" if any(s.kind != "customer" for r in optimum.routes for s in r.stops[1:-1]) else "direct"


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
