"""Each customer's nearest customers, itself first."""

import numpy as np

from evrp_cli.search.arrays.problem import UNLIMITED, Problem
from evrp_cli.search.kernel.structs import Array

_WAIT_WEIGHT = 0.2  # against lateness


def nearest_customers(p: Problem, most: int, window_weight: float) -> Array:
    n = p.customers
    count = min(n, most)
    neighbours = np.zeros((n + 1, count), np.uint32)
    for first in range(1, n + 1, 256):
        rows = np.arange(first, min(first + 256, n + 1))
        km = np.minimum(np.minimum(p.km[rows, 1 : n + 1], p.km_into[rows, 1 : n + 1]), UNLIMITED)
        if window_weight:
            km += window_weight * _usual_speed(p) * _hours_apart(p, rows)
        km[np.arange(len(rows)), rows - 1] = -1
        # Ties go by how far apart the numbers are, or customers at one spot would all share a few neighbours.
        km += np.abs(rows[:, None] - np.arange(1, n + 1)) * 1e-11
        nearest = np.sort(np.argpartition(km, count - 1, axis=1)[:, :count], axis=1)
        by_distance = np.argsort(np.take_along_axis(km, nearest, axis=1), axis=1, kind="stable")
        neighbours[rows] = np.take_along_axis(nearest, by_distance, axis=1) + 1
    return neighbours


def _usual_speed(p: Problem) -> float:
    customers = slice(1, p.customers + 1)
    km, hours = np.median(p.km[0, customers]), np.median(p.times[0, customers]) * p.time_scale
    return float(km / hours) if 0 < hours < UNLIMITED and km < UNLIMITED else 0.0


def _hours_apart(p: Problem, rows: Array) -> Array:
    """How badly two customers' windows suit a visit in a row, in the better order (Vidal and others 2013)."""

    def misfit(first: Array, hours: Array, second: Array) -> Array:
        wait = second["ready"] - (first["due"] + first["service"] + hours)
        lateness = first["ready"] + first["service"] + hours - second["due"]
        return np.asarray(_WAIT_WEIGHT * np.maximum(wait, 0) + np.maximum(lateness, 0))

    customers = slice(1, p.customers + 1)
    these, others = p.sites[rows, None], p.sites[customers]
    there, back = (table[rows, customers] * p.time_scale for table in (p.times, p.times_into))
    return np.asarray(np.minimum(misfit(these, there, others), misfit(others, back, these)))
