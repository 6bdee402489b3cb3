"""The cost and the energy of tours, and their charging stops at some price."""

from collections.abc import Sequence

import numpy as np

from evrp_cli.search.arrays.day_problem import DayProblem
from evrp_cli.search.arrays.packing import Tour
from evrp_cli.search.arrays.problem import NEVER, Problem
from evrp_cli.search.kernel.compiling import entry
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.stops.many_paths import is_overloaded, path_energy
from evrp_cli.search.stops.scheduling import path_cost
from evrp_cli.search.stops.stop_placement import place_stops, take_customers


def measure(p: Problem, tours: Sequence[Tour], place_anew: bool) -> list[tuple[Tour, float, float]]:
    """Each feasible tour with its cost and energy. With `place_anew` it first gets the best stops."""
    width = min(len(p.scratch.path), 3 * max((len(tour.sites) for tour in tours), default=0) + 16)
    rows, ends = (
        np.zeros((len(tours), width), np.uint32),
        np.array([len(t.sites) + 1 for t in tours], np.int64),
    )
    for row, tour in zip(rows, tours, strict=True):
        row[1 : len(tour.sites) + 1] = tour.sites
    types, (costs, energies) = np.array([t.vehicle_type for t in tours], np.int64), np.zeros((2, len(tours)))
    if isinstance(p, DayProblem):
        p.schedule.careful = p.exhaustive or not place_anew
    _measure_each(p, types, rows, ends, place_anew, costs, energies)
    return [
        (Tour(tours[at].vehicle_type, tuple(rows[at, 1 : ends[at]].tolist())), costs[at], energies[at])
        for at in np.flatnonzero(costs < NEVER).tolist()
    ]


@entry
def _measure_each(
    p: Problem, types: Array, rows: Array, ends: Array, place_anew: bool, costs: Array, energies: Array
) -> None:
    scratch = p.scratch
    for number in range(len(rows)):
        vehicle_type, row, end = types[number], rows[number], ends[number]
        scratch.work, costs[number] = 0, NEVER
        if place_anew:
            end = take_customers(p, vehicle_type, row, end)
            if place_stops(p, vehicle_type, end, NEVER) == NEVER or scratch.path_end >= len(row):
                continue
            end = ends[number] = scratch.path_end
            for at in range(1, end):
                row[at] = scratch.path[at]
            row[end] = 0
        cost = path_cost(p, vehicle_type, row, end)
        if cost < NEVER and not is_overloaded(p, vehicle_type, row, end):
            costs[number], energies[number] = cost, path_energy(p, vehicle_type, row, end)
