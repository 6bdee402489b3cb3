"""Choosing pooled routes under a tariff, by set partitioning with one more row, and those of the night."""

import math
from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from evrp_cli.model.numerics.highs import solve_lp, solve_mip
from evrp_cli.model.spanning.tariff import Block, Tariff
from evrp_cli.search.arrays.packing import left_out
from evrp_cli.search.budget import Budget
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.memetic.partition import set_partitioning
from evrp_cli.search.spanning.night_term import NightRows
from evrp_cli.search.spanning.pool import OVER_LIMIT, Choice, Entry, RoutePool, as_columns

_PLAN_COST = 1e4  # money is counted so that the plan to beat costs about this
_MOST_NODES = 200
LEAST_QUANTITY = Tariff((Block(math.inf, 1.0),))
_FREE = Tariff((Block(math.inf, 0.0),))
# For the night: cuts added to one relaxation, and plans tried in one choice.
_MOST_CUTS, _TRIES, _TINY_TRIES = 10, 2, 40
_CLOSE = 1e-7 * _PLAN_COST
_NEGLIGIBLE = 1e-6  # share of a route


class Relaxation(NamedTuple):
    price: float  # of the quantity, by its dual
    promising: list[Entry]  # those that could be in a better plan, by rising reduced cost
    ranked: list[Entry]  # all, in that order


class _Model(NamedTuple):
    solver: Any
    night: NightRows | None
    tariff_row: int
    to_price: float  # from that row's dual


class Selector:
    """Improves on `start`. While that is short at night, or else over the limit, nothing else counts."""

    def __init__(
        self, pool: RoutePool, tariff: Tariff, start: Choice, vehicles_first: bool, budget: Budget
    ) -> None:
        self._pool, self._p, self._start, self._budget = pool, pool.problem, start, budget
        self._true_tariff, self._vehicles_first = tariff, vehicles_first
        self._tariff, self._weight, self._per_vehicle, self._per_short = tariff, 1.0, 0.0, 0.0
        size = abs(start.cost) or 1.0
        if start.short_kwh:
            self._tariff, self._weight, self._per_short = _FREE, 1e-7 * start.short_kwh / size, 1.0
        elif not start.fits(tariff):
            self._tariff, self._weight = LEAST_QUANTITY, 1e-7 * start.quantity / size
        value = abs(self._value(start))
        if vehicles_first and start.fits(tariff):
            self._per_vehicle = 10 * (value + self._p.courier_costs[left_out(self._p, ())].sum())
        self._money = _PLAN_COST / (value or 1.0)

    def relax(self, entries: Sequence[Entry], counts: Array | None = None) -> Relaxation | None:
        """`counts` fixes the number of routes of each vehicle type."""
        entries = list(dict.fromkeys((*self._start.entries, *entries)))
        model = self._programme(entries)
        solver = model.solver
        for vehicle_type, count in enumerate(() if counts is None else counts.tolist()):
            solver.changeRowBounds(self._p.customers + vehicle_type, count, count)
        solver.setOptionValue("presolve", "off")
        for cuts in range(_MOST_CUTS + 1):
            if solve_lp(solver) != "optimal":
                return None
            if cuts == _MOST_CUTS or not self._cut_relaxation(model, entries):
                break
        solution = solver.getSolution()
        reduced = np.array(solution.col_dual[: len(entries)])
        ranked = [entries[at] for at in np.argsort(reduced, kind="stable").tolist()]
        ceiling = self._money * self._value(self._start)
        useful = np.count_nonzero(reduced < ceiling - solver.getObjectiveValue() - 1e-6)
        price = max(0.0, model.to_price * solution.row_dual[model.tariff_row])
        return Relaxation(price, ranked[:useful], ranked)

    def choose(self, entries: Sequence[Entry]) -> Choice:
        """The best found among these routes and those of the start."""
        entries = list(dict.fromkeys((*self._start.entries, *entries)))
        count, own, best = len(entries), len(self._start.entries), self._start
        if count == own and not self._p.has_couriers:
            return best
        (solver, night, _, _), numbers = self._programme(entries), np.arange(count, dtype=np.int32)
        solver.changeColsIntegrality(count, numbers, np.ones(count, np.uint8))
        solver.setOptionValue("mip_max_nodes", _MOST_NODES)
        solver.setOptionValue("mip_rel_gap", 1e-9)
        solver.setOptionValue("mip_feasibility_tolerance", 1e-8)  # so that rounding keeps the limit
        for _ in range(_TINY_TRIES if self._p.exhaustive else _TRIES):
            solver.setSolution(count, numbers, 1.0 * np.array([entry in best.entries for entry in entries]))
            if not (shares := solve_mip(solver)):
                break
            taken = np.array(shares[:count]) > 0.5
            plan, bill = self._pool.plan_of([*compress(entries, taken)], self._true_tariff)
            if night is None:
                return plan
            best = min(best, plan, key=lambda one: one.rank(self._true_tariff, self._vehicles_first))
            if solver.getObjectiveValue() >= self._money * self._value(best) - _CLOSE:
                break
            # The cuts so far understated this plan's night. Its own may do so too, so it is also shut out.
            night.add(bill.cut)
            solver.addRow(-math.inf, taken.sum() - 1.0, count, numbers, 2.0 * taken - 1)
        return best

    def _value(self, plan: Choice) -> float:
        others = self._per_vehicle * len(plan.entries) + self._per_short * plan.short_kwh
        return self._weight * plan.cost + self._tariff.cost(plan.quantity) + others

    def _cut_relaxation(self, model: _Model, entries: Sequence[Entry]) -> bool:
        """Add the cut of the solution's own night, unless it keeps that. The night's prices are noted."""
        rows, night = model.night, self._pool.night
        if rows is None or night is None:
            return False
        solution = np.array(model.solver.getSolution().col_value)
        used = solution[rows.routes] > _NEGLIGIBLE
        needs, shares = [*compress(rows.needs, used)], solution[rows.routes[used]]
        quantities = self._quantities(entries)
        tariff = self._tariff.after(float(quantities @ solution[: len(quantities)]))
        bill = night.bill(needs, tariff, shares)
        if self._weight == 1:
            types = [entries[at].tour.vehicle_type for at in rows.routes[used]]
            night.take_prices(types, shares * [need.stay.kwh for need in needs], bill)
        return rows.add(bill.cut, solution)

    def _quantities(self, entries: Sequence[Entry]) -> Array:
        """By column: the routes, and then the couriers."""
        return np.append([entry.quantity for entry in entries], self._pool.by_courier[left_out(self._p, ())])

    def _programme(self, entries: Sequence[Entry]) -> _Model:
        columns, quantities, money = as_columns(entries), self._quantities(entries), self._money
        costs = money * (self._weight * columns.costs + self._per_vehicle)
        vehicles, rows = self._p.max_vehicles, None
        solver = set_partitioning(
            self._p, columns._replace(costs=costs), vehicles, self._budget, 1.0, money * self._weight
        )
        if night := self._pool.night:
            needs = [entry.need for entry in entries]
            rows = NightRows(night, solver, needs, (money * self._weight, money * self._per_short))
            quantities = np.append(quantities, NightRows.QUANTITIES)
        tariff, row = self._tariff.up_to(self._tariff.limit + OVER_LIMIT / 2), solver.getNumRow()
        return _Model(solver, rows, row, tariff.add_to(solver, quantities, money))
