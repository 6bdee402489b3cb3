"""Fitting a path to its vehicle's depot, and working out what its trips carry."""

from evrp_cli.search.arrays.problem import RoundProblem, is_charger, is_open_end, is_reload
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Array


@kernel
def attach_to_depot(p: RoundProblem, vehicle_type: int, path: Array, end: int) -> None:
    """Put the vehicle's own depot at the path's ends and reloads. The path may come from another depot."""
    own = p.rounds[vehicle_type]
    path[0], path[end] = own.start, own.finish
    for at in range(1, end if own.reload > 0 else 0):
        if is_reload(p, path[at]):
            path[at] = own.reload


@kernel
def load_trips(p: RoundProblem, vehicle_type: int, path: Array, end: int) -> bool:
    """Write to `p.loading` what the path's trips carry and when their goods are released.

    False if it breaks a rule on places or loads. With simple loads the payload is left to the search.
    """
    own, loading = p.rounds[vehicle_type], p.loading
    allowed, cargoes = p.allowed[vehicle_type], loading.cargoes
    payload = p.vehicle_types[vehicle_type].payload
    valid = own.opening <= own.closing and (not is_open_end(p, own.finish) or path[end - 1] <= p.customers)
    first, overload = 0, 0.0
    while first < end:
        last, served = first + 1, False
        cargo = volume = release = 0.0
        while last < end and not is_reload(p, path[last]):
            order = p.orders[path[last]]
            cargo = cargo + p.sites[path[last]].demand
            volume = volume + order.volume
            release = max(release, order.release)
            valid &= allowed[path[last]]
            served |= path[last] <= p.customers
            last += 1
        valid &= last == end or own.reload > 0
        peak = cargoes[first] = cargo
        for at in range(first + 1, last):
            cargo = cargoes[at] = cargo + p.orders[path[at]].pickup - p.sites[path[at]].demand
            peak = max(peak, cargo)
        overload += max(0.0, peak - payload)
        # An empty trip that charges is judged as a charging stop, by `needless_stop`.
        empty_trip = not served and last - first < end and not is_charger(p, own.reload)
        idling = empty_trip and p.early_cost_per_h > 0
        valid &= volume <= own.volume and release <= own.closing and not idling
        loading.releases[first], first = release, last
    loading.earliest_departure, loading.overload = max(own.opening, loading.releases[0]), overload
    cargoes[end] = 0.0
    return valid and (p.simple_loads or overload == 0)


@kernel
def trimmed(p: RoundProblem, vehicle_type: int, path: Array, end: int) -> int:
    """Drop the reloads that end no trip with customers, and all after an open end. Returns the new end."""
    own = p.rounds[vehicle_type]
    last = last_customer = 0
    served = False
    for at in range(1, end):
        site = path[at]
        if not is_reload(p, site) or (served and own.reload > 0):
            last += 1
            path[last] = site
            served = (served or site <= p.customers) and not is_reload(p, site)
            last_customer = last if site <= p.customers else last_customer
    last = last_customer if is_open_end(p, own.finish) else _without_last_reload(p, path, last_customer, last)
    path[0], path[last + 1] = own.start, own.finish
    return last + 1


@inlined
def _without_last_reload(p: RoundProblem, path: Array, last_customer: int, last: int) -> int:
    kept = last_customer
    for at in range(last_customer + 1, last + 1):
        if not is_reload(p, path[at]):
            kept += 1
            path[kept] = path[at]
    return kept


@inlined
def divides_customers(p: RoundProblem, path: Array, end: int, at: int) -> bool:
    """Whether this position is a reload with customers on the trips before and after it."""
    before, after = at - 1, at + 1
    while before > 0 and p.customers < path[before] < p.first_reload:
        before -= 1
    while after < end and p.customers < path[after] < p.first_reload:
        after += 1
    return is_reload(p, path[at]) and max(path[before], path[after]) <= p.customers
