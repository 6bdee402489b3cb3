"""The evaluator's choice of what a route leaves unstated, against a grid of stated choices."""

import random
from itertools import product

import numpy as np
import pytest
from random_instances import POLICIES, random_instances

from evrp_cli.model.charging import chargers
from evrp_cli.model.evaluate import evaluate_route
from evrp_cli.model.plan import Route
from evrp_cli.study.design.linear_keys import as_driven


def routes_with_two_stops(policy, count):
    draw = random.Random(1)
    for instance in random_instances(count, customers=3, policy=policy):
        network = instance.network
        path = sorted(network.customers, key=lambda number: network.sites[number].earliest_h)
        for charger in draw.choices(list(chargers(instance, instance.vehicles["van"])), k=2):
            path.insert(draw.randint(1, len(path)), charger)
        yield instance, Route("van", tuple(network.sites[number].id for number in path))


@pytest.mark.parametrize("policy", ["full", "partial"])
@pytest.mark.thorough("partial")
def test_no_departure_and_amounts_on_a_grid_do_better_than_the_chosen_ones(policy):
    """If any stated schedule keeps the rules, the chosen one does, and at no higher cost."""
    compared = 0
    for instance, route in routes_with_two_stops(policy, 120):
        chosen, van = evaluate_route(instance, route), instance.vehicles["van"]
        grid = np.linspace(0, van.usable_kwh, 7).tolist() if policy == "partial" else [None]
        departures = (
            np.linspace(0, 4, 9 if policy == "partial" else 81) if van.departure == "best" else [None]
        )
        amounts = product(*([0.0] if stop.startswith("c") else grid for stop in route.stops))
        for charges, departure_h in product(amounts, departures):
            stated = evaluate_route(instance, route._replace(charges=charges, departure_h=departure_h))
            if not stated.violations:
                compared += 1
                assert not chosen.violations
                assert chosen.costs.total <= stated.costs.total + 1e-4
    assert compared > 200


@pytest.mark.parametrize("policy", POLICIES)
def test_stating_what_was_chosen_changes_nothing(policy):
    for instance, route in routes_with_two_stops(policy, 20):
        chosen = evaluate_route(instance, route)
        assert evaluate_route(instance, as_driven(chosen)) == chosen
