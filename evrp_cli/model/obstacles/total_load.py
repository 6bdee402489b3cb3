"""Whether all the orders together are more than the whole fleet can carry."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from evrp_cli.model.errors import counted
from evrp_cli.model.instance import Instance
from evrp_cli.model.route.rules import PAYLOAD_TOLERANCE


class Excess(NamedTuple):
    what: str
    total: float
    limit: str
    capacity: float
    unit: str
    vehicles: int


def excesses(instance: Instance, fleet: str) -> Iterator[Excess]:
    """What all the orders with no courier_cost need beyond what the whole fleet holds."""
    types = map(instance.vehicles.__getitem__, instance.fleet_types(fleet))
    vehicles = [vehicle for vehicle in types if instance.most_vehicles(vehicle) > 0]
    if any(vehicle.reload_h is not None for vehicle in vehicles):
        return
    sites = map(instance.network.sites.__getitem__, instance.network.customers)
    orders = [site for site in sites if site.courier_cost is None]
    for what, column, limit, key, unit in (
        ("demand", "demand_t", "payload", "payload_t", "t"),
        ("pick-up", "pickup_t", "payload", "payload_t", "t"),
        ("volume", "volume_m3", "volume", "volume_m3", "m3"),
    ):
        total = math.fsum(getattr(order, column) for order in orders)
        sizes = [(getattr(vehicle, key) or math.inf, instance.most_vehicles(vehicle)) for vehicle in vehicles]
        capacity, used = _fleet_capacity(sizes, instance.max_vehicles or math.inf)
        if total > capacity * (1 + 2 * PAYLOAD_TOLERANCE):
            yield Excess(what, total, limit, capacity, unit, int(used))


def beyond_fleet(instance: Instance, fleet: str) -> Iterator[str]:
    which = ", counting only orders with no courier_cost" * bool(instance.network.courier_orders)
    for what, total, limit, capacity, unit, vehicles in excesses(instance, fleet):
        yield (
            f"the total {what} of {total:g} {unit} is above the fleet's {limit} of {capacity:g} {unit} "
            f"in {counted(vehicles, 'vehicle')}{which}"
        )


def _fleet_capacity(sizes_and_counts: Sequence[tuple[float, float]], most: float) -> tuple[float, float]:
    """The most that the fleet can carry, and in how many vehicles."""
    capacity = used = 0.0
    for size, available in sorted(sizes_and_counts, reverse=True):
        count = min(available, most - used)
        if math.inf in (count, size):
            return math.inf, math.inf
        capacity, used = capacity + count * size, used + count
    return capacity, used
