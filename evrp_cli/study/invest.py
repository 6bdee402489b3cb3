"""Run an investment into a folder, doing only what its store lacks, and read such a folder back."""

import logging
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from evrp_cli.model.errors import InputError
from evrp_cli.study.design import MOST_RUNS
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_folder import (
    KIND,
    load_enquiry,
    save_enquiry,
    stored_name,
    write_decision,
)
from evrp_cli.study.investment.enquiry import Enquiry, Step
from evrp_cli.study.investment.investment_file import Investment
from evrp_cli.study.investment.ledger import Ledger
from evrp_cli.study.investment.levers import levers
from evrp_cli.study.investment.question import Question, pose
from evrp_cli.study.investment.verdict import acting_levers, decide, require_feasible_baseline
from evrp_cli.study.investment.what_if import unsolved, what_if
from evrp_cli.study.runner import Observer, Runner
from evrp_cli.study.storage.folder import locked
from evrp_cli.study.storage.manifest import require_own_folder
from evrp_cli.study.storage.store import RunStore
from evrp_cli.study.sweep import STORE_NAME, missing_runs, run_missing

log = logging.getLogger("evrp")

# Writes further files into the folder while that is still locked.
Reporter = Callable[[Decision, Path], object]


class Batch(NamedTuple):
    label: str
    steps: list[Step]


class Outlook(NamedTuple):
    """How far the stored runs go, and what comes next."""

    enquiry: Enquiry
    next_steps: list[Step]
    next_runs: int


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
    question = _checked(investment, out)
    with locked(out):
        if (other := stored_name(out)) not in (None, question.name):
            log.warning("%s: replacing the results of %s; its stored runs are kept", out, other)
        store, solved = RunStore(out / STORE_NAME), 0
        # The manifest goes first, because it marks the folder as ours.
        save_enquiry(out, question, store, [])
        store.create()
        for network in {day.instance.network for day in question.days}:
            store.save_network(network)
        enquiry = Enquiry(question, store)
        for label, steps in _batches(enquiry):
            save_enquiry(out, question, store, [*(taken.step for taken in enquiry.taken), *steps])
            solved += run_missing((step.search for step in steps), store, runner, label)
        return _publish(decide(enquiry, solved), out, report)


def look_ahead(investment: Investment, out: Path) -> Outlook:
    """Solves and writes nothing."""
    store = RunStore(out / STORE_NAME)
    enquiry = Enquiry(_checked(investment, out), store)
    for _, steps in _batches(enquiry):
        if runs := sum(map(len, missing_runs((step.search for step in steps), store).values())):
            return Outlook(enquiry, steps, runs)
    return Outlook(enquiry, [], 0)


def load_decision(out: str | Path) -> Decision:
    """The result of the investment in this folder, from its stored runs alone."""
    return decide(load_enquiry(Path(out)))


def rebuild_decision(out: Path, report: Reporter | None = None) -> Decision:
    """Write a stored investment's files again."""
    with locked(out):
        return _publish(load_decision(out), out, report)


def _checked(investment: Investment, out: Path) -> Question:
    question = pose(investment)
    levers(question)
    require_own_folder(out, KIND)
    return question


def _batches(enquiry: Enquiry) -> Iterator[Batch]:
    """The caller runs each batch before it asks for the next. The same stored runs give the same batches."""
    question, runs = enquiry.question, 0
    for batch in _wanted(enquiry):
        runs += sum(len(step.search.seeds) for step in batch.steps)
        if runs > MOST_RUNS:
            raise InputError(
                f"{question.place}: this takes {runs:,} runs or more, and the limit is {MOST_RUNS:,}; "
                "use fewer days, replications or keys under what_if"
            )
        yield batch
        for step in batch.steps:
            enquiry.add(step)
        require_feasible_baseline(enquiry)


def _wanted(enquiry: Enquiry) -> Iterator[Batch]:
    question = enquiry.question
    for rounds_left in range(question.config.break_even_rounds, -1, -1):
        while steps := enquiry.next_steps():
            yield Batch(question.name, steps)
        ledger = Ledger(enquiry)
        wanted = [
            (lever, value)
            for lever in (acting_levers(ledger) if rounds_left else ())
            if lever.moves_plans
            for value in unsolved(ledger, lever, what_if(ledger, lever))
        ]
        if not wanted:
            return
        while steps := [step for lever, value in wanted for step in ledger.steps_at(lever, value)]:
            yield Batch("Break-even", steps)
            ledger = Ledger(enquiry)


def _publish(decision: Decision, out: Path, report: Reporter | None) -> Decision:
    write_decision(decision, out)
    if decision.failed:
        log.warning("failed replications: %d; the same command again retries them", decision.failed)
    if not decision.finished:
        log.warning("the investment is unfinished; run it again")
    if report is not None:
        report(decision, out)
    return decision
