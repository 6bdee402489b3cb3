"""The prover's relaxed model against the evaluator, set by set. A whole proof can be right by luck.

`python tests/support/relaxation_check.py 0 1000` checks that range of seeds.
"""

import math
import random
import sys
from itertools import combinations

import numpy as np
from enumeration import Candidates
from proof_check import ROUNDING, drawn_case

from evrp_cli.model.evaluate import evaluate_route
from evrp_cli.search.exact.deadline import Clock
from evrp_cli.search.exact.fleet_model import FleetModel
from evrp_cli.search.exact.routes.pricing import Mode, Workspace
from evrp_cli.search.proof import beyond_proof


def true_costs(instance, depot):
    """By set of customers, as places: its cheapest route's cost."""
    customers, candidates = instance.network.customers, Candidates(instance, "van", depot)
    sets = (some for size in range(len(customers)) for some in combinations(range(len(customers)), size + 1))
    routes = {some: candidates.cheapest([customers[at] for at in some]) for some in sets}
    return {
        frozenset(at + 1 for at in some): evaluate_route(instance, route).costs.total
        for some, route in routes.items()
        if route
    }


def check_routes(seed, rules=()):
    """Returns how many sets were compared."""
    instance, rng, clock = drawn_case(seed, "tiny", rules)[0], random.Random(seed), Clock(math.inf)
    customers = len(instance.network.customers)
    if beyond_proof(instance, "van"):
        return 0
    model = FleetModel(instance, "van", 1, customers, True, Workspace())
    pricer = rng.choice(model.pricers)
    costs = true_costs(instance, pricer.depot)
    for chosen, cost in costs.items():
        # Prizes under which this set is a good one, so that it must not be pruned.
        customer_duals = [
            cost / len(chosen) * rng.uniform(0, 2) * (at + 1 in chosen) for at in range(customers)
        ]
        pricer.set_duals(np.array(customer_duals), 0.0)
        ceiling = cost - sum(customer_duals) + ROUNDING
        assert pricer.fill_table(clock) < ceiling, seed
        for width in (0.0, Mode().width, 1.0):
            assert len(pricer.find(Mode(width=width), ceiling, clock).reduced), seed
            listed = model.members(pricer.find(Mode(elementary=True, width=width), ceiling, clock).paths)
            assert chosen in {frozenset(row[row > 0].tolist()) for row in listed}, seed
    return len(costs)


if __name__ == "__main__":
    print(sum(map(check_routes, range(*map(int, sys.argv[1:])))), "sets")
