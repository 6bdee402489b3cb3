"""The evaluator's choice of breaks, against trying every place and every schedule on a grid."""

import random
from itertools import combinations, product

import numpy as np
import pytest
from random_instances import DRIVER_RULES, POLICIES, day_switches, random_instance, round_switches

from evrp_cli.model.charging import chargers
from evrp_cli.model.evaluate import evaluate_route, with_policy_charging
from evrp_cli.model.plan import Break, Route
from evrp_cli.study.design.linear_keys import as_driven


def routes_with_breaks(policy, count, customers):
    """Those that only a break could make infeasible."""
    for seed in range(count):
        draw = random.Random(seed)
        switches = {name: draw.random() < 0.4 for name in DRIVER_RULES} | {"breaks": True}
        switches |= day_switches(seed) | round_switches(seed) | {"max_km": False, "volumes": False}
        instance = random_instance(seed, customers, policy=policy, **switches)
        network, van = instance.network, instance.vehicles["van"]
        path = sorted(network.customers, key=lambda number: network.sites[number].earliest_h)
        extra = draw.choices(list(chargers(instance, van)), k=draw.randint(1, 2)) if policy else []
        for site in extra + [network.depot] * (van.reload_h is not None):
            path.insert(draw.randint(1, len(path) - 1), site)
        ids = [network.sites[number].id for number in (network.depot, *path)]
        route = with_policy_charging(instance, Route("van", tuple(ids[1:]), depot=ids[0]))
        broken = evaluate_route(instance, route._replace(breaks=())).violations
        if {violation.rule for violation in broken} <= {"break"}:
            yield instance, route


def every_set(instance, route, most):
    van = instance.vehicles["van"]
    places = [
        Break(at, after, van.break_rule.duration_h)
        for at, stop in enumerate(route.stops, start=1)
        for after in (False, True)
        if not after or stop.startswith("c") or (stop == route.depot and van.reload_h is not None)
    ]
    return (breaks for size in range(most + 1) for breaks in combinations(places, size))


@pytest.mark.parametrize(
    ("policy", "count", "customers"),
    [(None, 150, 4), ("when-needed", 80, 3), ("full", 150, 3), ("partial", 110, 2)],
)
def test_no_stated_breaks_do_better_than_the_chosen_ones(policy, count, customers, fewer):
    with_breaks = unproved = 0
    for instance, route in routes_with_breaks(policy, fewer(count), customers):
        chosen = evaluate_route(instance, route)
        stated = (evaluate_route(instance, route._replace(breaks=b)) for b in every_set(instance, route, 3))
        costs = [one.costs.total for one in stated if not one.violations]
        unproved += not chosen.has_best_amounts
        if costs and chosen.has_best_amounts:
            with_breaks += bool(chosen.breaks)
            assert not chosen.violations, (instance, route)
            assert chosen.costs.total <= min(costs) + 1e-3, (instance, route)
    assert with_breaks >= fewer(10)
    assert unproved <= 1


@pytest.mark.parametrize(("policy", "count"), [(None, 60), ("partial", 84)])
def test_no_departure_and_amounts_on_a_grid_do_better_with_the_same_breaks(policy, count, fewer):
    """What is stated in full is only driven, so this comparison shares no choice with the evaluator."""
    compared = 0
    for instance, route in routes_with_breaks(policy, fewer(count), 2 if policy else 3):
        van = instance.vehicles["van"]
        grid = np.linspace(0, van.usable_kwh, 4).tolist() if policy else [None]
        departures = np.linspace(0, 4, 5 if policy else 17) if van.departure == "best" else [None]
        for breaks in every_set(instance, route, 1 if policy else 2):
            chosen = evaluate_route(instance, route._replace(breaks=breaks))
            amounts = product(*([0.0] if stop.startswith("c") else grid for stop in route.stops))
            for charges, departure_h in product(amounts, departures):
                whole = route._replace(charges=charges, departure_h=departure_h, breaks=breaks)
                if not (stated := evaluate_route(instance, whole)).violations:
                    compared += 1
                    assert not chosen.violations, (instance, whole)
                    assert chosen.costs.total <= stated.costs.total + 1e-3, (instance, whole)
    assert compared > fewer(100)


@pytest.mark.parametrize("policy", [None, *POLICIES])
def test_stating_the_chosen_breaks_changes_nothing(policy):
    for instance, route in routes_with_breaks(policy, 60, 3):
        chosen = evaluate_route(instance, route)
        again = evaluate_route(instance, as_driven(chosen))
        assert (again.stops, again.costs, again.violations) == (chosen.stops, chosen.costs, chosen.violations)
