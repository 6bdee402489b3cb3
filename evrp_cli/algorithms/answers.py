"""What a plug-in returns or yields, as a plan that the evaluator has checked."""

import math
import reprlib
from collections import Counter
from collections.abc import Collection, Mapping
from functools import lru_cache, partial
from os import PathLike
from pathlib import Path
from typing import Any

from evrp_cli.algorithms.route_costs import ROUTES_REMEMBERED, Option, RouteCosts
from evrp_cli.formats.plan_file import MAX_PLAN_STOPS, plans_in, stated_plans
from evrp_cli.formats.plan_json import plan_to_json
from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import assemble
from evrp_cli.model.plan import Plan, Route


class Answers:
    """A plan shares most of its routes with the one before, so each route is completed and costed once."""

    def __init__(self, costs: RouteCosts) -> None:
        self._costs, self._instance, self._fleet = costs, costs.instance, costs.fleet
        self._options = lru_cache(ROUTES_REMEMBERED)(partial(costs.options, is_costed=False))

    def checked(self, answer: Any) -> tuple[tuple[Route, ...], Plan]:
        """InputError if it is in no form that `check` takes."""
        is_file = isinstance(answer, PathLike) or (isinstance(answer, str) and _is_file(answer))
        given = self._stated(answer) if is_file or isinstance(answer, Plan) else self._listed(answer)
        routes = tuple(route for route in given if route.stops)
        return routes, assemble(self._instance, self._fleet, [*map(self._costs.evaluated, routes)])

    def _stated(self, answer: Plan | str | PathLike[str]) -> list[Route]:
        """Its routes stay as they are, unless they break a rule that charging stops could mend."""
        if isinstance(answer, Plan):
            found = plans_in({"results": [plan_to_json(answer)]}, "its Plan", self._instance, self._fleet)
        else:
            found = stated_plans(Path(answer), self._instance, self._fleet)
        routes = [route for route in found[0].routes if route.stops]
        for at, route in enumerate(routes):
            if self._costs.evaluated(route).violations and route.vehicle in self._fleet.split("+"):
                ids = (*filter(None, [route.depot]), *route.stops)
                completed = self._options(ids, route.vehicle)[0].route
                routes[at] = route if completed.stops == route.stops else completed
        return routes

    def _listed(self, answer: Any) -> list[Route]:
        by_type = answer if isinstance(answer, Mapping) else {None: answer}
        if not all(_is_list(routes) and all(map(_is_list, routes)) for routes in by_type.values()):
            raise InputError(
                'expected routes such as [["a", "b"], ["c"]], or such lists by vehicle type, '
                f"but found {reprlib.repr(answer):.80}"
            )
        orders = [(vehicle, order) for vehicle, routes in by_type.items() for order in routes if len(order)]
        if sum(len(order) for _, order in orders) > MAX_PLAN_STOPS:
            raise InputError(f"more than the limit of {MAX_PLAN_STOPS:,} stops in a plan")
        return self._assigned([self._options(self._costs.ids(order), vehicle) for vehicle, order in orders])

    def _assigned(self, options: list[list[Option]]) -> list[Route]:
        """The cheapest type and depot with a vehicle left for each order, those with least choice first."""
        used: Counter[object] = Counter()

        def rank(option: Option) -> tuple[bool, bool, float]:
            name, depot = option.route.vehicle, option.route.depot
            vehicle = self._instance.vehicles[name]
            there = vehicle.depots.get(depot or "") if isinstance(vehicle.depots, dict) else None
            is_used_up = used[name] == vehicle.count or used[name, depot] == there
            return option.cost == math.inf, is_used_up, option.cost

        routes = {}
        for at in sorted(range(len(options)), key=lambda at: sum(o.cost < math.inf for o in options[at])):
            routes[at] = route = min(options[at], key=rank).route
            used.update([route.vehicle, (route.vehicle, route.depot)])
        return [routes[at] for at in range(len(options))]


def _is_list(value: Any) -> bool:
    """A list, a tuple, an array or the like. A set has no order."""
    is_single = isinstance(value, str | bytes | Mapping | set | frozenset) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Collection) and not is_single


def _is_file(name: str) -> bool:
    try:
        return Path(name).is_file()
    except OSError:
        return False
