"""Which searches an investment runs next: those of its race, and then those at its break-evens."""

from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

from evrp_cli.model.errors import InputError
from evrp_cli.study.design.sweep_cells import MOST_RUNS
from evrp_cli.study.investment.break_evens.moved_costs import steps_at
from evrp_cli.study.investment.break_evens.what_if import acting_levers, unsolved, what_if
from evrp_cli.study.investment.fleet_problem import Limits
from evrp_cli.study.investment.ledger import Ledger
from evrp_cli.study.investment.race import race_steps
from evrp_cli.study.investment.risks.future_costs import raced_winners
from evrp_cli.study.investment.searches.search_planner import SearchPlanner, Step
from evrp_cli.study.investment.shortfalls import require_feasible_baseline


class Batch(NamedTuple):
    label: str
    steps: list[Step]
    news: str = ""


def batches(planner: SearchPlanner) -> Iterator[Batch]:
    """The caller runs each batch before it asks for the next. The same stored runs give the same batches."""
    for batch in _wanted(planner):
        if (runs := _runs_with(planner, batch)) > MOST_RUNS:
            if any(step.search.seeds for step in planner.steps):
                return  # what has been run is still reported
            raise InputError(
                f"{planner.problem.place}: this takes {runs:,} runs or more, and the limit is "
                f"{MOST_RUNS:,}; use fewer days or replications"
            )
        yield batch
        for step in batch.steps:
            planner.add(step)
        require_feasible_baseline(planner, is_final=not planner.problem.is_raced)
    require_feasible_baseline(planner, is_final=True)


def is_at_limit(planner: SearchPlanner) -> bool:
    """Whether the next batch would take the runs beyond their limit."""
    following = next(_wanted(planner), None)
    return following is not None and _runs_with(planner, following) > MOST_RUNS


def _runs_with(planner: SearchPlanner, batch: Batch) -> int:
    """A race gives its leader up to all the replications on every day."""
    problem = planner.problem
    least = problem.is_raced * len(problem.all_days) * problem.solver.replications
    return max(least, sum(len(step.search.seeds) for step in (*planner.steps, *batch.steps)))


def _wanted(planner: SearchPlanner) -> Iterator[Batch]:
    problem, announced = planner.problem, None
    for rounds_left in range(problem.config.break_even_rounds, -1, -1):
        ledger = yield from _race(planner)
        if rounds_left == problem.config.break_even_rounds and problem.is_raced and problem.sample:
            ledger = yield from _race(planner, raced_winners(ledger))
        wanted = [
            (lever, value)
            for lever in (acting_levers(ledger) if rounds_left else ())
            if lever.moves_plans
            for value in unsolved(ledger, lever, what_if(ledger, lever))
        ]
        if not wanted or ledger.best is None:
            return
        best = ledger.name(ledger.best)
        while steps := [step for lever, value in wanted for step in steps_at(ledger, lever, value)]:
            news = f"The best so far is {best}. Now each break-even is checked by solving there."
            yield Batch("Break-even", steps, news * (best != announced))
            ledger, announced = Ledger(planner), best


def _race(planner: SearchPlanner, others: Sequence[Sequence[Limits]] = ()) -> Generator[Batch, None, Ledger]:
    """Returns the ledger that calls for no more runs."""
    while steps := planner.next_steps() or race_steps(ledger := Ledger(planner), others):
        yield Batch(planner.problem.name, steps)
    return ledger
