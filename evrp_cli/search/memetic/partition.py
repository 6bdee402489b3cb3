"""Recombining pooled routes by set partitioning: HiGHS solves the relaxation, and cover.py the rest."""

from typing import Any, NamedTuple

import numpy as np

from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.memetic.cover import explore, new_cover
from evrp_cli.search.memetic.trajectory import Trajectory
from evrp_cli.search.route.packing import Tour, fleet_limits
from evrp_cli.search.route.problem import RoundProblem

_GAIN = 1e-6
_COLUMNS_PER_ITERATION = 500  # that can be looked at in about the time of one ruin and recreate
_SLICE = 10**6
# Shares of the gap between relaxation and best plan. A short reach is quick and holds the best covers.
_REACHES = (0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0)


class Columns(NamedTuple):
    """Routes as rows of site numbers, each ended by zeros."""

    paths: Array
    vehicle_types: Array
    costs: Array

    def take(self, chosen: Array) -> "Columns":
        return Columns(self.paths[chosen], self.vehicle_types[chosen], self.costs[chosen])


def recombine(search: Trajectory, until: float) -> list[Tour]:
    """Pooled routes that serve every customer once for less than the best plan; empty if none were found."""
    p, budget = search.state.problem, search.budget
    columns = _best_of_pool(search)
    members = -np.sort(-np.where(columns.paths <= p.customers, columns.paths, 0), axis=1)
    relaxation = _relax(search, columns, members, until) if len(members) else None
    if relaxation is None:
        return []
    floor, reduced = relaxation
    gap = search.best.cost - _GAIN - floor
    if gap <= 0:
        return []
    order = np.argsort(reduced, kind="stable")[: np.count_nonzero(reduced < gap)]
    columns, (limits, models) = columns.take(order), fleet_limits(p)
    cover = new_cover(
        members[order],
        columns.vehicle_types,
        columns.costs,
        reduced[order],
        limits,
        search.vehicle_limit,
        models,
    )
    cover.floor, cover.best_cost = floor, search.best.cost - _GAIN
    for share in _REACHES:
        if budget.spent >= until:
            break
        cover.reach = min(share * gap, cover.best_cost - floor)
        while budget.spent < until:
            budget.done += explore(cover, _SLICE) // _COLUMNS_PER_ITERATION
            if cover.depth < 0:
                break
    chosen = columns.take(cover.best[: cover.best_size])
    return [
        Tour(int(vehicle_type), tuple(path[path > 0].tolist()))
        for path, vehicle_type in zip(chosen.paths, chosen.vehicle_types, strict=True)
    ]


def _best_of_pool(search: Trajectory) -> Columns:
    pool = search.state.pool
    filled = np.flatnonzero(pool["end"])
    slots = filled[np.argsort(pool["quality"][filled], kind="stable")[: search.parameters.pool_columns]]
    ends = pool["end"][slots]
    paths = search.state.pool_paths[slots, 1 : ends.max(initial=0) + 1].astype(np.int64)
    paths[np.arange(paths.shape[1]) >= ends[:, None] - 1] = 0
    return Columns(paths, pool["vehicle_type"][slots].astype(np.int64), pool["cost"][slots])


def _relax(search: Trajectory, columns: Columns, members: Array, until: float) -> tuple[float, Array] | None:
    """The relaxation's value and reduced costs. Its rows are the customers and the limits on vehicles."""
    import highspy

    p, count = search.state.problem, len(members)
    n, (limits, models) = p.customers, fleet_limits(p)
    shared = [n + models[columns.vehicle_types]] if isinstance(p, RoundProblem) else []
    limits = limits if shared else limits[: len(models)]
    rows = np.column_stack(
        [members - 1, n + columns.vehicle_types, *shared, np.full(count, n + len(limits))]
    ).astype(np.int32)
    starts = np.concatenate([[0], (rows >= 0).sum(axis=1).cumsum()[:-1]]).astype(np.int32)
    entries = rows[rows >= 0]
    lower = np.array([1.0] * n + [0.0] * (len(limits) + 1))
    upper = np.array([1.0] * n + [*limits, search.vehicle_limit])

    def stop_in_time(event: Any) -> None:
        if search.budget.spent >= until:
            event.interrupt()

    lp: Any = highspy.Highs()
    lp.silent()
    lp.setOptionValue("presolve", "off")
    lp.cbSimplexInterrupt.subscribe(stop_in_time)
    lp.addRows(len(lower), lower, upper, 0, [], [], [])
    bounds = np.zeros(count), np.full(count, np.inf)
    lp.addCols(count, columns.costs, *bounds, len(entries), starts, entries, np.ones(len(entries)))
    lp.run()
    if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return lp.getObjectiveValue(), np.maximum(np.array(lp.getSolution().col_dual), 0.0)
