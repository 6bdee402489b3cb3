"""From an order of customers to a route with its charging stops and its cost, by the compiled code."""

import math
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from evrp_cli.formats.files.cells import name_in
from evrp_cli.model.errors import InputError, shown, suggestion
from evrp_cli.model.evaluate import evaluate_route
from evrp_cli.model.instance import Instance
from evrp_cli.model.numerics.money import in_unit, money_unit
from evrp_cli.model.plan import CostedRoute, Route
from evrp_cli.search.arrays.day_problem import DayProblem
from evrp_cli.search.arrays.packing import Tour, pack
from evrp_cli.search.arrays.problem import NEVER
from evrp_cli.search.stops.order_cost import ORDER, cost_and_energy

ROUTES_REMEMBERED = 4096


class Option(NamedTuple):
    """One way to serve an order. If its cost is infinite, its route is the order as it was written."""

    cost: float
    route: Route


class RouteCosts:
    """A *start* is the kernels' number for one of the fleet's types at one depot."""

    def __init__(self, instance: Instance, fleet: str) -> None:
        self.instance, self.fleet = instance, fleet
        names, network = instance.fleet_types(fleet), instance.network
        self._unit = money_unit(instance, names)
        self._packed = packed = pack(in_unit(instance, self._unit), fleet)
        self._p = packed.problem
        if isinstance(self._p, DayProblem):
            self._p.schedule.careful = True  # as the evaluator is
        self._customers = {packed.site_ids[site]: site for site in range(1, len(network.customers) + 1)}
        self._depots = {network.sites[number].id for number in network.depots}
        self._starts: dict[str | None, list[int]] = {key: [] for key in (None, *names)}
        for start, name in enumerate(packed.type_names):
            if self._p.vehicle_types["count"][start]:
                self._starts[None].append(start)
                self._starts[name].append(start)
        self.evaluated = lru_cache(ROUTES_REMEMBERED)(self._evaluated)

    def compile(self) -> None:
        """Or load the kernel from disk, which the first call would do otherwise."""
        if self._customers:
            self._kernel_cost(0, [1])

    def least(self, order: Iterable[Any], vehicle: str | None) -> float:
        if isinstance(order, str):
            raise InputError(f"expected a list of customers, such as [{order!r}]")
        order = list(order)
        try:
            sites, starts = [self._customers[site_id] for site_id in order], self._starts[vehicle]
        except (KeyError, TypeError):
            return min(option.cost for option in self.options(self.ids(order), vehicle))
        if not sites:
            return 0.0
        if len(set(sites)) < len(sites):
            return math.inf
        return min([self._kernel_cost(start, sites) for start in starts], default=math.inf)

    def ids(self, order: Iterable[Any]) -> tuple[str, ...]:
        """As `check` reads them, so that the number 7 is the site "7"."""
        index = self.instance.network.index
        return tuple(site if type(site) is str and site in index else self._id(site) for site in order)

    def options(self, ids: tuple[str, ...], vehicle: str | None, is_costed: bool = True) -> list[Option]:
        """One for each start that could be meant, and at least one. The ids may begin or end with a depot.

        Unless `is_costed`, a route that leaves nothing to choose has a cost of 0, and needs no kernel.
        """
        if vehicle is not None and not (isinstance(vehicle, str) and vehicle in self._starts):
            names = self.instance.fleet_types(self.fleet)
            raise InputError(
                f"the fleet has no vehicle type {shown(vehicle)}; {suggestion(str(vehicle), names)}"
            )
        first, last = ([site for site in end if site in self._depots] for end in (ids[:1], ids[1:][-1:]))
        stops, named = ids[len(first) : len(ids) - len(last)], first + last
        depot = named[0] if named and len(self._depots) > 1 else None
        written = Route(vehicle or self._packed.type_names[0], stops, depot=depot)
        if len(set(named)) > 1 and self.instance.vehicles[written.vehicle].returns:
            raise InputError(f"a route leaves {first[0]} and ends at {last[0]}, but must return to its depot")
        if not stops:
            return [Option(0.0, written)]
        starts = [start for start in self._starts[vehicle] if depot in (None, self._written(start, ()).depot)]
        if not is_costed and len(starts) == 1:
            route = self._written(starts[0], stops)
            if self.instance.vehicles[route.vehicle].drive == "fuel":
                return [Option(0.0, route)]
        return [self._option(start, stops) for start in starts] or [Option(math.inf, written)]

    def _option(self, start: int, stops: tuple[str, ...]) -> Option:
        written = self._written(start, stops)
        served = [site for site in stops if site in self._customers]
        if len(set(served)) < len(served):
            return Option(math.inf, written)
        if (sites := self._order(start, written)) is None:
            costed = self.evaluated(written)
            return Option(math.inf if costed.violations else costed.costs.total, written)
        if (cost := self._kernel_cost(start, sites)) == math.inf:
            return Option(cost, written)
        path = tuple(self._p.scratch.path[1 : self._p.scratch.path_end].tolist())
        return Option(cost, self._packed.routes([Tour(start, path)])[0])

    def _order(self, start: int, route: Route) -> list[int] | None:
        """Its customers and the reloads between them. None if it states a stop of its own."""
        numbers = [self._customers.get(site, 0) for site in route.stops]
        if all(numbers):
            return numbers
        network = self.instance.network
        own_depot = route.depot or network.sites[network.depot].id
        only_reloads = {site for site in route.stops if site not in self._customers} == {own_depot}
        has_empty_trip = any(not (one or other) for one, other in pairwise([0, *numbers, 0]))
        if self.instance.vehicles[route.vehicle].reload_h is None or not only_reloads or has_empty_trip:
            return None
        return [number or int(self._p.rounds["reload"][start]) for number in numbers]

    def _kernel_cost(self, start: int, sites: list[int]) -> float:
        """Kernels check no bounds, so no customer may be there twice."""
        end = len(sites) + 1
        self._p.scratch.order[: end + 1] = [0, *sites, 0]
        cost, _ = cost_and_energy(self._p, start, end, ORDER)
        return cost * self._unit if cost < NEVER else math.inf

    def _written(self, start: int, stops: tuple[str, ...]) -> Route:
        return self._packed.routes([Tour(start, ())])[0]._replace(stops=stops)

    def _evaluated(self, route: Route) -> CostedRoute:
        return evaluate_route(self.instance, route)

    def _id(self, site: Any) -> str:
        index = self.instance.network.index
        if (site_id := unicodedata.normalize("NFC", name_in(site))) not in index:
            raise InputError(f"the instance has no site {shown(site_id)}; {suggestion(site_id[:100], index)}")
        return site_id
