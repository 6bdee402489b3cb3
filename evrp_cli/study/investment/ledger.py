"""The yearly cost of every composition at once, from the plans found so far."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evrp_cli.model.network import Floats
from evrp_cli.study.analysis.envelope import ROUNDING
from evrp_cli.study.design.linear_keys import split_path
from evrp_cli.study.investment.day_plans import NO_PLAN
from evrp_cli.study.investment.fleet_problem import Limits, Point
from evrp_cli.study.investment.levers import Lever
from evrp_cli.study.investment.search_planner import SearchPlanner, Step, widest

Chosen = NDArray[np.bool_]


class AtValue(NamedTuple):
    """For each composition, at one value of a lever."""

    yearly: Floats
    slopes: Floats


class Ledger:
    """A composition goes by its number, which is its row in `counts`."""

    def __init__(self, planner: SearchPlanner) -> None:
        self.planner, self.problem = planner, planner.problem
        problem, given = self.problem, planner.problem.baseline
        useful = np.max([[1] * len(problem.owned), *self._used_by_best_plans()], axis=0)
        self.most = [
            int(max(used if most == math.inf else most, given[at] if given else 0))
            for at, (most, used) in enumerate(zip(problem.most, useful, strict=True))
        ]
        problem.require_few_compositions(self.most)
        self.counts = np.indices([most + 1 for most in self.most]).reshape(len(self.most), -1).T
        self.picks = [plans.best_for_all(self.most) for plans in planner.days]
        self._daily = [_taken(p.costs(), picks) for p, picks in zip(planner.days, self.picks, strict=True)]
        self._owning = self.counts @ [problem.term.yearly_cost(one) for one in problem.config.own.values()]
        self.feasible: Chosen = np.min(self.picks, axis=0) != NO_PLAN
        self.yearly = self._owning + self._over_year(self._daily)
        # A baseline may have more vehicles than `most` allows. It is listed, but cannot be the best.
        self.allowed: Chosen = np.asarray((self.counts <= problem.most).all(axis=1))
        is_given = (self.counts == (given or -1)).all(axis=1)
        self.listed: Chosen = self.allowed | is_given
        self.electric: Chosen = self.counts[:, problem.is_electric].sum(axis=1) > 0
        self.best = self.cheapest(self.allowed)
        self.baseline = int(is_given.argmax()) if given else self.cheapest(self.allowed & ~self.electric)

    def cheapest(self, among: Chosen, yearly: Floats | None = None) -> int | None:
        """Of those that cost the same, the one with the fewest vehicles, and then the most electric ones."""
        numbers = np.flatnonzero(among & self.feasible)
        if not len(numbers):
            return None
        costs = (self.yearly if yearly is None else yearly)[numbers]
        numbers = numbers[costs <= costs.min() + ROUNDING * abs(costs.min())]
        counts = self.counts[numbers]
        return int(
            numbers[np.lexsort((-counts[:, self.problem.is_electric].sum(axis=1), counts.sum(axis=1)))[0]]
        )

    def at(self, lever: Lever, value: float) -> AtValue:
        """Each day takes the plan that is the cheapest there."""
        problem, (_, owner, key) = self.problem, split_path(lever.keys[0])
        slopes: Floats = np.zeros(len(self.counts))
        if lever.moves_plans:
            daily = list(self._daily)
            for day in lever.days:
                plans, point = self.planner.days[day], Point(lever.keys, value)
                picks = plans.best_for_all(self.most, point)
                daily[day] = _taken(plans.costs(point), picks)
                slopes += problem.days[day].per_year * _taken(plans.slopes(lever.keys), picks)
            return AtValue(self._owning + self._over_year(daily), slopes)
        if lever.section == "own":
            slopes += self.counts[:, problem.owned.index(owner)] * problem.term.weights()[key]
        else:
            slopes = np.sum([self._daily[day] / len(lever.days) for day in lever.days], axis=0)
        return AtValue(self.yearly + slopes * (value - lever.value), slopes)

    def steps_at(self, lever: Lever, value: float) -> list[Step]:
        """The searches that could show another composition to be the cheapest at this value.

        No composition beats, on any day, a search that had its vehicles or more. That rules out most.
        """
        point, planner = Point(lever.keys, value), self.planner
        floors, is_open = list(self._daily), {}
        for day in lever.days:
            plans = planner.days[day]
            costs = plans.costs(point)
            known = _taken(costs, plans.best_for_all(self.most, point))
            floors[day] = np.where(self._is_untouched(lever), known, -np.inf)
            for limits in (taken.step.limits for taken in planner.finished(day, point)):
                if (best := plans.best(limits, point)) != NO_PLAN:
                    within = (self.counts <= limits).all(axis=1)
                    floors[day][within] = np.maximum(floors[day][within], costs[best])
            is_open[day] = (floors[day] < known) & (self.problem.days[day].per_year > 0)
        lowest = self.at(lever, value).yearly[self.allowed & self.feasible].min()
        floor = self._owning + self._over_year(floors)
        contenders = self.listed & self.feasible & (floor <= lowest + ROUNDING * abs(lowest))
        return [
            planner.step(day, limits, point)
            for day in lever.days
            for limits in widest(map(self._as_limits, self.counts[contenders & is_open[day]].tolist()))
        ]

    def _used_by_best_plans(self) -> Iterator[list[int]]:
        for day, limits, point, _ in self.planner.steps:
            if (best := self.planner.days[day].best(limits, point)) != NO_PLAN:
                yield self.planner.days[day].usage[best].tolist()

    def _over_year(self, daily: list[Floats]) -> Floats:
        pairs = zip(self.problem.days, daily, strict=True)
        return np.sum([day.per_year * costs for day, costs in pairs if day.per_year], axis=0)

    def _is_untouched(self, lever: Lever) -> Chosen:
        """The compositions without any of the vehicles that the keys belong to."""
        owners = [split_path(key)[1] for key in lever.keys]
        if lever.section != "vehicles" or not {*owners} <= {*self.problem.owned}:
            return np.zeros(len(self.counts), dtype=bool)
        return np.asarray(self.counts[:, [name in owners for name in self.problem.owned]].sum(axis=1) == 0)

    def _as_limits(self, counts: list[int]) -> Limits:
        """At another price, a type with no `most` may have a use for more vehicles than so far."""
        triples = zip(counts, self.most, self.problem.most, strict=True)
        return tuple(math.inf if most == math.inf and count == top else count for count, top, most in triples)


def _taken(figures: Floats, picks: NDArray[np.intp]) -> Floats:
    """0 stands for a day without a plan, which `feasible` marks."""
    return np.append(figures, 0.0)[picks]
