"""The compiled cost and energy of many given paths, for callers outside the search."""

import numpy as np

from evrp_cli.model.instance import Instance
from evrp_cli.model.numerics.money import in_unit, money_unit
from evrp_cli.search.arrays.day_problem import DayProblem
from evrp_cli.search.arrays.packing import Packed, pack
from evrp_cli.search.arrays.problem import (
    NEVER,
    WHEN_NEEDED,
    Problem,
    RoundProblem,
    cargo_after,
    energy_between,
    first_cargo,
    path_load,
)
from evrp_cli.search.kernel.compiling import entry, inlined
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.stops.scheduling import charge_when_needed, path_cost


def cost_paths(
    instance: Instance, name: str, depot: int, paths: Array, lengths: Array
) -> tuple[Array, Array]:
    """Each path's cost, infinite if it breaks a rule, and the kWh or litres that it consumes.

    A path is a row of the instance's site numbers, without the depot at its ends. Under `when-needed` it has
    no charging stops. The cost is NaN for a path too long for the kernels.
    """
    unit = money_unit(instance, [name])
    packed = pack(in_unit(instance, unit), name)
    p, ids = packed.problem, [site.id for site in instance.network.sites]
    costs, energies = np.full(len(paths), np.inf), np.zeros(len(paths))
    depots = packed.depot_ids or (ids[instance.network.depot],)
    if ids[depot] in depots:
        vehicle_type = depots.index(ids[depot])
        numbers = _kernel_numbers(packed, vehicle_type)
        if isinstance(p, DayProblem):
            p.schedule.careful = True
        rows = np.array([numbers.get(site, 0) for site in ids], np.uint32)[paths]
        _cost_each(p, vehicle_type, rows, lengths.astype(np.int64), costs, energies)
    return costs * unit, energies


def _kernel_numbers(packed: Packed, vehicle_type: int) -> dict[str, int]:
    """By id, the sites at which this vehicle type may stop."""
    p = packed.problem
    sites = [*range(1, p.customers + 1), *np.flatnonzero(p.chargers["usable"][vehicle_type]).tolist()]
    if isinstance(p, RoundProblem) and (reload := int(p.rounds["reload"][vehicle_type])):
        sites.append(reload)
    return {packed.site_ids[site]: site for site in sites}


@entry
def _cost_each(
    p: Problem, vehicle_type: int, rows: Array, lengths: Array, costs: Array, energies: Array
) -> None:
    vehicle, path = p.vehicle_types[vehicle_type], p.scratch.path
    by_rule = vehicle.policy == WHEN_NEEDED
    given = p.scratch.order if by_rule else path
    for number in range(len(rows)):
        end, may_stop = lengths[number] + 1, True
        if end * (1 + by_rule) >= len(path):
            costs[number] = np.nan
            continue
        for at in range(1, end):
            given[at] = rows[number, at - 1]
            may_stop &= given[at] > 0
        if not may_stop:
            continue
        given[end] = p.scratch.work = 0
        if by_rule:
            end = charge_when_needed(p, vehicle_type, end)
        cost = path_cost(p, vehicle_type, path, end)
        if cost < NEVER and not is_overloaded(p, vehicle_type, path, end):
            costs[number], energies[number] = cost, path_energy(p, vehicle_type, path, end)


@inlined
def is_overloaded(p: Problem, vehicle_type: int, path: Array, end: int) -> bool:
    """Of the path costed last."""
    if isinstance(p, RoundProblem):
        return p.loading.overload > 0
    return path_load(p, path, end) > p.vehicle_types[vehicle_type].payload


@inlined
def path_energy(p: Problem, vehicle_type: int, path: Array, end: int) -> float:
    """Of the path costed last."""
    cargo, energy = first_cargo(p, path, end), 0.0
    for at in range(1, end + 1):
        energy += energy_between(p, p.vehicle_types[vehicle_type], path[at - 1], path[at], cargo)
        cargo = cargo_after(p, cargo, path, at)
    return energy
