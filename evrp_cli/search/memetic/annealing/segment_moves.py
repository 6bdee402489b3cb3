"""Moving whole segments of a route, which reinsertion, one customer at a time, seldom manages.

The moves are chosen by distance, deadlines and loads, so they suit routes without charging stops.
"""

from evrp_cli.search.arrays.problem import leg_hours
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.rng import below
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.memetic.annealing.ruin import set_and_repair, set_and_repair_both
from evrp_cli.search.memetic.annealing.state import State
from evrp_cli.search.route.segments import departure

_NEIGHBOURS = 30
_LONGEST = 100  # customers in a segment


@kernel
def move_segment(s: State, seed: int, most_km: float) -> bool:
    """Make a segment that starts with a near customer follow the seed. False if none adds under `most_km`."""
    p, r, near = s.problem, s.route_of[seed], s.neighbours[seed]
    count = min(len(near) - 1, _NEIGHBOURS)
    start, at = below(s.rng, count), s.position_of[seed]
    clock = s.visits[s.routes[r].row, at].clock
    for step in range(count):
        neighbour = near[1 + (start + step) % count]
        other_r, first = s.route_of[neighbour], s.position_of[neighbour]
        if other_r < 0 or clock + leg_hours(p, seed, neighbour) > p.sites[neighbour].due:
            continue
        if other_r != r:
            return _cross_exchange(s, r, at, other_r, first, most_km)
        if first != at + 1:
            return _or_opt(s, r, at, first, most_km)
    return False


@kernel
def _or_opt(s: State, r: int, at: int, first: int, most_km: float) -> bool:
    """Or-opt: the best segment that starts at position `first` moves behind position `at`."""
    p, route = s.problem, s.routes[r]
    path, visits = s.paths[route.row], s.visits[route.row]
    joined = p.km[path[at], path[first]] - visits[at].leg_km - visits[first - 1].leg_km
    last, clock, site = 0, visits[min(at, first - 1)].clock, path[at]
    for end in range(first, route.end if first > at else at):
        clock += leg_hours(p, site, path[end])
        site = path[end]
        if clock > p.sites[site].due:
            break
        clock = departure(p.sites[site], clock)
        added = joined + p.km_into[path[at + 1], site] + p.km[path[first - 1], path[end + 1]]
        if added - visits[end].leg_km < most_km and clock <= p.sites[path[at + 1]].due:
            last, most_km = end, added - visits[end].leg_km
    if last == 0:
        return False
    count = last - first + 1
    _splice(s.spare_path, path, route.end, first, count, path, 0, 0)
    behind = at if first > at else at - count
    _splice(p.scratch.path, s.spare_path, route.end - count, behind + 1, 0, path, first, count)
    return set_and_repair(s, r, route.end)


@kernel
def _cross_exchange(s: State, r: int, at: int, other_r: int, first: int, most_km: float) -> bool:
    """CROSS exchange (Taillard and others 1997): two routes trade the best pair of segments.

    One follows position `at`, and may be empty. The other route's starts at position `first`.
    """
    p, route, other = s.problem, s.routes[r], s.routes[other_r]
    path, visits = s.paths[route.row], s.visits[route.row]
    other_path, others = s.paths[other.row], s.visits[other.row]
    room = p.vehicle_types[route.vehicle_type].payload - route.load
    other_room = p.vehicle_types[other.vehicle_type].payload - other.load
    # For each length of the other's segment: when it would be over in this route, and its load.
    clocks, loads = s.deadlines, s.sort_keys
    clock, load, site, stop = visits[at].clock, 0.0, path[at], first
    while stop < min(other.end, first + _LONGEST):
        clock += leg_hours(p, site, other_path[stop])
        site = other_path[stop]
        if clock > p.sites[site].due:
            break
        clock, load = departure(p.sites[site], clock), load + p.sites[site].demand
        clocks[stop], loads[stop - first] = clock, load
        stop += 1
    given = taken = 0
    joined = p.km[path[at], other_path[first]] - visits[at].leg_km - others[first - 1].leg_km
    clock, load, site, low = others[first - 1].clock, 0.0, other_path[first - 1], first
    for last in range(at, min(route.end, at + _LONGEST)):
        added = joined
        if last > at:
            clock += leg_hours(p, site, path[last])
            site = path[last]
            if clock > p.sites[site].due:
                break
            clock, load = departure(p.sites[site], clock), load + p.sites[site].demand
            added += p.km[other_path[first - 1], path[at + 1]] - visits[last].leg_km
        after = visits[last + 1]
        km_into, km_from = p.km_into[after.site], p.km[site]
        while low < stop and load - loads[low - first] > other_room:
            low += 1
        for other_last in range(low, stop):
            if loads[other_last - first] - load > room or clocks[other_last] > after.arrive_by:
                break
            final, other_after = others[other_last], others[other_last + 1]
            km = added + km_into[final.site] + km_from[other_after.site] - final.leg_km
            if (
                km < most_km
                and clocks[other_last] + leg_hours(p, final.site, after.site) <= after.arrive_by
                and clock + leg_hours(p, site, other_after.site) <= other_after.arrive_by
            ):
                given, taken, most_km = last - at, other_last - first + 1, km
    end, other_end = route.end + taken - given, other.end + given - taken
    if taken == 0 or max(end, other_end) >= s.paths.shape[1]:
        return False
    _splice(p.scratch.path, path, route.end, at + 1, given, other_path, first, taken)
    _splice(s.spare_path, other_path, other.end, first, taken, path, at + 1, given)
    return set_and_repair_both(s, r, end, other_r, other_end)


@kernel
def _splice(
    new: Array, path: Array, end: int, start: int, dropped: int, source: Array, first: int, count: int
) -> None:
    """`path`, with `dropped` sites from `start` on replaced by `count` of `source` from `first` on."""
    for at in range(start):
        new[at] = path[at]
    for at in range(count):
        new[start + at] = source[first + at]
    for at in range(start + dropped, end + 1):
        new[at + count - dropped] = path[at]


@inlined
def reverse_route(s: State, r: int) -> bool:
    """Without windows this costs nothing, and lets 2-opt* join the other pairs of ends."""
    route = s.routes[r]
    for at in range(route.end + 1):
        s.problem.scratch.path[at] = s.paths[route.row, route.end - at]
    return set_and_repair(s, r, route.end)
