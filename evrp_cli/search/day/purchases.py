"""The amounts to charge on a path if the time of day made no difference."""

from evrp_cli.search.arrays.day_problem import DayProblem, hours_from_empty
from evrp_cli.search.arrays.problem import NEVER
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.route.segments import hourly_pay

_ROUNDING = 1e-10
_TIE_BREAK = 1e-7  # among equals, the quickest and smallest amounts


@kernel
def fill_up(p: DayProblem, vehicle_type: int, just_enough: bool) -> bool:
    """Charge to the top at each stop, or just enough for the next. False if the battery runs out."""
    vehicle, charges = p.vehicle_types[vehicle_type], p.schedule.charges
    stored, top = vehicle.usable_kwh - vehicle.start_used, vehicle.usable_kwh - vehicle.headroom
    for stop in range(p.schedule.charge_count):
        charge = charges[stop]
        if stored < charge.consumed - _ROUNDING:
            return False
        wanted = min(top + charge.consumed, charges[stop + 1].consumed if just_enough else NEVER)
        charge.amount = max(0.0, wanted - stored)
        stored += charge.amount
    return stored >= charges[p.schedule.charge_count].consumed - _ROUNDING


@kernel
def cheapest_purchases(p: DayProblem, vehicle_type: int) -> None:
    """The amounts with the least price, fees and pay for charging time, on a path that the battery allows.

    In the cheapest, the total bought up to each stop either just reaches some later stop, or brings some stop
    to a corner of its curve. That leaves few totals, and a dynamic programme chooses among them.
    """
    vehicle, charges, totals, costs = (
        p.vehicle_types[vehicle_type],
        p.schedule.charges,
        p.schedule.totals,
        p.schedule.total_costs,
    )
    start, top = vehicle.usable_kwh - vehicle.start_used, vehicle.usable_kwh - vehicle.headroom
    count, per_hour = _list_totals(p, vehicle_type), hourly_pay(vehicle, p.schedule.busy)
    for entry in range(count):
        costs[entry] = NEVER if entry else 0.0
    for stop in range(p.schedule.charge_count):
        charge = charges[stop]
        tariff, curve = p.tariffs[vehicle_type, charge.site], p.curves[vehicle_type, charge.site]
        cheapest, cheapest_entry = NEVER, 0  # of the smaller totals, less what buying them here would cost
        for entry in range(count):
            level, arriving = start - charge.consumed + totals[entry], costs[entry]
            from_empty = (per_hour + _TIE_BREAK) * hours_from_empty(curve, level)
            from_empty += (tariff.premium + _TIE_BREAK / top) * level
            p.schedule.total_before[stop, entry] = entry
            if level <= top + _ROUNDING and cheapest + from_empty + tariff.fee < arriving:
                costs[entry], p.schedule.total_before[stop, entry] = (
                    cheapest + from_empty + tariff.fee,
                    cheapest_entry,
                )
            if arriving - from_empty < cheapest:
                cheapest, cheapest_entry = arriving - from_empty, entry
            if start + totals[entry] < charges[stop + 1].consumed - _ROUNDING:
                costs[entry] = NEVER
    chosen = 0
    for entry in range(1, count):
        if costs[entry] < costs[chosen]:
            chosen = entry
    for stop in range(p.schedule.charge_count - 1, -1, -1):
        before = p.schedule.total_before[stop, chosen]
        charges[stop].amount, chosen = totals[chosen] - totals[before], before


@inlined
def _list_totals(p: DayProblem, vehicle_type: int) -> int:
    vehicle, charges = p.vehicle_types[vehicle_type], p.schedule.charges
    start, top = vehicle.usable_kwh - vehicle.start_used, vehicle.usable_kwh - vehicle.headroom
    most = NEVER if vehicle.has_cheaper_charger else charges[p.schedule.charge_count].consumed - start
    p.schedule.totals[0], count = 0.0, 1
    for stop in range(p.schedule.charge_count):
        count = _add_total(p, count, charges[stop + 1].consumed - start, most)
        for step in p.curves[vehicle_type, charges[stop].site]:
            count = _add_total(p, count, min(step.level, top) + charges[stop].consumed - start, most)
            if step.level >= top:
                break
    return count


@inlined
def _add_total(p: DayProblem, count: int, total: float, most: float) -> int:
    if not 0 < total <= most:
        return count
    at = count
    while p.schedule.totals[at - 1] > total:
        p.schedule.totals[at] = p.schedule.totals[at - 1]
        at -= 1
    p.schedule.totals[at] = total
    return count + 1
