"""When to buy and sell: an integer programme over each year's costs by composition.

Each year takes one composition, and the holdings that cover the year must add up to its counts. Once the
compositions are chosen, each asset's holdings are a network flow, so they are whole numbers by themselves.
"""

import math
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from evrp_cli.model.network import Floats
from evrp_cli.model.numerics.highs import new_solver, solve_lp, solve_mip
from evrp_cli.study.investment.finance import Term
from evrp_cli.study.investment.fleet_problem import FleetProblem, Year
from evrp_cli.study.investment.years.holdings import Holding, holdings_in, needs_of

# The number of the composition in each year.
Timeline = tuple[int, ...]
Held = list[tuple[Holding, int]]

_LARGEST_COST = 1e6  # money is counted so that the tolerances of HiGHS mean the same in any currency
_PER_DEAL = 1e-3  # in that money: of equal costs, the one with the fewest purchases wins
_WHOLE = 1e-6


class SolverFailed(RuntimeError):
    pass


class Programme:
    def __init__(self, holdings: Sequence[Holding], needs: NDArray[np.intp], term: Term) -> None:
        """`needs` has a row for each composition, with its count of each asset."""
        self._holdings, self._needs, self._years = holdings, needs, int(term.years)
        self._costs = np.array([one.present_cost(term) for one in holdings])
        self.pays_idle = bool((self._costs < 0).any())  # as a grant above the loss in value does
        self._discounts = np.array([term.discount(year + 1) for year in range(self._years)])
        self._flows: dict[tuple[int, tuple[int, ...]], list[tuple[int, int]]] = {}

    @classmethod
    def of(cls, problem: FleetProblem, counts: NDArray[np.intp], years: Sequence[Year], term: Term) -> Self:
        """For compositions in the form of `Limits`, at the prices of these years."""
        return cls(holdings_in(years), needs_of(problem, counts), term)

    def held(self, timeline: Timeline) -> Held:
        """The cheapest way to own these compositions."""
        return [(self._holdings[at], count) for at, count in self.chosen(timeline)]

    def owning_cost(self, timeline: Timeline) -> float:
        """As a present cost."""
        return math.fsum(self._costs[at] * count for at, count in self.chosen(timeline))

    def cheapest(self, running: Floats) -> Timeline | None:
        """`running` has each year's cost by composition, and is infinite for one that may not be taken."""
        years, numbers = np.nonzero(running < np.inf)
        if len(set(years.tolist())) < self._years:
            return None
        above_least = (running - running.min(axis=1, keepdims=True))[years, numbers] * self._discounts[years]
        scale = _scale(np.append(self._costs, above_least))
        assets = self._needs.shape[1]
        solver = self._model(range(len(self._holdings)), np.zeros(assets * self._years), scale)
        first_row = solver.getNumRow()
        solver.addRows(self._years, *np.ones((2, self._years)), 0, [], [], [])
        rows = np.column_stack([np.arange(assets) * self._years + years[:, None], first_row + years])
        entries = np.column_stack([-self._needs[numbers], np.ones(len(years))])
        is_entry, count = entries != 0, len(years)
        starts = np.append(0, is_entry.sum(axis=1).cumsum())[:-1].astype(np.int32)
        matrix = int(is_entry.sum()), starts, rows[is_entry].astype(np.int32), entries[is_entry]
        solver.addCols(count, above_least * scale, np.zeros(count), np.ones(count), *matrix)
        is_taken = _whole_solution(solver, count) > 0.5
        return tuple(numbers[is_taken].tolist())

    def chosen(self, timeline: Timeline) -> list[tuple[int, int]]:
        """The positions of its holdings, each with its count."""
        by_asset = enumerate(self._needs[list(timeline)].T.tolist())
        return [
            pair for asset, counts in by_asset if any(counts) for pair in self._flow(asset, tuple(counts))
        ]

    def _flow(self, asset: int, counts: tuple[int, ...]) -> list[tuple[int, int]]:
        if (asset, counts) not in self._flows:
            own = [at for at, one in enumerate(self._holdings) if one.asset == asset]
            wanted = np.zeros((self._needs.shape[1], self._years))
            wanted[asset] = counts
            solver = self._model(own, wanted.ravel(), _scale(self._costs[own]))
            taken = np.rint(_whole_solution(solver, len(own))).astype(int).tolist()
            self._flows[asset, counts] = [(at, count) for at, count in zip(own, taken, strict=True) if count]
        return self._flows[asset, counts]

    def _model(self, columns: Sequence[int], wanted: Floats, scale: float) -> Any:
        """A row for each asset and year, and then one for each group of vehicles that are owned today."""
        holdings = [self._holdings[at] for at in columns]
        groups = {(one.asset, one.group): one.most for one in holdings if one.group is not None}
        group_rows = {group: row for row, group in enumerate(groups, start=len(wanted))}
        rows = [
            [one.asset * self._years + year for year in one.years]
            + ([] if one.group is None else [group_rows[one.asset, one.group]])
            for one in holdings
        ]
        solver = new_solver(mip_rel_gap=0.0, mip_abs_gap=_PER_DEAL / 10)
        lower, upper = np.append(wanted, np.zeros(len(groups))), np.append(wanted, [*groups.values()])
        solver.addRows(len(lower), lower, upper, 0, [], [], [])
        entries = np.array([row for its_rows in rows for row in its_rows], np.int32)
        starts = np.cumsum([0, *map(len, rows[:-1])], dtype=np.int32)
        costs = self._costs[list(columns)] * scale + [_PER_DEAL * (one.group is None) for one in holdings]
        bounds = np.zeros(len(rows)), np.full(len(rows), np.inf)
        solver.addCols(len(rows), costs, *bounds, len(entries), starts, entries, np.ones(len(entries)))
        return solver


def _scale(costs: Floats) -> float:
    return _LARGEST_COST / (float(np.abs(costs).max()) or 1.0)


def _whole_solution(solver: Any, count: int) -> Floats:
    """Of the last `count` columns. The relaxation is usually whole already, and far quicker."""
    if solve_lp(solver) == "optimal":
        values = np.array(solver.getSolution().col_value[-count:])
        if np.abs(values - np.rint(values)).max() < _WHOLE:
            return values
    numbers = np.arange(solver.getNumCol() - count, solver.getNumCol(), dtype=np.int32)
    solver.changeColsIntegrality(count, numbers, np.ones(count, np.uint8))
    if (found := solve_mip(solver)) is None or solver.getModelStatus().name != "kOptimal":
        raise SolverFailed(f"HiGHS ended with {solver.getModelStatus().name} on the purchases by year")
    return np.array(found[-count:])
