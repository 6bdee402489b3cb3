"""The chargers worth a detour between two sites."""

from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.route.problem import NO_ROAD, Problem, energy_between, is_charger

# A row of the table: a tag that says whose it is, then chargers by rising detour, ended by 0 unless full.
ARC_ROW = 8


@inlined
def stations_between(p: Problem, k: int, origin: int, target: int) -> int:
    """The arc's row in `p.arc_stations`: worked out on first use, perhaps overwritten by the next call."""
    size, slots = len(p.sites), len(p.arc_stations)
    arc = (k * size + origin) * size + target
    slot = arc & (slots - 1)
    row = p.arc_stations[slot]
    tag = (arc >> 12) + 1  # a table too small for all arcs has over 2^12 rows, so slot and tag name the arc
    if row[0] != tag:
        _rank_stations(p, k, origin, target, row)
        row[0] = tag
    return slot


@kernel
def _rank_stations(p: Problem, k: int, origin: int, target: int, row: Array) -> None:
    kind, detours = p.kinds[k], p.arc_detours
    direct = p.km[origin, target]
    starts_full = origin == 0 or is_charger(p, origin)
    count = 0
    for station in range(p.customers + 1, len(p.sites)):
        there, onward = p.km[origin, station], p.km_into[target, station]
        if not p.chargers[k, station].usable or station == target or max(there, onward) >= NO_ROAD:
            continue
        if (starts_full and onward >= direct) or (target == 0 and there >= direct):
            continue
        longer_leg = max(
            energy_between(p, kind, origin, station, 0.0), energy_between(p, kind, station, target, 0.0)
        )
        if longer_leg > 2 * kind.battery or (count == ARC_ROW - 1 and there + onward >= detours[count]):
            continue
        beaten = False
        kept = 0
        for at in range(1, count + 1):
            beaten = beaten or _no_worse(p, k, origin, target, row[at], station)
            if beaten or not _no_worse(p, k, origin, target, station, row[at]):
                kept += 1
                row[kept], detours[kept] = row[at], detours[at]
        count = kept
        if not beaten:
            at = count = min(count + 1, ARC_ROW - 1)
            while at > 1 and detours[at - 1] > there + onward:
                row[at], detours[at] = row[at - 1], detours[at - 1]
                at -= 1
            row[at], detours[at] = station, there + onward
    if count < ARC_ROW - 1:
        row[count + 1] = 0


@kernel
def _no_worse(p: Problem, k: int, origin: int, target: int, one: int, other: int) -> bool:
    return (
        p.km[origin, one] <= p.km[origin, other]
        and p.km_into[target, one] <= p.km_into[target, other]
        and p.chargers[k, one].h_per_kwh <= p.chargers[k, other].h_per_kwh
        and p.chargers[k, one].fixed_h <= p.chargers[k, other].fixed_h
        and p.sites[one].ready <= p.sites[other].ready
        and p.sites[one].due >= p.sites[other].due
    )
