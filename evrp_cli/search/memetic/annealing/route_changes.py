"""Changing a route of the working solution, and undoing an iteration's changes."""

from evrp_cli.search.arrays.problem import (
    NEVER,
    UNLIMITED,
    is_charger,
)
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.memetic.annealing.estimates import note_schedule
from evrp_cli.search.memetic.annealing.fleet import best_size
from evrp_cli.search.memetic.annealing.segment_routes import summarise_by_segments
from evrp_cli.search.memetic.annealing.state import DayState, RoundState, State
from evrp_cli.search.memetic.annealing.trip_summaries import summarise_trips, summarises_trips
from evrp_cli.search.memetic.annealing.visits import summarise, summarise_by_distance
from evrp_cli.search.route.rounds import attach_to_depot, load_trips
from evrp_cli.search.stops.scheduling import path_cost
from evrp_cli.search.stops.stop_placement import place_stops, take_customers

GAIN = 1e-7


@kernel
def set_route(s: State, r: int, vehicle_type: int, end: int) -> bool:
    """Make `p.scratch.path` route `r`, and say whether it is feasible. A path with no customer frees it.

    An infeasible route costs NEVER and stays out of `s.cost`: the caller mends it or undoes the iteration.
    """
    p, route = s.problem, s.routes[r]
    if end >= s.paths.shape[1]:
        return False
    if route.touched != s.iteration:
        s.before[r] = route
        s.touched[s.touched_count] = r
        s.touched_count += 1
        route.touched = s.iteration
        route.row = 2 * r + (1 - route.row % 2)
        if isinstance(s, DayState):
            s.days[route.row] = s.days[s.before[r].row]
    _count_route(s, route, -1)
    path, visits = s.paths[route.row], s.visits[route.row]
    given, load, stops, served = p.scratch.path, 0.0, 0, 0
    for at in range(1, end + 1):
        site = given[at]
        path[at] = site
        s.route_of[site], s.position_of[site] = r, at
        load += p.sites[site].demand
        stops += is_charger(p, site)
        served += (site <= p.customers) & (at < end)
    route.vehicle_type, route.load, route.stops = vehicle_type, load, stops
    route.overload = max(0.0, load - p.vehicle_types[vehicle_type].payload)
    if served == 0:
        route.end, route.cost, route.km = 0, 0.0, 0.0
        return True
    route.end = end
    vehicle = p.vehicle_types[vehicle_type]
    valid = True
    if isinstance(s, RoundState):
        attach_to_depot(s.problem, vehicle_type, path, end)
        valid = load_trips(s.problem, vehicle_type, path, end)
        route.overload = s.problem.loading.overload
        if summarises_trips(s.problem):
            summarise_trips(s, route, s.problem.loading.cargoes)
    if isinstance(s, DayState):
        _schedule(s, route)
    elif vehicle.summaries_exact and vehicle.usable_kwh == UNLIMITED:
        summarise_by_distance(p, route, path, visits)
    else:
        summarise(p, route, path, visits)
        if stops > 0 and not vehicle.summaries_exact and route.cost < NEVER:
            route.cost = path_cost(p, vehicle_type, path, end)
    if route.overload > s.most_overload * vehicle.payload or route.km > vehicle.max_km or not valid:
        route.cost = NEVER
    _count_route(s, route, 1)
    s.route_top = max(s.route_top, r + 1)
    return route.cost < NEVER


@inlined
def _schedule(s: DayState, route: Record) -> None:
    p, path = s.problem, s.paths[route.row]
    if p.shifts[route.vehicle_type].segments_exact:
        summarise_by_segments(s, route)
        return
    summarise(p, route, path, s.visits[route.row])
    if route.cost < NEVER:
        p.schedule.departure = s.days[route.row].departure
        route.cost = path_cost(p, route.vehicle_type, path, route.end)
    if route.cost < NEVER:
        note_schedule(s, route)


@inlined
def _count_route(s: State, route: Record, sign: int) -> None:
    if route.end > 0:
        s.vehicles += sign
        s.vehicles_by_type[route.vehicle_type] += sign
        if isinstance(s, RoundState):
            s.vehicles_by_model[s.problem.rounds[route.vehicle_type].model] += sign
        s.overloaded += sign * (route.overload > 0)
        if route.cost < NEVER:
            s.cost += sign * route.cost


@kernel
def set_customers(s: State, r: int, vehicle_type: int, end: int, bound: float) -> bool:
    """Make `p.scratch.order` route `r` with the best stops, if that costs less than the bound."""
    p = s.problem
    if end < 2:
        return set_route(s, r, vehicle_type, 0)
    return place_stops(p, vehicle_type, end, bound) < NEVER and set_route(
        s, r, vehicle_type, p.scratch.path_end
    )


@kernel
def replace_stops(s: State, r: int, vehicle_type: int, bound: float) -> bool:
    """Give the route's customers to this type of vehicle with the best stops, if that is under the bound."""
    route = s.routes[r]
    return set_customers(
        s, r, vehicle_type, take_customers(s.problem, vehicle_type, s.paths[route.row], route.end), bound
    )


@kernel
def resize_touched(s: State) -> None:
    """Give each route that this iteration changed the cheapest size of vehicle for its load."""
    for r in s.touched[: s.touched_count]:
        route = s.routes[r]
        vehicle_type, _ = best_size(s, route, route.load)
        if route.end > 0 and vehicle_type != route.vehicle_type:
            for at in range(route.end + 1):
                s.problem.scratch.path[at] = s.paths[route.row, at]
            set_route(s, r, vehicle_type, route.end)


@inlined
def remove_customer(s: State, customer: int) -> None:
    s.route_of[customer] = -1
    s.removed[s.removed_count] = customer
    s.removed_count += 1


@kernel
def dissolve(s: State, r: int) -> None:
    """Free the route and add its customers to the removed ones."""
    route = s.routes[r]
    for site in s.paths[route.row, 1 : max(route.end, 1)]:
        if site <= s.problem.customers and s.route_of[site] == r:
            remove_customer(s, site)
    set_route(s, r, route.vehicle_type, 0)


@kernel
def undo(s: State, cost: float) -> None:
    """Put back the routes that this iteration touched, and the solution's cost."""
    for customer in s.absent[: s.absent_count]:
        s.route_of[customer] = -1
    for customer in s.recalled[: s.recalled_count]:
        s.route_of[customer] = -1
    for r in s.touched[: s.touched_count]:
        _count_route(s, s.routes[r], -1)
        s.routes[r] = s.before[r]
        route = s.routes[r]
        _count_route(s, route, 1)
        for at in range(route.end):
            site = s.paths[route.row, at]
            s.route_of[site], s.position_of[site] = r, at
    s.cost = cost
