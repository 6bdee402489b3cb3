"""The compiled evaluation against the plain evaluator, on random instances and routes."""

import random

import numpy as np
import pytest
from random_instances import POLICIES, random_instances

from evrp_cli.model.evaluate import evaluate_route, with_policy_charging
from evrp_cli.search.kernel.compiling import entry
from evrp_cli.search.route.packing import Tour, pack
from evrp_cli.search.route.problem import NEVER
from evrp_cli.search.route.scheduling import charge_when_needed, path_cost


@entry
def compiled_cost(p, path):
    return path_cost(p, 0, path, len(path) - 1)


@entry
def compiled_rule(p, end):
    return charge_when_needed(p, 0, end)


def random_routes(policy, instances=180, routes=25):
    for seed, instance in enumerate(random_instances(instances, customers=6, stations=3, policy=policy)):
        packed, rng = pack(instance, "van"), random.Random(seed)
        p = packed.problem
        chargers = np.flatnonzero(p.chargers["usable"][0]).tolist()
        for _ in range(routes):
            sites = rng.sample(range(1, 7), rng.randint(1, 5))
            if rng.random() < 0.7:
                sites.sort(key=lambda site: p.sites["earliest"][site])
            if policy == "when-needed":
                p.order[1 : len(sites) + 2] = [*sites, 0]
                sites = p.path[1 : compiled_rule(p, len(sites) + 1)].tolist()
            elif policy:
                for _ in range(rng.randint(0, 3)):
                    sites.insert(rng.randint(0, len(sites)), rng.choice(chargers))
            cost = compiled_cost(p, np.array([0, *sites, 0], np.uint32))
            yield instance, packed.routes([Tour(0, tuple(sites))])[0], cost


@pytest.mark.parametrize("policy", [None, *POLICIES])
def test_kernel_and_evaluator_agree(policy):
    """Both give one verdict and one cost. The count shows that the routes are not nearly all infeasible."""
    feasible = dearer = 0
    for instance, route, cost in random_routes(policy):
        plain = evaluate_route(instance, route)
        # The searches put their own price on overload.
        broken = {violation.rule for violation in plain.violations} - {"payload"}
        assert (cost < NEVER) == (not broken), (instance, route, broken)
        if cost < NEVER:
            feasible += 1
            stops = sum(stop.kind != "customer" for stop in plain.stops[1:-1])
            flexible = instance.vehicles["van"].departure == "best"
            if policy == "partial" and stops + flexible > 1 and cost > plain.costs.total + 1e-3:
                # With several things to choose, the kernel's schedule may be only a local optimum.
                dearer += 1
            else:
                assert cost == pytest.approx(plain.costs.total, abs=1e-3 if policy == "partial" else 1e-5)
    assert feasible > 300
    assert dearer <= feasible / 200


def test_kernel_and_evaluator_place_the_same_when_needed_stops():
    with_stops = 0
    for instance, route, cost in random_routes("when-needed"):
        if cost < NEVER:
            assert with_policy_charging(instance, route) == route
            with_stops += any(not stop.startswith("c") for stop in route.stops)
    assert with_stops > 100
