"""The compiled evaluation against the plain evaluator, on random instances and routes."""

import random
from collections import Counter

import numpy as np
import pytest
from random_instances import POLICIES, random_instances, with_driver_rules

from evrp_cli.model.evaluate import evaluate_route, with_policy_charging
from evrp_cli.search.arrays.packing import Tour, pack
from evrp_cli.search.arrays.problem import NEVER
from evrp_cli.search.kernel.compiling import entry
from evrp_cli.search.stops.order_cost import PATH, cost_and_energy
from evrp_cli.search.stops.scheduling import charge_when_needed, path_cost


@entry
def compiled_cost(p, vehicle_type, path):
    return path_cost(p, vehicle_type, path, len(path) - 1)


@entry
def compiled_rule(p, vehicle_type, end):
    return charge_when_needed(p, vehicle_type, end)


def searchs_cost(p, vehicle_type, path):
    """`path_cost` behind an entry that the search has compiled already. This one refuses an overload."""
    p.scratch.path[: len(path)] = path
    return cost_and_energy(p, vehicle_type, len(path) - 1, PATH)[0]


@pytest.fixture
def kernel(pytestconfig):
    """Compiling `path_cost` again for every variant takes most of a minute."""
    return compiled_cost if pytestconfig.getoption("thorough") else searchs_cost


def random_routes(kernel, policy, instances, routes=25):
    for seed, instance in enumerate(instances):
        packed, rng = pack(instance, "van"), random.Random(seed)
        p = packed.problem
        for _ in range(routes):
            vehicle_type = rng.randrange(len(p.vehicle_types))
            chargers = np.flatnonzero(p.chargers["usable"][vehicle_type]).tolist()
            sites = rng.sample(range(1, 7), rng.randint(1, 5))
            if rng.random() < 0.7:
                sites.sort(key=lambda site: p.sites["earliest"][site])
            if instance.vehicles["van"].reload_h is not None:
                for _ in range(rng.randint(0, 2)):
                    at = rng.randint(0, len(sites) - 1)
                    sites.insert(at, int(p.rounds["reload"][vehicle_type]))
            if policy == "when-needed":
                p.scratch.order[1 : len(sites) + 2] = [*sites, 0]
                sites = p.scratch.path[1 : compiled_rule(p, vehicle_type, len(sites) + 1)].tolist()
            elif policy:
                for _ in range(rng.randint(0, 3)):
                    sites.insert(rng.randint(0, len(sites)), rng.choice(chargers))
            cost = kernel(p, vehicle_type, np.array([0, *sites, 0], np.uint32))
            yield (
                instance,
                packed.routes([Tour(vehicle_type, tuple(sites))])[0],
                cost,
                kernel is compiled_cost and getattr(p, "simple_loads", True),
            )


def compare(routes, policy):
    """Counts the feasible routes, those with breaks, and those for which the kernel's schedule is worse."""
    counts = Counter()
    for instance, route, cost, simple_loads in routes:
        plain, van = evaluate_route(instance, route), instance.vehicles["van"]
        broken = {violation.rule for violation in plain.violations}
        if simple_loads:  # the searches put their own price on overload
            broken.discard("payload")
        if broken:
            assert cost == NEVER, (instance, route, broken)
            continue
        counts.update(feasible=1, breaks=bool(plain.breaks))
        stops = sum(stop.kind != "customer" for stop in plain.stops_on_the_way) * (policy == "partial")
        flexible, windows = van.departure == "best", instance.windows
        by_the_clock = (
            instance.travel.congestion or windows.early_cost_per_h or flexible and windows.late_cost_per_h
        )
        # With several things to choose, the kernel's schedule may be only a local optimum.
        has_choices = stops + flexible > 1 or (van.break_rule and (stops or by_the_clock))
        if has_choices and cost > plain.costs.total + 1e-3:
            assert cost < NEVER or van.break_rule or van.pay_corners_h, (instance, route)
            counts["worse"] += 1
        elif plain.has_best_amounts:
            tolerance = 1e-3 if policy == "partial" else 1e-4
            assert cost == pytest.approx(plain.costs.total, abs=tolerance), (instance, route)
    return counts


@pytest.mark.parametrize("policy", [None, *POLICIES])
def test_kernel_and_evaluator_agree(kernel, policy, fewer):
    """Both give one verdict and one cost. The count shows that the routes are not nearly all infeasible."""
    instances = random_instances(fewer(300), customers=6, stations=3, policy=policy)
    counts = compare(random_routes(kernel, policy, instances), policy)
    assert counts["feasible"] > fewer(300)
    assert counts["worse"] <= counts["feasible"] / 200


@pytest.mark.parametrize("policy", [None, *POLICIES])
def test_kernel_and_evaluator_agree_on_breaks(kernel, policy, fewer):
    instances = (with_driver_rules(seed, 6, 3, policy, breaks=True) for seed in range(fewer(90)))
    counts = compare(random_routes(kernel, policy, instances, routes=12), policy)
    assert counts["breaks"] > fewer(50)
    assert counts["worse"] <= counts["feasible"] / 50


def test_kernel_and_evaluator_place_the_same_when_needed_stops(kernel, fewer):
    with_stops = 0
    instances = random_instances(fewer(300), customers=6, stations=3, policy="when-needed")
    for instance, route, cost, _ in random_routes(kernel, "when-needed", instances):
        if cost < NEVER:
            assert with_policy_charging(instance, route) == route
            with_stops += any(stop.startswith("s") for stop in route.stops)
    assert with_stops > fewer(100)
