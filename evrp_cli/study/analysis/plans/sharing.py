"""The plans that a group of cells has found, and what they are worth under each cell's conditions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from evrp_cli.model.charging import follows_rule
from evrp_cli.model.evaluate import (
    assemble,
    evaluate_route,
    left_to_couriers,
    with_policy_charging,
    without_idle_stops,
)
from evrp_cli.model.network import Floats, Network
from evrp_cli.model.plan import CostedRoute, Plan, Route
from evrp_cli.model.spanning.carbon import Carbon
from evrp_cli.study.analysis.envelope import Line, clearly_less, lower_envelope
from evrp_cli.study.analysis.plans.sharing_filter import Paths, route_bounds
from evrp_cli.study.running.search_spec import Search, at_price

_NO_POLICY = Carbon()


class Offer(NamedTuple):
    routes: tuple[Route, ...]
    found_by: Search


def _forms(offer: Offer) -> Iterator[Offer]:
    """To be scheduled anew, and also as it was driven if its night may rest on that."""
    routes, found_by = offer
    bare = tuple(Route(route.vehicle, route.stops, depot=route.depot) for route in routes)
    yield Offer(bare, found_by)
    if found_by.instance.overnight and any(route.states_schedule for route in routes):
        pairs = zip(routes, bare, strict=True)
        yield Offer(tuple(route if route.states_schedule else other for route, other in pairs), found_by)


class Pool:
    """Distinct plans for one fleet and one set of sites."""

    def __init__(self, offers: Iterable[Offer]) -> None:
        numbers: dict[frozenset[Route], int] = {}
        self.offers: list[Offer] = []
        self.found_under: dict[str, set[int]] = defaultdict(set)  # the plans' numbers, by `Search.conditions`
        for routes, found_by in (form for offer in offers for form in _forms(offer)):
            number = numbers.setdefault(frozenset(routes), len(numbers))
            if number == len(self.offers):
                self.offers.append(Offer(routes, found_by))
            self.found_under[found_by.conditions].add(number)
        self.routes: dict[str, dict[Route, int]] = {}
        uses: dict[str, list[tuple[int, int]]] = {}
        for number, offer in enumerate(self.offers):
            for route in offer.routes:
                known = self.routes.setdefault(route.vehicle, {})
                uses.setdefault(route.vehicle, []).append((number, known.setdefault(route, len(known))))
        # By vehicle type: a row of plan numbers above a row of route numbers.
        self.uses = {name: np.array(pairs).T for name, pairs in uses.items()}
        self._paths: dict[tuple[object, ...], Paths] = {}
        # By order: the numbers of the plans that leave it to a courier.
        self.handed_over: dict[str, list[int]] = defaultdict(list)
        for number, (routes, found_by) in enumerate(self.offers):
            for order in left_to_couriers(found_by.instance, (s for route in routes for s in route.stops)):
                self.handed_over[order].append(number)

    def paths(
        self,
        vehicle: str,
        network: Network,
        customers_only: bool,
        depot: str | None = None,
        returns: bool = True,
        reloads: bool = False,
    ) -> Paths:
        """Of the routes from this depot, without the stops that `with_policy_charging` drops."""
        # Not the network's digest, which would give each price at a site its own copy.
        key = vehicle, tuple(site[:2] for site in network.sites), customers_only, depot, returns, reloads
        if key not in self._paths:
            sites, start = network.sites, network.depot if depot is None else network.index[depot]
            wanted = {site.id for site in sites if site.kind == "customer" or not customers_only}
            wanted |= {sites[start].id} if reloads else set()
            paths = [
                [network.index[s] for s in route.stops if s in wanted]
                for route in self.routes[vehicle]
                if route.depot == depot
            ]
            for path in paths:
                while not returns and len(path) > 1 and sites[path[-1]].kind != "customer":
                    path.pop()
            self._paths[key] = Paths(paths, start)
        return self._paths[key]


class Valuation:
    """A pool's cost lines under one search's conditions, which hold under any carbon policy.

    Each line starts as the compiled code's, and becomes the evaluator's when an answer would rest on it.
    """

    def __init__(self, pool: Pool, search: Search) -> None:
        self._pool, self._fleet, self._instance = pool, search.fleet, at_price(search.instance, 0.0)
        instance, size = self._instance, len(pool.offers)
        self._cost, self._emissions, vehicles = np.zeros((3, size))
        for name, (plans, routes) in pool.uses.items():
            cost, emissions = self._route_bounds(name)
            used = np.bincount(plans, minlength=size)
            self._cost += np.bincount(plans, cost[routes], size)
            self._emissions += np.bincount(plans, emissions[routes], size)
            self._cost[used > instance.most_vehicles(instance.vehicles[name])] = np.inf
            vehicles += used
        for order, numbers in pool.handed_over.items():  # which may have another price here, or none
            site = instance.network.sites[instance.network.index[order]]
            self._cost[numbers] += np.inf if site.courier_cost is None else site.courier_cost
            self._emissions[numbers] += site.courier_kg or 0.0
        self._cost[vehicles > (instance.max_vehicles or np.inf)] = np.inf
        self._vehicles = vehicles * (instance.objective == "vehicles-then-cost")
        self._exact: dict[int, tuple[Route, ...]] = {}
        self._costed: dict[Route, CostedRoute] = {}  # plans have many routes in common
        self._check_own(pool.found_under[search.conditions])

    def _check_own(self, numbers: Iterable[int]) -> None:
        """The compiled code may miss a narrow schedule, so the evaluator judges the plans found here."""
        for number in numbers:
            if self._cost[number] == np.inf:
                self._evaluate(number)
        for number in np.flatnonzero(self._cost == -np.inf).tolist():  # it gave no figure
            self._evaluate(number)

    def better_than(self, plan: Plan | None, price: float, carbon: Carbon = _NO_POLICY) -> Offer | None:
        """The best plan at this buying price, with its charging redone, unless `plan` is as good."""
        carbon = carbon.with_price(price)
        while len(contenders := self._contenders(carbon)):
            totals = self._cost[contenders] + carbon.cost(self._emissions[contenders]) + carbon.credit
            best = int(contenders[totals.argmin()])
            if plan is not None:
                extra_vehicles = self._vehicles[best] - plan.rank[1]
                if extra_vehicles > 0 or (
                    extra_vehicles == 0 and not clearly_less(totals.min(), plan.total_cost + carbon.credit)
                ):
                    return None
            if best in self._exact:
                return Offer(self._exact[best], self._pool.offers[best].found_by)
            self._evaluate(best)
        return None

    def envelope(self, carbon: Carbon = _NO_POLICY) -> list[Line]:
        """The lines of the feasible plans that are the best at some price."""
        return [line for line, _ in self.envelope_by_types(carbon)]

    def envelope_by_types(self, carbon: Carbon) -> list[tuple[Line, frozenset[str]]]:
        """Those lines, each with the vehicle types that its plan uses."""
        hull = self._hull(carbon).items()
        return [(line, frozenset(route.vehicle for route in self._exact[number])) for number, line in hull]

    def tidier_offers(self) -> Iterator[Offer]:
        """The envelope's plans without the stops that charge nothing here, where they have any."""
        for number in self._hull(_NO_POLICY):
            routes = tuple(without_idle_stops(self._instance, route) for route in self._exact[number])
            if routes != self._exact[number]:
                yield Offer(routes, self._pool.offers[number].found_by)

    def _hull(self, carbon: Carbon) -> dict[int, Line]:
        while True:
            contenders = self._contenders(carbon)
            lines = list(map(Line, self._cost[contenders].tolist(), self._emissions[contenders].tolist()))
            hull = {int(contenders[position]): lines[position] for position in lower_envelope(lines, carbon)}
            unchecked = [number for number in hull if number not in self._exact]
            if not unchecked:
                return hull
            for number in unchecked:
                self._evaluate(number)

    def _route_bounds(self, name: str) -> Floats:
        """A row of costs above a row of emissions, for the pool's routes of this vehicle type."""
        instance, vehicle = self._instance, self._instance.vehicles[name]
        depots = [route.depot for route in self._pool.routes[name]]
        bounds = np.zeros((2, len(depots)))
        for depot in set(depots):
            rules = follows_rule(vehicle), depot, vehicle.returns, vehicle.reload_h is not None
            paths = self._pool.paths(name, instance.network, *rules)
            bounds[:, [start == depot for start in depots]] = route_bounds(instance, vehicle, paths)
        return bounds

    def _contenders(self, carbon: Carbon) -> np.ndarray:
        possible = (self._cost < np.inf) & carbon.allows(self._emissions)
        return np.flatnonzero(
            possible & (self._vehicles == self._vehicles.min(initial=np.inf, where=possible))
        )

    def _routes(self, number: int) -> tuple[Route, ...]:
        """As they are driven here. Each is then in `_costed`."""
        offered = self._pool.offers[number].routes
        routes = tuple(r if r.states_schedule else with_policy_charging(self._instance, r) for r in offered)
        for route in set(routes) - self._costed.keys():
            self._costed[route] = evaluate_route(self._instance, route)
        return routes

    def _evaluate(self, number: int) -> None:
        routes = self._routes(number)
        plan = assemble(self._instance, self._fleet, [self._costed[route] for route in routes])
        self._cost[number] = plan.total_cost if plan.feasible else np.inf
        self._emissions[number] = plan.emissions_kg
        self._exact[number] = routes
