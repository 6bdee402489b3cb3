"""From an instance to the arrays of a `Problem`, and from paths back to routes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evrp_cli.model.charging import RULE_TOLERANCE_KWH, Charger
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network, Travel
from evrp_cli.model.plan import Route
from evrp_cli.model.route.rules import PAYLOAD_TOLERANCE
from evrp_cli.model.rule_families import Variant, variant_of
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.search.arrays import problem as layout
from evrp_cli.search.arrays import scratch
from evrp_cli.search.arrays.day_packing import describe_day
from evrp_cli.search.arrays.day_problem import BreakProblem, BreakRoundProblem, DayProblem, DayRoundProblem
from evrp_cli.search.arrays.numbering import Numbering, Start
from evrp_cli.search.arrays.problem import (
    NEVER,
    NO_ROAD,
    SLACK,
    UNLIMITED,
    PlacingProblem,
    Problem,
    RoundProblem,
)
from evrp_cli.search.arrays.round_packing import describe_rounds
from evrp_cli.search.arrays.scratch import DayStopLabels, Loading, Scratch, StopLabels
from evrp_cli.search.effort import EXHAUSTIVE_CUSTOMERS
from evrp_cli.search.kernel.structs import Array, Record

EXHAUSTIVE_CHARGERS = 8
_FIRST_DEEP_ALLOWANCE = 30_000_000  # about a tenth of a second
_BLOCK = 256  # matrix rows computed at once, to keep temporary arrays small
_PROBLEMS: dict[Variant, type[Problem]] = {
    Variant(placing=False): Problem,
    Variant(): PlacingProblem,
    Variant(real_day=True): DayProblem,
    Variant(rounds=True): RoundProblem,
    Variant(real_day=True, rounds=True): DayRoundProblem,
    Variant(real_day=True, breaks=True): BreakProblem,
    Variant(real_day=True, rounds=True, breaks=True): BreakRoundProblem,
}
# What sizes of one vehicle may differ in. Any other key, a new one included, sets two types apart.
_SIZE_KEYS = {
    *("payload_t", "volume_m3", "count", "depots"),
    *("fixed_cost", "cost_per_km", "price_per_l", "kg_per_l", "l_per_km"),
}
_POLICIES = {"when-needed": layout.WHEN_NEEDED, "full": layout.FULL, "partial": layout.PARTIAL}


class Tour(NamedTuple):
    """A route in kernel numbering, without the depot at its ends."""

    vehicle_type: int
    sites: tuple[int, ...]


@dataclass(frozen=True)
class Packed:
    """A problem with the names that its numbers stand for."""

    problem: Problem
    type_names: tuple[str, ...]
    site_ids: tuple[str, ...]
    depot_ids: tuple[str, ...] = ()  # by vehicle type, where there are several depots

    def routes(self, tours: Iterable[Tour]) -> tuple[Route, ...]:
        return tuple(
            Route(
                self.type_names[tour.vehicle_type],
                tuple(self.site_ids[site] for site in tour.sites),
                depot=self.depot_ids[tour.vehicle_type] if self.depot_ids else None,
            )
            for tour in sorted(tours)
        )


class NightPrices(NamedTuple):
    """By vehicle type: what a kWh that is not charged on the way costs beyond the vehicle's own price."""

    added: Mapping[str, float]
    moves_purchases: bool  # if not, those that are charged on the way cost that much more as well


def pack(instance: Instance, fleet: str, night: NightPrices | None = None) -> Packed:
    network, windows = instance.network, instance.windows
    variant = variant_of(instance, fleet)
    numbering = Numbering(instance, fleet, variant.rounds)
    starts, numbers, customers = numbering.starts, numbering.numbers, len(network.customers)
    open_ends = len(numbering.open_ends) * variant.rounds
    km, km_into, times, times_into = _matrices(network, instance.travel, numbers, open_ends)
    p = _PROBLEMS[variant._replace(spanning=False)](
        customers=customers,
        depot_charger=numbering.depot_charger(starts[0]),
        max_vehicles=min(instance.max_vehicles or customers, customers),
        sites=_sites(instance, numbers),
        vehicle_types=np.zeros(len(starts), layout.VEHICLE_TYPE),
        chargers=np.zeros((len(starts), len(numbers)), layout.CHARGER),
        nearest_charger=np.zeros((len(starts), len(numbers)), np.uint32),
        km=km,
        km_into=km_into,
        times=times,
        times_into=times_into,
        time_scale=1 / (instance.travel.speed_kmh or 1) if times is km else 1.0,
        parking=np.array([network.sites[number].parking_h for number in numbers], float),
        courier_costs=_courier_costs(instance, numbers),
        has_couriers=bool(network.courier_orders),
        opening=network.sites[network.depot].earliest_h,
        early_cost_per_h=windows.early_cost_per_h,
        late_cost_per_h=windows.late_cost_per_h or 0.0,
        waits=windows.early == "wait",
        exhaustive=customers <= EXHAUSTIVE_CUSTOMERS,
    )
    p.tries_every_charger = p.exhaustive and numbering.charger_end - customers - 1 <= EXHAUSTIVE_CHARGERS
    p.has_deadlines = bool((p.sites["due"] < UNLIMITED).any())
    available = [numbering.chargers(start) for start in starts]
    for vehicle_type, (start, found) in enumerate(zip(starts, available, strict=True)):
        added = night.added.get(start.name, 0.0) if night else 0.0
        for site, charger in found.items():
            p.chargers[vehicle_type, site] = charger.fixed_h, charger.h_per_kwh, True
            if night and night.moves_purchases:
                found[site] = charger._replace(premium=charger.premium - added)
        _describe_type(p, vehicle_type, start, instance, found, added)
    if isinstance(p, RoundProblem):
        describe_rounds(p, instance, numbering)
    for vehicle_type in np.flatnonzero(p.vehicle_types["policy"] == layout.WHEN_NEEDED).tolist():
        _find_nearest_chargers(p, vehicle_type, numbering.first_reload)
    _find_families(p, starts)
    p.has_windows = len({network.sites[number].latest_h for number in network.customers}) > 1
    p.places_stops = bool((p.vehicle_types["policy"] >= layout.FULL).any())
    has_short_cuts = network.distance_km is not None or times is not km
    p.removals_can_hurt = (
        has_short_cuts or variant.breaks or bool((p.vehicle_types["policy"] == layout.WHEN_NEEDED).any())
    )
    _allocate_scratch(p)
    if isinstance(p, DayProblem):
        describe_day(p, instance, [start.vehicle for start in starts], available)
    ids = [site.id for site in network.sites]
    depot_ids = tuple(ids[start.depot] for start in starts if len(network.depots) > 1)
    return Packed(
        p, tuple(start.name for start in starts), tuple(ids[number] for number in numbers), depot_ids
    )


@lru_cache(maxsize=1)
def _matrices(
    network: Network, travel: Travel, numbers: tuple[int, ...], open_ends: int
) -> tuple[Array, Array, Array, Array]:
    order = np.array(numbers)
    km = np.empty((len(order), len(order)))
    times = km if network.time_h is None and network.parking_h is None else np.empty_like(km)
    for first in range(0, len(order), _BLOCK):
        rows = slice(first, first + _BLOCK)
        legs = network.legs(travel, order[rows, None], order)
        times[rows] = np.minimum(legs.hours, NO_ROAD)
        km[rows] = np.minimum(legs.km, NO_ROAD)
    ends = slice(len(order) - open_ends, None)
    km[ends] = km[:, ends] = times[ends] = times[:, ends] = 0.0
    km_into = km if network.distance_km is None and network.time_h is None else _transposed(km)
    return km, km_into, times, km_into if times is km else _transposed(times)


def _transposed(matrix: Array) -> Array:
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)


def _sites(instance: Instance, numbers: Sequence[int]) -> Array:
    waits, soft = instance.windows.early == "wait", instance.windows.late_cost_per_h is not None
    rows = []
    for site in (instance.network.sites[number] for number in numbers):
        latest = min(site.latest_h, UNLIMITED)
        if site.kind == "customer":
            ready = site.earliest_h if waits else 0.0
            due, priced = (UNLIMITED, latest) if soft else (latest + SLACK, UNLIMITED)
            rows.append((site.demand_t, site.service_h, ready, due, site.earliest_h, priced))
        else:
            rows.append((0.0, 0.0, site.earliest_h, latest + SLACK, 0.0, UNLIMITED))
    return np.array(rows, layout.SITE)


def _courier_costs(instance: Instance, numbers: Sequence[int]) -> Array:
    price, sites = instance.carbon.price_per_kg, (instance.network.sites[number] for number in numbers)
    return np.array(
        [
            NEVER if site.courier_cost is None else site.courier_cost + price * (site.courier_kg or 0)
            for site in sites
        ]
    )


def _describe_type(
    p: Problem,
    vehicle_type: int,
    start: Start,
    instance: Instance,
    available: Mapping[int, Charger],
    added_price: float,
) -> None:
    vehicle = start.vehicle
    packed: Record = p.vehicle_types.view(np.recarray)[vehicle_type]
    packed.payload = vehicle.payload_t * (1 + PAYLOAD_TOLERANCE / 2)
    packed.max_km = vehicle.max_km + SLACK if vehicle.max_km else UNLIMITED
    packed.count = min(count for count in (vehicle.count, start.most, p.max_vehicles) if count is not None)
    packed.per_km, packed.per_km_t, packed.per_km_speed2 = vehicle.consumption
    if instance.network.time_h is None:
        packed.per_km += packed.per_km_speed2 / (1 / (instance.travel.speed_kmh or 1)) ** 2
        packed.per_km_speed2 = 0
    packed.fixed_cost, packed.cost_per_km = vehicle.fixed_cost, vehicle.cost_per_km
    packed.energy_cost = vehicle.unit_price + instance.carbon.price_per_kg * vehicle.kg_per_unit + added_price
    packed.empty_cost_per_km = packed.cost_per_km + packed.energy_cost * packed.per_km
    packed.driver_cost_per_h, packed.min_paid_h = vehicle.driver_cost_per_h, vehicle.min_paid_h
    packed.overtime_after_h = UNLIMITED if vehicle.overtime_after_h is None else vehicle.overtime_after_h
    packed.overtime_extra = vehicle.dearest_hour - vehicle.driver_cost_per_h
    packed.prices_time = p.early_cost_per_h > 0 or p.late_cost_per_h > 0 or vehicle.dearest_hour > 0
    packed.usable_kwh = UNLIMITED
    alike = True
    if isinstance(vehicle, ElectricVehicle):
        packed.usable_kwh = vehicle.usable_kwh + RULE_TOLERANCE_KWH
        packed.start_used = vehicle.battery_kwh - vehicle.leaving_kwh
        usable = np.flatnonzero(p.chargers["usable"][vehicle_type])
        if vehicle.charging and len(usable):
            rates = p.chargers["h_per_kwh"][vehicle_type, usable]
            packed.h_per_kwh, packed.kw = rates.min(), 1 / max(rates.min(), 1 / UNLIMITED)
            packed.policy = _POLICIES[vehicle.charging.policy]
            packed.headroom = vehicle.battery_kwh - vehicle.top_kwh
            packed.has_cheaper_charger = any(charger.premium < 0 for charger in available.values())
            priced = instance.overnight or any(one.premium or one.fee for one in available.values())
            if packed.policy == layout.PARTIAL and rates.max() == 0 and not priced and not start.reload:
                packed.policy = layout.FULL  # filling up takes no longer and costs no more
            alike = packed.policy == layout.FULL or rates.min() == rates.max()
    constant = packed.per_km_t == 0 and packed.per_km_speed2 == 0
    simple = not packed.prices_time and packed.policy != layout.WHEN_NEEDED and not isinstance(p, DayProblem)
    packed.summaries_exact = constant and alike and simple


def _find_families(p: Problem, starts: Sequence[Start]) -> None:
    """Within a family, a route can change its vehicle and stay feasible as long as the load fits."""
    families: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for vehicle_type, (_, van, depot, _, _) in enumerate(starts):
        if van.drive == "fuel" and (not isinstance(p, RoundProblem) or p.simple_loads):
            sites = p.allowed[vehicle_type].tobytes() if isinstance(p, RoundProblem) else None
            families[depot, sites, van.model_dump_json(exclude=_SIZE_KEYS)].append(vehicle_type)
    for family, members in enumerate(families.values(), start=1):
        p.vehicle_types["family"][members] = family * (len(members) > 1)
    p.resizes = bool(p.vehicle_types["family"].any())


def _find_nearest_chargers(p: Problem, vehicle_type: int, first_reload: int) -> None:
    """They stay 0 for a vehicle that charges only while it reloads."""
    vehicle: Record = p.vehicle_types.view(np.recarray)[vehicle_type]
    usable = np.flatnonzero(p.chargers["usable"][vehicle_type, :first_reload])
    if not len(usable):
        return
    p.nearest_charger[vehicle_type] = usable[p.km[:, usable].argmin(axis=1)]
    legs = np.arange(len(p.sites)), p.nearest_charger[vehicle_type]
    km, hours = p.km[legs], p.times[legs] * p.time_scale - p.parking[legs[1]]
    speed = np.divide(km, hours, out=np.zeros_like(km), where=hours > 0)
    vehicle.margin = (
        km * (vehicle.per_km + vehicle.per_km_t * vehicle.payload + vehicle.per_km_speed2 * speed**2)
    ).max()


def _allocate_scratch(p: Problem) -> None:
    charging = bool((p.vehicle_types["policy"] != layout.NO_CHARGING).any())
    placing = p.places_stops
    length = path_capacity(p.customers, p)
    p.scratch = Scratch(
        order=np.zeros(length, np.uint32),
        path=np.zeros(length, np.uint32),
        stops=np.zeros(length if charging else 1, scratch.STOP),
        fills=np.zeros(length + 1 if placing else 1, scratch.FILL),
    )
    if isinstance(p, RoundProblem):
        p.loading = Loading(cargoes=np.zeros(length), releases=np.zeros(length))
    kind, label = (
        (DayStopLabels, scratch.DAY_LABEL) if isinstance(p, DayProblem) else (StopLabels, scratch.LABEL)
    )
    legs = table_size(len(p.vehicle_types) * len(p.sites) ** 2 if placing else 1, 2**19)
    placements = table_size(p.customers**3 * 16 if placing else 1, 2**18)
    p.labelling = kind(
        labels=np.zeros(2**15 if placing else 1, label),
        frontier=np.zeros((2, scratch.FRONTIER_WIDTH), np.uint32),
        remainders=np.zeros(length, scratch.REMAINDER),
        trial=np.zeros(length, np.uint32),
        deep_allowance=_FIRST_DEEP_ALLOWANCE,
        leg_chargers=np.zeros((legs, scratch.LEG_ROW), np.uint32),
        leg_detours=np.zeros(scratch.LEG_ROW),
        placements=np.zeros(placements, scratch.PLACEMENT),
        placed_stops=np.zeros((placements, scratch.REMEMBERED_STOPS), np.uint32),
    )


def path_capacity(customers: int, p: Problem) -> int:
    """Room for a path with this many customers, a stop and a reload after each, and some chains of stops."""
    charger_count, reloads = len(p.sites) - p.customers - 1, 0
    if isinstance(p, RoundProblem):
        charger_count = p.charger_end - p.customers - 1
        reloads = (customers + 2) * bool(p.rounds["reload"].any())
    return reloads + (
        customers + 4 if charger_count == 0 else 2 * customers + 2 * min(charger_count, 50) + 16
    )


def table_size(entries: int, most: int) -> int:
    """The power of two that holds the entries, up to a limit."""
    return min(most, 1 << max(entries - 1, 1).bit_length())


def fleet_limits(p: Problem) -> tuple[Array, Array]:
    """The limits on vehicles, first by type and then by model, and each type's model's place among them."""
    counts = p.vehicle_types["count"]
    if isinstance(p, RoundProblem):
        return np.concatenate([counts, p.model_counts]), len(counts) + p.rounds["model"]
    return np.concatenate([counts, counts]), len(counts) + np.arange(len(counts))


def left_out(p: Problem, tours: Iterable[Tour]) -> Array:
    """The orders with a courier's price that none of these routes serves."""
    is_handed = p.courier_costs < NEVER
    is_handed[[site for tour in tours for site in tour.sites]] = False
    return np.flatnonzero(is_handed)
