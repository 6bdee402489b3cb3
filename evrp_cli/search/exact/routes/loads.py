"""Demands as whole units, by which the labelling and the completion table are staged."""

import math
from typing import NamedTuple

import numpy as np

from evrp_cli.search.kernel.structs import Array

MOST_EXACT_UNITS = 100
ROUNDED_UNITS = 40
_GRAMS_PER_T = 1e6


class Loads(NamedTuple):
    """Of any set of customers with this many units in all, by that number."""

    least_t: Array  # infinite if there is no such set
    most_t: Array
    most_stops: Array


def in_units(demands: Array, payload_t: float) -> Array:
    """At least one unit each: exact if the demands have a common measure that is not too fine."""
    most_t = min(payload_t, demands.sum())
    unit = math.gcd(*(round(demand * _GRAMS_PER_T) for demand in demands.tolist())) / _GRAMS_PER_T
    if unit * MOST_EXACT_UNITS < most_t:
        unit = most_t / ROUNDED_UNITS
    units = np.round(np.minimum(demands, 2 * payload_t) / unit) if unit > 0 else np.ones_like(demands)
    return np.maximum(1, units).astype(np.int64)


def loads_by_units(demands: Array, units: Array, payload_t: float) -> Loads:
    """By knapsack, up to the most units that fit. So rounding never rules a load out, or overstates it."""
    least, most, stops = (np.full(units.sum() + 1, value) for value in (np.inf, -np.inf, -np.inf))
    least[0] = most[0] = stops[0] = 0
    for demand, size in zip(demands, units, strict=True):
        least[size:] = np.minimum(least[size:], least[:-size] + demand)
        most[size:] = np.maximum(most[size:], most[:-size] + demand)
        stops[size:] = np.maximum(stops[size:], stops[:-size] + 1)
    fits = slice(np.flatnonzero(least <= payload_t)[-1] + 1)
    return Loads(least[fits], np.minimum(most[fits], payload_t), stops[fits])
