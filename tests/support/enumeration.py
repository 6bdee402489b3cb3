"""The plans of a tiny instance, by enumeration with the plain evaluator."""

import math
from itertools import combinations, pairwise, permutations, product

import numpy as np

from evrp_cli.model.charging import chargers, follows_rule
from evrp_cli.model.evaluate import assemble, evaluate, evaluate_route, with_policy_charging
from evrp_cli.model.plan import Route

MOST_STOPS = 2
SLACK = 1e-4  # more than the evaluator lets pass


class Candidates:
    """The routes of one vehicle type from one depot. Rough sums spare the evaluator the hopeless ones."""

    def __init__(self, instance, name, depot):
        self.instance, self.name, self.depot = instance, name, depot
        self.vehicle, self.sites = instance.vehicles[name], instance.network.sites
        self.chargers, self.by_rule = chargers(instance, self.vehicle), follows_rule(self.vehicle)
        numbers = np.arange(len(self.sites))
        legs = instance.network.legs(instance.travel, numbers[:, None], numbers)
        self.km, self.hours = legs.km.tolist(), legs.hours.tolist()

    def cheapest(self, group):
        """The cheapest feasible route through these customers, or None."""
        load = sum(self.sites[number].demand_t for number in group)
        if self.vehicle.reload_h is None and load > self.vehicle.payload_t + SLACK:
            return None
        options = (stops for order in permutations(group) for stops in self._with_stops(order))
        best, best_cost = None, math.inf
        for floor, stops in sorted((self._floor(stops), stops) for stops in options):
            if floor >= best_cost:
                break
            route = Route(self.name, tuple(self.sites[n].id for n in stops), depot=self.sites[self.depot].id)
            costed = evaluate_route(self.instance, with_policy_charging(self.instance, route))
            if not costed.violations and costed.costs.total < best_cost:
                best, best_cost = costed.route, costed.costs.total
        return best

    def feasible(self, group):
        """Every feasible route through these customers."""
        found = {}
        for stops in (stops for order in permutations(group) for stops in self._with_stops(order)):
            if self._floor(stops) < math.inf:
                ids = tuple(self.sites[number].id for number in stops)
                route = with_policy_charging(
                    self.instance, Route(self.name, ids, depot=self.sites[self.depot].id)
                )
                found[route] = evaluate_route(self.instance, route)
        return [costed for costed in found.values() if not costed.violations]

    def unbeaten(self, group):
        """Those that no other beats on both cost and emissions."""
        found = {(one.costs.total - one.costs.carbon, one.emissions_kg): one for one in self.feasible(group)}
        return [found[point] for point in pareto(found)]

    def _with_stops(self, order):
        places = set() if self.by_rule else set(self.chargers)
        places |= set() if self.vehicle.reload_h is None else {self.depot}
        for count in range(MOST_STOPS + 1):
            for positions in combinations(range(len(order) + count), count):
                for chosen in product(sorted(places), repeat=count):
                    stops = list(order)
                    for position, place in zip(positions, chosen, strict=True):
                        stops.insert(position, place)
                    # The rule makes no stop on the way out, and the search no empty trip to get around that.
                    path = [self.depot, *stops, self.depot]
                    if not (self.by_rule and any(a == b == self.depot for a, b in pairwise(path))):
                        yield stops

    def _floor(self, stops):
        """What the route costs at least, driven empty and never held up. Infinite if it must break a rule."""
        instance, vehicle = self.instance, self.vehicle
        if self.by_rule:  # its stops are yet to be placed
            return -math.inf
        if not vehicle.returns and self.sites[stops[-1]].kind != "customer":
            return math.inf  # the same route without that stop is among the others
        battery, rate = getattr(vehicle, "battery_kwh", math.inf), vehicle.consumption.base
        km, uncharged_km, late_h, clock = 0, 0, 0, self.sites[self.depot].earliest_h
        for origin, target in pairwise([self.depot, *stops] + [self.depot] * vehicle.returns):
            site, leg = self.sites[target], self.km[origin][target]
            km, clock = km + leg, clock + self.hours[origin][target]
            uncharged_km = leg + (0 if origin in self.chargers else uncharged_km)
            if leg == math.inf or uncharged_km * rate > battery + SLACK:
                return math.inf
            if site.kind == "customer":
                late_h += max(0, clock - site.latest_h)
                clock = max(clock, site.earliest_h * (instance.windows.early == "wait")) + site.service_h
        if late_h > SLACK and instance.windows.late_cost_per_h is None:
            return math.inf
        discount = max([0, *(-charger.premium for charger in self.chargers.values())])
        price = vehicle.unit_price - discount + instance.carbon.price_per_kg * vehicle.kg_per_unit
        floor = km * (vehicle.cost_per_km + rate * price) + late_h * (instance.windows.late_cost_per_h or 0)
        return vehicle.fixed_cost + floor - (discount and discount * battery) - SLACK


def pareto(points):
    """Of (cost, kg) pairs, by rising cost. Differences of rounding do not count."""
    kept = []
    for cost, kg in sorted(points):
        if not kept or kg < kept[-1][1] - 1e-7:
            kept = [point for point in kept if point[0] < cost - 1e-7] + [(cost, kg)]
    return kept


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [items[:1], *rest]
        for at, group in enumerate(rest):
            yield [*rest[:at], items[:1] + group, *rest[at + 1 :]]


def brute_force(instance, fleet):
    """The best plan with at most MOST_STOPS freely placed stops and reloads a route, or None."""
    return min(every_plan(instance, fleet), key=lambda plan: plan.rank, default=None)


def every_plan(instance, fleet):
    """For each way to share the customers among vehicles and couriers, the cheapest plan, if feasible."""
    starts, groups = _starts_and_groups(instance, fleet)
    cheapest = {(start, group): start.cheapest(group) for start in starts for group in groups}
    plans = [
        evaluate(instance, fleet, [cheapest[key] for key in zip(types, groups, strict=True)])
        for groups in _divisions(instance.network)
        for types in product(starts, repeat=len(groups))
        if all(cheapest[key] for key in zip(types, groups, strict=True))
    ]
    return [plan for plan in plans if plan.feasible]


def every_trade_off(instance, fleet):
    """Every plan of routes that no other beats on both cost and emissions, within the cap or not."""
    starts, groups = _starts_and_groups(instance, fleet)
    routes = {group: [route for start in starts for route in start.unbeaten(group)] for group in groups}
    plans = (
        assemble(instance, fleet, chosen)
        for groups in _divisions(instance.network)
        for chosen in product(*(routes[group] for group in groups))
    )
    return [plan for plan in plans if all(broken.rule == "carbon-cap" for broken in plan.violations)]


def every_choice_of_routes(instance, fleet):
    """All sets of feasible routes that serve whom they must. The limits that span routes are not checked."""
    starts, groups = _starts_and_groups(instance, fleet)
    routes = {group: [route for start in starts for route in start.feasible(group)] for group in groups}
    for groups in _divisions(instance.network):
        yield from product(*(routes[group] for group in groups))


def _divisions(network):
    """The customers of each route, for every choice of the orders that go by courier."""
    for count in range(len(network.courier_orders) + 1):
        for handed in combinations(network.courier_orders, count):
            yield from partitions(tuple(number for number in network.customers if number not in handed))


def _starts_and_groups(instance, fleet):
    starts = [
        Candidates(instance, name, depot)
        for name in instance.fleet_types(fleet)
        for depot in instance.depots_of(instance.vehicles[name])
    ]
    customers = instance.network.customers
    groups = [group for size in range(len(customers)) for group in combinations(customers, size + 1)]
    return starts, groups
