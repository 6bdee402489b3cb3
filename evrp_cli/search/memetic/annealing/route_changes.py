"""Changing a route of the working solution, and undoing an iteration's changes."""

from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Array, Record
from evrp_cli.search.memetic.annealing.state import State
from evrp_cli.search.route.leg_chargers import ARC_ROW, stations_between
from evrp_cli.search.route.problem import (
    FULL,
    NEVER,
    UNLIMITED,
    Problem,
    energy_between,
    is_charger,
    leg_energy,
    leg_hours,
    window_cost,
)
from evrp_cli.search.route.scheduling import needless_stop, price
from evrp_cli.search.route.stop_placement import place_stations, take_customers
from evrp_cli.search.route.summaries import (
    Back,
    Front,
    before_charging,
    before_leg,
    before_service,
    charged,
    home,
    joins,
    served,
    travelled,
)

GAIN = 1e-7


@inlined
def front_of(visit: Record) -> Front:
    return visit.clock, visit.used, visit.spare


@inlined
def back_of(visit: Record) -> Back:
    return visit.arrive_by, visit.charged_by, visit.used_max, visit.h_per_kwh


@kernel
def set_route(s: State, r: int, k: int, end: int) -> bool:
    """Make `p.path` route `r`, and say whether it is feasible. A path without customers frees the route.

    An infeasible route costs NEVER and stays out of `s.cost`: the caller mends it or undoes the iteration.
    """
    p, route = s.problem, s.routes[r]
    if end >= s.paths.shape[1]:
        return False
    if route.touched != s.iteration:
        s.before[r] = route
        s.touched[s.touched_count] = r
        s.touched_count += 1
        route.touched = s.iteration
        route.row = 2 * r + (1 - route.row % 2)
    _count_route(s, route, -1)
    path, visits = s.paths[route.row], s.visits[route.row]
    load, stops = 0.0, 0
    for at in range(1, end + 1):
        site = p.path[at]
        path[at] = site
        s.route_of[site] = r
        load += p.sites[site].demand
        stops += is_charger(p, site)
    route.kind, route.load, route.stops = k, load, stops
    route.overload = max(0.0, load - p.kinds[k].payload)
    if end <= stops + 1:
        route.end, route.cost, route.km = 0, 0.0, 0.0
        return True
    route.end = end
    kind = p.kinds[k]
    if kind.plain and kind.battery == UNLIMITED:
        _summarise_plainly(p, route, path, visits)
    else:
        _summarise(p, route, path, visits)
        if stops > 0 and not kind.plain and route.cost < NEVER:
            route.cost = price(p, k, path, end)
    if route.overload > s.most_overload * kind.payload or route.km > kind.max_km:
        route.cost = NEVER
    _count_route(s, route, 1)
    s.route_top = max(s.route_top, r + 1)
    return route.cost < NEVER


@inlined
def _count_route(s: State, route: Record, sign: int) -> None:
    if route.end > 0:
        s.vehicles += sign
        s.used[route.kind] += sign
        s.overloaded += sign * (route.overload > 0)
        if route.cost < NEVER:
            s.cost += sign * route.cost


@inlined
def _summarise_plainly(p: Problem, route: Record, path: Array, visits: Array) -> None:
    """With no battery and a cost by distance, insertion reads only these few fields."""
    clock, km, late = p.opening, 0.0, False
    for at in range(route.end):
        visit, site = visits[at], p.sites[path[at + 1]]
        visit.site, visit.clock, visit.relief = path[at], clock, 0.0
        visit.leg_km, visit.leg_hours = p.km[path[at], path[at + 1]], leg_hours(p, path[at], path[at + 1])
        km += visit.leg_km
        clock += visit.leg_hours
        late |= clock > site.due
        clock = max(clock, site.ready) + site.service
    last = visits[route.end]
    last.site, last.relief, last.arrive_by = 0, 0.0, p.sites[0].due
    arrive_by = last.arrive_by
    for at in range(route.end - 1, 0, -1):
        visit, site = visits[at], p.sites[path[at]]
        arrive_by = visit.arrive_by = min(site.due, arrive_by - (visit.leg_hours + site.service))
    kind = p.kinds[route.kind]
    route.km, route.cost = km, NEVER if late else kind.fixed_cost + kind.empty_km_cost * km


@inlined
def _summarise(p: Problem, route: Record, path: Array, visits: Array) -> None:
    k, kind = route.kind, p.kinds[route.kind]
    front = p.opening, 0.0, 0.0
    cargo, arrival = route.load, p.opening
    km = km_since_stop = energy = penalty = 0.0
    for at in range(route.end):
        visit, origin, target = visits[at], path[at], path[at + 1]
        leg_km, hours = p.km[origin, target], leg_hours(p, origin, target)
        leg = leg_energy(kind, leg_km, hours, cargo)
        visit.site, visit.cargo, visit.arrival = origin, cargo, arrival
        visit.km, visit.km_since_stop = km, km_since_stop
        visit.clock, visit.used, visit.spare = front
        visit.leg_km, visit.leg_hours, visit.leg_energy = leg_km, hours, leg
        km += leg_km
        energy += leg
        front = travelled(kind, front, hours, leg)
        arrival, site = front[0], p.sites[target]
        if is_charger(p, target):
            front = charged(kind, front, site, p.chargers[k, target])
            km_since_stop = 0.0
        else:
            front = served(kind, front, site)
            km_since_stop += leg_km
            cargo -= site.demand
            if kind.timed:
                penalty += window_cost(p, site, arrival)
    running = kind.km_cost * km + kind.energy_cost * energy + kind.driver_cost * (arrival - p.opening)
    route.km, route.energy = km, energy
    route.cost = kind.fixed_cost + running + penalty if front[0] < NEVER else NEVER

    back, relief, last = home(kind, p.sites[0]), 0.0, visits[route.end]
    last.site, last.arrival, last.relief = 0, arrival, 0.0
    last.arrive_by, last.charged_by, last.used_max, last.h_per_kwh = back
    for at in range(route.end - 1, 0, -1):
        visit, site = visits[at], p.sites[path[at]]
        back = before_leg(back, visit.leg_hours, visit.leg_energy)
        if is_charger(p, path[at]):
            back = before_charging(kind, back, site, p.chargers[k, path[at]])
        else:
            back = before_service(back, site, site.service)
            if kind.timed:
                relief += p.early_cost * max(0.0, site.earliest - visit.arrival)
        visit.arrive_by, visit.charged_by, visit.used_max, visit.h_per_kwh = back
        visit.relief = relief


@kernel
def set_customers(s: State, r: int, k: int, end: int, bound: float) -> bool:
    """Make `p.order` route `r` with the best stops, if that costs less than the bound."""
    p = s.problem
    if end < 2:
        return set_route(s, r, k, 0)
    return place_stations(p, k, end, bound) < NEVER and set_route(s, r, k, p.path_end)


@kernel
def replace_stops(s: State, r: int, k: int, bound: float) -> bool:
    """Give the route's customers to a vehicle of kind `k` with the best stops, if that is under the bound."""
    route = s.routes[r]
    return set_customers(s, r, k, take_customers(s.problem, s.paths[route.row], route.end), bound)


@kernel
def tidy_stops(s: State, r: int) -> bool:
    """Drop the stops that a change made useless and move others to nearer chargers. True if feasible."""
    p, route = s.problem, s.routes[r]
    k = route.kind
    if p.kinds[k].policy < FULL:
        return route.cost < NEVER
    at = route.end - 1
    while at > 0 and route.stops > 0:
        path = s.paths[route.row]
        if p.early_cost > 0 and route.cost == NEVER:
            at, better = needless_stop(p, k, path, route.end), 0
            if at == 0:
                break
        else:
            while at > 0 and not is_charger(p, path[at]):
                at -= 1
            better = _better_stop(s, route, at) if at > 0 else -1
        if better >= 0:
            end = route.end if better else route.end - 1
            for position in range(end + 1):
                p.path[position] = path[position + 1 if position >= at and not better else position]
            if better:
                p.path[at] = better
            if p.kinds[k].plain or route.cost == NEVER or price(p, k, p.path, end) <= route.cost:
                set_route(s, r, k, end)
                if p.early_cost > 0 and route.cost == NEVER:
                    at = route.end
        at -= 1
    return route.cost < NEVER


@inlined
def _better_stop(s: State, route: Record, at: int) -> int:
    """A charger with a shorter detour than the stop at this position, 0 if none is needed, else -1."""
    p, k, visits = s.problem, route.kind, s.visits[route.row]
    kind, before, after = p.kinds[k], visits[at - 1], visits[at + 1]
    origin, target = before.site, after.site
    now = before.leg_km + visits[at].leg_km
    energy = energy_between(p, kind, origin, target, before.cargo)
    direct = joins(front_of(before), leg_hours(p, origin, target), energy, back_of(after))
    if direct and p.km[origin, target] <= now + GAIN:
        return 0
    row = p.arc_stations[stations_between(p, k, origin, target)]
    for column in range(1, ARC_ROW):
        station = row[column]
        if station == 0 or p.km[origin, station] + p.km_into[target, station] > now - GAIN:
            break
        if joins_by(p, k, front_of(before), origin, station, target, before.cargo, back_of(after)):
            return station
    return -1


@inlined
def joins_by(
    p: Problem, k: int, front: Front, origin: int, station: int, target: int, cargo: float, back: Back
) -> bool:
    """Whether a front and a back make a feasible route with a stop between them."""
    kind = p.kinds[k]
    front = travelled(
        kind, front, leg_hours(p, origin, station), energy_between(p, kind, origin, station, cargo)
    )
    front = charged(kind, front, p.sites[station], p.chargers[k, station])
    return joins(front, leg_hours(p, station, target), energy_between(p, kind, station, target, cargo), back)


@inlined
def remove_customer(s: State, customer: int) -> None:
    s.route_of[customer] = -1
    s.removed[s.removed_count] = customer
    s.removed_count += 1


@kernel
def dissolve(s: State, r: int) -> None:
    """Free the route and add its customers to the removed ones."""
    route = s.routes[r]
    for site in s.paths[route.row, 1 : max(route.end, 1)]:
        if not is_charger(s.problem, site) and s.route_of[site] == r:
            remove_customer(s, site)
    set_route(s, r, route.kind, 0)


@kernel
def undo(s: State, cost: float) -> None:
    """Put back the routes that this iteration touched, and the solution's cost."""
    for customer in s.absent[: s.absent_count]:
        s.route_of[customer] = -1
    for r in s.touched[: s.touched_count]:
        _count_route(s, s.routes[r], -1)
        s.routes[r] = s.before[r]
        route = s.routes[r]
        _count_route(s, route, 1)
        for site in s.paths[route.row, : route.end]:
            s.route_of[site] = r
    s.cost = cost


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
    """The price of the overload that the customer would add to the route; NEVER if that is too much."""
    payload = s.problem.kinds[route.kind].payload
    over = route.load + s.problem.sites[customer].demand - payload
    if over <= 0:
        return 0.0
    return s.overload_cost * (over - route.overload) if over <= s.most_overload * payload else NEVER


@inlined
def free_route(s: State) -> int:
    """The first unused route. There is one as long as the fleet is under its limit."""
    r = 0
    while s.routes[r].end > 0:
        r += 1
    return r


@inlined
def can_open(s: State, k: int) -> bool:
    return s.vehicles < s.vehicle_limit and s.used[k] < s.problem.kinds[k].count
