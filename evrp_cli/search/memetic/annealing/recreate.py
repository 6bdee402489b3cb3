"""Putting the removed customers back."""

from evrp_cli.search.arrays.problem import FULL, NEVER, UNLIMITED, RoundProblem, is_overworked, path_load
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.rng import below, uniform
from evrp_cli.search.kernel.sorting import sort_in
from evrp_cli.search.memetic.annealing.fleet import can_open, free_route, overload_change
from evrp_cli.search.memetic.annealing.insertion.cheapest import (
    BROKEN,
    NO_PLACE,
    cost_alone,
    insert,
    open_route,
)
from evrp_cli.search.memetic.annealing.route_changes import (
    GAIN,
    replace_stops,
    resize_touched,
    set_customers,
    set_route,
)
from evrp_cli.search.memetic.annealing.state import (
    INSERTING,
    POLISHING,
    BreakState,
    DayRoundState,
    DayState,
    State,
)
from evrp_cli.search.memetic.annealing.tidying import drop_reloads

UNFINISHED = 2 * NEVER
_WORK_PER_INSERTION = 5000


@kernel
def begin_recreate(s: State) -> None:
    _sort_removed(s)
    if s.problem.resizes and uniform(s.rng) < s.moves.shrink_chance:
        resize_touched(s)
    s.stage, s.cursor, s.left_out, s.absences = INSERTING, 0, 0, 0.0


@kernel
def recreate(s: State, limit: float) -> float:
    """Insert the removed customers, and return the cost with absences and added overload.

    The cost is NEVER as soon as it must pass the limit. Those who find no place stay in `s.removed`.
    After a slice of work it returns UNFINISHED, and another call goes on from there.
    """
    p = s.problem
    # What may still be saved after the insertions, by moving stops or by delaying early arrivals.
    polishes = p.places_stops or isinstance(s, DayState)
    margin = s.moves.polish_margin * s.leg_cost if polishes else 0.0
    slack = margin if p.early_cost_per_h == 0 and not p.exhaustive else UNLIMITED
    if s.stage == INSERTING:
        while s.cursor < s.removed_count:
            if is_overworked(p, 1):
                return UNFINISHED
            s.cursor += 1
            if not _insert_removed(s, s.cursor - 1, limit + slack):
                return NEVER
        s.removed_count, s.stage, s.cursor = s.left_out, POLISHING, 0
        if p.resizes:
            resize_touched(s)
    surcharges = s.absences + overload_change(s)
    if polishes and s.cost + surcharges < limit + margin:
        while s.cursor < s.touched_count and not s.hurried:
            if is_overworked(p, 1):  # an iteration can do without the rest
                return UNFINISHED if limit == NEVER else s.cost + surcharges
            s.cursor += 1
            if not _polish(s, s.touched[s.cursor - 1]):
                return NEVER
    return s.cost + surcharges


@inlined
def _insert_removed(s: State, number: int, limit: float) -> bool:
    """Insert this removed customer or leave it out. False if the solution must then pass the limit."""
    p, customer = s.problem, s.removed[number]
    if s.route_of[customer] >= 0:
        return True
    if number == 0 and (uniform(s.rng) < s.moves.open_chance or s.is_venture) and _open_any(s, customer):
        return True
    p.scratch.work += _WORK_PER_INSERTION
    price = p.courier_costs[customer]
    worth = s.absence_cost[customer] if price == NEVER else s.eagerness * price
    outcome = insert(s, customer, min(limit - s.cost - s.absences - overload_change(s), worth))
    may_pair = p.removals_can_hurt and (price == NEVER or s.is_venture)
    if outcome == NO_PLACE and not (may_pair and _open_with_another(s, number)):
        if price < NEVER:
            s.cost += price
        else:
            s.absences += s.absence_cost[customer]
            s.removed[s.left_out] = customer
            s.left_out += 1
        return s.cost + s.absences + overload_change(s) < limit
    return outcome != BROKEN


@inlined
def _polish(s: State, r: int) -> bool:
    route, vehicle = s.routes[r], s.problem.vehicle_types[s.routes[r].vehicle_type]
    if isinstance(s, DayRoundState):
        drop_reloads(s, r, -GAIN)
    if route.end > 0 and (route.stops > 0 or vehicle.has_cheaper_charger) and vehicle.policy >= FULL:
        replace_stops(s, r, route.vehicle_type, route.cost - GAIN)
    if isinstance(s, DayState) and route.end > 0:
        _schedule_carefully(s, r)
    return bool(route.cost < NEVER)


@inlined
def _schedule_carefully(s: DayState, r: int) -> None:
    p, route = s.problem, s.routes[r]
    convex = not p.congested and p.early_cost_per_h == 0 and route.stops == 0
    if isinstance(s, BreakState):
        convex = convex and p.late_cost_per_h == 0
    if p.schedule.careful or convex or p.shifts[route.vehicle_type].separable:
        return
    for at in range(route.end + 1):
        p.scratch.path[at] = s.paths[route.row, at]
    p.schedule.careful = True
    set_route(s, r, route.vehicle_type, route.end)
    p.schedule.careful = False


@inlined
def _sort_removed(s: State) -> None:
    """Order the customers at random, or by demand, distance from the depot or window."""
    p, removed = s.problem, s.removed
    rule = below(s.rng, 15 if p.has_windows else 11)
    # The first is an absent customer if there is any. Going first, it can take the place of another.
    urgent = s.absent_count > 0 and uniform(s.rng) < s.moves.absent_first_chance
    for number in range(s.removed_count):
        customer = removed[number]
        site = p.sites[customer]
        if rule < 4:
            key = uniform(s.rng)
        elif rule < 8:
            key = -site.demand * (1 + 0.01 * uniform(s.rng))
        elif rule < 11:
            km = p.orders[customer].depot_km if isinstance(p, RoundProblem) else p.km[0, customer]
            key = -km if rule < 10 else km
        elif rule < 13:
            key = min(site.due, site.latest) - site.earliest
        else:
            key = site.earliest if rule == 13 else -min(site.due, site.latest)
        sort_in(removed, s.sort_keys, number, -NEVER if urgent and number == 0 else key)


@inlined
def _open_any(s: State, customer: int) -> bool:
    vehicle_type = below(s.rng, len(s.problem.vehicle_types))
    return (
        can_open(s, vehicle_type)
        and cost_alone(s, vehicle_type, customer) < NEVER
        and open_route(s, vehicle_type, customer)
    )


@kernel
def _open_with_another(s: State, number: int) -> bool:
    """Start a route with several customers, for one whom roads or the charging rule keep from going alone."""
    p, vehicle_type = s.problem, below(s.rng, len(s.problem.vehicle_types))
    waiting = s.removed_count - number - 1
    if not can_open(s, vehicle_type) or waiting == 0:
        return False
    for _ in range(4):
        size, start = 2 + below(s.rng, min(waiting, 4)), below(s.rng, waiting)
        p.scratch.order[1], end = s.removed[number], 2
        for step in range(size - 1):
            other = s.removed[number + 1 + (start + step) % waiting]
            if s.route_of[other] < 0:
                at = 1 + below(s.rng, end)
                p.scratch.order[end] = p.scratch.order[at]
                p.scratch.order[at] = other
                end += 1
        p.scratch.order[end] = 0
        if path_load(p, p.scratch.order, end) <= p.vehicle_types[vehicle_type].payload and set_customers(
            s, free_route(s), vehicle_type, end, NEVER
        ):
            return True
    return False
