"""Run an investment into a folder, doing only what its store lacks, and read such a folder back."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from evrp_cli.model.errors import InputError
from evrp_cli.study.design.sweep_cells import MOST_RUNS
from evrp_cli.study.investment.day_loading import load_problem
from evrp_cli.study.investment.decision import Decision, fleet_words
from evrp_cli.study.investment.decision_folder import (
    KIND,
    load_searches,
    save_searches,
    stored_name,
    write_decision,
)
from evrp_cli.study.investment.fleet_choice import acting_levers, decide
from evrp_cli.study.investment.fleet_problem import FleetProblem
from evrp_cli.study.investment.investment_file import Investment
from evrp_cli.study.investment.ledger import Ledger
from evrp_cli.study.investment.levers import levers
from evrp_cli.study.investment.search_planner import SearchPlanner, Step
from evrp_cli.study.investment.shortfalls import require_feasible_baseline
from evrp_cli.study.investment.what_if import owned_of, unsolved, what_if
from evrp_cli.study.investment.workload import Workload, workload
from evrp_cli.study.results.working_day import warn_of_long_routes
from evrp_cli.study.running.runner import Observer, Runner
from evrp_cli.study.storage.folder import is_unused, locked
from evrp_cli.study.storage.manifest import require_own_folder
from evrp_cli.study.storage.published import withdraw_results
from evrp_cli.study.storage.store import STORE_NAME, RunStore
from evrp_cli.study.sweep import missing_runs, run_missing

log = logging.getLogger("evrp")

# Writes further files into the folder while that is still locked.
Reporter = Callable[[Decision, Path], object]


class Batch(NamedTuple):
    label: str
    steps: list[Step]
    news: str = ""


def run_investment(
    investment: Investment,
    out: str | Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    observer: Observer | None = None,
    report: Reporter | None = None,
) -> Decision:
    """Write the manifest, CSV files and plans to `out`, and keep the runs there."""
    out, runner = Path(out), Runner(jobs, scheduler, observer)
    problem = _checked(investment, out)
    with locked(out):
        if (other := stored_name(out)) not in (None, problem.name):
            log.warning("%s: replacing the results of %s; its stored runs are kept", out, other)
        store, solved = RunStore(out / STORE_NAME), 0
        if is_unused(out):  # the manifest goes first, because it marks the folder as ours
            save_searches(out, problem, store, [])
        store.create()
        for network in {day.instance.network for day in problem.days}:
            store.save_network(network)
        planner = SearchPlanner(problem, store)
        for label, steps, news in _batches(planner):
            # Until there is something to run, a refusal leaves an earlier result as it was.
            if any(store.missing_seeds(step.search) for step in steps):
                save_searches(out, problem, store, planner.steps + steps)
                if news:
                    runner.observer.say(news)
                solved += run_missing((step.search for step in steps), store, runner, label)
        save_searches(out, problem, store, planner.steps)
        decision = _decide(planner, solved)
        if decision.best:
            warn_of_long_routes(zip((day.instance for day in problem.days), decision.best.plans, strict=True))
        return _publish(decision, out, report)


def look_ahead(investment: Investment, out: Path) -> Workload:
    """Follow the stored runs as far as they go. It solves and writes nothing."""
    problem, store = _checked(investment, out), RunStore(out / STORE_NAME)
    planner, stored, missing = SearchPlanner(problem, store), set[tuple[str, int]](), 0
    for _, steps, _ in _batches(planner):
        searches = [step.search for step in steps]
        stored |= {
            (search.key, run.seed) for search in searches for run in store.runs(search) if not run.error
        }
        if missing := sum(map(len, missing_runs(searches, store).values())):
            break
    return workload(planner, len(stored), missing)


def load_decision(out: str | Path) -> Decision:
    """The result of the investment in this folder, from its stored runs alone."""
    return _decide(load_searches(Path(out)))


def rebuild_decision(out: Path, report: Reporter | None = None) -> Decision:
    """Write a stored investment's files again."""
    with locked(out):
        return _publish(load_decision(out), out, report)


def _checked(investment: Investment, out: Path) -> FleetProblem:
    problem = load_problem(investment)
    levers(problem)
    require_own_folder(out, KIND)
    return problem


def _batches(planner: SearchPlanner) -> Iterator[Batch]:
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
        require_feasible_baseline(planner)


def _runs_with(planner: SearchPlanner, batch: Batch) -> int:
    return sum(len(step.search.seeds) for step in (*planner.steps, *batch.steps))


def _decide(planner: SearchPlanner, solved: int = 0) -> Decision:
    decision = decide(planner, solved)
    if decision.finished and all(found.settled for found in decision.what_ifs):
        return decision
    following = next(_wanted(planner), None)
    return replace(decision, at_limit=following is not None and _runs_with(planner, following) > MOST_RUNS)


def _wanted(planner: SearchPlanner) -> Iterator[Batch]:
    problem, announced = planner.problem, None
    for rounds_left in range(problem.config.break_even_rounds, -1, -1):
        while steps := planner.next_steps():
            yield Batch(problem.name, steps)
        ledger = Ledger(planner)
        wanted = [
            (lever, value)
            for lever in (acting_levers(ledger) if rounds_left else ())
            if lever.moves_plans
            for value in unsolved(ledger, lever, what_if(ledger, lever))
        ]
        if not wanted or ledger.best is None:
            return
        best = fleet_words(owned_of(ledger, ledger.best))
        while steps := [step for lever, value in wanted for step in ledger.steps_at(lever, value)]:
            news = f"The best so far is {best}. Now each break-even is checked by solving there."
            yield Batch("Break-even", steps, news * (best != announced))
            ledger, announced = Ledger(planner), best


def _publish(decision: Decision, out: Path, report: Reporter | None) -> Decision:
    withdraw_results(out, KIND)
    write_decision(decision, out)
    if decision.failed:
        log.warning("failed replications: %d; the same command again retries them", decision.failed)
    if not (decision.finished or decision.at_limit):
        log.warning("the investment is unfinished; run it again")
    if report is not None:
        report(decision, out)
    return decision
