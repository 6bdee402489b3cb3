"""How far each run is from the best run of its case, under any setting of the solver.

Runs are ranked by the instance's objective: feasible first, then vehicles where they come first, then cost.
A case is an instance, its other swept values and a fleet.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from evrp_cli.model.numerics.money import SAME_COST
from evrp_cli.study.design.sweep_cells import value_key
from evrp_cli.study.results.fleet_result import Cell, Replication
from evrp_cli.study.results.sweep_result import StudyResult


class Score(NamedTuple):
    """Of a run; the smallest is the best."""

    infeasible: bool
    vehicles: int = 0  # zero unless they come first
    cost: float = 0.0  # without the quota's credit

    def percent_above(self, best: "Score") -> float:
        """In cost, or in vehicles if that is more: saving money with an extra vehicle is no gain."""
        if self.infeasible:
            return math.inf
        share = (self.cost - best.cost) / abs(best.cost or self.cost or 1.0)
        share = max(share, (self.vehicles - best.vehicles) / (best.vehicles or 1))
        return 100 * share if share > SAME_COST else 0.0


class Standing(NamedTuple):
    """Of the runs of some cells. Each figure is None without a run that has it."""

    mean_gap_percent: float | None  # over the cases, of the mean over each one's feasible runs
    feasible_share: float | None
    mean_seconds: float | None

    @property
    def rank(self) -> tuple[float, float]:
        gap = self.mean_gap_percent
        return -(self.feasible_share or 0.0), math.inf if gap is None else gap


class Gaps:
    """A study's cells by case, and their runs measured against each case's best."""

    def __init__(self, study: StudyResult) -> None:
        keys = study.solver_keys
        by_case: dict[tuple[str, str, str], list[Cell]] = {}
        for cell in study.cells:
            others = {key: value for key, value in cell.values.items() if key not in keys}
            by_case.setdefault((cell.instance_name, cell.fleet, value_key(others)), []).append(cell)
        self._best: dict[int, Score] = {}
        distinct: dict[tuple[int, ...], list[Cell]] = {}
        for cells in by_case.values():
            best = min((one for cell in cells for one in scores(cell)), default=Score(True))
            self._best |= dict.fromkeys((cell.number for cell in cells), best)
            # Cells that share their runs, as those of several quotas do, are one case.
            distinct.setdefault(tuple(map(search_of, cells)), cells)
        # For each setting of the solver, in the sweep's order, its cell of each case.
        self.by_setting: list[Sequence[Cell]] = list(zip(*distinct.values(), strict=True))

    def standing(self, cells: Iterable[Cell]) -> Standing:
        cells = list({search_of(cell): cell for cell in cells}.values())
        runs = [run for cell in cells for run in cell.replications]
        if not runs:
            return Standing(None, None, None)
        gaps = (
            [one.percent_above(self._best[cell.number]) for one in scores(cell) if not one.infeasible]
            for cell in cells
        )
        means = [fmean(of_case) for of_case in gaps if of_case]
        return Standing(
            fmean(means) if means else None,
            fmean(run.total_cost is not None for run in runs),
            fmean(run.seconds for run in runs),
        )

    def traces(self, cell: Cell) -> Iterator[list[tuple[float, float]]]:
        """For each run, the seconds at which its gap fell and the gap from then on. Empty without a plan."""
        best, credit = self._best[cell.number], cell.instance.carbon.credit
        for run in cell.replications:
            if (last := score(cell, run)).infeasible:
                yield []
                continue
            *earlier, (found_at, _) = run.progress or [(run.seconds, 0.0)]
            if last.vehicles:  # they come first, and the earlier plans' are not recorded
                earlier = []
            steps = [(at, last._replace(cost=max(last.cost, cost + credit))) for at, cost in earlier]
            yield [(at, one.percent_above(best)) for at, one in [*steps, (found_at, last)]]


def score(cell: Cell, run: Replication) -> Score:
    if run.total_cost is None:
        return Score(True)
    vehicles = (run.vehicles or 0) * (cell.instance.objective == "vehicles-then-cost")
    return Score(False, vehicles, run.total_cost + cell.instance.carbon.credit)


def scores(cell: Cell) -> list[Score]:
    """Of all its runs, the best first."""
    return sorted(score(cell, run) for run in cell.replications)


def search_of(cell: Cell) -> int:
    return cell.solved_as or cell.number
