"""What the rest of a route costs at least, by place, units left and time.

The table is filled backwards over routes that may repeat customers, but never go straight back to one.
"""

import math
from typing import Annotated

import numpy as np

from evrp_cli.search.exact.routes.relaxed_van import RelaxedVan
from evrp_cli.search.kernel.compiling import entry, inlined, kernel
from evrp_cli.search.kernel.structs import Array, Floats, Record, Struct

Ways = Annotated[Array, np.float64, 3]
BEST, NEXT, SECOND = range(3)  # the least cost, its next customer, and the least with another next customer


class Completion(Struct):
    """Rows are by place and units left; the last of the buckets holds all later times."""

    way_cost: Ways  # by way (straight, or by a charger), origin and target
    way_km: Ways
    way_hours: Ways
    origins: int  # chargers have rows only where labels stop at them
    bucket_h: float
    prices_earliness: bool
    serving: Ways  # by row, kind of value, and the bucket in which service starts
    arriving: Ways  # by the bucket of arrival, with the customer's penalty and dual
    ending: Floats  # by the bucket of arrival at the end


@inlined
def least_to_finish(van: RelaxedVan, table: Completion, label: Record, units: int) -> float:
    bucket = _bucket(van, table, label.first_h - van.places[label.place].service)
    row = label.place * (van.capacity + 1) + units
    following = van.places[int(table.serving[row, NEXT, bucket])]
    is_barred = (label.ng_memory_low & following.bit_low) | (label.ng_memory_high & following.bit_high)
    return float(table.serving[row, SECOND if is_barred else BEST, bucket])


@inlined
def _bucket(van: RelaxedVan, table: Completion, clock: float) -> int:
    return int(max(0.0, min((clock - van.departure_h) / table.bucket_h, len(table.ending) - 1.0)))


@entry
def fill(van: RelaxedVan, table: Completion, units: int) -> None:
    """The rows for this many units, from those for fewer."""
    for origin in range(table.origins):
        if not van.places[origin].allowed:
            continue
        values = table.serving[origin * (van.capacity + 1) + units]
        for bucket in range(values.shape[1]):
            values[BEST, bucket], values[NEXT, bucket], values[SECOND, bucket] = math.inf, 0.0, math.inf
        for way in range(len(table.way_cost)):
            if origin > 0 and units <= van.spare:
                _offer_end(van, table, values, way, origin)
            for target in range(1, van.customers + 1):
                place = van.places[target]
                if target != origin and place.allowed and place.units <= units:
                    _offer(van, table, values, way, origin, target, units)
        if 0 < origin <= van.customers:
            _fill_arrivals(van, table, origin, units)


@inlined
def _shift(van: RelaxedVan, table: Completion, way: int, origin: int, target: int) -> int:
    hours = van.places[origin].service + table.way_hours[way, origin, target]
    return _bucket(van, table, van.departure_h + hours)


@kernel
def _offer_end(van: RelaxedVan, table: Completion, values: Array, way: int, origin: int) -> None:
    shift, last = _shift(van, table, way, origin, van.end), len(table.ending) - 1
    for bucket in range(last + 1):
        cost = table.way_cost[way, origin, van.end] + table.ending[min(bucket + shift, last)]
        _merge(values, bucket, cost, 0.0)


@kernel
def _offer(
    van: RelaxedVan, table: Completion, values: Array, way: int, origin: int, target: int, units: int
) -> None:
    cost = table.way_cost[way, origin, target]
    if cost == math.inf:
        return
    cost += van.cargo_cost * table.way_km[way, origin, target] * van.least_cargo[units]
    onward = table.arriving[target * (van.capacity + 1) + units - van.places[target].units]
    shift, buckets = _shift(van, table, way, origin, target), len(table.ending)
    back = float(origin) if origin > 0 else -1.0
    best, following, second = onward[BEST, shift:], onward[NEXT, shift:], onward[SECOND, shift:]
    for bucket in range(buckets - shift):
        _merge(
            values,
            bucket,
            cost + (second[bucket] if following[bucket] == back else best[bucket]),
            float(target),
        )
    last = buckets - shift - 1
    beyond = cost + (second[last] if following[last] == back else best[last])
    for bucket in range(buckets - shift, buckets):
        _merge(values, bucket, beyond, float(target))


@inlined
def _merge(values: Array, bucket: int, cost: float, following: float) -> None:
    at = np.uint64(bucket)  # spares the test for a negative index, so that the loop is vectorised
    best, named, second = values[BEST, at], values[NEXT, at], values[SECOND, at]
    values[SECOND, at] = second if named == following else min(second, max(best, cost))
    values[NEXT, at] = following if cost < best else named
    values[BEST, at] = min(best, cost)


@kernel
def _fill_arrivals(van: RelaxedVan, table: Completion, customer: int, units: int) -> None:
    row, place = customer * (van.capacity + 1) + units, van.places[customer]
    serving, arriving = table.serving[row], table.arriving[row]
    opening = _bucket(van, table, place.earliest) if van.waits else 0
    for bucket in range(len(table.ending)):
        clock, served = van.departure_h + bucket * table.bucket_h, max(bucket, opening)
        cost = van.late_cost * max(0.0, clock - place.latest) - place.dual
        if table.prices_earliness:
            cost += van.early_cost * max(0.0, place.earliest - clock - table.bucket_h)
        if clock > place.closes:
            cost = math.inf
        arriving[BEST, bucket] = cost + serving[BEST, served]
        arriving[NEXT, bucket] = serving[NEXT, served]
        arriving[SECOND, bucket] = cost + serving[SECOND, served]
    if table.prices_earliness:  # a leg from one bucket ends in either of two, and the later may be cheaper
        for bucket in range(len(table.ending) - 1):
            _merge(arriving, bucket, arriving[BEST, bucket + 1], arriving[NEXT, bucket + 1])
            arriving[SECOND, bucket] = min(arriving[SECOND, bucket], arriving[SECOND, bucket + 1])
