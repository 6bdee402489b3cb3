"""A summary of the trip around each position of a route: the room left, and when its goods are ready.

It says in constant time whether a customer or a reload fits after that position. Its loads are exact. Its
times assume free roads and no charging, so with congestion or a battery they can only rule a place out.
"""

from evrp_cli.search.arrays.problem import UNLIMITED, RoundProblem, is_reload, leg_hours
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Array, Record
from evrp_cli.search.memetic.annealing.state import RoundState
from evrp_cli.search.route.segments import departure


@inlined
def summarises_trips(p: RoundProblem) -> bool:
    return p.has_trips or not p.simple_loads


@kernel
def summarise_trips(s: RoundState, route: Record, cargoes: Array) -> None:
    """`cargoes` are those on leaving each position."""
    p, path, trips = s.problem, s.paths[route.row], s.trip_summaries[route.row]
    own, payload = p.rounds[route.vehicle_type], p.vehicle_types[route.vehicle_type].payload
    first, clock = 0, own.opening
    while first < route.end:
        delivered = collected = volume = peak = busy = release = 0.0
        leave_by, last = UNLIMITED, first
        while True:
            trip, peak = trips[last], max(peak, cargoes[last])
            trip.delivery_room, trip.delivered, trip.collected = payload - peak, delivered, collected
            trip.volume_delivered, trip.busy, trip.leave_by = volume, busy, leave_by
            trip.own_clock, last = max(clock, release + busy), last + 1
            site = p.sites[path[last]]
            order = p.orders[path[last]]
            hours = leg_hours(p, path[last - 1], path[last])
            if last == route.end or is_reload(p, path[last]):
                clock = trip.own_clock + hours + own.reload_h
                break
            leave_by = min(leave_by, min(site.due, site.latest) - busy - hours)
            clock, busy = departure(site, clock + hours), busy + hours + site.service
            delivered, collected = delivered + site.demand, collected + order.pickup
            volume, release = volume + order.volume, max(release, order.release)
        peak = km = later_release = 0.0
        for at in range(last - 1, first - 1, -1):
            trip, peak = trips[at], max(peak, cargoes[at])
            trip.pickup_room, trip.km_left, trip.first, trip.last = payload - peak, km, first, last
            trip.to_deliver, trip.volume_left = delivered - trip.delivered, volume - trip.volume_delivered
            trip.release, trip.later_release = release, later_release
            km = km + p.km[path[at], path[at + 1]]
            later_release = max(later_release, p.orders[path[at]].release)
        first = last


@inlined
def has_room(s: RoundState, route: Record, at: int, customer: int) -> bool:
    """Whether the trip can carry the customer's order after this position."""
    p, trip, order = s.problem, s.trip_summaries[route.row, at], s.problem.orders[customer]
    return p.simple_loads or (
        (p.sites[customer].demand <= trip.delivery_room)
        & (order.pickup <= trip.pickup_room)
        & (trip.volume_delivered + trip.volume_left + order.volume <= p.rounds[route.vehicle_type].volume)
    )


@inlined
def collecting_energy(s: RoundState, route: Record, at: int, customer: int) -> float:
    """For carrying the customer's pick-up from the next site to the trip's end."""
    p = s.problem
    if p.simple_loads:
        return 0.0
    return (
        p.vehicle_types[route.vehicle_type].per_km_t
        * p.orders[customer].pickup
        * s.trip_summaries[route.row, at].km_left
    )
