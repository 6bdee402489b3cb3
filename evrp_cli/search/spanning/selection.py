"""Choosing pooled routes under a tariff, by set partitioning with one more row."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evrp_cli.model.numerics.highs import solve_lp, solve_mip
from evrp_cli.model.spanning.tariff import Block, Tariff
from evrp_cli.search.arrays.problem import Problem
from evrp_cli.search.budget import Budget
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.memetic.partition import set_partitioning
from evrp_cli.search.spanning.pool import Entry, as_columns

_PLAN_COST = 1e4  # money is counted so that the plan to beat costs about this
_OVER_LIMIT = 1e-7  # within the evaluator's tolerance
_MOST_NODES = 200
LEAST_QUANTITY = Tariff((Block(math.inf, 1.0),))


class Choice(NamedTuple):
    """Routes that serve every customer."""

    entries: tuple[Entry, ...]

    @property
    def cost(self) -> float:
        return math.fsum(entry.cost for entry in self.entries)

    @property
    def quantity(self) -> float:
        return math.fsum(entry.quantity for entry in self.entries)

    def fits(self, tariff: Tariff) -> bool:
        return self.quantity <= tariff.limit + _OVER_LIMIT

    def rank(self, tariff: Tariff, vehicles_first: bool) -> tuple[float, int, float]:
        """The smallest is the best. Over the limit, that is the nearest to it."""
        excess = 0.0 if self.fits(tariff) else self.quantity - tariff.limit
        return excess, len(self.entries) * vehicles_first, self.cost + tariff.cost(self.quantity)


class Relaxation(NamedTuple):
    price: float  # of the quantity, by its dual
    promising: list[Entry]  # those that could be in a better plan, by rising reduced cost
    ranked: list[Entry]  # all, in that order


class Selector:
    """Improves on `start`. While that is over the limit, it seeks the least quantity whatever the cost."""

    def __init__(
        self, p: Problem, tariff: Tariff, start: Choice, vehicles_first: bool, budget: Budget
    ) -> None:
        self._p, self._start, self._budget = p, start, budget
        self._tariff, self._weight, self._per_vehicle = tariff, 1.0, 0.0
        if not start.fits(tariff):
            self._tariff, self._weight = LEAST_QUANTITY, 1e-7 * start.quantity / (start.cost or 1.0)
        self._value = self._weight * start.cost + self._tariff.cost(start.quantity)
        if vehicles_first and start.fits(tariff):
            self._per_vehicle = 10 * self._value
        self._money = _PLAN_COST / (self._value or 1.0)

    def relax(self, entries: Sequence[Entry], counts: Array | None = None) -> Relaxation | None:
        """`counts` fixes the number of routes of each vehicle type."""
        entries = list(dict.fromkeys((*self._start.entries, *entries)))
        solver, to_price = self._programme(entries)
        for vehicle_type, count in enumerate(() if counts is None else counts.tolist()):
            solver.changeRowBounds(self._p.customers + vehicle_type, count, count)
        solver.setOptionValue("presolve", "off")
        if solve_lp(solver) != "optimal":
            return None
        solution = solver.getSolution()
        reduced = np.array(solution.col_dual[: len(entries)])
        ranked = [entries[at] for at in np.argsort(reduced, kind="stable").tolist()]
        ceiling = self._money * (self._value + self._per_vehicle * len(self._start.entries))
        useful = np.count_nonzero(reduced < ceiling - solver.getObjectiveValue() - 1e-6)
        return Relaxation(max(0.0, to_price * solution.row_dual[-1]), ranked[:useful], ranked)

    def choose(self, entries: Sequence[Entry]) -> Choice:
        """The best found among these routes and those of the start."""
        entries = list(dict.fromkeys((*self._start.entries, *entries)))
        count, own = len(entries), len(self._start.entries)
        if count == own:
            return self._start
        solver, numbers = self._programme(entries)[0], np.arange(count, dtype=np.int32)
        solver.changeColsIntegrality(count, numbers, np.ones(count, np.uint8))
        solver.setOptionValue("mip_max_nodes", _MOST_NODES)
        solver.setOptionValue("mip_rel_gap", 1e-9)
        solver.setOptionValue("mip_feasibility_tolerance", 1e-8)  # so that rounding keeps the limit
        solver.setSolution(count, numbers, 1.0 * (numbers < own))
        shares = solve_mip(solver)
        chosen = (entry for entry, share in zip(entries, shares or (), strict=False) if share > 0.5)
        return Choice(tuple(chosen)) if shares else self._start

    def _programme(self, entries: Sequence[Entry]) -> tuple[Any, float]:
        columns, quantities = as_columns(entries)
        costs = self._money * (self._weight * columns.costs + self._per_vehicle)
        solver = set_partitioning(
            self._p, columns._replace(costs=costs), self._p.max_vehicles, self._budget, 1.0
        )
        tariff = self._tariff.up_to(self._tariff.limit + _OVER_LIMIT / 2)
        return solver, tariff.add_to(solver, quantities, self._money)
