"""Labels for placing stops where chargers differ in price and curve.

A stop makes a label for each step of its curve: charged to the start of that step, and able to buy the rest
of it later, once it is known how much is needed. Where the time of day makes no difference, a label's cost is
exact. Elsewhere it is a lower bound, and the paths that reach the depot are scheduled in full.
"""

from evrp_cli.search.arrays.day_problem import (
    BreakProblem,
    DayProblem,
    DayRoundProblem,
    charging_hours,
    step_at,
)
from evrp_cli.search.arrays.problem import (
    NEVER,
    PARTIAL,
    is_charger,
    is_reload,
    leg_energy,
    leg_hours,
)
from evrp_cli.search.day.reloading import free_kwh, reload_stay
from evrp_cli.search.day.spells import breaks_needed, is_too_long
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.route.frontier import EVERY_LABEL, NEARBY, admit
from evrp_cli.search.route.segments import service_start, shift_pay

_ROUNDING = 1e-9

# The last rows of `p.labelling.labels` are working space.
_ARRIVED, _TOPPED_UP = 1, 2


@inlined
def extend_in_day(
    p: DayProblem,
    vehicle_type: int,
    parent: int,
    target: int,
    at: int,
    end: int,
    bound: float,
    depth: int,
    frontier: Record,
) -> bool:
    """Add the labels that drive on to `target`. False if its distance rules it out, and any longer detour."""
    vehicle = p.vehicle_types[vehicle_type]
    old, site, rest = p.labelling.labels[parent], p.sites[target], p.labelling.remainders[at]
    km, hours, cargo = (
        p.km[old.site, target],
        leg_hours(p, old.site, target),
        p.labelling.remainders[at - 1].cargo,
    )
    energy, stopping = leg_energy(p, vehicle, target, km, hours, cargo), is_charger(p, target)
    onward_km = onward_hours = 0.0
    on_the_way = target != p.scratch.order[at]
    if on_the_way and depth == NEARBY:
        onward_km, onward_hours = (
            p.km_into[p.scratch.order[at], target],
            leg_hours(p, target, p.scratch.order[at]),
        )
    ahead = rest.cost + vehicle.empty_cost_per_km * onward_km
    hours_ahead, energy_ahead = rest.hours + onward_hours, rest.energy + vehicle.per_km * onward_km
    cost = old.cost + vehicle.cost_per_km * km + vehicle.energy_cost * energy
    if not vehicle.has_cheaper_charger and cost + ahead >= bound:
        return False
    short = old.used + energy - vehicle.usable_kwh
    if (
        short > old.spare
        or old.km + km > vehicle.max_km
        or p.labelling.label_count + 3 * p.curves.shape[2] > len(p.labelling.labels) - 3
    ):
        return True

    p.labelling.labels[len(p.labelling.labels) - _ARRIVED] = old
    new = p.labelling.labels[len(p.labelling.labels) - _ARRIVED]
    new.site, new.parent, new.chain = target, parent, old.chain + 1 if on_the_way else 0
    new.cost, new.km, new.used = cost, old.km + km, old.used + energy
    new.clock, new.paid = old.clock + hours, old.paid + hours
    if isinstance(p, BreakProblem):
        if is_too_long(p, vehicle_type, hours):
            return True
        new.rests += stopping and _spares_a_break(
            p, vehicle_type, new.paid, hours_ahead, rest.driving + onward_hours
        )
    if short > 0:
        _buy(p, vehicle_type, new, short)
    if new.clock > site.due or new.clock + onward_hours > rest.arrive_by:
        return True
    if new.h_per_kwh * new.spare > site.due - new.clock + new.idle:
        new.spare = (site.due - new.clock + new.idle) / new.h_per_kwh
    new.cost += p.late_cost_per_h * max(0.0, new.clock - site.latest)
    _wait_until(p, vehicle_type, new, service_start(site, new.clock))
    new.clock, new.paid = new.clock + site.service, new.paid + site.service
    hours_ahead -= 0.0 if stopping else site.service
    release = 0.0
    if isinstance(p, DayRoundProblem) and is_reload(p, target):
        release = 0.0 if on_the_way else p.loading.releases[at]
        if not stopping:
            _wait_until(p, vehicle_type, new, release)

    if _least_cost(p, vehicle_type, new, energy_ahead, hours_ahead) + ahead >= bound:
        return True
    if stopping:
        _stop(p, vehicle_type, energy_ahead, hours_ahead, release, bound - ahead, depth, frontier)
        return True
    if at == end:
        if new.premium < 0:
            new.cost += new.premium * new.spare
        new.cost += shift_pay(vehicle, new.paid)
    p.labelling.labels[p.labelling.label_count] = new
    admit(p, vehicle_type, p.labelling.labels[p.labelling.label_count], end - at, depth, frontier)
    return True


@inlined
def _spares_a_break(
    p: BreakProblem, vehicle_type: int, hours: float, ahead: float, driving_ahead: float
) -> bool:
    """Whether a break at a stop, after so many hours and with so many ahead, would leave fewer to take."""
    rule, driving = p.break_rules[vehicle_type], p.labelling.remainders[0].driving
    apart = breaks_needed(rule, hours, driving - driving_ahead) + breaks_needed(rule, ahead, driving_ahead)
    return apart < breaks_needed(rule, hours + ahead, driving)


@inlined
def _wait_until(p: DayProblem, vehicle_type: int, label: Record, until: float) -> None:
    waiting = max(0.0, until - label.clock)
    label.clock, label.idle = label.clock + waiting, label.idle + waiting
    label.paid += 0.0 if p.shifts[vehicle_type].chooses_departure else waiting


@inlined
def _buy(p: DayProblem, vehicle_type: int, label: Record, kwh: float) -> None:
    """Have the last stop charge this much more."""
    hours = label.h_per_kwh * kwh
    delay = max(0.0, hours - label.idle)
    label.used, label.spare, label.idle = label.used - kwh, label.spare - kwh, label.idle - (hours - delay)
    label.cost, label.clock = label.cost + label.premium * kwh, label.clock + delay
    label.paid += hours if p.shifts[vehicle_type].chooses_departure else delay


@inlined
def _least_cost(p: DayProblem, vehicle_type: int, label: Record, energy: float, hours: float) -> float:
    """Its cost with pay and surcharges, if so much energy and time lie ahead; NEVER past the shift."""
    vehicle, shift = p.vehicle_types[vehicle_type], p.shifts[vehicle_type]
    lacking = max(0.0, label.used + energy - vehicle.usable_kwh)
    charging = lacking * shift.least_h_per_kwh
    paid = label.paid + hours + (charging if shift.chooses_departure else max(0.0, charging - label.idle))
    if paid > shift.max_hours + _ROUNDING:
        return NEVER
    bought = label.used + energy if vehicle.has_cheaper_charger else lacking
    return label.cost + shift_pay(vehicle, paid) + shift.least_premium * bought


@kernel
def _stop(
    p: DayProblem,
    vehicle_type: int,
    energy: float,
    hours: float,
    release: float,
    bound: float,
    depth: int,
    frontier: Record,
) -> None:
    """Charge the label that has arrived. The stop before adds nothing more, what is free, or all it can."""
    vehicle, arrived = p.vehicle_types[vehicle_type], p.labelling.labels[len(p.labelling.labels) - _ARRIVED]
    curve, tariff = p.curves[vehicle_type, arrived.site], p.tariffs[vehicle_type, arrived.site]
    if depth == EVERY_LABEL and vehicle.policy == PARTIAL:
        _stop_optimistically(p, vehicle_type, frontier)
        return
    free = min(arrived.spare, arrived.idle / max(arrived.h_per_kwh, 1e-300))
    slowest = step_at(curve, vehicle.usable_kwh - arrived.used + arrived.spare).h_per_kwh
    all_may_pay = arrived.spare > free and (arrived.h_per_kwh < slowest or arrived.premium < tariff.premium)
    for option in range(3):
        if (option == 1 and free == 0) or (option == 2 and not all_may_pay):
            continue
        p.labelling.labels[len(p.labelling.labels) - _TOPPED_UP] = arrived
        label = p.labelling.labels[len(p.labelling.labels) - _TOPPED_UP]
        _buy(p, vehicle_type, label, (0.0, free, arrived.spare)[option])
        level, top = vehicle.usable_kwh - label.used, vehicle.usable_kwh - vehicle.headroom
        start = level if vehicle.policy == PARTIAL else max(level, top)
        unpriced = 0.0
        if isinstance(p, DayRoundProblem) and is_reload(p, label.site) and vehicle.policy == PARTIAL:
            # Energy that takes no time is left unpriced, since the rest of the path may not need it.
            start += free_kwh(p, vehicle_type, label.site, level)
            unpriced = max(0.0, tariff.premium) * (start - level) + tariff.fee * (start > level)
        for step in curve:
            if step.level <= start:
                continue
            p.labelling.labels[p.labelling.label_count] = label
            new, spare = p.labelling.labels[p.labelling.label_count], max(0.0, min(step.level, top) - start)
            taken = charging_hours(p, vehicle_type, label.site, level, start - level)
            if isinstance(p, DayRoundProblem) and is_reload(p, label.site):
                taken = reload_stay(p, vehicle_type, taken, start - level)
            new.cost += tariff.premium * (start - level) + tariff.fee * (level < top) - unpriced
            new.clock = label.clock + taken
            new.paid = label.paid + taken
            new.used = vehicle.usable_kwh - start
            new.spare, new.idle, new.h_per_kwh, new.premium = spare, 0.0, step.h_per_kwh, tariff.premium
            if isinstance(p, DayRoundProblem):
                _wait_until(p, vehicle_type, new, release)
            if _least_cost(p, vehicle_type, new, energy, hours) >= bound:
                break
            admit(p, vehicle_type, new, 0, depth, frontier)
            start = step.level
            if start >= top or (depth == NEARBY and start > 1.5 * energy and not vehicle.has_cheaper_charger):
                break


@inlined
def _stop_optimistically(p: DayProblem, vehicle_type: int, frontier: Record) -> None:
    """One label that no choice of amounts can beat, for the depth that schedules every path."""
    vehicle = p.vehicle_types[vehicle_type]
    p.labelling.labels[p.labelling.label_count] = p.labelling.labels[len(p.labelling.labels) - _ARRIVED]
    new = p.labelling.labels[p.labelling.label_count]
    fixed_h = p.chargers[vehicle_type, new.site].fixed_h
    new.clock = new.clock + fixed_h
    new.paid = new.paid + fixed_h
    new.spare = max(0.0, new.used - vehicle.headroom)
    shift = p.shifts[vehicle_type]
    new.h_per_kwh, new.premium = shift.least_h_per_kwh, shift.least_premium
    admit(p, vehicle_type, new, 0, EVERY_LABEL, frontier)
