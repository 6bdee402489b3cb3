"""The figures of a timeline of compositions that has a plan for every day, or of today's routes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from evrp_cli.model.numerics.costs import COST_NAMES
from evrp_cli.model.plan import Plan
from evrp_cli.model.vehicles import KG_PER_T
from evrp_cli.study.analysis.envelope import clearly_less
from evrp_cli.study.investment.decision_parts import Composition
from evrp_cli.study.investment.fleet_problem import FleetProblem, Limits
from evrp_cli.study.investment.ledger import Ledger
from evrp_cli.study.investment.years.cash import Running, fleet_years, held_throughout, later_words, payback
from evrp_cli.study.investment.years.purchase_programme import Held, Timeline


class PlannedDay(NamedTuple):
    per_year: float
    plan: Plan  # perhaps at the prices of an earlier year
    parts: dict[str, float]  # at those of its own


def row_of(ledger: Ledger, timeline: Timeline) -> Composition:
    problem, years = ledger.problem, list[list[PlannedDay]]()
    for year, number in zip(problem.years, timeline, strict=True):
        picked = [
            (ledger.planner.days[one.day], one, ledger.picks(one.day, one.prices)[number])
            for one in year.days
        ]
        years.append(
            [
                PlannedDay(one.per_year, plans.plans[at], plans.parts(at, one.prices))
                for plans, one, at in picked
            ]
        )
    limits = [*map(ledger.limits, timeline)]
    held = ledger.programme.held(timeline) if problem.is_phased else held_throughout(problem, limits[0])
    return costed_row(problem, limits, held, years)


def with_later_plans(row: Composition, ledger: Ledger, timeline: Timeline) -> Composition:
    """Those of each year in which the fleet or the days change, at that year's prices."""
    years, later = ledger.problem.years, {}
    for at in range(1, len(years)):
        if timeline[at] != timeline[at - 1] or [d.day for d in years[at].days] != [
            d.day for d in years[at - 1].days
        ]:
            later[at + 1] = tuple(
                ledger.planner.days[day].plan(ledger.picks(day, prices)[timeline[at]], prices)
                for day, _, prices in years[at].days
            )
    return replace(row, later_plans=later)


def costed_row(
    problem: FleetProblem, limits: Sequence[Limits], held: Held, years: Sequence[Sequence[PlannedDay]]
) -> Composition:
    """`limits` and `years` are by the problem's years."""
    term, running = problem.term, [*map(_running, years)]
    by_year = tuple(fleet_years(problem, limits, held, running))
    capital = (one.cash_at_start * one.discounts[0] - one.sales * one.discounts[1] for one in by_year)
    charges = (one.charges * one.discounts[1] for one in by_year)
    parts = {"capital": term.annuity * math.fsum(capital), "yearly": term.annuity * math.fsum(charges)}
    weighted = [*zip(problem.year_weights, running, strict=True)]
    parts |= {part: math.fsum(weight * one.parts[part] for weight, one in weighted) for part in COST_NAMES}
    first = [*zip(problem.days, (one.plan for one in years[0]), strict=True)]
    return Composition(
        owned=by_year[0].owned,
        status="solved",
        grid_kw=by_year[0].grid_kw,
        later=later_words(problem, limits),
        yearly_cost=math.fsum(parts.values()),
        present_cost=math.fsum(one.present_cost for one in by_year),
        yearly_emissions_kg=math.fsum(one.emissions_kg for one in running) / len(running),
        parts=parts,
        by_year=by_year,
        plans=tuple(plan for _, plan in first),
        yearly_courier_orders=math.fsum(day.per_year * len(plan.couriers.ids) for day, plan in first),
        courier_orders_by_day={day.name: len(plan.couriers.ids) for day, plan in first if plan.couriers.ids},
    )


def against(row: Composition, baseline: Composition, problem: FleetProblem) -> Composition:
    simple = discounted = None
    if problem.is_phased and row.name != baseline.name:
        simple, discounted = (payback(row.by_year, baseline.by_year, how) for how in (False, True))
    elif row.name != baseline.name:
        extra, resale = row.outlay - baseline.outlay, row.by_year[-1].sales - baseline.by_year[-1].sales
        ours, theirs = running_cost(row), running_cost(baseline)
        simple = max(0.0, extra) / (theirs - ours) if clearly_less(ours, theirs) else None
        discounted = problem.term.payback(extra, theirs - ours, resale)
    return replace(
        row,
        npv=((baseline.yearly_cost or 0.0) - (row.yearly_cost or 0.0)) / problem.term.annuity,
        payback_years=simple,
        discounted_payback_years=discounted,
        cost_per_tonne_avoided=cost_per_tonne(row, baseline),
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


def _running(days: Sequence[PlannedDay]) -> Running:
    parts = {part: math.fsum(one.per_year * one.parts[part] for one in days) for part in COST_NAMES}
    return Running(parts, math.fsum(one.per_year * one.plan.emissions_kg for one in days))
