"""The bounds that keep plan sharing quick, against the evaluator."""

import math
import random

import pytest
from random_instances import POLICIES, random_instances

from evrp_cli.model.evaluate import evaluate_route, with_policy_charging
from evrp_cli.model.plan import Route
from evrp_cli.study.analysis.plans.sharing_filter import Paths, follows_rule, route_bounds

# The rules that the bounds test for. A route that breaks only others may still get a finite bound.
SCREENED = {"payload", "max-km", "no-road", "time-window", "closing-time", "battery", "max-shift", "volume"}


@pytest.mark.parametrize("policy", [None, *POLICIES])
def test_bounds_equal_the_evaluator_or_stay_below_what_it_schedules(policy):
    draw, feasible = random.Random(1), 0
    for instance in random_instances(120, customers=6, policy=policy):
        van, network = instance.vehicles["van"], instance.network
        scheduled = policy == "partial" or van.departure == "best"
        depot = draw.choice(network.depots)
        allowed = network.customers if policy is None or follows_rule(van) else range(len(network.sites))
        allowed = [*allowed, *[depot] * 2 * (van.reload_h is not None)]
        paths = [draw.sample(allowed, draw.randint(1, 5)) for _ in range(12)]
        paths = [path for path in paths if van.returns or path[-1] in network.customers]
        bounds = route_bounds(instance, van, Paths(paths, depot, van.returns))
        for path, cost, emissions in zip(paths, *bounds, strict=True):
            ids = [network.sites[number].id for number in (depot, *path)]
            route = Route("van", tuple(ids[1:]), depot=ids[0])
            exact = evaluate_route(instance, with_policy_charging(instance, route))
            if not exact.violations:
                feasible += 1
                without_carbon = exact.costs.total - exact.costs.carbon
                assert emissions == pytest.approx(exact.emissions_kg)
                assert cost <= without_carbon + 1e-9
                assert scheduled or cost == pytest.approx(without_carbon)
            elif not scheduled and SCREENED & {broken.rule for broken in exact.violations}:
                assert cost == math.inf
    assert feasible > 100
