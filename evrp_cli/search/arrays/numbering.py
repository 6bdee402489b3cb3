"""The kernels' numbers for an instance's sites and vehicle types."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evrp_cli.model.charging import Charger, chargers
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network
from evrp_cli.model.vehicles import Vehicle
from evrp_cli.search.kernel.structs import Array

_MOST_IN_FILE_ORDER = 256
_PER_CACHE_LINE = 8


class Start(NamedTuple):
    """One of the instance's vehicle types at one depot: a vehicle type to the kernels."""

    name: str
    vehicle: Vehicle
    depot: int
    most: int | None  # at this depot
    chargers: dict[int, Charger]  # by the instance's site numbers

    @property
    def reload(self) -> tuple[int, float] | None:
        """Equal for types that can share a reload site: its depot and its service time, -1 if it charges."""
        if self.vehicle.reload_h is None:
            return None
        return self.depot, -1 if self.depot in self.chargers else self.vehicle.reload_h


class Numbering:
    """The order of the sites is described in problem.py."""

    def __init__(self, instance: Instance, fleet: str, rounds: bool) -> None:
        network = instance.network
        self.starts = [start for name in instance.fleet_types(fleet) for start in _starts(instance, name)]
        stops = {
            n for start in self.starts for n in start.chargers if not (start.reload and n == start.depot)
        }
        reloads = sorted({start.reload for start in self.starts if start.reload}, key=lambda key: key[::-1])
        # The instance's number for each of the kernels'.
        self.numbers = (network.depot, *_customer_order(network), *sorted(stops))
        self._as_charger = {
            number: site for site, number in enumerate(self.numbers) if site > len(network.customers)
        }
        self.first_reload = len(self.numbers)
        self.reloads = {key: site for site, key in enumerate(reloads, start=self.first_reload)}
        self.charger_end = self.first_reload + sum(hours < 0 for _, hours in reloads)
        self.first_terminal = self.first_reload + len(reloads)
        hours = list(dict.fromkeys(start.vehicle.working_hours for start in self.starts))
        terminals = [(depot, own) for own in hours for depot in network.depots]
        self.terminals = {key: site for site, key in enumerate(terminals, start=self.first_terminal)}
        self.first_open_end = self.first_terminal + len(terminals)
        self.open_ends = {own: site for site, own in enumerate(hours, start=self.first_open_end)}
        if rounds:
            self.numbers += (*(depot for depot, _ in (*reloads, *terminals)), *[network.depot] * len(hours))

    def depot_charger(self, start: Start) -> int:
        return self._as_charger.get(start.depot, 0)

    def chargers(self, start: Start) -> dict[int, Charger]:
        """By the kernels' numbers. A reload need not plug in, so its time for that is left out."""
        found = {}
        for number, charger in start.chargers.items():
            if start.reload and number == start.depot:
                found[self.reloads[start.reload]] = charger._replace(fixed_h=0.0)
            else:
                found[self._as_charger[number]] = charger
        return found


def _customer_order(network: Network) -> Sequence[int]:
    """Near customers get near numbers once the table of distances outgrows the processor's caches."""
    sites = [network.sites[number] for number in network.customers]
    places = [(site.lon, site.lat) if site.x is None else (site.x, site.y) for site in sites]
    if len(sites) <= _MOST_IN_FILE_ORDER or any(None in place for place in places):
        return network.customers
    return [network.customers[at] for at in _by_halves(np.array(places), np.arange(len(places)))]


def _by_halves(points: Array, chosen: Array) -> list[int]:
    """Cut the points in two across their longer side, and each half likewise."""
    if len(chosen) <= _PER_CACHE_LINE:
        return chosen.tolist()
    side = np.ptp(points[chosen], axis=0).argmax()
    halves = np.array_split(chosen[np.argsort(points[chosen, side], kind="stable")], 2)
    return [at for half in halves for at in _by_halves(points, half)]


def _starts(instance: Instance, name: str) -> list[Start]:
    """A type with no depot keeps its place, with no vehicles."""
    vehicle = instance.vehicles[name]
    available = chargers(instance, vehicle)
    depots = instance.depots_of(vehicle) or {instance.network.depot: 0}
    return [Start(name, vehicle, depot, count, available) for depot, count in depots.items()]
