"""The exact cover search against enumeration."""

import random
from itertools import combinations

import numpy as np
import pytest

from evrp_cli.search.memetic.cover import explore, new_cover


@pytest.mark.parametrize("seed", range(20))
def test_the_cheapest_cover_within_the_fleet_is_found(seed):
    """With all duals zero, a column's reduced cost is its cost. The search is cut into many small slices."""
    rng, customers, counts, vehicles = random.Random(seed), range(1, 7), np.array([2, 3]), 4
    sets = [[1, 2], [3, 4], [5, 6], *(rng.sample(customers, rng.randint(1, 3)) for _ in range(17))]
    columns = sorted((rng.uniform(1, 10), number % 2, members) for number, members in enumerate(sets))
    cheapest = min(
        sum(cost for cost, _, _ in chosen)
        for size in range(1, vehicles + 1)
        for chosen in combinations(columns, size)
        if sorted(customer for _, _, members in chosen for customer in members) == list(customers)
        and (np.bincount([vehicle_type for _, vehicle_type, _ in chosen], minlength=2) <= counts).all()
    )
    costs, types, members = zip(*columns, strict=True)
    padded = np.array([row + [0] * (4 - len(row)) for row in members])
    cover = new_cover(padded, np.array(types), np.array(costs), np.array(costs), counts, vehicles)
    cover.reach = cover.best_cost = 100
    explore(cover, 5)
    while cover.depth >= 0:
        explore(cover, 5)
    assert cover.best_cost == pytest.approx(cheapest)
    assert sum(costs[column] for column in cover.best[: cover.best_size]) == pytest.approx(cheapest)
