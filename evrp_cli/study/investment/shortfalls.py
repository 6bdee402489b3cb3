"""On which day a composition has no plan, and why."""

import math
from dataclasses import replace
from itertools import compress

import numpy as np

from evrp_cli.model.errors import InputError, counted
from evrp_cli.study.investment.decision_parts import Composition
from evrp_cli.study.investment.fleet_problem import FleetProblem, Limits
from evrp_cli.study.investment.ledger import Ledger
from evrp_cli.study.investment.searches.day_plans import NO_PLAN
from evrp_cli.study.investment.searches.search_planner import SearchPlanner, Taken, is_within
from evrp_cli.study.investment.years.cash import limits_words

# Among more compositions, one without a plan takes its reason from a larger one that has none.
_MOST_EXAMINED = 500
_MOST_REASONS = 3


def require_feasible_baseline(planner: SearchPlanner, is_final: bool) -> None:
    """Unless the searches are final, one that failed may yet be tried again."""
    problem = planner.problem
    if problem.baseline is None:
        return
    for taken in planner.dead_ends():
        if is_within(problem.baseline, taken.step.limits) and taken.result.status == "no-plan":
            if not (taken.step.search.obstacles or is_final):
                continue
            raise InputError(
                f"{problem.place}: baseline: {limits_words(problem, problem.baseline)} cannot serve the day "
                f"{problem.all_days[taken.step.day].label}: {_reason(problem, taken, problem.baseline)}. "
                f"{_cure(problem, taken.step.day, problem.baseline)}"
            )


def _cure(problem: FleetProblem, day: int, baseline: Limits) -> str:
    """More vehicles of the same types are no cure for a zone, or for a customer out of their range."""

    def could_serve(*added: str) -> bool:
        owned = zip(problem.owned, counts, strict=True)
        limits = tuple(math.inf if count or name in added else 0 for name, count in owned)
        return not problem.search(day, limits + baseline[len(counts) :]).obstacles

    counts = problem.counts_in(baseline)
    if problem.all_days[day].first_year > 1:
        return "A stated baseline is kept in every year. Leave it out for one that changes when it must."
    if not any(counts) or could_serve():
        if problem.connections and any(compress(counts, problem.is_electric)):
            return (
                "The baseline has the cheapest connection. Give it more fuel vehicles, "
                "take that connection off the list, or leave the baseline out."
            )
        if problem.all_days[day].instance.carbon.cap_kg is not None:
            return (
                "Give the baseline more or cleaner vehicles, raise carbon.cap_kg, or leave the baseline out."
            )
        return "Give the baseline more vehicles, or leave it out."
    owned = zip(problem.owned, counts, problem.is_electric, strict=True)
    own, cures = [], []
    for name, count, is_electric in owned:
        if count:
            own.append(name)
        elif could_serve(name):
            cures.append(name + " (electric)" * (is_electric and name != "electric"))
    in_use = " or ".join(own)
    if not cures:
        return f"No number of {in_use} vehicles would help. Add a hired type that can serve the day."
    return (
        f"No number of {in_use} vehicles would help. Give the baseline a vehicle of the type "
        f"{' or '.join(cures)}, or add a hired type that can serve the day: one that is not under own."
    )


def infeasible(ledger: Ledger, number: int, dead_ends: list[Taken]) -> Composition:
    problem, owned = ledger.problem, ledger.owned(number)
    limits, grid_kw = tuple(ledger.counts[number].tolist()), ledger.grid_kw(number)
    covering = [taken for taken in dead_ends if is_within(limits, taken.step.limits)]
    if not covering:
        day = next(day for day in range(len(problem.all_days)) if ledger.picks(day)[number] == NO_PLAN)
        why = "its searches have not finished"
        return Composition(
            owned=owned, status="unfinished", day=problem.all_days[day].label, reason=why, grid_kw=grid_kw
        )
    taken = min(covering, key=lambda one: (one.result.status != "no-plan", sum(one.step.limits)))
    why = _reason(problem, taken, limits, examine=len(ledger.counts) <= _MOST_EXAMINED)
    return Composition(
        owned=owned,
        status=taken.result.status,
        day=problem.all_days[taken.step.day].label,
        reason=why,
        grid_kw=grid_kw,
    )


def blocked(ledger: Ledger, dead_ends: list[Taken]) -> Composition:
    """A type with no `most` is listed only as far as it has a use, so that row's own reason may mislead."""
    problem, largest = ledger.problem, infeasible(ledger, int(np.flatnonzero(ledger.allowed)[-1]), dead_ends)
    for taken in (taken for taken in dead_ends if is_within(problem.most, taken.step.limits)):
        day, why = problem.all_days[taken.step.day].label, _reason(problem, taken, problem.most)
        return replace(largest, status=taken.result.status, day=day, reason=why)
    return largest


def _reason(problem: FleetProblem, taken: Taken, limits: Limits, examine: bool = True) -> str:
    day, searched, _, search, *_ = taken.step
    if not any(problem.counts_in(limits)) and len(problem.all_days[day].instance.vehicles) == len(
        problem.owned
    ):
        network = problem.all_days[day].instance.network
        if not network.courier_orders:
            return "there is no vehicle"
        if unpriced := len(network.customers) - len(network.courier_orders):
            return f"there is no vehicle, and no courier_cost for {counted(unpriced, 'order')}"
    if examine and (own := problem.search(day, limits).obstacles):
        return "; ".join(own[:_MOST_REASONS])
    even = "" if searched == limits else f"even with {limits_words(problem, searched)}, "
    is_unproved = taken.result.status == "no-plan" and not search.obstacles
    return even + "the search found no plan: " * is_unproved + "; ".join(taken.result.reasons[:_MOST_REASONS])
