"""How much work an investment is, as far as that can be told without solving."""

import math
from bisect import bisect_left
from itertools import product
from typing import Any, NamedTuple

from evrp_cli.study.investment.break_evens.levers import levers
from evrp_cli.study.investment.estimates.waiting_time import expected_seconds
from evrp_cli.study.investment.searches.search_planner import SearchPlanner, is_within

# Beyond this many checks of a day, ruling compositions out would keep a dry run waiting.
_MOST_CHECKS = 2000


class Workload(NamedTuple):
    days: list[dict[str, Any]]
    replications: int
    # The next three count up to each type's `most`, and are None without one.
    compositions: int | None
    ruled_out: int | None
    most_searches: int | None
    stored_runs: int
    next_runs: int
    refines: bool  # whether break-evens may add runs
    connections_kw: tuple[float, ...] = ()  # each composition has one of them
    later_days: int = 0  # of later years, which differ from the first year's in more than prices
    raced: bool = False
    cores: int = 1
    estimated_seconds: float | None = None  # for all that is left, without compiling the search


def workload(planner: SearchPlanner, stored_runs: int, next_runs: int, cores: int) -> Workload:
    problem = planner.problem
    days = [
        {"name": day.name, "per_year": day.per_year, "customers": len(day.instance.network.customers)}
        for day in problem.days
    ]
    count = ruled_out = searches = None
    if math.inf not in problem.most:
        ranges = [range(int(most) + 1) for most in problem.most]
        count = math.prod(map(len, ranges)) + (not is_within(problem.baseline or (), problem.most))
        ruled_out = _ruled_out(planner, ranges)
        searches = (count - ruled_out) * len({(d.day, d.prices) for year in problem.years for d in year.days})
    refines = problem.config.break_even_rounds > 0 and any(lever.moves_plans for lever in levers(problem))
    spent = math.fsum(run.seconds for taken in planner.taken for run in taken.result.replications)
    return Workload(
        days,
        problem.solver.replications,
        count,
        ruled_out,
        searches,
        stored_runs,
        next_runs,
        refines,
        tuple(one.grid_kw for one in problem.connections),
        len(problem.later_days),
        problem.is_raced,
        cores,
        expected_seconds(problem, planner.steps, spent, cores) if next_runs else 0.0,
    )


def _ruled_out(planner: SearchPlanner, ranges: list[range]) -> int:
    (*firsts, last), first_days = ranges, range(len(planner.problem.days))
    if math.prod(map(len, firsts)) * len(last).bit_length() * len(planner.days) > _MOST_CHECKS:
        return 0

    def fewest_of_last(others: tuple[int, ...]) -> int:
        return bisect_left(
            last, True, key=lambda count: planner.blocking_day((*others, count), first_days) is None
        )

    return sum(map(fewest_of_last, product(*firsts)))
