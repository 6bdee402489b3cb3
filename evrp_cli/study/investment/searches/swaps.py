"""A plan's routes with other types of vehicle on them.

Two fleets are then compared on the same good routes, and less on the luck of their searches.
"""

from collections.abc import Iterator, Sequence
from operator import add

from evrp_cli.model.charging import when_needed_path, without_rule_stops
from evrp_cli.model.evaluate import evaluate_route, with_policy_charging
from evrp_cli.model.instance import Instance
from evrp_cli.model.night.unscheduled import most_saved
from evrp_cli.model.plan import CostedRoute, Route
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.study.design.linear_keys import as_driven

# Many types on many routes have too many mixes to list, and then the cheapest are kept.
MOST_MIXES = 500


class Swaps:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._saved = {name: most_saved(instance, van) for name, van in instance.vehicles.items()}
        self._options: dict[Route, list[CostedRoute]] = {}
        self._costed: dict[Route, CostedRoute] = {}

    def mixes(self, routes: Sequence[CostedRoute]) -> list[tuple[CostedRoute, ...]]:
        """For each number of vehicles by type, the cheapest way to drive these routes with them.

        The night counts at its best here, so the evaluator has yet to judge each.
        """
        types = list(self._instance.vehicles)
        best: dict[tuple[int, ...], tuple[float, tuple[CostedRoute, ...]]] = {(0,) * len(types): (0.0, ())}
        for route in routes:
            before, best = best, {}
            for option in self._options_for(route):
                one, cost = [name == option.vehicle for name in types], self._cost(option)
                for used, (so_far, chosen) in before.items():
                    now = tuple(map(add, used, one))
                    if now not in best or so_far + cost < best[now][0]:
                        best[now] = so_far + cost, (*chosen, option)
            best = dict(sorted(best.items(), key=lambda item: item[1][0])[:MOST_MIXES])
        return [chosen for _, chosen in best.values()]

    def costed(self, route: Route) -> CostedRoute:
        """A day's plans have many routes in common."""
        if route not in self._costed:
            self._costed[route] = evaluate_route(self._instance, route)
        return self._costed[route]

    def _cost(self, route: CostedRoute) -> float:
        money, kg = self._saved[route.vehicle]
        return route.costs.total - route.consumed * (money + kg * self._instance.carbon.price_per_kg)

    def _options_for(self, own: CostedRoute) -> list[CostedRoute]:
        key = as_driven(own) if self._instance.overnight else own.route
        if key not in self._options:
            options = [own]
            for name, vehicle in self._instance.vehicles.items():
                if name != own.vehicle and vehicle.count != 0:
                    costed = map(self.costed, self._driven_by(name, own))
                    feasible = (route for route in costed if not route.violations)
                    options += sorted(feasible, key=lambda route: route.costs.total)[:1]
            self._options[key] = options
        return self._options[key]

    def _driven_by(self, name: str, own: CostedRoute) -> Iterator[Route]:
        """With no charging stop, with the route's own, and with those that the paper's rule would make."""
        instance, vehicle, network = self._instance, self._instance.vehicles[name], self._instance.network
        path = [network.index[stop.id] for stop in own.stops]
        order = without_rule_stops(instance, instance.vehicles[own.vehicle], path)
        paths = [order]
        if isinstance(vehicle, ElectricVehicle) and vehicle.charging:
            by_rule = when_needed_path(instance, vehicle, order, path[0])
            paths += [path[1 : len(path) - own.returns], by_rule[1 : len(by_rule) - vehicle.returns]]
        for numbers in dict.fromkeys(map(tuple, paths)):
            stops = tuple(network.sites[number].id for number in numbers)
            yield with_policy_charging(instance, Route(name, stops, depot=own.route.depot))
