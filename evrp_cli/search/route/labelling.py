"""The cheapest charging stops for a fixed order of customers, by labelling."""

from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.route.leg_chargers import LEG_ROW, chargers_between
from evrp_cli.search.route.problem import (
    NEVER,
    PARTIAL,
    UNLIMITED,
    Problem,
    energy_between,
    is_charger,
    leg_energy,
    leg_hours,
    window_cost,
)
from evrp_cli.search.route.scheduling import path_cost
from evrp_cli.search.route.summaries import Front, charged, served, travelled

# How hard to look: each leg's best few chargers; all chargers in chains of any length; or every short chain
# with no label dropped for being dominated, which is not safe when time has a price or chargers differ.
NEARBY, EVERY_CHARGER, EVERY_LABEL = range(3)

FRONTIER_WIDTH = 512
_NEARBY_WIDTH = 24
_GAIN = 1e-9
_LABEL_WORK = 50  # making a label and perhaps costing it, in comparisons of two labels


@kernel
def label_stops(p: Problem, vehicle_type: int, end: int, bound: float, depth: int) -> float:
    """The cost of the best path through `p.order` if it is under the bound, else NEVER.

    The path goes to `p.path` and its end to `p.path_end`; both stay as they were if there is none.
    """
    vehicle, labels = p.vehicle_types[vehicle_type], p.labels
    _bound_remainders(p, vehicle_type, end, depth)
    start = labels[0]
    start.cost, start.km, start.clock, start.used, start.spare = vehicle.fixed_cost, 0.0, p.opening, 0.0, 0.0
    start.since_stop, start.must_use, start.site, start.parent, start.chain = 0.0, -1.0, 0, -1, 0
    # Column 0 of a frontier is its size. `leaving` has the labels at one customer and the chargers after it.
    leaving, arrived = p.frontier[0], p.frontier[1]
    leaving[0], leaving[1] = 1, 0
    p.label_count = 1
    longest_chain = 2 if depth != EVERY_CHARGER else len(p.sites)
    for at in range(1, end + 1):
        target, rest = p.order[at], p.remainders[at - 1]
        arrived[0] = 0
        next_label = 1
        while next_label <= leaving[0]:
            parent = leaving[next_label]
            label = labels[parent]
            next_label += 1
            _extend(p, vehicle_type, parent, target, at, end, bound, depth, arrived)
            if label.chain >= longest_chain:
                continue
            if depth != NEARBY:
                for charger in range(p.customers + 1, len(p.sites)):
                    if p.chargers[vehicle_type, charger].usable and charger != label.site:
                        _extend(p, vehicle_type, parent, charger, at, end, bound, depth, leaving)
            elif label.chain > 0 or label.used + rest.energy > vehicle.usable_kwh:
                row = p.leg_chargers[chargers_between(p, vehicle_type, label.site, target)]
                for column in range(1, LEG_ROW):
                    if row[column] == 0 or not _extend(
                        p, vehicle_type, parent, row[column], at, end, bound, depth, leaving
                    ):
                        break
        if arrived[0] == 0:
            return NEVER
        leaving, arrived = arrived, leaving
    best = NEVER
    for entry in range(1, leaving[0] + 1):
        if labels[leaving[entry]].cost < min(best, bound):
            best = min(best, _finish(p, vehicle_type, leaving[entry], min(best, bound)))
    return best


@kernel
def _bound_remainders(p: Problem, vehicle_type: int, end: int, depth: int) -> None:
    """What is left after each position if the vehicle drives straight on: no path with stops needs less."""
    vehicle, last = p.vehicle_types[vehicle_type], p.remainders[end]
    last.cargo = last.cost = last.energy = last.hours = 0.0
    last.arrive_by, last.detour = p.sites[0].due, UNLIMITED
    last.charged_by = last.arrive_by + vehicle.h_per_kwh * vehicle.usable_kwh
    for at in range(end - 1, -1, -1):
        origin, target = p.order[at], p.order[at + 1]
        here, after, site = p.remainders[at], p.remainders[at + 1], p.sites[origin]
        here.cargo = after.cargo + p.sites[target].demand
        km, hours, detour = 0.0, 0.0, 0.0
        if depth == NEARBY:  # deeper looks allow for matrices in which a charger is a short cut
            km, hours = p.km[origin, target], leg_hours(p, origin, target)
            nearest = p.leg_chargers[chargers_between(p, vehicle_type, origin, target), 1]
            detour = p.km[origin, nearest] + p.km_into[target, nearest] - km if nearest else UNLIMITED
        energy = leg_energy(vehicle, km, hours, here.cargo)
        here.cost = after.cost + vehicle.cost_per_km * km + vehicle.energy_cost * energy
        here.energy = after.energy + energy
        here.hours = after.hours + hours + site.service
        here.detour = min(after.detour, vehicle.empty_cost_per_km * max(0.0, detour))
        here.arrive_by = min(site.due, after.arrive_by - hours - site.service)
        here.charged_by = min(
            site.due + vehicle.h_per_kwh * vehicle.usable_kwh,
            after.charged_by - hours - site.service - vehicle.h_per_kwh * energy,
        )


@kernel
def _extend(
    p: Problem,
    vehicle_type: int,
    parent: int,
    target: int,
    at: int,
    end: int,
    bound: float,
    depth: int,
    frontier: Record,
) -> bool:
    """Add the label that drives on to `target`, position `at` or a charger before it, if it is any use.

    Returns False if cost alone rules it out, which then also rules out any longer detour.
    """
    vehicle = p.vehicle_types[vehicle_type]
    old, site, rest = p.labels[parent], p.sites[target], p.remainders[at]
    cargo = p.remainders[at - 1].cargo
    km, hours = p.km[old.site, target], leg_hours(p, old.site, target)
    energy = leg_energy(vehicle, km, hours, cargo)
    cost = old.cost + vehicle.cost_per_km * km + vehicle.energy_cost * energy
    stopping = is_charger(p, target)
    onward_km = onward_hours = 0.0
    if stopping and depth == NEARBY:
        onward_km, onward_hours = (
            p.km_into[p.order[at], target],
            p.times_into[p.order[at], target] * p.time_scale,
        )
    least = cost + rest.cost + vehicle.empty_cost_per_km * onward_km
    if least >= bound:
        return False
    front = travelled(vehicle, Front(old.clock, old.used, old.spare), hours, energy)
    arrival = front.clock
    if (
        arrival + onward_hours > rest.arrive_by
        or old.km + km > vehicle.max_km
        or p.label_count == len(p.labels)
    ):
        return True
    if (
        arrival + onward_hours + vehicle.h_per_kwh * (front.used + vehicle.per_km * onward_km)
        > rest.charged_by + _GAIN
    ):
        return True
    since_stop, must_use = old.since_stop + energy, old.must_use
    if p.early_cost_per_h > 0:
        if old.chain > 0:  # what the battery must use before the next stop for the last one to be needed
            before = p.labels[old.parent]
            straight = before.since_stop + energy_between(p, vehicle, before.site, target, cargo)
            must_use = vehicle.usable_kwh - straight + energy
        if (stopping or target == 0) and since_stop <= must_use:
            return True
    if stopping:
        front = charged(vehicle, front, site, p.chargers[vehicle_type, target])
        since_stop, must_use = 0.0, -1.0
    else:
        front = served(vehicle, front, site)
        if vehicle.timed:
            # Longer partial charges may yet save the early cost, so their labels leave it out.
            cost += window_cost(
                p, site, max(arrival, site.earliest) if vehicle.policy == PARTIAL else arrival
            )
            driver = vehicle.driver_cost_per_h * (arrival + rest.hours - p.opening)
            least = cost + rest.cost + driver
            cost += driver if target == 0 else 0.0
        if front.used - front.spare + rest.energy > vehicle.usable_kwh:
            least += rest.detour
    if least >= bound or front.clock >= NEVER:
        return True
    new = p.labels[p.label_count]
    new.cost, new.km, new.since_stop, new.must_use = cost, old.km + km, since_stop, must_use
    new.clock, new.used, new.spare = front
    new.site, new.parent, new.chain = target, parent, old.chain + 1 if stopping else 0
    _admit(p, vehicle_type, new, end - at, depth, frontier)
    return True


@inlined
def _admit(
    p: Problem, vehicle_type: int, new: Record, customers_left: int, depth: int, frontier: Record
) -> None:
    vehicle = p.vehicle_types[vehicle_type]
    # The most that an hour's lead can come to cost in early arrivals.
    lead_cost = (
        0.0 if vehicle.policy == PARTIAL else p.early_cost_per_h * min(customers_left, 1 if p.waits else 1000)
    )
    if depth != NEARBY:
        p.deep_allowance -= frontier[0] + _LABEL_WORK
    kept = dearest = 0
    for entry in range(1, frontier[0] + 1):
        other = p.labels[frontier[entry]]
        if other.site == new.site and depth != EVERY_LABEL:
            if kept == entry - 1 and _dominates(p, vehicle, other, new, lead_cost):
                return
            # A frontier with chargers is being read as a queue, so its entries must stay where they are.
            if new.chain == 0 and _dominates(p, vehicle, new, other, lead_cost):
                continue
        kept += 1
        frontier[kept] = frontier[entry]
        if dearest == 0 or other.cost > p.labels[frontier[dearest]].cost:
            dearest = kept
    width = FRONTIER_WIDTH - 1
    if new.chain == 0:
        width = _NEARBY_WIDTH if depth == NEARBY else FRONTIER_WIDTH // 4
    if kept < width:
        kept += 1
        frontier[kept] = p.label_count
        p.label_count += 1
    elif new.chain == 0 and new.cost < p.labels[frontier[dearest]].cost:
        frontier[dearest] = p.label_count
        p.label_count += 1
    frontier[0] = kept


@inlined
def _dominates(p: Problem, vehicle: Record, one: Record, other: Record, lead_cost: float) -> bool:
    if one.cost > other.cost + _GAIN or one.used - one.spare > other.used - other.spare + _GAIN:
        return False
    if vehicle.max_km < UNLIMITED and one.km > other.km + _GAIN:
        return False
    if not (p.has_deadlines or vehicle.timed):
        return True
    lead = other.clock - one.clock
    return (
        lead >= -_GAIN
        and lead + vehicle.h_per_kwh * (other.used - one.used) >= -_GAIN
        and one.cost + lead_cost * lead <= other.cost + _GAIN
    )


@kernel
def _finish(p: Problem, vehicle_type: int, last: int, bound: float) -> float:
    """Cost the label's path, and keep it if it is under the bound."""
    end, label = 0, last
    while label != 0:
        end, label = end + 1, p.labels[label].parent
    if end >= len(p.trial):
        return NEVER
    label = last
    for at in range(end, 0, -1):
        p.trial[at], label = p.labels[label].site, p.labels[label].parent
    plain = p.vehicle_types[vehicle_type].plain
    cost = p.labels[last].cost if plain else path_cost(p, vehicle_type, p.trial, end)
    if cost >= bound:
        return NEVER
    for at in range(end + 1):
        p.path[at] = p.trial[at]
    p.path_end = end
    return cost
