"""The front and the back of a route at each of its visits."""

from evrp_cli.search.arrays.day_problem import DayRoundProblem
from evrp_cli.search.arrays.problem import (
    NEVER,
    UNLIMITED,
    Problem,
    RoundProblem,
    cargo_after,
    earliest_departure,
    energy_between,
    is_charger,
    is_reload,
    leg_energy,
    leg_hours,
)
from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.structs import Array, Record
from evrp_cli.search.route.segments import (
    departure,
    latest_arrival,
    service_start,
    usual_pay,
    window_cost,
)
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


@inlined
def front_of(visit: Record) -> Front:
    return Front(visit.clock, visit.used, visit.spare)


@inlined
def back_of(visit: Record) -> Back:
    return Back(visit.arrive_by, visit.charged_by, visit.used_max, visit.h_per_kwh)


@inlined
def summarise_by_distance(p: Problem, route: Record, path: Array, visits: Array) -> None:
    """With no battery and no soft window, insertion reads only these fields. The cost leaves out pay."""
    clock, km, late = earliest_departure(p), 0.0, False
    for at in range(route.end):
        visit, site = visits[at], p.sites[path[at + 1]]
        visit.site, visit.clock, visit.early_cost_after, visit.km = path[at], clock, 0.0, km
        visit.leg_km, visit.leg_hours = p.km[path[at], path[at + 1]], leg_hours(p, path[at], path[at + 1])
        km += visit.leg_km
        clock += visit.leg_hours
        late |= clock > site.due
        clock = departure(site, clock)
        if isinstance(p, DayRoundProblem) and is_reload(p, path[at + 1]):
            clock = max(clock, p.loading.releases[at + 1])
    last = visits[route.end]
    last.site, last.early_cost_after, last.arrive_by = path[route.end], 0.0, p.sites[path[route.end]].due
    last.km, arrive_by = km, last.arrive_by
    for at in range(route.end - 1, 0, -1):
        visit = visits[at]
        arrive_by = visit.arrive_by = latest_arrival(p.sites[path[at]], visit.leg_hours, arrive_by)
    vehicle = p.vehicle_types[route.vehicle_type]
    route.km, route.cost = km, NEVER if late else vehicle.fixed_cost + vehicle.empty_cost_per_km * km


@inlined
def summarise(p: Problem, route: Record, path: Array, visits: Array) -> None:
    """Every field of the visits. The route's cost is exact with no stop, or if `summaries_exact`."""
    vehicle_type, vehicle = route.vehicle_type, p.vehicle_types[route.vehicle_type]
    start = earliest_departure(p)
    front = Front(start, vehicle.start_used, 0.0)
    cargo, arrival = route.load, start
    if isinstance(p, RoundProblem):
        cargo = p.loading.cargoes[0]
    km = km_since_stop = km_before_trip = energy = penalty = 0.0
    for at in range(route.end):
        visit, origin, target = visits[at], path[at], path[at + 1]
        leg_km, hours = p.km[origin, target], leg_hours(p, origin, target)
        leg = leg_energy(p, vehicle, target, leg_km, hours, cargo)
        visit.site, visit.cargo, visit.arrival = origin, cargo, arrival
        visit.km, visit.km_since_stop = km - km_before_trip, km_since_stop
        visit.clock, visit.used, visit.spare = front
        visit.leg_km, visit.leg_hours, visit.leg_energy = leg_km, hours, leg
        km += leg_km
        energy += leg
        front = travelled(vehicle, front, hours, leg)
        arrival, site = front.clock, p.sites[target]
        if is_charger(p, target):
            front = charged(vehicle, front, site, p.chargers[vehicle_type, target])
            km_since_stop = 0.0
        else:
            front = served(vehicle, front, site)
            km_since_stop += leg_km
            if vehicle.prices_time:
                penalty += window_cost(p, site, arrival)
        cargo = cargo_after(p, cargo, path, at + 1)
        if isinstance(p, RoundProblem) and is_reload(p, target):
            km_before_trip, km_since_stop = km, 0.0
    running = vehicle.cost_per_km * km + vehicle.energy_cost * energy + usual_pay(vehicle, arrival - start)
    route.km, route.energy = km, energy
    route.cost = vehicle.fixed_cost + running + penalty if front.clock < NEVER else NEVER

    back, early_cost, last = home(vehicle, p.sites[path[route.end]]), 0.0, visits[route.end]
    last.site, last.arrival, last.early_cost_after = path[route.end], arrival, 0.0
    last.arrive_by, last.charged_by, last.used_max, last.h_per_kwh = back
    rising, falling = usual_pay(vehicle, 1.0), 0.0  # what an hour's delay adds, and the most it saves
    last.km, last.delay_price = km - km_before_trip, rising
    for at in range(route.end - 1, 0, -1):
        visit, site = visits[at], p.sites[path[at]]
        back = before_leg(back, visit.leg_hours, visit.leg_energy)
        if is_charger(p, path[at]):
            back = before_charging(vehicle, back, site, p.chargers[vehicle_type, path[at]])
        else:
            back = before_service(back, site, site.service)
            if vehicle.prices_time:
                early_cost += p.early_cost_per_h * max(0.0, site.earliest - visit.arrival)
                falling += p.early_cost_per_h * (visit.arrival < site.earliest)
                rising += p.late_cost_per_h * (visit.arrival >= site.latest)
        rising *= visit.arrival >= service_start(site, visit.arrival)  # a wait takes up the delay
        visit.arrive_by, visit.charged_by, visit.used_max, visit.h_per_kwh = back
        visit.early_cost_after, visit.delay_price = early_cost, rising - falling


@inlined
def joins_by(
    p: Problem,
    vehicle_type: int,
    front: Front,
    origin: int,
    charger: int,
    target: int,
    cargo: float,
    back: Back,
) -> bool:
    """Whether a front and a back make a feasible route with a stop between them."""
    vehicle = p.vehicle_types[vehicle_type]
    front = travelled(
        vehicle, front, leg_hours(p, origin, charger), energy_between(p, vehicle, origin, charger, cargo)
    )
    front = charged(vehicle, front, p.sites[charger], p.chargers[vehicle_type, charger])
    return joins(
        front, leg_hours(p, charger, target), energy_between(p, vehicle, charger, target, cargo), back
    )


@inlined
def loaded_front(vehicle: Record, visit: Record, demand: float) -> Front:
    """The visit's front with more cargo aboard since the last stop. Earlier legs are left to costing."""
    return Front(visit.clock, visit.used + vehicle.per_km_t * demand * visit.km_since_stop, visit.spare)


@inlined
def _legs_by(
    p: Problem, vehicle: Record, visits: Array, at: int, customer: int
) -> tuple[float, float, float, float]:
    """Hours and energy to a customer after this position, and on from it."""
    before, after = visits[at], visits[at + 1]
    hours_in = p.times_into[customer, before.site] * p.time_scale
    hours_out = p.times[customer, after.site] * p.time_scale
    cargo, onward_cargo = before.cargo + p.sites[customer].demand, before.cargo
    if isinstance(p, RoundProblem):
        onward_cargo += p.orders[customer].pickup
    energy_in = leg_energy(p, vehicle, customer, p.km_into[customer, before.site], hours_in, cargo)
    return (
        hours_in,
        energy_in,
        hours_out,
        leg_energy(p, vehicle, after.site, p.km[customer, after.site], hours_out, onward_cargo),
    )


@inlined
def added_energy(p: Problem, vehicle: Record, visits: Array, at: int, customer: int) -> float:
    _, energy_in, _, energy_out = _legs_by(p, vehicle, visits, at, customer)
    carrying = vehicle.per_km_t * p.sites[customer].demand * visits[at].km
    return energy_in + energy_out - visits[at].leg_energy + carrying


@inlined
def fits_battery(p: Problem, vehicle: Record, visits: Array, at: int, customer: int) -> bool:
    """Whether the route's stops can stay as they are with a customer after this position."""
    if vehicle.usable_kwh == UNLIMITED:
        return True
    site = p.sites[customer]
    hours_in, energy_in, hours_out, energy_out = _legs_by(p, vehicle, visits, at, customer)
    front = travelled(vehicle, loaded_front(vehicle, visits[at], site.demand), hours_in, energy_in)
    return joins(served(vehicle, front, site), hours_out, energy_out, back_of(visits[at + 1]))


@inlined
def first_in_time(visits: Array, end: int, leaving: float) -> int:
    """A position before which no next visit can be reached by a vehicle leaving then, by bisection."""
    low, high = 0, end
    while high - low > 8:
        middle = (low + high) // 2
        if visits[middle].arrive_by < leaving:
            low = middle
        else:
            high = middle
    return low
