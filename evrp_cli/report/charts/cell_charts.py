"""Figures of chosen cells: what their costs are made of, and how their searches converged."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from evrp_cli.model.network import Floats
from evrp_cli.report.charts.canvas import (
    COLOURS,
    DASHES,
    GREY,
    INK,
    PANEL_INCHES,
    Chart,
    Legend,
    add_legend,
    colour,
    label,
    scaled,
    wrapped,
)
from evrp_cli.report.grid import Grid, spread
from evrp_cli.report.tables.study_tables import parts_in_use
from evrp_cli.report.words.wording import COST_PARTS, counted, fixed, status_word, with_unit
from evrp_cli.study.results.fleet_result import Cell

MOST_BARS = 16
MOST_SEARCHES = len(COLOURS)
# Unlike the fleets' colours, since a part is not a fleet.
PART_COLOURS = {
    "fixed": "#999999",
    "distance": "#88ccee",
    "energy": "#ddcc77",
    "penalty": "#cc6677",
    "carbon": "#117733",
    "driver": "#332288",
    "courier": "#ee8866",
}
# Most of a search's gain comes early, so its budget is on a logarithmic axis.
BUDGET_SHARES = np.geomspace(0.001, 1, 151)


def breakdown_charts(grid: Grid) -> Iterator[Chart]:
    shown = grid.sample(grid.dimensions, MOST_BARS // len(grid.fleets))
    bars = sum(map(len, shown))
    caption = "What the total cost is made of."
    if any(cell.plan and cell.plan.costs.carbon < 0 for group in shown for cell in group):
        caption += " Quota that is sold counts to the left of zero."
    caption += grid.sample_note(grid.dimensions, shown)
    inches = (PANEL_INCHES[0], 1.2 + 0.19 * bars + 0.08 * len(shown))
    yield Chart("breakdown", caption, partial(_draw_breakdown, grid, shown), inches)


def convergence_charts(grid: Grid) -> Iterator[Chart]:
    """The searches of one setting of the instance: each fleet, under each setting of the solver."""
    of_instance = [dimension for dimension in grid.dimensions if not dimension.of_solver]
    traced = [cell for cell in grid.study.cells if any(run.history for run in cell.replications)]
    if not traced:
        return
    searches = max(grid.groups(of_instance, traced), key=len)
    cells = spread(searches, MOST_SEARCHES)
    caption = "The best cost so far during a search: the median replication, and a band over all of them."
    caption += f" At {grid.describe(cells[0], of_instance)}." if of_instance else ""
    caption += f" {len(cells)} of {len(searches):,} curves are shown." * (len(cells) < len(searches))
    if lacking := sum(not run.feasible for cell in cells for run in cell.replications):
        caption += f" Left out: {counted(lacking, 'run')} without a feasible plan."
    yield Chart("convergence", caption, partial(_draw_convergence, grid, cells))


def _draw_breakdown(grid: Grid, settings: Sequence[Sequence[Cell]], figure: Figure) -> None:
    axes = figure.add_subplot()
    placed = [(number, cell) for number, group in enumerate(settings) for cell in group]
    rows = [at + 0.4 * number * (len(grid.fleets) > 1) for at, (number, _) in enumerate(placed)]
    plans = [(row, cell.plan) for row, (_, cell) in zip(rows, placed, strict=True) if cell.plan]
    ends = np.zeros(len(plans))
    legend = Legend()
    for part in parts_in_use(plan for _, plan in plans):
        widths = np.array([getattr(plan.costs, part) for _, plan in plans])
        starts = np.where(widths < 0, 0, ends)
        boxes = [
            [(start, row - 0.4), (start + width, row - 0.4), (start + width, row + 0.4), (start, row + 0.4)]
            for (row, _), start, width in zip(plans, starts, widths, strict=True)
        ]
        axes.add_collection(PolyCollection(boxes, facecolors=PART_COLOURS[part], linewidths=0))
        ends += np.maximum(widths, 0)
        if widths.any():
            legend.append((Patch(color=PART_COLOURS[part]), COST_PARTS[part]))
    totals = {
        row: (end, fixed(plan.total_cost, 0 if ends.max() >= 1000 else 1))
        for (row, plan), end in zip(plans, ends, strict=True)
    }
    for row, (_, cell) in zip(rows, placed, strict=True):
        end, text = totals.get(row, (0, status_word(cell.status)))
        axes.annotate(
            text,
            (end, row),
            (3, 0),
            textcoords="offset points",
            va="center_baseline",
            size=scaled(8),
            in_layout=False,
        )
    credit = min(0, *(plan.costs.carbon for _, plan in plans))
    reach = (ends.max() - credit) or 1.0
    axes.set_xlim(
        credit - 0.02 * reach * (credit < 0), ends.max() + reach * (0.04 + 0.03 * len(fixed(ends.max(), 0)))
    )
    axes.axvline(0, color=INK, linewidth=0.7)
    varying = grid.varying(grid.dimensions, settings)
    named = len(grid.fleets) > 1 or not varying
    names = [
        " / ".join(
            [label(one.tick(one.place(cell)), 16) for one in varying] + [label(cell.fleet, 16)] * named
        )
        for _, cell in placed
    ]
    axes.set_yticks(rows, [label(name, 34) for name in names], size=scaled(8.5))
    axes.set_ylim(rows[-1] + 0.7, -0.7)
    axes.set_xlabel(label(with_unit("Cost", grid.currency)))
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.grid(False, axis="y")
    heading = " / ".join([dimension.title for dimension in varying] + ["Fleet"] * named)
    figure.suptitle(wrapped(heading, 64), x=0.01, ha="left", size=scaled(9.5))
    add_legend(figure, legend)


def _draw_convergence(grid: Grid, cells: Sequence[Cell], figure: Figure) -> None:
    axes, legend = figure.add_subplot(), Legend()
    of_solver = [dimension for dimension in grid.dimensions if dimension.of_solver]
    floor, ceiling = np.inf, -np.inf
    for number, cell in enumerate(cells):
        traces = np.sort([_best_so_far(run.history) for run in cell.replications if run.history], axis=0)
        traces[np.isinf(traces)] = np.nan
        median = (traces[len(traces) // 2] + traces[(len(traces) - 1) // 2]) / 2
        tint = colour(grid.fleets.index(cell.fleet) if len(grid.fleets) > 1 else number)
        earlier = sum(other.fleet == cell.fleet for other in cells[:number]) if len(grid.fleets) > 1 else 0
        (line,) = axes.plot(100 * BUDGET_SHARES, median, color=tint, linestyle=DASHES[earlier % len(DASHES)])
        axes.fill_between(100 * BUDGET_SHARES, traces[0], traces[-1], color=tint, alpha=0.16, linewidth=0)
        legend.append((line, ", ".join(filter(None, [cell.fleet, grid.describe(cell, of_solver)]))))
        # The first plans can cost many times the last, and would flatten everything after them.
        floor, ceiling = min(floor, traces[0, -1]), max(ceiling, np.nanmax(traces[:, BUDGET_SHARES >= 0.01]))
    room = (ceiling - floor) or 0.01 * abs(floor) or 1.0
    axes.set_ylim(floor - 0.06 * room, ceiling + 0.25 * room)
    axes.set(
        xscale="log",
        xlim=(0.1, 105),
        xlabel="Search budget used (%)",
        ylabel=label(with_unit("Total cost", grid.currency)),
    )
    axes.set_xticks([0.1, 1, 10, 100], ["0.1", "1", "10", "100"])
    legend.append((Patch(color=GREY, alpha=0.25, linewidth=0), "range of replications"))
    add_legend(figure, legend)


def _best_so_far(history: Sequence[tuple[float, float]]) -> Floats:
    """The history at each of BUDGET_SHARES; infinite until the first feasible plan."""
    shares, costs = np.array(history).T
    return np.r_[np.inf, costs][np.searchsorted(np.minimum(shares, 1), BUDGET_SHARES, side="right")]
