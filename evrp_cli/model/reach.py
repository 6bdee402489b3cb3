"""Lower bounds on the distance, time and energy that it takes to visit each site."""

from collections.abc import Callable, Collection
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from evrp_cli.model.charging import chargers
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Floats, Legs
from evrp_cli.model.route.rules import TOLERANCE
from evrp_cli.model.vehicles import ElectricVehicle

Weight = Callable[[Legs], Floats]


class Reach:
    """The least that any route spends between a depot, or a charger, and each site.

    With `detours`, paths may pass any site, so the bounds hold without the triangle inequality. Without,
    they follow direct legs, which is far quicker and never gives less.
    """

    def __init__(self, instance: Instance, *, detours: bool, depot: int | None = None) -> None:
        self._instance, self._detours = instance, detours
        self.depot = instance.network.depot if depot is None else depot
        self._everywhere = np.arange(len(instance.network.sites))
        self._known: dict[tuple[int, bool, bool], Legs] = {}

    @cached_property
    def outward(self) -> Legs:
        return self._from_depot(outward=True)

    @cached_property
    def homeward(self) -> Legs:
        return self._from_depot(outward=False)

    def kwh_between_charges(self, vehicle: ElectricVehicle) -> Floats:
        """Energy from a charger within reach to each site with its demand aboard, and on to any way home.

        What the battery lacks on leaving the depot or that charger counts as used.
        """
        network, rate, kwh = self._instance.network, vehicle.consumption, _kwh_when_empty(vehicle)
        depot, limit = [self.depot], vehicle.usable_kwh + TOLERANCE
        there = self._kwh_to_reach(vehicle)
        reached = [number for number in chargers(self._instance, vehicle) if there[number] <= limit]
        back = self._least(kwh, depot, False, reached, limit) if vehicle.returns else 0.0
        if not rate.per_t:
            return there + back
        loaded_km = self._least(lambda legs: legs.km, depot + reached, True)
        demand = np.array([site.demand_t for site in network.sites])
        return there + back + rate.per_t * demand * np.where(np.isinf(loaded_km), 0.0, loaded_km)

    def stranded_chargers(self, vehicle: ElectricVehicle) -> dict[int, tuple[int, float]]:
        """By site, the nearest charger that could serve it but is out of reach, and the kWh to get there."""
        there, kwh, limit = (
            self._kwh_to_reach(vehicle),
            _kwh_when_empty(vehicle),
            vehicle.usable_kwh + TOLERANCE,
        )
        found: dict[int, tuple[int, float]] = {}
        least = np.full(len(there), limit)
        for charger in (n for n in chargers(self._instance, vehicle) if limit < there[n] < np.inf):
            visit = kwh(self._legs(charger, True)) + kwh(self._legs(charger, False))
            found |= dict.fromkeys(np.flatnonzero(visit < least).tolist(), (charger, float(there[charger])))
            least = np.minimum(least, visit)
        return found

    def _kwh_to_reach(self, vehicle: ElectricVehicle) -> Floats:
        lacking = vehicle.battery_kwh - vehicle.leaving_kwh, vehicle.battery_kwh - vehicle.top_kwh
        options, limit = chargers(self._instance, vehicle), vehicle.usable_kwh + TOLERANCE
        return self._least(_kwh_when_empty(vehicle), [self.depot], True, options, limit, *lacking)

    def _from_depot(self, *, outward: bool) -> Legs:
        depot = [self.depot]
        km = self._least(lambda legs: legs.km, depot, outward)
        network, speed_kmh = self._instance.network, self._instance.travel.speed_kmh
        if network.time_h is None and network.parking_h is None and speed_kmh:
            return Legs(km, km / speed_kmh)
        return Legs(km, self._least(lambda legs: legs.hours, depot, outward, parks=True))

    def _legs(self, site: int, outward: bool, parks: bool = False) -> Legs:
        """Parking takes time, but has no part in the speed on which energy depends."""
        if (site, outward, parks) in self._known:
            return self._known[site, outward, parks]
        network = self._instance.network
        ends: tuple[int | NDArray[np.intp], ...] = (site, self._everywhere)
        legs = (network.legs if parks else network.roads)(
            self._instance.travel, *(ends if outward else ends[::-1])
        )
        if site == self.depot:
            self._known[site, outward, parks] = legs
        return legs

    def _least(
        self,
        weight: Weight,
        sources: list[int],
        outward: bool,
        refills: Collection[int] = (),
        limit: float = 0,
        start: float = 0,
        restart: float = 0,
        parks: bool = False,
    ) -> Floats:
        """Dijkstra's algorithm, in which the count starts again at a refill reached within the limit."""
        least = np.full(len(self._everywhere), np.inf)
        least[sources] = start
        waiting, is_refill = least.copy(), np.zeros(len(least), dtype=bool)
        is_refill[list(refills)] = True
        while waiting[site := int(waiting.argmin())] < np.inf:
            waiting[site] = np.inf
            offered = least[site] + weight(self._legs(site, outward, parks))
            refilled = is_refill & (offered <= limit)
            offered[refilled] = np.minimum(offered[refilled], restart)
            better = offered < least
            least[better] = offered[better]
            onward = better if self._detours else better & refilled
            waiting[onward] = offered[onward]
        return least


def _kwh_when_empty(vehicle: ElectricVehicle) -> Weight:
    rate = vehicle.consumption

    def kwh(legs: Legs) -> Floats:
        km = np.where(np.isinf(legs.km), 0.0, legs.km)
        speed = np.divide(km, legs.hours, out=np.zeros_like(km), where=legs.hours > 0)
        return np.where(np.isinf(legs.km), np.inf, km * (rate.base + rate.per_speed2 * speed**2))

    return kwh
