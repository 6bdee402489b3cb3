"""The evaluator's choice of what a route leaves unstated, against a grid of stated choices."""

import random
from itertools import product

import numpy as np
import pytest
from random_instances import POLICIES, random_instances

from evrp_cli.model.charging import chargers
from evrp_cli.model.evaluate import evaluate_route
from evrp_cli.model.plan import Route


def routes_with_two_stops(policy, count):
    draw = random.Random(1)
    for instance in random_instances(count, customers=3, policy=policy):
        network = instance.network
        path = sorted(network.customers, key=lambda number: network.sites[number].earliest_h)
        for charger in draw.choices(list(chargers(instance, instance.vehicles["van"])), k=2):
            path.insert(draw.randint(1, len(path)), charger)
        yield instance, Route("van", tuple(network.sites[number].id for number in path))


def test_no_amounts_on_a_grid_do_better_than_the_chosen_ones():
    """If any stated amounts keep the rules, the chosen ones do, and at no higher cost."""
    compared = 0
    for instance, route in routes_with_two_stops("partial", 80):
        chosen = evaluate_route(instance, route)
        grid = np.linspace(0, instance.vehicles["van"].usable_kwh, 9).tolist()
        for charges in product(*([0.0] if stop.startswith("c") else grid for stop in route.stops)):
            stated = evaluate_route(instance, route._replace(charges=charges))
            if not stated.violations:
                compared += 1
                assert not chosen.violations
                assert chosen.costs.total <= stated.costs.total + 1e-3
    assert compared > 200


@pytest.mark.parametrize("policy", POLICIES)
def test_stating_what_was_chosen_changes_nothing(policy):
    for instance, route in routes_with_two_stops(policy, 20):
        chosen = evaluate_route(instance, route)
        charges = tuple(stop.charged_kwh for stop in chosen.stops[1:-1])
        assert evaluate_route(instance, route._replace(charges=charges)) == chosen
