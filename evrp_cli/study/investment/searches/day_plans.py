"""The plans found for one day, and which of them is the best for each fleet."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from evrp_cli.model.evaluate import assemble, cost_couriers, evaluate, evaluate_route, with_policy_charging
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Floats
from evrp_cli.model.night.unscheduled import most_saved
from evrp_cli.model.numerics.costs import COST_NAMES
from evrp_cli.model.plan import CostedRoute, Couriers, Plan, Route
from evrp_cli.study.analysis.envelope import clearly_less
from evrp_cli.study.design.linear_keys import Paths, Slopes, as_driven, part_of, value_of
from evrp_cli.study.investment.fleet_problem import (
    Limits,
    Prices,
    at_prices,
    price_steps,
    with_connection,
)
from evrp_cli.study.investment.searches.swaps import Swaps

Numbers = NDArray[np.intp]
NO_PLAN = -1


class DayPlans:
    """A plan serves every fleet that has its vehicles, so one more vehicle never raises the day's cost.

    Nor does a larger connection. Routes are costed under each, and kept again where they are cheaper.
    """

    def __init__(self, instance: Instance, owned: Sequence[str], sizes_kw: Sequence[float] = ()) -> None:
        self._sizes_kw = sizes_kw  # of the connections, the smallest first. The instance has the last
        self._instance, self._owned, self._fleet = instance, owned, "+".join(instance.vehicles)
        self._swaps = Swaps(instance)
        self._known: set[tuple[int, frozenset[object]]] = set()
        self._added_before: set[tuple[Prices, frozenset[Route]]] = set()
        self._slopes: dict[Paths, tuple[Slopes, Floats]] = {}
        self.plans: list[Plan] = []
        self.usage = np.zeros((0, len(owned) + bool(sizes_kw)), dtype=np.intp)  # a row for each plan
        self._costs = np.zeros(0)
        # Prices decide whether a stop is needless, so a plan may be allowed only where those keys move.
        self._only_with: dict[int, frozenset[str]] = {}
        if (without_vehicles := assemble(instance, self._fleet, [])).feasible:
            self._append(without_vehicles)

    def add(self, found: Iterable[Sequence[Route]], prices: Prices = (), only_best: bool = False) -> None:
        """The plans of one search, and those with other vehicles on their routes that beat what is known.

        With `only_best`, the search's own plans must beat it too.
        """
        there = at_prices(self._instance, prices)
        swaps = Swaps(there) if prices else self._swaps
        found = [routes for routes in found if (prices, frozenset(routes)) not in self._added_before]
        self._added_before |= {(prices, frozenset(routes)) for routes in found}
        if self._sizes_kw:  # what a van buys on the way for a small connection may be needless with a larger
            stated = [routes for routes in found if any(route.states_schedule for route in routes)]
            found += [[with_policy_charging(there, route) for route in routes] for routes in stated]
        costed = ([swaps.costed(route) for route in routes if route.stops] for routes in found)
        plans = [plan for routes in costed if (plan := assemble(there, self._fleet, routes)).feasible]
        for plan in plans:
            for size, sized in self._by_connection(there, plan):
                if not only_best or self._would_lead(sized.routes, sized.total_cost, prices, size):
                    self._keep(sized, prices, size)
        for plan in plans:
            for routes in swaps.mixes(plan.routes):
                self._offer(there, routes, plan.couriers, prices)

    def borrow(self, plans: Iterable[Plan]) -> None:
        """Those of another day with the same sites, if they are feasible here and beat what is known."""
        for plan in plans:
            if self._instance.vehicles.keys() >= plan.vehicles_by_type.keys():
                routes = [
                    self._swaps.costed(with_policy_charging(self._instance, route.route))
                    for route in plan.routes
                ]
                if not any(route.violations for route in routes):
                    self._offer(self._instance, routes, cost_couriers(self._instance, plan.by_courier), ())

    def nearest(self, limits: Limits, prices: Prices = ()) -> tuple[Route, ...]:
        """The best plan within the limits, or else one least beyond them. Its longest route is first."""
        costs = self.costs(prices)
        beyond = np.where(costs < np.inf, np.maximum(self.usage - np.array(limits), 0).sum(axis=1), np.inf)
        routes = self.plans[np.lexsort((costs, beyond))[0]].routes if self.plans else ()
        return tuple(route.route for route in sorted(routes, key=lambda route: -len(route.stops)))

    def _offer(
        self, there: Instance, routes: Sequence[CostedRoute], couriers: Couriers, prices: Prices
    ) -> None:
        """The night is scheduled only if the routes could lead with it at its best."""
        parts: list[CostedRoute | Couriers] = [*routes, couriers]
        saved = {name: most_saved(there, there.vehicles[name]) for name in {one.vehicle for one in routes}}
        money, kg = (math.fsum(saved[r.vehicle][at] * r.consumed for r in routes) for at in (0, 1))
        floor = math.fsum(part.costs.without_carbon for part in parts) - money
        floor += there.carbon.cost(math.fsum(part.emissions_kg for part in parts) - kg)
        if (
            self._would_lead(routes, floor, prices)
            and (plan := assemble(there, self._fleet, routes)).feasible
        ):
            for size, sized in self._by_connection(there, plan):
                if self._would_lead(routes, sized.total_cost, prices, size):
                    self._keep(sized, prices, size)

    def costs(self, prices: Prices = ()) -> Floats:
        """Of each plan as it is driven. Infinite where it breaks a rule."""
        costs = self._costs.copy()
        for _, added in self._added(prices):
            costs += added
        moved = _keys_of(prices)
        costs[[at for at, keys in self._only_with.items() if not (keys and keys <= moved)]] = np.inf
        return costs

    def parts(self, number: int, prices: Prices = ()) -> dict[str, float]:
        """Of one plan's cost, by the names in COST_NAMES."""
        parts = {name: getattr(self.plans[number].costs, name) for name in COST_NAMES}
        for keys, added in self._added(prices):
            parts[part_of(keys[0])] += float(added[number])
        return parts

    def plan(self, number: int, prices: Prices = ()) -> Plan:
        """Costed at these prices, as it is driven."""
        plan = self.plans[number]
        if not prices:
            return plan
        there = at_prices(self._under(int(self.usage[number, -1])), prices)
        routes = [evaluate_route(there, as_driven(route)) for route in plan.routes]
        return assemble(there, self._fleet, routes, sessions=plan.overnight and plan.overnight.sessions)

    def slopes(self, keys: Paths) -> Floats:
        slopes, known = self._slopes.get(keys) or (
            Slopes(self._instance, keys, self._value(keys)),
            np.zeros(0),
        )
        if len(known) < len(self.plans):
            known = np.append(known, [slopes.of(plan) for plan in self.plans[len(known) :]])
            self._slopes[keys] = slopes, known
        return known

    def best(self, limits: Limits, prices: Prices = ()) -> int:
        """The cheapest plan within the limits, by number, or NO_PLAN. Fewer vehicles break a tie."""
        costs = self.costs_within(limits, prices)
        cheapest = np.flatnonzero((costs == costs.min(initial=np.inf)) & (costs < np.inf))
        return int(cheapest[self.usage[cheapest].sum(axis=1).argmin()]) if len(cheapest) else NO_PLAN

    def best_for_all(self, most: Sequence[int], prices: Prices = ()) -> Numbers:
        """`best` for every composition up to `most`, with the last type's count changing fastest."""
        costs = self.costs_within(most, prices)
        ranked = np.lexsort((self.usage.sum(axis=1), costs))[: np.count_nonzero(costs < np.inf)]
        ranks = np.full([count + 1 for count in most], len(ranked))
        np.minimum.at(ranks, tuple(self.usage[ranked].T), np.arange(len(ranked)))
        for axis in range(len(most)):
            ranks = np.minimum.accumulate(ranks, axis)
        return np.append(ranked, NO_PLAN)[ranks.ravel()]

    def costs_within(self, limits: Sequence[float], prices: Prices) -> Floats:
        return np.where((self.usage <= limits).all(axis=1), self.costs(prices), np.inf)

    def _would_lead(self, routes: Sequence[CostedRoute], cost: float, prices: Prices, size: int = 0) -> bool:
        known = self.best(self._used(routes, size), prices)
        return known == NO_PLAN or clearly_less(cost, self.costs(prices)[known])

    def _by_connection(self, instance: Instance, plan: Plan) -> Iterator[tuple[int, Plan]]:
        """A feasible plan of the largest connection, under each where it costs less than under smaller."""
        lowest = None
        for size, kw in enumerate(self._sizes_kw or [math.inf]):
            is_enough = (
                plan.overnight is None or plan.overnight.peak_kw <= kw or size + 1 >= len(self._sizes_kw)
            )
            sized = plan if is_enough else assemble(with_connection(instance, kw), self._fleet, plan.routes)
            if sized.feasible and (lowest is None or clearly_less(sized.total_cost, lowest)):
                lowest = sized.total_cost
                yield size, sized
            if is_enough:
                return

    def _keep(self, plan: Plan, prices: Prices, size: int) -> None:
        if not prices:
            self._append(plan, size)
            return
        # As it was driven there, and with the departures, amounts and night that suit the day's own prices.
        own = self._under(size)
        driven = evaluate(own, self._fleet, map(as_driven, plan.routes))
        self._append(driven, size, _keys_of(prices))
        if plan.overnight and plan.overnight.kwh:
            held = assemble(own, self._fleet, driven.routes, sessions=plan.overnight.sessions)
            self._append(held, size, _keys_of(prices))
        routes = [self._swaps.costed(with_policy_charging(self._instance, one.route)) for one in plan.routes]
        if (anew := assemble(self._instance, self._fleet, routes)).feasible:
            for its_size, sized in self._by_connection(self._instance, anew):
                self._append(sized, its_size)

    def _append(self, plan: Plan, size: int = 0, found_with: frozenset[str] = frozenset()) -> None:
        routes = [as_driven(route) for route in plan.routes]
        sessions = plan.overnight.sessions if plan.overnight else ()
        driven = size, frozenset[object]([*routes, *((routes[one.route - 1], *one[1:]) for one in sessions)])
        if driven not in self._known:
            self._known.add(driven)
            if not plan.feasible:
                self._only_with[len(self.plans)] = found_with
            self.plans.append(plan)
            self._costs = np.append(self._costs, plan.total_cost)
            self.usage = np.vstack([self.usage, self._used(plan.routes, size)])

    def _used(self, routes: Sequence[CostedRoute], size: int) -> tuple[int, ...]:
        counts = (sum(route.vehicle == name for route in routes) for name in self._owned)
        return (*counts, *[size] * bool(self._sizes_kw))

    def _under(self, size: int) -> Instance:
        return with_connection(self._instance, self._sizes_kw[size] if self._sizes_kw else None)

    def _added(self, prices: Prices) -> Iterator[tuple[Paths, Floats]]:
        return ((keys, self.slopes(keys) * step) for keys, step in price_steps(self._instance, prices))

    def _value(self, keys: Paths) -> float:
        return value_of(self._instance, keys[0]) or 0.0


def _keys_of(prices: Prices) -> frozenset[str]:
    return frozenset(key for point in prices for key in point.keys)
