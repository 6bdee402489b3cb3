"""What a pooled route needs from the night, and how much of that it could buy on the way instead."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from evrp_cli.model.charging import chargers
from evrp_cli.model.evaluate import evaluate_route
from evrp_cli.model.instance import Instance
from evrp_cli.model.night.stays import TOLERANCE_KWH, Stay
from evrp_cli.model.plan import Route
from evrp_cli.model.rule_families import night_types
from evrp_cli.model.spanning.profiles import DAY_H
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.search.arrays.day_problem import DayProblem
from evrp_cli.search.arrays.packing import NightPrices, Packed, Tour, pack
from evrp_cli.search.arrays.problem import NEVER, PARTIAL, Problem
from evrp_cli.search.stops.order_cost import TIMED_PATH, cost_and_energy

_ANY_PRICE = 1e3  # for a kWh, in the unit of money that kernels use
MOST_STEPS = 3


class Purchase(NamedTuple):
    """One schedule of a route."""

    cost: float  # without the night's energy
    night_kwh: float  # at the meter
    departure_h: float
    end_h: float
    amounts: tuple[float, ...]  # by charging stop


class Need(NamedTuple):
    """A route's schedules by falling `night_kwh`. A blend of two neighbours is a schedule too."""

    stay: Stay  # of the first
    purchases: tuple[Purchase, ...]

    @property
    def steps(self) -> list[tuple[float, float]]:
        """From each schedule to the next: the kWh that the night is spared, and the price of each."""
        return [
            (spared := one.night_kwh - other.night_kwh, (other.cost - one.cost) / spared)
            for one, other in pairwise(self.purchases)
        ]

    def buying(self, kwh: float) -> Purchase:
        """The schedule that spares the night so much."""
        for one, other in pairwise(self.purchases):
            if (share := kwh / (one.night_kwh - other.night_kwh)) <= 1:
                blend = (a + share * (b - a) for a, b in zip(_figures(one), _figures(other), strict=True))
                cost, night_kwh, departure_h, end_h, *amounts = blend
                return Purchase(cost, night_kwh, departure_h, end_h, tuple(amounts))
            kwh -= one.night_kwh - other.night_kwh
        return self.purchases[-1]

    def standing_after(self, purchase: Purchase) -> Stay:
        return Stay(self.stay.depot, *_hours(purchase), *self.stay[3:])


class Needs:
    """Measures routes with the kernels, at several prices for the night's energy."""

    def __init__(self, unpriced: Instance, fleet: str, packed: Packed) -> None:
        self._instance, self._packed = unpriced, packed
        self.vans: dict[str, ElectricVehicle] = night_types(unpriced, fleet)
        prices = [one for one in self._telling_prices() if one.added]
        self.other_problems = [pack(unpriced, fleet, one).problem for one in prices]
        self._added = [one.added for one in prices]
        self._known: dict[Tour, Need | None] = {}

    def of(self, tour: Tour) -> Need | None:
        """Of a feasible route. None if it needs nothing."""
        if tour not in self._known:
            is_van = self._packed.type_names[tour.vehicle_type] in self.vans
            self._known[tour] = self._measure(tour) if is_van else None
        return self._known[tour]

    def route(self, tour: Tour, purchase: Purchase) -> Route:
        """With its departure and its amounts stated, where they are a choice."""
        [route], p = self._packed.routes([tour]), self._packed.problem
        if self._chooses_amounts(tour):
            amounts, stops = iter(purchase.amounts), p.chargers["usable"][tour.vehicle_type]
            route = route._replace(charges=tuple(next(amounts) if stops[s] else 0.0 for s in tour.sites))
        is_free = self.vans[route.vehicle].departure == "best"
        return route._replace(departure_h=purchase.departure_h) if is_free else route

    def _telling_prices(self) -> Iterator[NightPrices]:
        """At which a route buys the least on the way, all that brings no penalty, and the most."""
        prices: list[dict[str, float]] = [{}, {}, {}]
        for name, van in self.vans.items():
            available = chargers(self._instance, van).values()
            if available and van.charging and van.charging.policy == "partial":
                if (cheapest := min(charger.premium for charger in available)) < 0:
                    prices[0][name] = 1.01 * cheapest
                usual = max(one.premium + van.dearest_hour * one.h_per_kwh for one in available)
                prices[1][name], prices[2][name] = 1.01 * max(0.0, usual) + 1 / _ANY_PRICE, _ANY_PRICE
        return (NightPrices(added, moves_purchases=True) for added in prices)

    def _chooses_amounts(self, tour: Tour) -> bool:
        p = self._packed.problem
        has_stops = p.chargers["usable"][tour.vehicle_type, list(tour.sites)].any()
        return bool(has_stops and p.vehicle_types["policy"][tour.vehicle_type] == PARTIAL)

    def _measure(self, tour: Tour) -> Need | None:
        name, p = self._packed.type_names[tour.vehicle_type], self._packed.problem
        van, found = self.vans[name], [self._purchase(p, tour, 0.0)]
        if self._chooses_amounts(tour):
            others = zip(self.other_problems, self._added, strict=True)
            found += [self._purchase(other, tour, added[name]) for other, added in others if name in added]
        purchases: list[Purchase] = []
        for one in sorted(filter(None, found), key=lambda one: (-one.night_kwh, one.cost)):
            if not purchases or one.night_kwh < purchases[-1].night_kwh - TOLERANCE_KWH:
                purchases.append(one)
        if not purchases or purchases[0].night_kwh <= TOLERANCE_KWH:
            return None
        if p.exhaustive and van.departure == "best":  # among equal departures, the evaluator takes another
            purchases = [self._as_evaluated(tour, one) for one in purchases]
        network, night = self._instance.network, self._instance.overnight
        depot = self._packed.routes([tour])[0].depot or network.sites[network.depot].id
        assert night is not None
        plug = van.overnight_kw or night.power_kw, van.price_per_kwh, van.thermal_share * van.grid_kg_per_kwh
        first = purchases[0]
        need = Need(Stay(depot, *_hours(first), first.night_kwh, *plug), tuple(purchases))
        if purchases[-1].night_kwh < 0:  # what it brings home beyond its starting charge spares nothing
            kept = [one for one in purchases if one.night_kwh > TOLERANCE_KWH]
            need = need._replace(purchases=(*kept, need.buying(first.night_kwh)))
        return need

    def _purchase(self, p: Problem, tour: Tour, added: float) -> Purchase | None:
        van, scratch = self.vans[self._packed.type_names[tour.vehicle_type]], p.scratch
        scratch.path[: len(tour.sites) + 2] = 0, *tour.sites, 0
        amounts: tuple[float, ...] = ()
        if isinstance(p, DayProblem):
            p.schedule.careful = True
        cost, energy = cost_and_energy(p, tour.vehicle_type, len(tour.sites) + 1, TIMED_PATH)
        if cost == NEVER:
            return None
        if isinstance(p, DayProblem):
            amounts = tuple(p.schedule.charges["amount"][: p.schedule.charge_count].tolist())
        elif p.chargers["usable"][tour.vehicle_type, list(tour.sites)].any():
            stops = evaluate_route(self._instance, *self._packed.routes([tour])).stops_on_the_way
            amounts = tuple(stop.charged_kwh for stop in stops if stop.kind != "customer")
        lacking = energy - float(np.sum(amounts))
        cost -= (van.unit_price + added) * lacking
        end_h = scratch.departure + scratch.shift_h
        return Purchase(cost, lacking / van.charging_efficiency, scratch.departure, end_h, amounts)

    def _as_evaluated(self, tour: Tour, purchase: Purchase) -> Purchase:
        stops = evaluate_route(self._instance, self.route(tour, purchase)._replace(departure_h=None)).stops
        return purchase._replace(departure_h=stops[0].departure_h, end_h=stops[-1].departure_h)


def _hours(purchase: Purchase) -> tuple[float, float]:
    return purchase.end_h, max(purchase.end_h, purchase.departure_h + DAY_H)


def _figures(purchase: Purchase) -> Sequence[float]:
    return (*purchase[:-1], *purchase.amounts)
