"""Solve one instance for several fleets."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

from evrp_cli.algorithms.registry import require_supported
from evrp_cli.formats.settings.validation import validate
from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import assemble
from evrp_cli.model.instance import Carbon, Instance
from evrp_cli.model.plan import Plan
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.analysis.envelope import Line
from evrp_cli.study.analysis.noise.contest import are_interchangeable, contest, types_of
from evrp_cli.study.analysis.noise.statistics import summarise
from evrp_cli.study.analysis.plans.kept_runs import Outcome
from evrp_cli.study.analysis.prices.break_even import break_even
from evrp_cli.study.analysis.proofs.bounds import with_bound
from evrp_cli.study.analysis.proofs.solve_proofs import FleetProofs, proved_break_even
from evrp_cli.study.design.sweep_cells import MOST_RUNS, fleet_names
from evrp_cli.study.experiment import split_solver
from evrp_cli.study.results.fleet_result import BreakEven, FleetResult, SolveResult
from evrp_cli.study.running.interrupt import stop_on_interrupt
from evrp_cli.study.running.runner import Observer, Runner
from evrp_cli.study.running.search_spec import Search


def solver_settings(overrides: Mapping[str, Any], **options: Any) -> SolverSettings:
    """Settings from the `solver.NAME` overrides and from the options that were given, which win."""
    given = {name: value for name, value in options.items() if value is not None}
    return validate(SolverSettings, split_solver(overrides)[1] | given, "solver")


def solve_instance(
    instance: Instance,
    fleets: Iterable[str] | None,
    solver: SolverSettings,
    *,
    jobs: int | None = None,
    observer: Observer | None = None,
) -> SolveResult:
    """Run every fleet's replications. After Ctrl-C the result holds the best plans so far."""
    searches = checked_searches([(instance, fleet) for fleet in fleet_names(instance, fleets)], solver)
    outcomes = {search: Outcome(search) for search in searches}
    runner = Runner(jobs, observer=observer)
    runner.prepare_proofs(searches)  # now, since a Ctrl-C in the compiler would lose the searches' plans
    for task, run in runner.run({search: search.seeds for search in searches}, "Solving", take_turns=True):
        outcomes[task.search].add(run)
    with stop_on_interrupt() as stop:  # which keeps a Ctrl-C from losing the plans
        for outcome in outcomes.values():
            if not (runner.interrupted or stop()):
                outcome.combine(stop)
        runner.interrupted |= stop()
    results = [fleet_result(instance, outcome) for outcome in outcomes.values()]
    lenders = _lend_plans(instance, results)
    proofs = _prove(instance, searches, results, lenders, runner) if solver.prove else {}
    pairs = combinations((result.plan for result in results if result.plan), 2)
    break_evens = [_break_even(*pair, instance.carbon) for pair in pairs]
    # With a selling price of its own, bounds at one buying price say nothing of another.
    for at, found in enumerate(break_evens if proofs and instance.carbon.sell_price_per_kg is None else ()):
        if not types_of(found.fleet) & types_of(found.against):  # or else it is about these two plans alone
            break_evens[at] = proved_break_even(found, proofs, runner)
    results = [replace(result, interrupted=runner.interrupted) for result in results]
    return SolveResult(
        instance=instance,
        solver=solver,
        fleets=tuple(results),
        break_evens=tuple(break_evens),
        contest=contest(results),
        borrowed_from=lenders,
    )


def _lend_plans(instance: Instance, results: list[FleetResult]) -> dict[str, str]:
    """Give a mixed fleet the plan of a part of it where that is better. Returns who lent to whom."""
    own_plans, lenders = [result.plan for result in results if result.plan], {}
    for at, result in enumerate(results):
        if lent := _better_plan_of_a_part(result, own_plans):
            results[at] = _with_plan(instance, result, lent)
            lenders[result.fleet] = lent.fleet
    return lenders


def _prove(
    instance: Instance,
    searches: list[Search],
    results: list[FleetResult],
    lenders: dict[str, str],
    runner: Runner,
) -> dict[str, FleetProofs]:
    """Put bounds beside the results, and any better plans in them."""
    price, proofs = instance.carbon.price_per_kg, {}
    for at, (search, result) in enumerate(zip(searches, results, strict=True)):
        proofs[search.fleet] = own = FleetProofs(search, result.plan)
        if own.prove(price, runner, f"Proving {search.fleet}") and (plan := own.best_plan(price)):
            results[at] = _with_plan(instance, result, plan)
            lenders.pop(result.fleet, None)
    lenders |= _lend_plans(instance, results)
    results[:] = [with_bound(one, proofs[one.fleet].bound(one.plan, instance.carbon)) for one in results]
    return proofs


def _with_plan(instance: Instance, result: FleetResult, plan: Plan) -> FleetResult:
    return replace(result, plan=assemble(instance, result.fleet, plan.routes), reasons=(), combined=False)


def _better_plan_of_a_part(result: FleetResult, plans: list[Plan]) -> Plan | None:
    offers = (
        plan
        for plan in plans
        # Any fleet can hand all its orders to couriers.
        if plan.fleet != result.fleet and (types_of(plan.fleet) <= types_of(result.fleet) or not plan.routes)
    )
    best = result.plan
    for plan in offers:
        best = plan if best is None or plan.beats(best) else best
    return None if best is result.plan else best


def _break_even(first: Plan, second: Plan, carbon: Carbon) -> BreakEven:
    ours, theirs = ([Line.of(plan.costs, plan.emissions_kg)] for plan in (first, second))
    if are_interchangeable(first, second):
        ours = theirs = ours + theirs
    return break_even((first.fleet, ours), (second.fleet, theirs), carbon.price_per_kg, carbon)


def checked_searches(problems: list[tuple[Instance, str]], solver: SolverSettings) -> list[Search]:
    """A search for each instance and fleet, unless the solver cannot do one or the runs are too many."""
    if (runs := len(problems) * solver.replications) > MOST_RUNS:
        raise InputError(f"replications: that makes {runs:,} runs, and the limit is {MOST_RUNS:,}")
    for instance, fleet in problems:
        require_supported(instance, fleet, solver)
    return [Search.of(instance, fleet, solver) for instance, fleet in problems]


def fleet_result(instance: Instance, outcome: Outcome, interrupted: bool = False) -> FleetResult:
    """The outcome under the instance's own quota."""
    fleet, best = outcome.search.fleet, outcome.best_plan()
    replications = outcome.replications(instance.carbon)
    return FleetResult(
        fleet=fleet,
        plan=best and assemble(instance, fleet, best.routes),
        reasons=() if best else outcome.reasons(),
        replications=replications,
        statistics=summarise(
            replications, instance.objective == "vehicles-then-cost", instance.carbon.credit
        ),
        interrupted=interrupted,
        combined=outcome.is_combined(best),
        cap=outcome.cap_figures(instance.carbon),
    )
