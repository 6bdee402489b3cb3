"""The trip around each position of a route: what room it has left, and how its goods' release holds it up.

Its times are those of free roads with no charging, so they are exact for a settled vehicle and else hopeful.
"""

from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.memetic.annealing.state import RoundState
from evrp_cli.search.route.problem import UNLIMITED, RoundProblem, is_reload, leg_hours


@inlined
def keeps_holds(p: RoundProblem) -> bool:
    return p.has_trips or not p.simple_loads


@kernel
def note_holds(s: RoundState, route: Record) -> None:
    """The route's path must be the one begun last."""
    p, path, holds = s.problem, s.paths[route.row], s.holds[route.row]
    own, payload = p.rounds[route.vehicle_type], p.vehicle_types[route.vehicle_type].payload
    first, clock = 0, own.opening
    while first < route.end:
        delivered = collected = volume = peak = busy = release = 0.0
        leave_by, last = UNLIMITED, first
        while True:
            hold, peak = holds[last], max(peak, p.cargoes[last])
            hold.delivery_room, hold.delivered, hold.collected = payload - peak, delivered, collected
            hold.volume_delivered, hold.busy, hold.leave_by = volume, busy, leave_by
            hold.own_clock, last = max(clock, release + busy), last + 1
            site = p.sites[path[last]]
            order = p.orders[path[last]]
            hours = leg_hours(p, path[last - 1], path[last])
            if last == route.end or is_reload(p, path[last]):
                clock = hold.own_clock + hours + own.reload_h
                break
            leave_by = min(leave_by, min(site.due, site.latest) - busy - hours)
            clock, busy = max(clock + hours, site.ready) + site.service, busy + hours + site.service
            delivered, collected = delivered + site.demand, collected + order.pickup
            volume, release = volume + order.volume, max(release, order.release)
        peak = km = later_release = 0.0
        for at in range(last - 1, first - 1, -1):
            hold, peak = holds[at], max(peak, p.cargoes[at])
            hold.pickup_room, hold.km_left, hold.first, hold.last = payload - peak, km, first, last
            hold.to_deliver, hold.volume_left = delivered - hold.delivered, volume - hold.volume_delivered
            hold.release, hold.later_release = release, later_release
            km = km + p.km[path[at], path[at + 1]]
            later_release = max(later_release, p.orders[path[at]].release)
        first = last


@inlined
def has_room(s: RoundState, route: Record, at: int, customer: int) -> bool:
    """Whether the trip can carry the customer's order after this position."""
    p, hold, order = s.problem, s.holds[route.row, at], s.problem.orders[customer]
    return p.simple_loads or (
        (p.sites[customer].demand <= hold.delivery_room)
        & (order.pickup <= hold.pickup_room)
        & (hold.volume_delivered + hold.volume_left + order.volume <= p.rounds[route.vehicle_type].volume)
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
        * s.holds[route.row, at].km_left
    )
