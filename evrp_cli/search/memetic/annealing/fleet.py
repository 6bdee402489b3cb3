"""Which vehicles the working solution has to spare, and what it costs to carry more in one."""

from evrp_cli.search.arrays.problem import NEVER
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.memetic.annealing.state import RoundState, State


@inlined
def overload_change(s: State) -> float:
    """What this iteration's changes have added to the price of overload."""
    change = 0.0
    if s.most_overload > 0:
        for r in s.touched[: s.touched_count]:
            change += s.routes[r].overload - s.before[r].overload
    return s.overload_cost * change


@inlined
def overload_added(s: State, route: Record, customer: int) -> float:
    """What the customer's weight adds to the route, in overload or a larger vehicle; NEVER if too much."""
    if isinstance(s, RoundState):
        if not s.problem.allowed[route.vehicle_type, customer]:
            return NEVER
        if s.problem.rounds[route.vehicle_type].reload > 0:
            return 0.0
    payload = s.problem.vehicle_types[route.vehicle_type].payload
    over = route.load + s.problem.sites[customer].demand - payload
    if over <= 0:
        return 0.0
    if s.upsizing:
        return max(0.0, best_size(s, route, over + payload)[1] - s.overload_cost * route.overload)
    return _overload_price(s, payload, over + payload) - s.overload_cost * route.overload


@inlined
def _overload_price(s: State, payload: float, load: float) -> float:
    return (
        s.overload_cost * max(0.0, load - payload) if load - payload <= s.most_overload * payload else NEVER
    )


@kernel
def best_size(s: State, route: Record, load: float) -> tuple[int, float]:
    """The route's cheapest vehicle type for this load among those that differ only in size and costs.

    Also returns what that adds, with the price of any overload.
    """
    types, best = s.problem.vehicle_types, route.vehicle_type
    own = types[best]
    least = _overload_price(s, own.payload, load)
    for vehicle_type in range(len(types) if own.family else 0):
        other = types[vehicle_type]
        added = (
            other.fixed_cost - own.fixed_cost + (other.empty_cost_per_km - own.empty_cost_per_km) * route.km
        )
        added += _overload_price(s, other.payload, load)
        if added < least and other.family == own.family and can_change(s, route.vehicle_type, vehicle_type):
            best, least = vehicle_type, added
    return best, least


@inlined
def free_route(s: State) -> int:
    """The first unused route. There is one as long as the fleet is under its limit."""
    r = 0
    while s.routes[r].end > 0:
        r += 1
    return r


@inlined
def can_open(s: State, vehicle_type: int) -> bool:
    if isinstance(s, RoundState) and not _has_spare_model(s, vehicle_type):
        return False
    return (
        s.vehicles < s.vehicle_limit
        and s.vehicles_by_type[vehicle_type] < s.problem.vehicle_types[vehicle_type].count
    )


@inlined
def _has_spare_model(s: RoundState, vehicle_type: int) -> bool:
    model = s.problem.rounds[vehicle_type].model
    return s.vehicles_by_model[model] < s.problem.model_counts[model]


@inlined
def can_change(s: State, old: int, new: int) -> bool:
    """Whether a route could have this other vehicle type."""
    if isinstance(s, RoundState):
        rounds = s.problem.rounds
        if rounds[old].model != rounds[new].model and not _has_spare_model(s, new):
            return False
    return s.vehicles_by_type[new] < s.problem.vehicle_types[new].count
