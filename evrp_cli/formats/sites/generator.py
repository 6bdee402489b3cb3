"""Made-up sites from a few keys.

The same keys must give the same sites in every release and on every machine. So the random numbers are
hashes, the arithmetic is only what IEEE 754 defines exactly, and no constant or order of draws may change.
"""

import hashlib
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from evrp_cli.formats.files.limits import MAX_SITES
from evrp_cli.model.fields import NOT_A_FLAG, Count, Strict

# In about the proportions of the paper's case.
_DEMANDS_T = (0.05, 0.05, 0.05, 0.05, 0.1, 0.1, 0.1, 0.1, 0.15, 0.2)
_SERVICES_H = (0.1, 0.2, 0.3, 0.3, 0.4, 0.5, 0.5, 0.5)
_MOST_CLUSTERS = 10
_CLUSTER_CANDIDATES = 3
_STATION_CANDIDATES = 10
# Shares of the area's side.
_MIDDLE = 0.5, 0.5
_CLUSTER_RADIUS = 0.1
_STATION_MARGIN = 0.15
_LEAST_REACH = 0.25
# Room for rounding a position to the metre and a time to a hundredth of an hour.
_SPARE_H = 0.05

Point = tuple[float, float]


class Generate(Strict):
    """Made-up sites, by default like the paper's case. The same keys always give the same sites."""

    customers: Annotated[int, Field(ge=1, lt=MAX_SITES), NOT_A_FLAG] = 30
    layout: Literal["random", "clustered", "mixed"] = "mixed"
    """mixed: half the customers are in clusters."""
    area_km: Annotated[float, Field(ge=1, le=10_000), NOT_A_FLAG] = 100
    """The side of the square, in whose middle the depot stands."""
    horizon_h: Annotated[float, Field(ge=1, le=1000), NOT_A_FLAG] = 8
    """The depot opens at 0 and closes at this hour."""
    window_h: Annotated[float, Field(ge=0.1, le=1000), NOT_A_FLAG] = 2
    """The length of every customer's window, up to the horizon."""
    stations: Annotated[int, Field(ge=0, le=500), NOT_A_FLAG] = 5
    seed: Count = 1
    speed_kmh: Annotated[float, Field(ge=1, le=1000), NOT_A_FLAG] = 30
    """At this speed in a straight line, a vehicle can serve any one customer in time and return."""

    @model_validator(mode="after")
    def _can_be_made(self) -> Self:
        if 1 + self.stations + self.customers > MAX_SITES:
            raise ValueError(f"with the depot and the stations, more than the limit of {MAX_SITES:,} sites")
        if self.reach_km < _LEAST_REACH * self.area_km:
            raise ValueError(self.shortfall)
        return self

    @property
    def reach_km(self) -> float:
        """How far from the depot a customer may be."""
        return (self.horizon_h - max(_SERVICES_H) - _SPARE_H) * self.speed_kmh / 2

    @property
    def fills_its_area(self) -> bool:
        return self.reach_km >= self.area_km / math.sqrt(2)

    @property
    def shortfall(self) -> str:
        return (
            f"in {self.horizon_h:g} h at {self.speed_kmh:g} km/h, a vehicle can serve only customers within "
            f"{self.reach_km:.3g} km of the depot, and the area is {self.area_km:g} km wide; "
            "lower generate.area_km, or raise generate.horizon_h or generate.speed_kmh"
        )


class _Stream:
    """Random numbers that depend on nothing but their label."""

    def __init__(self, *label: str | int) -> None:
        self._label, self._drawn = "/".join(map(str, label)), itertools.count()

    def uniform(self, low: float = 0.0, high: float = 1.0) -> float:
        digest = hashlib.sha256(f"{self._label}/{next(self._drawn)}".encode()).digest()
        return low + (high - low) * (int.from_bytes(digest[:6], "big") / 2**48)

    def index(self, count: int) -> int:
        return int(self.uniform() * count)

    def points(self, margin: float) -> Iterator[Point]:
        """In the unit square."""
        while True:
            yield self.uniform(margin, 1 - margin), self.uniform(margin, 1 - margin)

    def near(self, centre: float) -> float:
        """Bell-shaped, and never beyond the cluster's radius."""
        return centre + (self.uniform(-1) + self.uniform(-1) + self.uniform(-1)) / 3 * _CLUSTER_RADIUS


def generated_sites(keys: Generate) -> list[dict[str, Any]]:
    """As an instance would list them."""
    # Sizes and layouts draw apart, so that a statistical test may take a family's members as independent.
    family = keys.seed, keys.customers, keys.layout
    depot = {"id": "depot", "kind": "depot", **_position(keys, _MIDDLE), "latest_h": keys.horizon_h}
    places = _spread(_Stream(*family, "stations").points(_STATION_MARGIN), keys.stations, _STATION_CANDIDATES)
    stations = (
        {"id": f"s{number}", "kind": "station", **_position(keys, point)}
        for number, point in enumerate(places, start=1)
    )
    centres = _cluster_centres(keys, _Stream(*family, "clusters"))
    customers = (
        _customer(keys, number, centres, _Stream(*family, "customer", number))
        for number in range(1, keys.customers + 1)
    )
    return [depot, *stations, *customers]


def _spread(points: Iterator[Point], count: int, candidates: int) -> list[Point]:
    """Each is the one of a few candidates that is farthest from the depot and from those before it."""
    placed = [_MIDDLE]
    for _ in range(count):
        offered = itertools.islice(points, candidates)
        placed.append(max(offered, key=lambda point: min(_apart(point, other) for other in placed)))
    return placed[1:]


def _cluster_centres(keys: Generate, stream: _Stream) -> list[Point]:
    points = (
        point for point in stream.points(_CLUSTER_RADIUS) if _km_from_depot(keys, point) <= keys.reach_km
    )
    return _spread(points, min(math.isqrt(keys.customers), _MOST_CLUSTERS), _CLUSTER_CANDIDATES)


def _customer(keys: Generate, number: int, centres: Sequence[Point], stream: _Stream) -> dict[str, Any]:
    demand_t = _DEMANDS_T[stream.index(len(_DEMANDS_T))]
    service_h = _SERVICES_H[stream.index(len(_SERVICES_H))]
    share_of_day, (x, y) = stream.uniform(), centres[stream.index(len(centres))]
    is_clustered = keys.layout == "clustered" or (keys.layout == "mixed" and number % 2 == 0)
    km = math.inf
    while km > keys.reach_km:
        point = (stream.near(x), stream.near(y)) if is_clustered else next(stream.points(0.0))
        km = _km_from_depot(keys, point)
    # The window lies around a moment at which a vehicle can be there, serve, and still get home.
    first = km / keys.speed_kmh + _SPARE_H / 2
    moment = first + share_of_day * (keys.horizon_h - service_h - 2 * first)
    length = min(keys.window_h, keys.horizon_h)
    opens = min(max(round(moment - length / 2, 2), 0.0), keys.horizon_h - length)
    return {
        **{"id": f"c{number}", "kind": "customer", **_position(keys, point)},
        **{"demand_t": demand_t, "service_h": service_h},
        **{"earliest_h": round(opens, 6), "latest_h": min(round(opens + length, 6), keys.horizon_h)},
    }


def _position(keys: Generate, point: Point) -> dict[str, float]:
    return {"x": round(point[0] * keys.area_km, 3), "y": round(point[1] * keys.area_km, 3)}


def _km_from_depot(keys: Generate, point: Point) -> float:
    return _apart(point, _MIDDLE) * keys.area_km


def _apart(one: Point, other: Point) -> float:
    across, up = one[0] - other[0], one[1] - other[1]
    return math.sqrt(across * across + up * up)
