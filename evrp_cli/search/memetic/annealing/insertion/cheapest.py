"""Putting one customer where it costs least."""

from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.rng import uniform
from evrp_cli.search.kernel.structs import Array, Record
from evrp_cli.search.memetic.annealing.fleet import best_size, can_open, free_route, overload_added
from evrp_cli.search.memetic.annealing.holds import collecting_energy, has_room
from evrp_cli.search.memetic.annealing.insertion.new_trips import offer_new_trips
from evrp_cli.search.memetic.annealing.insertion.places import (
    ALL_STOPS_ANEW,
    BEST,
    FIRST_REPAIR,
    TRIAL,
    build_path,
    describe,
    needs_new_stops,
    offer_costed,
    queue_repair,
    with_overload,
    without_overload,
)
from evrp_cli.search.memetic.annealing.insertion.repair import (
    offer_stop_after,
    offer_stop_before,
    offer_with_new_stops,
)
from evrp_cli.search.memetic.annealing.insertion.settled_scan import scan_settled
from evrp_cli.search.memetic.annealing.insertion.shortlist import (
    cost_shortlist,
    shortlist_positions,
    start_shortlist,
)
from evrp_cli.search.memetic.annealing.route_changes import set_customers, set_route
from evrp_cli.search.memetic.annealing.state import DayRoundState, DayState, RoundState, State
from evrp_cli.search.memetic.annealing.tidying import tidy_stops
from evrp_cli.search.memetic.annealing.visits import added_energy, first_in_time, fits_battery
from evrp_cli.search.route.problem import (
    FULL,
    NEVER,
    UNLIMITED,
    WHEN_NEEDED,
    Problem,
    window_cost,
)
from evrp_cli.search.route.stop_placement import place_stops, take_customers

INSERTED, NO_PLACE, BROKEN = range(3)

_FEWEST_ROUTES = 6


@kernel
def insert(s: State, customer: int, limit: float) -> int:
    """Insert the customer if that adds less than the limit. BROKEN: a route became infeasible by rounding."""
    p, best = s.problem, s.places[BEST]
    best.cost, best.route = limit, -1
    s.place_count = FIRST_REPAIR
    s.insertion += 1
    new_type = -1
    for vehicle_type in range(len(p.vehicle_types)):
        if can_open(s, vehicle_type) and cost_alone(s, vehicle_type, customer) < best.cost:
            new_type, best.cost = vehicle_type, cost_alone(s, vehicle_type, customer)
    if isinstance(s, DayState):
        start_shortlist(s)
    _choose_routes(s, customer)
    if isinstance(s, DayState):
        cost_shortlist(s, customer)
    if isinstance(s, DayRoundState) and s.problem.first_reload < s.problem.first_terminal:
        offer_new_trips(s, customer)
        cost_shortlist(s, customer)
    for entry in range(FIRST_REPAIR, s.place_count):
        place = s.places[entry]
        bound = without_overload(s, place.route, customer)
        place.cost -= s.overload_at_stake
        if place.cost < best.cost:
            offer_stop_after(s, place, customer)
            offer_stop_before(s, place, customer)
        with_overload(s, bound)
    if isinstance(s, DayState):
        cost_shortlist(s, customer)
    if s.thorough:
        for r in s.tried[: s.tried_count]:
            bound = without_overload(s, r, customer)
            offer_with_new_stops(s, r, customer)
            with_overload(s, bound)
    if best.route >= 0:
        return INSERTED if _take_place(s, best, customer) else BROKEN
    if new_type >= 0:
        return INSERTED if open_route(s, new_type, customer) else BROKEN
    return NO_PLACE


@kernel
def cost_alone(s: State, vehicle_type: int, customer: int) -> float:
    p = s.problem
    if s.alone[vehicle_type, customer] < 0:
        p.order[1], p.order[2] = customer, 0
        fits = p.sites[customer].demand <= p.vehicle_types[vehicle_type].payload
        s.alone[vehicle_type, customer] = place_stops(p, vehicle_type, 2, NEVER) if fits else NEVER
    return s.alone[vehicle_type, customer]


@kernel
def open_route(s: State, vehicle_type: int, customer: int) -> bool:
    p = s.problem
    p.order[1], p.order[2] = customer, 0
    return set_customers(s, free_route(s), vehicle_type, 2, NEVER)


@inlined
def _choose_routes(s: State, customer: int) -> None:
    """Scan the routes of the customer's neighbours, nearest first; all routes if that is cheap or needed."""
    routes = s.routes
    best, positions = s.places[BEST], s.moves.positions_tried
    s.tried_count = 0
    if s.problem.customers > 1.5 * positions:
        for neighbour in s.neighbours[customer]:
            r = s.route_of[neighbour]
            if r >= 0 and routes[r].seen != s.insertion:
                routes[r].seen = s.insertion
                if _may_take(s, routes[r], customer):
                    _scan(s, r, customer)
                    positions -= routes[r].end
                    if positions <= 0 and s.tried_count >= _FEWEST_ROUTES:
                        break
        if isinstance(s, DayState):
            cost_shortlist(s, customer)
        if best.route >= 0 or best.cost < s.moves.far_limit * s.leg_cost:
            return
    for r in range(s.route_top):
        route = routes[r]
        if route.end > 0 and route.seen != s.insertion and _may_take(s, route, customer):
            _scan(s, r, customer)


@inlined
def _may_take(s: State, route: Record, customer: int) -> bool:
    overload = overload_added(s, route, customer)
    return (overload == 0 or overload < s.places[BEST].cost) and route.end + 3 <= s.paths.shape[1]


@inlined
def _scan(s: State, r: int, customer: int) -> None:
    """Offer each position in the route that passes the tests on distance and deadlines."""
    p, route, best = s.problem, s.routes[r], s.places[BEST]
    s.tried[s.tried_count] = r
    s.tried_count += 1
    if isinstance(s, DayState):
        if s.problem.shifts[route.vehicle_type].settled:
            scan_settled(s, r, customer)
        else:
            shortlist_positions(s, r, customer)
        return
    cost_to_beat = without_overload(s, r, customer)
    vehicle, visits, site = p.vehicle_types[route.vehicle_type], s.visits[route.row], p.sites[customer]
    km_into, km_from = p.km_into[customer], p.km[customer]
    times_into, times_from = p.times_into[customer], p.times[customer]
    cost_per_km, km_left, scale = vehicle.empty_cost_per_km, vehicle.max_km - route.km, p.time_scale
    due, ready, service, bound = site.due, site.ready, site.service, best.cost
    settled = vehicle.plain and vehicle.usable_kwh == UNLIMITED
    for at in range(first_in_time(visits, route.end, ready + service), route.end):
        before, after = visits[at], visits[at + 1]
        detour = km_into[before.site] + km_from[after.site] - before.leg_km
        if cost_per_km * detour - after.relief >= bound:
            continue
        arrival = before.clock + times_into[before.site] * scale
        onward = max(arrival, ready) + service + times_from[after.site] * scale
        if (arrival > due) | (onward > after.arrive_by) | (detour > km_left):
            if before.clock > due:
                break
            continue
        if isinstance(s, RoundState) and not has_room(s, route, at, customer):
            continue
        if uniform(s.rng) >= s.moves.blink_chance:
            if settled:
                describe(best, cost_per_km * detour, r, at, 0)
            else:
                _offer(s, r, at, customer, detour)
            bound = best.cost
    with_overload(s, cost_to_beat)


@inlined
def _offer(s: State, r: int, at: int, customer: int, detour: float) -> None:
    """Add load, priced time and the battery to a position's tests."""
    p, route, best = s.problem, s.routes[r], s.places[BEST]
    vehicle, visits, site = p.vehicle_types[route.vehicle_type], s.visits[route.row], p.sites[customer]
    before, after = visits[at], visits[at + 1]
    hours_in = p.times_into[customer, before.site] * p.time_scale
    hours_out = p.times[customer, after.site] * p.time_scale
    energy = added_energy(p, vehicle, visits, at, customer)
    # Summaries do not know how the stops' places and durations will change, so their cost is an estimate.
    estimated = route.stops > 0 and not vehicle.plain
    if isinstance(s, RoundState):
        collecting = collecting_energy(s, route, at, customer)
        energy = energy + collecting
        estimated = estimated or (collecting > 0 and vehicle.usable_kwh < UNLIMITED)
    cost = vehicle.cost_per_km * detour + vehicle.energy_cost * energy
    bound = best.cost + s.leg_cost if estimated and vehicle.policy == WHEN_NEEDED else best.cost
    if vehicle.timed:
        arrival = before.clock + hours_in
        cost += window_cost(p, site, arrival)
        delay = max(arrival, site.ready) + site.service + hours_out - before.clock - before.leg_hours
        cost += _delay_cost(p, route, visits, at + 1, delay, bound - cost)
    if cost >= bound:
        return
    if vehicle.policy == WHEN_NEEDED:
        estimated = estimated or route.energy + energy + vehicle.margin > vehicle.usable_kwh
    elif not fits_battery(p, vehicle, visits, at, customer):
        if vehicle.policy >= FULL:
            queue_repair(s, cost + s.overload_at_stake, detour, r, at)
        return
    describe(s.places[TRIAL] if estimated else best, cost, r, at, 0)
    if estimated:
        offer_costed(s, customer)


@inlined
def _delay_cost(p: Problem, route: Record, visits: Array, first: int, delay: float, limit: float) -> float:
    """What a delay from this position on adds in penalties and pay; NEVER once it must reach the limit."""
    cost = 0.0
    for at in range(first, route.end):
        visit = visits[at]
        if cost - visit.relief >= limit:
            return NEVER
        site, arrival = p.sites[visit.site], visit.arrival
        cost += window_cost(p, site, arrival + delay) - window_cost(p, site, arrival)
        delay = max(arrival + delay, site.ready) - max(arrival, site.ready)
        if delay == 0:
            break
    return cost + p.vehicle_types[route.vehicle_type].driver_cost_per_h * delay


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
            p.order[at + 1] = p.order[at]
        p.order[place.at + 1] = customer
        return set_customers(s, r, vehicle_type, end + 1, route.cost + place.cost + 1e-3 * s.leg_cost)
    end = build_path(s, place, customer)
    if needs_new_stops(p, vehicle_type, place):
        return set_customers(s, r, vehicle_type, take_customers(p, vehicle_type, p.path, end), NEVER)
    return set_route(s, r, vehicle_type, end) and (place.stop == 0 or tidy_stops(s, r))
