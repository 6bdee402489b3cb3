"""The cost and the summaries of a settled vehicle's route, which needs no search for its schedule."""

from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.memetic.annealing.estimates import Span, departures, joined
from evrp_cli.search.memetic.annealing.state import DayRoundState, DayState
from evrp_cli.search.route.problem import NEVER, is_reload, leg_hours


@inlined
def summarise_settled(s: DayState, route: Record) -> None:
    p, path, visits, end = s.problem, s.paths[route.row], s.visits[route.row], route.end
    clock, km, late = p.opening, 0.0, False
    for at in range(end):
        visit, site = visits[at], p.sites[path[at + 1]]
        visit.site, visit.clock = path[at], clock
        visit.leg_km, visit.leg_hours = p.km[path[at], path[at + 1]], leg_hours(p, path[at], path[at + 1])
        km += visit.leg_km
        clock += visit.leg_hours
        late |= clock > site.due
        clock = max(clock, site.ready) + site.service
        if isinstance(s, DayRoundState) and is_reload(s.problem, path[at + 1]):
            clock = max(clock, s.problem.releases[at + 1])
    visits[end].site = path[end]
    arrive_by = visits[end].arrive_by = p.sites[path[end]].due
    for at in range(end - 1, 0, -1):
        visit, site = visits[at], p.sites[path[at]]
        arrive_by = visit.arrive_by = min(site.due, arrive_by - (visit.leg_hours + site.service))
    vehicle, shift = p.vehicle_types[route.vehicle_type], p.shifts[route.vehicle_type]
    hours = _note_spans(s, route) if shift.spanned else 0.0
    cost = vehicle.fixed_cost + vehicle.empty_cost_per_km * km + vehicle.driver_cost_per_h * hours
    route.km, route.cost = km, NEVER if late or hours > shift.longest else cost


@inlined
def _note_spans(s: DayState, route: Record) -> float:
    """Returns the length of the shift."""
    p, visits, timings = s.problem, s.visits[route.row], s.timings[route.row]
    front, busy = departures(p, route.vehicle_type), 0.0
    for at in range(route.end):
        timing, site = timings[at], p.sites[visits[at + 1].site]
        timing.front_hours, timing.front_earliest, timing.front_latest, _ = front
        front = joined(front, visits[at].leg_hours, Span(site.service, site.ready, site.due, 0.0))
        busy += visits[at].leg_hours + site.service
    s.days[route.row].hours, s.days[route.row].waiting = front.hours, front.hours - busy
    back = Span(0.0, 0.0, visits[route.end].arrive_by, 0.0)
    for at in range(route.end, 0, -1):
        timing, site = timings[at], p.sites[visits[at].site]
        if at < route.end:
            back = joined(Span(site.service, site.ready, site.due, 0.0), visits[at].leg_hours, back)
        timing.back_hours, timing.back_earliest, timing.back_latest, _ = back
    return front.hours
