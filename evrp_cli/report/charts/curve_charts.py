"""Cost and emissions along a sweep, with their spread, and the break-even price along another key."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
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
from evrp_cli.report.words.wording import amount, listed, significant, with_unit
from evrp_cli.study.results.fleet_result import PRICE_KEY, BreakEven, Cell, Replication

MOST_SERIES = len(COLOURS)
MOST_MARKED_POINTS = 15
MOST_CATEGORIES = 30
_MOST_BREAK_EVENS = 6
_CROSSES = "x+1234"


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
    name: str = ""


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
            caption += along.together_note
            if measure.name == "cost" and along.path == PRICE_KEY:
                marks = len(_break_evens_of(grid, series))
                caption += f" {_MOST_BREAK_EVENS} of {marks} break-evens are marked." * (
                    marks > _MOST_BREAK_EVENS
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
        number_line(axes, along)
        axes.set_ylabel(label(with_unit("Break-even carbon price", amount("", grid.currency, "kg").strip())))
        add_legend(figure, legend)

    caption = "The carbon price above which the first fleet costs no more. A gap means that there is none."
    caption += f" {len(shown)} of {len(lines):,} curves are shown." if len(shown) < len(lines) else ""
    yield Chart("break-even", caption + along.together_note, draw)


def _series(grid: Grid, along: Dimension | None) -> tuple[list[Series], Legend, str]:
    """As many series as can be told apart, their legend, and a sentence on those left out.

    A fleet keeps its colour throughout the report, and the other keys set marker and dashes. A lone fleet
    leaves the colours to the other keys. A fleet that those keys do not touch is drawn once.
    """
    others, several = grid.others(along), len(grid.fleets) > 1
    settings = grid.sample(others, MOST_SERIES // len(grid.fleets))
    varying, series = grid.varying(others, settings), dict[str, Series]()
    for fleet_number, fleet in enumerate(grid.fleets):
        own = grid.affecting(fleet, varying)
        for number, group in enumerate(settings):
            if cells := [cell for cell in group if cell.fleet == fleet]:
                cells.sort(key=along.place if along else lambda cell: cell.number)
                name = ", ".join(filter(None, [fleet * (several or not own), grid.describe(cells[0], own)]))
                dashes = DASHES[number % len(DASHES)] if several and own else "-"
                tint, shape = (
                    colour(fleet_number if several else number),
                    marker(number if own else fleet_number),
                )
                series.setdefault(name, Series(cells, tint, shape, dashes, name))

    def key(one: Series) -> Line2D:
        dashes = one.dashes if along and along.numbers else ""
        return Line2D([], [], color=one.colour, marker=one.marker, linestyle=dashes)

    legend: Legend = [(key(one), name) for name, one in series.items() if any(c.plan for c in one.cells)]
    return list(series.values()), legend, grid.sample_note(others, settings)


def _draw_curves(
    grid: Grid, along: Dimension, series: Sequence[Series], names: Legend, measure: Measure, figure: Figure
) -> None:
    assert along.numbers is not None
    axes, legend = figure.add_subplot(), list(names)
    banded, crosses = False, Legend()
    for one in series:
        x = [along.numbers[along.place(cell)] for cell in one.cells]
        runs = [measure.of_runs(cell) or [math.nan] for cell in one.cells]
        low, high = np.array([min(values) for values in runs]), np.array([max(values) for values in runs])
        if (high - low > 1e-9 * np.abs(high)).any():
            axes.fill_between(x, low, high, color=one.colour, alpha=0.16, linewidth=0)
            banded = True
        y = np.array([measure.of_cell(cell) for cell in one.cells])
        # A point between two gaps would be invisible without its marker.
        gap = np.isnan(np.r_[math.nan, y, math.nan])
        marked = (gap[:-2] & gap[2:]) | (len(y) <= MOST_MARKED_POINTS)
        marked[np.linspace(0, len(y) - 1, 6).round().astype(int)] = True
        axes.plot(x, y, color=one.colour, linestyle=one.dashes, marker=one.marker, markevery=marked)
        if gaps := [value for value, cell in zip(x, one.cells, strict=True) if cell.plan is None]:
            height, on_axis = [0.035 * len(crosses)] * len(gaps), axes.get_xaxis_transform()
            shape = _CROSSES[len(crosses) % len(_CROSSES)]
            (marks,) = axes.plot(
                gaps, height, shape, color=one.colour, transform=on_axis, clip_on=False, ms=7
            )
            crosses.append((marks, f"no plan: {one.name}"))
    legend += crosses
    if banded:
        legend.append((Patch(color=GREY, alpha=0.25, linewidth=0), "range of replications"))
    if measure.name == "cost" and along.path == PRICE_KEY:
        legend += _mark_break_evens(axes, grid, series)
    number_line(axes, along)
    axes.set_ylabel(label(measure.title))
    if measure.name == "emissions":
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    add_legend(figure, legend)


def _break_evens_of(grid: Grid, series: Sequence[Series]) -> list[tuple[float, list[str]]]:
    """Each price at which curves that are drawn cross, and which they are."""
    drawn = {_setting(one.cells[0].instance_name, one.cells[0].values): one.cells[0] for one in series[::-1]}
    others = [dimension for dimension in grid.dimensions if dimension.path != PRICE_KEY]
    varying = grid.varying(others, [[cell] for cell in drawn.values()])
    marked: dict[str, tuple[float, list[str]]] = {}
    for found in grid.study.break_evens:
        cell = drawn.get(_setting(found.instance_name, found.values))
        if cell and found.price_per_kg is not None and found.in_swept_range:
            pair = f"{found.fleet} and {found.against}" * (len(grid.fleets) > 2)
            where = ", ".join(filter(None, [pair, grid.describe(cell, varying)]))
            marked.setdefault(significant(found.price_per_kg), (found.price_per_kg, []))[1].append(where)
    return sorted(marked.values())


def _mark_break_evens(axes: Axes, grid: Grid, series: Sequence[Series]) -> Legend:
    """A dotted line for each. Several are numbered."""
    legend, shown = Legend(), spread(_break_evens_of(grid, series), _MOST_BREAK_EVENS)
    for number, (price, places) in enumerate(shown, start=1):
        line = axes.axvline(price, color=GREY, linestyle=":", linewidth=1.2)
        text = (
            f"break-even{f' {number}' * (len(shown) > 1)}, {amount(significant(price), grid.currency, 'kg')}"
        )
        if len(shown) > 1:
            height = 1.0 if number % 2 else 1.055  # neighbours may be close
            axes.text(
                price, height, str(number), ha="center", va="bottom", transform=axes.get_xaxis_transform()
            )
        legend.append((line, text + f": {places[0]}" * (len(places) == 1 and bool(places[0]))))
    return legend


def _setting(instance: str, values: Mapping[str, object]) -> str:
    return repr((instance, [value for key, value in values.items() if key != PRICE_KEY]))


def number_line(axes: Axes, along: Dimension) -> None:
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
    companions = f", together with {listed([key.name for key in along.keys[1:]])}" * (len(along.keys) > 1)
    axes.set_xlabel(wrapped(along.title if room_for_each_value else along.keys[0].title + companions))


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
            text = label(f"no plan: {one.name}" if along and series[1:] else "no plan", 44)
            axes.text(0.01, row, text, color=one.colour, va="center", transform=axes.get_yaxis_transform())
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
