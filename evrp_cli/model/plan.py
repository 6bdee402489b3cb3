"""Routes as they are proposed, and plans as the evaluator costs them."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from evrp_cli.model.errors import counted
from evrp_cli.model.numerics.costs import Costs as Costs
from evrp_cli.model.numerics.money import is_cheaper
from evrp_cli.model.spanning.carbon import Carbon

Rule = Literal[
    "unserved",
    "served-twice",
    "vehicle-count",
    "max-vehicles",
    "payload",
    "max-km",
    "no-road",
    "time-window",
    "closing-time",
    "battery",
    "overcharge",
    "not-a-charger",
    "charging-policy",
    "needless-stop",
    "opening-time",
    "max-shift",
    "volume",
    "not-allowed",
    "release-time",
    "depot",
    "depot-count",
    "open-end",
    "carbon-cap",
    "break",
    "overnight",
]

# Properties of a plan that results show under these names.
DAY_FIGURES = ("waiting_h", "charging_h", "bought_away_kwh")


class Break(NamedTuple):
    """A driver's break. It lasts longer where it takes in a wait or the charging."""

    at: int  # the position in the route; 1 is the first stop after the depot
    after: bool  # the service or the loading; otherwise on arriving
    hours: float


def break_hours(breaks: Iterable[Break], at: int) -> tuple[float, float]:
    """On arriving at this position, and after the work there."""
    hours = [0.0, 0.0]
    for one in breaks:
        hours[one.after] += one.hours * (one.at == at)
    return hours[0], hours[1]


class Route(NamedTuple):
    """One vehicle's site ids in order, with charging stops and reloads but not the depot at either end."""

    vehicle: str
    stops: tuple[str, ...]
    # kWh added at each stop. Where one is missing the charging policy decides.
    charges: tuple[float | None, ...] | None = None
    # Kept under `departure: best`, which chooses it where it is missing.
    departure_h: float | None = None
    # Where there are several. If it is missing, the route starts from the best that its vehicle may use.
    depot: str | None = None
    # In the order in which they are taken. Where they are missing, the cheapest are chosen.
    breaks: tuple[Break, ...] | None = None

    @property
    def states_schedule(self) -> bool:
        """A night may rest on these: a van buys more on the way, or leaves at another time."""
        return self.charges is not None or self.departure_h is not None


class Violation(NamedTuple):
    """A broken rule. Routes count from 1, `stop` is a site id; the message names neither route nor rule."""

    rule: Rule
    message: str
    route: int | None = None
    stop: str | None = None

    def __str__(self) -> str:
        place = [f"route {self.route}"] if self.route else []
        place += [] if self.stop is None else [f"stop {self.stop}"]
        return f"{', '.join(place) or 'plan'}: {self.message} ({self.rule})"


class Stop(NamedTuple):
    """A visit. Load, volume, trip and battery are as the vehicle leaves; a fuel vehicle's battery is None."""

    id: str
    kind: str
    arrival_h: float
    departure_h: float
    load_t: float
    battery_kwh: float | None
    charged_kwh: float = 0.0
    distance_km: float = 0.0  # since the start of the route
    early_h: float = 0.0
    late_h: float = 0.0
    waiting_h: float = 0.0  # for a window or a station to open, or for goods to be released
    charging_h: float = 0.0  # parking and plugging in included
    bought_kwh: float = 0.0  # what was charged, and the losses
    trip: int = 1
    volume_m3: float = 0.0  # of the deliveries aboard
    break_h: float = 0.0  # with the waiting and the charging that it takes in
    break_start_h: float | None = None
    second_break_h: float = 0.0  # with one before the work and one after it, the latter's part of break_h

    @property
    def reached_h(self) -> float:
        """When the vehicle gets here. With a break on arriving at a customer, `arrival_h` is later."""
        return self.arrival_h if self.break_start_h is None else min(self.arrival_h, self.break_start_h)

    @property
    def break_periods(self) -> list[tuple[float, float]]:
        """The start and the end of each break."""
        if self.break_start_h is None:
            return []
        first = self.break_start_h, self.break_start_h + self.break_h - self.second_break_h
        second = self.departure_h - self.second_break_h, self.departure_h
        return [first, second] if self.second_break_h else [first]


@dataclass(frozen=True, repr=False)
class CostedRoute:
    """A route from its depot to its end. Its carbon cost leaves out the quota, which belongs to the plan."""

    vehicle: str
    stops: tuple[Stop, ...]
    costs: Costs
    consumed: float  # kWh or litres
    emissions_kg: float
    violations: tuple[Violation, ...]
    returns: bool = True
    among_depots: bool = False  # the instance has several
    # False if the search for amounts or breaks gave up: others may be cheaper, or mend a violation.
    has_best_amounts: bool = True
    breaks: tuple[Break, ...] | None = None  # None if its vehicle has no break rule and it takes none

    def __repr__(self) -> str:
        return f"<Route of {self.vehicle}, {self.distance_km:.1f} km: {' > '.join(s.id for s in self.stops)}>"

    @property
    def distance_km(self) -> float:
        return self.stops[-1].distance_km

    @property
    def shift_h(self) -> float:
        return self.stops[-1].departure_h - self.stops[0].departure_h

    @property
    def depot(self) -> str:
        return self.stops[0].id

    @property
    def trips(self) -> int:
        return self.stops[-1].trip

    @property
    def reloads(self) -> list[int]:
        """The positions at which a trip ends and the next begins."""
        return [at for at in range(1, len(self.stops)) if self.stops[at].trip > self.stops[at - 1].trip]

    @property
    def stops_on_the_way(self) -> tuple[Stop, ...]:
        """Without the depot at the start and the return to it."""
        return self.stops[1 : len(self.stops) - self.returns]

    @property
    def route(self) -> Route:
        ids = tuple(stop.id for stop in self.stops_on_the_way)
        return Route(self.vehicle, ids, depot=self.depot if self.among_depots else None)


class Couriers(NamedTuple):
    """The orders that a plan hands to couriers. Like a route's, their carbon cost leaves out the quota."""

    ids: tuple[str, ...] = ()
    costs: Costs = Costs()
    emissions_kg: float = 0.0
    without_kg: int = 0  # how many have no courier_kg, and count as emitting nothing


class Session(NamedTuple):
    """A vehicle charges at one power. Times are on its route's clock, so 7:00 the next morning is 31."""

    route: int  # counts from 1
    from_h: float
    to_h: float
    kw: float

    @property
    def kwh(self) -> float:
        return self.kw * (self.to_h - self.from_h)


class Night(NamedTuple):
    """Charging at the depots between routes, at the meter. kWh, cost and CO2 include the shortfall."""

    kwh: float = 0.0
    cost: float = 0.0  # without carbon
    emissions_kg: float = 0.0
    peak_kw: float = 0.0  # the highest at any one depot
    shortfall_kwh: float = 0.0
    sessions: tuple[Session, ...] = ()
    # Beyond the routes' own figures, which have this energy at the vehicles' prices and emission factors.
    added_costs: Costs = Costs()
    added_kg: float = 0.0
    has_best_schedule: bool = True  # False if the solver failed: another may be cheaper, or lack less


@dataclass(frozen=True, repr=False)
class Plan:
    """Costed routes for one fleet, with every rule they break."""

    fleet: str
    routes: tuple[CostedRoute, ...]
    costs: Costs
    violations: tuple[Violation, ...]
    fewest_vehicles_first: bool = False
    couriers: Couriers = Couriers()
    overnight: Night | None = None  # None if the instance has no such block

    @property
    def by_courier(self) -> list[str]:
        return list(self.couriers.ids)

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def total_cost(self) -> float:
        return self.costs.total

    @property
    def gross_cost(self) -> float:
        """Without the quota's credit."""
        night = self.overnight.added_costs.total if self.overnight else 0.0
        return math.fsum([*(route.costs.total for route in self.routes), self.couriers.costs.total, night])

    def gross_cost_under(self, carbon: Carbon) -> float:
        """Under this policy, with the quota's credit added back, as proofs count it."""
        return self.costs.without_carbon + carbon.tariff.cost(self.emissions_kg)

    @property
    def distance_km(self) -> float:
        return math.fsum(route.distance_km for route in self.routes)

    @property
    def emissions_kg(self) -> float:
        night = self.overnight.added_kg if self.overnight else 0.0
        return math.fsum([*(route.emissions_kg for route in self.routes), self.couriers.emissions_kg, night])

    @property
    def vehicles(self) -> int:
        return len(self.routes)

    @property
    def vehicles_by_type(self) -> dict[str, int]:
        return dict(Counter(route.vehicle for route in self.routes))

    @property
    def vehicles_by_depot(self) -> dict[str, dict[str, int]]:
        """By depot, and within each by type."""
        used: dict[str, dict[str, int]] = {}
        for (depot, name), count in Counter((route.depot, route.vehicle) for route in self.routes).items():
            used.setdefault(depot, {})[name] = count
        return dict(sorted(used.items()))

    @property
    def trips(self) -> int:
        return sum(route.trips for route in self.routes)

    @property
    def waiting_h(self) -> float:
        return math.fsum(stop.waiting_h for stop in self.stops())

    @property
    def charging_h(self) -> float:
        return math.fsum(stop.charging_h for stop in self.stops())

    @property
    def break_h(self) -> float:
        return math.fsum(stop.break_h for stop in self.stops())

    @property
    def bought_away_kwh(self) -> float:
        """At stations, not at a depot."""
        return math.fsum(stop.bought_kwh for stop in self.stops() if stop.kind == "station")

    @property
    def summary(self) -> str:
        figures = (
            f"{counted(self.vehicles, 'vehicle')}, {self.distance_km:.1f} km, {self.emissions_kg:.1f} kg CO2"
        )
        figures += f", {counted(len(self.by_courier), 'order')} by courier" * bool(self.by_courier)
        broken = f", {counted(len(self.violations), 'broken rule')}" * (not self.feasible)
        return f"cost {self.total_cost:.2f}, {figures}{broken}"

    def __repr__(self) -> str:
        return f"<Plan for {self.fleet}: {self.summary}>"

    def stops(self) -> Iterator[Stop]:
        return (stop for route in self.routes for stop in route.stops)

    def beats(self, other: "Plan", credit: float = 0.0) -> bool:
        """Of two that cost the same, rounding must not choose, or the choice would follow the currency.

        The quota's `credit` is added back to both, since it can take a total to zero.
        """
        if self.rank[:2] != other.rank[:2]:
            return self.rank < other.rank
        return is_cheaper(self.total_cost + credit, other.total_cost + credit)

    @property
    def rank(self) -> tuple[int, int, float]:
        """Orders plans by the instance's objective: the smallest is the best."""
        return len(self.violations), self.vehicles if self.fewest_vehicles_first else 0, self.total_cost
