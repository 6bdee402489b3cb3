"""Taking a solution partly apart: SISR, and the 2-opt moves and changes of vehicle that may come before it.

SISR is "slack induction by string removals" (Christiaens and Vanden Berghe 2020).
"""

from evrp_cli.search.arrays.problem import NEVER, NO_CHARGING, WHEN_NEEDED, RoundProblem, leg_hours, path_load
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.rng import below, uniform
from evrp_cli.search.memetic.annealing.fleet import can_change
from evrp_cli.search.memetic.annealing.route_changes import (
    GAIN,
    dissolve,
    remove_customer,
    replace_stops,
    set_customers,
    set_route,
)
from evrp_cli.search.memetic.annealing.state import DayRoundState, RoundState, State
from evrp_cli.search.memetic.annealing.tidying import drop_reloads, tidy_stops
from evrp_cli.search.route.rounds import trimmed
from evrp_cli.search.stops.stop_placement import take_customers

_EXCHANGE_NEIGHBOURS = 12
_SPARING_ENDS = 0.1  # the chance, after each spared customer of a split string, that it is the last


@kernel
def remove_strings(s: State, seed: int) -> None:
    """SISR: remove a string of consecutive customers from each of a few routes, or trips, near the seed."""
    moves, trips = s.moves, s.vehicles
    if isinstance(s, DayRoundState):
        trips = _trip_count(s)
    share = moves.small_share if uniform(s.rng) < moves.small_chance else 1.0
    served = s.problem.customers - s.absent_count
    if s.problem.has_couriers:
        served = 0
        for route in s.routes[: s.route_top]:
            served += max(0, route.end - 1 - route.stops)
    longest = min(share * moves.longest_string, served / max(trips, 1))
    strings = int(1 + uniform(s.rng) * max(1.0, 4 * share * moves.mean_removed / (1 + longest) - 1))
    for customer in s.neighbours[seed]:
        r = s.route_of[customer]
        if r < 0:
            continue
        low, high, fresh = 1, s.routes[r].end - 1, s.routes[r].ruined != s.iteration
        if isinstance(s, DayRoundState) and s.problem.rounds[s.routes[r].vehicle_type].reload > 0:
            fresh = s.ruined_in[customer] != s.iteration
            low, high = _mark_trip(s, r, customer) if fresh else (0, 0)
        if fresh:
            _remove_string(s, r, customer, longest, low, high)
            s.routes[r].ruined = s.iteration
            if isinstance(s, DayRoundState) and uniform(s.rng) < moves.merge_chance:
                drop_reloads(s, r, -GAIN)
            strings -= 1
            if strings == 0:
                return


@inlined
def _trip_count(s: DayRoundState) -> int:
    trips = 0
    for route in s.routes[: s.route_top if s.problem.has_trips else 0]:
        at = 0
        while at < route.end:
            trips, at = trips + 1, s.trip_summaries[route.row, at].last
    return max(trips, s.vehicles)


@inlined
def _mark_trip(s: DayRoundState, r: int, customer: int) -> tuple[int, int]:
    """Note that the customer's trip is being ruined, and return its first and last stop's positions."""
    row = s.routes[r].row
    trip = s.trip_summaries[row, s.position_of[customer]]
    for site in s.paths[row, trip.first + 1 : trip.last]:
        s.ruined_in[site] = s.iteration
    return trip.first + 1, trip.last - 1


@kernel
def _remove_string(s: State, r: int, customer: int, longest: float, low: int, high: int) -> None:
    """The string lies between these two positions."""
    p, route, rng = s.problem, s.routes[r], s.rng
    path, size = s.paths[route.row], high - low + 1
    length = min(size, int(1 + uniform(rng) * min(size, longest)))
    spared = 0
    if 1 < length < size and uniform(rng) < s.moves.split_chance:
        spared = 1
        while length + spared < size and uniform(rng) > _SPARING_ENDS:
            spared += 1
    at, span = s.position_of[customer], length + spared
    lowest, highest = max(low, at - span + 1), min(at, high - span + 1)
    first = lowest + below(rng, highest - lowest + 1)
    gap = first + 1 + below(rng, length - 1)
    shorter, last = p.scratch.path, 0
    for position in range(1, route.end + 1):
        site = path[position]
        in_string = first <= position < first + span and not gap <= position < gap + spared
        if in_string and site <= p.customers:
            remove_customer(s, site)
        else:
            last += 1
            shorter[last] = site
    if not set_and_repair(s, r, last):
        dissolve(s, r)


@kernel
def set_and_repair(s: State, r: int, end: int) -> bool:
    """Make `p.scratch.path` route `r`, and repair its stops and reloads. False if it stays infeasible."""
    p, vehicle_type = s.problem, s.routes[r].vehicle_type
    if isinstance(p, RoundProblem):
        end = trimmed(p, vehicle_type, p.scratch.path, end)
    if p.vehicle_types[vehicle_type].policy == WHEN_NEEDED:
        return set_customers(s, r, vehicle_type, take_customers(p, vehicle_type, p.scratch.path, end), NEVER)
    if end >= s.paths.shape[1]:
        return False
    set_route(s, r, vehicle_type, end)
    return tidy_stops(s, r) or (
        p.vehicle_types[vehicle_type].policy != NO_CHARGING and replace_stops(s, r, vehicle_type, NEVER)
    )


@inlined
def set_and_repair_both(s: State, r: int, end: int, other_r: int, other_end: int) -> bool:
    """Make `p.scratch.path` route `r`, and `s.spare_path` the other."""
    # Freeing both first marks them as touched, so that a failure half way can be undone.
    set_route(s, r, s.routes[r].vehicle_type, 0)
    set_route(s, other_r, s.routes[other_r].vehicle_type, 0)
    if not set_and_repair(s, r, end):
        return False
    for position in range(other_end + 1):
        s.problem.scratch.path[position] = s.spare_path[position]
    return set_and_repair(s, other_r, other_end)


@kernel
def two_opt(s: State, seed: int) -> bool:
    """Make a near customer follow the seed, by 2-opt within its route or by 2-opt* with another.

    Reinsertion moves customers one at a time and seldom finds these. False: the result is infeasible.
    """
    p, r, near = s.problem, s.route_of[seed], s.neighbours[seed]
    count = min(len(near) - 1, _EXCHANGE_NEIGHBOURS)
    start, at = below(s.rng, count), s.position_of[seed]
    route = s.routes[r]
    path, visits = s.paths[route.row], s.visits[route.row]
    for step in range(count):
        neighbour = near[1 + (start + step) % count]
        other_r = s.route_of[neighbour]
        if other_r < 0 or visits[at].clock + leg_hours(p, seed, neighbour) > p.sites[neighbour].due:
            continue
        other, other_at = s.routes[other_r], s.position_of[neighbour]
        if other_r == r:  # 2-opt: reverse the visits between the two
            low, high = min(at, other_at) + 1, max(at, other_at)
            if (
                high > low
                and visits[low - 1].clock + visits[high].clock - visits[low].clock < p.sites[path[low]].due
            ):
                for position in range(route.end + 1):
                    p.scratch.path[position] = path[
                        low + high - position if low <= position <= high else position
                    ]
                return set_and_repair(s, r, route.end)
        elif _two_opt_star_may_fit(s, r, at, other_r, other_at - 1):  # 2-opt*: swap the routes' tails
            other_path = s.paths[other.row]
            end, other_end = at + other.end - other_at + 1, other_at - 1 + route.end - at
            if max(end, other_end) >= s.paths.shape[1]:
                continue
            for position in range(other_end + 1):
                tail = position - other_at + at + 1
                s.spare_path[position] = other_path[position] if position < other_at else path[tail]
            for position in range(end + 1):
                p.scratch.path[position] = (
                    path[position] if position <= at else other_path[position - at + other_at - 1]
                )
            return set_and_repair_both(s, r, end, other_r, other_end)
    return True


@inlined
def _two_opt_star_may_fit(s: State, r: int, at: int, other_r: int, other_at: int) -> bool:
    p, route, other = s.problem, s.routes[r], s.routes[other_r]
    alike = route.vehicle_type == other.vehicle_type
    if isinstance(p, RoundProblem):
        alike = p.rounds[route.vehicle_type].model == p.rounds[other.vehicle_type].model
    if not alike and route.stops + other.stops > 0:
        return False
    visits, others = s.visits[route.row], s.visits[other.row]
    for before, after in ((visits[at], others[other_at + 1]), (others[other_at], visits[at + 1])):
        if before.clock + leg_hours(p, before.site, after.site) > after.arrive_by:
            return False
    if isinstance(s, RoundState) and not s.problem.simple_loads:
        trip, other_trip = s.trip_summaries[route.row, at], s.trip_summaries[other.row, other_at]
        gained = trip.to_deliver - other_trip.to_deliver
        return -trip.delivery_room <= gained <= other_trip.delivery_room
    gained = path_load(p, s.paths[route.row], at + 1) - path_load(p, s.paths[other.row], other_at + 1)
    return (
        other.load + gained <= p.vehicle_types[route.vehicle_type].payload
        and route.load - gained <= p.vehicle_types[other.vehicle_type].payload
    )


@kernel
def change_vehicle(s: State, r: int) -> None:
    """Give the route another vehicle type or depot, trading with another route if none is spare."""
    p, old = s.problem, s.routes[r].vehicle_type
    new = (old + 1 + below(s.rng, len(p.vehicle_types) - 1)) % len(p.vehicle_types)
    if not can_change(s, old, new):
        if s.vehicles_by_type[new] == 0:
            return
        partner = below(s.rng, s.route_top)
        while s.routes[partner].end == 0 or s.routes[partner].vehicle_type != new:
            partner = (partner + 1) % s.route_top
        if not replace_stops(s, partner, old, NEVER):
            dissolve(s, partner)
    if not replace_stops(s, r, new, NEVER):
        dissolve(s, r)
