"""Recombining pooled routes by set partitioning.

HiGHS solves the relaxation. cover.py is quickest at the rest if plans have few routes, and HiGHS if many.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from evrp_cli.model.numerics.highs import new_solver, solve_lp, solve_mip
from evrp_cli.search.arrays.packing import Tour, fleet_limits, left_out
from evrp_cli.search.arrays.problem import Problem, RoundProblem
from evrp_cli.search.budget import Budget
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.memetic.cover import explore, new_cover
from evrp_cli.search.memetic.trajectory import Trajectory

_GAIN = 1e-6
_COLUMNS_PER_ITERATION = 400  # that can be looked at in about the time of one ruin and recreate
_ITERATIONS_PER_PIVOT = 8  # likewise
_SLICE = 10**6
# Shares of the gap between relaxation and best plan. A short reach is quick and holds the best covers.
_REACHES = (0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0)
_MOST_NODES = 100


class Columns(NamedTuple):
    """Routes as rows of site numbers, each ended by zeros."""

    paths: Array
    vehicle_types: Array
    costs: Array

    def take(self, chosen: Array) -> "Columns":
        return Columns(self.paths[chosen], self.vehicle_types[chosen], self.costs[chosen])

    def members(self, customers: int) -> Array:
        return -np.sort(-np.where(self.paths <= customers, self.paths, 0), axis=1)

    def tours(self) -> list[Tour]:
        return [
            Tour(int(vehicle_type), tuple(path[path > 0].tolist()))
            for path, vehicle_type in zip(self.paths, self.vehicle_types, strict=True)
        ]


def recombines_by_branch_and_cut(search: Trajectory) -> bool:
    tuning, best = search.parameters, search.best
    return tuning.integer_columns > 0 and len(best.tours) >= tuning.least_integer_routes and not best.absent


def recombine(search: Trajectory, until: float, pooled: int | None = None) -> list[Tour]:
    """Pooled routes that serve every customer once for less than the best plan; empty if none were found."""
    columns = best_of_pool(search, pooled or search.parameters.pool_columns)
    if recombines_by_branch_and_cut(search) or search.state.problem.has_couriers:
        return _by_branch_and_cut(search, columns, until)
    relaxation = _relax(search, columns, until) if len(columns.costs) else None
    return _by_enumeration(search, columns, *relaxation, until) if relaxation else []


def _by_enumeration(
    search: Trajectory, columns: Columns, floor: float, reduced: Array, until: float
) -> list[Tour]:
    p, budget, gap = search.state.problem, search.budget, search.best.cost - _GAIN - floor
    if gap <= 0:
        return []
    order = np.argsort(reduced, kind="stable")[: np.count_nonzero(reduced < gap)]
    columns, (limits, models) = columns.take(order), fleet_limits(p)
    members, types = columns.members(p.customers), columns.vehicle_types
    cover = new_cover(members, types, columns.costs, reduced[order], limits, search.vehicle_limit, models)
    cover.floor, cover.best_cost = floor, search.best.cost - _GAIN
    for share in _REACHES:
        if budget.spent >= until:
            break
        cover.reach = min(share * gap, cover.best_cost - floor)
        while budget.spent < until:
            budget.done += explore(cover, _SLICE) // _COLUMNS_PER_ITERATION
            if cover.depth < 0:
                break
    return columns.take(cover.best[: cover.best_size]).tours()


def _by_branch_and_cut(search: Trajectory, pooled: Columns, until: float) -> list[Tour]:
    """Start from the best plan, and offer HiGHS the routes that the relaxation finds most promising."""
    s, start = search.state, search.start_from(search.best.tours)
    own = _columns(s.best, s.best_paths, np.flatnonzero(s.best["end"][: s.route_top]))
    width = max(own.paths.shape[1], pooled.paths.shape[1])
    padded = [
        part._replace(paths=np.pad(part.paths, ((0, 0), (0, width - part.paths.shape[1]))))
        for part in (own, pooled)
    ]
    columns = Columns(*map(np.concatenate, zip(*padded, strict=True)))
    if start.absent or not len(columns.costs) or not (relaxation := _relax(search, columns, until)):
        return []
    floor, reduced = relaxation
    reduced[: len(own.costs)] = -1.0
    kept = min(int(np.sum(reduced < start.cost - floor)), len(own.costs) + search.parameters.integer_columns)
    columns = columns.take(np.argsort(reduced, kind="stable")[:kept])
    numbers = np.arange(kept, dtype=np.int32)
    solver = _programme(search, columns, until)
    solver.changeColsIntegrality(kept, numbers, np.ones(kept, np.uint8))
    solver.setOptionValue("mip_max_nodes", _MOST_NODES)
    solver.setSolution(kept, numbers, 1.0 * (numbers < len(own.costs)))
    shares = solve_mip(solver)
    search.budget.done += max(0, solver.getInfo().simplex_iteration_count) * _ITERATIONS_PER_PIVOT
    if shares is None or solver.getObjectiveValue() > start.cost - _GAIN:
        return []
    return columns.take(np.array(shares[:kept]) > 0.5).tours()


def best_of_pool(search: Trajectory, most: int) -> Columns:
    pool = search.state.pool
    filled = np.flatnonzero(pool["end"])
    return _columns(
        pool, search.state.pool_paths, filled[np.argsort(pool["quality"][filled], kind="stable")[:most]]
    )


def _columns(kept: Array, kept_paths: Array, rows: Array) -> Columns:
    ends = kept["end"][rows]
    paths = kept_paths[rows, 1 : ends.max(initial=0) + 1].astype(np.int64)
    paths[np.arange(paths.shape[1]) >= ends[:, None] - 1] = 0
    return Columns(paths, kept["vehicle_type"][rows].astype(np.int64), kept["cost"][rows])


def _relax(search: Trajectory, columns: Columns, until: float) -> tuple[float, Array] | None:
    """The relaxation's value and reduced costs."""
    solver = _programme(search, columns, until)
    solver.setOptionValue("presolve", "off")
    if (outcome := solve_lp(solver)) == "optimal":
        # Only the relaxation can save a part of a vehicle, and that would put every cover far out of reach.
        vehicles = solver.getSolution().row_value[-1]
        if vehicles < (whole := math.ceil(vehicles - _GAIN)) <= len(search.best.tours):
            solver.changeRowBounds(solver.getNumRow() - 1, whole, search.vehicle_limit)
            outcome = solve_lp(solver)
    if outcome != "optimal":
        return None
    return solver.getObjectiveValue(), np.maximum(
        np.array(solver.getSolution().col_dual[: len(columns.costs)]), 0.0
    )


def _programme(search: Trajectory, columns: Columns, until: float) -> Any:
    return set_partitioning(search.state.problem, columns, search.vehicle_limit, search.budget, until)


def set_partitioning(
    p: Problem, columns: Columns, vehicles: int, budget: Budget, until: float, money: float = 1.0
) -> Any:
    """Its rows are the customers, and the limits on vehicles by type, by model and in all.

    After the routes comes a column for each order with a courier's price, which is multiplied by `money`.
    HiGHS stops once that share of the budget is spent.
    """
    n, count, (limits, models) = p.customers, len(columns.costs), fleet_limits(p)
    shared = [n + models[columns.vehicle_types]] if isinstance(p, RoundProblem) else []
    limits = limits if shared else limits[: len(models)]
    every_vehicle = np.full(count, n + len(limits))
    rows = np.column_stack([columns.members(n) - 1, n + columns.vehicle_types, *shared, every_vehicle])
    starts = np.concatenate([[0], (rows >= 0).sum(axis=1).cumsum()])[:count].astype(np.int32)
    entries = rows[rows >= 0].astype(np.int32)
    lower = np.array([1.0] * n + [0.0] * (len(limits) + 1))
    upper = np.array([1.0] * n + [*limits, vehicles])

    def stop_in_time(event: Any) -> None:
        if budget.spent >= until:
            event.interrupt()

    solver = new_solver()
    solver.cbSimplexInterrupt.subscribe(stop_in_time)
    solver.cbMipInterrupt.subscribe(stop_in_time)
    if budget.seconds:  # branch and cut asks the callback too seldom
        solver.setOptionValue("time_limit", max(1e-3, until * budget.seconds - budget.elapsed))
    solver.addRows(len(lower), lower, upper, 0, [], [], [])
    bounds = np.zeros(count), np.full(count, np.inf)
    solver.addCols(count, columns.costs, *bounds, len(entries), starts, entries, np.ones(len(entries)))
    if p.has_couriers:
        orders = left_out(p, ()).astype(np.int32)
        ones, starts = np.ones(len(orders)), np.arange(len(orders), dtype=np.int32)
        solver.addCols(
            len(orders),
            money * p.courier_costs[orders],
            0 * ones,
            ones,
            len(orders),
            starts,
            orders - 1,
            ones,
        )
    return solver
