"""The plans of a tiny instance, by enumeration with the plain evaluator."""

from itertools import combinations, pairwise, permutations, product

from evrp_cli.model.charging import chargers
from evrp_cli.model.evaluate import evaluate, evaluate_route, with_policy_charging
from evrp_cli.model.plan import Route

MOST_STOPS = 2


def routes_through(instance, name, depot, order):
    vehicle, sites = instance.vehicles[name], instance.network.sites
    by_rule = vehicle.drive == "electric" and vehicle.charging.policy == "when-needed"
    places = {sites[number].id for number in chargers(instance, vehicle) if not by_rule}
    places |= set() if vehicle.reload_h is None else {depot}
    for count in range(MOST_STOPS + 1):
        for positions in combinations(range(len(order) + count), count):
            for chosen in product(sorted(places), repeat=count):
                stops = list(order)
                for position, place in zip(positions, chosen, strict=True):
                    stops.insert(position, place)
                # The rule makes no stop on the way out, and the search no empty trip to get around that.
                empty_trip = any(a == b == depot for a, b in pairwise([depot, *stops, depot]))
                if not (by_rule and empty_trip):
                    yield with_policy_charging(instance, Route(name, tuple(stops), depot=depot))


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
    """For each way to share the customers among vehicles, the cheapest plan, if that is feasible."""
    starts = [
        (name, instance.network.sites[depot].id)
        for name in instance.fleet_types(fleet)
        for depot in instance.depots_of(instance.vehicles[name])
    ]
    customers = tuple(instance.network.sites[number].id for number in instance.network.customers)
    cheapest = {}
    for start, size in product(starts, range(1, len(customers) + 1)):
        for group in combinations(customers, size):
            routes = (
                route for order in permutations(group) for route in routes_through(instance, *start, order)
            )
            feasible = [c for c in (evaluate_route(instance, route) for route in routes) if not c.violations]
            if feasible:
                cheapest[start, group] = min(feasible, key=lambda costed: costed.costs.total).route
    plans = [
        evaluate(instance, fleet, [cheapest[key] for key in zip(types, groups, strict=True)])
        for groups in partitions(customers)
        for types in product(starts, repeat=len(groups))
        if all(key in cheapest for key in zip(types, groups, strict=True))
    ]
    return [plan for plan in plans if plan.feasible]
