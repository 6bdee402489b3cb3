"""Changes to a route's trips that reinserting customers one at a time seldom finds."""

from evrp_cli.search.arrays.problem import leg_hours
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.rng import below, uniform
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.memetic.annealing.fleet import can_open, free_route
from evrp_cli.search.memetic.annealing.ruin import set_and_repair, set_and_repair_both
from evrp_cli.search.memetic.annealing.state import DayRoundState
from evrp_cli.search.route.segments import departure


@kernel
def change_reload(s: DayRoundState, seed: int) -> bool:
    """Add a reload after the seed, drop one of its trip's, or both, which moves it. False if infeasible."""
    p, r = s.problem, s.route_of[seed]
    route, at = s.routes[r], s.position_of[seed]
    path, trip, change = s.paths[route.row], s.trip_summaries[route.row, at], below(s.rng, 3)
    adds, drops = change < 2, change > 0
    dropped = trip.last if trip.first == 0 or (trip.last < route.end and uniform(s.rng) < 0.5) else trip.first
    last = 0
    for position in range(1, route.end + 1):
        if position != dropped or not drops or position == route.end:
            last += 1
            p.scratch.path[last] = path[position]
        if position == at and adds:
            last += 1
            p.scratch.path[last] = p.rounds[route.vehicle_type].reload
    return set_and_repair(s, r, last)


@kernel
def move_trip(s: DayRoundState, seed: int) -> bool:
    """Give the seed's trip to a vehicle that has time, perhaps for one of its own. False if infeasible."""
    r = s.route_of[seed]
    route = s.routes[r]
    trip, start = s.trip_summaries[route.row, s.position_of[seed]], below(s.rng, s.route_top)
    for step in range(s.route_top):
        other_r = (start + step) % s.route_top
        other, first = s.routes[other_r], 0
        if other_r == r or other.end == 0 or s.problem.rounds[other.vehicle_type].reload == 0:
            continue
        while first <= other.end:
            last = s.trip_summaries[other.row, first].last if first < other.end else other.end + 1
            if _in_time(s, r, trip.first, trip.last, other_r, first, first):
                return _exchange(s, r, trip.first, trip.last, other_r, first, first)
            if (
                last <= other.end
                and _in_time(s, r, trip.first, trip.last, other_r, first, last)
                and _in_time(s, other_r, first, last, r, trip.first, trip.last)
            ):
                return _exchange(s, r, trip.first, trip.last, other_r, first, last)
            first = last
    if trip.last - trip.first < route.end and can_open(s, route.vehicle_type):
        other_r = free_route(s)
        s.routes[other_r].vehicle_type = route.vehicle_type
        return _exchange(s, r, trip.first, trip.last, other_r, 0, 0)
    return True


@kernel
def _in_time(s: DayRoundState, r: int, first: int, last: int, other_r: int, before: int, after: int) -> bool:
    """Whether the other route could make this trip, on free roads, between two of its visits to the depot."""
    p, route, other = s.problem, s.routes[r], s.routes[other_r]
    own, path, others = p.rounds[other.vehicle_type], s.paths[route.row], s.visits[other.row]
    clock, here = own.opening, own.start
    if before > 0:
        clock = s.trip_summaries[other.row, before - 1].own_clock + leg_hours(
            p, others[before - 1].site, here
        )
        clock += own.reload_h
    clock = max(clock, s.trip_summaries[route.row, first].release)
    for site in path[first + 1 : last]:
        clock += leg_hours(p, here, site)
        if clock > p.sites[site].due:
            return False
        clock, here = departure(p.sites[site], clock), site
    if after == other.end:
        return clock + leg_hours(p, here, own.finish) <= others[after].arrive_by
    clock += leg_hours(p, here, own.start) + own.reload_h
    return clock + leg_hours(p, own.start, others[after + 1].site) <= others[after + 1].arrive_by


@kernel
def _exchange(s: DayRoundState, r: int, first: int, last: int, other_r: int, before: int, after: int) -> bool:
    """Swap what the two routes have between these positions."""
    p, route, other = s.problem, s.routes[r], s.routes[other_r]
    if route.end + other.end + 4 > len(p.scratch.path):
        return True
    end = _spliced(s, r, first, last, other_r, before, after, s.spare_path)
    other_end = _spliced(s, other_r, before, after, r, first, last, p.scratch.path)
    return set_and_repair_both(s, other_r, other_end, r, end)


@inlined
def _spliced(
    s: DayRoundState, r: int, first: int, last: int, giver: int, before: int, after: int, new: Array
) -> int:
    """Write the route with the giver's stops between two positions in place of its own. Returns the end.

    `set_and_repair` makes its reloads the vehicle's own, and drops those that are too many.
    """
    route, reload, end = s.routes[r], s.problem.first_reload, 0
    path, given = s.paths[route.row], s.paths[s.routes[giver].row]
    for part in (path[1 : max(first, 1)], given[before + 1 : after], path[last + 1 : route.end]):
        for site in part:
            end += 1
            new[end] = site
        end += 1
        new[end] = reload
    return end
