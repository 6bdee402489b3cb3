"""The chargers worth a detour between two sites."""

from evrp_cli.search.arrays.day_problem import DayProblem, hours_from_empty
from evrp_cli.search.arrays.problem import (
    NO_ROAD,
    Problem,
    RoundProblem,
    energy_between,
    is_charger,
    is_open_end,
    is_reload,
)
from evrp_cli.search.arrays.scratch import LEG_ROW
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.route.segments import service_start


@inlined
def chargers_between(p: Problem, vehicle_type: int, origin: int, target: int) -> int:
    """The leg's row in `leg_chargers`: worked out on first use, perhaps overwritten by the next call."""
    size, slots = len(p.sites), len(p.labelling.leg_chargers)
    leg = (vehicle_type * size + origin) * size + target
    slot = leg & (slots - 1)
    row = p.labelling.leg_chargers[slot]
    tag = (leg >> 12) + 1  # a table too small for all legs has over 2^12 rows, so slot and tag name the leg
    if row[0] != tag:
        _rank_chargers(p, vehicle_type, origin, target, row)
        row[0] = tag
    return slot


@kernel
def _rank_chargers(p: Problem, vehicle_type: int, origin: int, target: int, row: Array) -> None:
    vehicle, detours = p.vehicle_types[vehicle_type], p.labelling.leg_detours
    direct = p.km[origin, target]
    starts_day, ends_day, last_charger = origin == 0, target == 0, len(p.sites) - 1
    if isinstance(p, RoundProblem):
        starts_day = origin >= p.first_terminal
        ends_day = target >= p.first_terminal
        last_charger = p.charger_end - 1
        last_charger *= not is_open_end(p, target)
    starts_full = starts_day or is_charger(p, origin)
    if isinstance(p, DayProblem):  # the next charger may be the faster or the cheaper one
        starts_full = starts_day and vehicle.start_used == 0 and not vehicle.has_cheaper_charger
        ends_day = ends_day and not vehicle.has_cheaper_charger
    count = 0
    for charger in range(p.customers + 1, last_charger + 1):
        there, onward = p.km[origin, charger], p.km_into[target, charger]
        if not p.chargers[vehicle_type, charger].usable or charger == target or max(there, onward) >= NO_ROAD:
            continue
        if charger == origin or (starts_full and onward >= direct) or (ends_day and there >= direct):
            continue
        longer_leg = max(
            energy_between(p, vehicle, origin, charger, 0.0), energy_between(p, vehicle, charger, target, 0.0)
        )
        if longer_leg > 2 * vehicle.usable_kwh or (count == LEG_ROW - 1 and there + onward >= detours[count]):
            continue
        beaten = False
        kept = 0
        for at in range(1, count + 1):
            beaten = beaten or _no_worse(p, vehicle_type, origin, target, row[at], charger)
            if beaten or not _no_worse(p, vehicle_type, origin, target, charger, row[at]):
                kept += 1
                row[kept], detours[kept] = row[at], detours[at]
        count = kept
        if not beaten:
            at = count = min(count + 1, LEG_ROW - 1)
            while at > 1 and detours[at - 1] > there + onward:
                row[at], detours[at] = row[at - 1], detours[at - 1]
                at -= 1
            row[at], detours[at] = charger, there + onward
    if count < LEG_ROW - 1:
        row[count + 1] = 0


@kernel
def _no_worse(p: Problem, vehicle_type: int, origin: int, target: int, one: int, other: int) -> bool:
    if isinstance(p, DayProblem) and not _no_dearer(p, vehicle_type, one, other):
        return False
    if isinstance(p, RoundProblem) and (is_reload(p, one) or is_reload(p, other)):
        return False  # a reload takes time of its own, and lightens the load
    return (
        p.km[origin, one] <= p.km[origin, other]
        and p.km_into[target, one] <= p.km_into[target, other]
        and p.chargers[vehicle_type, one].h_per_kwh <= p.chargers[vehicle_type, other].h_per_kwh
        and p.chargers[vehicle_type, one].fixed_h <= p.chargers[vehicle_type, other].fixed_h
        and service_start(p.sites[one], 0.0) <= service_start(p.sites[other], 0.0)
        and p.sites[one].due >= p.sites[other].due
    )


@inlined
def _no_dearer(p: DayProblem, vehicle_type: int, one: int, other: int) -> bool:
    tariffs = p.tariffs[vehicle_type]
    curves = p.curves[vehicle_type]
    full = p.vehicle_types[vehicle_type].usable_kwh
    return (
        tariffs[one].premium <= tariffs[other].premium
        and tariffs[one].fee <= tariffs[other].fee
        and hours_from_empty(curves[one], full) <= hours_from_empty(curves[other], full)
    )
