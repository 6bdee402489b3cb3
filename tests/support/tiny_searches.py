"""Small searches with every variant of the kernels, to compare one way of compiling them with another.

python tests/support/tiny_searches.py [NAME...]
"""

import json
import sys

from random_instances import DAY_RULES, ROUND_RULES, random_instance

from evrp_cli.model.evaluate import evaluate
from evrp_cli.search.proof import run_proof
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings

MEMETIC = SolverSettings(iterations=12)
PAPER_GA = SolverSettings(algorithm="paper-ga", population=8, generations=4, hill_climbing=5)

# By name: the settings, the charging policies, and the rules that are on.
SEARCHES = {
    "memetic": (MEMETIC, (None, "when-needed"), ()),
    "placing": (MEMETIC, ("full", "partial"), ()),
    "real-day": (MEMETIC, (None, "partial"), ("max_shift", "congestion", "charger_prices")),
    "rounds": (MEMETIC, (None, "full"), ("several_depots", "pickups")),
    "real-day-rounds": (MEMETIC, (None, "partial"), ("reloads", "max_shift")),
    "paper-ga": (PAPER_GA, (None, "when-needed", "partial"), ()),
    "prover": (None, ("full",), ()),
}


def instances(name, customers=4):
    _, policies, rules = SEARCHES[name]
    switches = dict.fromkeys([*DAY_RULES, *ROUND_RULES], False) | dict.fromkeys(rules, True)
    return [random_instance(seed, customers, 1, policy, **switches) for seed, policy in enumerate(policies)]


def outcomes(name):
    """Each plan with its cost and the costs on the way to it, or for the prover its bound."""
    settings, found = SEARCHES[name][0], []
    for instance in instances(name):
        if settings is None:
            proof = run_proof(instance, "van", None, seconds=600)
            routes, figures = proof.routes, proof.bound
        else:
            result = run_search(instance, "van", settings, seed=1)
            routes, figures = result.routes, [list(point) for point in result.history]
        found.append([repr(routes), evaluate(instance, "van", routes).gross_cost, figures])
    return found


if __name__ == "__main__":
    print(json.dumps({name: outcomes(name) for name in sys.argv[1:] or SEARCHES}))
