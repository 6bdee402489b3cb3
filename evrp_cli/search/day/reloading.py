"""Charging while the vehicle reloads, which takes no time of its own until it outlasts the reload."""

from evrp_cli.search.arrays.day_problem import DayRoundProblem, hours_from_empty
from evrp_cli.search.arrays.problem import NEVER, is_reload
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.route.segments import usual_pay

NO_CHARGE = 1e-9  # kWh for which no fee is due, and nobody plugs in


@inlined
def reload_stay(p: DayRoundProblem, vehicle_type: int, flowing_h: float, amount: float) -> float:
    own = p.rounds[vehicle_type]
    return max(own.reload_h, flowing_h + own.plug_h * (amount > NO_CHARGE))


@kernel
def free_kwh(p: DayRoundProblem, vehicle_type: int, site: int, level: float) -> float:
    """What a reload can charge from this level without lasting longer."""
    vehicle, own, curve = p.vehicle_types[vehicle_type], p.rounds[vehicle_type], p.curves[vehicle_type, site]
    if own.plug_h > own.reload_h:
        return 0.0
    hours, reached = hours_from_empty(curve, level) + own.reload_h - own.plug_h, NEVER
    for step in curve:
        if step.h_per_kwh > 0:
            reached = min(reached, (hours - step.offset_h) / step.h_per_kwh)
    return max(0.0, min(reached, vehicle.usable_kwh - vehicle.headroom) - level)


@kernel
def use_reloading_time(p: DayRoundProblem, vehicle_type: int) -> None:
    """Move energy from the other stops of `p.schedule.charges` to the reloads that have time to spare."""
    vehicle, charges, count = p.vehicle_types[vehicle_type], p.schedule.charges, p.schedule.charge_count
    tariffs = p.tariffs[vehicle_type]
    for reload in range(count):
        gaining = charges[reload]
        if not is_reload(p, gaining.site):
            continue
        for step in range(1, count):
            other = (reload + step) % count
            losing, here = charges[other], tariffs[gaining.site]
            time_saved = usual_pay(vehicle, p.chargers[vehicle_type, losing.site].h_per_kwh)
            no_dearer = here.premium <= tariffs[losing.site].premium + time_saved
            if no_dearer and (gaining.amount > 0 or here.fee == 0):
                spare = _spare_kwh(p, vehicle_type, reload)
                needless = min(losing.amount, -_spare_kwh(p, vehicle_type, other))
                moved = max(0.0, min(spare, needless, _battery_allows(p, vehicle_type, reload, other)))
                gaining.amount, losing.amount = gaining.amount + moved, losing.amount - moved
        if tariffs[gaining.site].premium < 0:
            spare = min(_spare_kwh(p, vehicle_type, reload), _battery_allows(p, vehicle_type, reload, count))
            gaining.amount += max(0.0, spare)


@inlined
def _level_at(p: DayRoundProblem, vehicle_type: int, stop: int) -> float:
    vehicle = p.vehicle_types[vehicle_type]
    level = vehicle.usable_kwh - vehicle.start_used - p.schedule.charges[stop].consumed
    for charge in p.schedule.charges[:stop]:
        level += charge.amount
    return level


@kernel
def _spare_kwh(p: DayRoundProblem, vehicle_type: int, stop: int) -> float:
    """What the stop could add in no time; if negative, what it adds that takes time."""
    charge = p.schedule.charges[stop]
    if not is_reload(p, charge.site):
        return -charge.amount
    return free_kwh(p, vehicle_type, charge.site, _level_at(p, vehicle_type, stop)) - charge.amount


@kernel
def _battery_allows(p: DayRoundProblem, vehicle_type: int, gaining: int, losing: int) -> float:
    """The most that can move from one stop to another without overfilling or emptying the battery."""
    vehicle, most = p.vehicle_types[vehicle_type], NEVER
    for stop in range(gaining, losing):
        filled = _level_at(p, vehicle_type, stop) + p.schedule.charges[stop].amount
        most = min(most, vehicle.usable_kwh - vehicle.headroom - filled)
    for stop in range(losing + 1, gaining + 1):
        most = min(most, _level_at(p, vehicle_type, stop))
    return most
