"""Dropping the charging stops and reloads that a change made useless, and moving stops to nearer chargers."""

from evrp_cli.search.arrays.problem import (
    FULL,
    NEVER,
    RoundProblem,
    energy_between,
    is_charger,
    leg_hours,
)
from evrp_cli.search.arrays.scratch import LEG_ROW
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.memetic.annealing.route_changes import GAIN, set_customers, set_route
from evrp_cli.search.memetic.annealing.state import PlacingState, RoundState, State
from evrp_cli.search.memetic.annealing.visits import back_of, front_of, joins_by
from evrp_cli.search.route.rounds import divides_customers
from evrp_cli.search.route.summaries import (
    joins,
)
from evrp_cli.search.stops.leg_chargers import chargers_between
from evrp_cli.search.stops.optional_stops import needless_stop
from evrp_cli.search.stops.scheduling import path_cost
from evrp_cli.search.stops.stop_placement import take_customers


@kernel
def tidy_stops(s: State, r: int) -> bool:
    """Drop the stops that a change made useless and move others to nearer chargers. True if feasible."""
    if isinstance(s, PlacingState) and s.problem.vehicle_types[s.routes[r].vehicle_type].policy >= FULL:
        _tidy_chosen_stops(s, r)
    return s.routes[r].cost < NEVER


@kernel
def _tidy_chosen_stops(s: PlacingState, r: int) -> None:
    p, route = s.problem, s.routes[r]
    vehicle_type, at, new = route.vehicle_type, route.end - 1, p.scratch.path
    while at > 0 and route.stops > 0:
        path, drops, replacement = s.paths[route.row], False, 0
        if p.early_cost_per_h > 0 and route.cost == NEVER:
            at, drops = needless_stop(p, vehicle_type, path, route.end), True
            if at == 0:
                break
        else:
            while at > 0 and not is_charger(p, path[at]):
                at -= 1
            if at > 0 and not (isinstance(p, RoundProblem) and divides_customers(p, path, route.end, at)):
                drops, replacement = _better_stop(s, route, at)
        if drops or replacement > 0:
            end = route.end - drops
            for position in range(end + 1):
                new[position] = path[position + (drops and position >= at)]
            if not drops:
                new[at] = replacement
            if (
                p.vehicle_types[vehicle_type].summaries_exact
                or route.cost == NEVER
                or path_cost(p, vehicle_type, new, end) <= route.cost
            ):
                set_route(s, r, vehicle_type, end)
                if p.early_cost_per_h > 0 and route.cost == NEVER:
                    at = route.end
        at -= 1


@inlined
def _better_stop(s: State, route: Record, at: int) -> tuple[bool, int]:
    """Whether the stop at this position can be dropped, and else a charger with a shorter detour, or 0."""
    p, vehicle_type, visits = s.problem, route.vehicle_type, s.visits[route.row]
    vehicle, before, after = p.vehicle_types[vehicle_type], visits[at - 1], visits[at + 1]
    origin, target = before.site, after.site
    now = before.leg_km + visits[at].leg_km
    energy = energy_between(p, vehicle, origin, target, before.cargo)
    direct = joins(front_of(before), leg_hours(p, origin, target), energy, back_of(after))
    if direct and p.km[origin, target] <= now + GAIN:
        return True, 0
    row = p.labelling.leg_chargers[chargers_between(p, vehicle_type, origin, target)]
    for column in range(1, LEG_ROW):
        charger = row[column]
        if charger == 0 or p.km[origin, charger] + p.km_into[target, charger] > now - GAIN:
            break
        if joins_by(p, vehicle_type, front_of(before), origin, charger, target, before.cargo, back_of(after)):
            return False, charger
    return False, 0


@kernel
def drop_reloads(s: RoundState, r: int, margin: float) -> None:
    """Join each two trips that fit in one, unless that costs more than the margin."""
    p, route = s.problem, s.routes[r]
    at = route.end
    while at > 0 and p.rounds[route.vehicle_type].reload > 0:
        trips, path = s.trip_summaries[route.row], s.paths[route.row]
        at = trips[min(at, route.end) - 1].first
        if at > 0 and trips[at].to_deliver <= trips[at - 1].delivery_room:
            for position in range(route.end):
                p.scratch.path[position] = path[position + (position >= at)]
            end = take_customers(p, route.vehicle_type, p.scratch.path, route.end - 1)
            set_customers(s, r, route.vehicle_type, end, route.cost + margin)
