"""A path's trips, and what is aboard on each leg.

A path is a list of site numbers that starts at the route's depot, and ends there if the vehicle returns.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from evrp_cli.model.network import Network, Site
from evrp_cli.model.vehicles import Vehicle

_NO_ORDER = Site("", "customer")


class Aboard(NamedTuple):
    cargo_t: float
    volume_m3: float
    release_h: float  # on a trip's first leg, when the last of its goods is released


def whole_path(vehicle: Vehicle, depot: int, stops: Sequence[int]) -> list[int]:
    return [depot, *stops, depot] if vehicle.returns else [depot, *stops]


def reload_positions(vehicle: Vehicle, path: Sequence[int]) -> list[int]:
    if vehicle.reload_h is None:
        return []
    return [at for at in range(1, len(path) - 1) if path[at] == path[0]]


def trip_ends(vehicle: Vehicle, path: Sequence[int]) -> list[tuple[int, int]]:
    """The positions at which each trip starts and ends."""
    return list(pairwise([0, *reload_positions(vehicle, path), len(path) - 1]))


def beside_empty_trips(network: Network, vehicle: Vehicle, path: Sequence[int]) -> set[int]:
    """The positions of the reloads that start or end a trip with no customer."""
    return {
        at
        for first, last in trip_ends(vehicle, path)
        if all(network.sites[number].kind != "customer" for number in path[first : last + 1])
        for at in (first, last)
    } - {0, len(path) - 1}


def aboard(network: Network, vehicle: Vehicle, path: Sequence[int]) -> Iterator[Aboard]:
    """For each leg: the trip's deliveries that are still to be made, and its pick-ups so far."""
    for first, last in trip_ends(vehicle, path):
        stops = [network.sites[number] for number in path[first + 1 : last + 1]]
        orders = [site if site.kind == "customer" else _NO_ORDER for site in stops]
        to_deliver = _still_to_come([order.demand_t for order in orders])
        volumes = _still_to_come([order.volume_m3 for order in orders])
        collected, release_h = 0.0, max((order.release_h for order in orders), default=0.0)
        for order, deliveries, volume in zip(orders, to_deliver, volumes, strict=True):
            yield Aboard(deliveries + collected, volume, release_h)
            collected, release_h = collected + order.pickup_t, 0.0


def _still_to_come(amounts: Sequence[float]) -> list[float]:
    return list(accumulate(reversed(amounts)))[::-1]
