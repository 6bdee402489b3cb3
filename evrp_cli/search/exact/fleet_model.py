"""A fleet as the bound sees it: a pricer for each vehicle type at each depot, and the limits on vehicles."""

from typing import NamedTuple

import numpy as np

from evrp_cli.model.instance import Instance
from evrp_cli.search.exact.routes.loads import in_units
from evrp_cli.search.exact.routes.pricing import Pricer, Workspace
from evrp_cli.search.exact.routes.relaxing import relax, require_load
from evrp_cli.search.kernel.structs import Array

TABLE_BYTES = 150_000_000  # for all pricers together


class Duals(NamedTuple):
    customers: Array
    vehicles: Array  # by pricer: what the rows on vehicles take off a route's cost
    value: float  # any plan costs at least this and the reduced costs of its routes

    def earned(self, pricer: int, paths: Array) -> Array:
        """By path: its cost less its reduced cost."""
        visits = np.where(paths <= len(self.customers), paths, 0)
        return np.asarray(np.append(0, self.customers)[visits].sum(axis=1) + self.vehicles[pricer])


class FleetModel:
    """The plans with `fewest` to `most` vehicles."""

    def __init__(
        self, instance: Instance, fleet: str, fewest: int, most: int, priced: bool, workspace: Workspace
    ) -> None:
        self.instance, self.fleet, self.fewest, self.most, self.priced = instance, fleet, fewest, most, priced
        self.customers = len(instance.network.customers)
        types = {name: instance.vehicles[name] for name in instance.fleet_types(fleet)}
        types = {name: vehicle for name, vehicle in types.items() if instance.most_vehicles(vehicle) > 0}
        starts = [
            (name, *at) for name, vehicle in types.items() for at in instance.depots_of(vehicle).items()
        ]
        demands = np.array([instance.network.sites[n].demand_t for n in instance.network.customers], float)
        units = in_units(demands, max(vehicle.payload_t for vehicle in types.values()))
        vans = [relax(instance, types[name], depot, units, priced) for name, depot, _ in starts]
        for van in vans:
            require_load(van, int(units.sum()) - (most - 1) * max(other.capacity for other in vans))
        self.pricers = [
            Pricer(instance, name, depot, van, workspace, TABLE_BYTES // len(starts))
            for (name, depot, _), van in zip(starts, vans, strict=True)
        ]
        # The most vehicles for each pricer and then for each type, and each pricer's type as a place in that.
        counts = [count for *_, count in starts] + [vehicle.count for vehicle in types.values()]
        self.limits = np.array([most if count is None else min(most, count) for count in counts])
        self.type_rows = np.array([len(starts) + list(types).index(name) for name, *_ in starts])

    def duals(self, customer_duals: Array, of_limits: Array, of_total: float) -> Duals:
        """Any values give a valid bound once the limits' own have the right sign."""
        of_limits = np.minimum(of_limits, 0)
        value = (
            customer_duals.sum() + of_limits @ self.limits + min(of_total * self.fewest, of_total * self.most)
        )
        return Duals(
            customer_duals,
            of_limits[: len(self.pricers)] + of_limits[self.type_rows] + of_total,
            float(value),
        )

    def price_at(self, duals: Duals) -> None:
        for pricer, vehicle_dual in zip(self.pricers, duals.vehicles, strict=True):
            pricer.set_duals(duals.customers, vehicle_dual)

    def lagrangian_bound(self, duals: Duals, least_reduced: float) -> float:
        return duals.value + least_reduced * (self.most if least_reduced < 0 else self.fewest)

    def members(self, paths: Array) -> Array:
        """Each path's customers in falling order, followed by at least one zero."""
        members = -np.sort(-np.where(paths <= self.customers, paths, 0), axis=1)
        return members[:, : int(members.any(axis=0).sum()) + 1]
