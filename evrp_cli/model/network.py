"""Sites, and the distances and times between them."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import AfterValidator

from evrp_cli.model.congestion import Period, in_order
from evrp_cli.model.fields import Positive, Strict

EARTH_RADIUS_KM = 6371.0088

Floats = NDArray[np.float64]
SiteKind = Literal["depot", "station", "customer"]


class Site(NamedTuple):
    """One place. Readers validate sites; a station's window is its opening hours and is always hard."""

    id: str
    kind: SiteKind
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    demand_t: float = 0.0
    service_h: float = 0.0
    earliest_h: float = 0.0
    latest_h: float = math.inf
    power_kw: float | None = None
    price_per_kwh: float | None = None
    session_fee: float = 0.0
    curve: str | None = None
    release_h: float = 0.0
    volume_m3: float = 0.0
    pickup_t: float = 0.0
    allowed: tuple[str, ...] = ()  # words that name vehicle types or drives; empty: all
    parking_h: float = 0.0
    courier_cost: float | None = None  # None: our own vehicles must serve it
    courier_kg: float | None = None  # None: not known, and counted as 0


# Stored runs are named by a hash of these columns. Later ones count only where they are filled.
_ALWAYS_HASHED = Site._fields.index("power_kw") + 1


class Travel(Strict):
    """How coordinates become distances and times."""

    speed_kmh: Positive | None = None
    """Needed unless there is a time matrix."""
    detour_factor: Positive = 1
    """Road distance over straight-line distance. It does not apply to a distance matrix."""
    rounding: Literal["none", "nearest", "truncate-1", "nearest-3"] = "none"
    """Each leg's distance: as it is, whole, cut off after one decimal, or rounded to three."""
    congestion: Annotated[tuple[Period, ...], AfterValidator(in_order)] = ()
    """Times of day with slower roads. Consumption stays that of the free road."""

    @property
    def slow_periods(self) -> list[Period]:
        return [period for period in self.congestion if period.speed_share < 1]


class Legs(NamedTuple):
    """Distances and free-road times, both infinite where there is no road."""

    km: Floats
    hours: Floats


@dataclass(frozen=True, eq=False)
class Network:
    """The sites, with at least one depot, and optional matrices in site order (inf: no road)."""

    sites: tuple[Site, ...]
    distance_km: Floats | None = None
    time_h: Floats | None = None

    @cached_property
    def index(self) -> dict[str, int]:
        return {site.id: number for number, site in enumerate(self.sites)}

    @cached_property
    def depot(self) -> int:
        """The first depot."""
        return self.depots[0]

    @cached_property
    def depots(self) -> tuple[int, ...]:
        return self._of_kind("depot")

    @cached_property
    def customers(self) -> tuple[int, ...]:
        return self._of_kind("customer")

    @cached_property
    def stations(self) -> tuple[int, ...]:
        return self._of_kind("station")

    @cached_property
    def courier_orders(self) -> tuple[int, ...]:
        """The customers that have a courier's price."""
        return tuple(number for number in self.customers if self.sites[number].courier_cost is not None)

    @cached_property
    def parking_h(self) -> Floats | None:
        """By site; None if no site has any."""
        hours = np.array([site.parking_h for site in self.sites], dtype=float)
        return hours if hours.any() else None

    @cached_property
    def geographic(self) -> bool:
        return all(site.lat is not None and site.lon is not None for site in self.sites)

    @cached_property
    def coordinates(self) -> Floats | None:
        """Rows of (x, y) or (lon, lat); None if some site has no position."""
        pairs = [(site.lon, site.lat) if self.geographic else (site.x, site.y) for site in self.sites]
        return None if any(None in pair for pair in pairs) else np.array(pairs, dtype=float)

    @cached_property
    def digest(self) -> str:
        """A hash of the content, the same however the files spelled it."""
        content = hashlib.sha256()
        for site in self.sites:
            numbers = [_spelled_alike(value) for value in site[2:_ALWAYS_HASHED]]
            content.update(repr((site.id, site.kind, numbers)).encode())
            for column, value in zip(Site._fields[_ALWAYS_HASHED:], site[_ALWAYS_HASHED:], strict=True):
                if value != Site._field_defaults[column]:
                    content.update(repr((column, _spelled_alike(value))).encode())
        for matrix in (self.distance_km, self.time_h):
            content.update(b"none" if matrix is None else np.ascontiguousarray(matrix, dtype="<f8").data)
        return content.hexdigest()

    def legs(self, travel: Travel, origins: ArrayLike, destinations: ArrayLike) -> Legs:
        """The legs between site numbers, which broadcast against each other. Their hours include parking."""
        roads = self.roads(travel, origins, destinations)
        if self.parking_h is None:
            return roads
        start, end = np.asarray(origins, dtype=np.intp), np.asarray(destinations, dtype=np.intp)
        km = self._straight_km(start, end) if self.distance_km is None else self.distance_km[start, end]
        return Legs(roads.km, roads.hours + self.parking_h[end] * (km > 0))

    def roads(self, travel: Travel, origins: ArrayLike, destinations: ArrayLike) -> Legs:
        """The legs without parking, which uses no energy and so has no part in their speed."""
        start, end = np.asarray(origins, dtype=np.intp), np.asarray(destinations, dtype=np.intp)
        if self.distance_km is not None:
            km = self.distance_km[start, end]
        else:
            km = self._straight_km(start, end) * travel.detour_factor
        if travel.rounding == "nearest":
            km = np.floor(km + 0.5)
        elif travel.rounding == "truncate-1":
            km = np.floor(km * 10 + 1e-9) / 10
        elif travel.rounding == "nearest-3":
            km = np.floor(km * 1000 + 0.5) / 1000
        if self.time_h is None:
            assert travel.speed_kmh is not None
            return Legs(km, km / travel.speed_kmh)
        hours = self.time_h[start, end]
        no_road = np.isinf(km) | np.isinf(hours)
        return Legs(np.where(no_road, np.inf, km), np.where(no_road, np.inf, hours))

    def _of_kind(self, kind: SiteKind) -> tuple[int, ...]:
        return tuple(number for number, site in enumerate(self.sites) if site.kind == kind)

    def _straight_km(self, start: NDArray[np.intp], end: NDArray[np.intp]) -> Floats:
        assert self.coordinates is not None
        x, y = self.coordinates.T
        if not self.geographic:
            return np.sqrt((x[start] - x[end]) ** 2 + (y[start] - y[end]) ** 2)
        lat_a, lat_b = np.radians(y[start]), np.radians(y[end])
        across = np.cos(lat_a) * np.cos(lat_b) * np.sin(np.radians(x[end] - x[start]) / 2) ** 2
        haversine = np.sin((lat_b - lat_a) / 2) ** 2 + across
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def _spelled_alike(value: object) -> object:
    return float(value) + 0.0 if isinstance(value, Real) else value


def leg_speed_kmh(km: float, hours: float) -> float:
    """A leg's own speed; zero for a leg that takes no time."""
    return km / hours if 0 < hours < math.inf else 0.0
