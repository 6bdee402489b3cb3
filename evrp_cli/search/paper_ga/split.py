"""Fitness in the paper's genetic algorithm, and the cutting of an order of customers into routes."""

from evrp_cli.search.arrays.problem import (
    FULL,
    NEVER,
    WHEN_NEEDED,
    PlacingProblem,
    energy_between,
    leg_energy,
    leg_hours,
    path_load,
)
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Array, FloatTable, IntTable, Struct
from evrp_cli.search.route.costing import drive
from evrp_cli.search.route.segments import window_cost
from evrp_cli.search.stops.scheduling import charge_when_needed
from evrp_cli.search.stops.stop_placement import place_stops

# With more vehicles than this, splitting first tries as if there were no limit, which takes one pass.
_FEW_VEHICLES = 4


class Splitter(Struct):
    problem: PlacingProblem
    is_sequential: bool  # cut whenever the van is full, and not where it costs least
    penalty: float  # the paper's M: per broken route, and per unit by which it breaks its limits
    vehicle_cost: float  # added per route when fewest vehicles come first
    cheapest: FloatTable  # by number of routes and customers served
    cut: IntTable  # where the last of those routes starts


@kernel
def route_fitness(g: Splitter, genes: Array, first: int, stop: int) -> float:
    """The cost of serving `genes[first:stop]` in order, with charging stops added, plus its penalties.

    The path and its end go to `p.scratch`.
    """
    p, end = g.problem, stop - first + 1
    if end == 1:
        return 0.0
    policy = p.vehicle_types[0].policy
    for at in range(1, end):
        p.scratch.order[at] = genes[first + at - 1]
    p.scratch.order[end] = 0
    overload = max(0.0, path_load(p, p.scratch.order, end) - p.vehicle_types[0].payload)
    if policy >= FULL:
        cost = place_stops(p, 0, end, NEVER)
        if cost < NEVER:
            return cost + g.vehicle_cost + _penalty(g, overload)
    if policy == WHEN_NEEDED:
        p.scratch.path_end = charge_when_needed(p, 0, end)
    else:
        p.scratch.path_end = end
        for at in range(end + 1):
            p.scratch.path[at] = p.scratch.order[at]
    cost, excess = drive(p, 0, p.scratch.path, p.scratch.path_end)
    return cost + g.vehicle_cost + _penalty(g, excess + overload)


@inlined
def _penalty(g: Splitter, excess: float) -> float:
    return g.penalty * (1 + min(excess, 1e6)) if excess > 0 else 0.0


@kernel
def split(g: Splitter, genes: Array, starts: Array, first_route: int) -> float:
    """Cut the genes from `starts[first_route]` on into the remaining routes, and return their fitness."""
    if g.is_sequential:
        return _split_when_full(g, genes, starts, first_route)
    return _split_optimally(g, genes, starts, first_route)


@inlined
def _split_when_full(g: Splitter, genes: Array, starts: Array, first_route: int) -> float:
    """A route ends before the customer that would overload it. The last vehicle takes all who are left."""
    p, stop, fitness = g.problem, starts[first_route], 0.0
    for route in range(first_route, len(starts) - 1):
        first, load, is_last = stop, 0.0, route == len(starts) - 2
        while stop < len(genes):
            load += p.sites[genes[stop]].demand
            if load > p.vehicle_types[0].payload and stop > first and not is_last:
                break
            stop += 1
        starts[route + 1] = stop
        fitness += route_fitness(g, genes, first, stop)
    return fitness


@inlined
def _split_optimally(g: Splitter, genes: Array, starts: Array, first_route: int) -> float:
    """A shortest path over all possible cuts, in one layer for each vehicle where their number may bind."""
    n, first, routes = len(genes), starts[first_route], len(starts) - 1 - first_route
    used, layered = 0, routes <= _FEW_VEHICLES
    if not layered:
        _clear(g, 0, first, 0.0)
        for start in range(first, n):
            _offer_routes(g, genes, start, 0, 0, False, NEVER)
        stop = n
        while stop > first:
            used, stop = used + 1, g.cut[0, stop]
        layered = used > routes
    best = g.cheapest[0, n]
    if layered:
        used, best = 0, 0.0 if first == n else NEVER
        _clear(g, 0, first, 0.0)
        for layer in range(1, min(routes, n - first) + 1):
            _clear(g, layer, first, NEVER)
            for start in range(n - 1, first - 1, -1):
                if g.cheapest[layer - 1, start] < min(best, g.cheapest[layer, n]):
                    _offer_routes(g, genes, start, layer - 1, layer, layer == routes, best)
            if g.cheapest[layer, n] < best:
                used, best = layer, g.cheapest[layer, n]
    for route in range(first_route + used, len(starts)):
        starts[route] = n
    for layer in range(used, 0, -1):
        starts[first_route + layer - 1] = g.cut[layer if layered else 0, starts[first_route + layer]]
    return best


@inlined
def _clear(g: Splitter, layer: int, first: int, cost_at_first: float) -> None:
    for stop in range(first, g.cheapest.shape[1]):
        g.cheapest[layer, stop] = NEVER
    g.cheapest[layer, first] = cost_at_first


@kernel
def _offer_routes(
    g: Splitter, genes: Array, first: int, before: int, layer: int, is_last: bool, bound: float
) -> None:
    """Grow a route from `first` one customer at a time, offering it at each length (the last: only whole).

    The running sums leave out charging, so a route that may need a stop is costed in full before it counts.
    """
    p, vehicle, n = g.problem, g.problem.vehicle_types[0], len(genes)
    cheapest, spent = g.cheapest[layer], g.cheapest[before, first] + vehicle.fixed_cost + g.vehicle_cost
    load = km = energy = late = 0.0
    clock, here = p.opening, genes[0] * 0
    for stop in range(first + 1, n + 1):
        customer = genes[stop - 1]
        site, leg_km, hours = p.sites[customer], p.km[here, customer], leg_hours(p, here, customer)
        km += leg_km
        load += site.demand
        energy += leg_energy(p, vehicle, 0, leg_km, hours, 0.0) + vehicle.per_km_t * site.demand * km
        clock += hours
        spent += window_cost(p, site, clock)
        late += max(0.0, clock - site.due)
        clock = max(clock, site.ready) + site.service
        here = customer
        excess = late + max(0.0, load - vehicle.payload)
        if spent + vehicle.empty_cost_per_km * km + _penalty(g, excess) >= min(bound, cheapest[n]):
            return
        if is_last and stop < n:
            continue
        back, all_km = clock + leg_hours(p, here, 0), km + p.km[here, 0]
        all_energy = energy + energy_between(p, vehicle, here, 0, 0.0)
        excess += max(0.0, back - p.sites[0].due) + max(0.0, all_km - vehicle.max_km)
        cost = spent + vehicle.cost_per_km * all_km + vehicle.energy_cost * all_energy
        cost += vehicle.driver_cost_per_h * (back - p.opening) + _penalty(g, excess)
        if cost < cheapest[stop] and all_energy + vehicle.margin > vehicle.usable_kwh:
            cost = g.cheapest[before, first] + route_fitness(g, genes, first, stop)
        if cost < cheapest[stop]:
            cheapest[stop], g.cut[layer, stop] = cost, first
        if not is_last and (
            load > 2 * vehicle.payload or (before == layer and (late > 0 or load > vehicle.payload))
        ):
            return
