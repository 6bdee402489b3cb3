"""What the compositions cost with one key at another value, and the searches that could lower that."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from evrp_cli.model.network import Floats
from evrp_cli.study.analysis.envelope import ROUNDING
from evrp_cli.study.design.linear_keys import split_path, value_of
from evrp_cli.study.investment.break_evens.levers import Lever
from evrp_cli.study.investment.fleet_problem import (
    DayInYear,
    FleetProblem,
    Limits,
    Point,
    Prices,
    Year,
    at_prices,
)
from evrp_cli.study.investment.ledger import Chosen, Ledger
from evrp_cli.study.investment.searches.day_plans import NO_PLAN
from evrp_cli.study.investment.searches.search_planner import Step, widest
from evrp_cli.study.investment.years.purchase_programme import Programme, Timeline
from evrp_cli.study.investment.years.year_settings import following

_EITHER_SIDE = 1e-3  # of a break-even, as a share of its value


class Moved:
    """The ledger with a key at another value in the first year. It grows and changes as stated."""

    def __init__(self, ledger: Ledger, lever: Lever, value: float) -> None:
        problem, self._ledger = ledger.problem, ledger
        self.years = [_moved(problem, number, lever, value) for number in range(len(problem.years))]
        self._running, self._programme = ledger.running, None
        if lever.section != "own":
            self._running = ledger.running_in(self.years)
        elif problem.is_phased:
            self._programme = Programme.of(problem, ledger.counts, self.years, problem.term)

    def cost(self, timeline: Timeline) -> float:
        return self._ledger.cost(timeline, self._running, self._programme)

    def cheapest(self, among: Chosen) -> Timeline | None:
        return self._ledger.cheapest(among, self._running, self._programme)


class Lines(NamedTuple):
    """For each composition, at one value of a lever, where one year stands for all."""

    yearly: Floats
    slopes: Floats


def lines_at(ledger: Ledger, lever: Lever, value: float) -> Lines:
    """Each day takes the plan that is the cheapest there."""
    problem, (_, owner, key) = ledger.problem, split_path(lever.keys[0])
    slopes: Floats = np.zeros(len(ledger.counts))
    if lever.moves_plans:
        days = _moved(problem, 0, lever, value).days
        for day, per_year, prices in (days[at] for at in lever.days):
            by_plan = np.append(ledger.planner.days[day].slopes(lever.keys), 0.0)
            slopes += per_year * by_plan[ledger.picks(day, prices)]
        return Lines(ledger.owning + ledger.over_year(days), slopes)
    if lever.section == "own":
        slopes += ledger.counts[:, problem.owned.index(owner)] * problem.term.weights()[key]
    else:
        slopes = np.where(ledger.feasible, np.mean([ledger.daily(day) for day in lever.days], axis=0), 0.0)
    return Lines(ledger.owning + ledger.running[0] + slopes * (value - lever.value), slopes)


def steps_at(ledger: Ledger, lever: Lever, value: float) -> list[Step]:
    """The searches that could show another answer at this value."""
    problem, point = ledger.problem, Point(lever.keys, value)
    find = _either_side if problem.is_raced or problem.is_phased else _not_ruled_out
    return [ledger.planner.step(*one, point) for one in dict.fromkeys(find(ledger, lever, value))]


def _either_side(ledger: Ledger, lever: Lever, value: float) -> Iterator[tuple[int, Limits, Prices]]:
    """The days of the timelines that meet there."""
    planner, problem, seen = ledger.planner, ledger.problem, set[tuple[int, int]]()
    sides = (Moved(ledger, lever, value * (1 + side * _EITHER_SIDE)) for side in (-1, 1))
    timelines = [*filter(None, (side.cheapest(ledger.allowed) for side in sides))]
    is_untouched = _is_untouched(ledger, lever)
    for at, year in enumerate(Moved(ledger, lever, value).years):
        days = [one for one in year.days if one.per_year and one not in problem.years[at].days]
        numbers = [
            one for one in dict.fromkeys(timeline[at] for timeline in timelines) if not is_untouched[one]
        ]
        for number, (day, _, prices) in product(numbers, sorted(days, key=lambda one: -one.per_year)):
            # In a race, days with the same sites share their plans, so the commonest stands for all.
            if problem.is_raced and (day, number) in seen:
                continue
            alike = (other for other in planner.siblings[day] if any(one.day == other for one in days))
            seen |= {(one, number) for one in (day, *alike)}
            limits = ledger.limits(number)
            if all(taken.step.limits != limits for taken in planner.finished(day, prices)):
                yield day, limits, prices


def _not_ruled_out(ledger: Ledger, lever: Lever, value: float) -> Iterator[tuple[int, Limits, Prices]]:
    """No composition beats, on any day, a search that had its vehicles or more. That rules out most."""
    planner, days = ledger.planner, _moved(ledger.problem, 0, lever, value).days
    floors, is_open = [ledger.daily(one.day) for one in days], {}
    for day, per_year, prices in (days[at] for at in lever.days):
        plans, known = planner.days[day], ledger.daily(day, prices)
        floors[day] = np.where(_is_untouched(ledger, lever), known, -np.inf)
        for limits in (taken.step.limits for taken in planner.finished(day, prices)):
            if (best := plans.best(limits, prices)) != NO_PLAN:
                within = (ledger.counts <= limits).all(axis=1)
                floors[day][within] = np.maximum(floors[day][within], plans.costs(prices)[best])
        is_open[day] = (floors[day] < known) & (per_year > 0)
    lowest = lines_at(ledger, lever, value).yearly[ledger.allowed & ledger.feasible].min()
    floor = ledger.owning + ledger.over_year(days, [np.where(ledger.feasible, one, 0.0) for one in floors])
    contenders = ledger.listed & ledger.feasible & (floor <= lowest + ROUNDING * abs(lowest))
    for day in lever.days:
        counts = ledger.counts[contenders & is_open[day]].tolist()
        yield from (
            (day, limits, days[day].prices) for limits in widest(_as_limits(ledger, c) for c in counts)
        )


def _is_untouched(ledger: Ledger, lever: Lever) -> Chosen:
    """The compositions without any of the vehicles that the keys belong to."""
    owners, owned = [split_path(key)[1] for key in lever.keys], ledger.problem.owned
    if lever.section != "vehicles" or not {*owners} <= {*owned}:
        return np.zeros(len(ledger.counts), dtype=bool)
    return np.asarray(ledger.vehicles[:, [name in owners for name in owned]].sum(axis=1) == 0)


def _as_limits(ledger: Ledger, counts: list[int]) -> Limits:
    """At another price, a type with no `most` may have a use for more vehicles than so far."""
    triples = zip(counts, ledger.most, ledger.problem.most, strict=True)
    return tuple(math.inf if most == math.inf and count == top else count for count, top, most in triples)


def _moved(problem: FleetProblem, number: int, lever: Lever, value: float) -> Year:
    year, (_, owner, key) = problem.years[number], split_path(lever.keys[0])
    shift = (value - lever.value) * following(problem.config, lever.keys[0], number + 1)
    if lever.section == "own":
        terms = year.own[owner]
        moved = max(0.0, problem.term.figure(terms, key) + shift)
        return year._replace(own=year.own | {owner: terms.model_copy(update={key: moved})})
    acted_on = [one for one in year.days if one.day in lever.days]

    def moved_day(one: DayInYear) -> DayInYear:
        if lever.section == "days":
            return one._replace(per_year=max(0.0, one.per_year + shift / len(acted_on)))
        if not problem.is_phased:
            return one._replace(prices=(Point(lever.keys, value),))
        day, points = problem.all_days[one.day], {point.keys: point for point in one.prices}
        instance, on = at_prices(day.instance, one.prices), (problem.config.days[day.entry], day.instance)
        for path in lever.keys:
            step = (value - lever.value) * following(problem.config, path, number + 1, on)
            if step and (usual := value_of(instance, path)) is not None:
                points[path,] = Point((path,), max(0.0, usual + step))
        return one._replace(prices=(*points.values(),))

    return year._replace(days=tuple(moved_day(one) if one in acted_on else one for one in year.days))
