"""What it costs to go on as today: the routes as they were driven, with the vehicles that they take."""

import math
from collections import Counter
from functools import cache

import numpy as np

from evrp_cli.formats.reading import driven_of
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.numerics.costs import COST_NAMES
from evrp_cli.model.plan import Plan
from evrp_cli.study.investment.decision_parts import Composition, Today
from evrp_cli.study.investment.fleet_problem import DayInYear, Limits, Prices, at_prices
from evrp_cli.study.investment.searches.day_plans import NO_PLAN
from evrp_cli.study.investment.searches.search_planner import SearchPlanner
from evrp_cli.study.investment.timeline_costs import PlannedDay, costed_row
from evrp_cli.study.investment.years.cash import held_throughout
from evrp_cli.study.investment.years.purchase_programme import Programme


def today_of(planner: SearchPlanner, best: Composition | None) -> Today | None:
    """None unless every day has routes as driven. They are costed in every year, whatever they break."""
    problem = planner.problem
    driven = [driven_of(day.instance) for day in problem.all_days]
    if not all(driven):
        return None
    used = [Counter(route.vehicle for route in routes) for routes in driven]
    limits: Limits = (
        *(max(one[name] for one in used) for name in problem.owned),
        *problem.cheapest_connection,
    )

    @cache
    def plan_on(day: int, prices: Prices) -> Plan:
        instance = problem.within(at_prices(problem.all_days[day].instance, prices), limits)
        return evaluate(instance, driven[day][0].vehicle, driven[day])

    def planned(one: DayInYear) -> PlannedDay:
        plan = plan_on(one.day, one.prices)
        return PlannedDay(one.per_year, plan, {part: getattr(plan.costs, part) for part in COST_NAMES})

    years = [[*map(planned, year.days)] for year in problem.years]
    held = held_throughout(problem, limits)
    if problem.is_phased:
        programme = Programme.of(problem, np.array([limits]), problem.years, problem.term)
        held = programme.held((0,) * len(years))
    row = costed_row(problem, [limits] * len(years), held, years)
    broken = {
        day.label: dict(Counter[str](violation.rule for violation in plan_on(at, ()).violations))
        for at, day in enumerate(problem.all_days)
    }
    saving = None if best is None else (row.yearly_cost or 0.0) - (best.yearly_cost or 0.0)
    by_routes = _saved_by_routes(planner, limits, years)
    return Today(row, saving, by_routes, {day: rules for day, rules in broken.items() if rules})


def _saved_by_routes(planner: SearchPlanner, limits: Limits, years: list[list[PlannedDay]]) -> float | None:
    """By planning anew for today's vehicles. A year that they cannot serve counts as the one before."""
    savings = list[float]()
    for year, driven in zip(planner.problem.years, years, strict=True):
        picked = [(planner.days[one.day], one.prices) for one in year.days]
        if all(plans.best(limits, prices) != NO_PLAN for plans, prices in picked):
            costs = (plans.costs_within(limits, prices).min() for plans, prices in picked)
            pairs = zip(driven, costs, strict=True)
            savings.append(math.fsum(one.per_year * (one.plan.total_cost - cost) for one, cost in pairs))
        elif savings:
            savings.append(savings[-1])
        else:
            return None
    return float(np.dot(savings, planner.problem.year_weights))
