"""A linear programme with piecewise-linear functions, which HiGHS solves relaxed or exactly."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

Point = Sequence[float]
Sum = Mapping[int, float]  # coefficients by variable

# Costs are scaled up so that the weights that break ties stay above the solver's tolerance.
_SCALE = 1e3
_NEGLIGIBLE = 1e-9  # HiGHS takes no smaller coefficient


class Programme:
    """Variables are numbers. The objective is minimised."""

    def __init__(self) -> None:
        self._costs: list[float] = []
        self._bounds: list[tuple[float, float]] = []
        self._rows: list[tuple[Sum, float, float]] = []
        self._choices: list[int] = []

    def variable(self, low: float = -math.inf, high: float = math.inf, cost: float = 0.0) -> int:
        self._costs.append(cost)
        self._bounds.append((low, high))
        return len(self._costs) - 1

    def add_cost(self, variable: int, cost: float) -> None:
        self._costs[variable] += cost

    def require(self, terms: Sum, low: float, high: float | None = None) -> None:
        """The sum lies between the two, or equals the one."""
        self._rows.append((terms, low, low if high is None else high))

    def on_line(self, variables: Sequence[int], corners: Sequence[Point]) -> None:
        """The variables are the coordinates of a point on the line through these corners."""
        self.on_pieces(variables, list(pairwise(corners)) or [(corners[0], corners[0])])

    def on_pieces(self, variables: Sequence[int], pieces: Sequence[tuple[Point, Point]]) -> None:
        """The point lies on one of these straight pieces; when relaxed, anywhere between them."""
        weights: dict[int, Point] = {}
        chosen = [self.variable(0, 1) for _ in pieces]
        for choice, ends in zip(chosen, pieces, strict=True):
            pair = self.variable(0, 1), self.variable(0, 1)
            self.require({choice: -1, **dict.fromkeys(pair, 1)}, 0)
            weights |= dict(zip(pair, ends, strict=True))
        self.require(dict.fromkeys(chosen, 1), 1)
        self._choices += chosen
        for axis, (variable, origin) in enumerate(zip(variables, pieces[0][0], strict=True)):
            self.require({variable: 1, **{w: origin - end[axis] for w, end in weights.items()}}, origin)

    def solve(self, *, relaxed: bool) -> list[float] | None:
        """The variables' values; None if there is no solution."""
        import highspy

        solver = highspy.Highs()
        solver.silent()
        options = {
            "mip_rel_gap": 0.0,
            "mip_abs_gap": 1e-6,
            "mip_feasibility_tolerance": 1e-8,
            "presolve": "off",
        }
        for option, value in options.items():
            solver.setOptionValue(option, value)
        count, (low, high) = len(self._costs), np.array(self._bounds).T
        nothing = np.zeros(0, np.int32)
        solver.addCols(count, _SCALE * np.array(self._costs), low, high, 0, nothing, nothing, np.zeros(0))
        for terms, least, most in self._rows:
            kept = {variable: factor for variable, factor in terms.items() if abs(factor) > _NEGLIGIBLE}
            factors = np.array(list(kept.values()), float)
            solver.addRow(least, most, len(kept), np.array(list(kept), np.int32), factors)
        if not relaxed:
            for choice in self._choices:
                solver.changeColIntegrality(choice, highspy.HighsVarType.kInteger)
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return list(solver.getSolution().col_value)
