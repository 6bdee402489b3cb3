"""The front as a figure: cost against emissions, and below it the vehicles of each plan."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from evrp_cli.report.charts.canvas import GREY, INK, Chart, Legend, add_legend, after_layout, colour, label
from evrp_cli.report.charts.site_labels import label_sites
from evrp_cli.report.trade_off.front_words import price_range, price_unit
from evrp_cli.report.words.wording import with_unit
from evrp_cli.study.results.front_result import Front

_LABEL_POINTS = 8.0


def front_chart(front: Front) -> Chart:
    caption = "The plans that no other beats on both cost and emissions."
    return Chart("front", caption, partial(_draw, front), (7.0, 5.6))


def _draw(front: Front, figure: Figure) -> None:
    above, below = figure.subplots(2, sharex=True, height_ratios=(4, 1))
    add_legend(figure, _draw_plans(front, above) + _draw_vehicles(front, below))
    above.set_title(label(f"{front.instance.name}: {front.fleet}", 80))
    above.set_ylabel(label(with_unit("Cost without carbon trading", front.instance.currency)))
    below.set(xlabel="Emissions (kg CO2)", ylabel="Vehicles")


def _draw_plans(front: Front, axes: Axes) -> Legend:
    places = np.array([(point.emissions_kg, point.cost) for point in front.points])
    is_supported = np.array([point.supported for point in front.points])
    selected, others = places[is_supported], places[~is_supported]
    axes.step(*places.T, where="pre", color="#bbbbbb", linewidth=0.8)
    (hull,) = axes.plot(*selected.T, "o--", color=INK, linewidth=0.8, markersize=5.5, zorder=3)
    legend: Legend = [(hull, f"The cheapest at the carbon prices shown ({price_unit(front)})")]
    if len(others):
        (rest,) = axes.plot(*others.T, "o", color=GREY, markerfacecolor="white", markersize=4)
        legend.append((rest, "No carbon price selects it"))
    axes.margins(0.08)
    ranges = [price_range(point) or "" for point in front.points if point.supported]
    after_layout(axes.figure, partial(label_sites, axes, selected, ranges, [places, selected], _LABEL_POINTS))
    return legend


def _draw_vehicles(front: Front, axes: Axes) -> Legend:
    """A bar under each plan, stacked by vehicle type."""
    kgs, bottom, legend = (
        [point.emissions_kg for point in front.points],
        np.zeros(len(front.points)),
        Legend(),
    )
    for number, name in enumerate(front.instance.fleet_types(front.fleet)):
        top = bottom + [point.vehicles_by_type.get(name, 0) for point in front.points]
        legend.append((axes.vlines(kgs, bottom, top, color=colour(number), linewidth=2.5), name))
        bottom = top
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.set_ylim(bottom=0)
    return legend
