"""An instance: a network, vehicle types, and the prices of time and carbon."""

import math
from collections import Counter
from typing import Annotated, Literal, Self

from pydantic import Field, InstanceOf, field_validator, model_validator

from evrp_cli.model.access import named_in, require_known_names
from evrp_cli.model.errors import InputError, counted, suggestion
from evrp_cli.model.fields import Amount, PositiveCount, Strict
from evrp_cli.model.network import Network, Travel
from evrp_cli.model.spanning.carbon import Carbon as Carbon
from evrp_cli.model.spanning.overnight import Overnight
from evrp_cli.model.vehicles import ElectricVehicle, Vehicle


class Windows(Strict):
    """What arriving outside a customer's window means."""

    early: Literal["wait", "serve"] = "wait"
    """Whether an early vehicle waits for the window or serves at once."""
    early_cost_per_h: Amount = 0
    late_cost_per_h: Amount | None = None
    """Left out: a vehicle may not be late."""


class InstanceSettings(Strict):
    """Everything in an instance except its sites and matrices."""

    name: str = "instance"
    currency: str = ""
    """A label for costs."""
    objective: Literal["cost", "vehicles-then-cost"] = "cost"
    """vehicles-then-cost: a plan with fewer vehicles wins whatever it costs."""
    travel: Travel = Field(default_factory=Travel)
    windows: Windows = Field(default_factory=Windows)
    carbon: Carbon = Field(default_factory=Carbon)
    overnight: Overnight | None = None
    """Charging at the depot between routes. Left out: every vehicle is refilled at its own price."""
    max_vehicles: PositiveCount | None = None
    """The most vehicles over all types."""
    vehicles: dict[str, Annotated[Vehicle, Field(discriminator="drive")]] = Field(min_length=1)

    @field_validator("vehicles")
    @classmethod
    def _names_fit_in_paths(cls, vehicles: dict[str, Vehicle]) -> dict[str, Vehicle]:
        for name in vehicles:
            if not name.strip() or "+" in name:
                raise ValueError(f"the name {name!r} must not be empty or contain '+', which joins a fleet")
        if len(set(map(id, vehicles.values()))) < len(vehicles):  # `may_visit` knows a type by its object
            return {name: vehicle.model_copy() for name, vehicle in vehicles.items()}
        return vehicles

    def fleet_types(self, fleet: str) -> tuple[str, ...]:
        """The vehicle type names in a fleet such as `electric+fuel`."""
        names = tuple(name.strip() for name in fleet.split("+"))
        for name in names:
            if name not in self.vehicles:
                raise InputError(
                    f"fleet {fleet}: no vehicle type {name!r}; {suggestion(name, self.vehicles)}"
                )
        if len(set(names)) < len(names):
            raise InputError(f"fleet {fleet}: name each vehicle type once; its count sets how many there are")
        return names


class Instance(InstanceSettings):
    """A whole problem. Variants of one instance share their network."""

    network: InstanceOf[Network] = Field(exclude=True, repr=False)
    roster: tuple[tuple[str, str], ...] = Field(default=(), exclude=True, repr=False)
    """The type and depot of each vehicle, where a benchmark file lists them one by one."""
    reading: object = Field(default=None, exclude=True, repr=False)
    """How its files were read. The model makes no use of it."""

    def __repr__(self) -> str:
        sites = Counter(site.kind for site in self.network.sites)
        sizes = ", ".join(counted(number, kind) for kind, number in sorted(sites.items()))
        return f"<Instance {self.name}: {sizes}; vehicles: {', '.join(self.vehicles)}>"

    def may_visit(self, vehicle: Vehicle, site: int) -> bool:
        """Whether the site's `allowed` is empty, or names the vehicle's drive or type."""
        allowed = self.network.sites[site].allowed
        return not allowed or any(
            name == vehicle.drive or self.vehicles.get(name) is vehicle
            for name in named_in(allowed, tuple(self.vehicles))
        )

    def depots_of(self, vehicle: Vehicle) -> dict[int, int | None]:
        """The depots from which such a vehicle may start, each with its limit on them if it has one."""
        network, named = self.network, vehicle.depots
        counts = named if isinstance(named, dict) else {}
        return {
            number: counts.get(site_id)
            for number, site_id in ((number, network.sites[number].id) for number in network.depots)
            if site_id in (named or (site_id,))
            and counts.get(site_id) != 0
            and self.may_visit(vehicle, number)
        }

    def most_vehicles(self, vehicle: Vehicle) -> float:
        """Of one type, by its count and those of its depots."""
        at_depots = sum(math.inf if count is None else count for count in self.depots_of(vehicle).values())
        return min(at_depots, math.inf if vehicle.count is None else vehicle.count)

    @model_validator(mode="after")
    def _fits_the_network(self) -> Self:
        network = self.network
        if self.travel.speed_kmh is None and network.time_h is None:
            raise ValueError("travel: give speed_kmh or a time_matrix")
        if network.distance_km is None and network.coordinates is None:
            raise ValueError("sites: give every site x and y, or lat and lon, or give travel.distance_matrix")
        require_known_names(self.vehicles, network)
        _require_known_curves(self.vehicles, network)
        for name, vehicle in self.vehicles.items():
            if isinstance(vehicle, ElectricVehicle):
                _require_charging_time(name, vehicle, network)
        if self.overnight:
            vans = (vehicle for vehicle in self.vehicles.values() if isinstance(vehicle, ElectricVehicle))
            in_use = sorted({network.sites[number].id for van in vans for number in self.depots_of(van)})
            self.overnight.require_depots([network.sites[number].id for number in network.depots], in_use)
        return self


def _require_charging_time(name: str, vehicle: ElectricVehicle, network: Network) -> None:
    charging = vehicle.charging
    if charging is None:
        if network.stations:
            raise ValueError(
                f"vehicles.{name}.charging is missing although there are stations; "
                "give it a policy and time_h or power_kw"
            )
    elif charging.time_h is None and charging.power_kw is None and "default" not in charging.curves:
        for site in (network.sites[number] for number in network.stations or network.depots):
            if (
                site.power_kw is None
                and site.curve not in charging.curves
                and (site.kind == "station" or charging.at_depot)
            ):
                raise ValueError(
                    f"vehicles.{name}.charging: give time_h or power_kw, "
                    f"since {site.kind} {site.id} has no power_kw of its own"
                )


def _require_known_curves(vehicles: dict[str, Vehicle], network: Network) -> None:
    """A type with no curves charges at one power everywhere, but then some other type must know the name."""
    charging = {n: v.charging for n, v in vehicles.items() if isinstance(v, ElectricVehicle) and v.charging}
    for name, settings in ({n: c for n, c in charging.items() if c.curves} or charging).items():
        for site in network.sites:
            if site.curve not in (None, *settings.curves) and (site.kind == "station" or settings.at_depot):
                cure = suggestion(str(site.curve), settings.curves) if settings.curves else "define it there"
                raise ValueError(
                    f"vehicles.{name}.charging.curves has no curve {site.curve!r}, "
                    f"which {site.kind} {site.id} names; {cure}"
                )
