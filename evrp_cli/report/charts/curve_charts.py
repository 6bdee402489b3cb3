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
from evrp_cli.report.charts.canvas import (
    COLOURS,
    DASHES,
    GREY,
    PANEL_INCHES,
    Chart,
    Dashes,
    Legend,
    add_legend,
    colour,
    label,
    marker,
    wrapped,
)
from evrp_cli.report.grid import Dimension, Grid, spread
from evrp_cli.report.wording import amount, significant, with_unit
from evrp_cli.study.fleet_result import PRICE_KEY, BreakEven, Cell, Replication

MOST_SERIES = len(COLOURS)
MOST_MARKED_POINTS = 15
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

    cells: list[Cell]
    colour: str
    marker: str
    dashes: Dashes


def measures(grid: Grid) -> tuple[Measure, Measure]:
    return (
        Measure(
            "cost", with_unit("Total cost", grid.currency), lambda p: p.total_cost, lambda r: r.total_cost
        ),
        Measure("emissions", "Emissions (kg CO₂)", lambda p: p.emissions_kg, lambda r: r.emissions_kg),
    )


def curve_charts(grid: Grid) -> Iterator[Chart]:
    """Curves over the most telling numeric key; without one, a row for each value."""
    along = grid.ranked[0] if grid.ranked else None
    series, legend, left_out = _series(grid, along)
    for measure in measures(grid):
        if along and along.numbers:
            caption = (
                f"{measure.title} of the best plan. Where replications differ, a band shows their range."
            )
            inches = PANEL_INCHES
            draw = partial(_draw_curves, grid, along, series, legend, measure)
        else:
            values = len(along.values) if along else 1
            caption = f"{measure.title} of the best plan, with the mean and range of the replications."
            caption += (
                f" {MOST_CATEGORIES} of {values:,} values are shown." if values > MOST_CATEGORIES else ""
            )
            rows = min(values, MOST_CATEGORIES) * max(0.22, 0.13 * len(series) + 0.1)
            inches = (PANEL_INCHES[0], min(12, 1.5 + rows))
            draw = partial(_draw_ranges, along, series, legend, measure)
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


def _series(grid: Grid, along: Dimension | None) -> tuple[list[Series], Legend, str]:
    """As many series as can be told apart, their legend, and a sentence on those left out.

    A fleet keeps its colour throughout the report, and the other keys set marker and dashes. A lone fleet
    leaves the colours to the other keys.
    """
    others, several = grid.others(along), len(grid.fleets) > 1
    settings = grid.sample(others, MOST_SERIES // len(grid.fleets))
    varying, series = grid.varying(others, settings), []
    for fleet_number, fleet in enumerate(grid.fleets):
        for number, group in enumerate(settings):
            if cells := [cell for cell in group if cell.fleet == fleet]:
                cells.sort(key=along.place if along else lambda cell: cell.number)
                dashes = DASHES[number % len(DASHES)] if several else "-"
                shape = marker(number if varying else fleet_number)
                series.append(Series(cells, colour(fleet_number if several else number), shape, dashes))

    def key(one: Series, tint: str) -> Line2D:
        return Line2D(
            [], [], color=tint, marker=one.marker, linestyle=one.dashes if along and along.numbers else ""
        )

    legend: Legend
    if varying:
        legend = [(Patch(color=colour(at)), fleet) for at, fleet in enumerate(grid.fleets) if several]
        by_setting = {grid.describe(one.cells[0], varying): one for one in series}
        legend += [(key(one, GREY if several else one.colour), name) for name, one in by_setting.items()]
    else:
        legend = [(key(one, one.colour), one.cells[0].fleet) for one in series]
    return series, legend, grid.sample_note(others, settings)


def _draw_curves(
    grid: Grid, along: Dimension, series: Sequence[Series], names: Legend, measure: Measure, figure: Figure
) -> None:
    assert along.numbers is not None
    axes, legend = figure.add_subplot(), list(names)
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
        marked = (gap[:-2] & gap[2:]) | (len(y) <= MOST_MARKED_POINTS)
        marked[np.linspace(0, len(y) - 1, 6).round().astype(int)] = True
        axes.plot(x, y, color=one.colour, linestyle=one.dashes, marker=one.marker, markevery=marked)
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
    logarithmic = numbers[0] > 0 and numbers[-1] >= 50 * numbers[0] and steps.max() > 8 * steps.min()
    if logarithmic:
        steps = np.diff(np.log(numbers))
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.10g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    room_for_each_value = steps.min() > 0.09 * steps.sum() and len(numbers) <= 8
    if room_for_each_value:
        axes.set_xticks(numbers, [label(along.tick(place), 14) for place in range(len(numbers))])
    elif not logarithmic and all(float(number).is_integer() for number in numbers):
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.set_xlabel(wrapped(along.title if room_for_each_value else along.keys[0].title))


def _draw_ranges(
    along: Dimension | None, series: Sequence[Series], names: Legend, measure: Measure, figure: Figure
) -> None:
    axes, legend = figure.add_subplot(), list(names)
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
        axes.plot(list(map(measure.of_cell, cells)), rows, one.marker, color=one.colour, ms=6)
        for row in (row for row, cell in zip(rows, cells, strict=True) if cell.plan is None):
            axes.text(
                0.01, row, "no plan", color=one.colour, va="center", transform=axes.get_yaxis_transform()
            )
    ticks = [along.tick(place) for place in places] if along else [one.cells[0].fleet for one in series]
    axes.set_yticks(range(len(ticks)), [label(tick, 24) for tick in ticks])
    axes.set_ylim(len(ticks) - 0.5, -0.5)
    axes.set(xlabel=label(measure.title), title=wrapped(along.title if along else "Fleet", 40))
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if not along or len(series) == 1:
        legend = [(Line2D([], [], color=series[0].colour if along else GREY, marker="o", ls=""), "best plan")]
    legend.append((Line2D([], [], color=GREY, marker="|", ms=9, mew=1.5, ls=""), "mean"))
    legend.append((Line2D([], [], color=GREY, alpha=0.35, linewidth=4), "range"))
    add_legend(figure, legend)
