"""The cost of many routes at once, from the search's compiled code.

Sharing asks what every plan costs in every cell, which would take the plain evaluator a thousand times as
long. These figures only choose the plans that it is asked about, so they err on the low side.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Floats
from evrp_cli.model.night.unscheduled import most_saved
from evrp_cli.model.vehicles import ElectricVehicle, Vehicle
from evrp_cli.study.running.search_spec import at_price

# Where `partial` amounts trade against each other or the departure, the compiled schedule can be a local
# optimum. The cost of such a route is lowered by this share.
LOCAL_OPTIMUM_MARGIN = 0.01

Numbers = NDArray[np.intp]


class Paths:
    """Rows of site numbers, between leaving this depot and the route's end."""

    def __init__(self, paths: Sequence[Sequence[int]], depot: int) -> None:
        self.depot, self.lengths = depot, np.array([len(path) for path in paths])
        self.sites: Numbers = np.zeros((len(paths), self.lengths.max()), np.intp)
        for row, path in zip(self.sites, paths, strict=True):
            row[: len(path)] = path


def route_bounds(instance: Instance, vehicle: Vehicle, paths: Paths) -> tuple[Floats, Floats]:
    """Each route's cost without carbon trading, infinite if it is infeasible, and its emissions."""
    from evrp_cli.search.stops.many_paths import cost_paths

    name = next((name for name, listed in instance.vehicles.items() if listed is vehicle), "vehicle")
    alone = at_price(instance, 0.0).model_copy(update={"vehicles": instance.vehicles | {name: vehicle}})
    costs, energies = cost_paths(alone, name, paths.depot, paths.sites, paths.lengths)
    if isinstance(vehicle, ElectricVehicle) and vehicle.charging and vehicle.charging.policy == "partial":
        is_stop = np.array([site.kind != "customer" for site in instance.network.sites])[paths.sites]
        stops = (is_stop & (np.arange(is_stop.shape[1]) < paths.lengths[:, None])).sum(axis=1)
        costs *= 1 - LOCAL_OPTIMUM_MARGIN * (stops + (vehicle.departure == "best") > 1)
    money, kg = most_saved(instance, vehicle)
    costs = np.where(np.isnan(costs), 0.0, costs)
    if money:  # where the compiled code gives no figure, the night might take off any amount
        costs = np.where(energies > 0, costs - money * energies, np.where(costs, costs, -np.inf))
    return costs, energies * max(0.0, vehicle.kg_per_unit - kg)
