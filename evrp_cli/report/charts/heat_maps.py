"""Two swept keys at once."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib import colormaps
from matplotlib.axis import Axis
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from evrp_cli.model.network import Floats
from evrp_cli.report.charts.canvas import INK, Chart, add_legend, colour, label, scaled, wrapped
from evrp_cli.report.charts.curve_charts import Measure, measures
from evrp_cli.report.grid import INSTANCE, Dimension, Grid
from evrp_cli.report.words.wording import fixed, with_unit
from evrp_cli.study.results.fleet_result import Cell

MOST_FLEETS = 3
MOST_FIGURES_ACROSS, MOST_FIGURES_DOWN = 7, 10
NO_PLAN_COLOUR = "#bdbdbd"


def heat_maps(grid: Grid) -> Iterator[Chart]:
    """Each fleet's cost, then what one fleet costs more than another or, for a lone fleet, its emissions."""
    swept = [dimension for dimension in grid.ranked if dimension.path != INSTANCE]
    if len(swept) < 2:
        return
    across, down = swept[:2]
    others = grid.others(across, down)
    cells = max(grid.groups(others), key=lambda group: sum(cell.plan is not None for cell in group))
    where = f" At {grid.describe(cells[0], others)}." if others else ""
    cost, emissions = measures(grid)
    fleets = grid.fleets[:MOST_FLEETS]
    where += f" The first {MOST_FLEETS} of {len(grid.fleets)} fleets have a map." * (
        len(fleets) < len(grid.fleets)
    )
    costs = [_surface(cells, fleet, cost, across, down) for fleet in fleets]

    def chart(name: str, caption: str, title: str, values: Floats, scale: Floats | None) -> Iterator[Chart]:
        if np.isfinite(values).any():
            yield Chart(name, caption + where, partial(_draw, across, down, values, title, scale))

    for number, (fleet, values) in enumerate(zip(fleets, costs, strict=True), start=1):
        caption = f"Total cost of the {fleet} fleet's best plan." + " The fleets share one scale." * bool(
            fleets[1:]
        )
        yield from chart(f"heat-cost-{number}", caption, f"{cost.title}, {fleet}", values, np.array(costs))
    if len(fleets) == 1:
        values = _surface(cells, fleets[0], emissions, across, down)
        yield from chart("heat-emissions", "Emissions of the same plans.", emissions.title, values, values)
    else:
        title = with_unit(f"Cost of {label(fleets[0], 20)} minus {label(fleets[1], 20)}", grid.currency)
        caption = f"Blue where {fleets[0]} is cheaper, orange where {fleets[1]} is."
        yield from chart("heat-difference", caption, title, costs[0] - costs[1], None)


def _surface(
    cells: Sequence[Cell], fleet: str, measure: Measure, across: Dimension, down: Dimension
) -> Floats:
    values = np.full((len(down.values), len(across.values)), np.nan)
    for cell in cells:
        if cell.fleet == fleet:
            values[down.place(cell), across.place(cell)] = measure.of_cell(cell)
    return values


def _draw(
    across: Dimension, down: Dimension, values: Floats, title: str, span: Floats | None, figure: Figure
) -> None:
    """The colours cover the values in `span` or, without it, both signs alike."""
    axes = figure.add_subplot()
    largest = float(np.nanmax(np.abs(values))) or 1.0
    if span is None:
        shades = LinearSegmentedColormap.from_list("signed", [colour(0), "#fafafa", colour(1)])
        palette, scale = shades.with_extremes(bad=NO_PLAN_COLOUR), Normalize(-largest, largest)
    else:
        palette = colormaps["viridis_r"].with_extremes(bad=NO_PLAN_COLOUR)
        scale = Normalize(float(np.nanmin(span)), float(np.nanmax(span)))
    # As an image, the SVG's size does not grow with the number of cells.
    image = axes.imshow(values, palette, scale, aspect="auto", origin="lower", interpolation="none")
    figure.colorbar(image, pad=0.02, aspect=28).outline.set_visible(False)
    rows, columns = values.shape
    if rows <= MOST_FIGURES_DOWN and columns <= MOST_FIGURES_ACROSS and largest < 1e6:
        decimals = 0 if largest >= 100 else 1 if largest >= 10 else 2
        for row, column in np.argwhere(np.isfinite(values)):
            red, green, blue, _ = palette(scale(values[row, column]))
            ink = INK if 0.3 * red + 0.59 * green + 0.11 * blue > 0.5 else "white"
            text = fixed(values[row, column], decimals)
            axes.text(column, row, text, ha="center", va="center", color=ink, size=scaled(8), in_layout=False)
    widest = max(len(label(across.tick(place), 16)) for place in range(columns))
    _tick(axes.xaxis, across, 8 if across.numbers is None else max(2, 44 // (widest + 2)))
    _tick(axes.yaxis, down, 12)
    if across.numbers is None and min(columns, 8) * (widest + 1) > 44:
        axes.tick_params("x", labelrotation=90)
    axes.set(xlabel=wrapped(across.title, 50), ylabel=wrapped(down.title, 36), title=wrapped(title, 42))
    axes.grid(False)
    axes.spines[:].set_visible(False)
    if np.isnan(values).any():
        add_legend(figure, [(Patch(color=NO_PLAN_COLOUR), "no plan")])


def _tick(axis: Axis, dimension: Dimension, most: int) -> None:
    count = len(dimension.values)
    places = range(0, count, -(-count // most))
    axis.set_ticks(places, [label(dimension.tick(place), 16) for place in places])
