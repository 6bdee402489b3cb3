"""The plans found for one day, and which of them is the best for each fleet."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from evrp_cli.model.evaluate import assemble, evaluate, with_policy_charging
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Floats
from evrp_cli.model.plan import CostedRoute, Plan, Route
from evrp_cli.study.analysis.envelope import clearly_less
from evrp_cli.study.design.linear_keys import Paths, Slopes, as_driven, value_of, with_value
from evrp_cli.study.investment.fleet_problem import Limits, Point
from evrp_cli.study.investment.swaps import Swaps

Numbers = NDArray[np.intp]
NO_PLAN = -1


class DayPlans:
    """A plan serves every fleet that has its vehicles, so one more vehicle never raises the day's cost."""

    def __init__(self, instance: Instance, owned: Sequence[str]) -> None:
        self._instance, self._owned, self._fleet = instance, owned, "+".join(instance.vehicles)
        self._swaps = Swaps(instance)
        self._known: set[frozenset[Route]] = set()
        self._slopes: dict[Paths, tuple[Slopes, Floats]] = {}
        self.plans: list[Plan] = []
        self.usage = np.zeros((0, len(owned)), dtype=np.intp)  # a row for each plan
        self._costs = np.zeros(0)
        # Prices decide whether a stop is needless, so a plan may be allowed only where those keys move.
        self._only_with: dict[int, Paths] = {}

    def add(self, found: Iterable[Sequence[Route]], point: Point | None) -> None:
        """The plans of one search, and those with other vehicles on their routes that beat what is known."""
        there = with_value(self._instance, *point) if point else self._instance
        swaps = Swaps(there) if point else self._swaps
        plans = [plan for routes in found if (plan := evaluate(there, self._fleet, routes)).feasible]
        for plan in plans:
            self._keep(plan, point)
        for routes in (mix for plan in plans for mix in swaps.mixes(plan.routes)):
            cost = math.fsum(route.costs.total - route.costs.carbon for route in routes)
            cost += there.carbon.cost(math.fsum(route.emissions_kg for route in routes))
            known = self.best(self._used(routes), point)
            is_better = known == NO_PLAN or clearly_less(cost, self.costs(point)[known])
            if is_better and (plan := assemble(there, self._fleet, routes)).feasible:
                self._keep(plan, point)

    def costs(self, point: Point | None = None) -> Floats:
        """Of each plan as it is driven. Infinite where it breaks a rule."""
        costs = self._costs.copy()
        if point is not None:
            costs += self.slopes(point.keys) * (point.value - self._value(point.keys))
        costs[[at for at, keys in self._only_with.items() if point is None or keys != point.keys]] = np.inf
        return costs

    def slopes(self, keys: Paths) -> Floats:
        slopes, known = self._slopes.get(keys) or (
            Slopes(self._instance, keys, self._value(keys)),
            np.zeros(0),
        )
        if len(known) < len(self.plans):
            known = np.append(known, [slopes.of(plan.routes) for plan in self.plans[len(known) :]])
            self._slopes[keys] = slopes, known
        return known

    def best(self, limits: Limits, point: Point | None = None) -> int:
        """The cheapest plan within the limits, by number, or NO_PLAN. Fewer vehicles break a tie."""
        costs = self._costs_within(limits, point)
        cheapest = np.flatnonzero((costs == costs.min(initial=np.inf)) & (costs < np.inf))
        return int(cheapest[self.usage[cheapest].sum(axis=1).argmin()]) if len(cheapest) else NO_PLAN

    def best_for_all(self, most: Sequence[int], point: Point | None = None) -> Numbers:
        """`best` for every composition up to `most`, with the last type's count changing fastest."""
        costs = self._costs_within(most, point)
        ranked = np.lexsort((self.usage.sum(axis=1), costs))[: np.count_nonzero(costs < np.inf)]
        ranks = np.full([count + 1 for count in most], len(ranked))
        np.minimum.at(ranks, tuple(self.usage[ranked].T), np.arange(len(ranked)))
        for axis in range(len(most)):
            ranks = np.minimum.accumulate(ranks, axis)
        return np.append(ranked, NO_PLAN)[ranks.ravel()]

    def _costs_within(self, limits: Sequence[float], point: Point | None) -> Floats:
        return np.where((self.usage <= limits).all(axis=1), self.costs(point), np.inf)

    def _keep(self, plan: Plan, point: Point | None) -> None:
        if point is None:
            self._append(plan)
            return
        # As it was driven there, and with the departures and amounts that suit the day's own prices.
        self._append(evaluate(self._instance, self._fleet, map(as_driven, plan.routes)), point.keys)
        routes = (with_policy_charging(self._instance, route.route) for route in plan.routes)
        if (anew := evaluate(self._instance, self._fleet, routes)).feasible:
            self._append(anew)

    def _append(self, plan: Plan, found_with: Paths = ()) -> None:
        driven = frozenset(map(as_driven, plan.routes))
        if driven not in self._known:
            self._known.add(driven)
            if not plan.feasible:
                self._only_with[len(self.plans)] = found_with
            self.plans.append(plan)
            self._costs = np.append(self._costs, plan.total_cost)
            self.usage = np.vstack([self.usage, self._used(plan.routes)])

    def _used(self, routes: Sequence[CostedRoute]) -> tuple[int, ...]:
        return tuple(sum(route.vehicle == name for route in routes) for name in self._owned)

    def _value(self, keys: Paths) -> float:
        return value_of(self._instance, keys[0]) or 0.0
