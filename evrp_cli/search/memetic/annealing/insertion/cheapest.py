"""Putting one customer where it costs least."""

from evrp_cli.search.arrays.problem import (
    NEVER,
)
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.memetic.annealing.fleet import best_size, can_open, free_route, overload_added
from evrp_cli.search.memetic.annealing.insertion.new_trips import offer_new_trips
from evrp_cli.search.memetic.annealing.insertion.places import (
    ALL_STOPS_ANEW,
    BEST,
    FIRST_REPAIR,
    build_path,
    needs_new_stops,
    with_overload,
    without_overload,
)
from evrp_cli.search.memetic.annealing.insertion.repair import (
    offer_repairs,
    offer_with_new_stops,
)
from evrp_cli.search.memetic.annealing.insertion.scan import scan_positions
from evrp_cli.search.memetic.annealing.insertion.segment_scan import scan_by_segments
from evrp_cli.search.memetic.annealing.insertion.shortlist import (
    cost_shortlist,
    shortlist_positions,
    start_shortlist,
)
from evrp_cli.search.memetic.annealing.route_changes import set_customers, set_route
from evrp_cli.search.memetic.annealing.state import DayRoundState, DayState, PlacingState, State
from evrp_cli.search.memetic.annealing.tidying import tidy_stops
from evrp_cli.search.stops.stop_placement import place_stops, take_customers

INSERTED, NO_PLACE, BROKEN = range(3)

_FEWEST_ROUTES = 6


@kernel
def insert(s: State, customer: int, limit: float) -> int:
    """Insert the customer if that adds less than the limit. BROKEN: a route became infeasible by rounding."""
    best = s.places[BEST]
    best.cost, best.route = limit, -1
    s.place_count = FIRST_REPAIR
    s.insertion += 1
    new_type = _offer_new_route(s, customer)
    if isinstance(s, DayState):
        start_shortlist(s)
    _choose_routes(s, customer, limit)
    if isinstance(s, DayState):
        cost_shortlist(s, customer)
    if s.hurried and (best.route >= 0 or new_type >= 0):
        return _take_best(s, new_type, customer)
    if isinstance(s, DayRoundState) and s.problem.first_reload < s.problem.first_terminal:
        offer_new_trips(s, customer)
        cost_shortlist(s, customer)
    if isinstance(s, PlacingState):
        offer_repairs(s, customer)
    if isinstance(s, DayState):
        cost_shortlist(s, customer)
    if s.thorough:
        for r in s.tried[: s.tried_count]:
            bound = without_overload(s, r, customer)
            offer_with_new_stops(s, r, customer)
            with_overload(s, bound)
    return _take_best(s, new_type, customer)


@inlined
def _offer_new_route(s: State, customer: int) -> int:
    """The vehicle type that serves the customer alone for less than the best place, or -1.

    With many depots most types are too far away to be worth costing, so the likeliest goes first.
    """
    best, new_type, likeliest = s.places[BEST], -1, s.likeliest_type[customer]
    ceiling = cost_alone(s, likeliest, customer) if can_open(s, likeliest) else NEVER
    for vehicle_type in range(len(s.problem.vehicle_types)):
        if (
            can_open(s, vehicle_type)
            and s.least_alone[customer, vehicle_type] <= min(ceiling, best.cost)
            and cost_alone(s, vehicle_type, customer) < best.cost
        ):
            new_type, best.cost = vehicle_type, cost_alone(s, vehicle_type, customer)
    return new_type


@inlined
def _take_best(s: State, new_type: int, customer: int) -> int:
    best = s.places[BEST]
    if best.route >= 0:
        return INSERTED if _take_place(s, best, customer) else BROKEN
    if new_type >= 0:
        return INSERTED if open_route(s, new_type, customer) else BROKEN
    return NO_PLACE


@kernel
def cost_alone(s: State, vehicle_type: int, customer: int) -> float:
    p = s.problem
    if s.alone[vehicle_type, customer] < 0:
        p.scratch.order[1], p.scratch.order[2] = customer, 0
        fits = p.sites[customer].demand <= p.vehicle_types[vehicle_type].payload
        s.alone[vehicle_type, customer] = place_stops(p, vehicle_type, 2, NEVER) if fits else NEVER
    return s.alone[vehicle_type, customer]


@kernel
def open_route(s: State, vehicle_type: int, customer: int) -> bool:
    p = s.problem
    p.scratch.order[1], p.scratch.order[2] = customer, 0
    return set_customers(s, free_route(s), vehicle_type, 2, NEVER)


@inlined
def _choose_routes(s: State, customer: int, limit: float) -> None:
    """Scan the routes of the customer's neighbours, nearest first; all routes if that is cheap or needed."""
    routes = s.routes
    best, positions = s.places[BEST], s.moves.positions_tried
    s.tried_count = 0
    if s.problem.customers > 1.5 * positions:
        near = s.neighbours[customer]
        for rank in range(1, len(near)):
            if rank == s.moves.neighbours_tried and best.route >= 0:
                break
            r = s.route_of[near[rank]]
            if r >= 0 and routes[r].scanned_in != s.insertion:
                routes[r].scanned_in = s.insertion
                if _may_take(s, routes[r], customer):
                    _scan(s, r, customer)
                    positions -= routes[r].end
                    if positions <= 0 and s.tried_count >= _FEWEST_ROUTES:
                        break
        if isinstance(s, DayState):
            cost_shortlist(s, customer)
        if best.route >= 0 or best.cost < (limit if s.hurried else s.moves.far_limit * s.leg_cost):
            return
    # The nearest customer's route is likely to hold a good place, which spares work in the others.
    near = s.neighbours[customer]
    first = max(0, s.route_of[near[min(1, len(near) - 1)]])
    for step in range(first, first + s.route_top):
        r = step - s.route_top if step >= s.route_top else step
        route = routes[r]
        if route.end > 0 and route.scanned_in != s.insertion and _may_take(s, route, customer):
            _scan(s, r, customer)


@inlined
def _may_take(s: State, route: Record, customer: int) -> bool:
    overload = overload_added(s, route, customer)
    return (overload == 0 or overload < s.places[BEST].cost) and route.end + 3 <= s.paths.shape[1]


@inlined
def _scan(s: State, r: int, customer: int) -> None:
    s.tried[s.tried_count] = r
    s.tried_count += 1
    if isinstance(s, DayState):
        if s.problem.shifts[s.routes[r].vehicle_type].segments_exact:
            scan_by_segments(s, r, customer)
        else:
            shortlist_positions(s, r, customer)
    else:
        scan_positions(s, r, customer)


@kernel
def _take_place(s: State, place: Record, customer: int) -> bool:
    p, r = s.problem, place.route
    route = s.routes[r]
    vehicle_type, load = route.vehicle_type, route.load + p.sites[customer].demand
    if s.upsizing and load > p.vehicle_types[vehicle_type].payload:
        vehicle_type = best_size(s, route, load)[0]
    if place.stop == ALL_STOPS_ANEW:
        end = take_customers(p, vehicle_type, s.paths[route.row], route.end)
        for at in range(end, place.at, -1):
            p.scratch.order[at + 1] = p.scratch.order[at]
        p.scratch.order[place.at + 1] = customer
        return set_customers(s, r, vehicle_type, end + 1, route.cost + place.cost + 1e-3 * s.leg_cost)
    end = build_path(s, place, customer)
    if needs_new_stops(p, vehicle_type, place):
        return set_customers(s, r, vehicle_type, take_customers(p, vehicle_type, p.scratch.path, end), NEVER)
    return set_route(s, r, vehicle_type, end) and (place.stop == 0 or tidy_stops(s, r))
