"""Insertions with a new reload just before or after the customer: a trip of its own, or a trip cut in two."""

from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.rng import uniform
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.memetic.annealing.estimates import time_added
from evrp_cli.search.memetic.annealing.insertion.places import BEST, TRIAL, describe
from evrp_cli.search.memetic.annealing.insertion.shortlist import shortlist_trial
from evrp_cli.search.memetic.annealing.state import DayRoundState
from evrp_cli.search.route.problem import leg_hours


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
        holds = s.holds[route.row]
        cuts = scanned_all or route.seen == s.insertion
        home, out = p.km_into[own.start], p.km[own.start]
        bound = best.cost if p.shifts[route.vehicle_type].settled else s.threshold
        at = 0
        while at < route.end:
            before, after, hold = visits[at], visits[at + 1], holds[at]
            if at > hold.first:
                detour = home[before.site] + out[customer] + km_from[after.site] - before.leg_km
                if cost_per_km * detour < bound and _starts_trip(s, route, at, customer):
                    _offer(s, r, at, customer, detour, True)
            if at + 1 < hold.last and (at > hold.first or at == 0):
                detour = km_into[before.site] + home[customer] + out[after.site] - before.leg_km
                if cost_per_km * detour < bound and _ends_trip(s, route, at, customer):
                    _offer(s, r, at, customer, detour, False)
            at = at + 1 if cuts or at + 1 == hold.last else hold.last - 1


@inlined
def _starts_trip(s: DayRoundState, route: Record, at: int, customer: int) -> bool:
    """Whether, on free roads, the rest of the trip can start anew from the depot with this customer."""
    p = s.problem
    hold = s.holds[route.row, at]
    before = s.visits[route.row, at]
    after = s.visits[route.row, at + 1]
    own, site, order = p.rounds[route.vehicle_type], p.sites[customer], p.orders[customer]
    home = hold.own_clock + leg_hours(p, before.site, own.start)
    arrival = max(home + own.reload_h, order.release, hold.later_release) + leg_hours(p, own.start, customer)
    return (
        hold.to_deliver + site.demand <= p.vehicle_types[route.vehicle_type].payload
        and order.pickup <= hold.pickup_room + hold.collected
        and hold.volume_left + order.volume <= own.volume
        and max(home, order.release) <= own.closing
        and arrival <= site.due
        and max(arrival, site.ready) + site.service + leg_hours(p, customer, after.site) <= after.arrive_by
    )


@inlined
def _ends_trip(s: DayRoundState, route: Record, at: int, customer: int) -> bool:
    """Whether, on free roads, the trip so far can end with this customer and the rest follow a reload."""
    p = s.problem
    hold = s.holds[route.row, at]
    before = s.visits[route.row, at]
    after = s.visits[route.row, at + 1]
    own, site, order = p.rounds[route.vehicle_type], p.sites[customer], p.orders[customer]
    arrival = max(hold.own_clock, order.release + hold.busy) + leg_hours(p, before.site, customer)
    home = max(arrival, site.ready) + site.service + leg_hours(p, customer, own.start)
    return (
        site.demand <= hold.delivery_room + hold.to_deliver
        and hold.collected + order.pickup <= p.vehicle_types[route.vehicle_type].payload
        and hold.volume_delivered + order.volume <= own.volume
        and (order.release <= hold.leave_by or p.late_cost_per_h > 0)
        and arrival <= site.due
        and home <= own.closing
        and max(home + own.reload_h, hold.later_release) + leg_hours(p, own.start, after.site)
        <= after.arrive_by
    )


@kernel
def _offer(s: DayRoundState, r: int, at: int, customer: int, detour: float, reload_first: bool) -> None:
    p, route = s.problem, s.routes[r]
    vehicle, own = p.vehicle_types[route.vehicle_type], p.rounds[route.vehicle_type]
    settled, cost = p.shifts[route.vehicle_type].settled, vehicle.empty_cost_per_km * detour
    if route.km + detour > vehicle.max_km or uniform(s.rng) < s.moves.blink_chance:
        return
    if not settled:
        cost += _time_cost(s, route, at, customer, reload_first)
    if cost < (s.places[BEST].cost if settled else s.threshold):
        place = s.places[BEST if settled else TRIAL]
        describe(place, cost, r, at, own.reload)
        place.stop_at, place.stop_first, place.splits = at, reload_first, True
        if not settled:
            shortlist_trial(s)


@inlined
def _time_cost(s: DayRoundState, route: Record, at: int, customer: int, reload_first: bool) -> float:
    p, hold, visits = s.problem, s.holds[route.row, at], s.visits[route.row]
    own, release = p.rounds[route.vehicle_type], p.orders[customer].release
    origin = visits[at].site if reload_first else customer
    target = customer if reload_first else visits[at + 1].site
    longer = leg_hours(p, origin, own.start) + leg_hours(p, own.start, target) - leg_hours(p, origin, target)
    hours = s.timings[route.row, at].pace * longer + own.reload_h
    if reload_first:
        released = max(release, hold.later_release) + leg_hours(p, own.start, customer)
        return time_added(s, route, at, customer, hours, 0.0, released)
    released = release + hold.busy + leg_hours(p, visits[at].site, customer)
    return time_added(s, route, at, customer, 0.0, hours, released)
