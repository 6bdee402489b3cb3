"""Bounds on seeded instances against enumeration, and on larger ones against the search.

`python tests/support/proof_check.py tiny 0 3000` checks that range of seeds; `larger` is the other kind.
The names of rules to switch on, such as `breaks`, may follow.
"""

import random
import sys
from collections import Counter

from enumeration import every_plan
from random_instances import POLICIES, day_switches, random_instance, round_switches

from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.obstacles import obstacles
from evrp_cli.search.proof import PROVED_WITHIN, run_proof
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings

ROUNDING = 1e-4


def drawn_case(seed, size, rules=()):
    """`rules` are switched on whatever is drawn."""
    rng = random.Random(f"proof {seed}")
    policy, mixed = rng.choice([None, *POLICIES]), rng.random() < 0.25
    switches = day_switches(seed) | round_switches(seed) | {"short_cuts": rng.random() < 0.12}
    switches |= {"reloads": False, "carbon_quota": False} | dict.fromkeys(rules, True)
    sizes = {None: [4, 5], "when-needed": [3, 4, 4, 5]}.get(policy, [2, 3, 3, 3, 3, 4])
    customers = rng.choice(sizes if size == "tiny" else [8, 10, 12])
    return random_instance(seed, customers, 2, policy, mixed, **switches), "van+truck" if mixed else "van"


def searched_plans(instance, fleet):
    found = (run_search(instance, fleet, SolverSettings(iterations=count), 1) for count in (1, 30, 3000))
    return [plan for plan in (evaluate(instance, fleet, one.routes) for one in found) if plan.feasible]


def check(seed, size="tiny", seconds=3, rules=()):
    """Asserts that nothing false is claimed, and returns what was claimed.

    In turn the proof starts from the best plan, the worst, one drawn at random, and none.
    """
    instance, fleet = drawn_case(seed, size, rules)
    plans = sorted((every_plan if size == "tiny" else searched_plans)(instance, fleet), key=lambda p: p.rank)
    start = plans and [plans[0], plans[-1], random.Random(seed).choice(plans), None][seed // 6 % 4]
    proof = run_proof(instance, fleet, start and [route.route for route in start.routes], seconds)
    best = evaluate(instance, fleet, proof.routes) if proof.routes else start
    assert not (best and obstacles(instance, fleet)), seed  # these count as a proof that there is no plan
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
    is_open = proof.bound < best.total_cost * (1 - PROVED_WITHIN)
    if is_open or proof.vehicles not in (None, proof.fewest_vehicles):
        assert proof.limit, seed
        return "open"
    return "proved, with a better plan" if proof.routes else "proved"


if __name__ == "__main__":
    print(
        dict(
            Counter(check(seed, sys.argv[1], rules=sys.argv[4:]) for seed in range(*map(int, sys.argv[2:4])))
        )
    )
