"""Choosing what a path leaves to its charging policy: the compiled twin of the evaluator's scheduling."""

from evrp_cli.search.arrays.day_problem import DayProblem
from evrp_cli.search.arrays.problem import (
    FULL,
    NEVER,
    NO_ROAD,
    PARTIAL,
    PlacingProblem,
    Problem,
    RoundProblem,
    cargo_after,
    energy_between,
    first_cargo,
    is_charger,
    is_open_end,
)
from evrp_cli.search.day.day_cost import scheduled_cost
from evrp_cli.search.kernel.compiling import inlined, kernel, shared
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.route.amounts import cheapen_amounts, earliest_amounts
from evrp_cli.search.route.costing import drive
from evrp_cli.search.route.rounds import attach_to_depot, load_trips
from evrp_cli.search.stops.optional_stops import buys_too_little, needless_stop


@shared(DayProblem)
def path_cost(p: Problem, vehicle_type: int, path: Array, end: int) -> float:
    """The path's cost, or NEVER if it breaks a rule other than the payload on a simple load.

    This is the exact cost under every rule. All else that the search computes is a short cut to it.
    """
    vehicle = p.vehicle_types[vehicle_type]
    if isinstance(p, RoundProblem):
        attach_to_depot(p, vehicle_type, path, end)
        if not load_trips(p, vehicle_type, path, end):
            return NEVER
    # A stop that only passes the time, to dodge an early cost, is against the rules.
    may_dodge = vehicle.policy >= FULL and p.early_cost_per_h > 0
    if isinstance(p, PlacingProblem) and may_dodge and needless_stop(p, vehicle_type, path, end) > 0:
        return NEVER
    if isinstance(p, DayProblem):
        cost = scheduled_cost(p, vehicle_type, path, end)
        return NEVER if may_dodge and cost < NEVER and buys_too_little(p) else cost
    if isinstance(p, PlacingProblem) and vehicle.policy == PARTIAL:
        return _cost_with_amounts(p, vehicle_type, path, end)
    cost, excess = drive(p, vehicle_type, path, end)
    return NEVER if excess > 0 else cost


@inlined
def _cost_with_amounts(p: Problem, vehicle_type: int, path: Array, end: int) -> float:
    stops = earliest_amounts(p, vehicle_type, path, end)
    if stops < 0:
        return NEVER
    cost, excess = drive(p, vehicle_type, path, end)
    if excess > 0:
        return NEVER
    if p.vehicle_types[vehicle_type].prices_time and stops > 0:
        cost = cheapen_amounts(p, vehicle_type, path, end, stops, cost)
    return cost


@kernel
def charge_when_needed(p: Problem, vehicle_type: int, end: int) -> int:
    """Copy the scratch order into the scratch path with the stops of `when-needed`, and return its end."""
    vehicle = p.vehicle_types[vehicle_type]
    order = p.scratch.order
    path = p.scratch.path
    nearest = p.nearest_charger[vehicle_type]
    depot_charger = p.depot_charger
    if isinstance(p, RoundProblem):
        attach_to_depot(p, vehicle_type, order, end)
        load_trips(p, vehicle_type, order, end)
        depot_charger = p.rounds[vehicle_type].depot_charger
    cargo = first_cargo(p, order, end)
    used = vehicle.start_used + energy_between(p, vehicle, order[0], order[1], cargo)
    path[1] = order[1]
    last = 1
    for at in range(1, end):
        here, target = order[at], order[at + 1]
        cargo = cargo_after(p, cargo, order, at)
        energy = needed = energy_between(p, vehicle, here, target, cargo)
        goes_on, may_stop = at + 1 < end, at + 1 < end or nearest[here] != depot_charger
        if isinstance(p, RoundProblem):  # a reload that charges takes the place of a stop
            used = min(used, vehicle.headroom) if is_charger(p, here) else used
            goes_on = goes_on and not is_charger(p, target) and not is_open_end(p, order[at + 2])
            may_stop = (
                may_stop and nearest[here] > 0 and not is_charger(p, here) and not is_open_end(p, target)
            )
        if goes_on:
            needed += energy_between(
                p, vehicle, target, nearest[target], cargo_after(p, cargo, order, at + 1)
            )
        if may_stop and (used + needed > vehicle.usable_kwh or p.km[here, target] >= NO_ROAD):
            last += 1
            path[last] = nearest[here]
            left = 0.0
            if isinstance(p, DayProblem):
                left = min(vehicle.headroom, used + energy_between(p, vehicle, here, nearest[here], cargo))
            used = left + energy_between(p, vehicle, nearest[here], target, cargo)
        else:
            used += energy
        last += 1
        path[last] = target
    return last
