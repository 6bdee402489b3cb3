"""Compositions that lack little to serve a day, and that would be among the cheapest if they did."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from evrp_cli.model.night.connection import night_needs
from evrp_cli.model.obstacles.total_load import excesses
from evrp_cli.model.plan import Plan
from evrp_cli.study.investment.decision_parts import Lack, NearMiss
from evrp_cli.study.investment.fleet_problem import Limits
from evrp_cli.study.investment.ledger import Ledger
from evrp_cli.study.investment.searches.day_plans import NO_PLAN
from evrp_cli.study.investment.searches.search_planner import Taken, is_within

_NARROW = 0.05  # of the load, the orders, the night's energy or the cap
_WORTH_A_RETRY = 0.15  # likewise
_NEAR_THE_BEST = 0.01  # of its yearly cost


class Miss(NamedTuple):
    day: int
    limits: Limits
    lack: Lack
    saving: float | None  # a year on the best, at most. None if no composition has a plan


def near_misses(ledger: Ledger, searched_only: bool = False) -> Iterator[Miss]:
    """With `searched_only`, those that a search could yet prove wrong, and by a wider margin."""
    nearest: dict[tuple[int, Limits], Lack] = {}
    for taken in ledger.planner.dead_ends():
        if not (searched_only and taken.step.search.obstacles):
            limits, lack = _what_lacks(ledger, taken)
            if lack and lack.share <= (_WORTH_A_RETRY if searched_only else _NARROW):
                known = nearest.setdefault((taken.step.day, limits), lack)
                nearest[taken.step.day, limits] = min(known, lack, key=lambda one: one.share)
    lowest = None if ledger.best is None else ledger.cost(ledger.best)
    for (day, limits), lack in nearest.items():
        if ledger.planner.days[day].best(limits) != NO_PLAN:
            continue
        if lowest is None:
            yield Miss(day, limits, lack, None)
        elif (
            floor := min(_floor(ledger, day, one) for one in _cured(ledger, limits, lack))
        ) <= lowest + _NEAR_THE_BEST * abs(lowest):
            yield Miss(day, limits, lack, lowest - floor)


def reported_misses(ledger: Ledger) -> list[NearMiss]:
    """The most promising first, each with the day on which it lacks most. None misses a day widely."""
    problem, planner, found = ledger.problem, ledger.planner, dict[Limits, NearMiss]()
    dead_ends = planner.dead_ends()
    for miss in sorted(near_misses(ledger), key=lambda one: (-(one.saving or 0.0), -one.lack.share)):
        day = problem.all_days[miss.day]
        days = [one.day for one in problem.years[day.first_year - 1].days]
        unserved = [one for one in days if planner.days[one].best(miss.limits) == NO_PLAN]
        lacks = {
            one: _overload(ledger, one, miss.limits)
            for one in unserved
            if planner.obstacles(one, miss.limits)
        }
        # Of a day's several tries, the nearest counts.
        shares: dict[int, float] = {}
        for one in dead_ends:
            if (
                one.step.day in days
                and not one.step.search.obstacles
                and is_within(miss.limits, one.step.limits)
            ):
                lack = _what_lacks(ledger, one)[1]
                shares[one.step.day] = min(shares.get(one.step.day, 1.0), lack.share if lack else 1.0)
        shares |= {one: lack.share if lack else 1.0 for one, lack in lacks.items()}
        if max(shares.values(), default=0.0) <= _NARROW:
            worst, lack = max(
                [(miss.day, miss.lack), *((one, lack) for one, lack in lacks.items() if lack)],
                key=lambda pair: pair[1].share,
            )
            found.setdefault(
                problem.counts_in(miss.limits),
                NearMiss(
                    owned=dict(zip(problem.owned, map(int, miss.limits), strict=False)),
                    grid_kw=problem.grid_kw_in(miss.limits) if lack.of == "night" else None,
                    day=problem.all_days[worst].label,
                    lack=lack,
                    saving=miss.saving,
                    other_days=tuple(problem.all_days[one].label for one in unserved if one != worst),
                ),
            )
    return list(found.values())


def _what_lacks(ledger: Ledger, taken: Taken) -> tuple[Limits, Lack | None]:
    """The vehicles that came nearest to serving the day, which may be fewer than the search was allowed."""
    day, problem = taken.step.day, ledger.problem
    limits = tuple(map(min, taken.step.limits, ledger.most))
    if taken.step.search.obstacles:
        return limits, _overload(ledger, day, limits)
    if (plan := taken.nearest) is None:
        return limits, None
    used = tuple(
        min(plan.vehicles_by_type.get(name, 0), most)
        for name, most in zip(problem.owned, limits, strict=False)
    )
    return used + limits[len(used) :], _broken(taken, plan)


def _overload(ledger: Ledger, day: int, limits: Limits) -> Lack | None:
    """If nothing else stands in the way."""
    search = ledger.problem.search(day, limits)
    found = list(excesses(search.instance, search.fleet))
    if not found or len(found) < len(ledger.planner.obstacles(day, limits)):
        return None
    worst = max(found, key=lambda one: one.total / one.capacity if one.capacity else math.inf)
    kind: Literal["payload", "volume"] = "payload" if worst.unit == "t" else "volume"
    return Lack(kind, worst.total - worst.capacity, worst.total)


def _broken(taken: Taken, plan: Plan) -> Lack | None:
    instance, rules = taken.step.search.instance, {violation.rule for violation in plan.violations}
    if rules == {"unserved"}:
        return Lack("orders", len(plan.violations), len(instance.network.customers))
    if rules == {"carbon-cap"}:
        return Lack("cap", plan.emissions_kg - (instance.carbon.cap_kg or 0.0), plan.emissions_kg)
    if rules == {"overnight"} and plan.overnight:
        sizes = [need.least_kw for need in night_needs(instance, plan).values()]
        enough = None if None in sizes else max(kw or 0.0 for kw in sizes)
        return Lack("night", plan.overnight.shortfall_kwh, plan.overnight.kwh, enough)
    return None


def _cured(ledger: Ledger, limits: Limits, lack: Lack) -> list[Limits]:
    """Unless the night is what lacks, the same vehicles might do with a smaller connection too."""
    if lack.of == "night" or not ledger.problem.connections:
        return [limits]
    return [(*limits[:-1], size) for size in range(int(limits[-1]) + 1)]


def _floor(ledger: Ledger, day: int, limits: Limits) -> float:
    """The least yearly cost with this composition, if a day without a plan cost as with more vehicles."""
    number = ledger.number(limits)
    has_more, running = (ledger.counts >= limits).all(axis=1), ledger.running.copy()
    among = np.tile(ledger.allowed, (len(running), 1))
    for at, year in enumerate(ledger.problem.years):
        if any(one.day == day for one in year.days):
            larger = (ledger.daily(one.day, one.prices)[has_more] for one in year.days)
            floors = [np.array(max(costs[costs < np.inf], default=np.inf)) for costs in larger]
            running[at, number] = ledger.over_year(year.days, floors)
    first = ledger.problem.all_days[day].first_year - 1
    among[first] &= np.arange(len(ledger.counts)) == number
    timeline = ledger.cheapest(among, running)
    return math.inf if timeline is None else ledger.cost(timeline, running)
