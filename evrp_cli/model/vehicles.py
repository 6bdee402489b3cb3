"""Vehicle types and what they consume."""

from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from evrp_cli.model.drivers.terms import DriverTerms
from evrp_cli.model.fields import NOT_A_FLAG, Amount, Count, Positive, PositiveShare, Share, Strict

KG_PER_T = 1000
KMH_PER_MS = 3.6
NEWTON_KM_PER_KWH = 3600
MOST_CURVE_STEPS = 20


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
    efficiency: PositiveShare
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


class CurveStep(Strict):
    """The most power into the battery until it is this full."""

    up_to: PositiveShare
    kw: Positive


def _falling(steps: tuple[CurveStep, ...]) -> tuple[CurveStep, ...]:
    if not 0 < len(steps) <= MOST_CURVE_STEPS:
        raise ValueError(f"a curve has 1 to {MOST_CURVE_STEPS} steps, found {len(steps)}")
    for first, second in pairwise(steps):
        if second.up_to <= first.up_to:
            raise ValueError(
                f"up_to must rise from step to step, but {second.up_to:g} follows {first.up_to:g}"
            )
        if second.kw > first.kw:
            raise ValueError(
                f"the power must never rise as the battery fills, but {second.kw:g} kW follows "
                f"{first.kw:g} kW; give a slow start the mean power up to the peak"
            )
    return steps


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
    up_to: PositiveShare = 1
    """No stop charges beyond this share of the battery; full and when-needed fill to it."""
    curves: dict[str, Annotated[tuple[CurveStep, ...], AfterValidator(_falling)]] = Field(
        default_factory=dict
    )
    """The most power by state of charge. A charger's curve column names one; without it, default applies."""

    @model_validator(mode="after")
    def _curves_are_whole(self) -> Self:
        for name, steps in self.curves.items():
            if steps[-1].up_to < self.up_to:
                raise ValueError(
                    f"curves.{name} ends at {steps[-1].up_to:g} of the battery, but stops may charge up_to "
                    f"{self.up_to:g}; add a step, or lower up_to"
                )
        return self


def _with_ids_as_text(depots: Any) -> Any:
    """YAML reads the id 1 as a number, and one depot may be given without a list."""

    def text(site_id: Any) -> Any:
        return str(site_id) if type(site_id) in (int, float) else site_id

    if isinstance(depots, str | int | float):
        depots = [depots]
    if not isinstance(depots, list | tuple | dict | None):
        return depots
    if depots is not None and not depots:
        raise ValueError("name at least one depot, or leave the key out to allow any")
    if isinstance(depots, dict):
        return {text(site_id): count for site_id, count in depots.items()}
    return depots and [text(site_id) for site_id in depots]


class _Vehicle(DriverTerms):
    payload_t: Positive
    count: Count | None = None
    """The most vehicles of this type; only those used are paid for. Left out: no limit."""
    max_km: Positive | None = None
    """Daily distance limit per vehicle."""
    fixed_cost: Amount = 0
    """Cost per vehicle used."""
    cost_per_km: Amount = 0
    departure: Literal["opening", "best"] = "opening"
    """opening: every route leaves when the depot opens. best: each leaves when that costs least."""
    max_shift_h: Positive | None = None
    """The longest time from the departure until the vehicle is back."""
    reload_h: Amount | None = None
    """Allows several trips. A visit to the route's own depot lasts this long, or as long as it charges."""
    depots: Annotated[tuple[str, ...] | dict[str, Count] | None, BeforeValidator(_with_ids_as_text)] = None
    """The ids of the depots that it may start from, or the most vehicles at each. Left out: any depot."""
    returns: bool = True
    """false: the route, its pay and its shift end when the last customer has been served."""
    volume_m3: Positive | None = None
    """The most that one trip delivers."""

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
    start_kwh: Amount | None = None
    """The charge on leaving. Left out: full."""
    price_per_kwh: Amount
    """At a charger with no price of its own, and overnight unless overnight.price_per_kwh gives another."""
    charging_efficiency: Annotated[float, Field(ge=0.01, le=1), NOT_A_FLAG] = 1
    """kWh into the battery for each kWh bought."""
    overnight_kw: Positive | None = None
    """The most that it draws at the depot between routes. Left out: overnight.power_kw."""
    grid_kg_per_kwh: Amount
    """CO2 per kWh at the meter, such as the grid's average."""
    thermal_share: Share = 1
    """Multiplies grid_kg_per_kwh. Leave it out unless that figure is for thermal power stations alone."""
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
        if not self.reserve_kwh <= self.leaving_kwh <= self.battery_kwh:
            side, key = (
                ("above", "battery_kwh") if self.leaving_kwh > self.battery_kwh else ("below", "reserve_kwh")
            )
            raise ValueError(
                f"start_kwh ({self.leaving_kwh:g}) must not be {side} {key} ({getattr(self, key):g})"
            )
        if self.top_kwh <= self.reserve_kwh:
            raise ValueError(
                f"charging.up_to stops at {self.top_kwh:g} kWh, which must be more than "
                f"reserve_kwh ({self.reserve_kwh:g})"
            )
        return self

    @property
    def leaving_kwh(self) -> float:
        return self.battery_kwh if self.start_kwh is None else self.start_kwh

    @property
    def top_kwh(self) -> float:
        """The level beyond which no stop charges."""
        return self.battery_kwh * (self.charging.up_to if self.charging else 1)

    @property
    def consumption(self) -> Consumption:
        return self.physics.consumption() if self.physics else self._linear(self.kwh_per_km or 0.0)

    @property
    def usable_kwh(self) -> float:
        return self.battery_kwh - self.reserve_kwh

    @property
    def unit_price(self) -> float:
        """For each kWh consumed, which takes more than one kWh bought."""
        return self.price_per_kwh / self.charging_efficiency

    @property
    def kg_per_unit(self) -> float:
        return self.thermal_share * self.grid_kg_per_kwh / self.charging_efficiency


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
