"""The night at the depot as a term that spans routes: its prices for the kernels, and its rows for HiGHS."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from evrp_cli.model.instance import Instance
from evrp_cli.model.night.slots import Slot, slots_of
from evrp_cli.model.spanning.profiles import DAY_H
from evrp_cli.model.spanning.tariff import Tariff
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.search.arrays.day_problem import DayProblem
from evrp_cli.search.arrays.packing import NightPrices, Packed
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.spanning.night_cuts import Bill, Cut, NeedTable, first_cuts, night_bill, settled_bill
from evrp_cli.search.spanning.night_needs import Need, Needs

_CUTS_KEPT = 8
_DEAREST = 100.0  # for a kWh, in the kernels' unit of money, which is about the cost of a km
_VIOLATED = 1e-6  # as a share of a cut's largest entry


class NightTerm:
    def __init__(self, unpriced: Instance, fleet: str, packed: Packed, tariff: Tariff) -> None:
        self.instance, self.needs = unpriced, Needs(unpriced, fleet, packed)
        self._names = packed.type_names
        # Only a real day's kernels know chargers' prices. With an early cost, those also forbid stops.
        has_prices = isinstance(packed.problem, DayProblem) and unpriced.windows.early_cost_per_h == 0
        self._moves_purchases = has_prices or not packed.problem.chargers["usable"].any()
        self._first_cuts, self._later_cuts = first_cuts(unpriced, tariff, _DEAREST), list[Cut]()
        self._carbon_price = price = tariff.blocks[-1].price
        self.least_price = min(self._least(van, 0.0, slots_of(unpriced)) for van in self.needs.vans.values())
        # By vehicle type: what a kWh at the meter is taken to cost beyond the vehicle's own, carbon included.
        self._added = {
            name: self._least(van, price, self._closed_slots()) - _own(van, price)
            for name, van in self.needs.vans.items()
        }

    @property
    def cuts(self) -> list[Cut]:
        return [*self._first_cuts, *self._later_cuts[-_CUTS_KEPT:]]

    def prices(self, carbon_price: float) -> NightPrices:
        """Kernels take no negative price."""
        vans = self.needs.vans.items()
        added = {
            n: max(self._added[n], -_own(van, carbon_price)) / van.charging_efficiency for n, van in vans
        }
        return NightPrices(added, self._moves_purchases)

    def bill(self, needs: Sequence[Need], tariff: Tariff, shares: Array | None = None) -> Bill:
        """Of whole routes unless there are shares. Its cut is kept."""
        if shares is None:
            bill = settled_bill(self.instance, needs, tariff)
        else:
            bill = night_bill(self.instance, needs, shares, tariff)
        if bill.cut and any(rents.any() for rents in bill.cut.rents.values()):
            self._later_cuts.append(bill.cut)
        return bill

    def is_priced_exactly(self, types: Sequence[int], needs: Sequence[Need], bill: Bill) -> bool:
        """Whether the first search's prices were the lowest there are, and what these routes truly pay."""
        price, vans = self._carbon_price, self.needs.vans
        least = {name: self._least(van, price, slots_of(self.instance)) for name, van in vans.items()}
        is_floor = all(0 <= least[n] >= _own(van, price) + self._added[n] - 1e-12 for n, van in vans.items())
        floor = math.fsum(least[self._names[n]] * need.stay.kwh for n, need in zip(types, needs, strict=True))
        is_met = not bill.short_kwh and bill.cost + price * bill.kg <= floor * (1 + 1e-9)
        return is_floor and is_met and self._moves_purchases

    def take_prices(self, types: Sequence[int], weights: Array, bill: Bill) -> None:
        """Each type's mean marginal cost, weighted by kWh. A type without a route takes the others'."""
        if bill.marginals and bill.cut:
            for name, van in self.needs.vans.items():
                own = weights * [self._names[number] == name for number in types]
                marginal = np.average(bill.marginals, weights=own if own.any() else weights)
                self._added[name] = min(_DEAREST, marginal - _own(van, bill.cut.weights.kg))

    def raise_prices(self, factor: float) -> None:
        for name, van in self.needs.vans.items():
            own = _own(van, self._carbon_price)
            self._added[name] = min(_DEAREST, factor * max(own + self._added[name], own, 1e-3) - own)

    def _least(self, van: ElectricVehicle, carbon_price: float, slots: Sequence[Slot]) -> float:
        own_kg, night = van.thermal_share * van.grid_kg_per_kwh, self.instance.overnight
        prices = [
            (van.price_per_kwh if price is None else price) + carbon_price * (own_kg if kg is None else kg)
            for _, _, price, kg, _ in slots
        ]
        if night and night.shortfall_price_per_kwh is not None:
            prices.append(night.shortfall_price_per_kwh + carbon_price * own_kg)
        return min(prices)

    def _closed_slots(self) -> list[Slot]:
        """Those in which all vans stand; all slots if there are none."""
        depot = self.instance.network.sites[self.instance.network.depot]
        if (open_h := depot.latest_h - depot.earliest_h) >= DAY_H - 1e-6:
            return slots_of(self.instance)
        slots = slots_of(self.instance, (depot.earliest_h, depot.latest_h))
        return [s for s in slots if (s.start_h + s.length_h / 2 - depot.earliest_h) % DAY_H > open_h]


class NightRows:
    """The night in one model: columns for its money, CO2 and shortfall, and the cuts that bound them."""

    QUANTITIES = 0.0, 1.0, 0.0  # of those columns, under a tariff on CO2

    def __init__(
        self, term: NightTerm, solver: Any, needs: Sequence[Need | None], costs: Sequence[float]
    ) -> None:
        """`needs` are by the model's first columns. `costs` are of money and shortfall; 0 allows none."""
        self._solver, self._first = solver, solver.getNumCol()
        self.routes = np.flatnonzero([need is not None for need in needs])
        self.needs = [need for need in needs if need is not None]
        self._table = NeedTable(term.instance, self.needs)
        money, short = costs
        solver.addVars(
            3, np.array([-math.inf, 0, 0]), np.array([math.inf, math.inf, math.inf if short else 0])
        )
        solver.changeColsCost(3, self._first + np.arange(3, dtype=np.int32), np.array([money, 0, short]))
        for cut in term.cuts:
            self.add(cut)

    def add(self, cut: Cut | None, solution: Array | None = None) -> bool:
        """Unless this solution keeps it. Returns whether it was added."""
        if cut is None:
            return False
        columns = np.append(self.routes, self._first + np.arange(3)).astype(np.int32)
        entries = np.append(self._table.values(cut), np.negative(cut.weights))
        size = np.abs(entries[:-1]).max() or 1.0
        if solution is not None and entries @ solution[columns] <= cut.worth + _VIOLATED * size:
            return False
        scale = 1e3 / size  # HiGHS's tolerances are absolute
        kept = np.abs(scale * entries) > 1e-8
        self._solver.addRow(
            -math.inf, scale * cut.worth, int(kept.sum()), columns[kept], scale * entries[kept]
        )
        return True


def _own(van: ElectricVehicle, carbon_price: float) -> float:
    return van.price_per_kwh + carbon_price * van.thermal_share * van.grid_kg_per_kwh
