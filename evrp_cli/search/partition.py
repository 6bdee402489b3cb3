"""Recombining pooled routes by set partitioning."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evrp_cli.search.budget import Budget
from evrp_cli.search.packing import Tour
from evrp_cli.search.state import State
from evrp_cli.search.structs import Array
from evrp_cli.search.trajectory import Trajectory

_MOST_NODES = 200
_TIME_SHARE = 0.04  # of a time limit, for one recombination


class Columns(NamedTuple):
    """Routes as rows of site numbers, with zeros after their ends."""

    paths: Array
    kinds: Array
    costs: Array

    def take(self, chosen: Array) -> "Columns":
        return Columns(self.paths[chosen], self.kinds[chosen], self.costs[chosen])


def recombine(search: Trajectory) -> list[Tour]:
    """Pooled routes that serve every customer once for less than the best plan; empty if none were found."""
    import highspy

    s, bound, vehicles, budget = search.state, search.best.cost, search.vehicle_limit, search.budget
    until = min(1.0, budget.spent + _TIME_SHARE)
    columns = _best_of_pool(s, search.parameters.pool_columns)
    if not len(columns.costs):
        return []
    relaxed = _model(s, columns, vehicles, budget, until)
    relaxed.setOptionValue("presolve", "off")
    relaxed.run()
    if relaxed.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return []
    # A route whose reduced cost is above the gap cannot be in a better solution.
    gap = bound - relaxed.getObjectiveValue() - 1e-6
    if gap <= 0:
        return []
    solution = relaxed.getSolution()
    values, reduced = np.array(solution.col_value), np.array(solution.col_dual)
    if np.abs(values - values.round()).max() > 1e-6:
        cheapest = np.argsort(reduced, kind="stable")[: search.parameters.integer_columns]
        columns = columns.take(cheapest[reduced[cheapest] < gap])
        count = len(columns.costs)
        whole = _model(s, columns, vehicles, budget, until)
        whole.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
        for option, value in {
            "objective_bound": bound - 1e-6,
            "mip_max_nodes": _MOST_NODES,
            "mip_rel_gap": 0.0,
            "presolve": "off",
            "mip_pscost_minreliable": 0,
            "mip_heuristic_run_feasibility_jump": False,
            "mip_detect_symmetry": False,
        }.items():
            whole.setOptionValue(option, value)
        whole.run()
        if whole.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return []
        values = np.array(whole.getSolution().col_value)
    chosen = columns.take(values > 0.5)
    return [
        Tour(int(kind), tuple(path[path > 0].tolist()))
        for path, kind in zip(chosen.paths, chosen.kinds, strict=True)
    ]


def _best_of_pool(s: State, size: int) -> Columns:
    filled = np.flatnonzero(s.pool["end"])
    slots = filled[np.argsort(s.pool["quality"][filled], kind="stable")[:size]]
    ends = s.pool["end"][slots]
    paths = s.pool_paths[slots, : ends.max(initial=0)]
    paths[np.arange(paths.shape[1]) >= ends[:, None]] = 0
    return Columns(paths, s.pool["kind"][slots], s.pool["cost"][slots])


def _model(s: State, columns: Columns, vehicles: int, budget: Budget, until: float) -> Any:
    """The linear programme: a row for each customer, for each vehicle type, and for the whole fleet."""
    import highspy

    p, count = s.problem, len(columns.costs)
    n, kinds = p.customers, len(p.kinds)
    rows = np.where(columns.paths <= n, columns.paths.astype(np.int32) - 1, -1)
    rows = np.column_stack([rows, n + columns.kinds, np.full(count, n + kinds)]).astype(np.int32)
    present = rows >= 0
    starts = np.concatenate([[0], present.sum(axis=1).cumsum()[:-1]]).astype(np.int32)
    lower: Sequence[float] = [1.0] * n + [0.0] * (kinds + 1)
    upper: Sequence[float] = [1.0] * n + [*p.kinds["count"], vehicles]

    model: Any = highspy.Highs()
    model.silent()
    model.setOptionValue("threads", 1)
    if budget.seconds:
        model.setOptionValue("time_limit", max(0.0, until * budget.seconds - budget.elapsed))
    model.addRows(len(lower), np.array(lower), np.array(upper, float), 0, [], [], [])
    entries = rows[present]
    model.addCols(
        count, columns.costs, np.zeros(count), np.full(count, np.inf), len(entries), starts, entries,
        np.ones(len(entries)),
    )  # fmt: skip

    def stop_if_asked(event: Any) -> None:
        if budget.spent >= 1:
            event.interrupt()

    model.cbSimplexInterrupt.subscribe(stop_if_asked)
    model.cbMipInterrupt.subscribe(stop_if_asked)
    return model
