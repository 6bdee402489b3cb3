"""The compiled costs that keep plan sharing quick, against the evaluator."""

import math
import random

import pytest
from random_instances import POLICIES, random_instances

from evrp_cli.model.charging import follows_rule
from evrp_cli.model.evaluate import evaluate_route, with_policy_charging
from evrp_cli.model.plan import Route
from evrp_cli.study.analysis.plans.sharing_filter import LOCAL_OPTIMUM_MARGIN, Paths, route_bounds


@pytest.mark.parametrize("policy", [None, *POLICIES])
def test_costs_equal_the_evaluators_or_lie_within_the_margin_below(policy, fewer):
    draw, feasible = random.Random(1), 0
    for instance in random_instances(fewer(120), customers=6, policy=policy):
        van, network = instance.vehicles["van"], instance.network
        depot = draw.choice(network.depots)
        allowed = network.customers if policy is None or follows_rule(van) else range(len(network.sites))
        allowed = [*allowed, *[depot] * 2 * (van.reload_h is not None)]
        paths = [draw.sample(allowed, draw.randint(1, 5)) for _ in range(12)]
        paths = [path for path in paths if set(path[0 if van.returns else -1 :]) & set(network.customers)]
        bounds = route_bounds(instance, van, Paths(paths, depot))
        for path, cost, emissions in zip(paths, *bounds, strict=True):
            ids = [network.sites[number].id for number in (depot, *path)]
            route = Route("van", tuple(ids[1:]), depot=ids[0])
            exact = evaluate_route(instance, with_policy_charging(instance, route))
            if not exact.violations:
                feasible += 1
                without_carbon = exact.costs.total - exact.costs.carbon
                assert emissions == pytest.approx(exact.emissions_kg)
                least = without_carbon * (1 - LOCAL_OPTIMUM_MARGIN * (policy == "partial"))
                assert least - 1e-4 <= cost <= without_carbon + 1e-4
            else:
                assert cost == math.inf
    assert feasible > fewer(100)
