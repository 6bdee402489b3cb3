"""The cheapest charging stops for a fixed order of customers, by labelling."""

from evrp_cli.search.arrays.day_problem import BreakProblem, DayProblem
from evrp_cli.search.arrays.problem import (
    NEVER,
    PARTIAL,
    UNLIMITED,
    Problem,
    RoundProblem,
    earliest_departure,
    energy_between,
    is_charger,
    is_open_end,
    is_overworked,
    leg_energy,
    leg_hours,
)
from evrp_cli.search.arrays.scratch import LEG_ROW
from evrp_cli.search.day.day_labels import extend_in_day
from evrp_cli.search.day.spells import is_too_long
from evrp_cli.search.kernel.compiling import kernel
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.route.frontier import EVERY_CHARGER, NEARBY, admit
from evrp_cli.search.route.rounds import load_trips
from evrp_cli.search.route.segments import latest_arrival, usual_pay, window_cost
from evrp_cli.search.route.summaries import Front, charged, served, travelled
from evrp_cli.search.stops.leg_chargers import chargers_between
from evrp_cli.search.stops.scheduling import path_cost

_GAIN = 1e-9
_WORK_PER_LABEL = 20  # legs that could be costed in the time that it takes to extend one


@kernel
def label_stops(p: Problem, vehicle_type: int, end: int, bound: float, depth: int) -> float:
    """The cost of the best path through `p.scratch.order` if it is under the bound, else NEVER.

    The path and its end go to `p.scratch`; both stay as they were if there is none.
    """
    vehicle, labels = p.vehicle_types[vehicle_type], p.labelling.labels
    if isinstance(p, RoundProblem):
        load_trips(p, vehicle_type, p.scratch.order, end)
    _bound_remainders(p, vehicle_type, end, depth)
    start = labels[0]
    start.cost, start.km, start.clock = vehicle.fixed_cost, 0.0, earliest_departure(p)
    start.used, start.spare = vehicle.start_used, 0.0
    start.since_stop, start.must_use, start.site, start.parent, start.chain = (
        0.0,
        -1.0,
        p.scratch.order[0],
        -1,
        0,
    )
    if isinstance(p, BreakProblem):
        start.rests = 0
    # Column 0 of a frontier is its size. `leaving` has the labels at one customer and the chargers after it.
    leaving, arrived = p.labelling.frontier[0], p.labelling.frontier[1]
    leaving[0], leaving[1] = 1, 0
    p.labelling.label_count = 1
    longest_chain = 2 if depth != EVERY_CHARGER else len(p.sites)
    for at in range(1, end + 1):
        target, rest = p.scratch.order[at], p.labelling.remainders[at - 1]
        arrived[0] = 0
        next_label = 1
        while next_label <= leaving[0]:
            parent = leaving[next_label]
            label = labels[parent]
            next_label += 1
            _extend(p, vehicle_type, parent, target, at, end, bound, depth, arrived)
            if label.chain >= longest_chain or (isinstance(p, RoundProblem) and is_open_end(p, target)):
                continue
            if depth != NEARBY:
                for charger in range(p.customers + 1, len(p.sites)):
                    if (
                        p.chargers[vehicle_type, charger].usable
                        and charger != label.site
                        and charger != target
                    ):
                        _extend(p, vehicle_type, parent, charger, at, end, bound, depth, leaving)
            elif (
                label.chain > 0
                or label.used + rest.energy > vehicle.usable_kwh
                or vehicle.has_cheaper_charger
                or (
                    isinstance(p, BreakProblem)
                    and is_too_long(p, vehicle_type, leg_hours(p, label.site, target))
                )
            ):
                row = p.labelling.leg_chargers[chargers_between(p, vehicle_type, label.site, target)]
                for column in range(1, LEG_ROW):
                    if row[column] == 0 or not _extend(
                        p, vehicle_type, parent, row[column], at, end, bound, depth, leaving
                    ):
                        break
        p.scratch.work += _WORK_PER_LABEL * leaving[0]
        if arrived[0] == 0:
            return NEVER
        leaving, arrived = arrived, leaving
    best = NEVER
    for entry in range(1, leaving[0] + 1):
        if best < NEVER and is_overworked(p, 2):
            break
        if labels[leaving[entry]].cost < min(best, bound):
            best = min(best, _finish(p, vehicle_type, leaving[entry], min(best, bound)))
    return best


@kernel
def _bound_remainders(p: Problem, vehicle_type: int, end: int, depth: int) -> None:
    """What is left after each position if the vehicle drives straight on: no path with stops needs less."""
    vehicle, last = p.vehicle_types[vehicle_type], p.labelling.remainders[end]
    last.cargo = last.cost = last.energy = last.hours = last.driving = 0.0
    last.arrive_by, last.detour = p.sites[p.scratch.order[end]].due, UNLIMITED
    last.charged_by = last.arrive_by + vehicle.h_per_kwh * vehicle.usable_kwh
    for at in range(end - 1, -1, -1):
        origin, target = p.scratch.order[at], p.scratch.order[at + 1]
        here, after, site = p.labelling.remainders[at], p.labelling.remainders[at + 1], p.sites[origin]
        here.cargo = after.cargo + p.sites[target].demand
        if isinstance(p, RoundProblem):
            here.cargo = p.loading.cargoes[at]
        km, hours, detour = 0.0, 0.0, 0.0
        if depth == NEARBY:  # deeper looks allow for matrices in which a charger is a short cut
            km, hours = p.km[origin, target], leg_hours(p, origin, target)
            nearest = p.labelling.leg_chargers[chargers_between(p, vehicle_type, origin, target), 1]
            detour = p.km[origin, nearest] + p.km_into[target, nearest] - km if nearest else UNLIMITED
        energy = leg_energy(p, vehicle, target, km, hours, here.cargo)
        here.cost = after.cost + vehicle.cost_per_km * km + vehicle.energy_cost * energy
        here.energy = after.energy + energy
        here.hours = after.hours + hours + site.service
        here.driving = after.driving + hours
        here.detour = min(after.detour, vehicle.empty_cost_per_km * max(0.0, detour))
        here.arrive_by = latest_arrival(site, hours, after.arrive_by)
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
    if isinstance(p, DayProblem):
        return extend_in_day(p, vehicle_type, parent, target, at, end, bound, depth, frontier)
    vehicle = p.vehicle_types[vehicle_type]
    old, site, rest = p.labelling.labels[parent], p.sites[target], p.labelling.remainders[at]
    cargo = p.labelling.remainders[at - 1].cargo
    km, hours = p.km[old.site, target], leg_hours(p, old.site, target)
    energy = leg_energy(p, vehicle, target, km, hours, cargo)
    cost = old.cost + vehicle.cost_per_km * km + vehicle.energy_cost * energy
    stopping = is_charger(p, target)
    onward_km = onward_hours = 0.0
    if stopping and depth == NEARBY:
        onward_km = p.km_into[p.scratch.order[at], target]
        onward_hours = p.times_into[p.scratch.order[at], target] * p.time_scale
    least = cost + rest.cost + vehicle.empty_cost_per_km * onward_km
    if least >= bound:
        return False
    front = travelled(vehicle, Front(old.clock, old.used, old.spare), hours, energy)
    arrival = front.clock
    if (
        arrival + onward_hours > rest.arrive_by
        or old.km + km > vehicle.max_km
        or p.labelling.label_count == len(p.labelling.labels)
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
            before = p.labelling.labels[old.parent]
            straight = before.since_stop + energy_between(p, vehicle, before.site, target, cargo)
            must_use = vehicle.usable_kwh - straight + energy
        if (stopping or at == end) and since_stop <= must_use:
            return True
    if stopping:
        front = charged(vehicle, front, site, p.chargers[vehicle_type, target])
        since_stop, must_use = 0.0, -1.0
    else:
        front = served(vehicle, front, site)
        if vehicle.prices_time:
            # Longer partial charges may yet save the early cost, so their labels leave it out.
            cost += window_cost(
                p, site, max(arrival, site.earliest) if vehicle.policy == PARTIAL else arrival
            )
            driver = usual_pay(vehicle, arrival + rest.hours - earliest_departure(p))
            least = cost + rest.cost + driver
            cost += driver if at == end else 0.0
        if front.used - front.spare + rest.energy > vehicle.usable_kwh:
            least += rest.detour
    if least >= bound or front.clock >= NEVER:
        return True
    new = p.labelling.labels[p.labelling.label_count]
    new.cost, new.km, new.since_stop, new.must_use = cost, old.km + km, since_stop, must_use
    new.clock, new.used, new.spare = front
    new.site, new.parent, new.chain = target, parent, old.chain + 1 if stopping else 0
    admit(p, vehicle_type, new, end - at, depth, frontier)
    return True


@kernel
def _finish(p: Problem, vehicle_type: int, last: int, bound: float) -> float:
    """Cost the label's path, and keep it if it is under the bound."""
    end, label = 0, last
    while label != 0:
        end, label = end + 1, p.labelling.labels[label].parent
    if end >= len(p.labelling.trial):
        return NEVER
    label = last
    for at in range(end, -1, -1):
        p.labelling.trial[at], label = p.labelling.labels[label].site, p.labelling.labels[label].parent
    exact = p.vehicle_types[vehicle_type].summaries_exact
    cost = p.labelling.labels[last].cost if exact else path_cost(p, vehicle_type, p.labelling.trial, end)
    if cost >= bound:
        return NEVER
    for at in range(end + 1):
        p.scratch.path[at] = p.labelling.trial[at]
    p.scratch.path_end = end
    return cost
