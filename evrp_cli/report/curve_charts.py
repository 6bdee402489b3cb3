"""Cost and emissions along a sweep, with their spread, and the break-even price along another key."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from evrp_cli.model.plan import Plan
from evrp_cli.report.canvas import (
    COLOURS,
    DASHES,
    GREY,
    PANEL_INCHES,
    Chart,
    Legend,
    add_legend,
    colour,
    label,
    marker,
    wrapped,
)
from evrp_cli.report.grid import Dimension, Grid, spread
from evrp_cli.report.wording import amount, significant, with_unit
from evrp_cli.study.results import PRICE_KEY, BreakEven, Cell, Replication

MOST_SERIES = len(COLOURS)
MOST_MARKED_POINTS = 25
MOST_CATEGORIES = 30


class Measure(NamedTuple):
    name: str
    title: str
    of_plan: Callable[[Plan], float]
    of_run: Callable[[Replication], float | None]

    def of_cell(self, cell: Cell) -> float:
        return self.of_plan(cell.plan) if cell.plan else math.nan

    def of_runs(self, cell: Cell) -> list[float]:
        return [value for value in map(self.of_run, cell.replications) if value is not None]


class Series(NamedTuple):
    """Cells that differ only along the plot's axis."""

    name: str
    cells: list[Cell]
    colour: str
    marker: str
    dashes: str


def measures(grid: Grid) -> tuple[Measure, Measure]:
    return (
        Measure(
            "cost", with_unit("Total cost", grid.currency), lambda p: p.total_cost, lambda r: r.total_cost
        ),
        Measure("emissions", "Emissions (kg CO2)", lambda p: p.emissions_kg, lambda r: r.emissions_kg),
    )


def curve_charts(grid: Grid) -> Iterator[Chart]:
    """Curves over the most telling numeric key; without one, a row for each value."""
    along = grid.ranked[0] if grid.ranked else None
    series, left_out = _series(grid, along)
    for measure in measures(grid):
        if along and along.numbers:
            caption = (
                f"{measure.title} of the best plan. Where replications differ, a band shows their range."
            )
            inches = (PANEL_INCHES[0], PANEL_INCHES[1] + 0.17 * (len(series) - 2) * (len(series) > 3))
            draw = partial(_draw_curves, grid, along, series, measure)
        else:
            values = len(along.values) if along else 1
            caption = f"{measure.title} of the best plan, with the mean and range of the replications."
            caption += (
                f" {MOST_CATEGORIES} of {values:,} values are shown." if values > MOST_CATEGORIES else ""
            )
            rows = min(values, MOST_CATEGORIES) * max(0.22, 0.1 * len(series) + 0.1)
            inches = (PANEL_INCHES[0], min(12, 1.7 + rows + 0.17 * len(series)))
            draw = partial(_draw_ranges, along, series, measure)
        yield Chart(measure.name, caption + left_out, draw, inches)


def break_even_charts(grid: Grid) -> Iterator[Chart]:
    """The break-even price along the most telling other numeric key, if it moves."""
    along = next((one for one in grid.ranked if one.numbers and one.path != PRICE_KEY), None)
    crossings = [found for found in grid.study.break_evens if found.price_per_kg is not None]
    if along is None or len({significant(found.price_per_kg or 0) for found in crossings}) < 2:
        return
    moving = {key.path for key in along.keys}
    lines: dict[tuple[str, ...], list[BreakEven]] = {}
    for found in grid.study.break_evens:
        rest = [grid.keys[path].quantity(value) for path, value in found.values.items() if path not in moving]
        instance = [found.instance_name] if len(grid.instances) > 1 else []
        lines.setdefault((f"{found.fleet} against {found.against}", *instance, *rest), []).append(found)
    shown = spread(list(lines.items()), MOST_SERIES)

    def draw(figure: Figure) -> None:
        axes, legend = figure.add_subplot(), Legend()
        for number, (names, group) in enumerate(shown):
            points = sorted((one.values[along.path], one.price_per_kg or math.nan) for one in group)
            shape = marker(number) if len(points) <= MOST_MARKED_POINTS else ""
            (line,) = axes.plot(*zip(*points, strict=True), color=colour(number), marker=shape)
            legend.append((line, ", ".join(names)))
        _number_line(axes, along)
        axes.set_ylabel(label(with_unit("Break-even carbon price", amount("", grid.currency, "kg").strip())))
        add_legend(figure, legend)

    caption = "The carbon price above which the first fleet is cheaper. A gap means that there is none."
    caption += f" {len(shown)} of {len(lines):,} curves are shown." if len(shown) < len(lines) else ""
    yield Chart("break-even", caption, draw)


def _series(grid: Grid, along: Dimension | None) -> tuple[list[Series], str]:
    """As many series as can be told apart, and a sentence on those left out."""
    others = grid.others(along)
    groups = grid.groups(others)
    shown = spread(groups, max(1, MOST_SERIES // len(grid.fleets)))
    series: list[Series] = []
    for fleet_number, fleet in enumerate(grid.fleets):
        for number, group in enumerate(shown):
            if cells := [cell for cell in group if cell.fleet == fleet]:
                cells.sort(key=along.place if along else lambda cell: cell.number)
                name = ", ".join(
                    ([fleet] if len(grid.fleets) > 1 or not others else [])
                    + ([grid.describe(cells[0], others)] if others else [])
                )
                # A fleet keeps its colour throughout the report, unless it is the only one.
                tint = colour(fleet_number if len(grid.fleets) > 1 else number)
                dashes = DASHES[number % len(DASHES)] if len(grid.fleets) > 1 else "-"
                series.append(Series(name, cells, tint, marker(number if others else fleet_number), dashes))
    if len(shown) == len(groups):
        return series, ""
    return series, f" {len(shown)} of the {len(groups):,} settings of the other keys are shown."


def _draw_curves(
    grid: Grid, along: Dimension, series: Sequence[Series], measure: Measure, figure: Figure
) -> None:
    assert along.numbers is not None
    axes, legend = figure.add_subplot(), Legend()
    banded, gaps = False, set()
    for one in series:
        x = [along.numbers[along.place(cell)] for cell in one.cells]
        runs = [measure.of_runs(cell) or [math.nan] for cell in one.cells]
        low, high = np.array([min(values) for values in runs]), np.array([max(values) for values in runs])
        if (high - low > 1e-6).any():
            axes.fill_between(x, low, high, color=one.colour, alpha=0.16, linewidth=0)
            banded = True
        y = np.array([measure.of_cell(cell) for cell in one.cells])
        # A point between two gaps would be invisible without its marker.
        gap = np.isnan(np.r_[math.nan, y, math.nan])
        marked = np.ones(len(y), bool) if len(y) <= MOST_MARKED_POINTS else gap[:-2] & gap[2:]
        (line,) = axes.plot(x, y, color=one.colour, linestyle=one.dashes, marker=one.marker, markevery=marked)
        legend.append((line, one.name))
        gaps |= {value for value, cell in zip(x, one.cells, strict=True) if cell.plan is None}
    if banded:
        legend.append((Patch(color=GREY, alpha=0.25, linewidth=0), "range of replications"))
    if gaps:
        on_axis = axes.get_xaxis_transform()
        (marks,) = axes.plot(sorted(gaps), [0] * len(gaps), "kx", transform=on_axis, clip_on=False, ms=6)
        legend.append((marks, "no feasible plan"))
    if measure.name == "cost" and along.path == PRICE_KEY:
        legend += _mark_break_even(axes, grid)
    _number_line(axes, along)
    axes.set_ylabel(label(measure.title))
    if measure.name == "emissions":
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    add_legend(figure, legend)


def _mark_break_even(axes: Axes, grid: Grid) -> Legend:
    prices = {
        significant(found.price_per_kg): found.price_per_kg
        for found in grid.study.break_evens
        if found.price_per_kg is not None and found.in_swept_range
    }
    if len(prices) != 1:
        return []
    ((text, price),) = prices.items()
    line = axes.axvline(price, color=GREY, linestyle=":", linewidth=1.2)
    return [(line, f"break-even, {amount(text, grid.currency, 'kg')}")]


def _number_line(axes: Axes, along: Dimension) -> None:
    assert along.numbers is not None
    numbers = along.numbers
    steps = np.diff(numbers)
    if numbers[0] > 0 and numbers[-1] >= 50 * numbers[0] and steps.max() > 8 * steps.min():
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.10g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    elif len(numbers) <= 8 and (len(along.keys) > 1 or steps.min() > 0.09 * steps.sum()):
        axes.set_xticks(numbers, [label(along.tick(place), 14) for place in range(len(numbers))])
    elif all(float(number).is_integer() for number in numbers):
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ticked_by_all_keys = len(numbers) <= 8 and axes.get_xscale() == "linear"
    axes.set_xlabel(wrapped(along.title if ticked_by_all_keys else along.keys[0].title))


def _draw_ranges(along: Dimension | None, series: Sequence[Series], measure: Measure, figure: Figure) -> None:
    axes, legend = figure.add_subplot(), Legend()
    places = spread(range(len(along.values)), MOST_CATEGORIES) if along else []
    row_of = {place: row for row, place in enumerate(places)}
    for number, one in enumerate(series):
        if along:
            cells = [cell for cell in one.cells if along.place(cell) in row_of]
            offset = 0.7 * ((number + 0.5) / len(series) - 0.5)
            rows = [row_of[along.place(cell)] + offset for cell in cells]
        else:
            cells, rows = one.cells, [number]
        runs = [measure.of_runs(cell) or [math.nan] for cell in cells]
        axes.hlines(rows, list(map(min, runs)), list(map(max, runs)), one.colour, alpha=0.35, linewidth=4)
        axes.plot([np.mean(values) for values in runs], rows, "|", color=one.colour, ms=9, mew=1.5)
        (marks,) = axes.plot(list(map(measure.of_cell, cells)), rows, one.marker, color=one.colour, ms=6)
        legend += [(marks, one.name if along else "")]
        for row in (row for row, cell in zip(rows, cells, strict=True) if cell.plan is None):
            axes.text(
                0.01, row, "no plan", color=one.colour, va="center", transform=axes.get_yaxis_transform()
            )
    names = [along.tick(place) for place in places] if along else [one.name for one in series]
    axes.set_yticks(range(len(names)), [label(name, 24) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.set(xlabel=label(measure.title), title=wrapped(along.title if along else "Fleet", 40))
    axes.xaxis.set_major_locator(MaxNLocator(5))
    if not along or len(series) == 1:
        legend = [(Line2D([], [], color=series[0].colour if along else GREY, marker="o", ls=""), "best plan")]
    legend.append((Line2D([], [], color=GREY, marker="|", ms=9, mew=1.5, ls=""), "mean"))
    legend.append((Line2D([], [], color=GREY, alpha=0.35, linewidth=4), "range"))
    add_legend(figure, legend)
