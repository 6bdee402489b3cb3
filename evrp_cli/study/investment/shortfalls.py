"""On which day a composition has no plan, and why."""

import math
from dataclasses import replace

import numpy as np

from evrp_cli.model.errors import InputError
from evrp_cli.study.investment.day_plans import NO_PLAN
from evrp_cli.study.investment.decision import Composition, fleet_words
from evrp_cli.study.investment.fleet_problem import FleetProblem, Limits
from evrp_cli.study.investment.ledger import Ledger
from evrp_cli.study.investment.search_planner import SearchPlanner, Taken, is_within
from evrp_cli.study.investment.what_if import owned_of

# Among more compositions, one without a plan takes its reason from a larger one that has none.
_MOST_EXAMINED = 500
_MOST_REASONS = 3


def require_feasible_baseline(planner: SearchPlanner) -> None:
    problem = planner.problem
    if problem.baseline is None:
        return
    for taken in planner.dead_ends():
        if is_within(problem.baseline, taken.step.limits) and taken.result.status == "no-plan":
            raise InputError(
                f"{problem.place}: baseline: {_words(problem, problem.baseline)} cannot serve the day "
                f"{problem.days[taken.step.day].name}: {_reason(problem, taken, problem.baseline)}. "
                f"{_cure(problem, taken.step.day, problem.baseline)}"
            )


def _cure(problem: FleetProblem, day: int, baseline: Limits) -> str:
    """More vehicles of the same types are no cure for a zone, or for a customer out of their range."""

    def could_serve(*added: str) -> bool:
        owned = zip(problem.owned, baseline, strict=True)
        limits = tuple(math.inf if count or name in added else 0 for name, count in owned)
        return not problem.search(day, limits).obstacles

    if not any(baseline) or could_serve():
        if problem.days[day].instance.carbon.cap_kg is not None:
            return (
                "Give the baseline more or cleaner vehicles, raise carbon.cap_kg, or leave the baseline out."
            )
        return "Give the baseline more vehicles, or leave it out."
    owned = zip(problem.owned, baseline, problem.is_electric, strict=True)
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
    problem, owned = ledger.problem, owned_of(ledger, number)
    limits = tuple(owned.values())
    covering = [taken for taken in dead_ends if is_within(limits, taken.step.limits)]
    if not covering:
        day = next(day for day, picks in enumerate(ledger.picks) if picks[number] == NO_PLAN)
        why = "its searches have not finished"
        return Composition(owned=owned, status="unfinished", day=problem.days[day].name, reason=why)
    taken = min(covering, key=lambda one: (one.result.status != "no-plan", sum(one.step.limits)))
    why = _reason(problem, taken, limits, examine=len(ledger.counts) <= _MOST_EXAMINED)
    return Composition(
        owned=owned, status=taken.result.status, day=problem.days[taken.step.day].name, reason=why
    )


def blocked(ledger: Ledger, rows: dict[int, Composition], dead_ends: list[Taken]) -> Composition:
    """A type with no `most` is listed only as far as it has a use, so that row's own reason may mislead."""
    problem, largest = ledger.problem, rows[int(np.flatnonzero(ledger.allowed)[-1])]
    for taken in (taken for taken in dead_ends if is_within(problem.most, taken.step.limits)):
        day, why = problem.days[taken.step.day].name, _reason(problem, taken, problem.most)
        return replace(largest, status=taken.result.status, day=day, reason=why)
    return largest


def _reason(problem: FleetProblem, taken: Taken, limits: Limits, examine: bool = True) -> str:
    day, searched, _, search = taken.step
    if not any(limits) and len(problem.days[day].instance.vehicles) == len(limits):
        return "there is no vehicle"
    if examine and (own := problem.search(day, limits).obstacles):
        return "; ".join(own[:_MOST_REASONS])
    even = "" if searched == limits else f"even with {_words(problem, searched)}, "
    is_unproved = taken.result.status == "no-plan" and not search.obstacles
    return even + "the search found no plan: " * is_unproved + "; ".join(taken.result.reasons[:_MOST_REASONS])


def _words(problem: FleetProblem, limits: Limits) -> str:
    counts = ["any number of" if most == math.inf else int(most) for most in limits]
    return fleet_words(dict(zip(problem.owned, counts, strict=True)))
