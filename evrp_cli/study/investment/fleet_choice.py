"""From the searches of an investment to its decision."""

import math
from dataclasses import replace

import numpy as np

from evrp_cli.model.numerics.money import SAME_COST
from evrp_cli.model.plan import Costs
from evrp_cli.model.vehicles import KG_PER_T
from evrp_cli.study.analysis.envelope import clearly_less
from evrp_cli.study.investment.decision import Composition, Decision, Owned
from evrp_cli.study.investment.fleet_problem import FleetProblem, Limits
from evrp_cli.study.investment.ledger import Ledger
from evrp_cli.study.investment.levers import Lever, levers
from evrp_cli.study.investment.search_planner import SearchPlanner
from evrp_cli.study.investment.shortfalls import blocked, infeasible
from evrp_cli.study.investment.what_if import owned_of, what_if


def decide(planner: SearchPlanner, solved: int = 0) -> Decision:
    ledger, dead_ends = Ledger(planner), planner.dead_ends()
    rows = {
        number: _feasible(ledger, number)
        if ledger.feasible[number]
        else infeasible(ledger, number, dead_ends)
        for number in np.flatnonzero(ledger.listed).tolist()
    }
    rival, baseline = _rival(ledger), None if ledger.baseline is None else rows[ledger.baseline]
    efficient = _efficient({number: row for number, row in rows.items() if ledger.allowed[number]})
    for number, row in rows.items():
        if row.feasible:
            row = replace(row, efficient=number in efficient, tie=_is_tie(ledger, number))
            rows[number] = _against(row, baseline, planner.problem) if baseline and baseline.feasible else row
    errors = {
        (taken.step.search.key, seed): error
        for taken in planner.taken
        for seed, error in taken.outcome.errors().items()
    }
    searched = [step for step in planner.steps if step.search.seeds]
    for_compositions = {step.search.key for step in searched if step.point is None}
    return Decision(
        problem=planner.problem,
        compositions=tuple(rows.values()),
        best=None if ledger.best is None else rows[ledger.best],
        baseline=None if ledger.baseline is None else rows[ledger.baseline],
        rival=None if rival is None else rows[rival],
        blocked=None if ledger.best is not None else blocked(ledger, rows, dead_ends),
        what_ifs=tuple(what_if(ledger, lever, rival) for lever in acting_levers(ledger)),
        searches=len(for_compositions),
        break_even_searches=len({step.search.key for step in searched} - for_compositions),
        solved=solved,
        reused=len(errors) - solved,
        failed=sum(error is not None for error in errors.values()),
        finished=all(taken.is_finished for taken in planner.taken) and not planner.next_steps(),
    )


def acting_levers(ledger: Ledger) -> list[Lever]:
    """Unless it was asked for, a key that no plan depends on is left out: an unused station's price."""
    was_asked, days = ledger.problem.config.what_if is not None, ledger.planner.days
    return [
        lever
        for lever in (levers(ledger.problem) if ledger.best is not None else ())
        if was_asked or not lever.moves_plans or any(days[day].slopes(lever.keys).any() for day in lever.days)
    ]


def outlay(problem: FleetProblem, owned: Owned, *keys: str) -> float:
    """The sum of these keys under `own` over a composition's vehicles."""
    return math.fsum(
        count * getattr(problem.config.own[name], key) for name, count in owned.items() for key in keys
    )


def running_cost(row: Composition) -> float:
    """Everything in a year but purchases, chargers and resale."""
    return math.fsum(cost for part, cost in (row.parts or {}).items() if part != "capital")


def cost_per_tonne(row: Composition, other: Composition) -> float | None:
    """What `row` costs more, carbon trading left out, for each tonne that it emits less."""
    assert row.parts and other.parts
    ours, theirs = row.yearly_emissions_kg or 0.0, other.yearly_emissions_kg or 0.0
    extra = math.fsum(row.parts[part] - other.parts[part] for part in row.parts if part != "carbon")
    return KG_PER_T * extra / (theirs - ours) if clearly_less(ours, theirs) else None


def _feasible(ledger: Ledger, number: int) -> Composition:
    problem, owned = ledger.problem, owned_of(ledger, number)
    plans = [day.plans[picks[number]] for day, picks in zip(ledger.planner.days, ledger.picks, strict=True)]
    year = [(day.per_year, plan) for day, plan in zip(problem.days, plans, strict=True)]
    owning = {key: weight * outlay(problem, owned, key) for key, weight in problem.term.weights().items()}
    parts = {"capital": owning["purchase"] + owning["charger"] + owning["resale"], "yearly": owning["yearly"]}
    parts |= {
        part: math.fsum(days * getattr(plan.costs, part) for days, plan in year) for part in Costs._fields
    }
    return Composition(
        owned=owned,
        status="solved",
        yearly_cost=math.fsum(parts.values()),
        yearly_emissions_kg=math.fsum(days * plan.emissions_kg for days, plan in year),
        parts=parts,
        plans=tuple(plans),
    )


def _against(row: Composition, baseline: Composition, problem: FleetProblem) -> Composition:
    extra = outlay(problem, row.owned, "purchase", "charger")
    extra -= outlay(problem, baseline.owned, "purchase", "charger")
    ours, theirs = running_cost(row), running_cost(baseline)
    resale = outlay(problem, row.owned, "resale") - outlay(problem, baseline.owned, "resale")
    discounted = None if row.owned == baseline.owned else problem.term.payback(extra, theirs - ours, resale)
    return replace(
        row,
        npv=((baseline.yearly_cost or 0.0) - (row.yearly_cost or 0.0)) / problem.term.annuity,
        payback_years=max(0.0, extra) / (theirs - ours) if clearly_less(ours, theirs) else None,
        discounted_payback_years=discounted,
        cost_per_tonne_avoided=cost_per_tonne(row, baseline),
    )


def _rival(ledger: Ledger) -> int | None:
    if ledger.best is None:
        return None
    if ledger.baseline not in (None, ledger.best) and ledger.feasible[ledger.baseline]:
        return ledger.baseline
    others = ledger.allowed & (np.arange(len(ledger.counts)) != ledger.best)
    with_electric = None if ledger.electric[ledger.best] else ledger.cheapest(others & ledger.electric)
    return ledger.cheapest(others) if with_electric is None else with_electric


def _efficient(rows: dict[int, Composition]) -> set[int]:
    figures = [
        (row.yearly_cost, row.yearly_emissions_kg or 0.0, number)
        for number, row in rows.items()
        if row.feasible
    ]
    efficient, lowest = set(), math.inf
    for _, emissions, number in sorted(figures):
        if clearly_less(emissions, lowest):
            efficient.add(number)
            lowest = emissions
    return efficient


def _is_tie(ledger: Ledger, number: int) -> bool:
    """Whether better plans, by as much as the replications differ, would make it as cheap as the best."""
    if ledger.best in (None, number) or not ledger.allowed[number]:
        return False
    loss, limits = ledger.yearly[number] - ledger.yearly[ledger.best], tuple(ledger.counts[number].tolist())
    differing = [day for day, picks in enumerate(ledger.picks) if picks[number] != picks[ledger.best]]
    doubt = sum(ledger.problem.days[day].per_year * _doubt(ledger.planner, day, limits) for day in differing)
    return bool(loss <= doubt + SAME_COST * abs(ledger.yearly[ledger.best]))


def _doubt(planner: SearchPlanner, day: int, limits: Limits) -> float:
    """How far the median replication misses the best, in the steadiest search that covers the limits."""
    found = (taken.result.statistics for taken in planner.covering(day, limits))
    return min((one.median - one.best for one in found if one), default=0.0)
