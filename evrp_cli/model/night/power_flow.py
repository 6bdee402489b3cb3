"""The night as a linear programme in kWh, whose aims are met one after another."""

import math
from typing import Any

import numpy as np

from evrp_cli.model.network import Floats
from evrp_cli.model.night.draws import Draws
from evrp_cli.model.numerics.highs import Outcome, new_solver, other_options, solve_lp
from evrp_cli.model.spanning.tariff import Tariff

_TOLERANCE = 1e-9

Aim = tuple[Any, Any]  # columns, and their weights


class PowerFlow:
    """Each stay's draws and shortfall add up to its need, and each feed's draws to that feed's load.

    A load is within its feed's limit, and within its depot's peak times the feed's hours.
    """

    def __init__(self, draws: Draws, *, may_fall_short: bool = True) -> None:
        stays, feeds, depots = len(draws.stays), len(draws.feed_hours), len(draws.depots)
        ends = np.cumsum([len(draws), stays, feeds, depots, 1])
        # The numbers of the columns. `highest` is the largest of the peaks.
        self.drawn, self.short, loads, self.peaks, self.highest, _ = np.split(np.arange(ends[-1]), ends)
        self.values: Floats | None = None  # of the last aim that was met
        # Presolving takes longer than it saves on a network.
        self.solver = new_solver(
            presolve="off", primal_feasibility_tolerance=_TOLERANCE, dual_feasibility_tolerance=_TOLERANCE
        )
        upper = np.full(ends[-1], math.inf)
        upper[self.drawn] = np.minimum(draws.most_kwh, draws.needs[draws.stay])
        upper[self.short] = draws.needs if may_fall_short else 0.0
        upper[loads] = draws.feed_kwh
        self.solver.addVars(len(upper), np.zeros(len(upper)), upper)
        each_stay, each_feed, each_depot = map(np.arange, (stays, feeds, depots))
        self._add_rows(draws.needs, draws.needs, (draws.stay, self.drawn, 1), (each_stay, self.short, 1))
        self._add_rows(np.zeros(feeds), 0, (draws.feed, self.drawn, 1), (each_feed, loads, -1))
        at_peak = each_feed, self.peaks[draws.feed_depot], -draws.feed_hours
        self._add_rows(np.full(feeds, -math.inf), 0, (each_feed, loads, 1), at_peak)
        highest = each_depot, np.repeat(self.highest, depots), -1
        self._add_rows(np.full(depots, -math.inf), 0, (each_depot, self.peaks, 1), highest)
        self._equalities = stays + feeds  # every later row is at most 0

    def add_tariff(self, tariff: Tariff, quantities: Floats, money: float) -> tuple[Any, Floats, Floats]:
        """On a quantity of the draws and shortfalls, before any aim. Gives its columns, costs and sizes."""
        first = self.solver.getNumCol()
        tariff.add_to(self.solver, quantities, money)
        blocks = np.arange(first, self.solver.getNumCol())
        _, _, costs, _, sizes, _ = self.solver.getCols(len(blocks), blocks.astype(np.int32))
        return blocks, costs, sizes

    def bound(self, columns: Any, lower: Floats, upper: Floats) -> None:
        self.solver.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def minimise(self, columns: Any, weights: Any = 1.0) -> Outcome:
        costs = np.zeros(self.solver.getNumCol())
        costs[columns] = weights
        self.solver.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        if (outcome := solve_lp(self.solver)) == "optimal":
            self._solution = self.solver.getSolution()
            self.values = np.array(self._solution.col_value)
        return outcome

    def start_near(self, *aims: Aim) -> None:
        """Minimise their sum, after which each aim by itself takes few steps. No result depends on it."""
        costs = np.zeros(self.solver.getNumCol())
        for columns, weights in aims:
            costs[columns] += weights
        options = {
            "dual_simplex_cost_perturbation_multiplier": 0.0,  # it would drown the lightest aim
            "dual_feasibility_tolerance": 1e-7,
            "simplex_iteration_limit": 5 * self.solver.getNumRow(),
        }
        with other_options(self.solver, options):
            if self.minimise(np.arange(len(costs)), costs) != "optimal":
                self.solver.clearSolver()

    def hold(self) -> None:
        """Allow only the solutions that meet the last aim as well, by complementary slackness.

        A row for the aim's value would need a tolerance, which each later aim would use up.
        """
        assert self.values is not None
        fixed = np.flatnonzero(np.abs(self._solution.col_dual) > _TOLERANCE)
        self.bound(fixed, self.values[fixed], self.values[fixed])
        rows = np.flatnonzero(np.abs(self._solution.row_dual) > _TOLERANCE)
        for row in rows[rows >= self._equalities].tolist():
            self.solver.changeRowBounds(row, 0.0, 0.0)

    def _add_rows(self, lower: Floats, upper: Any, *entries: tuple[Any, Any, Any]) -> None:
        """Each of the entries gives rows, counted from the first new one, with columns and values."""
        parts = (np.broadcast_arrays(*entry) for entry in entries)
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(len(lower))).astype(np.int32)
        matrix = starts, columns[order].astype(np.int32), values[order].astype(float)
        self.solver.addRows(len(lower), lower, upper + np.zeros(len(lower)), len(order), *matrix)
