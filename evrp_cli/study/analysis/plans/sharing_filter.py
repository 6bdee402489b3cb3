"""Lower bounds on the cost of many routes at once.

Sharing asks what every plan costs in every cell, which is too many questions for the plain evaluator. These
bounds only choose the plans that it is asked about, so they may be too low but never too high. They are exact
up to rounding unless something is left to scheduling. Then the vehicle leaves at the opening, `partial` takes
no time for the energy added and buys it at the best price, and under `best` nobody is paid to wait.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from evrp_cli.model.charging import RULE_TOLERANCE_KWH, chargers, follows_rule, rule_chargers
from evrp_cli.model.congestion import clock_changes
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Floats
from evrp_cli.model.route.rules import PAYLOAD_TOLERANCE, TOLERANCE
from evrp_cli.model.vehicles import ElectricVehicle, Vehicle

Numbers = NDArray[np.intp]
Rows = slice | Numbers


class Paths:
    """Site numbers after leaving the depot, up to the end. Longest first, so that step n is a slice."""

    def __init__(self, paths: Sequence[Sequence[int]], depot: int, returns: bool = True) -> None:
        self.depot, lengths = depot, np.array([len(path) + returns for path in paths])
        self.order = np.argsort(-lengths, kind="stable")
        self.sites = np.full((lengths.max() + 1, len(paths)), depot, dtype=np.intp)
        for column, number in enumerate(self.order):
            self.sites[: len(paths[number]), column] = paths[number]
        self.under_way = [int((lengths > step).sum()) for step in range(lengths.max() + 1)]


def route_bounds(instance: Instance, vehicle: Vehicle, paths: Paths) -> tuple[Floats, Floats]:
    """Each route's cost without carbon trading, infinite if it is surely infeasible, and its emissions."""
    fleet = _Fleet(instance, vehicle, paths)
    with np.errstate(invalid="ignore"):  # a missing road makes infinities, and those make NaNs
        for step, count in enumerate(paths.under_way[:-1]):
            rows, targets = slice(count), paths.sites[step, :count]
            if step > 0 and follows_rule(vehicle):
                fleet.charge_if_needed(rows, targets, step)
            fleet.drive(rows, targets, step)
            fleet.stop(slice(paths.under_way[step + 1]) if vehicle.returns else rows, step)
        cost, emissions = fleet.totals()
    as_given = np.argsort(paths.order)
    return cost[as_given], emissions[as_given]


class _Fleet:
    """One vehicle on each path, all driven in step."""

    def __init__(self, instance: Instance, vehicle: Vehicle, paths: Paths) -> None:
        self.instance, self.vehicle, self.rate = instance, vehicle, vehicle.consumption
        sites = instance.network.sites
        self.is_customer = np.array([site.kind == "customer" for site in sites])
        self.service, self.opens, self.closes = np.array(
            [(site.service_h, site.earliest_h, site.latest_h) for site in sites]
        ).T
        self.depot, self.under_way = paths.depot, paths.under_way
        self._find_chargers()
        self._load(paths)

        count = paths.sites.shape[1]
        self.here = np.full(count, self.depot, dtype=np.intp)
        self.departure = np.maximum(self.opens[self.depot], self.release[0])
        self.clock = self.departure.copy()
        self.battery = np.full(count, self.start)
        self.km, self.consumed, self.early, self.late, self.surcharge = np.zeros((5, count))
        self.busy = np.zeros(count)  # hours of free road, service and charging
        self.best_premium = np.full(count, np.inf)  # among the stops so far
        self.changes = np.array([(0.0, 0.0), *clock_changes(instance.travel.congestion)]).T

    def _load(self, paths: Paths) -> None:
        """By step and path: the leg's cargo, its trip's release, and whether it ends in a reload."""
        vehicle, steps = self.vehicle, np.arange(len(paths.sites))[:, None]
        orders = [
            (site.demand_t, site.volume_m3, site.pickup_t, site.release_h)
            for site in self.instance.network.sites
        ]
        self.cargo, volume, pickups, self.release = (np.array(orders).T * self.is_customer)[:, paths.sites]
        goes_on = np.arange(paths.sites.shape[1]) < np.array([*paths.under_way[1:], 0])[steps]
        self.reloads = (paths.sites == self.depot) & goes_on & (vehicle.reload_h is not None)
        for step in range(len(steps) - 2, -1, -1):
            same_trip = ~self.reloads[step]
            self.cargo[step] += same_trip * self.cargo[step + 1]
            volume[step] += same_trip * volume[step + 1]
            self.release[step] = np.maximum(self.release[step], same_trip * self.release[step + 1])
        collected = np.zeros(paths.sites.shape[1])
        for step in range(len(steps)):
            self.cargo[step] += collected
            collected = (collected + pickups[step]) * ~self.reloads[step]
        room = 1 + 2 * PAYLOAD_TOLERANCE
        self.broken = (self.cargo.max(axis=0) > vehicle.payload_t * room) | (
            volume.max(axis=0) > (vehicle.volume_m3 or np.inf) * room
        )

    def _find_chargers(self) -> None:
        instance, vehicle, size = self.instance, self.vehicle, len(self.opens)
        self.start = self.top = np.inf
        self.partial = False
        if isinstance(vehicle, ElectricVehicle):
            self.reserve = vehicle.reserve_kwh
            self.start, self.top = vehicle.leaving_kwh - self.reserve, vehicle.top_kwh - self.reserve
            self.partial = vehicle.charging is not None and vehicle.charging.policy == "partial"
        available = chargers(instance, vehicle)
        self.options = np.array(rule_chargers(instance, vehicle, self.depot), dtype=np.intp)
        self.is_charger = np.isin(np.arange(size), list(available))
        self.fixed_h, self.h_per_kwh, self.premium, self.fee = np.zeros((4, size))
        steps = max((len(charger.slowing) for charger in available.values()), default=0)
        self.slowing = np.zeros((size, steps, 2))
        for number, charger in available.items():
            self.fixed_h[number], self.h_per_kwh[number], slowing, self.premium[number], self.fee[number] = (
                charger
            )
            self.slowing[number, : len(slowing)] = np.reshape(slowing, (-1, 2))
        self.clock_is_exact = vehicle.departure == "opening" and not (
            self.partial and (self.h_per_kwh.any() or vehicle.reload_h is not None)
        )
        if len(self.options) and follows_rule(vehicle):
            km = instance.network.legs(instance.travel, np.arange(size)[:, None], self.options).km
            self.nearest = self.options[km.argmin(axis=1)]

    def _leg(self, origins: Numbers, targets: Numbers, cargo: Floats) -> tuple[Floats, Floats, Floats]:
        km, hours = self.instance.network.legs(self.instance.travel, origins, targets)
        speed = np.divide(km, hours, out=np.zeros_like(km), where=(hours > 0) & (hours < np.inf))
        return km, hours, km * (self.rate.base + self.rate.per_t * cargo + self.rate.per_speed2 * speed**2)

    def _arrival(self, clock: Floats, hours: Floats) -> Floats:
        """By way of the free-road hours since 0:00, which run with the clock after the last change."""
        times, free = self.changes
        driven = np.interp(clock, times, free) + np.maximum(clock - times[-1], 0) + hours
        return np.interp(driven, free, times) + np.maximum(driven - free[-1], 0)

    def drive(self, rows: Rows, targets: Numbers, step: int) -> None:
        km, hours, consumed = self._leg(self.here[rows], targets, self.cargo[step, rows])
        self.here[rows] = targets
        self.km[rows] += km
        self.clock[rows] = self._arrival(self.clock[rows], hours)
        self.busy[rows] += hours
        self.consumed[rows] += consumed
        self.battery[rows] -= consumed
        overdue = self.clock[rows] - self.closes[targets]
        soft = self.is_customer[targets] & (self.instance.windows.late_cost_per_h is not None)
        self.late[rows] += np.maximum(overdue, 0) * soft
        self.broken[rows] |= (self.battery[rows] < -2 * TOLERANCE) | ((overdue > 2 * TOLERANCE) & ~soft)

    def stop(self, rows: slice, step: int) -> None:
        here = self.here[rows]
        serving = self.is_customer[here]
        early = np.maximum(self.opens[here] - self.clock[rows], 0) * serving
        self.early[rows] += early
        self.clock[rows] += self.service[here] * serving + early * (self.instance.windows.early == "wait")
        self.busy[rows] += self.service[here] * serving
        reloading = np.flatnonzero(self.reloads[step, rows])
        loaded = np.maximum(self.clock[reloading], self.opens[self.depot]) + (self.vehicle.reload_h or 0)
        busy = self.busy[reloading] + (self.vehicle.reload_h or 0)
        self._charge(np.flatnonzero(self.is_charger[here]))
        self.clock[reloading] = np.maximum.reduce(
            [self.clock[reloading], loaded, self.release[step + 1, reloading]]
        )
        self.busy[reloading] = np.maximum(self.busy[reloading], busy)

    def charge_if_needed(self, rows: slice, targets: Numbers, step: int) -> None:
        if not len(self.options):
            return
        needed = self._leg(self.here[rows], targets, self.cargo[step, rows])[2]
        onward = self._leg(targets, self.nearest[targets], self.cargo[step + 1, rows])[2]
        # A reload that charges takes the place of a stop, and the route's end needs none.
        goes_on = np.arange(len(targets)) < self.under_way[step + 1]
        needed += np.where(goes_on & ~self.is_charger[targets], onward, 0)
        charger, may_stop = self.nearest[self.here[rows]], ~self.is_charger[self.here[rows]]
        short = np.flatnonzero(
            (self.battery[rows] < needed - RULE_TOLERANCE_KWH) & (charger != targets) & may_stop
        )
        if len(short):
            self.drive(short, charger[short], step)
            self._charge(short)

    def _charge(self, rows: Numbers) -> None:
        if not len(rows):
            return
        here, level = self.here[rows], self.battery[rows]
        hours, filled = self.fixed_h[here], np.maximum(level, self.top)
        if self.vehicle.reload_h is not None:  # plugging in is saved where a reload need not charge
            hours = hours * (
                (here != self.depot) | ((filled - level > RULE_TOLERANCE_KWH) & (not self.partial))
            )
        if self.partial:
            self.best_premium[rows] = np.minimum(self.best_premium[rows], self.premium[here])
        else:
            above, more = self.slowing[here].T
            slowed = np.maximum(filled + self.reserve - np.maximum(above, level + self.reserve), 0)
            hours = hours + self.h_per_kwh[here] * (filled - level) + (more * slowed).sum(axis=0)
            self.surcharge[rows] += self.premium[here] * (filled - level)
            self.surcharge[rows] += self.fee[here] * (filled - level > RULE_TOLERANCE_KWH)
        self.clock[rows] = np.maximum(self.clock[rows], self.opens[here]) + hours
        self.busy[rows] += hours
        self.battery[rows] = filled

    def _least_surcharge(self) -> Floats:
        if not self.partial:
            return self.surcharge
        premium = np.where(np.isinf(self.best_premium), 0.0, self.best_premium)
        needed = self.consumed - self.start
        return premium * np.where(premium < 0, needed + self.battery, np.maximum(needed - 2 * TOLERANCE, 0))

    def totals(self) -> tuple[Floats, Floats]:
        vehicle, windows = self.vehicle, self.instance.windows
        paid = self.busy if vehicle.departure == "best" else self.clock - self.departure
        cost = (
            vehicle.fixed_cost
            + vehicle.cost_per_km * self.km
            + vehicle.unit_price * self.consumed
            + windows.early_cost_per_h * self.clock_is_exact * self.early
            + (windows.late_cost_per_h or 0) * self.late
            + vehicle.driver_cost_per_h * paid
            + self._least_surcharge()
        )
        too_far = self.km > (np.inf if vehicle.max_km is None else vehicle.max_km + 2 * TOLERANCE)
        too_long = paid > (vehicle.max_shift_h or np.inf) + 2 * TOLERANCE
        broken = self.broken | too_far | too_long | ~np.isfinite(cost)
        return np.where(broken, np.inf, cost), np.where(broken, 0.0, self.consumed * vehicle.kg_per_unit)
