"""Offering places for a customer, and building the path that a place stands for."""

from evrp_cli.search.arrays.problem import NO_CHARGING, WHEN_NEEDED, Problem, RoundProblem
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.memetic.annealing.fleet import overload_added
from evrp_cli.search.memetic.annealing.state import State
from evrp_cli.search.stops.scheduling import path_cost
from evrp_cli.search.stops.stop_placement import place_stops, take_customers

# Rows of `State.places`.
BEST, TRIAL, FIRST_REPAIR = range(3)

# In a place's `stop`: `at` counts customers alone, and all the route's stops are to be placed anew.
ALL_STOPS_ANEW = -1


@inlined
def set_place(place: Record, cost: float, r: int, at: int, stop: int) -> None:
    place.cost, place.route, place.at, place.stop = cost, r, at, stop
    place.stop_at, place.dropped, place.stop_first, place.splits = -1, -1, False, False


@kernel
def build_path(s: State, place: Record, customer: int) -> int:
    """Write the place's path to `p.scratch.path` and return its end."""
    route, new = s.routes[place.route], s.problem.scratch.path
    old = s.paths[route.row]
    last = -1
    for at in range(route.end + 1):
        if at != place.dropped:
            last += 1
            new[last] = old[at]
        if at == place.stop_at and place.stop_first:
            last += 1
            new[last] = place.stop
        if at == place.at:
            last += 1
            new[last] = customer
        if at == place.stop_at and not place.stop_first:
            last += 1
            new[last] = place.stop
    return last


@inlined
def needs_new_stops(p: Problem, vehicle_type: int, place: Record) -> bool:
    """Whether taking the place means placing the route's charging stops anew."""
    policy = p.vehicle_types[vehicle_type].policy
    if isinstance(p, RoundProblem) and place.splits:
        return policy != NO_CHARGING
    return policy == WHEN_NEEDED


@kernel
def offer_costed(s: State, customer: int) -> None:
    """Cost the trial place in full, where its cost so far was an estimate, and keep it if it is the best."""
    p, trial, best = s.problem, s.places[TRIAL], s.places[BEST]
    route = s.routes[trial.route]
    end = build_path(s, trial, customer)
    if needs_new_stops(p, route.vehicle_type, trial):
        end = take_customers(p, route.vehicle_type, p.scratch.path, end)
        cost = place_stops(p, route.vehicle_type, end, route.cost + best.cost)
    else:
        cost = path_cost(p, route.vehicle_type, p.scratch.path, end)
    trial.cost = cost - route.cost
    if trial.cost < best.cost:
        s.places[BEST] = trial


@inlined
def without_overload(s: State, r: int, customer: int) -> float:
    """Lower the cost to beat by the route's overload price, so that its places compare by their own cost."""
    best = s.places[BEST]
    bound, s.overload_at_stake = best.cost, overload_added(s, s.routes[r], customer)
    best.cost -= s.overload_at_stake
    return bound


@inlined
def with_overload(s: State, bound: float) -> None:
    best = s.places[BEST]
    best.cost = best.cost + s.overload_at_stake if best.cost < bound - s.overload_at_stake else bound


@inlined
def queue_repair(s: State, cost: float, detour: float, r: int, at: int) -> None:
    """Keep the cheapest places that fail on the battery, in order."""
    places = s.places
    if s.place_count < len(places):
        s.place_count += 1
    elif cost >= places[s.place_count - 1].cost:
        return
    entry = s.place_count - 1
    while entry > FIRST_REPAIR and places[entry - 1].cost > cost:
        places[entry] = places[entry - 1]
        entry -= 1
    set_place(places[entry], cost, r, at, 0)
    places[entry].detour = detour
