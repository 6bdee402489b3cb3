"""Insertions with a new reload just before or after the customer: a trip of its own, or a trip cut in two."""

from evrp_cli.search.arrays.problem import leg_hours
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.rng import uniform
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.memetic.annealing.estimates import time_added
from evrp_cli.search.memetic.annealing.insertion.places import BEST, TRIAL, set_place
from evrp_cli.search.memetic.annealing.insertion.shortlist import shortlist_trial
from evrp_cli.search.memetic.annealing.state import DayRoundState
from evrp_cli.search.route.segments import departure


@kernel
def offer_new_trips(s: DayRoundState, customer: int) -> None:
    """Cut only the routes that this insertion has scanned. Any other can still add a trip to the customer."""
    p, best = s.problem, s.places[BEST]
    km_into, km_from, scanned_all = p.km_into[customer], p.km[customer], s.tried_count >= s.vehicles
    for r in range(s.route_top):
        route = s.routes[r]
        own, cost_per_km = p.rounds[route.vehicle_type], p.vehicle_types[route.vehicle_type].empty_cost_per_km
        if (
            route.end == 0
            or own.reload == 0
            or route.end + 4 > s.paths.shape[1]
            or not p.allowed[route.vehicle_type, customer]
        ):
            continue
        visits = s.visits[route.row]
        trips = s.trip_summaries[route.row]
        cuts = scanned_all or route.scanned_in == s.insertion
        home, out = p.km_into[own.start], p.km[own.start]
        bound = best.cost if p.shifts[route.vehicle_type].segments_exact else s.threshold
        at = 0
        while at < route.end:
            before, after, trip = visits[at], visits[at + 1], trips[at]
            if at > trip.first:
                detour = home[before.site] + out[customer] + km_from[after.site] - before.leg_km
                if cost_per_km * detour < bound and _starts_trip(s, route, at, customer):
                    _offer(s, r, at, customer, detour, True)
            if at + 1 < trip.last and (at > trip.first or at == 0):
                detour = km_into[before.site] + home[customer] + out[after.site] - before.leg_km
                if cost_per_km * detour < bound and _ends_trip(s, route, at, customer):
                    _offer(s, r, at, customer, detour, False)
            at = at + 1 if cuts or at + 1 == trip.last else trip.last - 1


@inlined
def _starts_trip(s: DayRoundState, route: Record, at: int, customer: int) -> bool:
    """Whether, on free roads, the rest of the trip can start anew from the depot with this customer."""
    p = s.problem
    trip = s.trip_summaries[route.row, at]
    before = s.visits[route.row, at]
    after = s.visits[route.row, at + 1]
    own, site, order = p.rounds[route.vehicle_type], p.sites[customer], p.orders[customer]
    home = trip.own_clock + leg_hours(p, before.site, own.start)
    arrival = max(home + own.reload_h, order.release, trip.later_release) + leg_hours(p, own.start, customer)
    return (
        trip.to_deliver + site.demand <= p.vehicle_types[route.vehicle_type].payload
        and order.pickup <= trip.pickup_room + trip.collected
        and trip.volume_left + order.volume <= own.volume
        and max(home, order.release) <= own.closing
        and arrival <= site.due
        and departure(site, arrival) + leg_hours(p, customer, after.site) <= after.arrive_by
    )


@inlined
def _ends_trip(s: DayRoundState, route: Record, at: int, customer: int) -> bool:
    """Whether, on free roads, the trip so far can end with this customer and the rest follow a reload."""
    p = s.problem
    trip = s.trip_summaries[route.row, at]
    before = s.visits[route.row, at]
    after = s.visits[route.row, at + 1]
    own, site, order = p.rounds[route.vehicle_type], p.sites[customer], p.orders[customer]
    arrival = max(trip.own_clock, order.release + trip.busy) + leg_hours(p, before.site, customer)
    home = departure(site, arrival) + leg_hours(p, customer, own.start)
    return (
        site.demand <= trip.delivery_room + trip.to_deliver
        and trip.collected + order.pickup <= p.vehicle_types[route.vehicle_type].payload
        and trip.volume_delivered + order.volume <= own.volume
        and (order.release <= trip.leave_by or p.late_cost_per_h > 0)
        and arrival <= site.due
        and home <= own.closing
        and max(home + own.reload_h, trip.later_release) + leg_hours(p, own.start, after.site)
        <= after.arrive_by
    )


@kernel
def _offer(s: DayRoundState, r: int, at: int, customer: int, detour: float, reload_first: bool) -> None:
    p, route = s.problem, s.routes[r]
    vehicle, own = p.vehicle_types[route.vehicle_type], p.rounds[route.vehicle_type]
    exact, cost = p.shifts[route.vehicle_type].segments_exact, vehicle.empty_cost_per_km * detour
    if route.km + detour > vehicle.max_km or uniform(s.rng) < s.moves.blink_chance:
        return
    if not exact:
        cost += _time_cost(s, route, at, customer, reload_first)
    if cost < (s.places[BEST].cost if exact else s.threshold):
        place = s.places[BEST if exact else TRIAL]
        set_place(place, cost, r, at, own.reload)
        place.stop_at, place.stop_first, place.splits = at, reload_first, True
        if not exact:
            shortlist_trial(s)


@inlined
def _time_cost(s: DayRoundState, route: Record, at: int, customer: int, reload_first: bool) -> float:
    p, trip, visits = s.problem, s.trip_summaries[route.row, at], s.visits[route.row]
    own, release = p.rounds[route.vehicle_type], p.orders[customer].release
    origin = visits[at].site if reload_first else customer
    target = customer if reload_first else visits[at + 1].site
    longer = leg_hours(p, origin, own.start) + leg_hours(p, own.start, target) - leg_hours(p, origin, target)
    hours = s.timings[route.row, at].pace * longer + own.reload_h
    if reload_first:
        released = max(release, trip.later_release) + leg_hours(p, own.start, customer)
        return time_added(s, route, at, customer, hours, 0.0, released)
    released = release + trip.busy + leg_hours(p, visits[at].site, customer)
    return time_added(s, route, at, customer, 0.0, hours, released)
