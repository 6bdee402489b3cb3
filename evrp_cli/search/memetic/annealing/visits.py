"""The front and the back of a route at each of its visits."""

from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.structs import Array, Record
from evrp_cli.search.route.problem import (
    NEVER,
    Problem,
    energy_between,
    is_charger,
    leg_energy,
    leg_hours,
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
def summarise_plainly(p: Problem, route: Record, path: Array, visits: Array) -> None:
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
    vehicle = p.vehicle_types[route.vehicle_type]
    route.km, route.cost = km, NEVER if late else vehicle.fixed_cost + vehicle.empty_cost_per_km * km


@inlined
def summarise(p: Problem, route: Record, path: Array, visits: Array) -> None:
    vehicle_type, vehicle = route.vehicle_type, p.vehicle_types[route.vehicle_type]
    front = Front(p.opening, 0.0, 0.0)
    cargo, arrival = route.load, p.opening
    km = km_since_stop = energy = penalty = 0.0
    for at in range(route.end):
        visit, origin, target = visits[at], path[at], path[at + 1]
        leg_km, hours = p.km[origin, target], leg_hours(p, origin, target)
        leg = leg_energy(vehicle, leg_km, hours, cargo)
        visit.site, visit.cargo, visit.arrival = origin, cargo, arrival
        visit.km, visit.km_since_stop = km, km_since_stop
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
            cargo -= site.demand
            if vehicle.timed:
                penalty += window_cost(p, site, arrival)
    running = (
        vehicle.cost_per_km * km
        + vehicle.energy_cost * energy
        + vehicle.driver_cost_per_h * (arrival - p.opening)
    )
    route.km, route.energy = km, energy
    route.cost = vehicle.fixed_cost + running + penalty if front.clock < NEVER else NEVER

    back, relief, last = home(vehicle, p.sites[0]), 0.0, visits[route.end]
    last.site, last.arrival, last.relief = 0, arrival, 0.0
    last.arrive_by, last.charged_by, last.used_max, last.h_per_kwh = back
    for at in range(route.end - 1, 0, -1):
        visit, site = visits[at], p.sites[path[at]]
        back = before_leg(back, visit.leg_hours, visit.leg_energy)
        if is_charger(p, path[at]):
            back = before_charging(vehicle, back, site, p.chargers[vehicle_type, path[at]])
        else:
            back = before_service(back, site, site.service)
            if vehicle.timed:
                relief += p.early_cost_per_h * max(0.0, site.earliest - visit.arrival)
        visit.arrive_by, visit.charged_by, visit.used_max, visit.h_per_kwh = back
        visit.relief = relief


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
