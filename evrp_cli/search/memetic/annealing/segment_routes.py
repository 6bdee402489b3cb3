"""The cost of a route from its duration segments, where those are exact and no schedule must be sought."""

from evrp_cli.search.arrays.problem import NEVER
from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.memetic.annealing.estimates import departures
from evrp_cli.search.memetic.annealing.state import DayState
from evrp_cli.search.memetic.annealing.visits import summarise_by_distance
from evrp_cli.search.route.segments import DurationSegment, merge, segment_of, shift_pay


@inlined
def summarise_by_segments(s: DayState, route: Record) -> None:
    p, shift = s.problem, s.problem.shifts[route.vehicle_type]
    summarise_by_distance(p, route, s.paths[route.row], s.visits[route.row])
    if shift.counts_duration:
        hours = _merge_segments(s, route)
        if hours > shift.max_hours:
            route.cost = NEVER
        elif route.cost < NEVER:
            route.cost += shift_pay(p.vehicle_types[route.vehicle_type], hours)


@inlined
def _merge_segments(s: DayState, route: Record) -> float:
    """Note the segments before and after each visit, and return the length of the shift."""
    p, visits, timings = s.problem, s.visits[route.row], s.timings[route.row]
    front, busy = departures(p, route.vehicle_type), 0.0
    for at in range(route.end):
        timing, site = timings[at], p.sites[visits[at + 1].site]
        timing.front_hours, timing.front_earliest, timing.front_latest, _ = front
        front = merge(front, visits[at].leg_hours, segment_of(site))
        busy += visits[at].leg_hours + site.service
    s.days[route.row].hours, s.days[route.row].waiting = front.hours, front.hours - busy
    back = DurationSegment(0.0, 0.0, visits[route.end].arrive_by, 0.0)
    for at in range(route.end, 0, -1):
        timing, site = timings[at], p.sites[visits[at].site]
        if at < route.end:
            back = merge(segment_of(site), visits[at].leg_hours, back)
        timing.back_hours, timing.back_earliest, timing.back_latest, _ = back
    return front.hours
