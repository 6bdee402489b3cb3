"""From an order of customers to a path with charging stops, under any policy."""

from evrp_cli.search.arrays.problem import (
    FULL,
    NEVER,
    WHEN_NEEDED,
    PlacingProblem,
    Problem,
    RoundProblem,
    is_charger,
    is_reload,
)
from evrp_cli.search.arrays.scratch import REMEMBERED_STOPS
from evrp_cli.search.kernel.compiling import inlined, kernel, shared
from evrp_cli.search.kernel.rng import sequence_hash
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.route.frontier import EVERY_CHARGER, EVERY_LABEL, NEARBY
from evrp_cli.search.route.rounds import attach_to_depot, load_trips, trimmed
from evrp_cli.search.stops.labelling import label_stops
from evrp_cli.search.stops.scheduling import charge_when_needed, path_cost

_DEEP_ALLOWANCE_EARNED = 200
_SITE_BITS = 16  # a remembered stop is its position in the path and its site in one number


@shared(PlacingProblem)
def place_stops(p: Problem, vehicle_type: int, end: int, bound: float) -> float:
    """The cost of the best path through `p.scratch.order` if it is under the bound, else NEVER.

    The path and its end go to `p.scratch`. A simple load is the caller's to check.
    """
    vehicle = p.vehicle_types[vehicle_type]
    if isinstance(p, RoundProblem):
        attach_to_depot(p, vehicle_type, p.scratch.order, end)
        if not load_trips(p, vehicle_type, p.scratch.order, end):
            return NEVER
    if isinstance(p, PlacingProblem) and vehicle.policy >= FULL:
        return _remembered_placement(p, vehicle_type, end, bound)
    if vehicle.policy == WHEN_NEEDED:
        p.scratch.path_end = charge_when_needed(p, vehicle_type, end)
    else:
        p.scratch.path_end = end
        for at in range(end + 1):
            p.scratch.path[at] = p.scratch.order[at]
    cost = path_cost(p, vehicle_type, p.scratch.path, p.scratch.path_end)
    return cost if cost < bound else NEVER


@inlined
def take_customers(p: Problem, vehicle_type: int, path: Array, end: int) -> int:
    """Copy a path's customers, and the reloads between them, into `p.scratch.order`, and return its end."""
    last = 0
    for at in range(1, end + 1):
        if not is_charger(p, path[at]) or (isinstance(p, RoundProblem) and is_reload(p, path[at])):
            last += 1
            p.scratch.order[last] = path[at]
    if isinstance(p, RoundProblem):
        return trimmed(p, vehicle_type, p.scratch.order, last)
    return last


@kernel
def _remembered_placement(p: Problem, vehicle_type: int, end: int, bound: float) -> float:
    """A search meets the same orders again and again, so a table keeps what labelling found for each."""
    key = sequence_hash(vehicle_type, p.scratch.order, end)
    slot = key & (len(p.labelling.placements) - 1)
    known, stops = p.labelling.placements[slot], p.labelling.placed_stops[slot]
    # A deep look can take a thousand times as long, so it is rationed. Orders that recur get theirs in time.
    p.labelling.deep_allowance += _DEEP_ALLOWANCE_EARNED
    deep = p.tries_every_charger and p.labelling.deep_allowance > 0
    if known.key == key and (known.deep or not deep):
        if known.cost >= bound:
            return NEVER
        if known.found and known.stops <= REMEMBERED_STOPS:
            _restore(p, end, stops, known.stops)
            return known.cost
    cost = NEVER
    for depth in (NEARBY, EVERY_CHARGER, EVERY_LABEL):
        stranded = depth == EVERY_CHARGER and end == 2 and cost == NEVER
        if (
            depth == NEARBY
            or stranded
            or (deep and not (depth == EVERY_LABEL and p.vehicle_types[vehicle_type].summaries_exact))
        ):
            cost = min(cost, label_stops(p, vehicle_type, end, min(cost, bound), depth))
    known.deep = deep
    known.key, known.found, known.cost, known.stops = key, cost < bound, min(cost, bound), 0
    for at in range(1, p.scratch.path_end if known.found else 0):
        if p.scratch.path[at] != p.scratch.order[at - known.stops]:
            if known.stops < REMEMBERED_STOPS:
                stops[known.stops] = (at << _SITE_BITS) + p.scratch.path[at]
            known.stops += 1
    return cost


@inlined
def _restore(p: Problem, end: int, stops: Array, count: int) -> None:
    restored = 0
    p.scratch.path_end = end + count
    for at in range(1, end + count + 1):
        if restored < count and stops[restored] >> _SITE_BITS == at:
            p.scratch.path[at] = stops[restored] & (2**_SITE_BITS - 1)
            restored += 1
        else:
            p.scratch.path[at] = p.scratch.order[at - restored]
