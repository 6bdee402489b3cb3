"""Whether an investment's searches are raced, and how long one run then is."""

import math
from fractions import Fraction

from evrp_cli.model.rule_families import has_spanning_term
from evrp_cli.search.effort import EXHAUSTIVE_CUSTOMERS, iterations_for
from evrp_cli.study.investment.fleet_problem import FleetProblem, Limits

_RUN_SHARE = 0.1  # of a replication
_SHORTEST_RUN = 20_000  # iterations; a shorter one often finds no plan for a tight fleet
_SPANNING_SHARE = 0.5  # under a night or a cap, whose search adds rounds of its own
_NOT_WORTH_RACING = 40_000  # iterations in all the replications of a search


def is_worth_racing(problem: FleetProblem) -> bool:
    solver = problem.solver
    customers = max(len(day.instance.network.customers) for day in problem.all_days)
    if not solver.traits.takes_starts or customers <= EXHAUSTIVE_CUSTOMERS:
        return False
    return (iterations_for(customers, solver) or math.inf) * solver.replications > _NOT_WORTH_RACING


def budget_for(
    problem: FleetProblem, day: int, limits: Limits, share: Fraction | int, seed: int
) -> dict[str, int]:
    """The solver's settings for this share of a search. In a race that is one run, with this seed."""
    if not problem.is_raced:
        return {"replications": math.ceil(share * problem.solver.replications)}
    budget = {"replications": 1, "seed": seed}
    if iterations := run_iterations(problem, day, limits):
        budget["iterations"] = math.ceil(share * iterations)
    return budget


def run_iterations(problem: FleetProblem, day: int, limits: Limits) -> int | None:
    """None if only the time limit counts."""
    whole = iterations_for(len(problem.all_days[day].instance.network.customers), problem.solver)
    share = _SPANNING_SHARE if spans_routes(problem, day, limits) else 1
    return whole and min(whole, math.ceil(share * max(_SHORTEST_RUN, _RUN_SHARE * whole)))


def spans_routes(problem: FleetProblem, day: int, limits: Limits) -> bool:
    """Whether these vehicles are searched under a night or a carbon policy."""
    instance = problem.all_days[day].instance
    counts = {name: one.count for name, one in instance.vehicles.items()} | dict(
        zip(problem.owned, limits, strict=False)
    )
    fleet = "+".join(name for name, count in counts.items() if count != 0)
    return bool(fleet) and has_spanning_term(instance, fleet)
