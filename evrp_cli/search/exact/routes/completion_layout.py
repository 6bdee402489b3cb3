"""The size of a completion table, and the ways between places over which it is filled."""

import numpy as np

from evrp_cli.search.exact.routes.completion import Completion
from evrp_cli.search.exact.routes.relaxed_van import RelaxedVan
from evrp_cli.search.exact.routes.relaxing import shortest_ways
from evrp_cli.search.kernel.structs import Array

MOST_BUCKETS = 1000
BUCKETS_PER_CUSTOMER = 30
MOST_STEPS = 60_000_000  # to fill a table once
BYTES_PER_CELL = 48


def new_completion(van: RelaxedVan, most_bytes: int) -> Completion:
    places, stations = van.places, van.places[van.customers + 1 : -1]
    origins = van.customers + 1 if van.by_rule else van.end
    # The table follows the clock exactly only if every stop's place and length are known beforehand.
    stops_are_known = van.by_rule and not (
        stations["h_per_kwh"].any() or (stations["earliest"] > van.departure_h).any()
    )
    prices_earliness = (
        van.early_cost > 0 and not len(van.slow_periods) and (stops_are_known or not len(stations))
    )
    cost, km, hours = _ways(van, prices_earliness)

    times = np.concatenate([places["earliest"], places["latest"][1 : van.customers + 1]])
    span = 1.3 * (times[np.isfinite(times)].max() - van.departure_h)
    if not van.later_may_dominate and places["closes"][-1] < np.inf:
        longest = places["closes"][-1] - van.departure_h
        span = min(span, 1.01 * longest) if span > 0 else 1.01 * longest
    rows = origins * (van.capacity + 1)
    affordable = min(MOST_STEPS // (rows * van.customers * len(cost)), most_bytes // (rows * BYTES_PER_CELL))
    buckets = max(2, min(MOST_BUCKETS, BUCKETS_PER_CUSTOMER * van.customers, affordable)) if span > 0 else 1
    bucket_h = span / (buckets - 1) if span > 0 else 1.0
    elapsed = bucket_h * np.arange(buckets)
    ending = van.clock_cost * elapsed
    if not van.later_may_dominate:  # or else a label's time may be later than that of a route it stands for
        ending[van.departure_h + elapsed > places["closes"][-1]] = np.inf
    return Completion(
        way_cost=cost,
        way_km=km,
        way_hours=hours,
        origins=origins,
        bucket_h=bucket_h,
        prices_earliness=prices_earliness,
        serving=np.zeros((rows, 3, buckets)),
        arriving=np.zeros((rows, 3, buckets)),
        ending=ending,
    )


def _ways(van: RelaxedVan, prices_earliness: bool) -> list[Array]:
    """Costs, km and hours. Where only being late costs, the least of each by any chargers will do."""
    tables = van.cost, van.km, van.hours + van.places["fixed_h"]
    if not (prices_earliness and van.by_rule):
        return [shortest_ways(table, range(van.customers + 1, van.end))[None] for table in tables]
    nearest, everywhere = van.places["nearest"], np.arange(van.end + 1)
    no_stop = np.where(nearest == 0, np.inf, 0)
    return [
        np.stack([table, (no_stop + table[everywhere, nearest])[:, None] + table[nearest]])
        for table in tables
    ]
