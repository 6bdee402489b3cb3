"""From an instance to the relaxed model of one vehicle type at one depot."""

import math

import numpy as np

from evrp_cli.model.charging import Charger, chargers, follows_rule
from evrp_cli.model.instance import Instance
from evrp_cli.model.route.rules import PAYLOAD_TOLERANCE
from evrp_cli.model.vehicles import ElectricVehicle, Vehicle
from evrp_cli.search.exact.routes.extension import SLACK
from evrp_cli.search.exact.routes.loads import loads_by_units
from evrp_cli.search.exact.routes.relaxed_van import PLACE, RelaxedVan
from evrp_cli.search.kernel.structs import Array


def site_numbers(instance: Instance, vehicle: Vehicle, depot: int) -> list[int]:
    """By place."""
    return [depot, *instance.network.customers, *chargers(instance, vehicle), depot]


def relax(instance: Instance, vehicle: Vehicle, depot: int, units: Array, priced: bool) -> RelaxedVan:
    """`units` is by customer. Unless it is `priced`, every route costs 1, which counts vehicles."""
    numbers, available = site_numbers(instance, vehicle, depot), list(chargers(instance, vehicle).values())
    van = RelaxedVan(places=np.zeros(len(numbers), PLACE), customers=len(units), end=len(numbers) - 1)
    _add_roads(van, instance, vehicle, numbers)
    _add_times(van, instance, vehicle, numbers)
    van.cost, van.start_cost = np.where(np.isinf(van.km), np.inf, 0.0), 1.0
    discount = min([0.0, *(charger.premium for charger in available)])
    if priced:
        _add_prices(van, instance, vehicle, available, discount)
    _add_battery(van, instance, vehicle, numbers, available)
    _add_loads(van, instance, vehicle, numbers, units)
    van.later_may_dominate = (
        van.early_cost > 0 and instance.windows.late_cost_per_h is not None and van.fastest_h_per_kwh == 0
    )
    van.low_charge_matters = bool(available) and (van.by_rule or van.early_cost > 0)
    van.bans_needless_stops = instance.windows.early_cost_per_h > 0
    van.loops_may_pay = (
        instance.windows.early_cost_per_h > 0
        or any(charger.premium != 0 for charger in available)
        or (
            van.partial
            and len({(charger.h_per_kwh, charger.slowing, charger.fee) for charger in available}) > 1
        )
    )
    return van


def may_loop_for_breaks(instance: Instance, vehicle: Vehicle) -> bool:
    """Whether a route might stop twice at a charger only to pass time, which the labelling never lists.

    A longer break can shorten a later wait or a drive in congestion, and so keep a limit between breaks.
    Without either, one stop with a break does all that a loop does. With an early cost, a loop is needless.
    """
    rule, available = vehicle.break_rule, chargers(instance, vehicle)
    if rule is None or not available or follows_rule(vehicle) or instance.windows.early_cost_per_h > 0:
        return False
    network = instance.network
    leaving_h = max(vehicle.working_hours[0], min(network.sites[n].earliest_h for n in network.depots))
    awaited = [*available, *(network.customers if instance.windows.early == "wait" else ())]
    may_wait = any(network.sites[number].earliest_h > leaving_h for number in awaited)
    return bool(instance.travel.slow_periods) or (may_wait and rule.after_work_h is not None)


def require_load(van: RelaxedVan, fewest_units: int) -> None:
    """Where cargo has no effect but on the payload, a route's load need not be fixed as it starts."""
    van.fewest_units = max(1, fewest_units)
    if van.cargo_cost == van.kwh_per_t_km == 0:
        van.spare = van.capacity - max(0, fewest_units)
        van.least_cargo = np.zeros(van.capacity + 1)
        van.most_cargo = np.maximum.accumulate(van.most_cargo)
        van.most_stops = np.maximum.accumulate(van.most_stops)


def shortest_ways(lengths: Array, through: range) -> Array:
    for place in through:
        lengths = np.minimum(lengths, lengths[:, place, None] + lengths[place])
    return lengths


def _add_roads(van: RelaxedVan, instance: Instance, vehicle: Vehicle, numbers: list[int]) -> None:
    origins = np.array(numbers)[:, None]
    km, hours = instance.network.legs(instance.travel, origins, numbers)
    rolling = instance.network.roads(instance.travel, origins, numbers).hours  # parking uses no energy
    if not vehicle.returns:
        km[:, -1] = hours[:, -1] = np.inf
        km[1 : van.customers + 1, -1] = hours[1 : van.customers + 1, -1] = 0
    roads, rate = np.isfinite(km), vehicle.consumption
    speed = np.divide(km, rolling, out=np.zeros_like(km), where=roads & (km > 0) & (rolling > 0))
    van.km, van.hours, van.open_end = km, hours, not vehicle.returns
    van.kwh = np.where(roads, np.where(roads, km, 0) * (rate.base + rate.per_speed2 * speed**2), np.inf)
    van.max_km = (vehicle.max_km or math.inf) + SLACK
    van.places["home_km"][:-1] = shortest_ways(km, range(1, van.end))[:-1, -1]


def _add_times(van: RelaxedVan, instance: Instance, vehicle: Vehicle, numbers: list[int]) -> None:
    places, sites = van.places, [instance.network.sites[number] for number in numbers]
    customers, periods = slice(1, van.customers + 1), instance.travel.slow_periods
    places["earliest"], places["latest"] = [s.earliest_h for s in sites], [s.latest_h for s in sites]
    places["service"][customers] = [site.service_h for site in sites[customers]]
    places["release"][customers] = [site.release_h for site in sites[customers]]
    places["closes"] = places["latest"] + SLACK
    if instance.windows.late_cost_per_h is not None:
        places["closes"][customers] = np.inf
    first_h, last_h = vehicle.working_hours
    van.departure_h, van.waits = max(sites[0].earliest_h, first_h), instance.windows.early == "wait"
    van.last_opening_h = places["earliest"][customers].max()
    van.floats = vehicle.departure == "best" or places["release"].max() > van.departure_h
    van.max_busy_h = (vehicle.max_shift_h or math.inf) + SLACK
    back_by = min(places["closes"][-1] if vehicle.returns else math.inf, last_h + SLACK)
    back_by = max(back_by, van.departure_h + SLACK)  # a vehicle's hours may lie outside its depot's
    places["closes"][-1] = back_by if van.floats else min(back_by, van.departure_h + van.max_busy_h)
    van.slow_periods = np.array([(p.from_h, p.to_h, p.speed_share) for p in periods], float).reshape(-1, 3)
    van.stretch = min(1e100, math.prod(1 / period.speed_share for period in periods))


def _add_prices(
    van: RelaxedVan, instance: Instance, vehicle: Vehicle, available: list[Charger], discount: float
) -> None:
    """All energy is costed at the lowest price there is, and a stop adds what it surely costs beyond that.

    Each hour is paid at the usual rate, to which guaranteed pay and overtime only add. Breaks are left out.
    """
    unit_cost = vehicle.unit_price + discount + instance.carbon.price_per_kg * vehicle.kg_per_unit
    stations, roads = van.places[van.customers + 1 : -1], np.isfinite(van.km)
    stations["premium"] = [charger.premium - discount for charger in available]
    stations["fee"] = [charger.fee for charger in available]
    km, kwh, hours = (np.where(roads, table, 0) for table in (van.km, van.kwh, van.hours))
    van.cost += vehicle.cost_per_km * km + unit_cost * kwh
    van.start_cost, van.cargo_cost = vehicle.fixed_cost, unit_cost * vehicle.consumption.per_t
    van.late_cost = instance.windows.late_cost_per_h or 0.0
    if van.floats:  # the best departure might avoid all earliness and waiting
        staying = van.places["service"].copy()
        staying[van.customers + 1 : -1] = [charger.fixed_h for charger in available]
        van.cost += vehicle.driver_cost_per_h * (hours + staying)
    else:
        van.clock_cost = vehicle.driver_cost_per_h
        # A break makes the rest of a route later, which might avoid its earliness too.
        van.early_cost = 0.0 if vehicle.break_rule else instance.windows.early_cost_per_h


def _add_battery(
    van: RelaxedVan, instance: Instance, vehicle: Vehicle, numbers: list[int], available: list[Charger]
) -> None:
    steps = max([0, *(len(charger.slowing) for charger in available)])
    van.slowing_from, van.slowing_by = np.zeros((2, len(numbers), steps))
    if not isinstance(vehicle, ElectricVehicle):
        return
    van.electric, van.kwh_per_t_km = True, vehicle.consumption.per_t
    van.leaving_kwh, van.top_kwh = vehicle.leaving_kwh, vehicle.top_kwh
    van.floor_kwh = vehicle.reserve_kwh - SLACK
    if not available or vehicle.charging is None:
        return
    van.by_rule, van.partial = follows_rule(vehicle), vehicle.charging.policy == "partial"
    first, dearest = van.customers + 1, max(0.0, *(charger.premium for charger in available))
    for at, charger in enumerate(available, start=first):
        place = van.places[at]
        place["fixed_h"], place["h_per_kwh"] = charger.fixed_h, charger.h_per_kwh
        place["is_home"] = numbers[at] == numbers[0]
        place["must_be_needed"] = van.early_cost > 0 and charger.premium >= dearest
        for step, (level, more) in enumerate(charger.slowing):
            van.slowing_from[at, step], van.slowing_by[at, step] = level, more
    if van.by_rule:
        van.places["nearest"][1:first] = first + van.km[1:first, first:-1].argmin(axis=1)
    if van.partial and not len(van.slow_periods):  # in congestion a delay need not carry through
        van.fastest_h_per_kwh = min(charger.h_per_kwh for charger in available)


def _add_loads(
    van: RelaxedVan, instance: Instance, vehicle: Vehicle, numbers: list[int], units: Array
) -> None:
    customers = van.places[1 : van.customers + 1]
    sites = [instance.network.sites[number] for number in instance.network.customers]
    van.places["allowed"] = [instance.may_visit(vehicle, number) for number in numbers]
    customers["units"] = units
    customers["demand"], customers["pickup"] = [s.demand_t for s in sites], [s.pickup_t for s in sites]
    if vehicle.volume_m3 is not None:
        customers["volume"] = [site.volume_m3 for site in sites]
    for at in range(van.customers):
        customers["bit_high" if at >= 64 else "bit_low"][at] = 1 << at % 64
    van.payload = vehicle.payload_t * (1 + 2 * PAYLOAD_TOLERANCE)
    van.volume = (vehicle.volume_m3 or math.inf) * (1 + 2 * PAYLOAD_TOLERANCE)
    served = customers[customers["allowed"]]
    least, most, stops = loads_by_units(served["demand"], served["units"], van.payload)
    # A number of units that no set of customers has is ruled out by a least cargo that never fits.
    van.least_cargo, van.most_cargo = np.minimum(least, 2 * van.payload), np.maximum(most, 0)
    van.most_stops, van.capacity = np.maximum(stops, 0), len(least) - 1
