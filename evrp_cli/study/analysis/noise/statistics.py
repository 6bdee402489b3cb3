"""The spread of total cost over replications."""

import math
import statistics
from collections.abc import Sequence
from functools import cache

from evrp_cli.model.numerics.money import SAME_COST
from evrp_cli.study.results.fleet_result import Replication, Statistics

# A replication within this share of the best cost has reached it.
AT_BEST = SAME_COST


def summarise(
    replications: Sequence[Replication], vehicles_first: bool = False, credit: float = 0.0
) -> Statistics | None:
    """Best and worst follow the objective, so with `vehicles_first` the best need not be the cheapest.

    `credit` is what the carbon quota took off each cost.
    """
    ranked = sorted(
        ((run.vehicles or 0) if vehicles_first else 0, run.total_cost)
        for run in replications
        if run.total_cost is not None
    )
    if not ranked:
        return None
    costs = [cost for _, cost in ranked]
    count, mean = len(costs), statistics.fmean(costs)
    std = low = high = None
    if count > 1:
        std = statistics.stdev(costs)
        margin = student_t_95(count - 1) * std / math.sqrt(count)
        low, high = mean - margin, mean + margin
    reached = costs[0] + AT_BEST * abs(costs[0] + credit)
    at_best = sum(vehicles == ranked[0][0] and cost <= reached for vehicles, cost in ranked)
    return Statistics(
        replications=len(replications),
        feasible=count,
        best=costs[0],
        median=statistics.median(costs),
        worst=costs[-1],
        mean=mean,
        std=std,
        ci95_low=low,
        ci95_high=high,
        share_at_best=at_best / len(replications),
        mean_seconds=statistics.fmean(run.seconds for run in replications),
    )


@cache
def student_t_95(freedom: int) -> float:
    """The t with P(|T| < t) = 0.95. Importing SciPy for it would slow every solve by a second."""
    low, high = 0.0, math.pi / 2
    for _ in range(50):
        angle = (low + high) / 2
        low, high = (angle, high) if _central_probability(angle, freedom) < 0.95 else (low, angle)
    return math.sqrt(freedom) * math.tan(low)


def _central_probability(angle: float, freedom: int) -> float:
    """P(|T| < sqrt(freedom) x tan(angle)), by the finite series for whole degrees of freedom."""
    odd, cos = freedom % 2, math.cos(angle)
    series, term = 0.0, cos if odd else 1.0
    for power in range(odd, freedom - 1, 2):
        series += term
        term *= cos * cos * (power + 1) / (power + 2)
    return (angle + math.sin(angle) * series) * 2 / math.pi if odd else math.sin(angle) * series
