"""Vehicle types and what they consume."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from evrp_cli.model.fields import NOT_A_FLAG, Amount, Count, Positive, Share, Strict

KG_PER_T = 1000
KMH_PER_MS = 3.6
NEWTON_KM_PER_KWH = 3600


class Consumption(NamedTuple):
    """kWh or litres per km: `base + per_t x cargo + per_speed2 x (km/h)^2`."""

    base: float
    per_t: float
    per_speed2: float = 0.0

    def over(self, km: float, speed_kmh: float, cargo_t: float) -> float:
        return km * (self.base + self.per_t * cargo_t + self.per_speed2 * speed_kmh**2)


class LoadRate(Strict):
    """Consumption per km, linear in the cargo between an empty and a full vehicle."""

    empty: Amount
    full: Amount

    @model_validator(mode="after")
    def _full_is_no_less(self) -> Self:
        if self.full < self.empty:
            raise ValueError(f"full ({self.full:g}) must be at least empty ({self.empty:g})")
        return self


class Physics(Strict):
    """Rolling and air resistance, from which electric consumption follows."""

    mass_kg: Positive
    """Mass of the empty vehicle."""
    efficiency: Annotated[float, Field(gt=0, le=1), NOT_A_FLAG]
    """Share of battery energy that reaches the wheels."""
    rolling_resistance: Amount
    drag_coefficient: Amount
    frontal_area_m2: Amount
    air_density: Amount = 1.205
    """In kg per cubic metre."""
    gravity: Positive = 9.8
    """In metres per second squared."""

    def consumption(self) -> Consumption:
        kwh_per_newton_km = 1 / (NEWTON_KM_PER_KWH * self.efficiency)
        rolling = self.gravity * self.rolling_resistance * kwh_per_newton_km
        drag = 0.5 * self.air_density * self.drag_coefficient * self.frontal_area_m2 * kwh_per_newton_km
        return Consumption(self.mass_kg * rolling, KG_PER_T * rolling, drag / KMH_PER_MS**2)


class Charging(Strict):
    """Where an electric vehicle may charge during the day and how long that takes."""

    policy: Literal["when-needed", "full", "partial"] = "full"
    """when-needed: the paper's rule places the stops. full, partial: the search places them."""
    time_h: Amount | None = None
    """Fixed duration of a stop, whatever the energy added; also a battery swap."""
    power_kw: Positive | None = None
    """The most power the vehicle takes. A station's own power_kw applies where it is lower."""
    setup_h: Amount = 0
    """Time to park, plug in and pay, added to every stop."""
    at_depot: bool = True
    """Whether the depot may be used to charge during the day."""


class _Vehicle(Strict):
    payload_t: Positive
    count: Count | None = None
    """The most vehicles of this type; only those used are paid for. Left out: no limit."""
    max_km: Positive | None = None
    """Daily distance limit per vehicle."""
    fixed_cost: Amount = 0
    """Cost per vehicle used."""
    cost_per_km: Amount = 0
    driver_cost_per_h: Amount = 0
    """Paid from the depot's opening until the vehicle is back."""

    def _linear(self, rate: float | LoadRate) -> Consumption:
        if isinstance(rate, LoadRate):
            return Consumption(rate.empty, (rate.full - rate.empty) / self.payload_t)
        return Consumption(rate, 0.0)


class ElectricVehicle(_Vehicle):
    """A vehicle with a battery."""

    drive: Literal["electric"]
    battery_kwh: Positive
    reserve_kwh: Amount = 0
    """Charge that is never touched."""
    price_per_kwh: Amount
    grid_kg_per_kwh: Amount
    """CO2 per kWh of thermal generation."""
    thermal_share: Share = 1
    physics: Physics | None = None
    kwh_per_km: Amount | LoadRate | None = None
    charging: Charging | None = None
    """Left out: the vehicle does not charge during the day."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.physics is None) == (self.kwh_per_km is None):
            raise ValueError("give either physics or kwh_per_km, and not both")
        if self.reserve_kwh >= self.battery_kwh:
            raise ValueError(
                f"reserve_kwh ({self.reserve_kwh:g}) must be less than battery_kwh ({self.battery_kwh:g})"
            )
        return self

    @property
    def consumption(self) -> Consumption:
        return self.physics.consumption() if self.physics else self._linear(self.kwh_per_km or 0.0)

    @property
    def usable_kwh(self) -> float:
        return self.battery_kwh - self.reserve_kwh

    @property
    def unit_price(self) -> float:
        return self.price_per_kwh

    @property
    def kg_per_unit(self) -> float:
        return self.thermal_share * self.grid_kg_per_kwh


class FuelVehicle(_Vehicle):
    """A vehicle with no battery limit."""

    drive: Literal["fuel"]
    price_per_l: Amount
    kg_per_l: Amount
    """CO2 per litre."""
    l_per_km: Amount | LoadRate

    @property
    def consumption(self) -> Consumption:
        return self._linear(self.l_per_km)

    @property
    def unit_price(self) -> float:
        return self.price_per_l

    @property
    def kg_per_unit(self) -> float:
        return self.kg_per_l


Vehicle = ElectricVehicle | FuelVehicle
