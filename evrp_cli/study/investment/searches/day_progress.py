"""How much more search could still save a composition on one day."""

import math
from typing import NamedTuple

from evrp_cli.model.numerics.money import SAME_COST
from evrp_cli.study.investment.fleet_problem import Limits, Prices
from evrp_cli.study.investment.searches.run_length import spans_routes
from evrp_cli.study.investment.searches.search_planner import SearchPlanner

# Shares of the day's cost. The first two are rules of thumb, which docs/benchmarks.md puts to the test.
FIRST_DOUBT = 0.03  # after one run; it falls with the number of runs
_LAST_DOUBT = 0.002  # once runs have stopped improving the plan
_NO_GAIN = 2e-4
_PATIENCE = 0.4  # the runs in a row without a gain that end a search, as a share of the replications
_SPANNING_PATIENCE = 0.25  # under a night or a cap, where a run takes far longer


class Standing(NamedTuple):
    doubt: float  # in money
    runs: int
    is_done: bool


def standing(planner: SearchPlanner, day: int, limits: Limits, prices: Prices = ()) -> Standing:
    """Of limits within which the day has a plan."""
    plans, runs = planner.days[day], planner.covering(day, limits, prices)
    if not planner.problem.is_raced:
        # How far the median replication misses the best, in the steadiest search.
        found = (taken.result.statistics for taken in runs)
        return Standing(min((one.median - one.best for one in found if one), default=0.0), len(runs), True)
    costs, best = plans.costs_within(limits, prices), plans.best(limits, prices)
    size, most = abs(plans.plans[best].gross_cost), planner.problem.solver.replications
    fresh = (
        planner.cost_of(taken.step, run)
        for taken in runs
        if not taken.step.is_warm and taken.step.prices == prices
        for run in taken.outcome.feasible_runs()
    )
    if not size or sum(abs(cost - costs[best]) <= SAME_COST * size for cost in fresh) > 1:
        return Standing(0.0, len(runs), True)  # two runs from nothing agree on it
    found_at = int((costs <= costs[best] + _NO_GAIN * size).argmax())
    idle = sum(taken.plans_before > found_at for taken in runs)
    patience = _SPANNING_PATIENCE if spans_routes(planner.problem, day, planner.problem.most) else _PATIENCE
    if idle >= math.ceil(patience * most) or len(runs) >= most:
        return Standing(size * max(_LAST_DOUBT, FIRST_DOUBT / max(1, len(runs)) ** 1.5), len(runs), True)
    return Standing(size * max(_LAST_DOUBT, FIRST_DOUBT / max(1, len(runs))), len(runs), False)
