"""The `problem` and the `budget` that a plug-in is given."""

import math
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from evrp_cli.algorithms.route_costs import RouteCosts
from evrp_cli.model.evaluate import cost_couriers
from evrp_cli.model.network import Floats, Legs, Site

if TYPE_CHECKING:
    import pandas as pd


class Problem:
    """One fleet on one instance. Each run has its own, so a plug-in may change the lists and arrays."""

    def __init__(self, costs: RouteCosts) -> None:
        self._costs = costs
        self.instance, self.fleet = costs.instance, costs.fleet
        network = self.instance.network
        self.customers = [network.sites[number].id for number in network.customers]
        self.vehicles = list(self.instance.fleet_types(self.fleet))

    def cost(self, order: Iterable[Any], vehicle: str | None = None) -> float:
        """Of one route that serves these customers in this order, with charging stops placed.

        It is infinite if no way is found. With no `vehicle`, it is that of the fleet's cheapest type.
        """
        return self._costs.least(order, vehicle)

    @cached_property
    def courier_costs(self) -> dict[str, float]:
        """By id, what each order that a plan may leave out then costs, with the price of its emissions."""
        sites = map(self.instance.network.sites.__getitem__, self.instance.network.courier_orders)
        return {site.id: cost_couriers(self.instance, [site.id]).costs.total for site in sites}

    @cached_property
    def sites(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(list(self.instance.network.sites), columns=list(Site._fields))

    @property
    def distance_km(self) -> Floats:
        return self._legs.km

    @property
    def time_h(self) -> Floats:
        """On the free road, with the parking at the leg's end."""
        return self._legs.hours

    @cached_property
    def _legs(self) -> Legs:
        numbers = np.arange(len(self.instance.network.sites))
        return self.instance.network.legs(self.instance.travel, numbers[:, None], numbers)


class TimeBudget:
    def __init__(
        self, seconds: float | None, elapsed: Callable[[], float], take: Callable[[Any], None]
    ) -> None:
        self.seconds, self.elapsed, self._take = seconds, elapsed, take

    def left(self) -> float:
        """Seconds, never below 0, and infinite without a time limit."""
        return math.inf if self.seconds is None else max(0.0, self.seconds - self.elapsed())

    def report(self, plan: Any) -> None:
        """The same as yielding the plan, for a solver that tells of its progress through a callback."""
        self._take(plan)
