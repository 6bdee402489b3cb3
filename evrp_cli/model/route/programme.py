"""A linear programme with piecewise-linear functions, solved by branch and bound (Beale and Tomlin 1970).

A point on such a function is a weighted mean of two neighbouring corners. HiGHS solves the relaxation, in
which any corners may mix; where the result is off the function, its corners are split into two ranges.
HiGHS's own integer solver needs a variable and two rows for each corner, and takes many times as long.
"""

import heapq
import math
from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from evrp_cli.model.network import Floats
from evrp_cli.model.numerics.highs import new_solver, one_highs_thread, solve_lp

Sum = Mapping[int, float]  # coefficients by variable

# Costs are scaled up so that the weights that break ties stay above the solver's tolerance.
_SCALE = 1e3
_LARGEST_COST = 1e6  # beyond it rounding nears that tolerance
_NEGLIGIBLE = 1e-9  # HiGHS takes no smaller coefficient
_ON_THE_LINE = 1e-8
_MOST_NODES = 20_000  # after so many, the first feasible solution is taken


class Solution(NamedTuple):
    values: list[float] | None  # of the variables; None if no solution was found
    is_proved: bool  # that there is no better one, or none at all


class _Line(NamedTuple):
    weights: slice  # its variables
    corners: Floats


class _Node(NamedTuple):
    """The least bound comes first, and among equals the newest."""

    bound: float
    age: int
    branches: list[tuple[slice, ...]]  # each as the weights that it holds at zero
    solution: list[float]  # if there are none


class Programme:
    """Variables are numbers. The objective is minimised, and its smallest prices should be about 1."""

    def __init__(self) -> None:
        self._costs: list[float] = []
        self._bounds: list[tuple[float, float]] = []
        self._rows: list[tuple[Sum, float, float]] = []
        self._lines: list[_Line] = []
        self._switches: list[int] = []  # each is followed by its complement

    def variable(self, low: float = -math.inf, high: float = math.inf, cost: float = 0.0) -> int:
        self._costs.append(cost)
        self._bounds.append((low, high))
        return len(self._costs) - 1

    def require(self, terms: Sum, low: float, high: float | None = None) -> None:
        """The sum lies between the two, or equals the one."""
        self._rows.append((terms, low, low if high is None else high))

    def on_line(self, variables: Sequence[int], corners: Sequence[Sequence[float]]) -> None:
        """The variables are a point on the line through these corners, whose first coordinate never falls.

        A corner may have one more coordinate, its cost. That goes into the objective, so no row holds money.
        """
        points = np.array(corners, float)
        costs = points[:, -1] - points[:, -1].min() if points.shape[1] > len(variables) else 0 * points[:, 0]
        weights = [self.variable(0, 1, cost) for cost in costs.tolist()]
        self.require(dict.fromkeys(weights, 1), 1)
        for variable, values in zip(variables, points.T.tolist(), strict=False):
            offsets = (values[0] - value for value in values)
            self.require({variable: 1, **dict(zip(weights, offsets, strict=True))}, values[0])
        self._lines.append(_Line(slice(weights[0], weights[-1] + 1), points))

    def larger(self, one: int, other: int, plus: float, apart: float) -> int:
        """The larger of `one` and `other + plus`, which differ by no more than `apart`."""
        difference, gain, larger = self.variable(), self.variable(), self.variable()
        self.require({difference: 1, one: 1, other: -1}, plus)
        self.on_line((difference, gain), [(-apart, 0), (0, 0), (apart, apart)])
        self.require({larger: 1, one: -1, gain: -1}, 0)
        return larger

    def switch(self) -> int:
        """A variable that is 0 or 1."""
        on, off = self.variable(0, 1), self.variable(0, 1)
        self.require({on: 1, off: 1}, 1)
        self._switches.append(on)
        return on

    @one_highs_thread()
    def solve(self) -> Solution:
        solver, (low, high) = self._relaxation(), np.array(self._bounds).T
        everything, numbers = np.arange(len(low), dtype=np.int32), count(1)
        waiting: list[_Node] = []
        branches: list[tuple[slice, ...]] = [()]
        is_proved = True
        while True:
            for excluded in branches:
                allowed, number = high.copy(), next(numbers)
                for weights in excluded:
                    allowed[weights] = 0
                solver.changeColsBounds(len(low), everything, low, allowed)
                outcome = solve_lp(solver)
                is_proved &= outcome in ("optimal", "infeasible") and number < _MOST_NODES
                if outcome == "optimal":
                    bound = round(solver.getObjectiveValue(), 7) if number < _MOST_NODES else -math.inf
                    # The solver may pass a bound by its tolerance, which must not reopen a branch.
                    values = np.clip(solver.getSolution().col_value, low, allowed)
                    further = [(*excluded, side) for side in self._sides(values)]
                    heapq.heappush(
                        waiting, _Node(bound, -number, further, [] if further else values.tolist())
                    )
            if not waiting:
                return Solution(None, is_proved)
            _, _, branches, solution = heapq.heappop(waiting)
            if not branches:
                return Solution(solution, is_proved)

    def _sides(self, values: Floats) -> list[slice]:
        """A switch's two ends, or the weights beside a corner of the line that is missed by most; or none."""
        for on in self._switches:
            if min(values[on], values[on + 1]) > _NEGLIGIBLE:
                return [slice(on, on + 1), slice(on + 1, on + 2)]
        worst, sides = _ON_THE_LINE, []
        for weights, corners in self._lines:
            used = np.flatnonzero(values[weights] > _NEGLIGIBLE)
            if used[-1] - used[0] > 1:
                along, *others = values[weights] @ corners
                on_line = [np.interp(along, corners[:, 0], column) for column in corners.T[1:]]
                if (missed := np.abs(np.subtract(on_line, others)).max()) > worst:
                    nearest = np.clip(corners[:, 0].searchsorted(along), used[0] + 1, used[-1] - 1)
                    middle = weights.start + int(nearest)
                    worst, sides = missed, [slice(weights.start, middle), slice(middle + 1, weights.stop)]
        return sides

    def _relaxation(self) -> Any:
        solver = new_solver(presolve="off")
        costs, (low, high), nothing = np.array(self._costs), np.array(self._bounds).T, np.zeros(0, np.int32)
        costs *= min(_SCALE, _LARGEST_COST / max(1.0, np.abs(costs).max()))
        solver.addCols(len(costs), costs, low, high, 0, nothing, nothing, np.zeros(0))
        for terms, least, most in self._rows:
            kept = {variable: factor for variable, factor in terms.items() if abs(factor) > _NEGLIGIBLE}
            factors = np.array(list(kept.values()), float)
            solver.addRow(least, most, len(kept), np.array(list(kept), np.int32), factors)
        return solver
