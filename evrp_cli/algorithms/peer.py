"""The plug-in `pyvrp`: PyVRP's iterated local search, with its default parameters."""

import math
import operator
import warnings
from typing import Any, NamedTuple

import numpy as np
import pyvrp
from numpy.typing import ArrayLike

from evrp_cli.algorithms.interface import Problem, TimeBudget
from evrp_cli.algorithms.peer_limits import is_timed
from evrp_cli.model.network import Site
from evrp_cli.model.numerics.money import money_unit
from evrp_cli.model.vehicles import Vehicle

DEFAULT_ITERATIONS = 10_000
# Turning a solution into a plan takes PyVRP's time, so the next is reported only after this much more of it.
REPORT_STEP = 1.05

_NO_LIMIT = np.iinfo(np.int64).max
_ROUNDING = 1e-6  # of one of PyVRP's units


class _Start(NamedTuple):
    name: str
    vehicle: Vehicle
    depot: int
    most: int


class _Scales(NamedTuple):
    """PyVRP takes whole numbers, so each quantity is multiplied by one of these."""

    km: float
    hours: float
    load: float
    volume: float
    price: float  # of a km


def solve(problem: Problem, seed: int, budget: TimeBudget, iterations: int | None = None, **_: Any) -> Any:
    model = _Model(problem)
    if not (problem.customers and model.starts):
        return []
    if iterations is None and budget.seconds is None:
        iterations = DEFAULT_ITERATIONS
    counted = pyvrp.stop.MaxIterations(_NO_LIMIT if iterations is None else iterations)

    class Reporter(pyvrp.IteratedLocalSearchCallbacks):
        unreported, due = None, 0.0

        def on_start(self, search: Any) -> None:
            self.on_best(search.initial_solution)

        def on_best(self, best: Any) -> None:
            self.unreported = best if best.is_feasible() else None

    def should_stop(best_cost: int) -> bool:
        if reporter.unreported is not None and budget.elapsed() >= reporter.due:
            budget.report(model.plan(reporter.unreported))
            reporter.unreported, reporter.due = None, REPORT_STEP * budget.elapsed()
        return budget.left() == 0 or counted(best_cost)

    reporter = Reporter()
    params = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=reporter))
    # It warns when it finds no feasible plan, which the run's failure says too.
    with warnings.catch_warnings(action="ignore", category=pyvrp.exceptions.PenaltyBoundWarning):
        found = pyvrp.solve(model.data(), should_stop, seed % 2**32, collect_stats=False, params=params)
    return model.plan(found.best)


class _Model:
    """Its locations are the depots, the customers, and the end of open routes if there are any.

    Amounts are rounded up and limits down, so that what PyVRP accepts the evaluator accepts.
    """

    def __init__(self, problem: Problem) -> None:
        self._instance = instance = problem.instance
        self._network = network = instance.network
        most = min(len(problem.customers), instance.max_vehicles or math.inf)
        self.starts = [
            _Start(name, vehicle, depot, int(min(most, count or most, vehicle.count or most)))
            for name, vehicle in ((name, instance.vehicles[name]) for name in problem.vehicles)
            for depot, count in instance.depots_of(vehicle).items()
            if vehicle.count != 0 and operator.le(*_hours_at(network.sites[depot], vehicle))
        ]
        self._prizes = problem.courier_costs
        self._numbers = np.array([*network.depots, *network.customers])
        self._sites = [network.sites[number] for number in self._numbers]
        self._km, self._hours = network.legs(instance.travel, self._numbers[:, None], self._numbers)
        self._has_volumes = any(start.vehicle.volume_m3 for start in self.starts)
        self._depots = [pyvrp.Depot(location=at) for at in range(len(network.depots))]

    def plan(self, solution: Any) -> dict[str, list[list[str]]]:
        network, routes = self._network, dict[str, list[list[str]]]()
        for route in solution.routes():
            name, _, depot, _ = self.starts[route.vehicle_type()]
            numbers = [network.customers[visit.idx] if visit.is_client() else depot for visit in route]
            routes.setdefault(name, []).append([network.sites[number].id for number in numbers[:-1]])
        return routes

    def data(self) -> Any:
        self._scales = scales = self._choose_scales()
        has_road = np.isfinite(self._km)
        km = np.rint(np.where(has_road, self._km, 0) * scales.km).astype(np.int64)
        if any(start.vehicle.max_km for start in self.starts):
            km = _up(np.where(has_road, self._km, 0), scales.km)
        hours = _up(np.where(has_road, self._hours, 0), scales.hours)
        # A forbidden leg is longer than any route may be. Types that may use the same legs share a profile.
        too_far = 2 * len(km) * int(km.max()) + 1
        profiles: dict[tuple[bool, ...], int] = {}
        types = []
        for start in self.starts:
            admitted = tuple(self._instance.may_visit(start.vehicle, number) for number in self._numbers)
            longest = _NO_LIMIT if all(admitted) and has_road.all() else too_far - 1
            types.append(self._vehicle_type(start, profiles.setdefault(admitted, len(profiles)), longest))
        open_end = int(not all(start.vehicle.returns for start in self.starts))
        usable = (has_road & np.array(admitted) | np.eye(len(km), dtype=bool) for admitted in profiles)
        distances: list[Any] = [np.pad(np.where(legs, km, too_far), (0, open_end)) for legs in usable]
        durations: list[Any] = [np.pad(hours, (0, open_end))] * len(profiles)
        return pyvrp.ProblemData(
            locations=[
                pyvrp.Location(site.x or 0, site.y or 0) for site in self._sites + self._sites[:open_end]
            ],
            clients=[
                self._client(at, site) for at, site in enumerate(self._sites) if site.kind == "customer"
            ],
            depots=self._depots,
            vehicle_types=types,
            distance_matrices=distances,
            duration_matrices=durations,
        )

    def _choose_scales(self) -> _Scales:
        """Those of PyVRP's own reader for a benchmark's round figures, and otherwise finer ones."""
        vehicles = [start.vehicle for start in self.starts]
        scale = 10 if self._instance.travel.rounding == "truncate-1" else 1000
        prices = [*map(self._price_per_km, vehicles), *(vehicle.driver_cost_per_h for vehicle in vehicles)]
        prices += map(_overtime_supplement, vehicles)
        loads = [(site.demand_t, site.pickup_t) for site in self._sites]
        times = [(site.service_h, site.earliest_h, site.latest_h) for site in self._sites]
        times += [(vehicle.overtime_after_h or 0.0, *vehicle.working_hours) for vehicle in vehicles]
        has_deadlines = any(latest_h < math.inf for *_, latest_h in times)
        time_counts = has_deadlines or any(map(is_timed, vehicles))
        has_round_times = not time_counts or (_are_whole(times, scale) and _are_whole(self._hours, scale))
        if has_round_times and _are_whole(loads, 1) and max(prices) <= 10 and not self._has_volumes:
            for cents in (1, 100):
                if _are_whole(prices, cents) and _are_whole([*self._prizes.values()], cents * scale):
                    return _Scales(scale, scale, scale, scale, cents)
        # PyVRP's penalty for one unit of overload or lateness has a ceiling, so those units must be small.
        payload = min(vehicle.payload_t for vehicle in vehicles)
        volume = min(vehicle.volume_m3 or math.inf for vehicle in vehicles) if self._has_volumes else 1
        load, room = (10.0 ** math.ceil(math.log10(1e6 / limit)) for limit in (payload, volume))
        unit = money_unit(self._instance, [start.name for start in self.starts])
        return _Scales(1000, 100_000, load, room, 1000 / unit)

    def _price_per_km(self, vehicle: Vehicle) -> float:
        fuel_price = vehicle.unit_price + self._instance.carbon.price_per_kg * vehicle.kg_per_unit
        return vehicle.cost_per_km + vehicle.consumption.base * fuel_price

    def _client(self, location: int, site: Site) -> Any:
        scales, dimensions = self._scales, 1 + self._has_volumes
        late = _down(site.latest_h, scales.hours)
        early = _up(site.earliest_h, scales.hours) if self._instance.windows.early == "wait" else 0
        return pyvrp.Client(
            location=location,
            delivery=[_up(site.demand_t, scales.load), _up(site.volume_m3, scales.volume)][:dimensions],
            pickup=[_up(site.pickup_t, scales.load), 0][:dimensions],
            service_duration=_up(site.service_h, scales.hours),
            release_time=min(late, _up(site.release_h, scales.hours)),
            tw_early=min(early, late),
            tw_late=late,
            prize=round(self._prizes.get(site.id, 0.0) * scales.price * scales.km),
            required=site.id not in self._prizes,
        )

    def _vehicle_type(self, start: _Start, profile: int, longest: int) -> Any:
        vehicle, scales, depot = start.vehicle, self._scales, self._network.sites[start.depot]
        home = self._network.depots.index(start.depot)
        first_h, last_h = _hours_at(depot, vehicle)
        opens, closes = _up(first_h, scales.hours), _down(last_h, scales.hours)
        ends = closes if vehicle.returns else _down(vehicle.latest_h, scales.hours)
        longest_shift = _down(vehicle.max_shift_h, scales.hours)
        usual_shift = min(longest_shift, _down(vehicle.overtime_after_h, scales.hours))
        hourly = scales.price * scales.km / scales.hours
        reloads = [] if vehicle.reload_h is None else [home]
        if vehicle.reload_h or (
            reloads and not vehicle.returns
        ):  # a depot's service would delay the start too
            service = _up(vehicle.reload_h or 0, scales.hours)
            reloads = [self._add_depot(location=home, tw_late=closes, service_duration=service)]
        capacity = [_down(vehicle.payload_t, scales.load), _down(vehicle.volume_m3, scales.volume)]
        return pyvrp.VehicleType(
            start.most,
            capacity[: 1 + self._has_volumes],
            start_depot=home,
            end_depot=home if vehicle.returns else self._add_depot(location=len(self._sites)),
            fixed_cost=round(vehicle.fixed_cost * scales.price * scales.km),
            unit_distance_cost=round(self._price_per_km(vehicle) * scales.price),
            unit_duration_cost=round(vehicle.driver_cost_per_h * hourly),
            unit_overtime_cost=round(_overtime_supplement(vehicle) * hourly),
            tw_early=opens,
            tw_late=max(opens, ends),
            start_late=opens if is_timed(vehicle) and vehicle.departure == "opening" else max(opens, closes),
            shift_duration=usual_shift,
            max_overtime=longest_shift - usual_shift,
            max_distance=min(longest, _down(vehicle.max_km, scales.km)),
            reload_depots=reloads,
            profile=profile,
        )

    def _add_depot(self, **values: Any) -> int:
        self._depots.append(pyvrp.Depot(**values))
        return len(self._depots) - 1


def _hours_at(depot: Site, vehicle: Vehicle) -> tuple[float, float]:
    """When the depot is open and the driver at work."""
    first, last = vehicle.working_hours
    return max(depot.earliest_h, first), min(depot.latest_h, last)


def _overtime_supplement(vehicle: Vehicle) -> float:
    return (
        0.0
        if vehicle.overtime_cost_per_h is None
        else vehicle.overtime_cost_per_h - vehicle.driver_cost_per_h
    )


def _up(values: ArrayLike, scale: float) -> Any:
    return np.ceil(np.multiply(values, scale) - _ROUNDING).astype(np.int64)


def _down(limit: float | None, scale: float) -> int:
    return _NO_LIMIT if limit is None or limit * scale >= _NO_LIMIT else math.floor(limit * scale + _ROUNDING)


def _are_whole(values: ArrayLike, scale: float) -> bool:
    scaled = np.nan_to_num(np.multiply(values, scale), posinf=0)
    return bool((abs(scaled - np.rint(scaled)) < _ROUNDING).all())
