"""Relative figures over many instances: a median, and the quartiles around it."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from evrp_cli.report.charts.canvas import (
    COLOURS,
    GREY,
    INK,
    PANEL_INCHES,
    Chart,
    Legend,
    add_legend,
    colour,
    label,
    marker,
    wrapped,
)
from evrp_cli.report.charts.curve_charts import MOST_CATEGORIES, MOST_MARKED_POINTS, number_line
from evrp_cli.report.grid import Dimension, Grid, spread
from evrp_cli.report.words.wording import amount, with_unit
from evrp_cli.study.results.aggregates import GroupResult, Quartiles
from evrp_cli.study.results.fleet_result import PRICE_KEY

MOST_FLEETS = 2  # that have figures of their changes
_NO_WINNER_COLOUR = "#d9d9d9"

Measure = Callable[[GroupResult], Quartiles | None]


def group_charts(grid: Grid) -> Iterator[Chart]:
    varied = [one for one in grid.ranked if one in grid.settings and not one.of_solver]
    if row := next((one for one in grid.overall if one.break_even), None):
        title = with_unit("Break-even carbon price", amount("", grid.currency, "kg").strip())
        caption = f"The carbon price from which {row.fleet} costs no more than {row.against}"
        others = [one for one in varied if one.path != PRICE_KEY]
        yield from _chart(grid, "group-break-even", caption, title, row, others, lambda one: one.break_even)
    if row := next((one for one in grid.overall if one.against), None):
        yield _wins_chart(grid, row, varied)
        title = f"Extra cost of {label(row.fleet, 16)} over {label(row.against or '', 16)} (%)"
        caption = f"How much more {row.fleet} costs than {row.against}"
        yield from _chart(grid, "group-gap", caption, title, row, varied, lambda one: one.cost_gap)
    rows = [next(one for one in grid.overall if one.fleet == fleet) for fleet in grid.fleets[:MOST_FLEETS]]
    for number, row in enumerate(rows, start=1):
        own = grid.affecting(row.fleet, varied)
        start = f"the {row.fleet} fleet from {grid.describe(row.first_cell, own)}"
        measures: dict[str, Measure] = {
            "cost": lambda r: r.cost_change,
            "emissions": lambda r: r.emissions_change,
        }
        for name, measure in measures.items() if own else ():
            caption, title = (
                f"The change in the {name} of {start}",
                f"Change in {name}, {label(row.fleet, 16)} (%)",
            )
            yield from _chart(grid, f"group-{name}-{number}", caption, title, row, own, measure)


def _along(grid: Grid, like: GroupResult, along: Dimension | None) -> list[GroupResult]:
    """The rows of the same fleets that differ from this one only in their group and along the dimension."""
    held = [one for one in grid.settings if one is not along]
    return [
        one
        for one in grid.study.group_results
        if (one.fleet, one.against) == (like.fleet, like.against)
        and all(dimension.place(one.first_cell) == dimension.place(like.first_cell) for dimension in held)
    ]


def _by_group(rows: Sequence[GroupResult], most: int) -> tuple[list[list[GroupResult]], str]:
    """Those over all instances come first, and are never left out."""
    groups: dict[str, list[GroupResult]] = {}
    for one in rows:
        groups.setdefault(repr(one.group), []).append(one)
    overall, *others = groups.values()
    shown = spread(others, most - 1) if most > 1 else []
    return [overall, *shown], f" {len(shown)} of the {len(others):,} groups are shown." * (
        len(shown) < len(others)
    )


def _chart(
    grid: Grid,
    name: str,
    caption: str,
    title: str,
    like: GroupResult,
    varied: Sequence[Dimension],
    measure: Measure,
) -> Iterator[Chart]:
    along = varied[0] if varied else None
    rows = _along(grid, like, along)
    if not any(map(measure, rows)):
        return
    held = [one for one in grid.settings if one is not along and (one in varied or one.of_solver)]
    where = f" With {grid.describe(like.first_cell, held)}." * bool(held)
    if along and along.numbers:
        groups, left_out = _by_group(rows, len(COLOURS))
        caption += ": the median instance, and a band over the middle half of all instances."
        draw, inches = partial(_draw_curves, grid, along, groups, measure, title), PANEL_INCHES
        where += along.together_note
    else:
        rows, left_out = _listed(grid, rows, along)
        caption += ": the median instance, and a bar over the middle half."
        draw, inches = partial(_draw_ranges, grid, along, rows, measure, title), _inches(rows)
    if any(found.q3 == math.inf for found in map(measure, rows) if found):
        caption += " Where no price is high enough, a mark is missing or its range runs off the edge."
    yield Chart(name, caption + where + left_out, draw, inches)


def _listed(
    grid: Grid, rows: Sequence[GroupResult], along: Dimension | None
) -> tuple[list[GroupResult], str]:
    """As many as fit one above the other."""
    places = spread(range(len(along.values)), MOST_CATEGORIES) if along else [0]
    groups, left_out = _by_group(rows, MOST_CATEGORIES // len(places))
    if along and len(places) < len(along.values):
        left_out += f" {len(places)} of {len(along.values):,} values are shown."
    return [
        one for own in groups for one in own if not along or along.place(one.first_cell) in places
    ], left_out


def _inches(rows: Sequence[GroupResult]) -> tuple[float, float]:
    return PANEL_INCHES[0], 1.0 + 0.24 * len(rows)


def _wins_chart(grid: Grid, like: GroupResult, varied: Sequence[Dimension]) -> Chart:
    along = varied[0] if varied else None
    rows, left_out = _listed(grid, _along(grid, like, along), along)

    def draw(figure: Figure) -> None:
        axes, legend, ends = figure.add_subplot(), Legend(), np.zeros(len(rows))
        for number, fleet in enumerate(grid.fleets):
            widths = np.array([100 * one.tally.wins.get(fleet, 0) / one.tally.instances for one in rows])
            axes.barh(range(len(rows)), widths, left=ends, color=colour(number))
            legend.append((Patch(color=colour(number)), fleet))
            ends += widths
        if ends.min() < 99.999:
            axes.barh(range(len(rows)), 100 - ends, left=ends, color=_NO_WINNER_COLOUR)
            legend.append((Patch(color=_NO_WINNER_COLOUR), "a tie, or no answer"))
        axes.set(xlim=(0, 100), xlabel="Instances won (%)")
        _name_rows(axes, grid, along, rows)
        add_legend(figure, legend)

    held = grid.describe(like.first_cell, [one for one in grid.settings if one is not along])
    caption = "The share of the instances on which each fleet is the cheapest." + f" With {held}." * bool(
        held
    )
    return Chart("group-wins", caption + left_out, draw, _inches(rows))


def _name_rows(axes: Axes, grid: Grid, along: Dimension | None, rows: Sequence[GroupResult]) -> None:
    def name(one: GroupResult) -> str:
        group = [label(grid.describe_group(one.group), 28)] * bool(grid.study.group_keys or not along)
        return " / ".join([*group, *([label(along.tick(along.place(one.first_cell)), 16)] if along else [])])

    axes.set_yticks(range(len(rows)), list(map(name, rows)))
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.grid(False, axis="y")
    if along:
        axes.set_title(wrapped("Group / " * bool(grid.study.group_keys) + along.title, 40))


def _quartile_rows(rows: Sequence[GroupResult], measure: Measure) -> np.ndarray:
    return np.array([found[1:] if found else [math.nan] * 3 for found in map(measure, rows)]).T


def _edge(figures: np.ndarray) -> float:
    """Where an infinite quartile is cut off."""
    return 1.25 * float(figures[np.isfinite(figures)].max(initial=0)) or 1.0


def _draw_ranges(
    grid: Grid,
    along: Dimension | None,
    rows: Sequence[GroupResult],
    measure: Measure,
    title: str,
    figure: Figure,
) -> None:
    axes, figures = figure.add_subplot(), _quartile_rows(rows, measure)
    low, high = np.minimum(figures[::2], _edge(figures)) if np.isinf(figures).any() else figures[::2]
    tints = [colour(0) if one.group else INK for one in rows]
    axes.hlines(range(len(rows)), low, high, tints, alpha=0.35, linewidth=6)
    axes.scatter(figures[1], range(len(rows)), c=tints, zorder=3)
    axes.axvline(0, color=GREY, linewidth=0.7)
    if np.isinf(figures).any():
        axes.set_xlim(right=_edge(figures))
    axes.set_xlabel(label(title))
    _name_rows(axes, grid, along, rows)


def _draw_curves(
    grid: Grid,
    along: Dimension,
    groups: Sequence[Sequence[GroupResult]],
    measure: Measure,
    title: str,
    figure: Figure,
) -> None:
    assert along.numbers is not None
    axes, legend = figure.add_subplot(), Legend()
    for number, rows in enumerate(groups):
        rows = sorted(rows, key=lambda one: along.place(one.first_cell))
        x, figures = (
            [along.numbers[along.place(one.first_cell)] for one in rows],
            _quartile_rows(rows, measure),
        )
        shape = marker(number) if len(x) <= MOST_MARKED_POINTS else ""
        tint, width = (colour(number - 1), 1.0) if number else (INK, 2.0)
        (line,) = axes.plot(x, figures[1], color=tint, marker=shape, linewidth=width)
        legend.append((line, grid.describe_group(rows[0].group)))
        if not number:
            edges = np.minimum(figures[::2], _edge(figures)) if np.isinf(figures).any() else figures[::2]
            axes.fill_between(x, *edges, color=GREY, alpha=0.2, linewidth=0)
    axes.axhline(0, color=GREY, linewidth=0.7)
    number_line(axes, along)
    axes.set_ylabel(wrapped(title, 36))
    add_legend(figure, legend)
