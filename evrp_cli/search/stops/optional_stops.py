"""Stops that the battery could do without: the compiled twin of the evaluator's rule on them."""

from evrp_cli.search.arrays.day_problem import DayProblem
from evrp_cli.search.arrays.problem import (
    NEVER,
    PARTIAL,
    Problem,
    RoundProblem,
    cargo_after,
    energy_between,
    first_cargo,
    is_charger,
)
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.route.rounds import divides_customers, load_trips

_MARGIN_KWH = 1e-7  # so that what passes here passes in the evaluator


@kernel
def needless_stop(p: Problem, vehicle_type: int, path: Array, end: int) -> int:
    """The position of an optional stop that cannot be a bargain, or 0.

    `p.scratch.fills` gets the least that each stop must buy to be one.
    """
    vehicle, fills = p.vehicle_types[vehicle_type], p.scratch.fills
    if isinstance(p, RoundProblem):
        load_trips(p, vehicle_type, path, end)
    count = _list_fills(p, vehicle_type, path, end)
    for first in range(1, count):
        origin, before = path[fills[first].at - 1], fills[first - 1]
        km, kwh, cargo = p.km[origin, path[fills[first].at]], fills[first].kwh_in, fills[first].cargo_in
        for last in range(first, count):
            at = fills[last].at
            if at - fills[first].at > last - first:
                break
            if isinstance(p, RoundProblem) and divides_customers(p, path, end, at):
                break
            target = path[at + 1]
            km, kwh = km + p.km[path[at], target], kwh + fills[last].kwh_out
            cargo = max(cargo, fills[last].cargo_out)
            extra_kwh = kwh - energy_between(p, vehicle, origin, target, cargo)
            if fills[last + 1].consumed - extra_kwh > before.reach:
                continue
            least = NEVER
            if isinstance(p, DayProblem):
                extra_km = max(0.0, km - p.km[origin, target])
                least = _bargain_kwh(p, vehicle_type, count, first, last, extra_km, max(0.0, extra_kwh))
            if least == NEVER:
                return fills[first].at
            if first == last:
                fills[first].least = least
    return 0


@inlined
def buys_too_little(p: DayProblem) -> bool:
    """Whether the path scheduled last falls short of a least purchase that `needless_stop` found for it."""
    short = False
    for stop in range(p.schedule.charge_count):
        short |= p.schedule.charges[stop].amount < p.scratch.fills[stop + 1].least - _MARGIN_KWH
    return short


@inlined
def _list_fills(p: Problem, vehicle_type: int, path: Array, end: int) -> int:
    """Put the start, the stops and the end into `p.scratch.fills`, and return the end's place there."""
    vehicle, cargo = p.vehicle_types[vehicle_type], first_cargo(p, path, end)
    fill, count, consumed = p.scratch.fills[0], 0, 0.0
    fill.at, fill.reach, fill.premium = 0, vehicle.usable_kwh - vehicle.start_used, 0.0
    for at in range(1, end + 1):
        kwh = energy_between(p, vehicle, path[at - 1], path[at], cargo)
        consumed += kwh
        if fill.at == at - 1:
            fill.kwh_out, fill.cargo_out = kwh, cargo
        if at == end or is_charger(p, path[at]):
            reach = max(fill.reach, consumed + vehicle.usable_kwh - vehicle.headroom)
            count += 1
            fill = p.scratch.fills[count]
            fill.at, fill.consumed, fill.reach, fill.kwh_in, fill.cargo_in = at, consumed, reach, kwh, cargo
            fill.premium = fill.fee = fill.least = 0.0
            if isinstance(p, DayProblem) and at < end:
                tariff = p.tariffs[vehicle_type, path[at]]
                fill.premium, fill.fee = tariff.premium, tariff.fee
        cargo = cargo_after(p, cargo, path, at)
    return count


@kernel
def _bargain_kwh(
    p: DayProblem, vehicle_type: int, count: int, first: int, last: int, km: float, kwh: float
) -> float:
    vehicle, shift, fills = p.vehicle_types[vehicle_type], p.shifts[vehicle_type], p.scratch.fills
    premium, rival, fees = NEVER, fills[last + 1].premium, 0.0
    for fill in fills[first : last + 1]:
        premium, fees = min(premium, fill.premium), fees + fill.fee
    for fill in fills[: count + 1 if vehicle.policy == PARTIAL else 0]:
        rival = max(rival, fill.premium)
    if rival <= premium:
        return NEVER
    outlay = vehicle.cost_per_km * km + (shift.own_price + premium) * kwh + fees
    least = kwh + max(shift.least_bargain_kwh, outlay / (rival - premium))
    room = _room_kwh(p, vehicle_type, count, first) if first == last else vehicle.usable_kwh + kwh
    return least if least + _MARGIN_KWH <= room else NEVER


@inlined
def _room_kwh(p: DayProblem, vehicle_type: int, count: int, number: int) -> float:
    fills, stop = p.scratch.fills, p.scratch.fills[number]
    if p.vehicle_types[vehicle_type].policy != PARTIAL:
        return stop.reach - fills[number - 1].reach
    covered, reach = max(stop.consumed, fills[0].reach), stop.reach
    for other in range(1, count + 1):
        if fills[other].premium <= stop.premium and other < number:
            covered = max(covered, fills[other].reach)
        elif fills[other].premium <= stop.premium and other > number:
            reach = min(reach, fills[other].consumed)
    return reach - covered
