"""Bounds on seeded tiny instances against enumeration.

`python -m tests.support.proof_check 0 3000` checks that range of seeds.
"""

import random
import sys
from collections import Counter

from evrp_cli.model.evaluate import evaluate
from evrp_cli.search.proof import PROVED_WITHIN, run_proof
from tests.support.enumeration import every_plan
from tests.support.random_instances import POLICIES, day_switches, random_instance, round_switches

ROUNDING = 1e-4
SECONDS = 10


def tiny_case(seed):
    rng = random.Random(f"proof {seed}")
    policy, mixed = rng.choice([None, *POLICIES]), rng.random() < 0.25
    switches = day_switches(seed) | round_switches(seed) | {"short_cuts": rng.random() < 0.12}
    switches |= {"reloads": False, "carbon_quota": False}
    customers = rng.choice({None: [4, 5], "when-needed": [3, 4, 4, 5]}.get(policy, [2, 3, 3, 3, 3, 4]))
    return random_instance(seed, customers, 2, policy, mixed, **switches), "van+truck" if mixed else "van"


def check(seed):
    """Asserts that nothing false is claimed, and returns what was claimed.

    In turn the proof starts from the best plan, the worst, one drawn at random, and none.
    """
    instance, fleet = tiny_case(seed)
    plans = sorted(every_plan(instance, fleet), key=lambda plan: plan.rank)
    start = plans and [plans[0], plans[-1], random.Random(seed).choice(plans), None][seed // 6 % 4]
    proof = run_proof(instance, fleet, start and [route.route for route in start.routes], SECONDS)
    best = evaluate(instance, fleet, proof.routes) if proof.routes else start
    if proof.has_no_plan:
        assert not plans, seed
        return "proved to have no plan"
    if proof.bound is None:
        assert proof.limit, seed
        return "no bound"
    assert best.feasible, seed
    assert not start or best.rank <= start.rank, seed
    for plan in (*plans, best):
        assert plan.vehicles >= proof.fewest_vehicles, seed
        if proof.vehicles in (None, plan.vehicles):
            assert proof.bound <= plan.total_cost + ROUNDING, seed
    if best.total_cost - proof.bound > PROVED_WITHIN or proof.vehicles not in (None, proof.fewest_vehicles):
        assert proof.limit, seed
        return "open"
    return "proved, with a better plan" if proof.routes else "proved"


if __name__ == "__main__":
    print(dict(Counter(map(check, range(*map(int, sys.argv[1:]))))))
