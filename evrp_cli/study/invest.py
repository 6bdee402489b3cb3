"""Run an investment into a folder, doing only what its store lacks, and read such a folder back."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from evrp_cli.study.investment.break_evens.levers import levers
from evrp_cli.study.investment.day_loading import load_problem
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_folder import (
    KIND,
    load_searches,
    save_searches,
    stored_name,
    write_decision,
)
from evrp_cli.study.investment.estimates.waiting_time import WholeWait
from evrp_cli.study.investment.estimates.workload import Workload, workload
from evrp_cli.study.investment.fleet_choice import decide
from evrp_cli.study.investment.fleet_problem import FleetProblem
from evrp_cli.study.investment.investment_file import Investment
from evrp_cli.study.investment.ledger import Ledger
from evrp_cli.study.investment.risks.assessment import Assessment
from evrp_cli.study.investment.risks.trial_runs import TrialBook
from evrp_cli.study.investment.searches.search_planner import SearchPlanner
from evrp_cli.study.investment_batches import Batch as Batch  # an earlier release had it here
from evrp_cli.study.investment_batches import batches, is_at_limit
from evrp_cli.study.results.working_day import warn_of_long_routes
from evrp_cli.study.running.runner import Observer, Runner, cores
from evrp_cli.study.storage.folder import is_unused, locked
from evrp_cli.study.storage.ownership import require_own_folder
from evrp_cli.study.storage.published import withdraw_results
from evrp_cli.study.storage.store import STORE_NAME, RunStore
from evrp_cli.study.storage.stored_roads import save_roads
from evrp_cli.study.sweep import missing_runs, run_missing

log = logging.getLogger("evrp")

# Writes further files into the folder while that is still locked.
Reporter = Callable[[Decision, Path], object]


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
    out, runner = Path(out), Runner(jobs, scheduler)
    problem = _checked(investment, out)
    runner.observer = wait = WholeWait(problem, observer or Observer(), jobs or cores())
    with locked(out):
        if (other := stored_name(out)) not in (None, problem.name):
            log.warning("%s: replacing the results of %s; its stored runs are kept", out, other)
        store, solved = RunStore(out / STORE_NAME), 0
        book = TrialBook(problem, store)
        if is_unused(out):  # the manifest goes first, because it marks the folder as ours
            save_searches(out, book, [])
        store.create()
        for network in {day.instance.network for day in problem.all_days}:
            store.save_network(network)
        planner = SearchPlanner(problem, store)
        for label, steps, news in batches(planner):
            # Until there is something to run, a refusal leaves an earlier result as it was.
            if any(store.missing_seeds(step.search) for step in steps):
                save_searches(out, book, planner.steps + steps)
                if news:
                    wait.say(news)
                wait.begin(planner.steps, steps)
                solved += run_missing((step.search for step in steps), store, runner, label)
        ledger = Ledger(planner)
        assessment = Assessment(ledger, book)
        while searches := assessment.next_searches():
            save_searches(out, book, planner.steps)
            wait.begin_trials(searches)
            solved += run_missing(searches, store, runner, assessment.label)
        save_searches(out, book, planner.steps)
        decision = assessment.added_to(_decide(ledger, solved))
        if decision.best:
            save_roads(store, zip((day.instance for day in problem.days), decision.best.plans, strict=True))
            warn_of_long_routes(zip((day.instance for day in problem.days), decision.best.plans, strict=True))
        return _publish(decision, out, report)


def look_ahead(investment: Investment, out: Path, jobs: int | None = None) -> Workload:
    """Follow the stored runs as far as they go. It solves and writes nothing."""
    problem, store = _checked(investment, out), RunStore(out / STORE_NAME)
    planner, stored, missing = SearchPlanner(problem, store), set[tuple[str, int]](), 0
    for _, steps, _ in batches(planner):
        searches = [step.search for step in steps]
        stored |= {
            (search.key, run.seed) for search in searches for run in store.runs(search) if not run.error
        }
        if missing := sum(map(len, missing_runs(searches, store).values())):
            break
    else:
        searches = Assessment(Ledger(planner), TrialBook(problem, store)).next_searches()
        missing = sum(map(len, missing_runs(searches, store).values()))
    return workload(planner, len(stored), missing, jobs or cores())


def load_decision(out: str | Path) -> Decision:
    """The result of the investment in this folder, from its stored runs alone."""
    planner, book = load_searches(Path(out))
    decision = _decide(ledger := Ledger(planner))
    return decision if book is None else Assessment(ledger, book).added_to(decision)


def rebuild_decision(out: Path, report: Reporter | None = None) -> Decision:
    """Write a stored investment's files again."""
    with locked(out):
        return _publish(load_decision(out), out, report)


def _checked(investment: Investment, out: Path) -> FleetProblem:
    problem = load_problem(investment)
    levers(problem)
    require_own_folder(out, KIND)
    return problem


def _decide(ledger: Ledger, solved: int = 0) -> Decision:
    decision = decide(ledger, solved)
    if decision.finished and all(found.settled for found in decision.what_ifs):
        return decision
    return replace(decision, at_limit=is_at_limit(ledger.planner))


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
