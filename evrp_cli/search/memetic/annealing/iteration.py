"""Ruin and recreate under simulated annealing: the kernels that the memetic search calls."""

import math
from collections.abc import Iterator

from evrp_cli.search.arrays.problem import NEVER, WHEN_NEEDED, WORK_SLICE, is_overworked
from evrp_cli.search.kernel.compiling import entry, inlined, kernel
from evrp_cli.search.kernel.rng import below, scrambled, uniform
from evrp_cli.search.memetic.annealing.couriers import courier_total, recall, recall_near
from evrp_cli.search.memetic.annealing.recreate import UNFINISHED, begin_recreate, recreate
from evrp_cli.search.memetic.annealing.route_changes import (
    GAIN,
    dissolve,
    remove_customer,
    replace_stops,
    set_route,
    undo,
)
from evrp_cli.search.memetic.annealing.ruin import change_vehicle, remove_strings, two_opt
from evrp_cli.search.memetic.annealing.segment_moves import move_segment, reverse_route
from evrp_cli.search.memetic.annealing.state import (
    TAKING_ROUTES,
    DayRoundState,
    DayState,
    RoundState,
    State,
)
from evrp_cli.search.memetic.annealing.tidying import tidy_stops
from evrp_cli.search.memetic.annealing.trip_moves import change_reload, move_trip
from evrp_cli.search.route.rounds import trimmed

_ABSENT_TRIED = 12


def anneal(s: State, iterations: int, until_complete: bool) -> int:
    """Run iterations at the state's temperature and return how many: fewer after a slice of work."""
    return _run(s, False, iterations, until_complete)


def load_solution(s: State) -> Iterator[None]:
    """Make `s.best` the working solution, and insert who is missing. It yields after each slice of work."""
    s.stage, s.cursor = TAKING_ROUTES, 0
    while not _run(s, True, 0, False):
        yield


@entry
def _run(s: State, loading: bool, iterations: int, until_complete: bool) -> int:
    """Both tasks have one entry, because each entry compiles its own copy of all the insertion code."""
    p, work = s.problem, 0
    p.scratch.work = 0
    if loading:
        return 1 if _load(s) else 0
    for done in range(iterations):
        if (until_complete and s.best_absent == 0) or work > WORK_SLICE:
            return done
        _iterate(s)
        work, p.scratch.work = work + p.scratch.work, 0
    return iterations


@inlined
def _iterate(s: State) -> None:
    """The acceptance limit is drawn first, so that recreating can give up as soon as it must pass that."""
    _begin(s)
    cost, tried = s.cost, min(s.absent_count, _ABSENT_TRIED)
    limit = cost - s.temperature * math.log(1 - uniform(s.rng))
    for number in range(tried):
        other = number + below(s.rng, s.absent_count - number)
        s.absent[number], s.absent[other] = s.absent[other], s.absent[number]
        remove_customer(s, s.absent[number])
        limit += s.absence_cost[s.absent[number]]
    is_ruined = _ruin(s, limit - cost)
    if is_ruined:
        begin_recreate(s)
    if is_ruined and recreate(s, limit) < limit:
        _accept(s, tried)
    else:
        undo(s, cost)
    for customer in s.absent[: min(s.absent_count, _ABSENT_TRIED)]:
        s.absence_cost[customer] += s.absence_step


@inlined
def _begin(s: State) -> None:
    s.iteration += 1
    s.touched_count = s.removed_count = s.recalled_count = 0
    s.is_venture = False
    s.thorough = uniform(s.rng) < s.moves.thorough_chance
    s.upsizing = s.problem.resizes and uniform(s.rng) < s.moves.upsize_chance


@inlined
def _ruin(s: State, slack: float) -> bool:
    """`slack` is how much dearer the solution may become."""
    p, moves, rng = s.problem, s.moves, s.rng
    seed = 1 + below(rng, p.customers)
    if s.absent_count > 0 and uniform(rng) < moves.near_absent_chance:
        near = s.neighbours[s.absent[0]]
        seed = near[below(rng, min(len(near), 10))]
    if p.has_couriers:
        seed = recall_near(s, seed)
    r = s.route_of[seed]
    if isinstance(s, DayRoundState) and r >= 0 and s.problem.rounds[s.routes[r].vehicle_type].reload > 0:
        draw = uniform(rng)
        if draw < moves.trip_chance + moves.reload_chance:
            if not (move_trip(s, seed) if draw < moves.trip_chance else change_reload(s, seed)):
                return False
            r = -1
    if not isinstance(s, DayState) and not isinstance(s, RoundState) and r >= 0 and moves.segment_chance > 0:
        if uniform(rng) < moves.reverse_chance and not reverse_route(s, r):
            return False
        if uniform(rng) < moves.segment_chance:
            most_cost = s.temperature if s.absent_count > 0 else slack
            per_km = p.vehicle_types[s.routes[r].vehicle_type].empty_cost_per_km
            if not move_segment(s, seed, most_cost / per_km):
                return False
            if uniform(rng) < 0.5:
                return True
            r = -1
    if r >= 0 and uniform(rng) < moves.exchange_chance:
        if not two_opt(s, seed):
            return False
    elif r >= 0 and uniform(rng) < moves.dissolve_chance:
        dissolve(s, r)
    elif r >= 0 and len(p.vehicle_types) > 1 and uniform(rng) < moves.retype_chance:
        change_vehicle(s, r)
        if uniform(rng) < 0.5:
            return True
    remove_strings(s, seed)
    return True


@kernel
def _accept(s: State, absent_tried: int) -> None:
    count = 0
    for number in range(absent_tried, s.absent_count):
        s.absent[count] = s.absent[number]
        count += 1
    for customer in s.removed[: s.removed_count]:
        s.absent[count] = customer
        count += 1
    s.absent_count = count
    for r in s.touched[: s.touched_count]:
        s.best[r].stale = True
        if s.cost < s.pool_below and s.routes[r].end > 0 and s.routes[r].overload == 0:
            _pool_route(s, r)
    if s.overloaded > 0:
        return
    fewer_vehicles = s.fewest_vehicles_first and count == 0 and s.vehicles < s.vehicle_limit
    if fewer_vehicles:
        s.vehicle_limit = s.vehicles
    if fewer_vehicles or count < s.best_absent or (count == s.best_absent and s.cost < s.best_cost - GAIN):
        _keep_best(s)


@kernel
def _keep_best(s: State) -> None:
    cost = courier_total(s)
    for r in range(s.route_top):
        route, kept = s.routes[r], s.best[r]
        cost += route.cost
        if kept.stale:
            kept.vehicle_type = route.vehicle_type
            kept.end = route.end
            kept.cost = route.cost
            kept.stale = False
            for at in range(route.end):
                s.best_paths[r, at] = s.paths[route.row, at]
    # Summing afresh also clears the rounding that the running total gathers.
    s.best_cost = s.cost = cost
    s.best_absent = s.absent_count


@kernel
def _pool_route(s: State, r: int) -> None:
    """Keep the cheapest order of each set of customers. A slot goes to the set from the better solution."""
    route = s.routes[r]
    if route.end >= s.pool_paths.shape[1]:
        return
    path, key = s.paths[route.row], scrambled(-1 - route.vehicle_type)
    for at in range(1, route.end):
        if path[at] <= s.problem.customers:
            key ^= scrambled(path[at])
    slot, quality = key & (len(s.pool) - 1), s.cost
    for customer in s.absent[: s.absent_count]:
        quality += s.absence_cost[customer]
    for other in s.routes[: s.route_top if s.overloaded else 0]:
        quality += s.overload_cost * other.overload
    kept = s.pool[slot]
    if kept.key == key:
        kept.quality = quality = min(quality, kept.quality)
        if route.cost >= kept.cost:
            return
    elif kept.end > 0 and kept.quality <= quality:
        return
    kept.key = key
    kept.cost = route.cost
    kept.quality = quality
    kept.vehicle_type = route.vehicle_type
    kept.end = route.end
    for at in range(route.end):
        s.pool_paths[slot, at] = path[at]


@kernel
def _load(s: State) -> bool:
    """Start from the routes in `s.best`, and insert who is left. False: call again, since it has paused."""
    if s.stage == TAKING_ROUTES:
        if not _take_routes(s):
            return False
        _remove_unserved(s)
        begin_recreate(s)
    cost = recreate(s, NEVER)
    if cost < NEVER:
        _accept(s, s.absent_count)
    elif cost != UNFINISHED:
        undo(s, s.cost_before)
        _keep_best(s)
    return cost != UNFINISHED


@inlined
def _take_routes(s: State) -> bool:
    """Infeasible ones are mended or dropped. False if it has paused."""
    p = s.problem
    if s.cursor == 0:
        _begin(s)
        s.most_overload = 0.0
        s.thorough = p.exhaustive
        for customer in range(p.customers + 1):
            s.route_of[customer] = -1
    if isinstance(s, DayState):
        s.problem.schedule.careful = True
    while s.cursor < len(s.routes) and not is_overworked(p, 1):
        r, kept = s.cursor, s.best[s.cursor]
        s.cursor += 1
        for at in range(kept.end):
            p.scratch.path[at] = s.best_paths[r, at]
        p.scratch.path[kept.end], kept.stale = 0, True
        if isinstance(s, RoundState) and kept.end > 0:
            kept.end = trimmed(s.problem, kept.vehicle_type, p.scratch.path, kept.end)
        set_route(s, r, kept.vehicle_type, kept.end)
        by_rule = p.vehicle_types[kept.vehicle_type].policy == WHEN_NEEDED
        if (
            s.routes[r].end > 0
            and (by_rule or not tidy_stops(s, r))
            and not replace_stops(s, r, kept.vehicle_type, NEVER)
        ):
            dissolve(s, r)
    if isinstance(s, DayState):
        s.problem.schedule.careful = p.exhaustive
    return s.cursor == len(s.routes)


@inlined
def _remove_unserved(s: State) -> None:
    s.absent_count = 0
    for customer in range(1, s.problem.customers + 1):
        if s.route_of[customer] < 0 and s.problem.courier_costs[customer] == NEVER:
            s.absent[s.absent_count] = customer
            s.absent_count += 1
    _begin(s)
    s.cost_before = s.cost
    for customer in s.absent[: s.absent_count]:
        remove_customer(s, customer)
    # That leaves `cost` off by the last solution's couriers, until `_keep_best` sums it afresh.
    for customer in range(1, s.problem.customers + 1):
        recall(s, customer)
    s.best_absent = s.problem.customers + 1
